//! Options that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::output::write_whole;
use crate::progress::Progress;
use crate::register::{Columns, DateOrder};
use crate::{Document, Error, Reader, Result, Store};

/// How files are read.
#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// The name of the source, which is part of its IRIs [default: the file's stem]
    #[arg(long, value_name = "NAME")]
    pub(super) source: Option<String>,
    /// What the minted IRIs start with [default: urn:stepbridge:data]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// The file's encoding, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Fail, with status 1, where there would be a warning or a loss
    #[arg(long)]
    pub(super) strict: bool,
    /// Leave out the instances that refer to a missing one, or to one of the wrong type, and a register's bad rows
    #[arg(long)]
    skip_invalid: bool,
    /// Which Part 2 type a class of containment gets
    #[arg(long, value_name = "AS", default_value = "connection")]
    class_containment: ClassContainment,
    /// Read other tools' RDF with each cardinality counting the opposite end, as Part 2's figures do
    #[arg(long)]
    swap_cardinalities: bool,
    /// A folder of mapping files that extend or replace the built-in rules
    #[arg(long, value_name = "DIR")]
    mappings: Option<PathBuf>,
    /// A TOML file that names a register's unusual headers, with lines such as: tag = "Position"
    #[arg(long, value_name = "FILE")]
    columns: Option<PathBuf>,
    /// How a register's dates such as 03/04/2021 are meant [default: settled from its other dates]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The one sheet of a workbook to read [default: all visible ones with a known header]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ClassContainment {
    /// ClassOfConnectionOfIndividual, as ISO 10303-1160 says
    Connection,
    /// ClassOfContainmentOfIndividual
    Containment,
}

/// How a list of findings or changes is printed.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Listing {
    Text,
    Json,
}

impl Reading {
    /// A reader for files that will not be imported.
    pub(super) fn reader(&self) -> Result<Reader> {
        let mut reader = Reader::new()
            .strict(self.strict)
            .skip_invalid(self.skip_invalid);
        reader.progress = Progress::on_terminal();
        reader.without_hash = true;
        reader.swap_cardinalities = self.swap_cardinalities;
        if self.class_containment == ClassContainment::Containment {
            reader.options.push("class-containment=containment".into());
        }
        if let Some(source) = &self.source {
            reader = reader.source(source);
        }
        if let Some(base) = &self.base {
            reader = reader.base(base);
        }
        if let Some(encoding) = &self.encoding {
            reader = reader.encoding(encoding);
        }
        if let Some(path) = &self.columns {
            reader.register.columns = Columns::load(path)?;
        }
        reader.register.sheet = self.sheet.clone();
        reader.register.date_order = self.date_order;
        self.mappings.iter().try_fold(reader, Reader::mappings)
    }

    /// Reads files to look at. Files of one stem, such as plant.stp and plant.ttl, become plant and plant-2.
    pub(super) fn documents(&self, files: &[PathBuf]) -> Result<Vec<Document>> {
        let reader = self.reader()?;
        let mut documents: Vec<Document> = Vec::new();
        for file in files {
            let (name, bytes) = crate::document::load(file)?;
            let stem = reader.source_for(&name);
            let mut sources = [stem.clone()]
                .into_iter()
                .chain((2..).map(|count| format!("{stem}-{count}")));
            let source =
                sources.find(|source| documents.iter().all(|document| document.source != *source));
            let document = reader
                .clone()
                .source(source.unwrap_or_default())
                .read_bytes(&name, bytes)?;
            document
                .report
                .warnings()
                .for_each(|warning| super::tell(format_args!("warning: {warning}")));
            documents.push(document);
        }
        Ok(documents)
    }
}

pub(super) fn open_store(path: &Path) -> Result<Store> {
    Store::open(path).map(attended)
}

/// The store, showing its progress and its notices.
pub(super) fn attended(store: Store) -> Store {
    Store {
        progress: Progress::on_terminal(),
        notify: |notice| super::tell(format_args!("note: {notice}")),
        ..store
    }
}

pub(super) fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(value).map_err(Error::failed)?;
    write_whole(path, |out| {
        writeln!(out, "{json}")
            .map_err(|cause| Error::io(format_args!("write {}", path.display()), cause))
    })
}
