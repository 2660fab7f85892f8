//! Files that appear whole or not at all, and stay after a power cut.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// For `map_err`: "cannot `verb` `path`".
pub(crate) fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::io(format_args!("{verb} {}", path.display()), cause)
}

/// A file under a temporary name. It is deleted unless it is renamed.
pub(crate) struct Draft {
    path: PathBuf,
    file: File,
    is_renamed: bool,
}

impl Draft {
    /// The caller holds the store's lock, so the name is its own.
    pub(crate) fn create(path: PathBuf) -> Result<Self> {
        let file = File::create(&path).map_err(cannot("create", &path))?;
        Ok(Self {
            path,
            file,
            is_renamed: false,
        })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        (self.file.write_all(bytes)).map_err(cannot("write", &self.path))
    }

    /// The new name is durable only after [`sync_folder`].
    pub(crate) fn rename(mut self, to: &Path) -> Result<()> {
        self.file.sync_all().map_err(cannot("write", &self.path))?;
        fs::rename(&self.path, to).map_err(cannot("write", to))?;
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_renamed {
            // The next writer deletes it if this fails.
            let _ = fs::remove_file(&self.path);
        }
    }
}

pub(crate) fn sync_folder(path: &Path) -> Result<()> {
    // Windows cannot open a folder as a file.
    if cfg!(unix) {
        (File::open(path).and_then(|folder| folder.sync_all())).map_err(cannot("sync", path))?;
    }
    Ok(())
}

/// Waits for the lock, which lasts until the file is closed or the process dies.
pub(super) fn lock(path: &Path) -> Result<File> {
    loop {
        let file = open_lock(path).map_err(cannot("lock", path))?;
        file.lock().map_err(cannot("lock", path))?;
        // A first import that fails deletes the file, and a lock on that keeps nobody out.
        if !is_deleted(&file).map_err(cannot("lock", path))? {
            return Ok(file);
        }
    }
}

pub(crate) fn open_lock(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    (options.read(true).write(true).create(true).truncate(false)).open(path)
}

#[cfg(unix)]
fn is_deleted(file: &File) -> io::Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) == 0)
}

/// Elsewhere the standard library cannot tell.
#[cfg(not(unix))]
fn is_deleted(_: &File) -> io::Result<bool> {
    Ok(false)
}

/// A hash as files and catalogues give it.
pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
