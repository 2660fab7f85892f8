//! Publishes sources, each as its named graph, so that a failure does the least harm.

use std::hash::{BuildHasher, RandomState};

use reqwest::Url;

use super::chunks::Graph;
use super::graph_store::GraphStore;
use super::{layout, stepbridge};
use crate::rdf::{self, ONTOLOGY_GRAPH};
use crate::remote::Client;
use crate::{Error, Result, Store};

const STAGING: &str = "urn:stepbridge:staging:";

pub(crate) struct Push<'a> {
    pub(crate) store: &'a Store,
    pub(crate) client: &'a Client,
    pub(crate) url: &'a Url,
    pub(crate) query: Option<Url>,
    pub(crate) update: Option<Url>,
    pub(crate) chunk_bytes: usize,
    /// All of them, if this is empty.
    pub(crate) sources: &'a [String],
    pub(crate) with_ontology: bool,
}

/// A graph that the server now has.
pub(crate) struct Pushed<'a> {
    pub(crate) name: &'a str,
    pub(crate) graph: &'a str,
    pub(crate) sent: u64,
    pub(crate) counted: u64,
}

impl Push<'_> {
    /// Stops at the first graph that fails. `done` hears of each one before that.
    pub(crate) fn run(&self, done: impl Fn(Pushed<'_>)) -> Result<()> {
        let graphs = self.graphs()?;
        let done = |graph: &Graph, iri: &str, counted: u64| {
            let (name, sent) = (&graph.name, *graph.size.triples.end());
            done(Pushed {
                name,
                graph: iri,
                sent,
                counted,
            });
        };
        if let Some(listing) = stepbridge::listing(self.client, self.url)? {
            return self.to_stepbridge(&listing, &graphs, done);
        }
        let mut server = GraphStore {
            client: self.client,
            url: self.url,
            query: self.query.clone(),
        };
        let [query, update] = layout::guess(self.url).map_or([None, None], |it| it.map(Some));
        match &self.query {
            Some(endpoint) => _ = server.count_at(endpoint, STAGING)?,
            None => server.query = query.filter(|it| server.count_at(it, STAGING).is_ok()),
        }
        let large: Vec<_> = graphs.iter().filter(|it| self.is_large(it)).collect();
        let update = match self.update.clone().or(update) {
            Some(endpoint) if !large.is_empty() => self.try_out(&server, endpoint)?,
            _ => None,
        };
        for graph in large.iter().filter(|_| update.is_none()) {
            (self.store.notify)(&format!(
                "{} needs several requests, and no update endpoint is known that could swap it in: \
                 a failure will leave its graph incomplete. --update-endpoint names one",
                graph.name
            ));
        }
        for graph in &graphs {
            let counted = match update.as_ref().filter(|_| self.is_large(graph)) {
                Some(update) => self.staged(&server, update, graph),
                None => self.in_place(&server, graph),
            };
            done(graph, &graph.iri, counted?);
        }
        Ok(())
    }

    /// All from one state of the store, and checked before anything is sent.
    fn graphs(&self) -> Result<Vec<Graph>> {
        let _step = self.store.progress.step("reading the sources".into(), 0);
        let mut graphs = self.store.folder.reading(|catalogue| {
            for name in self.sources {
                catalogue.revision(name, None)?;
            }
            (catalogue.current())
                .filter(|(name, _)| {
                    self.sources.is_empty() || self.sources.iter().any(|it| it == name)
                })
                .map(|(name, it)| Ok(Graph::new(name, &it.graph, self.store.folder.read(it)?)))
                .collect::<Result<Vec<_>>>()
        })?;
        if self.with_ontology {
            let triples = rdf::sorted(rdf::ontology())?;
            graphs.push(Graph::new("the ontology", ONTOLOGY_GRAPH, triples));
        }
        if graphs.is_empty() {
            return Err(Error::usage("the store has no source to push"));
        }
        Ok(graphs)
    }

    fn is_large(&self, graph: &Graph) -> bool {
        graph.size.bytes > self.chunk_bytes
    }

    fn to_stepbridge(
        &self,
        listing: &stepbridge::Listing,
        graphs: &[Graph],
        done: impl Fn(&Graph, &str, u64),
    ) -> Result<()> {
        let notify = self.store.notify;
        let mut named = Vec::new();
        for graph in graphs {
            if graph.iri == ONTOLOGY_GRAPH {
                notify("the ontology is not sent: a stepbridge has it built in");
                continue;
            }
            named.push((listing.name_for(graph)?, graph));
            if self.is_large(graph) {
                notify(&format!(
                    "{} goes in one compressed request: a stepbridge takes no chunks",
                    graph.name
                ));
            }
        }
        for (name, graph) in named {
            let step = self.store.progress.step(format!("sending {name}"), 0);
            let (iri, counted) =
                stepbridge::put(self.client, self.url, name, graph, self.chunk_bytes).map_err(
                    |error| failure(graph, &error, "the source there is whole, old or new"),
                )?;
            drop(step);
            if iri != graph.iri {
                notify(&format!(
                    "the server has another --base, so <{}> is <{iri}> there",
                    graph.iri
                ));
            }
            done(graph, &iri, counted);
        }
        Ok(())
    }

    /// Moves a graph of one triple, to see that the endpoint may do so, and in this very store.
    /// Only a clear refusal by an endpoint that was guessed lets the push go on without it.
    fn try_out(&self, server: &GraphStore<'_>, endpoint: Url) -> Result<Option<Url>> {
        let (from, to) = (staging_graph(), staging_graph());
        let is_guess = self.update.is_none();
        let attempt = || {
            server.put(&from, format!("<{from}> <{from}> <{from}> .\n").into())?;
            let response = server.move_graph(&endpoint, &from, &to)?;
            if is_guess && matches!(response.status.as_u16(), 400 | 403..=405 | 415 | 501) {
                return Ok(false);
            }
            response.success()?;
            match server.count(&to)? {
                1 => Ok(true),
                _ if is_guess => Ok(false),
                _ => Err(Error::failed(
                    "the update endpoint did not move a graph in this store",
                )),
            }
        };
        let works = attempt();
        self.clean(server, &from);
        self.clean(server, &to);
        let works = works.map_err(|error| {
            Error::failed(format_args!(
                "a trial of MOVE failed, and no source was sent: {error}"
            ))
        })?;
        Ok(works.then_some(endpoint))
    }

    fn staged(&self, server: &GraphStore<'_>, update: &Url, graph: &Graph) -> Result<u64> {
        let staging = staging_graph();
        let give_up = |error: Error, state: &str| {
            self.clean(server, &staging);
            failure(graph, &error, state)
        };
        (self.fill(server, &staging, graph))
            .and_then(|()| server.check(&staging, &graph.size))
            .map_err(|error| give_up(error, "its graph there is as it was"))?;
        // A MOVE that nobody answered may still run, and deleting its source would spoil it.
        let running = format!("the swap may still be running, so <{staging}> was not deleted");
        let response = (server.move_graph(update, &staging, &graph.iri))
            .map_err(|error| failure(graph, &error, &running))?;
        if matches!(response.status.as_u16(), 502 | 504) {
            return Err(failure(graph, &response.failure(), &running));
        }
        (response.success()).map_err(|error| give_up(error, "the swap was refused"))?;
        check_result(server, graph)
    }

    fn in_place(&self, server: &GraphStore<'_>, graph: &Graph) -> Result<u64> {
        let state = if self.is_large(graph) {
            "its graph there may be incomplete"
        } else {
            "its one PUT was not confirmed"
        };
        (self.fill(server, &graph.iri, graph)).map_err(|error| failure(graph, &error, state))?;
        check_result(server, graph)
    }

    fn fill(&self, server: &GraphStore<'_>, iri: &str, graph: &Graph) -> Result<()> {
        let step = (self.store.progress).step(format!("sending {}", graph.name), graph.size.bytes);
        server.fill(iri, &*graph.triples, self.chunk_bytes, |bytes| {
            step.advance(bytes as u64)
        })
    }

    fn clean(&self, server: &GraphStore<'_>, staging: &str) {
        if let Err(error) = server.delete(staging) {
            (self.store.notify)(&format!(
                "the graph <{staging}> may be left on the server: {error}"
            ));
        }
    }
}

fn check_result(server: &GraphStore<'_>, graph: &Graph) -> Result<u64> {
    (server.check(&graph.iri, &graph.size)).map_err(|error| {
        failure(
            graph,
            &error,
            "its graph there was replaced, and failed the check",
        )
    })
}

fn failure(graph: &Graph, cause: &Error, state: &str) -> Error {
    Error::failed(format_args!(
        "cannot push {} ({state}): {cause}",
        graph.name
    ))
}

/// A new name each time, so that two pushes never fill the same graph.
fn staging_graph() -> String {
    format!(
        "{STAGING}{:016x}",
        RandomState::new().hash_one(std::process::id())
    )
}
