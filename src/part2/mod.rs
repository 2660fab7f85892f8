//! The model as ISO 15926-2 RDF, there and back, by the rules in `mappings/`.

mod emit;
mod lift;
pub(crate) mod terms;
mod text;

pub(crate) use self::emit::{Statement, namespace};
pub(crate) use self::lift::{Lifted, lift};
