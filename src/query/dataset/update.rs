//! Changes the graphs of an index, and keeps up what is known about them.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::{GraphName, NamedNode, Quad, TripleRef};
use oxigraph::store::{StorageError, Transaction};
use serde::{Deserialize, Serialize};

use super::counts::Counts;

type Result<T = ()> = std::result::Result<T, StorageError>;

/// The graphs of an index, by their IRIs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Parts {
    /// In pieces: only good for choosing the smaller of two.
    sizes: BTreeMap<String, usize>,
    pub(super) overlap: Overlap,
    counts: BTreeMap<String, Counts>,
}

/// Where a triple may be in several graphs. It may name more than it must, which costs only time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Overlap {
    /// No two of the other graphs share a triple. Sources from STEP never do.
    pub(crate) graphs: BTreeSet<String>,
    /// No shared triple has another predicate.
    pub(crate) predicates: BTreeSet<String>,
}

impl Parts {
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

/// A transaction that keeps the parts right.
pub(super) struct Update<'a> {
    transaction: Transaction<'a>,
    parts: Parts,
}

impl<'a> Update<'a> {
    pub(super) fn new(transaction: Transaction<'a>, parts: Parts) -> Self {
        Self { transaction, parts }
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
            let may_be_shared = (self.transaction)
                .quads_for_pattern(subject, None, None, None)
                .next()
                .is_some();
            for quad in quads {
                self.transaction.insert(quad);
                if may_be_shared {
                    self.note_overlap(graph, quad.as_ref().into())?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, graph: &NamedNode, quads: &[Quad]) {
        self.parts.counts(graph).remove(quads);
        quads.iter().for_each(|quad| self.transaction.remove(quad));
    }

    pub(super) fn remove_graph(&mut self, graph: &NamedNode) -> Result {
        self.parts.sizes.remove(graph.as_str());
        self.parts.counts.remove(graph.as_str());
        self.parts.overlap.graphs.remove(graph.as_str());
        self.transaction.remove_named_graph(graph)
    }

    /// Of the graphs that hold a triple of `graph`, all but the largest are named in the overlap.
    pub(super) fn note_overlap(&mut self, graph: &NamedNode, triple: TripleRef<'_>) -> Result {
        let (overlap, predicate) = (&mut self.parts.overlap, triple.predicate);
        if overlap.graphs.contains(graph.as_str())
            && overlap.predicates.contains(predicate.as_str())
        {
            return Ok(());
        }
        let (subject, object) = (Some(triple.subject), Some(triple.object));
        let mut holders: Vec<String> = Vec::new();
        for quad in (self.transaction).quads_for_pattern(subject, Some(predicate), object, None) {
            if let GraphName::NamedNode(holder) = quad?.graph_name {
                holders.push(holder.into_string());
            }
        }
        if holders.len() > 1 {
            overlap.predicates.insert(predicate.as_str().into());
            holders.retain(|holder| !overlap.graphs.contains(holder));
            holders.sort_by_key(|holder| self.parts.sizes.get(holder));
            holders.pop();
            overlap.graphs.extend(holders);
        }
        Ok(())
    }

    pub(super) fn commit(self) -> Result<Parts> {
        self.transaction.commit()?;
        Ok(self.parts)
    }
}
