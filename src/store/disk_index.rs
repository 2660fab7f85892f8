//! The index in the store's folder: who may open it, and bringing it up to date.
//!
//! Readers share its lock and open it read-only. Whoever changes it has the lock alone.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Store;
use super::plan::Plan;
use super::seal::Seal;
use crate::query::{Index, Parts};
use crate::revisions::Catalogue;
use crate::revisions::disk::{cannot, open_lock};
use crate::{Error, Result};

const INDEX: &str = "index";
const LOCK: &str = "index.lock";
/// A server that misses the lock does without it for good, so it outwaits a short command.
const SERVER_PATIENCE: Duration = Duration::from_secs(3);

/// The sole right to the index.
pub(super) struct Owner {
    folder: PathBuf,
    lock: Arc<File>,
}

impl Owner {
    fn take(store: &Store, patience: Duration) -> Result<Self> {
        let (path, start) = (store.folder.path().join(LOCK), Instant::now());
        let lock = open_lock(&path).map_err(cannot("lock", &path))?;
        while let Err(refusal) = lock.try_lock() {
            match refusal {
                TryLockError::Error(cause) => return Err(cannot("lock", &path)(cause)),
                TryLockError::WouldBlock if start.elapsed() >= patience => return Err(in_use()),
                TryLockError::WouldBlock => std::thread::sleep(Duration::from_millis(20)),
            }
        }
        Ok(Self {
            folder: store.folder.path().join(INDEX),
            lock: Arc::new(lock),
        })
    }

    /// Changes an open index so that it holds `catalogue`. After a failure it must not be used.
    pub(super) fn change(
        &self,
        index: &mut Index,
        catalogue: &Catalogue,
        change: impl FnOnce(&mut Index) -> Result<()>,
    ) -> Result<()> {
        Seal::delete(&self.folder)?;
        change(index)?;
        Seal::write(&self.folder, catalogue, index.save()?)
    }

    /// The index with the store's content now, open and not yet sealed.
    fn open(&self, store: &Store, seal: Option<Seal>) -> Result<(Index, Catalogue, Parts)> {
        if let Some(Seal {
            catalogue: held,
            parts,
            ..
        }) = seal
        {
            let plan = Plan::read(&store.folder, Some(&held))?;
            if !plan.is_dearer_than_rebuilding(&held) {
                Seal::delete(&self.folder)?;
                let opened = Index::open(&self.folder, parts, self.lock.clone());
                // An index that fails here is damaged, and is rebuilt below.
                if let Ok(mut index) = opened
                    && let Ok(()) = plan.apply(&mut index, store.progress)
                    && let Ok(parts) = save(&mut index, store)
                {
                    return Ok((index, plan.catalogue, parts));
                }
            }
        }
        let plan = Plan::read(&store.folder, None)?;
        self.delete()?;
        let built = Index::create(&self.folder, self.lock.clone()).and_then(|mut index| {
            plan.fill(&mut index, store.progress)?;
            let parts = save(&mut index, store)?;
            Ok((index, plan.catalogue, parts))
        });
        // It may be what has filled the disk.
        built.inspect_err(|_| _ = self.delete())
    }

    /// Brings the index up to date, and leaves it closed.
    fn update(self, store: &Store, seal: Option<Seal>) -> Result<()> {
        let (index, catalogue, parts) = self.open(store, seal)?;
        drop(index);
        Seal::write(&self.folder, &catalogue, parts)
    }

    fn delete(&self) -> Result<()> {
        Seal::delete(&self.folder)?;
        match fs::remove_dir_all(&self.folder) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
            Err(cause) if cause.kind() == ErrorKind::NotADirectory => fs::remove_file(&self.folder),
            outcome => outcome,
        }
        .map_err(cannot("delete", &self.folder))
    }
}

fn save(index: &mut Index, store: &Store) -> Result<Parts> {
    let _step = store.progress.step("saving the index".into(), 0);
    index.save()
}

fn in_use() -> Error {
    Error::failed("a server or another command is using the index on disk")
}

/// The index's seal and a reader's lock, if there is a whole index that nobody is changing.
fn share(store: &Path) -> Option<(Seal, Arc<File>)> {
    let lock = File::open(store.join(LOCK)).ok()?;
    lock.try_lock_shared().ok()?;
    Some((Seal::read(&store.join(INDEX))?, Arc::new(lock)))
}

impl Store {
    pub(super) fn index_to_read(&self) -> Result<Index> {
        (self.read_only_index()).or_else(|why| Ok(self.instead_in_memory(&why)?.0))
    }

    fn read_only_index(&self) -> Result<Index> {
        let path = self.folder.path();
        let open =
            |(seal, lock): (Seal, _)| Index::open_read_only(&path.join(INDEX), seal.parts, lock);
        let catalogue = self.folder.catalogue()?;
        let current = share(path).filter(|(seal, _)| seal.catalogue == catalogue);
        let is_damaged = match current.map(open) {
            Some(Ok(index)) => return Ok(index),
            failure => failure.is_some(),
        };
        let owner = Owner::take(self, Duration::ZERO)?;
        let seal = Seal::read(&owner.folder).filter(|_| !is_damaged);
        owner.update(self, seal)?;
        // Whoever got in between can only have made it newer.
        open(share(path).ok_or_else(in_use)?)
    }

    pub(super) fn index_to_keep(&self) -> Result<(Index, Catalogue, Option<Owner>)> {
        let owned = Owner::take(self, SERVER_PATIENCE).and_then(|owner| {
            let (index, catalogue, parts) = owner.open(self, Seal::read(&owner.folder))?;
            Seal::write(&owner.folder, &catalogue, parts)?;
            Ok((index, catalogue, Some(owner)))
        });
        owned.or_else(|why| {
            let (index, catalogue) = self.instead_in_memory(&why)?;
            Ok((index, catalogue, None))
        })
    }

    /// The notice comes last: if the fault is the store's own, this fails with it again.
    fn instead_in_memory(&self, why: &Error) -> Result<(Index, Catalogue)> {
        let loaded = self.index_in_memory()?;
        (self.notify)(&format!("{why}; the store was loaded into memory"));
        Ok(loaded)
    }

    /// Brings the index up to date after a change. If that cannot be done, the change still stands.
    pub(crate) fn refresh_index(&self) {
        let is_current =
            |(seal, _): (Seal, _)| self.folder.catalogue().is_ok_and(|it| it == seal.catalogue);
        if share(self.folder.path()).is_some_and(is_current) {
            return;
        }
        let refreshed = Owner::take(self, Duration::ZERO).and_then(|owner| {
            let seal = Seal::read(&owner.folder);
            owner.update(self, seal)
        });
        if let Err(why) = refreshed {
            (self.notify)(&format!("{why}; the index is left to whoever uses it next"));
        }
    }
}
