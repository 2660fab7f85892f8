//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Result};

/// Gives `write` a file beside `path` and renames that once it is complete. `-` is standard output.
pub(crate) fn write_whole<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    if path == Path::new("-") {
        return write(&mut io::stdout().lock());
    }
    let failed = |cause| Error::io(format_args!("write {}", path.display()), cause);
    // A rename would put a plain file in place of a link, a device or a pipe.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return write(&mut File::create(path).map_err(failed)?);
    }
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::metadata(folder).map_err(failed)?;
    let mut draft = (tempfile::Builder::new().prefix(".stepbridge-"))
        .make_in(folder, |path| File::create_new(path))
        .map_err(|cause| failed(cause.kind().into()))?;
    if let Some(metadata) = existing {
        draft
            .as_file()
            .set_permissions(metadata.permissions())
            .map_err(failed)?;
    }
    let done = write(draft.as_file_mut())?;
    draft
        .persist(&target)
        .map_err(|cause| failed(cause.error))?;
    Ok(done)
}
