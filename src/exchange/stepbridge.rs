//! Pushes to another stepbridge, which takes a source whole, as one revision.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::{Method, Url};
use serde::Deserialize;

use super::chunks::{self, Graph};
use super::graph_store::{BODY, mismatch};

use crate::remote::Client;
use crate::{Error, Result};

/// What its `/sources` gives.
#[derive(Deserialize)]
pub(super) struct Listing {
    sources: Vec<Source>,
}

#[derive(Deserialize)]
struct Source {
    name: String,
    graph: String,
    revisions: Vec<Revision>,
}

#[derive(Deserialize)]
struct Revision {
    file: String,
    triples: u64,
}

/// `None` if the URL is not that of a stepbridge's sources.
pub(super) fn listing(client: &Client, url: &Url) -> Result<Option<Listing>> {
    if !url.path().ends_with("/sources") {
        return Ok(None);
    }
    let response = client.send(Method::GET, url.as_str(), &[], Vec::new())?;
    Ok(serde_json::from_slice(&response.body).ok())
}

/// The file name of a pushed revision. By it a later push knows a source that has another base there.
fn mark(graph: &Graph) -> String {
    utf8_percent_encode(&graph.iri, NON_ALPHANUMERIC).to_string()
}

impl Listing {
    /// The name that the graph has there, or will have.
    pub(super) fn name_for<'a>(&'a self, graph: &'a Graph) -> Result<&'a str> {
        if let Some(source) = self.sources.iter().find(|it| it.graph == graph.iri) {
            return Ok(&source.name);
        }
        match self.sources.iter().find(|it| it.name == graph.name) {
            Some(other)
                if other
                    .revisions
                    .last()
                    .is_none_or(|it| it.file != mark(graph)) =>
            {
                Err(Error::usage(format_args!(
                    "the server has another source called {:?}, with the graph <{}>",
                    other.name, other.graph
                )))
            }
            _ => Ok(&graph.name),
        }
    }
}

/// Gives the graph's IRI there, and its count.
pub(super) fn put(
    client: &Client,
    url: &Url,
    name: &str,
    graph: &Graph,
    limit: usize,
) -> Result<(String, u64)> {
    let cannot_pack = |cause| Error::io("pack a source", cause);
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    chunks::each(&*graph.triples, limit, |chunk| {
        packed.write_all(&chunk).map_err(cannot_pack)
    })?;
    let mut target = url.clone();
    let segment = utf8_percent_encode(name, NON_ALPHANUMERIC);
    target.set_path(&format!("{}/{segment}", url.path()));
    target.query_pairs_mut().append_pair("name", &mark(graph));
    let body = packed.finish().map_err(cannot_pack)?;
    client
        .send(Method::PUT, target.as_str(), &BODY, body)?
        .success()?;
    let sources = listing(client, url)?.into_iter().flat_map(|it| it.sources);
    let stored = (sources.filter(|it| it.name == name))
        .find_map(|it| Some((it.graph, it.revisions.last()?.triples)));
    match stored {
        Some((iri, count)) if graph.size.triples.contains(&count) => Ok((iri, count)),
        Some((_, count)) => Err(mismatch(count, &graph.size)),
        None => Err(Error::failed(
            "the server took the source, and does not list it",
        )),
    }
}
