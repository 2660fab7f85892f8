//! Gets only those solutions of a pattern that have given values, by sending these along in VALUES.

use std::collections::HashSet;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;

use super::results::Row;
use super::select::Fetch;
use super::text::SPELLED_STRING;
use super::{Client, Rows, Select};
use crate::Result;

/// Virtuoso compiles a few thousand terms at most.
const BATCH_TERMS: usize = 200;

impl Client {
    /// The solutions of `select` that agree with a row of `keys`. Those rows are distinct, hold only
    /// IRIs and literals, and bind variables that every solution binds. `select` has no modifiers.
    pub(crate) fn select_matching(
        &self,
        endpoint: &str,
        select: &Select,
        keys: &Rows,
    ) -> Result<Rows> {
        let mut fetch = Fetch::new(self, endpoint)?;
        let size = (BATCH_TERMS / keys.variables.len().max(1)).max(1);
        let mut rows = Vec::new();
        for batch in keys.rows.chunks(size) {
            rows.extend(matching(&mut fetch, select, keys, batch)?);
            if keys.rows.len() > size && !fetch.blanks.last() {
                // Only within one reply can it be seen which blank nodes are the same.
                rows = matching(&mut Fetch::new(self, endpoint)?, select, keys, &keys.rows)?;
                break;
            }
        }
        let variables = select.variables.clone();
        Ok(Rows { variables, rows })
    }
}

fn matching(
    fetch: &mut Fetch<'_>,
    select: &Select,
    keys: &Rows,
    batch: &[Row],
) -> Result<Vec<Row>> {
    let mut joined = select.clone();
    joined.pattern = GraphPattern::Join {
        left: Box::new(values(&keys.variables, batch)),
        right: Box::new(joined.pattern),
    };
    let columns: Vec<usize> = (keys.variables.iter())
        .filter_map(|key| select.variables.iter().position(|variable| variable == key))
        .collect();
    // An engine that compares loosely would send one row for two batches.
    let asked: HashSet<&Row> = batch.iter().collect();
    let mut rows = fetch.all(&joined)?;
    rows.retain(|row| asked.contains(&columns.iter().map(|at| row[*at].clone()).collect::<Row>()));
    Ok(rows)
}

/// Virtuoso tells `"a"` from `"a"^^xsd:string`, so both are sent. Elsewhere GROUP BY makes them
/// one again; beside a subquery with DISTINCT, Virtuoso would ignore LIMIT and OFFSET.
fn values(variables: &[Variable], batch: &[Row]) -> GraphPattern {
    let mut bindings: Vec<Vec<Option<GroundTerm>>> = Vec::new();
    for row in batch {
        let ground = |term: &Option<Term>| GroundTerm::try_from(term.clone()?).ok();
        let mut spellings = vec![row.iter().map(ground).collect::<Vec<_>>()];
        let strings = row.iter().enumerate().filter_map(|(at, term)| match term {
            Some(Term::Literal(text)) if text.datatype() == xsd::STRING => Some((at, text.value())),
            _ => None,
        });
        for (at, text) in strings {
            let spelled =
                Literal::new_typed_literal(text, NamedNode::new_unchecked(SPELLED_STRING));
            for mut other in spellings.clone() {
                other[at] = Some(spelled.clone().into());
                spellings.push(other);
            }
        }
        bindings.extend(spellings);
    }
    let (is_plain, variables) = (bindings.len() == batch.len(), variables.to_vec());
    let values = GraphPattern::Values {
        variables: variables.clone(),
        bindings,
    };
    if is_plain {
        return values;
    }
    GraphPattern::Group {
        inner: Box::new(values),
        variables,
        aggregates: Vec::new(),
    }
}
