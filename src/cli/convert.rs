//! `convert` and `export`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::{Reading, open_store, write_json};
use crate::{Document, Error, Form, Format, Reader, Result, Writer};

/// Convert STEP, ISO 15926 RDF, a tag register or a DEXPI P&ID to STEP, RDF or JSON
#[derive(Args)]
#[command(after_help = "Examples:
  stepbridge convert plant.stp -o plant.ttl
  stepbridge convert plant.stp -o templates.ttl --profile pca
  stepbridge convert plant.ttl -o handover.stp --strict
  stepbridge convert plant.stp -o plant-arm.stp --form arm
  stepbridge convert plant.stpZ -o - --to ntriples --source unit-7 | head")]
pub(super) struct Convert {
    /// The file to read; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: Reading,
}

/// How a document is written.
#[derive(Args)]
pub(super) struct Writing {
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// step, json, turtle, ntriples, nquads, rdfxml or jsonld [default: by the extension; turtle for -]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// The form of a STEP file: mim, which CAD tools exchange, or arm, which PLCS tools do [default: mim]
    #[arg(long)]
    form: Option<Form>,
    /// The dialect of RDF: part2; the templates of part8 (or templates), pca or 15926org; lis14 (or ido) [default: part2]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Also write the closing count to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let input = self
            .input
            .canonicalize()
            .ok()
            .filter(|input| input.is_file());
        let mut outputs = self.writing.report.iter().chain([&self.writing.output]);
        if input.is_some() && outputs.any(|output| output.canonicalize().ok() == input) {
            let error = Error::usage("writing over the input would lose all that is not mapped");
            return Err(error
                .in_file(self.input.display())
                .with_help("name another file"));
        }
        let reader = self.reading.reader()?;
        let writer = self.writing.writer(&reader)?;
        self.writing.write(&writer, reader.read(&self.input)?)
    }
}

/// Write one source of a store to a file
#[derive(Args)]
#[command(mut_arg("source", |arg| arg.required(true).help("The source to write").help_heading(None)))]
#[command(mut_arg("base", |arg| arg.hide(true)), mut_arg("encoding", |arg| arg.hide(true)), mut_arg("class_containment", |arg| arg.hide(true)))]
#[command(after_help = "Example:
  stepbridge export --store site --source design --revision 2 -o design.stp")]
pub(super) struct Export {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// An earlier revision [default: the current one]
    #[arg(long, value_name = "N")]
    revision: Option<u64>,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: Reading,
}

impl Export {
    pub(super) fn run(self) -> Result<()> {
        let reader = self.reading.reader()?;
        let writer = self.writing.writer(&reader)?;
        let source = self.reading.source.as_deref().unwrap_or_default();
        self.writing.write(
            &writer,
            open_store(&self.store)?.document(source, self.revision, &reader)?,
        )
    }
}

impl Writing {
    pub(super) fn writer(&self, reader: &Reader) -> Result<Writer> {
        if self.report.as_ref() == Some(&self.output) {
            return Err(Error::usage(
                "the report and the output cannot be the same file",
            ));
        }
        let piped = (self.output == Path::new("-")).then_some(if self.form.is_some() {
            Format::Step
        } else {
            Format::Turtle
        });
        let format = self
            .to
            .or(Format::from_path(&self.output))
            .or(piped)
            .ok_or_else(|| {
                Error::usage("its extension names no format")
                    .in_file(self.output.display())
                    .with_help("name one with --to, such as --to turtle")
            })?;
        let writer = Writer::new(format)
            .form(self.form.unwrap_or_default())
            .strict(reader.strict);
        let writer = self.profile.iter().fold(writer, Writer::profile);
        writer.check_profile(reader).map(|()| writer)
    }

    pub(super) fn write(&self, writer: &Writer, document: Document) -> Result<()> {
        // The report is written before the output appears, so that a failure leaves neither.
        let report = crate::output::write_whole(&self.output, |out| {
            let report = writer.write(&document, out)?;
            self.report
                .iter()
                .try_for_each(|path| write_json(path, &report))?;
            Ok(report)
        })?;
        super::tell(report);
        // The process is about to end, and freeing millions of instances one by one takes time.
        std::mem::forget(document);
        Ok(())
    }
}
