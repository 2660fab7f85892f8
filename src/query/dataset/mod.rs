//! Graphs to query, and their union.

#[cfg(feature = "rocksdb")]
mod bulk;
mod counts;
mod difference;
mod index;
mod quads;
#[cfg(test)]
mod tests;
mod update;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use oxigraph::sparql::{BoundPreparedSparqlQuery, PreparedSparqlQuery};
use oxigraph::store::{StorageError, Store};

use crate::rdf::Triples;
use crate::{Error, Result};
pub(super) use counts::{Counts, Spread};
pub(crate) use index::{Change, Edit, Index};
pub(super) use update::Overlap;
#[cfg(feature = "rocksdb")]
pub(crate) use update::Parts;

/// Graphs to query: one for each source, and one for the built-in ontology.
///
/// The default graph of a query is all of them together, unless the query has FROM.
pub struct Dataset(Mutex<Index>);

/// What a query is planned from.
pub(super) struct Statistics {
    pub(super) counts: Arc<Counts>,
    pub(super) store: Store,
    pub(super) is_on_disk: bool,
}

impl Dataset {
    /// A dataset in memory that holds only the ontology.
    pub(crate) fn new() -> Result<Self> {
        Index::in_memory().map(Self::of)
    }

    pub(crate) fn of(index: Index) -> Self {
        Self(Mutex::new(index))
    }

    /// No query starts while this is held. Those that run keep their snapshot.
    pub(crate) fn index(&self) -> MutexGuard<'_, Index> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds triples to a graph, all or none. `progress` gets the number of pieces done so far.
    pub(crate) fn load(
        &self,
        graph: &str,
        triples: &dyn Triples,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<()> {
        let edit = Edit::Add(triples);
        let mut done: u64 = 0;
        self.index().apply(&[Change { graph, edit }], &mut || {
            done += 1;
            progress(done);
        })
    }

    pub(super) fn statistics(&self) -> Statistics {
        let mut index = self.index();
        Statistics {
            counts: index.counts(),
            store: index.store.clone(),
            is_on_disk: index.is_on_disk(),
        }
    }

    /// Ties a query to the graphs as they are now. `prepare` gets their overlap at that moment.
    pub(super) fn attach(
        &self,
        prepare: impl FnOnce(&Overlap) -> PreparedSparqlQuery,
    ) -> BoundPreparedSparqlQuery<'static> {
        let index = self.index();
        prepare(&index.parts.overlap).on_store(&index.store)
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").finish_non_exhaustive()
    }
}

fn failed(cause: StorageError) -> Error {
    Error::failed(format_args!("the query index failed: {cause}"))
}
