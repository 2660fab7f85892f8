//! The model as ISO 15926-2 RDF, by the rules in `mappings/`.

mod emit;
mod terms;
mod text;

pub(crate) use self::emit::{Statement, namespace};
