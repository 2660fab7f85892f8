//! The rewritings that leave a pattern's solutions as they are.

use spargebra::algebra::{Expression, GraphPattern as P, PropertyPathExpression as Path};

use crate::query::algebra::{Node, has_exists};
use crate::query::variables::{Variables, certain, in_scope, mentioned};

/// The variables of an expression, unless it has an EXISTS.
fn used(expression: &Expression) -> Option<Variables> {
    let expression = &mut expression.clone();
    (!has_exists(expression)).then(|| mentioned(Node::Expression(expression)))
}

/// Whether binding a variable beforehand only selects among the pattern's solutions.
///
/// That holds for paths of length zero too: the engine matches them only on nodes of the graph,
/// whether or not an end is bound.
pub(super) fn is_movable(pattern: &P) -> bool {
    match pattern {
        P::Bgp { .. } | P::Values { .. } => true,
        // Between two bound ends the engine gives one row, where other paths may have several.
        P::Path { path, .. } => matches!(
            path,
            Path::Alternative(..) | Path::ZeroOrMore(_) | Path::OneOrMore(_) | Path::ZeroOrOne(_)
        ),
        P::Join { left, right } | P::Union { left, right } => is_movable(left) && is_movable(right),
        P::Graph { inner, .. } => is_movable(inner),
        P::Filter { inner, expr } => {
            used(expr).is_some_and(|it| it.is_subset(&certain(inner))) && is_movable(inner)
        }
        _ => false,
    }
}

/// Whether the engine evaluates the pattern once, whatever it is joined to.
pub(super) fn stands_alone(pattern: &P) -> bool {
    matches!(
        pattern,
        P::Project { .. }
            | P::Distinct { .. }
            | P::Reduced { .. }
            | P::Slice { .. }
            | P::Service { .. }
    )
}

/// Turns `A OPTIONAL { B } C` into `A C OPTIONAL { B }` where B and C meet only through A.
pub(super) fn optionals_last(pattern: P) -> P {
    match pattern {
        P::Join { left, right } if is_movable(&right) => join(optionals_last(*left), right),
        other => other,
    }
}

fn join(first: P, next: Box<P>) -> P {
    let commutes = |left: &P, right: &P, condition: &Option<Expression>| {
        (condition.as_ref().map_or(Some(Variables::new()), used)).is_some_and(|used| {
            let shared = &(&used | &in_scope(right)) & &in_scope(&next);
            is_movable(right) && shared.is_subset(&certain(left))
        })
    };
    match first {
        P::LeftJoin {
            left,
            right,
            expression,
        } if commutes(&left, &right, &expression) => P::LeftJoin {
            left: Box::new(join(*left, next)),
            right,
            expression,
        },
        first => P::Join {
            left: Box::new(first),
            right: next,
        },
    }
}

/// `left OPTIONAL { right }`, with a movable `right` that is matched anew for each row of `left`.
pub(super) fn optional_by_row(left: Box<P>, right: Box<P>, expression: Option<Expression>) -> P {
    let optional = P::LeftJoin {
        left: Box::default(),
        right,
        expression,
    };
    P::Lateral {
        left,
        right: Box::new(optional),
    }
}

/// The parts of a join, with each triple pattern by itself.
pub(super) fn members(pattern: P) -> Vec<P> {
    let (mut todo, mut members) = (vec![pattern], Vec::new());
    while let Some(pattern) = todo.pop() {
        match pattern {
            P::Join { left, right } => todo.extend([*right, *left]),
            P::Bgp { patterns } if patterns.len() > 1 => {
                members.extend(patterns.into_iter().map(|it| P::Bgp { patterns: vec![it] }));
            }
            other => members.push(other),
        }
    }
    members
}
