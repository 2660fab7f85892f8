//! Taking things out of a store, and copying it.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::disk::{self, Draft, cannot, sync_folder};
use super::folder::{DRAFT, LOCK, REVISIONS};
use super::{Catalogue, Folder, revision_file};
use crate::{Error, Result};

/// What a prune or a removal deleted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Freed {
    pub(crate) revisions: usize,
    pub(crate) bytes: u64,
}

impl Folder {
    /// Deletes a source with all its revisions.
    pub(crate) fn remove(&self, source: &str) -> Result<Freed> {
        self.shrink(|catalogue| {
            catalogue.revision(source, None)?;
            Ok((catalogue.sources.remove(source)).map_or(0, |it| it.revisions.len()))
        })
    }

    /// Deletes all but the newest revisions of one source or of each.
    pub(crate) fn prune(&self, keep: NonZeroUsize, only: Option<&str>) -> Result<Freed> {
        self.shrink(|catalogue| {
            only.map(|name| catalogue.revision(name, None))
                .transpose()?;
            let chosen = (catalogue.sources.iter_mut())
                .filter(|(name, _)| only.is_none_or(|only| only == *name));
            let counts = chosen.map(|(_, source)| {
                let old = source.revisions.len().saturating_sub(keep.get());
                source.revisions.drain(..old).count()
            });
            Ok(counts.sum())
        })
    }

    /// `cut` takes revisions out of the catalogue, and says how many.
    fn shrink(&self, cut: impl FnOnce(&mut Catalogue) -> Result<usize>) -> Result<Freed> {
        let _lock = disk::lock(&self.path().join(LOCK))?;
        let before = self.catalogue()?;
        let mut catalogue = before.clone();
        let revisions = cut(&mut catalogue)?;
        // First what crashes left, as a full disk has no room for the new catalogue.
        let mut bytes = self.sweep(&before)?;
        if revisions > 0 {
            catalogue.generation += 1;
            self.publish(&catalogue)?;
            bytes += self.sweep(&catalogue)?;
        }
        Ok(Freed { revisions, bytes })
    }

    /// Deletes the draft and the revision files that the catalogue does not name.
    fn sweep(&self, catalogue: &Catalogue) -> Result<u64> {
        // After a power cut the catalogue must not be one that names what is deleted here.
        sync_folder(self.path())?;
        let named: BTreeSet<PathBuf> = (catalogue.revisions())
            .map(|revision| self.file(&revision.stored_hash))
            .collect();
        let folder = self.path().join(REVISIONS);
        let mut unused: Vec<PathBuf> = vec![self.path().join(DRAFT)];
        if folder.exists() {
            for entry in fs::read_dir(&folder).map_err(cannot("read", &folder))? {
                let path = entry.map_err(cannot("read", &folder))?.path();
                if Self::is_revision_file(&path) && !named.contains(&path) {
                    unused.push(path);
                }
            }
        }
        let mut bytes: u64 = 0;
        for path in unused {
            if let Ok(metadata) = fs::metadata(&path) {
                fs::remove_file(&path).map_err(cannot("delete", &path))?;
                bytes += metadata.len();
            }
        }
        Ok(bytes)
    }

    /// Copies the store as it is at one moment, checking each file. Writers do not have to wait.
    pub(crate) fn backup(&self, target: &Path) -> Result<Catalogue> {
        let is_free = match fs::read_dir(target) {
            Ok(mut entries) => entries.next().is_none(),
            Err(cause) if cause.kind() == ErrorKind::NotFound => true,
            Err(cause) if cause.kind() == ErrorKind::NotADirectory => false,
            Err(cause) => return Err(cannot("read", target)(cause)),
        };
        if !is_free {
            return Err(Error::usage(format!("{} exists already", target.display()))
                .with_help("name a new or empty folder for the backup"));
        }
        // A rename would not follow a link.
        let place = (fs::canonicalize(target).or_else(|_| std::path::absolute(target)))
            .map_err(cannot("create", target))?;
        let parent = place.parent().unwrap_or(&place);
        let mut draft = (tempfile::Builder::new()
            .prefix(".stepbridge-")
            .tempdir_in(parent))
        .map_err(|cause| cannot("create", target)(cause.kind().into()))?;
        let copy = Self::at(draft.path());
        let revisions = draft.path().join(REVISIONS);
        fs::create_dir(&revisions).map_err(cannot("create", &revisions))?;
        let catalogue = self.reading(|catalogue| {
            // A second try keeps what the first has copied.
            for revision in catalogue.revisions() {
                let hash = &revision.stored_hash;
                if !copy.file(hash).exists() {
                    let mut file = Draft::create(draft.path().join(DRAFT))?;
                    file.write(&revision_file::bytes(&self.file(hash), revision)?)?;
                    file.rename(&copy.file(hash))?;
                }
            }
            Ok(catalogue.clone())
        })?;
        copy.publish(&catalogue)?;
        copy.sweep(&catalogue)?;
        sync_folder(&revisions)?;
        fs::rename(draft.path(), &place).map_err(cannot("create", target))?;
        draft.disable_cleanup(true);
        // The parent may be one that we can enter and not read.
        _ = sync_folder(parent);
        Ok(catalogue)
    }
}
