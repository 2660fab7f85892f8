//! From a [`Document`] to a file's bytes.

use std::io::Write;
use std::path::Path;

use super::Document;
use crate::output::write_whole;
use crate::report::Report;
use crate::{Error, Format, Result, rdf};

/// Writes documents in one format.
#[derive(Clone, Debug)]
#[must_use]
pub struct Writer {
    format: Format,
}

impl Writer {
    /// A writer with the command line's defaults.
    pub fn new(format: Format) -> Self {
        Self { format }
    }

    /// Writes to `out`, which needs no buffer. The report covers both the reading and the writing.
    pub fn write(&self, document: &Document, mut out: impl Write) -> Result<Report> {
        self.write_dyn(document, &mut out)
    }

    /// Writes a file, which appears whole or not at all; `-` is standard output.
    pub fn write_file(&self, document: &Document, path: impl AsRef<Path>) -> Result<Report> {
        write_whole(path.as_ref(), |out| self.write_dyn(document, out))
    }

    fn write_dyn(&self, document: &Document, out: &mut dyn Write) -> Result<Report> {
        let syntax = self
            .format
            .syntax()
            .ok_or_else(|| Error::usage("only RDF can be written"))?;
        let triples = document.triples();
        let step = document
            .progress()
            .step(format!("writing {}", self.format), triples.pieces());
        let count = rdf::write(&*triples, syntax, &document.namespace, out, &|done| {
            step.advance(done)
        })?;
        Ok(Report {
            triples: Some(count),
            ..document.report.clone()
        })
    }
}
