//! `validate`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::options::{Listing, Reading, open_store};
use super::{harmless, tell};
use crate::finding::{Finding, Severity};
use crate::{Error, Result};

/// Check files or a store, and list all that is wrong
#[derive(Args)]
#[command(group(ArgGroup::new("what").required(true).multiple(true)))]
#[command(after_help = "Examples:
  stepbridge validate plant.stp
  stepbridge validate --store site --format json

The exit status is 1 if there is an error or, with --strict, a warning.")]
pub(super) struct Validate {
    /// Files, or the folders of stores
    #[arg(value_name = "IN", group = "what")]
    inputs: Vec<PathBuf>,
    /// A store, whose sources are all checked
    #[arg(long, value_name = "DIR", group = "what")]
    store: Option<PathBuf>,
    /// How the findings are printed
    #[arg(long, default_value = "text")]
    format: Listing,
    #[command(flatten)]
    reading: Reading,
}

impl Validate {
    pub(super) fn run(self) -> Result<()> {
        let mut reader = self.reading.reader()?.strict(false).skip_invalid(true);
        reader.validates = true;
        let mut findings = Vec::new();
        for input in self.inputs.iter().chain(&self.store) {
            if input.is_dir() || self.store.as_ref() == Some(input) {
                findings.extend(open_store(input)?.findings(&reader)?);
            } else {
                let mut document = reader.read(input)?;
                findings.append(&mut document.findings);
                if self.inputs.len() == 1 {
                    // The process is about to end, and freeing millions of instances one by one takes time.
                    std::mem::forget(document);
                }
            }
        }
        let errors = findings
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
            .count();
        let warnings = findings.len() - errors;
        let printed = self
            .print(&findings, errors)
            .map_err(|cause| Error::io("write the findings", cause));
        let summary = format!(
            "{errors} error{}, {warnings} warning{}",
            if errors == 1 { "" } else { "s" },
            if warnings == 1 { "" } else { "s" }
        );
        // A closed pipe must not turn a failed check into a passed one.
        if errors > 0 || (self.reading.strict && warnings > 0) {
            return Err(Error::rule(format_args!("the check failed: {summary}")));
        }
        printed.map(|()| tell(summary))
    }

    fn print(&self, findings: &[Finding], errors: usize) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        match self.format {
            Listing::Text => findings
                .iter()
                .try_for_each(|finding| writeln!(out, "{}", harmless(finding.in_full())))?,
            Listing::Json => {
                serde_json::to_writer_pretty(
                    &mut out,
                    &serde_json::json!({ "errors": errors, "warnings": findings.len() - errors, "findings": findings }),
                )?;
                writeln!(out)?;
            }
        }
        out.flush()
    }
}
