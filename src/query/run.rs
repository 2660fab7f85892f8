//! Starts a query on a dataset.

use oxigraph::sparql::{CancellationToken, SparqlEvaluator};

use super::{Answer, Dataset, Query, evaluate, plan};
use crate::Result;

impl Dataset {
    /// Starts a query. Its rows are computed as they are read, and dropping the answer stops it.
    ///
    /// This fails if a required parameter is missing, or if the query needs a function or a
    /// SERVICE that is not available.
    pub fn query(&self, query: &Query) -> Result<Answer<'_>> {
        let mut algebra = query.complete()?;
        let has_from = algebra.dataset().is_some();
        if query.header.as_written {
            plan::as_written(&mut algebra)?;
        }
        let cancellation = CancellationToken::new();
        let evaluator = SparqlEvaluator::new().with_cancellation_token(cancellation.clone());
        let bound = self.attach(evaluator.for_query(algebra), !has_from);
        evaluate::start(move || bound.execute(), query.header.roll_up, cancellation)
            .map(Answer::new)
    }
}
