//! RDF syntaxes, read and written. Nothing here knows STEP.

mod triples;
pub(crate) mod vocab;

pub(crate) use triples::Triples;
