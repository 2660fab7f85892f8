//! The catalogue: which sources a store has, and their revisions.

use std::collections::BTreeMap;

use oxigraph::model::NamedNodeRef;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The name of the graph that describes the catalogue in a store's dataset.
pub(crate) const CATALOGUE_GRAPH: &str = "urn:stepbridge:catalogue";

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
const FORMAT: &str = "stepbridge-store";
const VERSION: u64 = 1;

/// The state of a store at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Catalogue {
    #[serde(flatten)]
    header: Header,
    /// Grows with each change, so that what was built from an older state can tell.
    pub(crate) generation: u64,
    pub(crate) sources: BTreeMap<String, Source>,
}

/// What every version of the format begins with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    /// Oldest first, and never empty. The numbers ascend, and may have gaps.
    pub(crate) revisions: Vec<Revision>,
}

/// One import of one source.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Revision {
    /// Counts from 1 within its source.
    pub(crate) number: u64,
    /// When it was imported: RFC 3339, in UTC, which is also an `xsd:dateTime`.
    pub(crate) time: String,
    /// The IRI of the named graph.
    pub(crate) graph: String,
    /// The name of the imported file.
    pub(crate) file_name: String,
    /// The hash of the imported file.
    pub(crate) file_hash: String,
    pub(crate) triples: u64,
    /// The SHA-256 of the sorted N-Triples: equal for equal graphs, however they were compressed.
    pub(crate) triples_hash: String,
    /// The SHA-256 of the revision file, which is also its name.
    pub(crate) stored_hash: String,
    pub(crate) report: serde_json::Value,
}

impl Source {
    pub(crate) fn current(&self) -> &Revision {
        (self.revisions.last()).expect("a catalogue with an empty source is refused")
    }
}

impl Catalogue {
    pub(super) fn new() -> Self {
        Self {
            header: Header {
                format: FORMAT.to_owned(),
                version: VERSION,
            },
            generation: 0,
            sources: BTreeMap::new(),
        }
    }

    /// Each source's name and current revision, by name.
    pub(crate) fn current(&self) -> impl Iterator<Item = (&str, &Revision)> {
        (self.sources.iter()).map(|(name, source)| (name.as_str(), source.current()))
    }

    /// All revisions of all sources.
    pub(crate) fn revisions(&self) -> impl Iterator<Item = &Revision> {
        self.sources.values().flat_map(|source| &source.revisions)
    }

    /// A source's revision of this number, or its current one.
    pub(crate) fn revision(&self, name: &str, number: Option<u64>) -> Result<&Revision> {
        let source = self.sources.get(name).ok_or_else(|| {
            Error::usage(format!("the store has no source {name:?}"))
                .with_help("`stepbridge sources` lists those that it has")
        })?;
        let Some(number) = number else {
            return Ok(source.current());
        };
        source
            .revisions
            .iter()
            .find(|revision| revision.number == number)
            .ok_or_else(|| {
                let kept: Vec<String> = source
                    .revisions
                    .iter()
                    .map(|revision| revision.number.to_string())
                    .collect();
                Error::usage(format!(
                    "the source {name:?} has no revision {number}; it has {}",
                    kept.join(", ")
                ))
            })
    }

    pub(super) fn from_json(json: &[u8]) -> Result<Self> {
        let damaged = |why: &dyn std::fmt::Display| {
            Error::failed(format!(
                "this is not a store's catalogue, or is damaged: {why}"
            ))
        };
        // The header is read alone, as the rest of a newer format may look like anything.
        let Header { format, version } = serde_json::from_slice(json).map_err(|e| damaged(&e))?;
        if format != FORMAT || version == 0 {
            return Err(damaged(&format_args!(
                "it says {format:?}, version {version}"
            )));
        }
        if version > VERSION {
            return Err(Error::failed(format!(
                "the store has format version {version}, and this program knows only up to {VERSION}"
            ))
            .with_help("use a newer release of stepbridge"));
        }
        let catalogue: Self = serde_json::from_slice(json).map_err(|e| damaged(&e))?;
        for (name, Source { revisions }) in &catalogue.sources {
            let is_sound = !revisions.is_empty()
                && revisions.is_sorted_by(|a, b| a.number < b.number)
                && (revisions.iter())
                    .all(|it| is_sha256(&it.stored_hash) && NamedNodeRef::new(&it.graph).is_ok());
            if !is_sound {
                return Err(damaged(&format_args!(
                    "the revisions of {name:?} are not valid"
                )));
            }
        }
        Ok(catalogue)
    }

    pub(super) fn to_json(&self) -> Result<Vec<u8>> {
        let mut json = serde_json::to_vec(self).map_err(Error::failed)?;
        json.push(b'\n');
        Ok(json)
    }
}

/// A revision's node in the catalogue's graph.
pub(crate) fn revision_iri(source: &str, number: u64) -> String {
    let source = utf8_percent_encode(source, RESERVED);
    format!("{CATALOGUE_GRAPH}/{source}/{number}")
}

/// The hash becomes a file's name, so it must be nothing else.
pub(super) fn is_sha256(hash: &str) -> bool {
    hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
}
