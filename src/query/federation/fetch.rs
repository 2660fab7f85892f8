//! Fetches the rows of one SERVICE that could join with what is known locally.

use indexmap::IndexSet;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Term, Variable};
use spargebra::algebra::GraphPattern as P;
use spargebra::term::NamedNodePattern;

use super::Federation;
use super::analysis::{components, only_selects};
use super::scope::Scope;
use crate::query::algebra::{Node, any};
use crate::query::variables::{Variables, certain, in_scope};
use crate::remote::{Rows, Select};
use crate::{Error, ErrorKind, Result};

/// Each string among the keys doubles the rows of VALUES, and more keys narrow little.
const MAX_KEYS: usize = 3;

impl Federation<'_> {
    pub(super) fn fetch(
        &self,
        name: &NamedNodePattern,
        inner: &mut P,
        silent: bool,
        scope: &Scope,
    ) -> Result<Rows> {
        if let Some(given) = scope.given.iter().find(|given| !only_selects(inner, given)) {
            return Err(Error::input(format_args!(
                "a SERVICE within EXISTS or LATERAL tests {given}, which only the query around it binds"
            ))
            .with_help("move that condition out of the SERVICE"));
        }
        let mut select = Select::all(inner);
        select.base = (self.plan.algebra.base_iri()).map(|iri| iri.as_str().into());
        // Each batch would have its own LIMIT, and might get other rows from it.
        let is_sliced = any(Node::Pattern(inner), |node| {
            matches!(node, Node::Pattern(P::Slice { .. }))
        });
        let mut keys = certain(inner);
        keys.retain(|_| !is_sliced);
        let mut wanted = keys.clone();
        if let NamedNodePattern::Variable(variable) = name {
            wanted.insert(variable.clone());
        }
        let mut local = Vec::new();
        for part in components(scope.known.iter().cloned()) {
            let shared: Vec<Variable> = (&in_scope(&part) & &wanted).into_iter().collect();
            if !shared.is_empty() {
                local.push(self.run(part, shared, true)?);
            }
        }
        let call = |endpoint: &Term, by: Option<&Variable>| {
            let options = local
                .iter()
                .filter_map(|rows| sendable(rows, &keys, by.zip(Some(endpoint))));
            let fewest = options.min_by_key(|keys| keys.rows.len());
            self.call(endpoint, &select, fewest, silent)
        };
        match name {
            NamedNodePattern::NamedNode(iri) => call(&iri.clone().into(), None),
            NamedNodePattern::Variable(variable) => {
                let mut all = Rows {
                    variables: select.variables.clone(),
                    rows: Vec::new(),
                };
                let at = column(&all, variable).unwrap_or_else(|| {
                    all.variables.push(variable.clone());
                    select.variables.len()
                });
                for endpoint in endpoints(&local, variable)? {
                    for mut row in call(endpoint, Some(variable))?.rows {
                        row.resize(all.variables.len(), None);
                        if row[at].get_or_insert_with(|| endpoint.clone()) == endpoint {
                            all.rows.push(row);
                        }
                    }
                }
                Ok(all)
            }
        }
    }

    fn call(
        &self,
        endpoint: &Term,
        select: &Select,
        keys: Option<Rows>,
        silent: bool,
    ) -> Result<Rows> {
        let outcome = match (endpoint, keys) {
            (Term::NamedNode(url), Some(keys)) if !keys.rows.is_empty() || !silent => {
                self.client.select_matching(url.as_str(), select, &keys)
            }
            // No row can join, but the empty solution of a failure would.
            (Term::NamedNode(url), Some(_)) => {
                (self.client.ask(url.as_str(), "ASK {}")).map(|_| Rows {
                    variables: select.variables.clone(),
                    rows: Vec::new(),
                })
            }
            (Term::NamedNode(url), None) => self.client.select_all(url.as_str(), select),
            _ => Err(Error::input(
                "the variable of a SERVICE has a value that is no IRI",
            )),
        };
        match outcome {
            Err(error) if silent && error.kind() != ErrorKind::Rule => {
                let cause = error.to_string();
                let cause = cause.lines().next().unwrap_or_default();
                (self.warn)(&format!("warning: SERVICE SILENT gives nothing: {cause}"));
                let variables = select.variables.clone();
                Ok(Rows {
                    rows: vec![vec![None; variables.len()]],
                    variables,
                })
            }
            outcome => outcome,
        }
    }

    /// Runs a part of the query by itself.
    pub(super) fn run(&self, pattern: P, variables: Vec<Variable>, distinct: bool) -> Result<Rows> {
        let mut pattern = P::Project {
            inner: Box::new(pattern),
            variables: variables.clone(),
        };
        if distinct {
            pattern = P::Distinct {
                inner: Box::new(pattern),
            };
        }
        let rows = self.dataset.solutions(&self.plan, pattern)?;
        Ok(Rows { variables, rows })
    }
}

fn column(rows: &Rows, variable: &Variable) -> Option<usize> {
    rows.variables.iter().position(|other| other == variable)
}

fn endpoints<'a>(local: &'a [Rows], variable: &Variable) -> Result<IndexSet<&'a Term>> {
    let found = local.iter().find_map(|rows| {
        let at = column(rows, variable)?;
        rows.rows.iter().map(|row| row[at].as_ref()).collect()
    });
    found.ok_or_else(|| {
        Error::input(format_args!(
            "SERVICE {variable} needs that variable to have a value in every row"
        ))
        .with_help("bind it in the group of the SERVICE, or before the OPTIONAL that holds it")
    })
}

/// The distinct values of those keys that can be sent for every row; `None` if there is no such key.
fn sendable(local: &Rows, keys: &Variables, endpoint: Option<(&Variable, &Term)>) -> Option<Rows> {
    let mut columns: Vec<usize> = keys.iter().filter_map(|key| column(local, key)).collect();
    let endpoint = endpoint.and_then(|(variable, url)| Some((column(local, variable)?, url)));
    let rows: Vec<_> = (local.rows.iter())
        .filter(|row| endpoint.is_none_or(|(at, url)| row[at].as_ref() == Some(url)))
        // A blank node from here equals nothing there.
        .filter(|row| {
            !(columns.iter()).any(|at| row[*at].as_ref().is_some_and(Term::is_blank_node))
        })
        .collect();
    columns.retain(|at| {
        rows.iter()
            .all(|row| row[*at].as_ref().is_some_and(has_one_spelling))
    });
    columns.truncate(MAX_KEYS);
    let project = |row: &&Vec<Option<Term>>| columns.iter().map(|at| row[*at].clone()).collect();
    let distinct: IndexSet<Vec<Option<Term>>> = rows.iter().map(project).collect();
    (!columns.is_empty()).then(|| Rows {
        variables: columns
            .iter()
            .map(|at| local.variables[*at].clone())
            .collect(),
        rows: distinct.into_iter().collect(),
    })
}

/// Our store takes `"05"^^xsd:long` for `5`, and the other engine may not: such values are joined here.
fn has_one_spelling(term: &Term) -> bool {
    match term {
        Term::Literal(literal) => literal.datatype() == xsd::STRING || literal.language().is_some(),
        _ => true,
    }
}
