//! Makes the engine match patterns in the order in which they are written.
//!
//! Oxigraph plans without statistics, and plans each UNION and OPTIONAL as if nothing were bound
//! yet, so it may scan a whole plant to answer about one item. A lateral join hands each row to the
//! next pattern. Only joins whose result that cannot change are rewritten.

use std::mem;

use spargebra::algebra::GraphPattern;

use super::moves::{is_movable, optional_by_row};
use crate::Result;
use crate::query::algebra::{Node, pattern_of, walk};

pub(in crate::query) fn as_written(query: &mut spargebra::Query) -> Result<()> {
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
        GraphPattern::Join { left, right } if is_movable(&right) => {
            GraphPattern::Lateral { left, right }
        }
        GraphPattern::LeftJoin {
            left,
            right,
            expression,
        } if is_movable(&right) && *left != GraphPattern::default() => {
            optional_by_row(left, right, expression)
        }
        other => other,
    }
}
