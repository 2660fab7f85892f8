//! The rows of an answer, and the values in them.

use std::fmt;
use std::sync::Arc;

use oxigraph::model::Term;

/// An IRI, a literal or a blank node. It displays as [`as_str`](Self::as_str).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub(super) Term);

impl Value {
    /// The IRI, the literal's text, or the blank node's label.
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Term::NamedNode(iri) => iri.as_str(),
            Term::BlankNode(node) => node.as_str(),
            Term::Literal(literal) => literal.value(),
        }
    }

    /// Whether this is an IRI.
    pub fn is_iri(&self) -> bool {
        self.0.is_named_node()
    }

    /// The IRI of the datatype, if this is a literal.
    pub fn datatype(&self) -> Option<&str> {
        match &self.0 {
            Term::Literal(literal) => Some(literal.datatype().as_str()),
            _ => None,
        }
    }

    /// The language tag, if this is a literal that has one.
    pub fn language(&self) -> Option<&str> {
        match &self.0 {
            Term::Literal(literal) => literal.language(),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// One value for each column, where it is bound.
pub(super) type Cells = Vec<Option<Value>>;

/// One solution of a SELECT query, or one triple of a graph.
#[derive(Clone, Debug)]
pub struct Row {
    pub(super) columns: Arc<[String]>,
    pub(super) cells: Cells,
}

impl Row {
    /// The value in the column of this name, without `?`. `None` if it is unbound or no column.
    pub fn get(&self, column: &str) -> Option<&Value> {
        self.cells[self.columns.iter().position(|name| name == column)?].as_ref()
    }

    /// The values in the order of the columns; `None` where one is unbound.
    pub fn values(&self) -> &[Option<Value>] {
        &self.cells
    }
}
