//! A revision file: sorted N-Triples in Zstandard frames of whole lines, each with a checksum.
//!
//! Frames are compressed and read on all cores. A skippable frame comes first, with JSON about the
//! graph, so `zstd -d` gives the N-Triples alone.

use std::fs;
use std::io;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zstd::zstd_safe::{find_frame_compressed_size, get_frame_content_size};

use super::Revision;
use super::disk::{Draft, cannot, hex};
use crate::rdf::{Triples, in_order, sorted};
use crate::{Error, Result};

const SKIPPABLE_MAGIC: [u8; 4] = 0x184D_2A50_u32.to_le_bytes();
const LEVEL: i32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    prefixes: Vec<(String, String)>,
}

/// What the catalogue records of a file. See [`Revision`].
pub(super) struct Written {
    pub(super) triples: u64,
    pub(super) triples_hash: String,
    pub(super) stored_hash: String,
}

pub(super) fn write(triples: &dyn Triples, out: &mut Draft) -> Result<Written> {
    let sorted = sorted(triples)?;
    let prefixes = sorted.prefixes();
    let json = serde_json::to_vec(&Header { prefixes }).map_err(Error::failed)?;
    let length = u32::try_from(json.len()).map_err(Error::failed)?;
    let header = [&SKIPPABLE_MAGIC[..], &length.to_le_bytes(), &json].concat();
    out.write(&header)?;
    let (mut plain, mut stored) = (Sha256::new(), Sha256::new_with_prefix(&header));
    let mut count: u64 = 0;
    in_order(
        sorted.pieces(),
        |index, (text, frame): &mut (String, Vec<u8>)| {
            text.clear();
            sorted.piece(index, text);
            *frame = compress(text).map_err(|cause| Error::io("compress a revision", cause))?;
            Ok(())
        },
        |(text, frame)| {
            count += count_lines(text);
            plain.update(&*text);
            stored.update(&*frame);
            out.write(frame)
        },
    )?;
    Ok(Written {
        triples: count,
        triples_hash: hex(&plain.finalize()),
        stored_hash: hex(&stored.finalize()),
    })
}

/// A file's bytes, if they have the hash that the catalogue gives.
pub(super) fn bytes(path: &Path, revision: &Revision) -> Result<Vec<u8>> {
    let why = match fs::read(path) {
        Ok(bytes) if hex(&Sha256::digest(&bytes)) == revision.stored_hash => return Ok(bytes),
        Ok(_) => "its file does not have the hash in the catalogue",
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => "its file is missing",
        Err(cause) => return Err(cannot("read", path)(cause)),
    };
    Err(damaged(path, revision, why))
}

fn damaged(path: &Path, revision: &Revision, why: &str) -> Error {
    let Revision { number, graph, .. } = revision;
    Error::failed(format!("revision {number} of <{graph}> is damaged: {why}"))
        .in_file(path.display())
        .with_help("restore this file from a backup, or import the source again")
}

/// A checked file, held in memory and still compressed. What happens on disk no longer matters.
pub(super) struct RevisionFile {
    bytes: Vec<u8>,
    frames: Vec<Range<usize>>,
    header: Header,
}

impl RevisionFile {
    /// For a revision that was once read whole: bytes with the same hash unpack again.
    pub(super) fn read_again(path: &Path, revision: &Revision) -> Result<Self> {
        Self::split(bytes(path, revision)?)
            .ok_or_else(|| damaged(path, revision, "its frames cannot be found"))
    }

    pub(super) fn read(path: &Path, revision: &Revision) -> Result<Self> {
        let damaged = |why: &str| damaged(path, revision, why);
        let file = Self::read_again(path, revision)?;
        // A piece cannot fail later, so each is unpacked once now.
        let count: Option<u64> = (file.frames.par_iter())
            .map(|frame| Some(count_lines(&decompress(&file.bytes[frame.clone()])?)))
            .sum();
        match count {
            Some(count) if count == revision.triples => Ok(file),
            Some(_) => Err(damaged("the catalogue gives another number of triples")),
            None => Err(damaged("its file cannot be unpacked")),
        }
    }

    fn split(bytes: Vec<u8>) -> Option<Self> {
        let (length, rest) = bytes.strip_prefix(&SKIPPABLE_MAGIC)?.split_first_chunk()?;
        let (json, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        let header = serde_json::from_slice(json).ok()?;
        let mut frames = Vec::new();
        let mut start = bytes.len() - rest.len();
        while start < bytes.len() {
            let end = start + find_frame_compressed_size(&bytes[start..]).ok()?;
            frames.push(start..end);
            start = end;
        }
        Some(Self {
            bytes,
            frames,
            header,
        })
    }
}

impl Triples for RevisionFile {
    fn pieces(&self) -> usize {
        self.frames.len()
    }

    fn piece(&self, index: usize, out: &mut String) {
        let text = decompress(&self.bytes[self.frames[index].clone()]);
        out.push_str(&text.expect("these bytes were unpacked when the file was read"));
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        self.header.prefixes.clone()
    }
}

fn compress(text: &str) -> io::Result<Vec<u8>> {
    let mut compressor = zstd::bulk::Compressor::new(LEVEL)?;
    compressor.include_checksum(true)?;
    compressor.compress(text.as_bytes())
}

fn decompress(frame: &[u8]) -> Option<String> {
    let size = usize::try_from(get_frame_content_size(frame).ok()??).ok()?;
    let mut bytes: Vec<u8> = Vec::new();
    bytes.try_reserve_exact(size).ok()?;
    let mut decompressor = zstd::bulk::Decompressor::new().ok()?;
    decompressor.decompress_to_buffer(frame, &mut bytes).ok()?;
    String::from_utf8(bytes)
        .ok()
        .filter(|text| text.ends_with('\n'))
}

fn count_lines(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}
