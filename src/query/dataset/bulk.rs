//! An index in RocksDB: opening it, and loading large graphs past the transaction.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use oxigraph::model::Quad;
use oxigraph::store::{StorageError, Store};

use super::quads::Target;
use super::{Edit, Index, Parts, failed};
use crate::Result;

/// From this many pieces on, the bulk loader and the compaction after it beat a transaction.
const LARGE: usize = 3;
/// Quads in a batch. A larger one takes more memory to sort, and a smaller one leaves more files
/// to compact. The loader takes a megabyte of its limit for a thousand quads.
const BATCH_THOUSANDS: usize = 500;
/// Each holds a batch in memory, and one thread cannot feed more.
const MOST_THREADS: usize = 4;

pub(super) struct OnDisk {
    needs_compaction: bool,
    _lock: Arc<File>,
}

impl Index {
    /// Makes an index that holds only the ontology, in a new folder. `lock` stays open with it.
    pub(crate) fn create(path: &Path, lock: Arc<File>) -> Result<Self> {
        let mut index = Self::open(path, Parts::default(), lock)?;
        index.add_ontology()?;
        Ok(index)
    }

    pub(crate) fn open(path: &Path, parts: Parts, lock: Arc<File>) -> Result<Self> {
        Ok(Self::on_disk(
            Store::open(path).map_err(failed)?,
            parts,
            lock,
        ))
    }

    pub(crate) fn open_read_only(path: &Path, parts: Parts, lock: Arc<File>) -> Result<Self> {
        let store = Store::open_read_only(path).map_err(failed)?;
        Ok(Self::on_disk(store, parts, lock))
    }

    fn on_disk(store: Store, parts: Parts, lock: Arc<File>) -> Self {
        let mut index = Self::new(store, parts);
        index.on_disk = Some(OnDisk {
            needs_compaction: false,
            _lock: lock,
        });
        index
    }

    /// Puts all changes on disk, and gives what [`open`](Self::open) will need.
    pub(crate) fn save(&mut self) -> Result<Parts> {
        self.store.flush().map_err(failed)?;
        if (self.on_disk.as_mut()).is_some_and(|it| std::mem::take(&mut it.needs_compaction)) {
            self.store.optimize().map_err(failed)?;
        }
        Ok(self.parts.clone())
    }

    /// Loads a graph if it is large and new, and then gives its quads that others hold too.
    pub(super) fn load_ahead(
        &mut self,
        target: &Target,
        edit: Edit<'_>,
        progress: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Quad>>> {
        let (Edit::Add(triples), Some(on_disk)) = (edit, &mut self.on_disk) else {
            return Ok(None);
        };
        if triples.pieces() < LARGE || self.parts.size(&target.graph).is_some() {
            return Ok(None);
        }
        on_disk.needs_compaction = true;
        let mut shared: Vec<Quad> = Vec::new();
        let mut outcome: Result<()> = Ok(());
        let threads = rayon::current_num_threads().min(MOST_THREADS);
        let mut loader = (self.store.bulk_loader().with_num_threads(threads))
            .with_max_memory_size_in_megabytes(BATCH_THOUSANDS * threads);
        let loaded = target.read(triples, |pieces| {
            let pieces = pieces.map_while(|quads| {
                progress();
                let checked = quads.and_then(|quads| {
                    find_shared(&self.store, &quads, &mut shared).map_err(failed)?;
                    self.parts.counts(&target.graph).add(&quads);
                    Ok(quads)
                });
                checked.map_err(|error| outcome = Err(error)).ok()
            });
            loader.load_quads(pieces.flatten())
        });
        outcome?;
        loaded.and_then(|()| loader.commit()).map_err(failed)?;
        Ok(Some(shared))
    }
}

fn find_shared(store: &Store, quads: &[Quad], shared: &mut Vec<Quad>) -> Result<(), StorageError> {
    let holds = |subject, predicate, object| {
        let mut found = store.quads_for_pattern(Some(subject), predicate, object, None);
        found.next().transpose().map(|quad| quad.is_some())
    };
    for quads in quads.chunk_by(|a, b| a.subject == b.subject) {
        let subject = quads[0].subject.as_ref();
        if holds(subject, None, None)? {
            for quad in quads {
                if holds(
                    subject,
                    Some(quad.predicate.as_ref()),
                    Some(quad.object.as_ref()),
                )? {
                    shared.push(quad.clone());
                }
            }
        }
    }
    Ok(())
}
