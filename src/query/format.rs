//! The formats in which an answer can be written.

use std::str::FromStr;

use crate::{Error, Result};

/// A way to write an [`Answer`](super::Answer).
///
/// The first six fit every answer: a graph has the columns `subject`, `predicate` and `object`.
/// The RDF syntaxes fit only a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// `table`: aligned columns with short IRIs, for people.
    Table,
    /// `csv`: SPARQL 1.1 Query Results CSV.
    Csv,
    /// `spreadsheet`: CSV with a byte order mark, and with `'` before text that would be a formula.
    Spreadsheet,
    /// `tsv`: SPARQL 1.1 Query Results TSV.
    Tsv,
    /// `json`: SPARQL 1.1 Query Results JSON.
    Json,
    /// `xml`: SPARQL Query Results XML.
    Xml,
    /// `turtle` or `ttl`.
    Turtle,
    /// `ntriples` or `nt`.
    NTriples,
    /// `nquads` or `nq`.
    NQuads,
    /// `rdfxml` or `rdf`.
    RdfXml,
    /// `jsonld`.
    JsonLd,
}

impl FromStr for ResultFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(
            match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
                "table" => Self::Table,
                "csv" => Self::Csv,
                "spreadsheet" => Self::Spreadsheet,
                "tsv" => Self::Tsv,
                "json" => Self::Json,
                "xml" => Self::Xml,
                "turtle" | "ttl" => Self::Turtle,
                "ntriples" | "nt" => Self::NTriples,
                "nquads" | "nq" => Self::NQuads,
                "rdfxml" | "rdf" => Self::RdfXml,
                "jsonld" => Self::JsonLd,
                _ => {
                    return Err(Error::usage(format_args!("there is no result format {name:?}")).with_help(
                    "use table, csv, spreadsheet, tsv, json or xml; for a graph also turtle, ntriples, nquads, rdfxml or jsonld",
                ));
                }
            },
        )
    }
}
