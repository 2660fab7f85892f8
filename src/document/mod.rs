//! A file once it is read, whatever its format was, and the ways to write it again.

mod detect;
mod dexpi;
mod formats;
mod graph;
mod reader;
mod register;
mod step;
#[cfg(test)]
mod tests;
mod writer;

use std::fmt;
use std::sync::Arc;

pub use self::reader::Reader;
pub(crate) use self::reader::{Refusal, load};
pub use self::writer::Writer;
use crate::dialect::Profile;
use crate::finding::Finding;
use crate::model::Model;
use crate::part2::Statement;
use crate::progress::Progress;
use crate::query::Dataset;
use crate::rdf::Triples;
use crate::report::Report;
use crate::{Error, Result};

/// The content of one file, under the name of its source. A [`Reader`] makes one.
pub struct Document {
    pub(crate) source: String,
    /// `BASE/SOURCE`.
    pub(crate) namespace: String,
    /// The SHA-256 of the file, where the reader was asked for it.
    pub(crate) hash: String,
    pub(crate) report: Report,
    /// All that is wrong with it, where the reader was asked to validate.
    pub(crate) findings: Vec<Finding>,
    content: Content,
    reader: Reader,
}

enum Content {
    Model(Arc<Model>),
    Graph(Arc<crate::rdf::Graph>),
}

/// What reading a file's text gives.
struct Outcome {
    content: Content,
    report: Report,
    findings: Vec<Finding>,
    /// Why it cannot be used, unless its invalid instances may be skipped.
    refusal: Option<Error>,
}

/// The first of `more + 1` faults that stop a conversion, with the ways out.
fn refusal(first: Error, more: usize) -> Error {
    let all = if more == 0 {
        String::new()
    } else {
        format!("there are {more} more such faults, and `stepbridge validate` lists them; ")
    };
    first.with_help(format_args!("{all}--skip-invalid converts the rest"))
}

impl Document {
    /// The name under which it is imported, which is also part of its IRIs.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// What reading it mapped and did not map.
    pub fn report(&self) -> &Report {
        &self.report
    }

    pub(crate) fn triples(&self) -> Arc<dyn Triples + Send> {
        match &self.content {
            Content::Graph(graph) => graph.clone(),
            Content::Model(model) => {
                let _step = self
                    .progress()
                    .step(format!("mapping {}", self.report.file), 0);
                Arc::new(Statement::new(
                    model.clone(),
                    &self.namespace,
                    &self.reader.options,
                ))
            }
        }
    }

    /// The triples in a profile. Adds what that cannot say to `report`.
    fn triples_in(&self, profile: &str, report: &mut Report) -> Result<Arc<dyn Triples + Send>> {
        let mappings = self.reader.rules()?;
        let Some(profile) = Profile::named(profile, &mappings)? else {
            return Ok(self.triples());
        };
        let graph = match &self.content {
            Content::Graph(graph) => graph.clone(),
            Content::Model(_) => crate::rdf::Graph::collect(&*self.triples())?.into(),
        };
        Ok(Arc::new(profile.write(&graph, &self.namespace, report)?))
    }

    /// Adds what the model cannot hold of a graph to `report`.
    pub(crate) fn model(&self, report: &mut Report) -> Result<Model> {
        match &self.content {
            Content::Model(model) => Ok(Model::clone(model)),
            Content::Graph(graph) => graph::model(graph, &self.reader, report),
        }
    }

    pub(crate) fn progress(&self) -> Progress {
        self.reader.progress
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("source", &self.source)
            .finish_non_exhaustive()
    }
}

impl Dataset {
    /// Loads documents for querying, each as the named graph of its source. Nothing is written to disk.
    ///
    /// This fails if two of them have the same source.
    pub fn from_documents<'a>(documents: impl IntoIterator<Item = &'a Document>) -> Result<Self> {
        let dataset = Self::new()?;
        let mut graphs = Vec::new();
        for document in documents {
            if graphs.contains(&&document.namespace) {
                return Err(Error::usage(format_args!(
                    "two files would both be the source {:?}",
                    document.source
                )));
            }
            graphs.push(&document.namespace);
            let triples = document.triples();
            let step = document
                .progress()
                .step(format!("loading {}", document.source), triples.pieces());
            dataset.load(&document.namespace, &*triples, &|_| step.advance(1))?;
        }
        Ok(dataset)
    }
}
