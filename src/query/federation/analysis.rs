//! What can be known about a pattern without running it.

use std::collections::BTreeSet;

use spargebra::algebra::GraphPattern as P;
use spargebra::term::{TermPattern, Variable};

use crate::query::algebra::Node;
use crate::query::variables::{certain, in_scope, mentioned};

/// Whether giving the variable a value beforehand, as EXISTS does, only selects among the solutions.
pub(super) fn only_selects(pattern: &mut P, variable: &Variable) -> bool {
    let is_in = |node: Node<'_>| mentioned(node).contains(variable);
    match pattern {
        P::Project { variables, .. } if !variables.contains(variable) => true,
        P::Slice { inner, .. } => !in_scope(inner).contains(variable),
        P::Group { variables, .. } if !variables.contains(variable) => {
            !is_in(Node::Pattern(pattern))
        }
        P::Join { left, right } | P::Union { left, right } => {
            only_selects(left, variable) && only_selects(right, variable)
        }
        P::LeftJoin { left: first, .. }
        | P::Minus { left: first, .. }
        | P::Lateral { left: first, .. }
        | P::Filter { inner: first, .. }
        | P::Extend { inner: first, .. }
        | P::Group { inner: first, .. } => {
            if !only_selects(first, variable) {
                return false;
            }
            // Unless the first operand always binds it, nothing else may look at it.
            let (is_bound, first) = (
                certain(first).contains(variable),
                std::ptr::from_ref::<P>(first),
            );
            let is_first =
                |node: &Node<'_>| matches!(node, Node::Pattern(p) if std::ptr::eq(*p, first));
            let mut others = Node::Pattern(pattern)
                .children()
                .into_iter()
                .filter(|node| !is_first(node));
            is_bound || !others.any(is_in)
        }
        _ => Node::Pattern(pattern)
            .children()
            .into_iter()
            .all(|child| match child {
                Node::Pattern(child) => only_selects(child, variable),
                Node::Expression(_) => true,
            }),
    }
}

/// Joins the patterns that are tied by variables or blank nodes, so that no product is ever computed.
pub(super) fn components(patterns: impl IntoIterator<Item = P>) -> Vec<P> {
    let singles = patterns.into_iter().flat_map(|pattern| match pattern {
        P::Bgp { patterns } => (patterns.into_iter())
            .map(|triple| P::Bgp {
                patterns: vec![triple],
            })
            .collect(),
        other => vec![other],
    });
    let mut found: Vec<(BTreeSet<String>, P)> = Vec::new();
    for pattern in singles {
        let mut ties = ties(&pattern);
        let tied: Vec<_> =
            (found.extract_if(.., |(others, _)| !others.is_disjoint(&ties))).collect();
        let joined = tied.into_iter().rfold(pattern, |right, (others, left)| {
            ties.extend(others);
            P::Join {
                left: Box::new(left),
                right: Box::new(right),
            }
        });
        found.push((ties, joined));
    }
    found.into_iter().map(|(_, pattern)| pattern).collect()
}

fn ties(pattern: &P) -> BTreeSet<String> {
    let ends: Vec<&TermPattern> = match pattern {
        P::Bgp { patterns } => patterns
            .iter()
            .flat_map(|t| [&t.subject, &t.object])
            .collect(),
        P::Path {
            subject, object, ..
        } => vec![subject, object],
        _ => Vec::new(),
    };
    let blanks = ends
        .into_iter()
        .filter(|end| matches!(end, TermPattern::BlankNode(_)));
    let variables = in_scope(pattern)
        .into_iter()
        .map(|variable| variable.to_string());
    blanks.map(ToString::to_string).chain(variables).collect()
}
