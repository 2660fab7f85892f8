//! Walks and searches the algebra of a parsed query, without recursion.

use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression,
};

use crate::Result;

pub(super) enum Node<'a> {
    Pattern(&'a mut GraphPattern),
    Expression(&'a mut Expression),
}

pub(super) fn pattern_of(query: &mut Query) -> &mut GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }
    | Query::Ask { pattern, .. }) = query;
    pattern
}

/// Calls `visit` on each node, and then on the children that the node has after that call.
pub(super) fn walk(
    pattern: &mut GraphPattern,
    mut visit: impl FnMut(&mut Node<'_>) -> Result<()>,
) -> Result<()> {
    let mut todo = vec![Node::Pattern(pattern)];
    while let Some(mut node) = todo.pop() {
        visit(&mut node)?;
        todo.extend(node.children());
    }
    Ok(())
}

/// Whether the test holds for the node or for anything within it.
pub(super) fn any(node: Node<'_>, mut test: impl FnMut(&Node<'_>) -> bool) -> bool {
    let mut todo = vec![node];
    while let Some(node) = todo.pop() {
        if test(&node) {
            return true;
        }
        todo.extend(node.children());
    }
    false
}

impl Node<'_> {
    pub(super) fn children(self) -> Vec<Self> {
        match self {
            Self::Pattern(pattern) => of_pattern(pattern),
            Self::Expression(expression) => of_expression(expression),
        }
    }
}

fn of_pattern(pattern: &mut GraphPattern) -> Vec<Node<'_>> {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } => Vec::new(),
        P::Join { left, right }
        | P::Lateral { left, right }
        | P::Union { left, right }
        | P::Minus { left, right } => {
            vec![Node::Pattern(left), Node::Pattern(right)]
        }
        P::LeftJoin {
            left,
            right,
            expression,
        } => [Node::Pattern(left), Node::Pattern(right)]
            .into_iter()
            .chain(expression.as_mut().map(Node::Expression))
            .collect(),
        P::Filter {
            inner,
            expr: expression,
        }
        | P::Extend {
            inner, expression, ..
        } => {
            vec![Node::Pattern(inner), Node::Expression(expression)]
        }
        P::Graph { inner, .. }
        | P::Project { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. }
        | P::Service { inner, .. } => vec![Node::Pattern(inner)],
        P::OrderBy { inner, expression } => (expression.iter_mut())
            .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| Node::Expression(key))
            .chain([Node::Pattern(inner)])
            .collect(),
        P::Group {
            inner, aggregates, ..
        } => (aggregates.iter_mut())
            .filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(Node::Expression(expr)),
                AggregateExpression::CountSolutions { .. } => None,
            })
            .chain([Node::Pattern(inner)])
            .collect(),
    }
}

fn of_expression(expression: &mut Expression) -> Vec<Node<'_>> {
    use Expression as E;
    let operands: Vec<&mut Expression> = match expression {
        E::Exists(pattern) => return vec![Node::Pattern(pattern)],
        E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => Vec::new(),
        E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => vec![a],
        E::Or(a, b)
        | E::And(a, b)
        | E::Equal(a, b)
        | E::SameTerm(a, b)
        | E::Greater(a, b)
        | E::GreaterOrEqual(a, b)
        | E::Less(a, b)
        | E::LessOrEqual(a, b)
        | E::Add(a, b)
        | E::Subtract(a, b)
        | E::Multiply(a, b)
        | E::Divide(a, b) => vec![a, b],
        E::If(a, b, c) => vec![a, b, c],
        E::In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
        E::Coalesce(list) | E::FunctionCall(_, list) => list.iter_mut().collect(),
    };
    operands.into_iter().map(Node::Expression).collect()
}

/// Whether a second run over the same data might give other solutions.
pub(super) fn varies(node: Node<'_>) -> bool {
    use Function::{BNode, Now, Rand, StrUuid, Uuid};
    let by_order = |aggregate: &AggregateExpression| {
        matches!(
            aggregate,
            AggregateExpression::FunctionCall {
                name: AggregateFunction::Sample | AggregateFunction::GroupConcat { .. },
                ..
            }
        )
    };
    any(node, |node| match node {
        Node::Pattern(GraphPattern::Slice { .. } | GraphPattern::Reduced { .. })
        | Node::Expression(Expression::FunctionCall(BNode | Now | Rand | StrUuid | Uuid, _)) => {
            true
        }
        Node::Pattern(GraphPattern::Group { aggregates, .. }) => {
            aggregates.iter().any(|(_, a)| by_order(a))
        }
        _ => false,
    })
}

pub(super) fn has_exists(expression: &mut Expression) -> bool {
    any(Node::Expression(expression), |node| {
        matches!(node, Node::Expression(Expression::Exists(_)))
    })
}

/// The join of the patterns, from the left.
pub(super) fn join_all(patterns: impl Iterator<Item = GraphPattern>) -> GraphPattern {
    let join = |left, right| GraphPattern::Join {
        left: Box::new(left),
        right: Box::new(right),
    };
    patterns.reduce(join).unwrap_or_default()
}
