//! A store's folder: opening it, reading from it, and changing it in one step.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::disk::{self, Draft, cannot, sync_folder};
use super::revision_file::{self, RevisionFile};
use super::{Catalogue, Revision};
use crate::rdf::{ONTOLOGY_GRAPH, Triples};
use crate::{Error, Result};

const CATALOGUE: &str = "catalogue.json";
const LOCK: &str = "stepbridge.lock";
const REVISIONS: &str = "revisions";
/// A writer has one unfinished file at a time, so the next writer replaces what a crash left.
const DRAFT: &str = "stepbridge.draft";

/// A store on disk. It holds no lock and no state between calls.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    path: PathBuf,
}

/// What an import puts in the store.
pub(crate) struct NewRevision<'a> {
    pub(crate) source: &'a str,
    /// The named graph's IRI.
    pub(crate) graph: &'a str,
    pub(crate) file_name: &'a str,
    pub(crate) file_hash: &'a str,
    pub(crate) report: serde_json::Value,
    pub(crate) triples: &'a dyn Triples,
}

/// A source's current revision after an import.
#[derive(Clone, Debug)]
pub(crate) struct Committed {
    pub(crate) revision: Revision,
    /// The file, the graph's name and the triples were those of this revision, so none was added.
    pub(crate) unchanged: bool,
}

