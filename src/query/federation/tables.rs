//! Rows that stand in the algebra as a SERVICE of our own. VALUES could not hold their blank nodes.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;

use oxigraph::model::{BlankNode, NamedNode};
use oxigraph::sparql::{
    CancellationToken, QueryEvaluationError, QuerySolutionIter, ServiceHandler, SparqlEvaluator,
};
use oxiri::Iri;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TriplePattern};

use crate::remote::Rows;

#[derive(Clone, Default)]
pub(in crate::query) struct Tables(HashMap<NamedNode, Arc<Rows>>);

impl Tables {
    /// Gives the pattern whose solutions are these rows.
    pub(super) fn add(&mut self, rows: Rows) -> GraphPattern {
        let unguessable = BlankNode::default();
        let name =
            NamedNode::new_unchecked(format!("urn:stepbridge:rows:{}", unguessable.as_str()));
        // This is never matched. It tells the planner which variables it can join on.
        let mut shape = GraphPattern::default();
        for (at, variable) in rows.variables.iter().enumerate() {
            let patterns = vec![TriplePattern {
                subject: name.clone().into(),
                predicate: name.clone().into(),
                object: variable.clone().into(),
            }];
            let (left, right) = (Box::new(shape), Box::new(GraphPattern::Bgp { patterns }));
            shape = if rows.rows.iter().all(|row| row[at].is_some()) {
                GraphPattern::Join { left, right }
            } else {
                GraphPattern::LeftJoin {
                    left,
                    right,
                    expression: None,
                }
            };
        }
        self.0.insert(name.clone(), Arc::new(rows));
        GraphPattern::Service {
            name: name.clone().into(),
            inner: Box::new(GraphPattern::Graph {
                name: name.into(),
                inner: Box::new(shape),
            }),
            silent: false,
        }
    }

    pub(super) fn has(&self, service: &NamedNodePattern) -> bool {
        matches!(service, NamedNodePattern::NamedNode(name) if self.0.contains_key(name))
    }

    pub(in crate::query) fn fit(
        self,
        evaluator: SparqlEvaluator,
        stop: &CancellationToken,
    ) -> SparqlEvaluator {
        (self.0.into_iter()).fold(evaluator, |evaluator, (name, rows)| {
            evaluator.with_service_handler(name, Table(rows, stop.clone()))
        })
    }
}

struct Table(Arc<Rows>, CancellationToken);

impl ServiceHandler for Table {
    type Error = Infallible;

    fn handle(
        &self,
        _: &GraphPattern,
        _: Option<&Iri<String>>,
    ) -> Result<QuerySolutionIter<'static>, Infallible> {
        let (table, stop) = (self.0.clone(), self.1.clone());
        let variables = table.variables.as_slice().into();
        let rows = (0..table.rows.len()).map(move |at| {
            if stop.is_cancelled() {
                return Err(QueryEvaluationError::Cancelled);
            }
            Ok(table.rows[at].clone())
        });
        Ok(QuerySolutionIter::from_tuples(variables, rows))
    }
}
