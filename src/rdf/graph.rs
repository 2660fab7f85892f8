//! A graph in memory, with numbered terms, that can be walked by subject.

use std::borrow::Cow;

use rayon::prelude::*;

use super::builder::Builder;
use super::ntriples::{Term, push_line};
use super::terms::{TermId, Terms};
use super::{Syntax, Triples, in_order, read};
use crate::Result;

pub(super) const TRIPLES_IN_PIECE: usize = 16_384;

/// A set of triples. Terms are numbered by first appearance and triples are sorted by those
/// numbers, so the same input always gives the same order.
pub(crate) struct Graph {
    pub(super) terms: Terms,
    triples: Vec<[TermId; 3]>,
    /// Where each term's triples begin, and at last where all end.
    starts: Vec<usize>,
    named_graphs: usize,
    prefixes: Vec<(String, String)>,
}

impl Graph {
    /// Reads a file's text. `namespace` is the source's IRI: relative IRIs resolve against
    /// `namespace/`, and blank nodes become `namespace/blank/1` and so on.
    pub(crate) fn parse(text: &str, syntax: Syntax, namespace: &str) -> Result<Self> {
        let mut builder = read::read(text, syntax, namespace)?;
        builder.name_blanks(namespace);
        Ok(Self::new(builder))
    }

    /// Holds exactly the given triples.
    pub(crate) fn collect(triples: &dyn Triples) -> Result<Self> {
        let mut whole = Builder::default();
        whole.prefixes = triples.prefixes();
        in_order(
            triples.pieces(),
            |index, (text, part): &mut (String, Builder)| part.read_piece(triples, index, text),
            |(_, part)| whole.append(part),
        )?;
        Ok(Self::new(whole))
    }

    pub(super) fn new(builder: Builder) -> Self {
        let mut triples = builder.triples;
        triples.par_sort_unstable();
        triples.dedup();
        let mut starts: Vec<usize> = Vec::with_capacity(builder.terms.len() + 1);
        for (at, &[subject, ..]) in triples.iter().enumerate() {
            starts.resize(subject as usize + 1, at);
        }
        starts.resize(builder.terms.len() + 1, triples.len());
        Self {
            terms: builder.terms,
            triples,
            starts,
            named_graphs: builder.graph_names.len(),
            prefixes: builder.prefixes,
        }
    }

    pub(crate) fn iri_id(&self, iri: &str) -> Option<TermId> {
        self.terms.find(iri).filter(|_| !iri.starts_with('"'))
    }

    pub(crate) fn term(&self, id: TermId) -> Term<'_> {
        Term::from_key(self.terms.key(id))
    }

    pub(crate) fn iri(&self, id: TermId) -> Option<&str> {
        Some(self.terms.key(id)).filter(|key| !key.starts_with('"'))
    }

    pub(crate) fn literal(&self, id: TermId) -> Option<Cow<'_, str>> {
        match self.term(id) {
            Term::Literal { value, .. } => Some(value),
            Term::Iri(_) => None,
        }
    }

    pub(crate) fn values(
        &self,
        subject: TermId,
        property: &str,
    ) -> impl Iterator<Item = TermId> + use<'_> {
        let (all, property) = (self.about(subject), self.iri_id(property));
        let first = all.partition_point(|triple| Some(triple[1]) < property);
        (all[first..].iter())
            .take_while(move |triple| Some(triple[1]) == property)
            .map(|triple| triple[2])
    }

    /// The value of a property that has exactly one.
    pub(crate) fn only(&self, subject: TermId, property: &str) -> Option<TermId> {
        let mut values = self.values(subject, property);
        values.next().filter(|_| values.next().is_none())
    }

    pub(crate) fn term_count(&self) -> usize {
        self.terms.len()
    }

    pub(crate) fn subjects(&self) -> impl Iterator<Item = TermId> {
        self.terms.ids().filter(|&id| !self.about(id).is_empty())
    }

    /// The triples with this subject, sorted.
    pub(crate) fn about(&self, subject: TermId) -> &[[TermId; 3]] {
        &self.triples[self.positions(subject)]
    }

    /// Where in [`triples`](Self::triples) those with this subject are.
    pub(crate) fn positions(&self, subject: TermId) -> std::ops::Range<usize> {
        self.starts[subject as usize]..self.starts[subject as usize + 1]
    }

    pub(crate) fn triples(&self) -> &[[TermId; 3]] {
        &self.triples
    }

    /// How many named graphs of the file were merged into this one.
    pub(crate) fn named_graphs(&self) -> usize {
        self.named_graphs
    }

    /// Where a piece begins: with a subject's first triple, unless that lies far back.
    fn piece_start(&self, index: usize) -> usize {
        let at = index * TRIPLES_IN_PIECE;
        let Some([subject, ..]) = self.triples.get(at) else {
            return self.triples.len();
        };
        let before = self.triples[..at].iter().rev().take(TRIPLES_IN_PIECE / 2);
        at - before.take_while(|triple| triple[0] == *subject).count()
    }
}

impl Triples for Graph {
    fn pieces(&self) -> usize {
        self.triples.len().div_ceil(TRIPLES_IN_PIECE)
    }

    fn piece(&self, index: usize, out: &mut String) {
        for triple in &self.triples[self.piece_start(index)..self.piece_start(index + 1)] {
            push_line(triple.map(|id| self.terms.key(id)), out);
        }
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        self.prefixes.clone()
    }
}
