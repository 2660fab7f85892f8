//! A graph that remembers which of its triples have been used, so that the rest can be counted.

use std::borrow::Cow;
use std::cell::Cell;

use crate::part2::terms::TYPE;
use crate::rdf::{Graph, Term, TermId};

pub(super) struct Facts<'g> {
    pub(super) graph: &'g Graph,
    used: Vec<Cell<bool>>,
}

impl<'g> Facts<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            used: vec![Cell::new(false); graph.triples().len()],
        }
    }

    pub(super) fn iri(&self, term: TermId) -> Option<&'g str> {
        self.graph.iri(term)
    }

    /// The IRI of a node that has one of its own: a blank node's ends in `/blank/` and a number.
    pub(super) fn own_iri(&self, node: TermId) -> Option<&'g str> {
        self.iri(node).filter(|iri| {
            iri.rsplit_once("/blank/")
                .is_none_or(|(_, number)| number.parse::<u64>().is_err())
        })
    }

    pub(super) fn literal(&self, term: TermId) -> Option<Cow<'g, str>> {
        self.graph.literal(term)
    }

    /// Each value of a property, with its triple's mark.
    fn values(
        &self,
        node: TermId,
        property: &str,
    ) -> impl Iterator<Item = (TermId, &Cell<bool>)> + use<'_, 'g> {
        let (positions, property) = (self.graph.positions(node), self.graph.iri_id(property));
        let triples = self.graph.triples()[positions.clone()]
            .iter()
            .zip(&self.used[positions]);
        triples
            .filter(move |(triple, _)| Some(triple[1]) == property)
            .map(|(triple, used)| (triple[2], used))
    }

    pub(super) fn links(
        &self,
        node: TermId,
        property: &str,
    ) -> impl Iterator<Item = TermId> + use<'_, 'g> {
        self.values(node, property)
            .map(|(value, _)| value)
            .filter(|value| self.iri(*value).is_some())
    }

    pub(super) fn link(&self, node: TermId, property: &str) -> Option<TermId> {
        self.links(node, property)
            .min_by_key(|value| self.iri(*value))
    }

    pub(super) fn take_link(&self, node: TermId, property: &str) -> Option<TermId> {
        self.link(node, property)
            .inspect(|value| self.take(node, property, *value))
    }

    pub(super) fn take(&self, node: TermId, property: &str, value: TermId) {
        let positions = self.graph.positions(node);
        let triple = self
            .graph
            .iri_id(property)
            .map(|property| [node, property, value]);
        if let Some(Ok(place)) = triple.map(|triple| self.graph.about(node).binary_search(&triple))
        {
            self.used[positions.start + place].set(true);
        }
    }

    pub(super) fn take_all(&self, node: TermId, property: &str) {
        self.values(node, property)
            .for_each(|(_, used)| used.set(true));
    }

    /// Marks a node that only serves another as used: its types, and these properties.
    pub(super) fn take_node(&self, node: TermId, properties: &[&str]) {
        [TYPE]
            .iter()
            .chain(properties)
            .for_each(|property| self.take_all(node, property));
    }

    /// Marks the triple that has this text, as a literal or an IRI.
    pub(super) fn take_equal(&self, node: TermId, property: &str, text: &str) {
        let is_equal = |value: TermId| {
            self.iri(value) == Some(text) || self.literal(value).as_deref() == Some(text)
        };
        self.values(node, property)
            .filter(|(value, _)| is_equal(*value))
            .for_each(|(_, used)| used.set(true));
    }

    /// One of a property's texts: the one without a language, else the English one, else the first in order.
    pub(super) fn take_text(&self, node: TermId, property: &str) -> Option<Cow<'g, str>> {
        let ranked =
            self.values(node, property)
                .filter_map(|(value, used)| match self.graph.term(value) {
                    Term::Literal {
                        value, language, ..
                    } => Some((
                        language.map(|language| !language.starts_with("en")),
                        value,
                        used,
                    )),
                    Term::Iri(_) => None,
                });
        let (_, text, used) = ranked.min_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)))?;
        used.set(true);
        Some(text)
    }

    pub(super) fn take_texts(&self, node: TermId, property: &str) -> Vec<Cow<'g, str>> {
        self.values(node, property)
            .filter_map(|(value, used)| self.literal(value).inspect(|_| used.set(true)))
            .collect()
    }

    pub(super) fn unused(&self, node: TermId) -> impl Iterator<Item = &[TermId; 3]> {
        let triples = self
            .graph
            .about(node)
            .iter()
            .zip(&self.used[self.graph.positions(node)]);
        triples
            .filter(|(_, used)| !used.get())
            .map(|(triple, _)| triple)
    }
}

/// What follows the last `#`, `/` or `:` of an IRI, and all before that.
pub(super) fn split_iri(iri: &str) -> (&str, &str) {
    let stem = iri.trim_end_matches(['/', '#']);
    iri.split_at(
        stem.rfind(['#', '/'])
            .or(stem.rfind(':'))
            .map_or(0, |at| at + 1),
    )
}
