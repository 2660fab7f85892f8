//! The record that an index on disk is whole, and of what it holds.
//!
//! It is deleted before the index changes and written after, so an index without one is rebuilt.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::query::Parts;
use crate::rdf::{Triples, ontology};
use crate::revisions::Catalogue;
use crate::revisions::disk::{Draft, cannot, hex, sync_folder};
use crate::{Error, Result};

const SEAL: &str = "stepbridge.seal";
const DRAFT: &str = "stepbridge.draft";
/// The last bytes of a RocksDB table. One without them is still being written.
const TABLE_MAGIC: [u8; 8] = 0x88e2_41b7_85f4_cff7_u64.to_le_bytes();

#[derive(Serialize, Deserialize)]
pub(super) struct Seal {
    maker: String,
    pub(super) catalogue: Catalogue,
    pub(super) parts: Parts,
    files: Files,
}

/// RocksDB finds a bad block only when a query reads it, and takes a cut manifest for an older
/// state. This finds both without reading the tables.
#[derive(Serialize, Deserialize)]
struct Files {
    manifest_length: usize,
    manifest_hash: String,
    /// The length and time of each table. They never change.
    tables: BTreeMap<String, (u64, SystemTime)>,
}

impl Seal {
    /// The seal of the index in `folder`, if this program made it and the files are as it says.
    pub(super) fn read(folder: &Path) -> Option<Self> {
        let text = fs::read_to_string(folder.join(SEAL)).ok()?;
        let (_, json) = text
            .split_once('\n')
            .filter(|(sum, json)| *sum == hash(json))?;
        let seal: Self = serde_json::from_str(json).ok()?;
        (seal.maker == maker() && seal.files.are_in(folder).ok()?).then_some(seal)
    }

    pub(super) fn write(folder: &Path, catalogue: &Catalogue, parts: Parts) -> Result<()> {
        let seal = Self {
            maker: maker(),
            catalogue: catalogue.clone(),
            parts,
            files: Files::list(folder).map_err(cannot("read", folder))?,
        };
        let json = serde_json::to_string(&seal).map_err(Error::failed)?;
        let mut draft = Draft::create(folder.join(DRAFT))?;
        draft.write(format!("{}\n{json}", hash(&json)).as_bytes())?;
        draft.rename(&folder.join(SEAL))
    }

    pub(super) fn delete(folder: &Path) -> Result<()> {
        let path = folder.join(SEAL);
        match fs::remove_file(&path) {
            Ok(()) => sync_folder(folder),
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(())
            }
            Err(cause) => Err(cannot("delete", &path)(cause)),
        }
    }
}

impl Files {
    fn list(folder: &Path) -> io::Result<Self> {
        let manifest = manifest(folder)?;
        let mut tables = BTreeMap::new();
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".sst")
                && let Ok(table) = finished_table(&folder.join(&name))
            {
                tables.insert(name, table);
            }
        }
        Ok(Self {
            manifest_length: manifest.len(),
            manifest_hash: hash(manifest),
            tables,
        })
    }

    fn are_in(&self, folder: &Path) -> io::Result<bool> {
        let manifest = manifest(folder)?;
        // A server goes on compacting after it seals: the manifest grows, and tables go.
        let has_grown = manifest.len() > self.manifest_length;
        let is_kept = |(name, table): (&String, _)| match finished_table(&folder.join(name)) {
            Ok(found) => &found == table,
            Err(cause) => has_grown && cause.kind() == ErrorKind::NotFound,
        };
        let sealed = manifest.get(..self.manifest_length);
        Ok(sealed.is_some_and(|it| hash(it) == self.manifest_hash)
            && self.tables.iter().all(is_kept))
    }
}

fn manifest(folder: &Path) -> io::Result<Vec<u8>> {
    let name = fs::read_to_string(folder.join("CURRENT"))?;
    let name = Path::new(name.trim_end()).file_name();
    fs::read(folder.join(name.ok_or(ErrorKind::InvalidData)?))
}

fn finished_table(path: &Path) -> io::Result<(u64, SystemTime)> {
    let (mut file, mut end) = (File::open(path)?, [0; 8]);
    file.seek(SeekFrom::End(-8))?;
    file.read_exact(&mut end)?;
    if end != TABLE_MAGIC {
        return Err(ErrorKind::InvalidData.into());
    }
    let metadata = file.metadata()?;
    Ok((metadata.len(), metadata.modified()?))
}

/// What else decides an index's content, beside the catalogue.
fn maker() -> String {
    let mut text = String::new();
    (0..ontology().pieces()).for_each(|index| ontology().piece(index, &mut text));
    format!("{} {}", env!("CARGO_PKG_VERSION"), hash(text))
}

fn hash(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}
