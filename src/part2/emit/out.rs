//! Writes the triples of one subject after another as N-Triples.

use std::fmt::{Display, Write};

use crate::model::Node;
use crate::part2::terms::{LONG, TYPE};
use crate::rdf::escape_literal;

#[derive(Clone, Copy)]
pub(super) enum Iri<'a> {
    Whole(&'a str),
    /// `NAMESPACE/kind/key`, or with a suffix `NAMESPACE/kind-suffix/key`.
    Own {
        kind: &'a str,
        suffix: &'a str,
        key: &'a str,
    },
}

impl<'a> Iri<'a> {
    pub(super) fn of(node: &'a Node) -> Self {
        Self::beside(node, "")
    }

    /// A node that Part 2 needs in addition to `node`.
    pub(super) fn beside(node: &'a Node, suffix: &'a str) -> Self {
        let (kind, key) = node.kind_and_key();
        Self::Own { kind, suffix, key }
    }

    fn push(self, namespace: &str, out: &mut String) {
        out.push('<');
        match self {
            Self::Whole(iri) => out.push_str(iri),
            Self::Own { kind, suffix, key } => {
                out.push_str(namespace);
                out.push('/');
                out.push_str(kind);
                if !suffix.is_empty() {
                    out.push('-');
                    out.push_str(suffix);
                }
                out.push('/');
                out.push_str(key);
            }
        }
        out.push('>');
    }
}

pub(super) struct Out<'a> {
    namespace: &'a str,
    lines: &'a mut String,
    subject: String,
}

impl<'a> Out<'a> {
    pub(super) fn new(namespace: &'a str, lines: &'a mut String) -> Self {
        Self {
            namespace,
            lines,
            subject: String::new(),
        }
    }

    /// Makes `subject` that of the triples which follow.
    pub(super) fn about(&mut self, subject: Iri<'_>) -> &mut Self {
        self.subject.clear();
        subject.push(self.namespace, &mut self.subject);
        self.subject.push_str(" <");
        self
    }

    fn start(&mut self, property: &str) {
        self.lines.push_str(&self.subject);
        self.lines.push_str(property);
        self.lines.push_str("> ");
    }

    pub(super) fn a(&mut self, class: &str) -> &mut Self {
        self.link(TYPE, Iri::Whole(class))
    }

    pub(super) fn link(&mut self, property: &str, object: Iri<'_>) -> &mut Self {
        self.start(property);
        object.push(self.namespace, self.lines);
        self.lines.push_str(" .\n");
        self
    }

    pub(super) fn text(&mut self, property: &str, text: &str) -> &mut Self {
        self.start(property);
        self.lines.push('"');
        escape_literal(text, self.lines);
        self.lines.push_str("\" .\n");
        self
    }

    /// `value` is a number or a date, which needs no escapes.
    pub(super) fn typed(
        &mut self,
        property: &str,
        value: impl Display,
        datatype: &str,
    ) -> &mut Self {
        self.start(property);
        _ = writeln!(self.lines, "\"{value}\"^^<{datatype}> .");
        self
    }

    pub(super) fn long(&mut self, property: &str, value: impl Into<i64>) -> &mut Self {
        self.typed(property, value.into(), LONG)
    }
}
