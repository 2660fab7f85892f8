//! The file formats, by name and by extension.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::rdf::Syntax;
use crate::{Error, Result};

/// A format that can be read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `step`: ISO 10303-21.
    Step,
    /// `json`: the model itself.
    Json,
    /// `turtle`.
    Turtle,
    /// `ntriples`.
    NTriples,
    /// `nquads`, with the source as the graph.
    NQuads,
    /// `rdfxml`.
    RdfXml,
    /// `jsonld`.
    JsonLd,
}

/// Each format's title, and its names, which are also extensions.
const NAMES: [(Format, &str, &[&str]); 7] = [
    (Format::Step, "STEP", &["step", "stp", "p21"]),
    (Format::Json, "JSON", &["json"]),
    (Format::Turtle, "Turtle", &["turtle", "ttl", "trig"]),
    (Format::NTriples, "N-Triples", &["ntriples", "nt"]),
    (Format::NQuads, "N-Quads", &["nquads", "nq"]),
    (Format::RdfXml, "RDF/XML", &["rdfxml", "rdf", "owl", "xml"]),
    (Format::JsonLd, "JSON-LD", &["jsonld"]),
];

impl Format {
    /// The format that a file's extension stands for, in any case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    pub(crate) fn syntax(self) -> Option<Syntax> {
        match self {
            Self::Step | Self::Json => None,
            Self::Turtle => Some(Syntax::Turtle),
            Self::NTriples => Some(Syntax::NTriples),
            Self::NQuads => Some(Syntax::NQuads),
            Self::RdfXml => Some(Syntax::RdfXml),
            Self::JsonLd => Some(Syntax::JsonLd),
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let plain = name.to_ascii_lowercase().replace(['-', '/'], "");
        let found = NAMES
            .iter()
            .find(|(_, _, names)| names.contains(&plain.as_str()));
        found.map(|(format, ..)| *format).ok_or_else(|| {
            let known = NAMES.map(|(_, _, names)| names[0]).join(", ");
            Error::usage(format_args!(
                "there is no format {name:?}; the formats are {known}"
            ))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            NAMES
                .iter()
                .find(|(format, ..)| format == self)
                .map_or("", |(_, title, _)| title),
        )
    }
}
