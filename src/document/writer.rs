//! From a [`Document`] to a file's bytes.

use std::io::{self, Write};
use std::path::Path;

use super::Document;
use crate::model::json;
use crate::output::write_whole;
use crate::report::Report;
use crate::step::Fitted;
use crate::{Error, Form, Format, Result, rdf};

/// Writes documents in one format.
#[derive(Clone, Debug)]
#[must_use]
pub struct Writer {
    format: Format,
    form: Form,
    strict: bool,
}

impl Writer {
    /// A writer with the command line's defaults.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            form: Form::Mim,
            strict: false,
        }
    }

    /// Chooses the form of STEP. The default is the MIM.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Makes it an error of kind [`Rule`](crate::ErrorKind::Rule), before anything is written,
    /// if the format cannot hold all of a document.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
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
        let mut report = document.report.clone();
        let doing = format!("writing {}", self.format);
        if let Some(syntax) = self.format.syntax() {
            let triples = document.triples();
            let step = document.progress().step(doing, triples.pieces());
            report.triples = Some(rdf::write(
                &*triples,
                syntax,
                &document.namespace,
                out,
                &|done| step.advance(done),
            )?);
            return Ok(report);
        }
        let _step = document.progress().step(doing, 0);
        let model = document.model(&mut report)?;
        if self.format == Format::Json {
            self.check(&report)?;
            return json::write(&model, out).map(|()| report);
        }
        let fitted = Fitted::new(model, self.form, &mut report)?;
        if self.strict {
            // Some losses show only in the writing, and nothing may have been written by then.
            let mut trial = report.clone();
            fitted.write(&mut io::sink(), &mut trial)?;
            self.check(&trial)?;
        }
        fitted.write(out, &mut report).map(|()| report)
    }

    fn check(&self, report: &Report) -> Result<()> {
        if !self.strict || report.lost.is_empty() {
            return Ok(());
        }
        let lost: String = report
            .lost()
            .map(|(what, count)| format!("\n  {count} {what}"))
            .collect();
        Err(
            Error::rule(format_args!("{} cannot hold:{lost}", self.format))
                .in_file(&report.file)
                .with_help("without --strict the rest is written"),
        )
    }
}
