//! The commands that change or list a store.

use std::path::PathBuf;

use clap::Args;

use super::options::{Reading, open_store, write_json};
use super::{table, tell};
use crate::progress::Progress;
use crate::report::Thousands;
use crate::{Report, Result, Store};

/// Put files into a store, each in place of what its source held before
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge import plant.stp --store site --source design")]
pub(super) struct Import {
    /// The files to read. All are imported, or none
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The store's folder, which is made if it does not exist
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// Also write the closing count to this file, as JSON; a list for several files
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Import {
    pub(super) fn run(self) -> Result<()> {
        let mut reader = self.reading.reader()?;
        reader.without_hash = false;
        let documents = self
            .files
            .iter()
            .map(|file| reader.read(file))
            .collect::<Result<Vec<_>>>()?;
        let store = Store {
            progress: Progress::on_terminal(),
            ..Store::open_or_create(&self.store)?
        };
        let mut reports = Vec::new();
        for (document, done) in documents.iter().zip(store.import_all(&documents)?) {
            let report = Report {
                triples: Some(done.revision.triples),
                ..document.report.clone()
            };
            let outcome = if done.unchanged {
                "unchanged, still"
            } else {
                "imported as"
            };
            tell(format_args!(
                "{report}\n{}: {outcome} revision {}",
                document.source, done.revision.number
            ));
            reports.push(report);
        }
        match (&self.report, reports.as_slice()) {
            (None, _) => Ok(()),
            (Some(path), [report]) => write_json(path, report),
            (Some(path), _) => write_json(path, &reports),
        }
    }
}

/// List the sources in a store
#[derive(Args)]
pub(super) struct Sources {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
}

impl Sources {
    pub(super) fn run(self) -> Result<()> {
        let catalogue = open_store(&self.store)?.folder.catalogue()?;
        let rows = catalogue.current().map(|(source, revision)| {
            let triples = Thousands(revision.triples).to_string();
            [
                source.into(),
                revision.number.to_string(),
                revision.time.clone(),
                triples,
                revision.file_name.clone(),
                revision.graph.clone(),
            ]
        });
        table::print(
            ["source", "revision", "imported", "triples", "file", "graph"],
            rows,
        )
    }
}
