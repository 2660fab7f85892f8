//! Orders a query's patterns by the index's counts.
//!
//! The engine sorts a join again by the shape of its patterns, but keeps a lateral join, which hands
//! each row to the next pattern. It may also hand rows to a pattern whose order assumed none, so
//! a part whose place is not decided here is left wholly to the engine.

mod estimate;
mod exists;
mod moves;
mod search;
mod written;

use std::mem;

use spargebra::algebra::{Expression, GraphPattern as P};
use spargebra::term::{Literal, Variable};

use super::algebra::{Node, join_all, pattern_of, walk};
use super::dataset::Statistics;
use super::variables::{certain, in_scope};
use crate::Result;
use estimate::Estimator;
use moves::{is_movable, members, optional_by_row, optionals_last, stands_alone};
use search::{LOOK_UP, Size, order};
pub(super) use written::as_written;

/// This recurses as deep as the query.
pub(super) fn by_counts(query: &mut spargebra::Query, statistics: &Statistics) -> Result<()> {
    let mut estimator = Estimator::new(&statistics.counts, &statistics.store);
    let may_end_early = matches!(query, spargebra::Query::Ask { .. })
        || matches!(pattern_of(query), P::Slice { .. });
    walk(pattern_of(query), |node| {
        if let Node::Pattern(P::Values {
            variables,
            bindings,
        }) = node
        {
            estimator.note(variables, bindings);
        }
        Ok(())
    })?;
    Planner {
        estimator,
        hashed: 0,
        // On disk a look-up costs as much as hashing many rows. But a table is read whole.
        table_rows: if statistics.is_on_disk && !may_end_early {
            LOOK_UP
        } else {
            1.0 / LOOK_UP
        },
    }
    .whole(pattern_of(query));
    Ok(())
}

struct Planner<'a> {
    estimator: Estimator<'a>,
    hashed: usize,
    /// How many rows are worth reading into a hash table to spare one look-up.
    table_rows: f64,
}

