//! Orders the patterns within an EXISTS, and finds the step of a join at which to test it.

use std::mem;

use spargebra::algebra::{Expression, GraphPattern as P};
use spargebra::term::Literal;

use super::Planner;
use super::moves::is_movable;
use crate::query::algebra::{Node, has_exists, varies};
use crate::query::variables::{certain, in_scope, mentioned};

/// How many steps of a join a test may move up. Each costs an estimate of all before it.
const STEPS: usize = 8;

impl Planner<'_> {
    /// Orders each EXISTS in an expression over the solutions of `rows`.
    pub(super) fn exists(&mut self, expression: &mut Expression, rows: &P) {
        let mut todo = vec![Node::Expression(expression)];
        while let Some(node) = todo.pop() {
            match node {
                // A filter at the top sees the outer row either way.
                Node::Pattern(P::Filter { inner, .. }) => todo.push(Node::Pattern(inner)),
                Node::Pattern(pattern) => {
                    if is_movable(pattern) {
                        let given = self.rows_of(rows);
                        self.within(pattern, &given);
                    }
                }
                expression => todo.extend(expression.children()),
            }
        }
    }

    /// Moves each EXISTS of a filter ahead of the steps that it does not need, so that the rows
    /// which fail it cost no more look-ups. The engine does that only for other conditions.
    pub(super) fn test_early(&mut self, filter: &mut P) {
        let P::Filter { inner, expr } = filter else {
            return;
        };
        let (scope, mut todo) = (in_scope(inner), vec![expr]);
        while let Some(condition) = todo.pop() {
            if let Expression::And(a, b) = condition {
                todo.extend([&mut **b, &mut **a]);
                continue;
            }
            if !has_exists(condition) || varies(Node::Expression(condition)) {
                continue;
            }
            let needed = &mentioned(Node::Expression(condition)) & &scope;
            // After a step that drops most rows there are fewer to test.
            let most_rows = 2.5 * self.estimator.size(inner).rows;
            let (mut step, mut moved): (&mut P, usize) = (inner, 0);
            while moved < STEPS
                && let P::Lateral { left, .. } = &*step
                && needed.is_subset(&certain(left))
                && self.estimator.size(left).rows <= most_rows
            {
                if let P::Lateral { left, .. } = step {
                    step = left;
                }
                moved += 1;
            }
            if moved > 0 {
                *step = P::Filter {
                    expr: mem::replace(condition, Literal::from(true).into()),
                    inner: Box::new(mem::take(step)),
                };
            }
        }
    }
}
