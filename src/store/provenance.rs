//! The catalogue as PROV-O.

use std::fmt::Write;

use crate::Result;
use crate::rdf::vocab::{PROV, SB};
use crate::rdf::{Triples, escape_literal, sorted};
use crate::revisions::{CATALOGUE_GRAPH, Catalogue, Revision, revision_iri};

const TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// The triples of the catalogue's graph, their lines in byte order.
pub(super) fn triples(catalogue: &Catalogue) -> Result<impl Triples + use<>> {
    let mut lines = Lines(String::new());
    for (name, source) in &catalogue.sources {
        let mut previous: Option<u64> = None;
        for revision in &source.revisions {
            lines.revision(name, revision, previous.replace(revision.number));
        }
        let current = revision_iri(name, source.current().number);
        lines.link(CATALOGUE_GRAPH, &format!("{SB}currentRevision"), &current);
    }
    sorted(&lines)
}

struct Lines(String);

impl Lines {
    fn revision(&mut self, source: &str, revision: &Revision, previous: Option<u64>) {
        let (prov, sb) = (|name| format!("{PROV}{name}"), |name| format!("{SB}{name}"));
        let node = revision_iri(source, revision.number);
        let (file, import) = (format!("{node}/file"), format!("{node}/import"));
        self.link(&node, TYPE, &sb("Revision"));
        self.link(&node, TYPE, &prov("Entity"));
        self.link(&node, &prov("specializationOf"), &revision.graph);
        self.link(&node, &prov("wasDerivedFrom"), &file);
        self.link(&node, &prov("wasGeneratedBy"), &import);
        if let Some(previous) = previous {
            self.link(
                &node,
                &prov("wasRevisionOf"),
                &revision_iri(source, previous),
            );
        }
        self.link(&file, TYPE, &prov("Entity"));
        self.link(&import, TYPE, &prov("Activity"));
        self.link(&import, &prov("used"), &file);
        let (integer, time) = (Some("integer"), Some("dateTime"));
        for (subject, predicate, value, datatype) in [
            (&node, sb("sourceName"), source, None),
            (
                &node,
                sb("revisionNumber"),
                &revision.number.to_string(),
                integer,
            ),
            (
                &node,
                sb("tripleCount"),
                &revision.triples.to_string(),
                integer,
            ),
            (&node, prov("generatedAtTime"), &revision.time, time),
            (&node, sb("contentHash"), &revision.triples_hash, None),
            (&file, sb("fileName"), &revision.file_name, None),
            (&file, sb("fileHash"), &revision.file_hash, None),
            (&import, prov("endedAtTime"), &revision.time, time),
            (&import, sb("report"), &revision.report.to_string(), None),
        ] {
            _ = write!(self.0, "<{subject}> <{predicate}> \"");
            escape_literal(value, &mut self.0);
            _ = match datatype {
                Some(name) => writeln!(self.0, "\"^^<http://www.w3.org/2001/XMLSchema#{name}> ."),
                None => writeln!(self.0, "\" ."),
            };
        }
    }

    fn link(&mut self, subject: &str, predicate: &str, object: &str) {
        _ = writeln!(self.0, "<{subject}> <{predicate}> <{object}> .");
    }
}

impl Triples for Lines {
    fn pieces(&self) -> usize {
        1
    }

    fn piece(&self, _: usize, out: &mut String) {
        out.push_str(&self.0);
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        Vec::new()
    }
}
