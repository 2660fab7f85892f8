//! A store as programs use it: documents go in, and a dataset to query comes out.

#[cfg(feature = "rocksdb")]
mod disk_index;
mod live;
#[cfg(not(feature = "rocksdb"))]
mod no_disk_index;
mod plan;
mod provenance;
#[cfg(feature = "rocksdb")]
mod seal;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::finding::Finding;
use crate::progress::Progress;
use crate::rdf::Graph;
use crate::revisions::{Committed, Folder, NewRevision};
use crate::{Dataset, Document, Error, Reader, Report, Result};
#[cfg(feature = "rocksdb")]
use disk_index::Owner;
pub(crate) use live::Live;
#[cfg(not(feature = "rocksdb"))]
use no_disk_index::Owner;

/// A folder that keeps sources. Any number of programs may use one at the same time.
#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) folder: Folder,
    pub(crate) progress: Progress,
    /// Gets what a person should know, and is no error. The library's callers are told nothing.
    pub(crate) notify: fn(&str),
}

impl Store {
    pub(crate) fn of(folder: Folder) -> Self {
        Self {
            folder,
            progress: Progress::default(),
            notify: |_| {},
        }
    }

    /// Opens a store that exists. This never creates one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Folder::open(path.as_ref()).map(Self::of)
    }

    /// Opens a store, or makes one in a new or empty folder.
    pub fn open_or_create(path: impl AsRef<Path>) -> Result<Self> {
        Folder::open_or_create(path.as_ref()).map(Self::of)
    }

    /// Makes a document the current content of its source. On failure the store is as it was.
    pub fn import(&self, document: &Document) -> Result<Report> {
        let triples = self
            .import_all(std::slice::from_ref(document))?
            .pop()
            .map(|done| done.revision.triples);
        self.refresh_index();
        Ok(Report {
            triples,
            ..document.report.clone()
        })
    }

    /// Imports all the documents, or none. The index is left to [`Live`] or `refresh_index`.
    pub(crate) fn import_all(&self, documents: &[Document]) -> Result<Vec<Committed>> {
        let graphs: Vec<_> = documents.iter().map(Document::triples).collect();
        let revisions = documents.iter().zip(&graphs).map(|(document, triples)| {
            let file = &document.report.file;
            let file_name = Path::new(file)
                .file_name()
                .and_then(|name| name.to_str())
                .unwrap_or(file);
            Ok(NewRevision {
                source: &document.source,
                graph: &document.namespace,
                file_name,
                file_hash: &document.hash,
                report: serde_json::to_value(Report {
                    file: file_name.into(),
                    ..document.report.clone()
                })
                .map_err(Error::failed)?,
                triples: &**triples,
            })
        });
        let _step = self.progress.step("storing".into(), 0);
        self.folder.commit(&revisions.collect::<Result<Vec<_>>>()?)
    }

    /// Deletes a source with all its revisions. The error is of kind `Usage` if there is none.
    pub(crate) fn remove(&self, source: &str) -> Result<()> {
        self.folder.remove(source).map(drop)
    }

    /// The names of its sources, in order.
    pub fn sources(&self) -> Result<Vec<String>> {
        Ok(self.folder.catalogue()?.sources.into_keys().collect())
    }

    /// The current content of a source, to write in any format.
    pub fn export(&self, source: &str) -> Result<Document> {
        self.document(source, None, &Reader::new())
    }

    /// One revision of a source; the current one for `None`.
    pub(crate) fn document(
        &self,
        source: &str,
        number: Option<u64>,
        reader: &Reader,
    ) -> Result<Document> {
        let _step = self.progress.step(format!("reading {source}"), 0);
        let (graph, triples) = self.folder.reading(|catalogue| {
            let revision = catalogue.revision(source, number)?;
            Ok((revision.graph.clone(), self.folder.read(revision)?))
        })?;
        reader.adopt(source, &graph, Graph::collect(&triples)?)
    }

    /// What `reader` finds wrong in each source, as the store was at one moment.
    pub(crate) fn findings(&self, reader: &Reader) -> Result<Vec<Finding>> {
        self.folder.reading(|catalogue| {
            let mut findings = Vec::new();
            for (source, revision) in catalogue.current() {
                let _step = self.progress.step(format!("checking {source}"), 0);
                let graph = Graph::collect(&self.folder.read(revision)?)?;
                findings.extend(reader.adopt(source, &revision.graph, graph)?.findings);
            }
            Ok(findings)
        })
    }

    /// The current content of all sources, for querying. Later imports do not change it.
    pub fn dataset(&self) -> Result<Dataset> {
        self.index_to_read().map(Dataset::of)
    }
}
