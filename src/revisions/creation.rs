//! The writer's lock for an import, which may be the one that makes the store.
//!
//! A folder becomes a store when its first catalogue is renamed into place. Until then a mark says
//! that its revision files are those of a first import, and not of a store that lost its catalogue.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::disk::{self, cannot, sync_folder};
use super::folder::{CATALOGUE, DRAFT, LOCK, REVISIONS};
use crate::{Error, Result};

const MARK: &str = "stepbridge.new";

/// The right to write. If there is still no store when it ends, what was made for one is deleted.
pub(super) struct Writing {
    path: PathBuf,
    /// The folders that did not exist, innermost first.
    made: Vec<PathBuf>,
    pub(super) is_first: bool,
    _lock: File,
}

impl Writing {
    /// Waits for any other writer.
    pub(super) fn begin(path: &Path) -> Result<Self> {
        let missing = |it: &&Path| !it.as_os_str().is_empty() && !it.exists();
        let made: Vec<PathBuf> =
            (path.ancestors().take_while(missing).map(PathBuf::from)).collect();
        let lock = loop {
            check_place(path)?;
            fs::create_dir_all(path).map_err(cannot("create", path))?;
            match disk::lock(&path.join(LOCK)) {
                // Another first import has failed, and taken the folder away.
                Err(_) if !path.exists() => {}
                Err(error) => {
                    remove_folders(&made);
                    return Err(error);
                }
                Ok(lock) => break lock,
            }
        };
        let writing = Self {
            path: path.into(),
            made,
            is_first: is_missing(&path.join(CATALOGUE)),
            _lock: lock,
        };
        if writing.is_first {
            check_place(path)?;
            File::create(path.join(MARK)).map_err(cannot("write in", path))?;
            sync_folder(path)?;
        }
        Ok(writing)
    }
}

impl Drop for Writing {
    // Whatever cannot be deleted does no harm: the next import takes the folder as it is.
    fn drop(&mut self) {
        let path = &self.path;
        if !is_missing(&path.join(CATALOGUE)) {
            _ = fs::remove_file(path.join(MARK));
            for folder in &self.made {
                // The parent may be one that we can enter and not read.
                _ = sync_folder(&folder.join(".."));
            }
        } else if self.is_first {
            if path.join(MARK).exists() {
                _ = fs::remove_dir_all(path.join(REVISIONS));
            }
            for name in [DRAFT, MARK, LOCK] {
                _ = fs::remove_file(path.join(name));
            }
            remove_folders(&self.made);
        }
    }
}

fn is_missing(path: &Path) -> bool {
    matches!(path.try_exists(), Ok(false))
}

/// Only empty ones go.
fn remove_folders(folders: &[PathBuf]) {
    folders.iter().for_each(|folder| _ = fs::remove_dir(folder));
}

/// Refuses a place that is no store and cannot become one.
pub(super) fn check_place(path: &Path) -> Result<()> {
    if path.as_os_str().is_empty() {
        return Err(Error::usage("the store's path is empty"));
    }
    // Another process may be making the store or giving that up, so a refusal is looked at twice.
    if is_vacant(path)? || path.join(CATALOGUE).exists() || is_vacant(path)? {
        return Ok(());
    }
    let path = path.display();
    Err(
        Error::usage(format!("{path} is not a store, and is not empty"))
            .with_help("name a new or empty folder for the store"),
    )
}

/// Whether there is nothing at `path`, or a folder with no more than an unfinished creation left.
fn is_vacant(path: &Path) -> Result<bool> {
    let entries = match fs::read_dir(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(true),
        Err(cause) if cause.kind() == ErrorKind::NotADirectory => return Ok(false),
        entries => entries.map_err(cannot("read", path))?,
    };
    for entry in entries {
        let name = entry.map_err(cannot("read", path))?.file_name();
        // The last is on every freshly mounted ext4 volume.
        let is_ours = [LOCK, DRAFT, MARK, "lost+found"]
            .iter()
            .any(|it| name == *it)
            || name == REVISIONS && path.join(MARK).exists();
        if !is_ours {
            return Ok(false);
        }
    }
    Ok(true)
}
