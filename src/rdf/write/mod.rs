//! Writes a graph in any RDF syntax, piece by piece on all cores.

mod json_ld;
mod names;
mod pretty;
#[cfg(test)]
mod tests;
mod turtle;
mod xml;

use std::io::Write;

use foldhash::HashMap;
use oxigraph::model::NamedNodeRef;
use oxigraph::model::vocab::rdf;

use super::ntriples::{lines, split_piece};
use super::{Syntax, Triples, in_order};
use crate::{Error, Result};
use names::Prefixes;

const TYPE: &str = rdf::TYPE.as_str();

/// The triples of one subject, as keys: its types first, then by predicate.
type Node<'a> = [[&'a str; 3]];

/// Writes and flushes `triples`, and returns their number. The bytes do not depend on the number
/// of threads. `graph` names the graph in N-Quads. `progress` gets the pieces done since its last call.
pub(crate) fn write(
    triples: &dyn Triples,
    syntax: Syntax,
    graph: &str,
    out: &mut dyn Write,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<u64> {
    let failed = |cause| Error::io("write the output", cause);
    let mut put = |text: &str| out.write_all(text.as_bytes()).map_err(failed);
    let prefixes = Prefixes::new(triples.prefixes());
    let count = if syntax == Syntax::Turtle
        && let Some((text, count)) = pretty::render(triples, &prefixes)?
    {
        put(&text)?;
        progress(triples.pieces() as u64);
        count
    } else {
        stream(triples, syntax, graph, &prefixes, &mut put, progress)?
    };
    out.flush().map_err(failed)?;
    Ok(count)
}

#[derive(Default)]
struct Slot {
    piece: String,
    text: String,
    count: usize,
}

fn stream(
    triples: &dyn Triples,
    syntax: Syntax,
    graph: &str,
    prefixes: &Prefixes,
    put: &mut dyn FnMut(&str) -> Result<()>,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<u64> {
    let (head, foot) = match syntax {
        Syntax::NQuads if NamedNodeRef::new(graph).is_err() => {
            return Err(Error::usage(format!(
                "the graph name {graph:?} is not an IRI"
            )));
        }
        Syntax::NTriples | Syntax::NQuads => (String::new(), ""),
        Syntax::Turtle => (turtle::head(prefixes), ""),
        Syntax::RdfXml => (xml::head(prefixes), xml::FOOT),
        Syntax::JsonLd => (json_ld::head(prefixes), json_ld::FOOT),
    };
    put(&head)?;
    let render = |index: usize, Slot { piece, text, count }: &mut Slot| {
        piece.clear();
        text.clear();
        triples.piece(index, piece);
        *count = memchr::memchr_iter(b'\n', piece.as_bytes()).count();
        let node = match syntax {
            Syntax::NTriples => {
                std::mem::swap(piece, text);
                return Ok(());
            }
            Syntax::NQuads => {
                for line in lines(piece) {
                    text.extend([line.trim_end_matches('.'), "<", graph, "> .\n"]);
                }
                return Ok(());
            }
            Syntax::Turtle => turtle::node,
            Syntax::RdfXml => xml::node,
            Syntax::JsonLd => json_ld::node,
        };
        (by_subject(piece)?.chunk_by(|a, b| a[0] == b[0]))
            .try_for_each(|triples| node(triples, prefixes, text))
    };
    let mut total: u64 = 0;
    in_order(triples.pieces(), render, |slot| {
        let is_first_of_list = syntax == Syntax::JsonLd && total == 0;
        put(match slot.text.strip_prefix(',') {
            Some(text) if is_first_of_list => text,
            _ => &slot.text,
        })?;
        total += slot.count as u64;
        progress(1);
        Ok(())
    })?;
    put(foot)?;
    Ok(total)
}

/// The triples of a piece as a row of [`Node`]s, in the order in which their subjects appear.
fn by_subject(piece: &str) -> Result<Vec<[&str; 3]>> {
    let mut ranks: HashMap<&str, usize> = HashMap::default();
    let mut ranked: Vec<(usize, [&str; 3])> = Vec::new();
    for triple in split_piece(piece) {
        let (triple, next) = (triple?, ranks.len());
        let rank = match ranked.last() {
            Some((rank, last)) if last[0] == triple[0] => *rank,
            _ => *ranks.entry(triple[0]).or_insert(next),
        };
        ranked.push((rank, triple));
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    for node in ranked.chunk_by_mut(|a, b| a.0 == b.0) {
        node.sort_by_key(|&(_, [_, predicate, _])| (predicate != TYPE, predicate));
    }
    Ok(ranked.into_iter().map(|(_, triple)| triple).collect())
}
