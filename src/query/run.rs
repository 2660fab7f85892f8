//! Starts a query on a dataset.

use oxigraph::model::Term;
use oxigraph::sparql::{BoundPreparedSparqlQuery, CancellationToken, SparqlEvaluator};
use spargebra::algebra::{AggregateExpression, GraphPattern};

use super::algebra::{Node, pattern_of, walk};
use super::federation::Tables;
use super::header::Header;
use super::variables::in_scope;
use super::{Answer, Dataset, Query, brake, evaluate, limits, order, union};
use crate::Result;

/// A query with all that it needs from outside the dataset.
pub(crate) struct Plan {
    pub(super) algebra: spargebra::Query,
    pub(super) tables: Tables,
    header: Header,
    /// Lets another thread stop the query at any point. Once it has been cancelled, the answer
    /// must not be trusted, even if it ends without an error.
    stop: Option<CancellationToken>,
}

impl Plan {
    pub(crate) fn new(query: &Query, stop: Option<CancellationToken>) -> Result<Self> {
        Ok(Self {
            algebra: query.complete()?,
            tables: Tables::default(),
            header: query.header.clone(),
            stop,
        })
    }
}

impl Dataset {
    /// Starts a query. Its rows are computed as they are read, and dropping the answer stops it.
    ///
    /// This fails if a required parameter is missing, if the query needs a function that is not
    /// available, or if it has a SERVICE: the library makes no network calls.
    pub fn query(&self, query: &Query) -> Result<Answer<'_>> {
        self.start(Plan::new(query, None)?)
    }

    pub(crate) fn start(&self, plan: Plan) -> Result<Answer<'_>> {
        self.pin(plan)?()
    }

    /// Ties the query to the data as it is now, and gives the function that starts it.
    pub(crate) fn pin<'a>(&'a self, plan: Plan) -> Result<impl FnOnce() -> Result<Answer<'a>>> {
        let (roll_up, cancellation) = (plan.header.roll_up, plan.stop.clone().unwrap_or_default());
        let bound = self.prepare(plan, &cancellation)?;
        Ok(move || evaluate::start(|| bound.execute(), roll_up, cancellation).map(Answer::new))
    }

    /// All the solutions of another pattern, in the setting of the plan.
    pub(super) fn solutions(
        &self,
        plan: &Plan,
        pattern: GraphPattern,
    ) -> Result<Vec<Vec<Option<Term>>>> {
        let part = Plan {
            algebra: spargebra::Query::Select {
                dataset: plan.algebra.dataset().cloned(),
                base_iri: plan.algebra.base_iri().cloned(),
                pattern,
            },
            tables: plan.tables.clone(),
            header: plan.header.clone(),
            stop: plan.stop.clone(),
        };
        let bound = self.prepare(part, &plan.stop.clone().unwrap_or_default())?;
        // The end of the rows cancels this token, and must not stop the whole query.
        let rows = evaluate::start(move || bound.execute(), None, CancellationToken::new())?;
        rows.map(|cells| Ok(cells?.into_iter().map(|cell| Some(cell?.0)).collect()))
            .collect()
    }

    /// Orders the patterns by what the graphs hold now.
    pub(super) fn order(&self, algebra: &mut spargebra::Query) -> Result<()> {
        let statistics = self.statistics();
        limits::with_room(|| order::by_counts(algebra, &statistics))
    }

    fn prepare(
        &self,
        plan: Plan,
        cancellation: &CancellationToken,
    ) -> Result<BoundPreparedSparqlQuery<'static>> {
        let mut algebra = plan.algebra;
        let has_from = algebra.dataset().is_some();
        count_own_variables(&mut algebra)?;
        if plan.header.as_written {
            order::as_written(&mut algebra)?;
        } else {
            self.order(&mut algebra)?;
        }
        let evaluator = SparqlEvaluator::new().with_cancellation_token(cancellation.clone());
        let mut evaluator = plan.tables.fit(evaluator, cancellation);
        Ok(self.attach(|overlap| {
            if !has_from {
                evaluator = union::fit(&mut algebra, evaluator, overlap);
            }
            if let Some(stop) = plan.stop {
                evaluator = brake::fit(&mut algebra, evaluator, stop);
            }
            let mut prepared = evaluator.for_query(algebra);
            if !has_from {
                prepared.dataset_mut().set_default_graph_as_union();
            }
            prepared
        }))
    }
}

/// Keeps the variables that planning adds from telling equal solutions apart in `COUNT(DISTINCT *)`.
fn count_own_variables(query: &mut spargebra::Query) -> Result<()> {
    let count = AggregateExpression::CountSolutions { distinct: true };
    walk(pattern_of(query), |node| {
        if let Node::Pattern(GraphPattern::Group {
            inner, aggregates, ..
        }) = node
            && aggregates.iter().any(|(_, aggregate)| *aggregate == count)
        {
            **inner = GraphPattern::Project {
                variables: in_scope(inner).into_iter().collect(),
                inner: std::mem::take(inner),
            };
        }
        Ok(())
    })
}
