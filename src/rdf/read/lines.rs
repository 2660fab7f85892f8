//! Reads N-Triples and N-Quads on all cores. Plain lines bypass the parser.

use std::ops::Range;

use oxigraph::io::RdfParser;
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{Literal, NamedNodeRef};

use super::syntax_error;
use crate::Result;
use crate::rdf::builder::{Builder, unalias};
use crate::rdf::ntriples::{datatype_of, is_plain, lines, split_line, split_literal};
use crate::rdf::{TermId, in_order};

const CHUNK_BYTES: usize = 2 << 20;

pub(super) fn read(text: &str, parser: &RdfParser) -> Result<Builder> {
    let chunks = chunks(text);
    let mut whole = Builder::default();
    in_order(
        chunks.len(),
        |index, part: &mut Builder| {
            part.clear();
            let mut start = chunks[index].start;
            for line in lines(&text[chunks[index].clone()]) {
                if add_plain(line, part).is_none() {
                    for quad in parser.clone().for_slice(line) {
                        part.add_quad(&quad.map_err(|cause| syntax_error(&cause, text, start))?)?;
                    }
                }
                start += line.len() + 1;
            }
            Ok(())
        },
        |part| whole.append(part),
    )?;
    Ok(whole)
}

fn chunks(text: &str) -> Vec<Range<usize>> {
    let mut chunks = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let least = text.len().min(start + CHUNK_BYTES);
        let line_end = memchr::memchr(b'\n', &text.as_bytes()[least..]);
        let end = line_end.map_or(text.len(), |at| least + at + 1);
        chunks.push(start..end);
        start = end;
    }
    chunks
}

/// Adds a line that is valid and already canonical. Any other is left to the parser to judge.
fn add_plain(line: &str, part: &mut Builder) -> Option<()> {
    let [subject, predicate, object] = split_line(line.strip_suffix('\r').unwrap_or(line))?;
    let triple = [
        (part.same_subject(subject)).or_else(|| checked(subject, part))?,
        checked(predicate, part)?,
        checked(object, part)?,
    ];
    part.triples.push(triple);
    Some(())
}

/// Checking is most of a parser's work, and here a term is checked only when it is new.
fn checked(key: &str, part: &mut Builder) -> Option<TermId> {
    if let Some(id) = part.terms.find(key) {
        return Some(id);
    }
    let valid = match split_literal(key) {
        Some((text, suffix)) => is_plain(text) && is_canonical_suffix(suffix),
        None => NamedNodeRef::new(key).is_ok(),
    };
    valid.then(|| part.terms.intern(&unalias(key)).ok())?
}

fn is_canonical_suffix(suffix: &str) -> bool {
    if let Some(datatype) = datatype_of(suffix) {
        NamedNodeRef::new(datatype).is_ok_and(|iri| iri != xsd::STRING && iri != rdf::LANG_STRING)
    } else if let Some(tag) = suffix.strip_prefix('@') {
        Literal::new_language_tagged_literal("", tag).is_ok_and(|it| it.language() == Some(tag))
    } else {
        suffix.is_empty()
    }
}
