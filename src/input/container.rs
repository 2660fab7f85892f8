//! Takes a file out of gzip or zip.

use std::fmt::Display;
use std::io::{Cursor, Read};

use flate2::bufread::GzDecoder;
use zip::ZipArchive;

use super::sniff::{HEAD, starts_as_part21};
use crate::{Error, Result};

const GZIP: &[u8] = b"\x1f\x8b";
const MAX_LAYERS: usize = 3;
/// Real files pack about tenfold. Tying the limit to the packed size stops a small bomb early.
const MAX_RATIO: u64 = 200;
const ALWAYS_ALLOWED: u64 = 256 << 20;
const MAX_SIZE: u64 = 4 << 30;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

#[derive(Debug)]
pub(crate) struct Unpacked {
    pub(crate) bytes: Vec<u8>,
    /// The innermost file name that a container records.
    pub(crate) inner_name: Option<String>,
}

/// Goes by the first bytes. An Office document, or what is no container, comes back unchanged.
pub(crate) fn unpack(bytes: Vec<u8>) -> Result<Unpacked> {
    let limit = (bytes.len() as u64 * MAX_RATIO).clamp(ALWAYS_ALLOWED, MAX_SIZE);
    unpack_within(bytes, limit)
}

pub(crate) fn unpack_within(bytes: Vec<u8>, limit: u64) -> Result<Unpacked> {
    let mut file = Unpacked {
        bytes,
        inner_name: None,
    };
    for _ in 0..=MAX_LAYERS {
        let inner = match file.bytes.as_slice() {
            [0x1f, 0x8b, ..] => Some(gunzip(&file.bytes, limit)?),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => unzip(&file.bytes, limit)?,
            _ => None,
        };
        let Some(inner) = inner else { return Ok(file) };
        file.bytes = inner.bytes;
        file.inner_name = inner.inner_name.or(file.inner_name);
    }
    Err(Error::input(format_args!(
        "the file is packed more than {MAX_LAYERS} times over"
    )))
}

fn gunzip(mut rest: &[u8], limit: u64) -> Result<Unpacked> {
    let mut bytes = Vec::new();
    let mut inner_name: Option<String> = None;
    while rest.starts_with(GZIP) {
        let mut member = GzDecoder::new(rest);
        read_within(&mut member, &mut bytes, limit, "gzip")?;
        let name = member.header().and_then(|header| header.filename());
        inner_name = inner_name.or(name.map(|name| String::from_utf8_lossy(name).into_owned()));
        rest = member.into_inner();
    }
    if rest.iter().any(|&byte| byte != 0) {
        return Err(damaged("gzip", "other data follows its end"));
    }
    Ok(Unpacked { bytes, inner_name })
}

/// `None` for an Office document, which is a zip only by construction.
fn unzip(packed: &[u8], limit: u64) -> Result<Option<Unpacked>> {
    let mut archive = ZipArchive::new(Cursor::new(packed)).map_err(|e| damaged("zip", e))?;
    let mut files: Vec<(usize, String)> = Vec::new();
    let mut is_office = false;
    for (index, name) in archive.file_names().enumerate() {
        let name = name.map_err(|e| damaged("zip", e))?.replace('\\', "/");
        is_office |= matches!(name.as_str(), "[Content_Types].xml" | "mimetype");
        let is_litter =
            |step: &str| matches!(step, "__MACOSX" | ".DS_Store") || step.starts_with("._");
        if !name.ends_with('/') && !name.split('/').any(is_litter) {
            files.push((index, name));
        }
    }
    if is_office {
        return check_size(&mut archive, &files, limit).map(|()| None);
    }
    let (index, name) = choose(&mut archive, files)?;
    let entry = archive.by_index(index).map_err(|e| unreadable(&name, e))?;
    if entry.size() > limit {
        return Err(too_large(limit));
    }
    let mut bytes = Vec::new();
    read_within(entry, &mut bytes, limit, "zip")?;
    Ok(Some(Unpacked {
        bytes,
        inner_name: Some(name),
    }))
}

/// A workbook's reader unpacks without a limit, and the sizes that an archive states may be false.
fn check_size(archive: &mut Archive<'_>, files: &[(usize, String)], limit: u64) -> Result<()> {
    let mut room = limit;
    for (index, name) in files {
        let entry = archive.by_index(*index).map_err(|e| unreadable(name, e))?;
        let size = std::io::copy(&mut entry.take(room + 1), &mut std::io::sink());
        room = (room.checked_sub(size.map_err(|e| unreadable(name, e))?))
            .ok_or_else(|| too_large(limit))?;
    }
    Ok(())
}

fn choose(archive: &mut Archive<'_>, mut files: Vec<(usize, String)>) -> Result<(usize, String)> {
    // Edition 3 of Part 21 gives the root file of an archive this name.
    let is_root = |(_, name): &(usize, String)| name.eq_ignore_ascii_case("ISO-10303.p21");
    if let Some(root) = files.iter().position(is_root) {
        return Ok(files.swap_remove(root));
    }
    if files.len() > 1 {
        let mut exchanges: Vec<(usize, String)> = Vec::new();
        for (index, name) in &files {
            let entry = archive.by_index(*index).map_err(|e| unreadable(name, e))?;
            let mut head = Vec::new();
            (entry.take(HEAD as u64).read_to_end(&mut head)).map_err(|e| unreadable(name, e))?;
            if starts_as_part21(&head) {
                exchanges.push((*index, name.clone()));
            }
        }
        if !exchanges.is_empty() {
            files = exchanges;
        }
    }
    match files.len() {
        0 => Err(Error::input("the zip archive holds no file")),
        1 => Ok(files.swap_remove(0)),
        count => {
            let shown = files.iter().take(20).map(|(_, name)| format!("{name:?}"));
            let names = shown.collect::<Vec<String>>().join(", ");
            let more = if count > 20 { ", ..." } else { "" };
            let message =
                format!("the zip archive holds {count} files to choose from: {names}{more}");
            Err(Error::input(message).with_help("unpack it, and name the file that you want"))
        }
    }
}

fn read_within(from: impl Read, to: &mut Vec<u8>, limit: u64, format: &str) -> Result<()> {
    let room = (limit + 1).saturating_sub(to.len() as u64);
    (from.take(room).read_to_end(to)).map_err(|e| damaged(format, e))?;
    if to.len() as u64 > limit {
        return Err(too_large(limit));
    }
    Ok(())
}

fn damaged(format: &str, cause: impl Display) -> Error {
    Error::input(format_args!(
        "the {format} file is damaged or cut short: {cause}"
    ))
}

fn unreadable(name: &str, cause: impl Display) -> Error {
    Error::input(format_args!(
        "cannot unpack {name:?} from the zip archive: {cause}"
    ))
}

fn too_large(limit: u64) -> Error {
    Error::input(format_args!(
        "the file unpacks to more than the limit of {} MiB",
        limit >> 20
    ))
    .with_help("if you trust the file, unpack it first")
}
