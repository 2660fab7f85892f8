//! A bridge between ISO 10303 (STEP) and ISO 15926.

mod error;

mod input;

mod part21;

mod query;

mod rdf;

mod store;

mod warning;

pub use error::{Error, ErrorKind, Result};
pub use query::{Answer, Dataset, Query, ResultFormat, Row, Value};