impl Planner<'_> {
    /// Orders a pattern that is evaluated once, with nothing bound.
    fn whole(&mut self, pattern: &mut P) {
        *pattern = optionals_last(mem::take(pattern));
        match pattern {
            P::Bgp { .. } | P::Join { .. } => self.group(pattern),
            P::LeftJoin { .. } => self.optional(pattern),
            P::Filter { inner, expr } => {
                self.exists(expr, inner);
                self.whole(inner);
                self.test_early(pattern);
            }
            P::Extend {
                inner, expression, ..
            } => {
                self.exists(expression, inner);
                self.whole(inner);
            }
            P::Graph { inner, .. } if is_movable(inner) => self.whole(inner),
            P::Graph { .. } | P::Lateral { .. } | P::Service { .. } => {}
            _ => {
                for child in Node::Pattern(pattern).children() {
                    if let Node::Pattern(child) = child {
                        self.whole(child);
                    }
                }
            }
        }
    }

    fn group(&mut self, pattern: &mut P) {
        let (movable, mut fixed): (Vec<P>, Vec<P>) =
            members(pattern.clone()).into_iter().partition(is_movable);
        let Some(mut first) = fixed.pop() else {
            *pattern = self.chain(None, Size::unit(), movable, true);
            return;
        };
        let size = self.estimator.size(&first);
        let is_smallest =
            (movable.iter()).all(|it| self.estimator.size(it).rows * LOOK_UP >= size.rows);
        if fixed.is_empty() && (stands_alone(&first) || is_smallest) {
            self.whole(&mut first);
            *pattern = self.chain(Some(first), size, movable, false);
        } else {
            self.subqueries(pattern);
        }
    }

    /// Orders only what the engine cannot hand rows to.
    fn subqueries(&mut self, pattern: &mut P) {
        match pattern {
            P::Join { left, right } => {
                self.subqueries(left);
                self.subqueries(right);
            }
            _ if stands_alone(pattern) => self.whole(pattern),
            _ => {}
        }
    }

    /// Joins movable patterns to `first`, or to the rows from outside. Either has the size `so_far`.
    /// `once` says that there is neither, so a table that is built is built only once.
    fn chain(&mut self, first: Option<P>, mut so_far: Size, mut parts: Vec<P>, once: bool) -> P {
        let sizes: Vec<Size> = parts.iter().map(|it| self.estimator.size(it)).collect();
        let (mut done, mut chain): (Vec<P>, Option<P>) = (Vec::new(), first);
        for at in order(&so_far, &sizes) {
            let (mut next, size) = (mem::take(&mut parts[at]), &sizes[at]);
            if once && !so_far.meets(size) {
                done.extend(chain.take());
                so_far = Size::unit();
            }
            let is_hashed = once
                && matches!(next, P::Bgp { .. })
                && so_far.covers(size)
                && so_far.rows * self.table_rows > size.rows;
            self.within(&mut next, &so_far);
            so_far.join(size);
            chain = Some(match chain {
                None => next,
                Some(left) if is_hashed => self.hash_check(left, next),
                Some(left) => P::Lateral {
                    left: Box::new(left),
                    right: Box::new(next),
                },
            });
        }
        // Parts that share no variable are each evaluated once.
        join_all(done.into_iter().chain(chain))
    }

    /// Orders a movable pattern that is evaluated for each of the rows `given`.
    fn within(&mut self, pattern: &mut P, given: &Size) {
        match pattern {
            P::Bgp { patterns } if patterns.len() < 2 => {}
            P::Bgp { .. } | P::Join { .. } => {
                *pattern = self.chain(None, given.clone(), members(mem::take(pattern)), false);
            }
            P::Union { left, right } => {
                self.within(left, given);
                self.within(right, given);
            }
            P::Graph { inner, .. } | P::Filter { inner, .. } => self.within(inner, given),
            _ => {}
        }
    }

    /// Keeps the rows that match a small pattern, which is read once into a hash table.
    /// Only in a left join does the engine let the query choose the side that is hashed.
    fn hash_check(&mut self, left: P, check: P) -> P {
        self.hashed += 1;
        let found = Variable::new_unchecked(format!("found {}", self.hashed));
        let marked = P::Extend {
            inner: Box::new(check),
            variable: found.clone(),
            expression: Literal::from(true).into(),
        };
        P::Filter {
            expr: Expression::Bound(found),
            inner: Box::new(P::LeftJoin {
                left: Box::new(left),
                right: Box::new(read_once(marked)),
                expression: None,
            }),
        }
    }

    fn optional(&mut self, pattern: &mut P) {
        let P::LeftJoin {
            left,
            right,
            expression,
        } = pattern
        else {
            return;
        };
        if **left == P::default() || !is_movable(right) {
            self.whole(left);
            return self.subqueries(right);
        }
        let (given, size) = (self.rows_of(left), self.estimator.size(right));
        let has_key = !certain(left).is_disjoint(&certain(right));
        let is_apart = in_scope(left).is_disjoint(&in_scope(right));
        let is_small = matches!(&**right, P::Bgp { patterns } if patterns.len() == 1)
            && given.rows * self.table_rows > size.rows;
        self.whole(left);
        if is_apart || (has_key && is_small) {
            self.whole(right);
            **right = read_once(mem::take(right));
            return;
        }
        self.within(right, &given);
        *pattern = optional_by_row(mem::take(left), mem::take(right), expression.take());
    }

    /// The size of a pattern, with the variables that only some solutions bind.
    fn rows_of(&mut self, pattern: &P) -> Size {
        let mut size = self.estimator.size(pattern);
        for name in in_scope(pattern) {
            size.values.entry(name.to_string()).or_insert(size.rows);
        }
        size
    }
}

/// The engine never hands rows to a pattern with a limit.
fn read_once(pattern: P) -> P {
    P::Slice {
        inner: Box::new(pattern),
        start: 0,
        length: Some(usize::MAX),
    }
}
