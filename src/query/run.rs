//! Starts a query on a dataset.

use oxigraph::sparql::{CancellationToken, SparqlEvaluator};

use super::{Answer, Dataset, Query, brake, evaluate, plan};
use crate::Result;

impl Dataset {
    /// Starts a query. Its rows are computed as they are read, and dropping the answer stops it.
    ///
    /// This fails if a required parameter is missing, or if the query needs a function or a
    /// SERVICE that is not available.
    pub fn query(&self, query: &Query) -> Result<Answer<'_>> {
        self.start(query, None)
    }

    /// Starts a query that another thread can stop at any point. Once it has been cancelled, its
    /// answer must not be trusted, even if it ends without an error.
    pub(crate) fn query_until(&self, query: &Query, stop: CancellationToken) -> Result<Answer<'_>> {
        self.start(query, Some(stop))
    }

    fn start(&self, query: &Query, stop: Option<CancellationToken>) -> Result<Answer<'_>> {
        let mut algebra = query.complete()?;
        let has_from = algebra.dataset().is_some();
        if query.header.as_written {
            plan::as_written(&mut algebra)?;
        }
        let cancellation = stop.clone().unwrap_or_default();
        let mut evaluator = SparqlEvaluator::new().with_cancellation_token(cancellation.clone());
        if let Some(stop) = stop {
            evaluator = brake::fit(&mut algebra, evaluator, stop);
        }
        let bound = self.attach(evaluator.for_query(algebra), !has_from);
        evaluate::start(move || bound.execute(), query.header.roll_up, cancellation)
            .map(Answer::new)
    }
}
