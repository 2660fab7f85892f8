//! The syntax of ISO 10303-21 files. It knows no entity and no schema.

mod cursor;
mod exchange;
mod header;
mod kinds;
mod parameters;
mod records;
mod sections;
mod skip;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use exchange::Exchange;
pub(crate) use kinds::Kind;
pub(crate) use parameters::{Parameter, Part};
pub(crate) use sections::is_part21;
pub(crate) use text::escape;
