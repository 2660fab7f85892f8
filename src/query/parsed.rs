//! A parsed query and its parameters.

use std::collections::BTreeSet;
use std::sync::Arc;

use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::NamedNode;

use super::algebra::{Node, any, pattern_of};
use super::header::{Header, ParameterKind};
use super::question::questions;
use super::tokens::{Kind, tokens};
use super::{bind, limits, syntax};
use crate::{Error, Result};

/// A SPARQL 1.1 query, ready to be run on any [`Dataset`](super::Dataset), any number of times.
#[derive(Clone, Debug)]
pub struct Query {
    algebra: Arc<spargebra::Query>,
    pub(super) header: Header,
    /// The names that `param` takes: the declared ones, or else every variable.
    accepted: BTreeSet<String>,
    given: BTreeSet<String>,
    has_service: bool,
}

impl Query {
    /// Reads a SELECT, ASK, CONSTRUCT or DESCRIBE query.
    ///
    /// The prefixes `dm`, `step`, `sb`, `rdl`, `rdf`, `rdfs`, `owl`, `xsd`, `prov` and `tpl` need no
    /// declaration.
    ///
    /// This fails, with the line and column, on bad syntax, on an update, and on a query that is
    /// too large or too deeply nested.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        limits::check_size(text)?;
        let header = Header::read(text)?;
        let tokens = tokens(text);
        let mut algebra = syntax::parse(text, &tokens)?;
        let is_service =
            |node: &Node<'_>| matches!(node, Node::Pattern(GraphPattern::Service { .. }));
        let has_service = any(Node::Pattern(pattern_of(&mut algebra)), is_service);
        let variables: BTreeSet<String> = (tokens.iter())
            .filter(|token| token.kind == Kind::Variable)
            .map(|token| token.text[1..].into())
            .collect();
        let declared: BTreeSet<String> = header.parameters.iter().map(|p| p.name.clone()).collect();
        if let Some(unused) = declared.difference(&variables).next() {
            return Err(Error::input(format_args!(
                "the parameter `{unused}` is declared, but the query has no such variable"
            )));
        }
        let accepted = if declared.is_empty() {
            variables
        } else {
            declared
        };
        Ok(Self {
            algebra: Arc::new(algebra),
            header,
            accepted,
            given: BTreeSet::new(),
            has_service,
        })
    }

    /// The ready question of this name, such as `contains` or `bom`.
    pub fn question(name: &str) -> Result<Self> {
        match questions().iter().find(|question| question.name == name) {
            Some(question) => match question.parsed.get() {
                Some(query) => Ok(query.clone()),
                None => {
                    (Self::parse(question.text)).inspect(|it| _ = question.parsed.set(it.clone()))
                }
            },
            None => {
                let names: Vec<&str> = questions().iter().map(|question| question.name).collect();
                Err(
                    Error::usage(format_args!("there is no question named {name:?}"))
                        .with_help(format_args!("the questions are {}", names.join(", "))),
                )
            }
        }
    }

    /// Gives the variable `key` a value, everywhere in the query. The value is never read as SPARQL.
    ///
    /// The query's header says what kind of value a parameter takes. Without one, an IRI in angle
    /// brackets is an IRI and all else is a string. This fails on an unknown or repeated key, and
    /// on a value of the wrong kind.
    pub fn param(mut self, key: &str, value: &str) -> Result<Self> {
        if !self.accepted.contains(key) {
            let error = Error::usage(format_args!("the query has no parameter {key:?}"));
            let names: Vec<&str> = self.accepted.iter().map(String::as_str).collect();
            return Err(if names.is_empty() {
                error
            } else {
                error.with_help(format_args!("it takes {}", names.join(", ")))
            });
        }
        if !self.given.insert(key.into()) {
            return Err(Error::usage(format_args!(
                "the parameter `{key}` is given twice"
            )));
        }
        let declared = self.header.parameters.iter().find(|p| p.name == key);
        let kind = declared.map_or_else(|| ParameterKind::guess(value), |p| p.kind);
        bind::bind(
            Arc::make_mut(&mut self.algebra),
            key,
            &kind.read(key, value)?,
        )?;
        Ok(self)
    }

    /// Puts these graphs in the place of the query's FROM and FROM NAMED, unless there are none.
    pub(crate) fn over(mut self, default: &[String], named: &[String]) -> Result<Self> {
        use spargebra::Query::{Ask, Construct, Describe, Select};
        if default.is_empty() && named.is_empty() {
            return Ok(self);
        }
        let graphs = |iris: &[String]| -> Result<Vec<NamedNode>> {
            let graph = |iri: &String| {
                NamedNode::new(iri).map_err(|cause| {
                    Error::usage(format_args!("{iri:?} cannot name a graph: {cause}"))
                })
            };
            BTreeSet::from_iter(iris).into_iter().map(graph).collect()
        };
        let (Select { dataset, .. }
        | Construct { dataset, .. }
        | Describe { dataset, .. }
        | Ask { dataset, .. }) = Arc::make_mut(&mut self.algebra);
        *dataset = Some(QueryDataset {
            default: graphs(default)?,
            named: Some(graphs(named)?),
        });
        Ok(self)
    }

    /// Whether the answer is a graph, as it is for CONSTRUCT and DESCRIBE.
    pub fn gives_graph(&self) -> bool {
        matches!(
            *self.algebra,
            spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. }
        )
    }

    pub(crate) fn has_service(&self) -> bool {
        self.has_service
    }

    /// Fails if a required parameter is missing. Worth calling before a long load.
    pub(crate) fn check(&self) -> Result<()> {
        let mut parameters = self.header.parameters.iter();
        match parameters.find(|p| p.required && !self.given.contains(&p.name)) {
            Some(p) => Err(
                Error::usage(format_args!("the parameter `{}` is missing", p.name))
                    .with_help(format_args!("{}: {}", p.name, p.description)),
            ),
            None => Ok(()),
        }
    }

    /// Standard SPARQL algebra, with every parameter and default bound.
    pub(super) fn complete(&self) -> Result<spargebra::Query> {
        self.check()?;
        let mut algebra = spargebra::Query::clone(&self.algebra);
        for p in &self.header.parameters {
            if let Some(default) = p.default.as_ref().filter(|_| !self.given.contains(&p.name)) {
                bind::bind(&mut algebra, &p.name, &p.kind.read(&p.name, default)?)?;
            }
        }
        Ok(algebra)
    }
}
