//! A changed copy of a graph, made while the graph itself is still being read.

use foldhash::HashMap;

use super::builder::Builder;
use super::{Graph, TermId, Triples, escape_literal};
use crate::{Error, Result};

/// The graph's terms keep their numbers.
pub(crate) struct Draft<'g> {
    graph: &'g Graph,
    added: Builder,
    kept: Vec<bool>,
    merged: HashMap<TermId, TermId>,
    /// Told at the end, so that adding a term needs no check.
    overflow: Option<Error>,
}

/// A term's number, or an IRI that is to get one.
pub(crate) trait IntoTerm {
    fn into_term(self, draft: &mut Draft<'_>) -> TermId;
}

impl IntoTerm for TermId {
    fn into_term(self, _: &mut Draft<'_>) -> TermId {
        self
    }
}

impl<T: AsRef<str> + ?Sized> IntoTerm for &T {
    fn into_term(self, draft: &mut Draft<'_>) -> TermId {
        draft.term(self.as_ref())
    }
}

impl<'g> Draft<'g> {
    /// Starts with all of the graph's triples.
    pub(crate) fn of(graph: &'g Graph) -> Self {
        let mut added = Builder::default();
        added.terms = graph.terms.clone();
        added.prefixes = graph.prefixes();
        Self {
            graph,
            added,
            kept: vec![true; graph.triples().len()],
            merged: HashMap::default(),
            overflow: None,
        }
    }

    /// Starts with none of them.
    pub(crate) fn empty(graph: &'g Graph) -> Self {
        let mut draft = Self::of(graph);
        draft.kept.fill(false);
        draft
    }

    pub(crate) fn term(&mut self, iri: &str) -> TermId {
        self.added.terms.intern(iri).unwrap_or_else(|error| {
            self.overflow = Some(error);
            0
        })
    }

    pub(crate) fn iri(&self, term: TermId) -> &str {
        self.added.terms.key(term)
    }

    pub(crate) fn literal(&mut self, text: &str, datatype: Option<&str>) -> TermId {
        let mut key = String::from('"');
        escape_literal(text, &mut key);
        key.push('"');
        key.extend(datatype.into_iter().flat_map(|iri| ["^^<", iri, ">"]));
        self.term(&key)
    }

    pub(crate) fn add(
        &mut self,
        subject: impl IntoTerm,
        property: impl IntoTerm,
        value: impl IntoTerm,
    ) {
        let triple = [
            subject.into_term(self),
            property.into_term(self),
            value.into_term(self),
        ];
        self.added.triples.push(triple);
    }

    /// Takes out one of the graph's own triples, if it has it.
    pub(crate) fn remove(
        &mut self,
        subject: TermId,
        property: impl IntoTerm,
        value: impl IntoTerm,
    ) {
        let triple = [subject, property.into_term(self), value.into_term(self)];
        if let Ok(place) = self.graph.about(subject).binary_search(&triple) {
            self.kept[self.graph.positions(subject).start + place] = false;
        }
    }

    pub(crate) fn remove_about(&mut self, subject: TermId) {
        self.kept[self.graph.positions(subject)].fill(false);
    }

    /// Puts `into` wherever `node` stands.
    pub(crate) fn merge(&mut self, node: TermId, into: TermId) {
        self.merged.insert(node, into);
    }

    pub(crate) fn prefix(&mut self, name: &str, namespace: &str) {
        self.added.prefixes.push((name.into(), namespace.into()));
    }

    pub(crate) fn finish(mut self) -> Result<Graph> {
        let own = self.graph.triples().iter().zip(self.kept);
        (self.added.triples).extend(own.filter_map(|(triple, kept)| kept.then_some(*triple)));
        for term in self.added.triples.iter_mut().flatten() {
            *term = self.merged.get(term).copied().unwrap_or(*term);
        }
        self.overflow
            .map_or_else(|| Ok(Graph::new(self.added)), Err)
    }
}
