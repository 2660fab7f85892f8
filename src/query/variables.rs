//! Which variables a part of a query names, and which it binds.

use std::collections::BTreeSet;

use spargebra::algebra::{Expression, GraphPattern as P};
use spargebra::term::{NamedNodePattern, Variable};

use super::algebra::{Node, any};

pub(super) type Variables = BTreeSet<Variable>;

pub(super) fn in_scope(pattern: &P) -> Variables {
    let mut found = Variables::new();
    pattern.on_in_scope_variable(|variable| _ = found.insert(variable.clone()));
    found
}

pub(super) fn mentioned(node: Node<'_>) -> Variables {
    let mut found = Variables::new();
    any(node, |node| {
        match node {
            Node::Pattern(pattern) => found.extend(in_scope(pattern)),
            Node::Expression(Expression::Variable(v) | Expression::Bound(v)) => {
                _ = found.insert(v.clone())
            }
            Node::Expression(_) => {}
        }
        false
    });
    found
}

/// Variables that every solution binds. It may miss some.
pub(super) fn certain(pattern: &P) -> Variables {
    match pattern {
        P::Bgp { .. } | P::Path { .. } => in_scope(pattern),
        P::Values {
            variables,
            bindings,
        } => (variables.iter().enumerate())
            .filter(|(at, _)| bindings.iter().all(|row| row[*at].is_some()))
            .map(|(_, variable)| variable.clone())
            .collect(),
        P::Join { left, right } | P::Lateral { left, right } => &certain(left) | &certain(right),
        P::Union { left, right } => &certain(left) & &certain(right),
        P::LeftJoin { left, .. } | P::Minus { left, .. } => certain(left),
        P::Project { inner, variables }
        | P::Group {
            inner, variables, ..
        } => &certain(inner) & &variables.iter().cloned().collect(),
        P::Service { silent: true, .. } => Variables::new(),
        P::Graph {
            name: NamedNodePattern::Variable(name),
            inner,
        } => &certain(inner) | &Variables::from([name.clone()]),
        P::Service { inner, .. }
        | P::Graph { inner, .. }
        | P::Filter { inner, .. }
        | P::Extend { inner, .. }
        | P::OrderBy { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. } => certain(inner),
    }
}
