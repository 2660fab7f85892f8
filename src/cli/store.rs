//! The commands that change or list a store.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::options::{Listing, Reading, attended, open_store, write_json};
use super::{table, tell};
use crate::report::Thousands;
use crate::revisions::{Catalogue, Folder, Freed, Revision};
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
        let store = attended(Store::of(Folder::open_or_reserve(&self.store)?));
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
        flag_stale_links(&store);
        // The index may need the memory.
        drop(documents);
        store.refresh_index();
        match (&self.report, reports.as_slice()) {
            (None, _) => Ok(()),
            (Some(path), [report]) => write_json(path, report),
            (Some(path), _) => write_json(path, &reports),
        }
    }
}

/// List the sources in a store, or their revisions
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge sources --store site --history --source design")]
pub(super) struct Sources {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// List only this source
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// List every revision, and not only the current ones
    #[arg(long)]
    history: bool,
    /// JSON also has each file's hash and each import's report
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Listing,
}

impl Sources {
    pub(super) fn run(self) -> Result<()> {
        let store = open_store(&self.store)?;
        let catalogue = store.folder.catalogue()?;
        flag_stale_links(&store);
        let only = self.source.as_deref();
        only.map(|name| catalogue.revision(name, None))
            .transpose()?;
        let listed = (catalogue.sources.iter())
            .filter(|(name, _)| only.is_none_or(|only| only == *name))
            .flat_map(|(name, source)| {
                let current = source.current().number;
                (source.revisions.iter()).map(move |it| (name, it, it.number == current))
            })
            .filter(|(.., is_current)| self.history || *is_current);
        if self.format == Listing::Json {
            let list: Vec<_> = listed
                .map(|(name, it, current)| json(name, it, current))
                .collect();
            return write_json("-".as_ref(), &list);
        }
        let rows = listed.map(|(source, revision, _)| {
            [
                source.clone(),
                revision.number.to_string(),
                revision.time.clone(),
                Thousands(revision.triples).to_string(),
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

fn json(source: &str, revision: &Revision, is_current: bool) -> serde_json::Value {
    serde_json::json!({
        "source": source,
        "revision": revision.number,
        "current": is_current,
        "imported": revision.time,
        "triples": revision.triples,
        "file": revision.file_name,
        "hash": revision.file_hash,
        "graph": revision.graph,
        "report": revision.report,
    })
}

/// Delete a source from a store, with all its revisions
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge remove design --store site")]
pub(super) struct Remove {
    /// The source, as `sources` lists it
    #[arg(value_name = "NAME")]
    source: String,
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
}

impl Remove {
    pub(super) fn run(self) -> Result<()> {
        let store = open_store(&self.store)?;
        store.remove(&self.source)?;
        tell(format_args!("{}: removed", self.source));
        flag_stale_links(&store);
        store.refresh_index();
        Ok(())
    }
}

/// Delete old revisions, and the files that crashes have left
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge prune --store site --keep 10")]
pub(super) struct Prune {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// How many revisions each source keeps, the current one included
    #[arg(long, value_name = "N")]
    keep: NonZeroUsize,
    /// Prune only this source
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
}

impl Prune {
    pub(super) fn run(self) -> Result<()> {
        let store = open_store(&self.store)?;
        let Freed { revisions, bytes } = store.folder.prune(self.keep, self.source.as_deref())?;
        let revisions = counted(revisions, "revision");
        tell(format_args!(
            "{revisions} deleted, {} bytes freed",
            Thousands(bytes)
        ));
        store.refresh_index();
        Ok(())
    }
}

/// Copy a store, which may be in use. The copy is a store
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge backup --store site site-copy")]
pub(super) struct Backup {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// A new or empty folder for the copy
    target: PathBuf,
}

impl Backup {
    pub(super) fn run(self) -> Result<()> {
        let store = open_store(&self.store)?;
        let step = store.progress.step("copying".into(), 0);
        let catalogue = store.folder.backup(&self.target)?;
        drop(step);
        tell(format_args!(
            "{}: {} with {}",
            self.target.display(),
            counted(catalogue.sources.len(), "source"),
            counted(catalogue.revisions().count(), "revision"),
        ));
        Ok(())
    }
}

/// The command has done its work, so a catalogue that cannot be read now is left to the next.
fn flag_stale_links(store: &Store) {
    for source in store
        .folder
        .catalogue()
        .iter()
        .flat_map(Catalogue::stale_links)
    {
        tell(format_args!(
            "note: the links to {source} are stale, as it has changed or gone; run `stepbridge link` again"
        ));
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", Thousands(count as u64))
}
