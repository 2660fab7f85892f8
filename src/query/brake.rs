//! Makes a query stop when it is cancelled, even while it reads nothing from the store.
//!
//! The engine looks at its token only on reads, so a product of VALUES or of rows that it holds
//! would run on. A filter that is always true is put wherever rows multiply. An error in a filter
//! only drops the row, so its function ends the query by unwinding the query's own thread.

use std::{mem, panic};

use oxigraph::sparql::{CancellationToken, SparqlEvaluator};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{Literal, NamedNode, Variable};

use super::algebra::{Node, pattern_of};

const CHECK: &str = "urn:stepbridge:function:go-on";

pub(super) fn fit(
    query: &mut spargebra::Query,
    evaluator: SparqlEvaluator,
    cancellation: CancellationToken,
) -> SparqlEvaluator {
    // With each node, whether it is part of a join. The planner orders a whole tree of joins at
    // once, and a filter inside the tree would split it.
    let mut todo = vec![(Node::Pattern(pattern_of(query)), false)];
    while let Some((node, in_join)) = todo.pop() {
        let joins = match &node {
            Node::Pattern(GraphPattern::Service { .. }) => continue,
            Node::Pattern(GraphPattern::Join { .. } | GraphPattern::Lateral { .. }) => true,
            Node::Pattern(GraphPattern::Graph { .. }) => in_join,
            _ => false,
        };
        let node = match node {
            Node::Pattern(pattern) => {
                check_conditions(pattern);
                if multiplies(pattern, in_join) {
                    checked(pattern)
                } else {
                    Node::Pattern(pattern)
                }
            }
            Node::Expression(call) if lengthens(call) => checked_call(call),
            other => other,
        };
        todo.extend(node.children().into_iter().map(|child| (child, joins)));
    }
    evaluator.with_custom_function(NamedNode::new_unchecked(CHECK), move |arguments| {
        if cancellation.is_cancelled() {
            // Unlike `panic!`, this prints nothing.
            panic::resume_unwind(Box::new(()));
        }
        arguments.first().cloned()
    })
}

/// The query's own condition may be tried before the check, and drop every row.
fn check_conditions(pattern: &mut GraphPattern) {
    let mut todo: Vec<&mut Expression> = match pattern {
        GraphPattern::Filter { expr, .. } => vec![expr],
        GraphPattern::LeftJoin { expression, .. } => expression.iter_mut().collect(),
        _ => return,
    };
    while let Some(condition) = todo.pop() {
        match condition {
            // The planner moves each of these by itself.
            Expression::And(a, b) => todo.extend([&mut **a, &mut **b]),
            _ => _ = checked_call(condition),
        }
    }
}

fn multiplies(pattern: &GraphPattern, in_join: bool) -> bool {
    use GraphPattern as P;
    match pattern {
        P::Values { .. } => true,
        P::LeftJoin { left, .. } => **left != P::default(),
        P::Join { .. } | P::Lateral { .. } | P::Path { .. } => !in_join,
        P::Bgp { patterns } => !in_join && patterns.len() > 1,
        _ => false,
    }
}

/// A chain of these doubles a text at each step, within one row.
fn lengthens(expression: &Expression) -> bool {
    matches!(
        expression,
        Expression::FunctionCall(Function::Concat | Function::Replace, _)
    )
}

fn check(arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(CHECK)), arguments)
}

/// Wraps a pattern, and gives it back in its new place.
fn checked(pattern: &mut GraphPattern) -> Node<'_> {
    // The planner moves a filter down to where its variables are bound. No query can bind this one.
    let unbound = Variable::new_unchecked("never bound");
    let truth = Expression::Coalesce(vec![unbound.into(), Literal::from(true).into()]);
    *pattern = GraphPattern::Filter {
        expr: check(vec![truth]),
        inner: Box::new(mem::take(pattern)),
    };
    Node::Pattern(pattern).children().swap_remove(0)
}

/// Without arguments the check has no value, so COALESCE goes on to the expression.
fn checked_call(expression: &mut Expression) -> Node<'_> {
    let call = mem::replace(expression, Expression::Coalesce(Vec::new()));
    *expression = Expression::Coalesce(vec![check(Vec::new()), call]);
    Node::Expression(expression).children().swap_remove(1)
}
