//! Unfolds property paths into triples and unions, as far as that keeps their solutions.
//!
//! Virtuoso 7.2 crashes on some paths that mix `|`, `/` and `?`.

use spargebra::algebra::{Expression, GraphPattern as P, PropertyPathExpression as Path};
use spargebra::term::{BlankNode, TermPattern, TriplePattern, Variable};

/// Each one doubles the text.
const MAX_OPTIONAL_STEPS: usize = 3;

/// Unfolds the outermost operator; `None` if it has to stay.
pub(super) fn unfold(from: &TermPattern, path: &Path, to: &TermPattern) -> Option<P> {
    Some(match path {
        Path::NamedNode(iri) => P::Bgp {
            patterns: vec![TriplePattern {
                subject: from.clone(),
                predicate: iri.clone().into(),
                object: to.clone(),
            }],
        },
        Path::Reverse(inner) => between(to, inner, from),
        Path::Alternative(a, b) => union(between(from, a, to), between(from, b, to)),
        Path::Sequence(..) => sequence(from, path, to),
        _ => return None,
    })
}

fn between(from: &TermPattern, path: &Path, to: &TermPattern) -> P {
    P::Path {
        subject: from.clone(),
        path: path.clone(),
        object: to.clone(),
    }
}

fn union(left: P, right: P) -> P {
    P::Union {
        left: Box::new(left),
        right: Box::new(right),
    }
}

fn is_link(path: &Path) -> bool {
    match path {
        Path::Reverse(inner) => is_link(inner),
        other => matches!(other, Path::NamedNode(_)),
    }
}

/// The link of a step `p?` or `^p?`.
fn optional(step: &Path) -> Option<Path> {
    match step {
        Path::ZeroOrOne(link) if is_link(link) => Some((**link).clone()),
        Path::Reverse(inner) => Some(Path::Reverse(Box::new(optional(inner)?))),
        _ => None,
    }
}

/// A union with a branch for each choice of the optional steps.
fn sequence(from: &TermPattern, path: &Path, to: &TermPattern) -> P {
    let (mut todo, mut steps) = (vec![path], Vec::new());
    while let Some(step) = todo.pop() {
        match step {
            Path::Sequence(a, b) => todo.extend([&**b, &**a]),
            step => steps.push(step),
        }
    }
    // A plain link shows that the nodes are in the graph, as a step of no length requires.
    let may_choose = steps.iter().any(|step| is_link(step))
        && steps.iter().filter_map(|step| optional(step)).count() <= MAX_OPTIONAL_STEPS;
    let mut branches: Vec<Vec<(Path, bool)>> = vec![Vec::new()];
    for step in steps {
        match optional(step).filter(|_| may_choose) {
            Some(link) => {
                let taken = branches
                    .iter()
                    .map(|branch| [&branch[..], &[(link.clone(), true)]].concat());
                branches.extend(taken.collect::<Vec<_>>());
            }
            None => branches
                .iter_mut()
                .for_each(|branch| branch.push((step.clone(), false))),
        }
    }
    let chains = branches.iter().map(|branch| chain(from, branch, to));
    chains.reduce(union).unwrap_or_default()
}

fn chain(from: &TermPattern, steps: &[(Path, bool)], to: &TermPattern) -> P {
    let fresh =
        || Variable::new_unchecked(format!("_step_{}", BlankNode::default().as_str())).into();
    let between_steps = (1..steps.len()).map(|_| fresh());
    let nodes: Vec<TermPattern> = [from.clone()]
        .into_iter()
        .chain(between_steps)
        .chain([to.clone()])
        .collect();
    let (mut pattern, mut tests) = (P::default(), Vec::new());
    for ((step, is_optional), ends) in steps.iter().zip(nodes.windows(2)) {
        pattern = P::Join {
            left: Box::new(pattern),
            right: Box::new(between(&ends[0], step, &ends[1])),
        };
        if *is_optional {
            // A link from a node to itself is counted already, by the branch that skips it.
            let [a, b] = [&ends[0], &ends[1]].map(|end| Box::new(expression(end)));
            tests.push(Expression::Not(Box::new(Expression::SameTerm(a, b))));
        }
    }
    match tests
        .into_iter()
        .reduce(|a, b| Expression::And(Box::new(a), Box::new(b)))
    {
        Some(expr) => P::Filter {
            expr,
            inner: Box::new(pattern),
        },
        None => pattern,
    }
}

fn expression(term: &TermPattern) -> Expression {
    match term.clone() {
        TermPattern::NamedNode(iri) => iri.into(),
        TermPattern::Literal(literal) => literal.into(),
        TermPattern::Variable(variable) => variable.into(),
        TermPattern::BlankNode(node) => variable_for(&node).into(),
    }
}

/// A blank node's label may not span groups, as it would once its path is unfolded.
pub(super) fn variable_for(node: &BlankNode) -> Variable {
    let label = node
        .as_str()
        .replace('_', "__")
        .replace('-', "_h")
        .replace('.', "_d");
    Variable::new_unchecked(format!("_blank_{label}"))
}
