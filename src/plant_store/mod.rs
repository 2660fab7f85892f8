//! A store as programs use it: documents go in, and a dataset to query comes out.

use std::path::Path;

use crate::progress::Progress;
use crate::rdf::{Graph, Triples};
use crate::store::{Committed, Folder, NewRevision};
use crate::{Dataset, Document, Error, Reader, Report, Result};

/// A folder that keeps sources. Any number of programs may use one at the same time.
#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) folder: Folder,
    pub(crate) progress: Progress,
}

impl Store {
    /// Opens a store that exists. This never creates one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            folder: Folder::open(path.as_ref())?,
            progress: Progress::default(),
        })
    }

    /// Opens a store, or makes one in a new or empty folder.
    pub fn open_or_create(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self {
            folder: Folder::open_or_create(path.as_ref())?,
            progress: Progress::default(),
        })
    }

    /// Makes a document the current content of its source. On failure the store is as it was.
    pub fn import(&self, document: &Document) -> Result<Report> {
        let triples = self
            .import_all(std::slice::from_ref(document))?
            .pop()
            .map(|done| done.revision.triples);
        Ok(Report {
            triples,
            ..document.report.clone()
        })
    }

    /// Imports all the documents, or none.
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
        let revision = self.folder.catalogue()?.revision(source, number)?.clone();
        let _step = self.progress.step(format!("reading {source}"), 0);
        reader.adopt(
            source,
            &revision.graph,
            Graph::collect(&self.folder.read(&revision)?)?,
        )
    }

    /// The current content of all sources, for querying. Later imports do not change it.
    pub fn dataset(&self) -> Result<Dataset> {
        let dataset = Dataset::new()?;
        for (source, revision) in self.folder.catalogue()?.current() {
            let triples = self.folder.read(revision)?;
            let step = self
                .progress
                .step(format!("loading {source}"), triples.pieces());
            dataset.load(&revision.graph, &triples, &|_| step.advance(1))?;
        }
        Ok(dataset)
    }
}
