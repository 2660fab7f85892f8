//! A store's folder: opening it, reading from it, and changing it in one step.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::LINKS;
use super::catalogue::is_sha256;
use super::creation::{Writing, check_place};
use super::disk::{Draft, cannot, sync_folder};
use super::revision_file::{self, RevisionFile};
use super::{CATALOGUE_GRAPH, Catalogue, Revision};
use crate::rdf::{ONTOLOGY_GRAPH, Triples};
use crate::{Error, Result};

pub(super) const CATALOGUE: &str = "catalogue.json";
pub(super) const LOCK: &str = "stepbridge.lock";
pub(super) const REVISIONS: &str = "revisions";
/// A writer has one unfinished file at a time, so the next writer replaces what a crash left.
pub(super) const DRAFT: &str = "stepbridge.draft";

/// A store on disk. It holds no lock and no state between calls.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    path: PathBuf,
}

/// Differs between any two states of a store, and is had without parsing the catalogue.
#[derive(Debug, PartialEq)]
pub(crate) struct Stamp {
    /// The catalogue's first bytes, which have its generation.
    head: Vec<u8>,
    length: u64,
    modified: Option<SystemTime>,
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
    pub(super) fn at(path: &Path) -> Self {
        Self { path: path.into() }
    }

    /// Opens a store that exists. Nothing is written.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let folder = Self::at(path);
        folder.catalogue()?;
        Ok(folder)
    }

    /// Opens a store, or a place where the first commit that succeeds makes one.
    pub(crate) fn open_or_reserve(path: &Path) -> Result<Self> {
        check_place(path)?;
        if path.join(CATALOGUE).exists() {
            return Self::open(path);
        }
        Ok(Self::at(path))
    }

    /// Opens a store, or makes one where there is nothing or an empty folder.
    pub(crate) fn open_or_create(path: &Path) -> Result<Self> {
        let folder = Self::open_or_reserve(path)?;
        if !path.join(CATALOGUE).exists() {
            folder.commit(&[])?;
        }
        Ok(folder)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The state of the store now. It needs no lock, as the file is only ever replaced whole.
    pub(crate) fn catalogue(&self) -> Result<Catalogue> {
        let json = self.open_catalogue(|path| fs::read(path))?;
        Catalogue::from_json(&json)
            .map_err(|error| error.in_file(self.path.join(CATALOGUE).display()))
    }

    pub(crate) fn stamp(&self) -> Result<Stamp> {
        self.open_catalogue(|path| {
            let (file, mut head) = (File::open(path)?, Vec::new());
            let metadata = file.metadata()?;
            file.take(128).read_to_end(&mut head)?;
            Ok(Stamp {
                head,
                length: metadata.len(),
                modified: metadata.modified().ok(),
            })
        })
    }

    fn open_catalogue<T>(&self, read: impl FnOnce(&Path) -> io::Result<T>) -> Result<T> {
        let path = self.path.join(CATALOGUE);
        read(&path).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                Error::usage(format!("there is no store at {}", self.path.display()))
                    .with_help("`stepbridge import FILE --store DIR` makes one")
            }
            _ => cannot("read", &path)(cause),
        })
    }

    /// Reads the files of one catalogue. If that fails and the store has changed meanwhile, a
    /// prune or a removal may have taken a file: `read` then gets the new catalogue.
    pub(crate) fn reading<T>(&self, mut read: impl FnMut(&Catalogue) -> Result<T>) -> Result<T> {
        let mut catalogue = self.catalogue()?;
        loop {
            let error = match read(&catalogue) {
                Ok(done) => return Ok(done),
                Err(error) => error,
            };
            let before = std::mem::replace(&mut catalogue, self.catalogue()?);
            if before == catalogue {
                return Err(error);
            }
        }
    }

    /// A revision's triples, their lines in byte order. The whole file is checked first.
    pub(crate) fn read(&self, revision: &Revision) -> Result<impl Triples + use<>> {
        RevisionFile::read(&self.file(&revision.stored_hash), revision)
    }

    /// As [`read`](Self::read), for a revision that an index was loaded from. Only its hash is checked.
    pub(crate) fn read_again(&self, revision: &Revision) -> Result<impl Triples + use<>> {
        RevisionFile::read_again(&self.file(&revision.stored_hash), revision)
    }

    /// Makes each import the current revision of its source: all of them, or none.
    /// Waits for any other writer. The results are in the order of `imports`.
    pub(crate) fn commit(&self, imports: &[NewRevision<'_>]) -> Result<Vec<Committed>> {
        self.commit_if(imports, |catalogue| {
            if catalogue.links().is_some() && imports.iter().any(|it| it.source == LINKS) {
                return Err(Error::usage(format_args!(
                    "the source {LINKS:?} holds the store's links and the decisions about them"
                ))
                .with_help("name another with --source"));
            }
            Ok(())
        })
    }

    /// As [`commit`](Self::commit), if `check` accepts the catalogue once no other can change it.
    pub(crate) fn commit_if(
        &self,
        imports: &[NewRevision<'_>],
        check: impl FnOnce(&Catalogue) -> Result<()>,
    ) -> Result<Vec<Committed>> {
        let writing = Writing::begin(&self.path)?;
        let mut catalogue = if writing.is_first {
            Catalogue::new()
        } else {
            self.catalogue()?
        };
        check(&catalogue)?;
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
        } else if catalogue.generation == 0 {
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
    pub(super) fn publish(&self, catalogue: &Catalogue) -> Result<()> {
        let mut draft = Draft::create(self.path.join(DRAFT))?;
        draft.write(&catalogue.to_json()?)?;
        draft.rename(&self.path.join(CATALOGUE))
    }

    pub(super) fn is_revision_file(path: &Path) -> bool {
        let name = path.file_name().and_then(|name| name.to_str());
        (name.and_then(|name| name.strip_suffix(".nt.zst"))).is_some_and(is_sha256)
    }

    pub(super) fn file(&self, stored_hash: &str) -> PathBuf {
        (self.path.join(REVISIONS)).join(format!("{stored_hash}.nt.zst"))
    }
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
            None if *graph == CATALOGUE_GRAPH => "the catalogue".to_owned(),
            None => continue,
        };
        return Err(Error::usage(format!(
            "the source {source:?} cannot have the graph <{graph}>, which belongs to {owner}"
        )));
    }
    Ok(())
}
