//! Reads JSON-LD, within limits that keep its recursive algorithms on the stack.

use std::sync::{Arc, OnceLock};
use std::thread;

use oxigraph::io::RdfParser;
use oxigraph::model::{Literal, NamedNodeRef, Quad, Term, TermRef};

use super::{drain, printable};
use crate::rdf::builder::Builder;
use crate::{Error, Result};

const MAX_DEPTH: usize = 256;
/// A term may be defined through another, and each step of such a chain is a call.
const MAX_CONTEXT_TERMS: usize = 10_000;
const STACK_BYTES: usize = 256 << 20;

pub(super) fn read(text: &str, parser: RdfParser) -> Result<Builder> {
    check_limits(text)?;
    let remote: Arc<OnceLock<String>> = Arc::default();
    let asked = Arc::clone(&remote);
    let parse = move || {
        // Strictly, JSON-LD skips a triple with a bad IRI without a word. `check` refuses it instead.
        let quads = parser
            .lenient()
            .for_slice(text)
            .with_document_loader(move |url| {
                asked.get_or_init(|| url.to_owned());
                Err("remote contexts are never fetched".into())
            });
        drain(quads, text, |quad| check(quad, text))
    };
    let outcome = thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        (thread.spawn_scoped(scope, parse))
            .map_err(|cause| Error::io("start a thread", cause))?
            .join()
            .unwrap_or_else(|_| Err(Error::input("the JSON-LD parser failed on this file")))
    });
    let Some(url) = remote.get() else {
        return outcome;
    };
    let error = Error::input(format!(
        "the context {} is in another document, which is never fetched",
        printable(url)
    ))
    .with_help("put the context itself in place of its address");
    Err(at_first(error, url, text))
}

/// The parser keeps no places, but a faulty value can be looked for.
fn at_first(error: Error, value: &str, text: &str) -> Error {
    let name = value.rsplit(['/', '#']).next().unwrap_or(value);
    let find = |ending: &str| text.find(&format!("{ending}\""));
    match find(value).or_else(|| find(name).filter(|_| !name.is_empty())) {
        Some(offset) => error.at_offset(text, offset),
        None => error,
    }
}

fn check(mut quad: Quad, text: &str) -> Result<Quad> {
    let refuse = |value: &str, wanted: &str, cause: &dyn std::fmt::Display| {
        let message = printable(&format!("{value:?} is not {wanted}: {cause}"));
        at_first(Error::input(message), value, text)
    };
    if let Term::Literal(literal) = &mut quad.object
        && let Some(tag) = literal.language()
    {
        *literal = Literal::new_language_tagged_literal(literal.value(), tag)
            .map_err(|cause| refuse(tag, "a language tag", &cause))?;
    }
    let key = quad.predicate.as_str();
    if !key.contains(':') {
        return Err(
            refuse(key, "an IRI", &"the context does not define this key")
                .with_help("give the key an IRI in @context, or null to ignore it"),
        );
    }
    let terms: [TermRef<'_>; 3] = [
        quad.subject.as_ref().into(),
        quad.predicate.as_ref().into(),
        quad.object.as_ref(),
    ];
    for term in terms {
        let iri = match term {
            TermRef::NamedNode(iri) => iri.as_str(),
            TermRef::Literal(literal) => literal.datatype().as_str(),
            TermRef::BlankNode(_) => continue,
        };
        NamedNodeRef::new(iri).map_err(|cause| refuse(iri, "an IRI", &cause))?;
    }
    Ok(quad)
}

/// Looks only at strings, brackets and colons. Bad JSON is the parser's to report.
fn check_limits(text: &str) -> Result<()> {
    let bytes = text.as_bytes();
    let mut depth: usize = 0;
    // The depth of the outermost `@context` key that we are under, and the keys below it so far.
    let mut context: Option<(usize, usize)> = None;
    let mut string = 0..0;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match (byte, &mut context) {
            (b'"', _) => {
                string.start = at;
                at += 1;
                while bytes.get(at).is_some_and(|&byte| byte != b'"') {
                    at += 1 + usize::from(bytes[at] == b'\\');
                }
                string.end = at + 1;
            }
            (b'[' | b'{', _) => depth += 1,
            (b']' | b'}', _) => depth = depth.saturating_sub(1),
            (b':', Some((outer, keys))) if depth > *outer => *keys += 1,
            (b':', _) => context = is_context(&text[string.clone()]).then_some((depth, 0)),
            _ => {}
        }
        context = context.filter(|&(outer, _)| depth >= outer);
        let excess = if depth > MAX_DEPTH {
            format!("the JSON is nested more than {MAX_DEPTH} deep")
        } else if context.is_some_and(|(_, keys)| keys > MAX_CONTEXT_TERMS) {
            format!("a context has more than {MAX_CONTEXT_TERMS} entries")
        } else {
            at += 1;
            continue;
        };
        return Err(Error::input(excess).at_offset(text, at));
    }
    Ok(())
}

fn is_context(quoted: &str) -> bool {
    quoted == "\"@context\""
        || quoted.len() <= 50
            && quoted.contains('\\')
            && serde_json::from_str::<String>(quoted).is_ok_and(|key| key == "@context")
}
