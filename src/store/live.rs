//! A store whose index stays open, and follows what any process does to it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::plan::Plan;
use super::{Owner, Store};
use crate::query::Index;
use crate::revisions::{Catalogue, Stamp};
use crate::{Dataset, Result};

/// A store with its index kept open.
pub(crate) struct Live {
    store: Store,
    dataset: Dataset,
    generation: AtomicU64,
    state: Mutex<State>,
}

struct State {
    /// Taken before the catalogue was read, so that no change is missed.
    stamp: Stamp,
    /// What the index holds. `None` once a change to the one on disk has failed.
    held: Option<Catalogue>,
    owner: Option<Owner>,
    is_on_disk: bool,
}

impl Live {
    pub(crate) fn open(store: Store) -> Result<Self> {
        let stamp = store.folder.stamp()?;
        let (index, catalogue, owner) = store.index_to_keep()?;
        Ok(Self::of(store, stamp, index, catalogue, owner))
    }

    /// For a temporary store. RocksDB would go on writing in its folder while that is deleted.
    pub(crate) fn in_memory(store: Store) -> Result<Self> {
        let stamp = store.folder.stamp()?;
        let (index, catalogue) = store.index_in_memory()?;
        Ok(Self::of(store, stamp, index, catalogue, None))
    }

    fn of(
        store: Store,
        stamp: Stamp,
        index: Index,
        catalogue: Catalogue,
        owner: Option<Owner>,
    ) -> Self {
        Self {
            store,
            dataset: Dataset::of(index),
            generation: catalogue.generation.into(),
            state: Mutex::new(State {
                stamp,
                held: Some(catalogue),
                is_on_disk: owner.is_some(),
                owner,
            }),
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    /// The store's content now. If that has changed, this blocks until the index has followed.
    /// A query sees all of a change or none, and those that run keep their snapshot.
    pub(crate) fn dataset(&self) -> Result<&Dataset> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let stamp = self.store.folder.stamp()?;
        if stamp != state.stamp {
            let catalogue = self.follow(&mut state)?;
            (self.generation).store(catalogue.generation, Ordering::Release);
            (state.stamp, state.held) = (stamp, Some(catalogue));
        }
        Ok(&self.dataset)
    }

    /// The generation of the catalogue that the index holds. This never blocks.
    pub(crate) fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    fn follow(&self, state: &mut State) -> Result<Catalogue> {
        let Store {
            folder,
            progress,
            notify,
        } = &self.store;
        let plan = (state.held.as_ref()).map(|held| Plan::read(folder, Some(held)));
        let plan = plan.transpose()?;
        let mut index = self.dataset.index();
        match (
            plan,
            &state.held,
            state.owner.as_ref().filter(|_| state.is_on_disk),
        ) {
            (Some(plan), _, Some(owner)) => {
                match owner.change(&mut index, &plan.catalogue, |it| plan.apply(it, *progress)) {
                    Ok(()) => return Ok(plan.catalogue),
                    Err(error) => notify(&format!("{error}; going on with an index in memory")),
                }
                // The owner stays, as running queries still read its files.
                (state.held, state.is_on_disk) = (None, false);
            }
            // An index in memory never frees what is deleted from it, so a new one is better then.
            (Some(plan), Some(held), None) if !plan.is_dearer_than_rebuilding(held) => {
                plan.apply(&mut index, *progress)?;
                return Ok(plan.catalogue);
            }
            _ => {}
        }
        let (fresh, catalogue) = self.store.index_in_memory()?;
        *index = fresh;
        Ok(catalogue)
    }
}
