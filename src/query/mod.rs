//! SPARQL over graphs in memory: queries, the ready questions and their answers. Nothing here knows STEP.

mod algebra;
mod answer;
mod bind;
mod brake;
mod dataset;
mod endpoint;
mod evaluate;
mod federation;
mod format;
mod header;
mod limits;
mod order;
mod parsed;
mod question;
mod rollup;
mod run;
mod spreadsheet;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
mod tokens;
mod union;
mod value;
mod variables;

pub use answer::Answer;
pub use dataset::Dataset;
#[cfg(feature = "rocksdb")]
pub(crate) use dataset::Parts;
pub(crate) use dataset::{Change, Edit, Index};
pub use format::ResultFormat;
pub use parsed::Query;
pub(crate) use question::questions;
pub(crate) use run::Plan;
pub use value::{Row, Value};
