//! An Oxigraph store, and the changes that can be made to its graphs.

use std::sync::Arc;

use oxigraph::store::Store;

use super::counts::Counts;
use super::quads::Target;
use super::update::{Parts, Update};
use super::{difference, failed};
use crate::Result;
use crate::rdf::{self, Triples};

/// The quads behind a [`Dataset`](super::Dataset).
pub(crate) struct Index {
    pub(super) store: Store,
    pub(super) parts: Parts,
    loads: usize,
    /// The sum over all graphs, once a query has asked for it.
    counts: Option<Arc<Counts>>,
    /// After `store`, so that the files are closed before their lock is given up.
    #[cfg(feature = "rocksdb")]
    pub(super) on_disk: Option<super::bulk::OnDisk>,
}

/// A change to one graph.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub(crate) graph: &'a str,
    pub(crate) edit: Edit<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Edit<'a> {
    Add(&'a dyn Triples),
    /// The graph holds `old`. Both have their lines in byte order, and no blank nodes.
    Revise {
        old: &'a dyn Triples,
        new: &'a dyn Triples,
    },
    Remove,
}

impl Change<'_> {
    /// How often applying this reports progress.
    pub(crate) fn pieces(&self) -> usize {
        match self.edit {
            Edit::Add(new) | Edit::Revise { new, .. } => new.pieces(),
            Edit::Remove => 0,
        }
    }
}

impl Index {
    /// An index that holds only the ontology.
    pub(crate) fn in_memory() -> Result<Self> {
        let mut index = Self::new(Store::new().map_err(failed)?, Parts::default());
        index.add_ontology()?;
        Ok(index)
    }

    pub(super) fn new(store: Store, parts: Parts) -> Self {
        Self {
            store,
            parts,
            loads: 0,
            counts: None,
            #[cfg(feature = "rocksdb")]
            on_disk: None,
        }
    }

    pub(crate) fn counts(&mut self) -> Arc<Counts> {
        Arc::clone((self.counts).get_or_insert_with(|| Arc::new(self.parts.all_counts())))
    }

    pub(super) fn is_on_disk(&self) -> bool {
        cfg_select! {
            feature = "rocksdb" => self.on_disk.is_some(),
            _ => false,
        }
    }

    pub(super) fn add_ontology(&mut self) -> Result<()> {
        let (graph, edit) = (rdf::ONTOLOGY_GRAPH, Edit::Add(rdf::ontology()));
        self.apply(&[Change { graph, edit }], &mut || {})
    }

    /// Makes the changes in one transaction. Only on disk can a failure leave a part of them,
    /// as a large new graph is loaded ahead: such an index must not be used again.
    pub(crate) fn apply(
        &mut self,
        changes: &[Change<'_>],
        progress: &mut dyn FnMut(),
    ) -> Result<()> {
        let mut targets: Vec<Target> = Vec::new();
        for change in changes {
            self.loads += 1;
            targets.push(Target::new(change.graph, self.loads)?);
        }
        // A transaction on disk sees only what was there when it began.
        let mut loaded = Vec::new();
        for (change, target) in changes.iter().zip(&targets) {
            loaded.push(self.load_ahead(target, change.edit, progress)?);
        }
        let transaction = self.store.start_transaction().map_err(failed)?;
        let mut update = Update::new(transaction, self.parts.clone());
        for ((change, target), shared) in changes.iter().zip(&targets).zip(loaded) {
            let graph = &target.graph;
            match (change.edit, shared) {
                (_, Some(shared)) => {
                    update.declare(graph, change.pieces());
                    for quad in &shared {
                        update
                            .note_overlap(graph, quad.as_ref().into())
                            .map_err(failed)?;
                    }
                }
                (Edit::Add(new), None) => {
                    update.declare(graph, self.parts.size(graph).unwrap_or(0) + new.pieces());
                    target.read(new, |mut pieces| {
                        pieces.try_for_each(|quads| {
                            progress();
                            update.insert(graph, &quads?).map_err(failed)
                        })
                    })?;
                }
                (Edit::Revise { old, new }, None) => {
                    update.declare(graph, new.pieces());
                    difference::merge(old, new, progress, |removed, added| {
                        update.remove(graph, &target.parse(removed)?);
                        update.insert(graph, &target.parse(added)?).map_err(failed)
                    })?;
                }
                (Edit::Remove, None) => update.remove_graph(graph).map_err(failed)?,
            }
        }
        self.parts = update.commit().map_err(failed)?;
        self.counts = None;
        Ok(())
    }

    /// In memory nothing is faster than a transaction.
    #[cfg(not(feature = "rocksdb"))]
    fn load_ahead(
        &self,
        _: &Target,
        _: Edit<'_>,
        _: &mut dyn FnMut(),
    ) -> Result<Option<Vec<oxigraph::model::Quad>>> {
        Ok(None)
    }
}
