//! Makes the engine match patterns in the order in which they are written.
//!
//! Oxigraph plans without statistics, and plans each UNION and OPTIONAL as if nothing were bound
//! yet, so it may scan a whole plant to answer about one item. A lateral join hands each row to the
//! next pattern. Only joins whose result that cannot change are rewritten.

use std::mem;

use spargebra::algebra::GraphPattern;

use super::algebra::{Node, pattern_of, walk};
use crate::Result;

pub(super) fn as_written(query: &mut spargebra::Query) -> Result<()> {
    walk(pattern_of(query), |node| {
        if let Node::Pattern(pattern) = node {
            **pattern = lateral(mem::take(*pattern));
        }
        Ok(())
    })
}

fn lateral(pattern: GraphPattern) -> GraphPattern {
    match pattern {
        GraphPattern::Bgp { mut patterns } if patterns.len() > 1 => {
            let last = patterns.split_off(patterns.len() - 1);
            GraphPattern::Lateral {
                left: Box::new(GraphPattern::Bgp { patterns }),
                right: Box::new(GraphPattern::Bgp { patterns: last }),
            }
        }
        GraphPattern::Join { left, right } if is_plain(&right) => {
            GraphPattern::Lateral { left, right }
        }
        GraphPattern::LeftJoin {
            left,
            right,
            expression,
        } if is_plain(&right) && *left != GraphPattern::default() => {
            let optional = GraphPattern::LeftJoin {
                left: Box::default(),
                right,
                expression,
            };
            GraphPattern::Lateral {
                left,
                right: Box::new(optional),
            }
        }
        other => other,
    }
}

/// Whether binding a variable beforehand only selects among the pattern's solutions.
fn is_plain(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Values { .. } => true,
        GraphPattern::Join { left, right } | GraphPattern::Union { left, right } => {
            is_plain(left) && is_plain(right)
        }
        GraphPattern::Graph { inner, .. } => is_plain(inner),
        _ => false,
    }
}
