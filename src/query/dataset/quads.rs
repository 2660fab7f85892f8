//! From N-Triples to Oxigraph's quads.

use std::sync::mpsc;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{BlankNode, NamedNode, NamedOrBlankNode, Quad, Term};

use crate::rdf::{Triples, read_ahead};
use crate::{Error, Result};

/// The graph that some triples go to.
pub(super) struct Target {
    pub(super) graph: NamedNode,
    /// Two files may use one label for different blank nodes, so each load has its own number.
    load: usize,
}

impl Target {
    pub(super) fn new(graph: &str, load: usize) -> Result<Self> {
        let graph = NamedNode::new(graph).map_err(|cause| {
            Error::usage(format_args!("{graph:?} cannot name a graph: {cause}"))
        })?;
        Ok(Self { graph, load })
    }

    pub(super) fn parse(&self, text: &str) -> Result<Vec<Quad>> {
        let Self { graph, load } = self;
        let relabel = |node: &mut BlankNode| {
            *node = BlankNode::new_unchecked(format!("g{load}_{}", node.as_str()))
        };
        let parser = RdfParser::from_format(RdfFormat::NTriples).with_default_graph(graph.clone());
        let quads = parser.lenient().for_slice(text).map(|quad| {
            let mut quad =
                quad.map_err(|cause| Error::input(format_args!("cannot load {graph}: {cause}")))?;
            if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
                relabel(node);
            }
            if let Term::BlankNode(node) = &mut quad.object {
                relabel(node);
            }
            Ok(quad)
        });
        quads.collect()
    }

    /// Gives `consume` the pieces in order. It is the slower half, so a second thread parses.
    pub(super) fn read<T>(
        &self,
        triples: &dyn Triples,
        consume: impl FnOnce(mpsc::IntoIter<Result<Vec<Quad>>>) -> T,
    ) -> T {
        read_ahead(triples, |text| self.parse(&text), consume)
    }
}
