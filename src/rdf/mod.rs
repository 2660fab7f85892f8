//! RDF syntaxes, read and written. Nothing here knows STEP.

mod builder;
mod draft;
mod graph;
mod ntriples;
mod ontology;
mod pipeline;
mod read;
mod sorted;
mod terms;
mod triples;
pub(crate) mod vocab;
mod write;

pub(crate) use draft::Draft;
pub(crate) use graph::Graph;
pub(crate) use ntriples::{Term, escape_literal};
pub(crate) use ontology::{ONTOLOGY_GRAPH, Role, ontology};
pub(crate) use pipeline::{in_order, read_ahead};
pub(crate) use sorted::sorted;
pub(crate) use terms::TermId;
pub(crate) use triples::Triples;
pub(crate) use write::write;

/// A way to write RDF down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// On input, TriG too.
    Turtle,
    NTriples,
    NQuads,
    RdfXml,
    JsonLd,
}
