//! Turtle for a small graph, through Sophia: sorted, and with only the prefixes in use.

use sophia_api::prefix::Prefix;
use sophia_api::prelude::{Iri, IriRef, Stringifier, TripleSerializer};
use sophia_api::source::IntoSource;
use sophia_api::term::{LanguageTag, SimpleTerm};
use sophia_turtle::serializer::turtle::{TurtleConfig, TurtleSerializer};

use super::TYPE;
use super::names::Prefixes;
use crate::rdf::ntriples::{datatype_of, lines, split_literal, split_piece};
use crate::rdf::{Term, Triples};
use crate::{Error, Result};

/// Sophia scans the whole graph for each subject, so its time grows with the square of this.
const MAX_TRIPLES: usize = 1_000;
/// Sophia calls itself once for each character of a literal that it escapes.
const MAX_ESCAPES: usize = 500;

/// The text and the number of triples, or `None` if the graph has to be streamed.
pub(super) fn render(triples: &dyn Triples, prefixes: &Prefixes) -> Result<Option<(String, u64)>> {
    let mut text = String::new();
    let mut count = 0;
    for index in 0..triples.pieces() {
        let start = text.len();
        triples.piece(index, &mut text);
        for line in lines(&text[start..]) {
            count += 1;
            if count > MAX_TRIPLES || line.matches('\\').count() > MAX_ESCAPES {
                return Ok(None);
            }
        }
    }
    let keys: Vec<[&str; 3]> = split_piece(&text).collect::<Result<_>>()?;
    let used: foldhash::HashSet<&str> = (keys.iter())
        .flat_map(|&[s, p, o]| [Some(s), (p != TYPE).then_some(p), Some(o)])
        .flatten()
        .filter_map(|key| split_literal(key).map_or(Some(key), |(_, suffix)| datatype_of(suffix)))
        .filter_map(|iri| Some(prefixes.split(iri)?.0))
        .collect();
    let map = (prefixes.list.iter())
        .filter(|(name, _)| used.contains(name.as_str()))
        .filter_map(|(name, namespace)| {
            let name = Prefix::new(name.as_str().into()).ok()?;
            Some((name, Iri::new(namespace.as_str().into()).ok()?))
        })
        .collect();
    let terms = keys
        .iter()
        .map(|&[s, p, o]| Some([term(s)?, term(p)?, term(o)?]));
    let Some(terms) = terms.collect::<Option<Vec<[SimpleTerm<'_>; 3]>>>() else {
        return Ok(None);
    };
    let config = (TurtleConfig::new().with_pretty(true)).with_own_prefix_map(map);
    let text = TurtleSerializer::new_stringifier_with_config(config)
        .serialize_triples(terms.into_iter().into_source())
        .map_err(|cause| Error::failed(format!("cannot write Turtle: {cause}")))?
        .to_string();
    Ok(Some((text, count as u64)))
}

/// `None` where Sophia is stricter about an IRI or a language tag than Oxigraph.
fn term(key: &str) -> Option<SimpleTerm<'_>> {
    Some(match Term::from_key(key) {
        Term::Iri(iri) => SimpleTerm::Iri(IriRef::new(iri.into()).ok()?),
        Term::Literal {
            value,
            language: Some(tag),
            ..
        } => SimpleTerm::LiteralLanguage(value.into(), LanguageTag::new(tag.into()).ok()?, None),
        Term::Literal {
            value, datatype, ..
        } => SimpleTerm::LiteralDatatype(value.into(), IriRef::new(datatype.into()).ok()?),
    })
}
