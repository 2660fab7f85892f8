//! From a file's bytes to a [`Document`].

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::{Document, Outcome, detect};
use crate::finding::Finding;
use crate::mappings::Mappings;
use crate::progress::Progress;
use crate::rdf::{Graph, vocab};
use crate::revisions::disk::hex;
use crate::{Error, Format, Result, part2, register};

/// Reads STEP, RDF or a register. It finds out the format, the packing and the encoding by itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    source: Option<String>,
    base: Option<String>,
    pub(super) encoding: Option<String>,
    pub(crate) skip_invalid: bool,
    pub(crate) strict: bool,
    mappings: Option<Arc<Mappings>>,
    /// Choices among the mappings' rules.
    pub(crate) options: Vec<String>,
    pub(crate) progress: Progress,
    /// Saves the time for a hash of the file, which only an import needs.
    pub(crate) without_hash: bool,
    /// Also runs every check, and keeps the findings with the document.
    pub(crate) validates: bool,
    /// Takes other tools' cardinalities to count the other end.
    pub(crate) swap_cardinalities: bool,
    /// The format, where the sender has named it.
    pub(crate) format: Option<Format>,
    /// How large a packed file may turn out to be, in place of the usual limit.
    pub(crate) max_unpacked: Option<u64>,
    pub(crate) register: register::Options,
}

/// Why a file gives no document, with all that validation found before that was clear.
pub(crate) struct Refusal {
    pub(crate) error: Error,
    pub(crate) findings: Vec<Finding>,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let findings = Vec::new();
        Self { error, findings }
    }
}

impl Reader {
    /// A reader with the command line's defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the source. The default is the file's name without its extension.
    pub fn source(mut self, name: impl Into<String>) -> Self {
        self.source = Some(name.into());
        self
    }

    /// Sets the IRI that all minted ones start with. The default is `urn:stepbridge:data`.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.base = Some(iri.into());
        self
    }

    /// Names the file's encoding, such as `windows-1251`, in place of detecting it.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// Leaves out, with a warning, the instances that refer to a missing one or to one of the wrong type,
    /// and the bad rows of a register.
    pub fn skip_invalid(mut self, skip: bool) -> Self {
        self.skip_invalid = skip;
        self
    }

    /// Makes any warning an error of kind [`Rule`](crate::ErrorKind::Rule).
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Adds the mapping files in a folder to the built-in ones. This fails on a faulty rule.
    pub fn mappings(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.mappings = Some(Mappings::with_folder(folder.as_ref())?);
        Ok(self)
    }

    /// Reads a file; `-` is standard input. An error names the file, the place and the cause.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Document> {
        let (name, bytes) = load(path.as_ref())?;
        self.read_bytes(&name, bytes)
    }

    /// Reads a file that is already in memory. `name` is its file name.
    pub fn read_bytes(&self, name: &str, bytes: impl Into<Vec<u8>>) -> Result<Document> {
        (self.examine(name, bytes.into())).map_err(|refusal| refusal.error)
    }

    /// The IRI of a source's graph.
    pub(crate) fn namespace(&self, source: &str) -> Result<String> {
        part2::namespace(self.base.as_deref().unwrap_or(vocab::DEFAULT_BASE), source)
    }

    /// As [`read_bytes`](Self::read_bytes), but a file that is refused keeps its findings.
    pub(crate) fn examine(&self, name: &str, bytes: Vec<u8>) -> Result<Document, Refusal> {
        let _step = self.progress.step(format!("reading {name}"), 0);
        let source = self.source_for(name);
        let namespace = self.namespace(&source)?;
        let hash = if self.without_hash {
            String::new()
        } else {
            hex(&Sha256::digest(&bytes))
        };
        let outcome = self
            .outcome(name, bytes, &namespace)
            .map_err(|error| error.in_file(name))?;
        Ok(Document {
            hash,
            ..self.document(name, source, namespace, outcome)?
        })
    }

    /// A document for a graph that is no file, such as a store's source.
    pub(crate) fn adopt(&self, source: &str, namespace: &str, graph: Graph) -> Result<Document> {
        let mut outcome = self.of_graph(graph, namespace)?;
        outcome.report.format = "store".into();
        self.document(source, source.into(), namespace.into(), outcome)
            .map_err(|refusal| refusal.error)
    }

    fn document(
        &self,
        name: &str,
        source: String,
        namespace: String,
        outcome: Outcome,
    ) -> Result<Document, Refusal> {
        let Outcome {
            content,
            mut report,
            mut findings,
            refusal,
        } = outcome;
        report.file = name.into();
        findings
            .iter_mut()
            .for_each(|finding| finding.file = name.into());
        if let Some(refusal) = refusal.filter(|_| !self.skip_invalid) {
            let error = refusal.in_file(name);
            return Err(Refusal { error, findings });
        }
        if self.strict && !report.warnings.is_empty() {
            let warnings: Vec<String> = report.warnings().collect();
            let error = Error::rule(warnings.join("\n"))
                .with_help("without --strict these are only warnings");
            return Err(Refusal { error, findings });
        }
        Ok(Document {
            source,
            namespace,
            hash: String::new(),
            report,
            findings,
            content,
            reader: self.clone(),
        })
    }

    pub(crate) fn source_for(&self, name: &str) -> String {
        let stem = || {
            Path::new(detect::unpacked_name(name))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into()
        };
        self.source.clone().unwrap_or_else(stem)
    }

    pub(crate) fn rules(&self) -> Result<Arc<Mappings>> {
        self.mappings.clone().map_or_else(Mappings::built_in, Ok)
    }
}

/// A file's name as messages give it, and its bytes.
pub(crate) fn load(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        (
            "stdin".into(),
            io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        )
    } else {
        (path.display().to_string(), fs::read(path))
    };
    let bytes = bytes.map_err(|cause| Error::io(format_args!("read {name}"), cause))?;
    Ok((name, bytes))
}
