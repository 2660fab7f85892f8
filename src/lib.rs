//! A bridge between ISO 10303 (STEP) and ISO 15926, with SPARQL over both.
//!
//! A [`Reader`] turns a file into a [`Document`]. A [`Writer`] writes that in another format, a
//! [`Store`] keeps it, and a [`Dataset`] answers a [`Query`] about it.
//!
//! ```
//! use stepbridge::{Dataset, Query, Reader};
//!
//! let plant = Reader::new().read("examples/plant.stp")?;
//! let dataset = Dataset::from_documents([&plant])?;
//! let query = Query::parse("SELECT ?id { ?tank rdfs:label ?name ; sb:contains/sb:versionOf/sb:id ?id }")?;
//! for row in dataset.query(&query.param("name", "Buffer tank")?)? {
//!     assert_eq!(row?.get("id").map(|id| id.as_str()), Some("2001-10-30/B2"));
//! }
//! # Ok::<(), stepbridge::Error>(())
//! ```

mod cli;
mod dexpi;
mod dialect;
mod diff;
mod document;
mod error;
mod exchange;
mod finding;
mod format;
mod input;
mod link;
mod mappings;
mod model;
mod output;
mod part2;
mod part21;
mod progress;
mod query;
mod rdf;
mod register;
mod remote;
mod report;
mod revisions;
mod server;
mod step;
mod store;
mod validate;
mod warning;

/// The binary's entry point, which is no part of the library's interface.
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use document::{Document, Reader, Writer};
pub use error::{Error, ErrorKind, Result};
pub use format::Format;
pub use mappings::Form;
pub use query::{Answer, Dataset, Query, ResultFormat, Row, Value};
pub use report::Report;
pub use store::Store;

/// For `fuzz/`, as only the command line reaches this parser.
#[cfg(fuzzing)]
pub fn parse_decisions(text: &str) -> Result<()> {
    link::Decisions::parse("decisions", text.into()).map(drop)
}
