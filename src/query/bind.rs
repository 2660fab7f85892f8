//! Puts a parameter's value in the place of its variable, throughout the algebra.
//!
//! Oxigraph's own substitution reaches only projected variables, and comes after planning.

use std::mem;

use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern, Variable};

use super::algebra::{Node, pattern_of, walk};
use crate::{Error, Result};

pub(super) fn bind(query: &mut Query, name: &str, value: &GroundTerm) -> Result<()> {
    let binding = Binding {
        variable: Variable::new_unchecked(name),
        value,
    };
    if let Query::Construct { template, .. } = query {
        binding.triples(template)?;
    }
    let pattern = pattern_of(query);
    let columns = projection(pattern).map(|(variables, _)| variables.clone());
    walk(pattern, |node| match node {
        Node::Pattern(pattern) => binding.pattern(pattern),
        Node::Expression(expression) => {
            binding.expression(expression);
            Ok(())
        }
    })?;
    // A parameter that the query selects is still a column of the answer.
    if let Some(columns) = columns.filter(|columns| columns.contains(&binding.variable))
        && let Some((variables, mut inner)) = projection(pattern)
    {
        *variables = columns;
        if let GraphPattern::OrderBy {
            inner: unordered, ..
        } = inner
        {
            inner = unordered;
        }
        extend(inner, binding.variable.clone(), binding.constant());
    }
    Ok(())
}

fn projection(pattern: &mut GraphPattern) -> Option<(&mut Vec<Variable>, &mut GraphPattern)> {
    match pattern {
        GraphPattern::Project { inner, variables } => Some((variables, inner)),
        GraphPattern::Slice { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner } => projection(inner),
        _ => None,
    }
}

fn extend(pattern: &mut GraphPattern, variable: Variable, expression: Expression) {
    *pattern = GraphPattern::Extend {
        inner: Box::new(mem::take(pattern)),
        variable,
        expression,
    };
}

struct Binding<'a> {
    variable: Variable,
    value: &'a GroundTerm,
}

impl Binding<'_> {
    fn pattern(&self, pattern: &mut GraphPattern) -> Result<()> {
        match pattern {
            GraphPattern::Bgp { patterns } => self.triples(patterns)?,
            GraphPattern::Path {
                subject, object, ..
            } => {
                self.term(subject);
                self.term(object);
            }
            GraphPattern::Graph { name, .. } | GraphPattern::Service { name, .. } => {
                self.iri(name)?
            }
            GraphPattern::Project { variables, .. } => variables.retain(|v| *v != self.variable),
            GraphPattern::Extend { variable, .. } if *variable == self.variable => {
                return Err(self.assigned());
            }
            GraphPattern::Values { variables, .. } if variables.contains(&self.variable) => {
                return Err(self.assigned());
            }
            // MINUS removes nothing unless its sides share a variable, so they must keep one.
            GraphPattern::Minus { left, right } if self.is_in(left) && self.is_in(right) => {
                let shared = Variable::new_unchecked(format!("{}__bound", self.variable.as_str()));
                extend(left, shared.clone(), self.constant());
                extend(right, shared, self.constant());
            }
            _ => {}
        }
        Ok(())
    }

    fn is_in(&self, pattern: &GraphPattern) -> bool {
        let mut found = false;
        pattern.on_in_scope_variable(|variable| found |= *variable == self.variable);
        found
    }

    fn assigned(&self) -> Error {
        Error::usage(format_args!(
            "{} cannot be a parameter: the query gives it a value itself",
            self.variable
        ))
    }

    fn expression(&self, expression: &mut Expression) {
        match expression {
            Expression::Variable(v) if *v == self.variable => *expression = self.constant(),
            Expression::Bound(v) if *v == self.variable => {
                *expression = Expression::Literal(true.into())
            }
            _ => {}
        }
    }

    fn constant(&self) -> Expression {
        match self.value.clone() {
            GroundTerm::NamedNode(iri) => iri.into(),
            GroundTerm::Literal(literal) => literal.into(),
        }
    }

    fn triples(&self, triples: &mut [TriplePattern]) -> Result<()> {
        triples.iter_mut().try_for_each(|triple| {
            self.term(&mut triple.subject);
            self.term(&mut triple.object);
            self.iri(&mut triple.predicate)
        })
    }

    fn term(&self, term: &mut TermPattern) {
        if matches!(term, TermPattern::Variable(v) if *v == self.variable) {
            *term = match self.value.clone() {
                GroundTerm::NamedNode(iri) => iri.into(),
                GroundTerm::Literal(literal) => literal.into(),
            };
        }
    }

    fn iri(&self, place: &mut NamedNodePattern) -> Result<()> {
        if matches!(place, NamedNodePattern::Variable(v) if *v == self.variable) {
            let GroundTerm::NamedNode(iri) = self.value else {
                return Err(Error::usage(format_args!(
                    "the query uses {} where only an IRI can stand",
                    self.variable
                ))
                .with_help("write the value in angle brackets: <http://example.com/a>"));
            };
            *place = iri.clone().into();
        }
        Ok(())
    }
}
