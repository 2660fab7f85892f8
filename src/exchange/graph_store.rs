//! The requests of a push: the Graph Store Protocol, MOVE and a count.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Term;
use reqwest::{Method, Url};

use super::chunks::{self, Size};
use crate::rdf::Triples;
use crate::remote::{Client, Response};
use crate::{Error, Result};

/// N-Triples are Turtle, which more servers know by name.
pub(super) const BODY: [(&str, &str); 1] = [("content-type", "text/turtle")];

pub(super) struct GraphStore<'a> {
    pub(super) client: &'a Client,
    pub(super) url: &'a Url,
    pub(super) query: Option<Url>,
}

impl GraphStore<'_> {
    fn send(
        &self,
        method: Method,
        graph: &str,
        headers: &[(&str, &str)],
        body: Vec<u8>,
    ) -> Result<Response> {
        let mut url = self.url.clone();
        url.query_pairs_mut().append_pair("graph", graph);
        self.client.send(method, url.as_str(), headers, body)
    }

    pub(super) fn put(&self, graph: &str, body: Vec<u8>) -> Result<()> {
        self.send(Method::PUT, graph, &BODY, body)?
            .success()
            .map(drop)
    }

    /// Makes `triples` the graph's content, a chunk at a time. `sent` gets the size of each.
    pub(super) fn fill(
        &self,
        graph: &str,
        triples: &dyn Triples,
        limit: usize,
        sent: impl Fn(usize),
    ) -> Result<()> {
        let mut method = Method::PUT;
        chunks::each(triples, limit, |chunk| {
            let length = chunk.len();
            // With no blank nodes, a chunk that arrives twice does no harm.
            let method = std::mem::replace(&mut method, Method::POST);
            self.send(method, graph, &BODY, chunk)?.success()?;
            sent(length);
            Ok(())
        })
    }

    /// The whole response, since a refusal and a silence call for different steps.
    pub(super) fn move_graph(&self, endpoint: &Url, from: &str, to: &str) -> Result<Response> {
        let update = format!("MOVE GRAPH <{from}> TO GRAPH <{to}>");
        let mut form = form_urlencoded::Serializer::new(String::new());
        let form = form.append_pair("update", &update).finish();
        let kind = [("content-type", "application/x-www-form-urlencoded")];
        (self.client).send(Method::POST, endpoint.as_str(), &kind, form.into())
    }

    pub(super) fn delete(&self, graph: &str) -> Result<()> {
        let response = self.send(Method::DELETE, graph, &[], Vec::new())?;
        if response.status == 404 {
            return Ok(());
        }
        response.success().map(drop)
    }

    /// The graph's number of triples, if that is one which `size` allows.
    pub(super) fn check(&self, graph: &str, size: &Size) -> Result<u64> {
        let count = self.count(graph)?;
        if size.triples.contains(&count) {
            return Ok(count);
        }
        Err(mismatch(count, size))
    }

    pub(super) fn count(&self, graph: &str) -> Result<u64> {
        match &self.query {
            Some(endpoint) => self.count_at(endpoint, graph),
            None => self.read_back(graph),
        }
    }

    pub(super) fn count_at(&self, endpoint: &Url, graph: &str) -> Result<u64> {
        let query = format!("SELECT (COUNT(*) AS ?n) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}");
        let rows = self.client.select(endpoint.as_str(), &query)?;
        let count = rows
            .rows
            .first()
            .and_then(|row| match row.first()?.as_ref()? {
                Term::Literal(count) => count.value().parse().ok(),
                _ => None,
            });
        count.ok_or_else(|| Error::failed("the query endpoint gave no count"))
    }

    fn read_back(&self, graph: &str) -> Result<u64> {
        let accept = [("accept", "application/n-triples, text/turtle;q=0.9")];
        let response = self.send(Method::GET, graph, &accept, Vec::new())?;
        // Many engines keep no empty graph.
        if response.status == 404 {
            return Ok(0);
        }
        let body = response.success()?.body;
        let mut triples = RdfParser::from_format(RdfFormat::Turtle).for_slice(&body);
        let count = triples.try_fold(0, |count, triple| triple.map(|_| count + 1));
        count.map_err(|cause| {
            Error::failed(format_args!("the graph came back as no Turtle: {cause}"))
        })
    }
}

pub(super) fn mismatch(count: u64, size: &Size) -> Error {
    let sent = size.triples.end();
    Error::failed(format_args!(
        "the server counts {count} triples, and {sent} were sent"
    ))
}
