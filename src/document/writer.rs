//! From a [`Document`] to a file's bytes.

use std::io::{self, Write};
use std::path::Path;

use super::{Document, Reader};
use crate::dialect::Profile;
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
    profile: Option<String>,
}

impl Writer {
    /// A writer with the command line's defaults.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            form: Form::Mim,
            strict: false,
            profile: None,
        }
    }

    /// Chooses the form of STEP. The default is the MIM.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Chooses the dialect of RDF: `part2` (the default), `part8`, `pca`, `15926org`, `lis14`, or one
    /// from the reader's mappings. Writing fails on another name, and in a format that is no RDF.
    pub fn profile(mut self, name: impl Into<String>) -> Self {
        self.profile = Some(name.into());
        self
    }

    /// Fails if the profile is unknown or does not go with the format.
    pub(crate) fn check_profile(&self, reader: &Reader) -> Result<()> {
        let Some(name) = &self.profile else {
            return Ok(());
        };
        Profile::named(name, &*reader.rules()?)?;
        if self.format.syntax().is_none() {
            let format = self.format;
            return Err(Error::usage(format_args!(
                "a profile is a dialect of RDF, and the output is {format}"
            )));
        }
        Ok(())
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
        self.check_profile(&document.reader)?;
        let mut report = document.report.clone();
        let doing = format!("writing {}", self.format);
        if let Some(syntax) = self.format.syntax() {
            let triples = match &self.profile {
                Some(name) => document.triples_in(name, &mut report)?,
                None => document.triples(),
            };
            self.check(&report)?;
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
        let output = (self.profile.clone()).unwrap_or_else(|| self.format.to_string());
        Err(Error::rule(format_args!("{output} cannot hold:{lost}"))
            .in_file(&report.file)
            .with_help("without --strict the rest is written"))
    }
}
