//! Makes a triple count once in the default graph, however many graphs hold it.
//!
//! Oxigraph's union gives a triple once for each. So a pattern that may meet a shared triple is
//! matched in each graph, and only the first holder's row is kept. Paths with `|`, `?`, `*` or `+`
//! need nothing, as the engine gives each pair of their ends once.

use std::mem;

use oxigraph::sparql::SparqlEvaluator;
use spargebra::algebra::{Expression, Function, GraphPattern as P, PropertyPathExpression as Path};
use spargebra::term::{
    Literal, NamedNode, NamedNodePattern, Term, TermPattern, TriplePattern, Variable,
};

use super::algebra::{Node, join_all, pattern_of};
use super::dataset::Overlap;

/// Gives a graph's place among the holders of a triple: `""` outside the overlap, and else its IRI.
const RANK: &str = "urn:stepbridge:function:rank";

pub(super) fn fit(
    query: &mut spargebra::Query,
    evaluator: SparqlEvaluator,
    overlap: &Overlap,
) -> SparqlEvaluator {
    if overlap.graphs.is_empty() {
        return evaluator;
    }
    let mut rewriter = Rewriter { overlap, made: 0 };
    let mut todo = vec![Node::Pattern(pattern_of(query))];
    while let Some(node) = todo.pop() {
        match node {
            Node::Pattern(P::Graph { .. } | P::Service { .. }) => {}
            Node::Pattern(leaf @ (P::Bgp { .. } | P::Path { .. })) => {
                name_blank_nodes(leaf);
                *leaf = rewriter.leaf(mem::take(leaf));
            }
            other => todo.extend(other.children()),
        }
    }
    let graphs = overlap.graphs.clone();
    evaluator.with_custom_function(NamedNode::new_unchecked(RANK), move |arguments| {
        let [Term::NamedNode(graph)] = arguments else {
            return None;
        };
        let rank = graphs.get(graph.as_str()).map_or("", String::as_str);
        Some(Literal::from(rank).into())
    })
}

struct Rewriter<'a> {
    overlap: &'a Overlap,
    made: usize,
}

impl Rewriter<'_> {
    /// No query can name it.
    fn variable(&mut self) -> Variable {
        self.made += 1;
        Variable::new_unchecked(format!("union {}", self.made))
    }

    fn leaf(&mut self, pattern: P) -> P {
        match pattern {
            P::Bgp { patterns } => join_all(patterns.into_iter().map(|triple| self.once(triple))),
            P::Path {
                subject,
                path: Path::NegatedPropertySet(excluded),
                object,
            } => {
                let predicate = self.variable();
                let excluded = excluded.into_iter().map(Expression::from).collect();
                let is_excluded = Expression::In(Box::new(predicate.clone().into()), excluded);
                P::Filter {
                    expr: Expression::Not(Box::new(is_excluded)),
                    inner: Box::new(self.once(TriplePattern {
                        subject,
                        predicate: predicate.into(),
                        object,
                    })),
                }
            }
            other => other,
        }
    }

    fn once(&mut self, triple: TriplePattern) -> P {
        let is_shared = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => self.overlap.predicates.contains(iri.as_str()),
            NamedNodePattern::Variable(_) => true,
        };
        let matched = P::Bgp {
            patterns: vec![triple],
        };
        if !is_shared {
            return matched;
        }
        let (own, other) = (self.variable(), self.variable());
        let within = |graph: &Variable| {
            Box::new(P::Graph {
                name: graph.clone().into(),
                inner: Box::new(matched.clone()),
            })
        };
        let rank = |graph: &Variable| {
            let function = Function::Custom(NamedNode::new_unchecked(RANK));
            Box::new(Expression::FunctionCall(
                function,
                vec![graph.clone().into()],
            ))
        };
        let earlier = Expression::Exists(Box::new(P::Filter {
            expr: Expression::Less(rank(&other), rank(&own)),
            inner: within(&other),
        }));
        // The planner may swap the sides of `||`, and never those of IF.
        let is_first = Expression::If(
            Box::new(Expression::Equal(
                rank(&own),
                Box::new(Literal::from("").into()),
            )),
            Box::new(Literal::from(true).into()),
            Box::new(Expression::Not(Box::new(earlier))),
        );
        P::Filter {
            expr: is_first,
            inner: within(&own),
        }
    }
}

/// An EXISTS has blank nodes of its own, so the query's become variables.
fn name_blank_nodes(leaf: &mut P) {
    let ends: Vec<&mut TermPattern> = match leaf {
        P::Bgp { patterns } => (patterns.iter_mut())
            .flat_map(|triple| [&mut triple.subject, &mut triple.object])
            .collect(),
        P::Path {
            subject, object, ..
        } => vec![subject, object],
        _ => Vec::new(),
    };
    for end in ends {
        if let TermPattern::BlankNode(node) = end {
            *end = Variable::new_unchecked(node.to_string()).into();
        }
    }
}
