//! SERVICE. Each one is fetched before the query runs, and its rows take its place in the algebra.
//!
//! Only the rows that could join are fetched: `scope` finds the local patterns that they must agree
//! with, and `fetch` sends the values that those give. The engine still does every join itself.

mod analysis;
mod fetch;
mod scope;
mod tables;

use oxigraph::sparql::CancellationToken;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;

use super::algebra::{Node, pattern_of, walk};
use super::run::Plan;
use super::{Dataset, Query, limits};
use crate::Result;
use crate::remote::Client;
pub(super) use tables::Tables;

struct Federation<'a> {
    dataset: &'a Dataset,
    client: Client,
    /// The query's settings and the tables so far, without its pattern.
    plan: Plan,
    warn: fn(&str),
}

impl Dataset {
    /// Calls the query's services. `warn` hears of each failure that SILENT hides.
    ///
    /// An error of the kind `Rule` is the client's refusal of a URL.
    pub(crate) fn federate(
        &self,
        query: &Query,
        client: &Client,
        stop: Option<CancellationToken>,
        warn: fn(&str),
    ) -> Result<Plan> {
        let work = || {
            let mut federation = Federation {
                dataset: self,
                client: client.until(stop.clone().unwrap_or_default()),
                plan: Plan::new(query, stop)?,
                warn,
            };
            let mut pattern = std::mem::take(pattern_of(&mut federation.plan.algebra));
            check_allowed(&mut pattern, client)?;
            federation.resolve(&mut pattern, &scope::Scope::default())?;
            *pattern_of(&mut federation.plan.algebra) = pattern;
            Ok(federation.plan)
        };
        limits::with_room(work)
    }
}

/// A refusal comes before any call, and does not depend on the data. It also covers a SERVICE
/// within another, by which an allowed endpoint would be made to call a third.
fn check_allowed(pattern: &mut GraphPattern, client: &Client) -> Result<()> {
    let services = |pattern: &mut GraphPattern, nested: bool| {
        walk(pattern, |node| match node {
            Node::Pattern(GraphPattern::Service { name, .. }) => match name {
                NamedNodePattern::NamedNode(iri) => client.check_allowed(Some(iri.as_str())),
                NamedNodePattern::Variable(_) if nested => client.check_allowed(None),
                NamedNodePattern::Variable(_) => Ok(()),
            },
            _ => Ok(()),
        })
    };
    services(pattern, false)?;
    walk(pattern, |node| match node {
        Node::Pattern(GraphPattern::Service { inner, .. }) => services(inner, true),
        _ => Ok(()),
    })
}
