//! The triples of the links source.

use std::fmt::Write;

use oxigraph::model::vocab::rdf;

use super::things::{Kind, Thing};
use crate::Result;
use crate::model::push_segment;
use crate::rdf::vocab::SB;
use crate::rdf::{Graph, Syntax, escape_literal};
use crate::revisions::{Revision, revision_iri};

const DECISIONS: &str = "decisions";

pub(super) struct Statements {
    namespace: String,
    lines: String,
}

/// The text of the decisions with which a revision of the links was made.
pub(super) fn decisions(graph: &Graph, namespace: &str) -> Option<String> {
    let text = graph.only(graph.iri_id(namespace)?, &format!("{SB}{DECISIONS}"))?;
    Some(graph.literal(text)?.into())
}

impl Statements {
    pub(super) fn new(namespace: &str, decisions: &str) -> Self {
        let mut new = Self {
            namespace: namespace.into(),
            lines: String::new(),
        };
        new.is_a(namespace, "Source");
        new.text(namespace, DECISIONS, decisions);
        new
    }

    /// A revision's number is used again after a removal, so the hash says what was read.
    pub(super) fn basis(&mut self, source: &str, revision: &Revision) {
        let node = self.node("basis", &[source]);
        self.text(&node, "name", source);
        self.text(&node, "basisHash", &revision.triples_hash);
        self.iri(&node, "revision", &revision_iri(source, revision.number));
    }

    pub(super) fn link(&mut self, [a, b]: [&Thing; 2], reason: &str) {
        let (kind, shortcut) = match a.kind {
            Kind::Tag => ("tag", "sameTag"),
            Kind::Serial => ("item", "sameItem"),
        };
        // Ids repeat and foreign IRIs are long, so only a hash is both short and unique.
        let hash = super::hash(&format!("{} {}", a.iri, b.iri));
        let node = self.node(kind, &[&a.source, &b.source, &hash[..20]]);
        self.is_a(&node, "Link");
        self.text(&node, "reason", reason);
        for (end, other) in [(a, b), (b, a)] {
            self.iri(&node, "linked", &end.iri);
            self.iri(&node, "madeFrom", &self.node("basis", &[&end.source]));
            for from in &end.nodes {
                for to in other.nodes.iter().filter(|to| *to != from) {
                    self.iri(from, shortcut, to);
                }
            }
        }
    }

    pub(super) fn finish(self) -> Result<Graph> {
        Graph::parse(&self.lines, Syntax::NTriples, &self.namespace)
    }

    fn node(&self, kind: &str, key: &[&str]) -> String {
        let mut iri = format!("{}/{kind}", self.namespace);
        for (at, part) in key.iter().enumerate() {
            iri.push(if at == 0 { '/' } else { ':' });
            push_segment(part, &mut iri);
        }
        iri
    }

    fn is_a(&mut self, subject: &str, class: &str) {
        _ = writeln!(self.lines, "<{subject}> {} <{SB}{class}> .", rdf::TYPE);
    }

    fn iri(&mut self, subject: &str, property: &str, object: &str) {
        _ = writeln!(self.lines, "<{subject}> <{SB}{property}> <{object}> .");
    }

    fn text(&mut self, subject: &str, property: &str, text: &str) {
        _ = write!(self.lines, "<{subject}> <{SB}{property}> \"");
        escape_literal(text, &mut self.lines);
        self.lines.push_str("\" .\n");
    }
}