impl Folder {
    /// Opens a store that exists. Nothing is written.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let folder = Self { path: path.into() };
        folder.catalogue()?;
        Ok(folder)
    }

    /// Opens a store, or makes one where there is nothing or an empty folder.
    pub(crate) fn open_or_create(path: &Path) -> Result<Self> {
        let catalogue = path.join(CATALOGUE);
        if path.as_os_str().is_empty() {
            return Err(Error::usage("the store's path is empty"));
        }
        // In this order, as another process may be creating the store: its catalogue comes first.
        let is_vacant = is_vacant(path)?;
        if catalogue.exists() {
            return Self::open(path);
        }
        if !is_vacant {
            return Err(Error::usage(format!(
                "{} is not a store, and is not empty",
                path.display()
            ))
            .with_help("name a new or empty folder for the store"));
        }
        fs::create_dir_all(path).map_err(cannot("create", path))?;
        let folder = Self { path: path.into() };
        let _lock = disk::lock(&path.join(LOCK))?;
        if !catalogue.exists() {
            folder.publish(&Catalogue::new())?;
            sync_folder(path)?;
            // The parent may be one that we can enter and not read.
            let _ = sync_folder(&path.join(".."));
        }
        Self::open(path)
    }

    /// The state of the store now. It needs no lock, as the file is only ever replaced whole.
    pub(crate) fn catalogue(&self) -> Result<Catalogue> {
        let path = self.path.join(CATALOGUE);
        match fs::read(&path) {
            Ok(json) => Catalogue::from_json(&json).map_err(|error| error.in_file(path.display())),
            Err(cause)
                if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Err(
                    Error::usage(format!("there is no store at {}", self.path.display()))
                        .with_help("`stepbridge import FILE --store DIR` makes one"),
                )
            }
            Err(cause) => Err(cannot("read", &path)(cause)),
        }
    }

    /// A revision's triples, their lines in byte order. The whole file is checked first.
    pub(crate) fn read(&self, revision: &Revision) -> Result<impl Triples + use<>> {
        RevisionFile::read(&self.file(&revision.stored_hash), revision)
    }

    /// Makes each import the current revision of its source: all of them, or none.
    /// Waits for any other writer. The results are in the order of `imports`.
    pub(crate) fn commit(&self, imports: &[NewRevision<'_>]) -> Result<Vec<Committed>> {
        let _lock = disk::lock(&self.path.join(LOCK))?;
        let mut catalogue = self.catalogue()?;
        check_names(&catalogue, imports)?;
        let mut created: Vec<PathBuf> = Vec::new();
        let outcome = self.add_all(imports, &mut catalogue, &mut created);
        if outcome.is_err() {
            for path in created {
                // A file that stays does no harm: the catalogue does not name it.
                let _ = fs::remove_file(path);
            }
        }
        let committed = outcome?;
        sync_folder(&self.path)?;
        Ok(committed)
    }

    fn add_all(
        &self,
        imports: &[NewRevision<'_>],
        catalogue: &mut Catalogue,
        created: &mut Vec<PathBuf>,
    ) -> Result<Vec<Committed>> {
        let revisions = self.path.join(REVISIONS);
        if !revisions.exists() {
            fs::create_dir(&revisions).map_err(cannot("create", &revisions))?;
            sync_folder(&self.path)?;
        }
        let time = format!("{:.0}", jiff::Timestamp::now());
        let committed = (imports.iter())
            .map(|import| self.add(import, &time, catalogue, created))
            .collect::<Result<Vec<Committed>>>()?;
        sync_folder(&revisions)?;
        if committed.iter().any(|it| !it.unchanged) {
            catalogue.generation += 1;
            self.publish(catalogue)?;
        }
        Ok(committed)
    }

    fn add(
        &self,
        import: &NewRevision<'_>,
        time: &str,
        catalogue: &mut Catalogue,
        created: &mut Vec<PathBuf>,
    ) -> Result<Committed> {
        let mut draft = Draft::create(self.path.join(DRAFT))?;
        let written = revision_file::write(import.triples, &mut draft)?;
        let path = self.file(&written.stored_hash);
        let source = catalogue.sources.entry(import.source.into()).or_default();
        let last = source.revisions.last();
        if let Some(last) = last
            && last.file_hash == import.file_hash
            && last.graph == import.graph
            && last.triples_hash == written.triples_hash
        {
            if last.stored_hash == written.stored_hash {
                // The same bytes, unless the old file is damaged: then this mends it.
                draft.rename(&path)?;
                return Ok(Committed {
                    revision: last.clone(),
                    unchanged: true,
                });
            } else if self.read(last).is_ok() {
                return Ok(Committed {
                    revision: last.clone(),
                    unchanged: true,
                });
            }
        }
        if !path.exists() {
            created.push(path.clone());
        }
        draft.rename(&path)?;
        let revision = Revision {
            number: last.map_or(1, |last| last.number + 1),
            time: time.to_owned(),
            graph: import.graph.to_owned(),
            file_name: import.file_name.to_owned(),
            file_hash: import.file_hash.to_owned(),
            triples: written.triples,
            triples_hash: written.triples_hash,
            stored_hash: written.stored_hash,
            report: import.report.clone(),
        };
        source.revisions.push(revision.clone());
        Ok(Committed {
            revision,
            unchanged: false,
        })
    }

    /// The one rename that changes what the store holds.
    fn publish(&self, catalogue: &Catalogue) -> Result<()> {
        let mut draft = Draft::create(self.path.join(DRAFT))?;
        draft.write(&catalogue.to_json()?)?;
        draft.rename(&self.path.join(CATALOGUE))
    }

    fn file(&self, stored_hash: &str) -> PathBuf {
        (self.path.join(REVISIONS)).join(format!("{stored_hash}.nt.zst"))
    }
}

/// Whether there is nothing at `path`, or a folder with no more than an unfinished creation left.
fn is_vacant(path: &Path) -> Result<bool> {
    let entries = match fs::read_dir(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(true),
        Err(cause) if cause.kind() == ErrorKind::NotADirectory => return Ok(false),
        entries => entries.map_err(cannot("read", path))?,
    };
    for entry in entries {
        let name = entry.map_err(cannot("read", path))?.file_name();
        // The last is on every freshly mounted ext4 volume.
        if name != LOCK && name != DRAFT && name != "lost+found" {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Each source must be named once, and have a graph to itself.
fn check_names(catalogue: &Catalogue, imports: &[NewRevision<'_>]) -> Result<()> {
    let mut names: BTreeSet<&str> = BTreeSet::new();
    for NewRevision { source, .. } in imports {
        if source.is_empty() {
            return Err(Error::usage("a source's name cannot be empty"));
        }
        if !names.insert(source) {
            return Err(
                Error::usage(format!("two files would both be the source {source:?}"))
                    .with_help("import them one by one, each with its own --source"),
            );
        }
    }
    let mut owners: BTreeMap<&str, &str> = (catalogue.current())
        .filter(|(name, _)| !names.contains(name))
        .map(|(name, revision)| (revision.graph.as_str(), name))
        .collect();
    for NewRevision { source, graph, .. } in imports {
        let owner = match owners.insert(graph, source) {
            Some(other) => format!("the source {other:?}"),
            None if *graph == ONTOLOGY_GRAPH => "the ontology".to_owned(),
            None => continue,
        };
        return Err(Error::usage(format!(
            "the source {source:?} cannot have the graph <{graph}>, which belongs to {owner}"
        )));
    }
    Ok(())
}
