//! Keeps each triple once in the union of the graphs, while they change.
//!
//! Oxigraph's union gives a triple once for each graph that holds it. So of two graphs that share a
//! triple the smaller is left out of the union, and what it adds is copied to the store's own
//! default graph. Sources from STEP never overlap, and cost nothing here.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{GraphName, GraphNameRef, NamedNode, NamedNodeRef, Quad, QuadRef, TripleRef};
use oxigraph::store::{StorageError, Transaction};
use serde::{Deserialize, Serialize};

use super::counts::Counts;

type Result<T = ()> = std::result::Result<T, StorageError>;

/// The graphs of an index, by their IRIs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Parts {
    /// In pieces: only good for choosing the smaller of two.
    sizes: BTreeMap<String, usize>,
    /// No two of the other graphs share a triple.
    left_out: BTreeSet<String>,
    counts: BTreeMap<String, Counts>,
}

impl Parts {
    /// The graphs that make the union, or `None` for simply all.
    pub(super) fn default_graph(&self) -> Option<Vec<GraphName>> {
        let whole = (self.sizes.keys()).filter(|graph| !self.left_out.contains(*graph));
        let whole = whole.map(|graph| NamedNode::new_unchecked(graph).into());
        (!self.left_out.is_empty()).then(|| whole.chain([GraphName::DefaultGraph]).collect())
    }

    pub(super) fn counts(&mut self, graph: &NamedNode) -> &mut Counts {
        self.counts.entry(graph.as_str().into()).or_default()
    }

    pub(super) fn all_counts(&self) -> Counts {
        let mut all = Counts::default();
        self.counts.values().for_each(|counts| all.merge(counts));
        all
    }

    pub(super) fn size(&self, graph: &NamedNode) -> Option<usize> {
        self.sizes.get(graph.as_str()).copied()
    }
}

/// A transaction that keeps the union right.
pub(super) struct Update<'a> {
    transaction: Transaction<'a>,
    parts: Parts,
    /// The graphs whose triples must all be settled before the commit.
    unsettled: BTreeSet<String>,
}

impl<'a> Update<'a> {
    pub(super) fn new(transaction: Transaction<'a>, parts: Parts) -> Self {
        Self {
            transaction,
            parts,
            unsettled: BTreeSet::new(),
        }
    }

    /// Comes before any quad of a new graph.
    pub(super) fn declare(&mut self, graph: &NamedNode, size: usize) {
        self.transaction.insert_named_graph(graph);
        self.parts.sizes.insert(graph.as_str().into(), size);
    }

    pub(super) fn insert(&mut self, graph: &NamedNode, quads: &[Quad]) -> Result {
        self.parts.counts(graph).add(quads);
        for quads in quads.chunk_by(|a, b| a.subject == b.subject) {
            let subject = Some(quads[0].subject.as_ref());
            // One look for each subject spares one for each triple.
            let may_be_shared = self.parts.left_out.contains(graph.as_str())
                || (self
                    .transaction
                    .quads_for_pattern(subject, None, None, None))
                .next()
                .is_some();
            for quad in quads {
                self.transaction.insert(quad);
                if may_be_shared {
                    self.settle(quad.as_ref().into())?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, graph: &NamedNode, quads: &[Quad]) -> Result {
        self.parts.counts(graph).remove(quads);
        for quad in quads {
            self.transaction.remove(quad);
            if !self.parts.left_out.is_empty() {
                self.settle(quad.as_ref().into())?;
            }
        }
        Ok(())
    }

    pub(super) fn remove_graph(&mut self, graph: &NamedNode) -> Result {
        self.transaction.remove_named_graph(graph)?;
        self.parts.sizes.remove(graph.as_str());
        self.parts.counts.remove(graph.as_str());
        // The graphs that were left out may overlap no longer, so each is tried again.
        self.transaction.clear_graph(GraphNameRef::DefaultGraph)?;
        self.unsettled.append(&mut self.parts.left_out);
        self.unsettled.remove(graph.as_str());
        Ok(())
    }

    /// Makes the union hold this triple once if any graph has it, and else not at all.
    pub(super) fn settle(&mut self, triple: TripleRef<'_>) -> Result {
        let (subject, predicate) = (Some(triple.subject), Some(triple.predicate));
        let mut is_left_out = false;
        let mut holders: Vec<String> = Vec::new();
        for quad in
            (self.transaction).quads_for_pattern(subject, predicate, Some(triple.object), None)
        {
            match quad?.graph_name {
                GraphName::NamedNode(graph) if self.parts.left_out.contains(graph.as_str()) => {
                    is_left_out = true;
                }
                GraphName::NamedNode(graph) => holders.push(graph.into_string()),
                _ => {}
            }
        }
        holders.sort_by_key(|graph| self.parts.sizes.get(graph));
        let needs_copy = holders.pop().is_none() && is_left_out;
        self.unsettled.extend(holders.iter().cloned());
        self.parts.left_out.extend(holders);
        let copy: QuadRef<'_> = triple.in_graph(GraphNameRef::DefaultGraph);
        if needs_copy {
            self.transaction.insert(copy);
        } else if !self.parts.left_out.is_empty() {
            self.transaction.remove(copy);
        }
        Ok(())
    }

    pub(super) fn commit(mut self) -> Result<Parts> {
        while let Some(graph) = self.unsettled.pop_first() {
            let graph = Some(NamedNodeRef::new_unchecked(&graph).into());
            let quads = self.transaction.quads_for_pattern(None, None, None, graph);
            for quad in quads.collect::<Result<Vec<Quad>>>()? {
                self.settle(quad.as_ref().into())?;
            }
        }
        self.transaction.commit()?;
        Ok(self.parts)
    }
}
