//! A SELECT as it is sent to another engine.

use std::fmt::{self, Display, Formatter};

use spargebra::Query;
use spargebra::algebra::{AggregateExpression, GraphPattern as P, OrderExpression, QueryDataset};
use spargebra::term::Variable;

use super::text::{Group, Text};

/// A SELECT, taken apart so that its order and its window can be changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Select {
    pub(crate) base: Option<String>,
    pub(super) dataset: Option<QueryDataset>,
    pub(crate) variables: Vec<Variable>,
    pub(super) pattern: P,
    pub(super) distinct: bool,
    pub(super) reduced: bool,
    pub(super) order: Vec<OrderExpression>,
    pub(super) start: usize,
    pub(super) length: Option<usize>,
}

impl Select {
    /// The solutions that a query of any form is made from.
    pub(crate) fn of(query: &Query) -> Self {
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = query;
        Self {
            base: query.base_iri().map(|iri| iri.as_str().into()),
            dataset: query.dataset().cloned(),
            ..Self::peel(pattern)
        }
    }

    /// Every variable of a pattern, with no modifier of its own.
    pub(crate) fn all(pattern: &P) -> Self {
        let mut variables = Vec::new();
        pattern.on_in_scope_variable(|variable| {
            if !variables.contains(variable) {
                variables.push(variable.clone());
            }
        });
        Self {
            variables,
            pattern: pattern.clone(),
            ..Self::default()
        }
    }

    /// The pattern of another query, over the same graphs.
    pub(crate) fn with_pattern_of(&self, query: &Query) -> Self {
        self.with_pattern(&Self::of(query).pattern)
    }

    fn with_pattern(&self, pattern: &P) -> Self {
        Self {
            base: self.base.clone(),
            dataset: self.dataset.clone(),
            ..Self::all(pattern)
        }
    }

    pub(super) fn peel(mut pattern: &P) -> Self {
        let mut select = Self::default();
        if let P::Slice {
            inner,
            start,
            length,
        } = pattern
        {
            (select.start, select.length, pattern) = (*start, *length, inner);
        }
        match pattern {
            P::Distinct { inner } => (select.distinct, pattern) = (true, inner),
            P::Reduced { inner } => (select.reduced, pattern) = (true, inner),
            _ => {}
        }
        match pattern {
            P::Project { inner, variables } => {
                (select.variables, pattern) = (variables.clone(), inner)
            }
            _ => select.variables = Self::all(pattern).variables,
        }
        if let P::OrderBy { inner, expression } = pattern {
            (select.order, pattern) = (expression.clone(), inner);
        }
        select.pattern = pattern.clone();
        select
    }

    /// The same rows from a subquery, without the window.
    pub(super) fn nested(mut self) -> Self {
        let mut pattern = std::mem::take(&mut self.pattern);
        if !self.order.is_empty() {
            pattern = P::OrderBy {
                inner: Box::new(pattern),
                expression: std::mem::take(&mut self.order),
            };
        }
        pattern = P::Project {
            inner: Box::new(pattern),
            variables: self.variables.clone(),
        };
        if self.distinct {
            pattern = P::Distinct {
                inner: Box::new(pattern),
            };
        }
        self.with_pattern(&pattern)
    }

    /// The query for the number of rows, without the window.
    pub(super) fn counting(&self) -> Self {
        let rows = Self {
            order: Vec::new(),
            ..self.clone()
        }
        .nested();
        let count = AggregateExpression::CountSolutions { distinct: false };
        self.with_pattern(&P::Group {
            inner: Box::new(rows.pattern),
            variables: Vec::new(),
            aggregates: vec![(Variable::new_unchecked("_rows"), count)],
        })
    }

    /// The ASK query for whether there is a row.
    pub(crate) fn to_ask(&self) -> String {
        let mut inner = self.clone();
        let base = inner.base.take().map(|base| format!("BASE <{base}> "));
        let dataset = inner.dataset.take().map(|dataset| dataset.to_string());
        let [base, dataset] = [base, dataset].map(Option::unwrap_or_default);
        match (self.start, self.length) {
            (0, None) => format!("{base}ASK{dataset} WHERE {}", Group(&self.pattern)),
            _ => format!("{base}ASK{dataset} WHERE {{ {inner} }}"),
        }
    }
}

impl Display for Select {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (self.base.iter()).try_for_each(|base| write!(f, "BASE <{base}> "))?;
        f.write_str(match (self.distinct, self.reduced) {
            (true, _) => "SELECT DISTINCT",
            (_, true) => "SELECT REDUCED",
            _ => "SELECT",
        })?;
        if self.variables.is_empty() {
            f.write_str(" (1 AS ?_no_variable)")?;
        }
        (self.variables.iter()).try_for_each(|variable| write!(f, " {variable}"))?;
        (self.dataset.iter()).try_for_each(|dataset| write!(f, "{dataset}"))?;
        write!(f, " WHERE {}", Group(&self.pattern))?;
        if !self.order.is_empty() {
            f.write_str(" ORDER BY")?;
        }
        self.order.iter().try_for_each(|key| match key {
            OrderExpression::Asc(key) => write!(f, " ASC({})", Text(key)),
            OrderExpression::Desc(key) => write!(f, " DESC({})", Text(key)),
        })?;
        // Virtuoso takes no OFFSET without a LIMIT.
        let endless = (self.start > 0).then_some(2_000_000_000);
        (self.length.or(endless).iter()).try_for_each(|length| write!(f, " LIMIT {length}"))?;
        match self.start {
            0 => Ok(()),
            start => write!(f, " OFFSET {start}"),
        }
    }
}
