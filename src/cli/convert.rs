//! `convert`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::{Reading, write_json};
use crate::{Document, Error, Format, Result, Writer};

/// Convert a file between STEP and ISO 15926-2 RDF
#[derive(Args)]
#[command(after_help = "Examples:
  stepbridge convert plant.stp -o plant.ttl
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
    /// turtle, ntriples, nquads, rdfxml or jsonld [default: by the extension; turtle for -]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Also write the closing count to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let writer = self.writing.writer()?;
        self.writing
            .write(&writer, self.reading.reader()?.read(&self.input)?)
    }
}

impl Writing {
    pub(super) fn writer(&self) -> Result<Writer> {
        if self.report.as_ref() == Some(&self.output) {
            return Err(Error::usage(
                "the report and the output cannot be the same file",
            ));
        }
        let piped = (self.output == Path::new("-")).then_some(Format::Turtle);
        let format = self
            .to
            .or(Format::from_path(&self.output))
            .or(piped)
            .ok_or_else(|| {
                Error::usage("its extension names no format")
                    .in_file(self.output.display())
                    .with_help("name one with --to, such as --to turtle")
            })?;
        Ok(Writer::new(format))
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
