//! Puts a graph's lines in byte order, without ever holding its text.
//!
//! Each piece keeps a dictionary of its own, which one thread fills within its cache. Only the
//! subjects are sorted across pieces.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::Triples;
use super::builder::Builder;
use super::graph::TRIPLES_IN_PIECE;
use super::ntriples::push_line;
use super::terms::{TermId, Terms};
use crate::Result;

/// The number of a dictionary, and a triple in it.
type Line = (u32, [TermId; 3]);

struct Sorted {
    dictionaries: Vec<Terms>,
    lines: Vec<Line>,
    prefixes: Vec<(String, String)>,
}

/// The same triples, each once, with their lines in byte order from the first piece to the last.
pub(crate) fn sorted(triples: &dyn Triples) -> Result<impl Triples + use<>> {
    let read = |(text, part): &mut (String, Builder), index: usize| {
        part.read_piece(triples, index, text)?;
        Ok((part.terms.clone(), part.triples.clone()))
    };
    let parts = (0..triples.pieces()).into_par_iter();
    let (dictionaries, parts): (Vec<Terms>, Vec<Vec<[TermId; 3]>>) =
        (parts.map_init(Default::default, read)).collect::<Result<_>>()?;
    let mut runs: Vec<(&str, u32, &[[TermId; 3]])> = Vec::new();
    for ((number, terms), part) in (0..).zip(&dictionaries).zip(&parts) {
        let of_subjects = part.chunk_by(|a, b| a[0] == b[0]);
        runs.extend(of_subjects.map(|run| (terms.key(run[0][0]), number, run)));
    }
    runs.par_sort_unstable_by(|a, b| written_order(a.0, b.0));
    let mut lines: Vec<Line> = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    for (_, number, run) in runs {
        lines.extend(run.iter().map(|triple| (number, *triple)));
    }
    let key =
        |(number, triple): &Line, place: usize| dictionaries[*number as usize].key(triple[place]);
    let is_same = |a: &Line, b: &Line, place: usize| {
        if a.0 == b.0 {
            a.1[place] == b.1[place]
        } else {
            key(a, place) == key(b, place)
        }
    };
    let order = |a: &Line, b: &Line, place: usize| written_order(key(a, place), key(b, place));
    (lines.par_chunk_by_mut(|a, b| is_same(a, b, 0)))
        .for_each(|own| own.sort_unstable_by(|a, b| order(a, b, 1).then_with(|| order(a, b, 2))));
    lines.dedup_by(|a, b| (0..3).rev().all(|place| is_same(a, b, place)));
    Ok(Sorted {
        dictionaries,
        lines,
        prefixes: triples.prefixes(),
    })
}

impl Sorted {
    fn keys(&self, at: usize) -> [&str; 3] {
        let (number, triple) = self.lines[at];
        triple.map(|id| self.dictionaries[number as usize].key(id))
    }
}

impl Triples for Sorted {
    fn pieces(&self) -> usize {
        self.lines.len().div_ceil(TRIPLES_IN_PIECE)
    }

    fn piece(&self, index: usize, out: &mut String) {
        for at in (index * TRIPLES_IN_PIECE..self.lines.len()).take(TRIPLES_IN_PIECE) {
            push_line(self.keys(at), out);
        }
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        self.prefixes.clone()
    }
}

/// The byte order of two keys as they stand in a line, where an IRI has its brackets.
fn written_order(a: &str, b: &str) -> Ordering {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    if a.starts_with(b"\"") || b.starts_with(b"\"") {
        return a.cmp(b);
    }
    let shared = a.len().min(b.len());
    let after = |iri: &[u8]| iri.get(shared).copied().unwrap_or(b'>');
    (a[..shared].cmp(&b[..shared])).then_with(|| after(a).cmp(&after(b)))
}
