//! Other servers: HTTP, the SPARQL Protocol and its results. Nothing here knows the store or STEP.

mod address;
mod batches;
mod client;
mod credentials;
mod paths;
mod protocol;
mod response;
mod results;
mod retry;
mod select;
mod statement;
mod text;

pub(crate) use address::AllowList;
pub(crate) use client::{Client, Settings};
pub(crate) use response::Response;
pub(crate) use results::Rows;
pub(crate) use statement::Select;
