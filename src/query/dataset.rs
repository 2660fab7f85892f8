//! Graphs in memory, and their union.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{
    BlankNode, GraphName, GraphNameRef, NamedNode, NamedOrBlankNode, Quad, Term,
};
use oxigraph::sparql::{BoundPreparedSparqlQuery, PreparedSparqlQuery};
use oxigraph::store::{StorageError, Store};

use crate::rdf::{self, Triples};
use crate::{Error, Result};

/// Graphs to query: one for each source, and one for the built-in ontology.
///
/// The default graph of a query is all of them together, unless the query has FROM.
pub struct Dataset {
    store: Store,
    graphs: Mutex<Graphs>,
}

/// Oxigraph's union gives a triple once for each graph that holds it. So a graph that repeats a
/// triple of another is left out of the union, and what it adds is copied to the store's own
/// default graph. Sources from STEP never overlap, and cost nothing here.
#[derive(Default)]
struct Graphs {
    disjoint: BTreeSet<NamedNode>,
    overlapping: BTreeSet<NamedNode>,
    loads: usize,
}

struct Piece {
    quads: Vec<Quad>,
    overlaps: bool,
}

impl Dataset {
    /// A dataset that holds only the ontology.
    pub(crate) fn new() -> Result<Self> {
        let dataset = Self {
            store: Store::new().map_err(failed)?,
            graphs: Mutex::default(),
        };
        dataset.load(rdf::ONTOLOGY_GRAPH, rdf::ontology(), &|_| {})?;
        Ok(dataset)
    }

    fn graphs(&self) -> MutexGuard<'_, Graphs> {
        self.graphs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds triples to a graph, all or none. `progress` gets the number of pieces done so far.
    pub(crate) fn load(
        &self,
        graph: &str,
        triples: &dyn Triples,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<()> {
        let name = NamedNode::new(graph).map_err(|cause| {
            Error::usage(format_args!("{graph:?} cannot name a graph: {cause}"))
        })?;
        let mut graphs = self.graphs();
        graphs.loads += 1;
        let load = graphs.loads;
        let mut overlaps = graphs.overlapping.contains(&name);
        let mut transaction = self.store.start_transaction().map_err(failed)?;
        transaction.insert_named_graph(&name);
        // The store has one writer, which is the slower half: a second thread does all the rest.
        thread::scope(|scope| -> Result<()> {
            let (sender, pieces) = mpsc::sync_channel(1);
            let name = &name;
            scope.spawn(move || {
                (0..triples.pieces())
                    .try_for_each(|index| sender.send(self.parse(triples, index, name, load)).ok())
            });
            for (done, piece) in (1..).zip(pieces) {
                let piece = piece?;
                overlaps |= piece.overlaps;
                piece.quads.iter().for_each(|quad| transaction.insert(quad));
                progress(done);
            }
            Ok(())
        })?;
        transaction.commit().map_err(failed)?;
        if overlaps {
            graphs.disjoint.remove(&name);
            self.merge(&name, &graphs.disjoint).map_err(failed)?;
            graphs.overlapping.insert(name);
        } else {
            graphs.disjoint.insert(name);
        }
        Ok(())
    }

    fn parse(
        &self,
        triples: &dyn Triples,
        index: usize,
        graph: &NamedNode,
        load: usize,
    ) -> Result<Piece> {
        let mut text = String::new();
        triples.piece(index, &mut text);
        // Two files may use one label for different blank nodes.
        let relabel = |node: &mut BlankNode| {
            *node = BlankNode::new_unchecked(format!("g{load}_{}", node.as_str()))
        };
        let mut piece = Piece {
            quads: Vec::new(),
            overlaps: false,
        };
        let mut subject_is_known = false;
        let parser = RdfParser::from_format(RdfFormat::NTriples).with_default_graph(graph.clone());
        for quad in parser.lenient().for_slice(&text) {
            let mut quad =
                quad.map_err(|cause| Error::input(format_args!("cannot load {graph}: {cause}")))?;
            if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                relabel(node);
            }
            if let Term::BlankNode(node) = &mut quad.object {
                relabel(node);
            }
            if piece
                .quads
                .last()
                .is_none_or(|last| last.subject != quad.subject)
            {
                let mut about =
                    self.store
                        .quads_for_pattern(Some(quad.subject.as_ref()), None, None, None);
                subject_is_known = about.next().is_some();
            }
            if subject_is_known && !piece.overlaps {
                piece.overlaps = self
                    .is_held(&quad, |holder| holder != graph)
                    .map_err(failed)?;
            }
            piece.quads.push(quad);
        }
        Ok(piece)
    }

    /// Whether one of the chosen graphs holds the triple of `quad`.
    fn is_held(
        &self,
        quad: &Quad,
        chosen: impl Fn(&NamedNode) -> bool,
    ) -> Result<bool, StorageError> {
        let quad = quad.as_ref();
        for held in self.store.quads_for_pattern(
            Some(quad.subject),
            Some(quad.predicate),
            Some(quad.object),
            None,
        ) {
            if matches!(&held?.graph_name, GraphName::NamedNode(holder) if chosen(holder)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn merge(&self, graph: &NamedNode, disjoint: &BTreeSet<NamedNode>) -> Result<(), StorageError> {
        let mut transaction = self.store.start_transaction()?;
        for quad in self
            .store
            .quads_for_pattern(None, None, None, Some(graph.into()))
        {
            let quad = quad?;
            if !self.is_held(&quad, |holder| disjoint.contains(holder))? {
                let mut copy = quad.as_ref();
                copy.graph_name = GraphNameRef::DefaultGraph;
                transaction.insert(copy);
            }
        }
        transaction.commit()
    }

    /// Ties a query to the graphs as they are now. With `union`, its default graph is all of them.
    pub(super) fn attach(
        &self,
        mut prepared: PreparedSparqlQuery,
        union: bool,
    ) -> BoundPreparedSparqlQuery<'static> {
        // The lock ties the list of graphs to the snapshot that `on_store` takes.
        let graphs = self.graphs();
        if union && graphs.overlapping.is_empty() {
            prepared.dataset_mut().set_default_graph_as_union();
        } else if union {
            let parts = graphs.disjoint.iter().cloned().map(GraphName::from);
            prepared
                .dataset_mut()
                .set_default_graph(parts.chain([GraphName::DefaultGraph]).collect());
        }
        prepared.on_store(&self.store)
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").finish_non_exhaustive()
    }
}

fn failed(cause: StorageError) -> Error {
    Error::failed(format_args!("the query index failed: {cause}"))
}
