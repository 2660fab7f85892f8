//! Runs a whole query on another engine.
//!
//! A graph is built here from the rows of a SELECT: only there can it be seen that an answer was cut.

use std::collections::HashMap;

use indexmap::IndexSet;
use oxigraph::model::{BlankNode, NamedOrBlankNode, Term, Triple, Variable};
use oxigraph::sparql::{CancellationToken, QueryResults, QuerySolutionIter, QueryTripleIter};
use spargebra::term::{TermPattern, TriplePattern};
use spargebra::{Query as Algebra, SparqlParser};

use super::{Answer, Query, evaluate, limits};
use crate::remote::{Client, Rows, Select};
use crate::{Error, Result};

/// How far DESCRIBE follows a chain of blank nodes.
const MAX_CHAIN: usize = 16;

enum Fetched {
    Boolean(bool),
    Solutions(Rows),
    Graph(IndexSet<Triple>),
}

impl Query {
    pub(crate) fn run_at(&self, client: &Client, endpoint: &str) -> Result<Answer<'static>> {
        let fetched = limits::with_room(|| {
            let algebra = self.complete()?;
            if self.header.not_on_virtuoso {
                refuse_virtuoso(client, endpoint)?;
            }
            let select = Select::of(&algebra);
            let rows = || client.select_all(endpoint, &select);
            Ok(match &algebra {
                Algebra::Ask { .. } => Fetched::Boolean(client.ask(endpoint, &select.to_ask())?),
                Algebra::Select { .. } => Fetched::Solutions(rows()?),
                Algebra::Construct { template, .. } => {
                    Fetched::Graph(construct(template, &rows()?))
                }
                Algebra::Describe { .. } => {
                    Fetched::Graph(describe(client, endpoint, &select, rows()?)?)
                }
            })
        })?;
        if let (Some(_), Fetched::Solutions(rows)) = (self.header.roll_up, &fetched) {
            check_starts(rows)?;
        }
        let results = move || {
            Ok(match fetched {
                Fetched::Boolean(value) => QueryResults::Boolean(value),
                Fetched::Solutions(Rows { variables, rows }) => QueryResults::Solutions(
                    QuerySolutionIter::from_tuples(variables.into(), rows.into_iter().map(Ok)),
                ),
                Fetched::Graph(triples) => {
                    QueryResults::Graph(QueryTripleIter::new(triples.into_iter().map(Ok)))
                }
            })
        };
        evaluate::start(results, self.header.roll_up, CancellationToken::new()).map(Answer::new)
    }
}

/// Virtuoso is known by taking a truth value for a number, since a proxy can hide its `Server` header.
fn refuse_virtuoso(client: &Client, endpoint: &str) -> Result<()> {
    if !client.ask(endpoint, "ASK { FILTER(isNumeric(isIRI(<urn:x:a>))) }")? {
        return Ok(());
    }
    Err(Error::failed(
        "the endpoint behaves like Virtuoso, which fails on this question or answers it wrongly",
    )
    .with_help("ask the same data with --data FILE or --store DIR"))
}

/// Virtuoso can lose the value of `?start`, and the roll-up would then be empty.
fn check_starts(steps: &Rows) -> Result<()> {
    let at = steps.variables.iter().position(|v| v.as_str() == "start");
    if steps.rows.is_empty() || at.is_none_or(|at| steps.rows.iter().any(|row| row[at].is_some())) {
        return Ok(());
    }
    Err(Error::failed(
        "the engine left ?start unbound in every row, so the roll-up cannot be made",
    ))
}

/// As the standard says, a triple with an unbound or misplaced term is left out.
fn construct(template: &[TriplePattern], solutions: &Rows) -> IndexSet<Triple> {
    let mut triples = IndexSet::new();
    for row in &solutions.rows {
        let mut fresh: HashMap<BlankNode, BlankNode> = HashMap::new();
        let mut term = |pattern: TermPattern| -> Option<Term> {
            match pattern {
                TermPattern::NamedNode(iri) => Some(iri.into()),
                TermPattern::Literal(literal) => Some(literal.into()),
                TermPattern::BlankNode(node) => Some(fresh.entry(node).or_default().clone().into()),
                TermPattern::Variable(v) => {
                    row[solutions.variables.iter().position(|w| *w == v)?].clone()
                }
            }
        };
        triples.extend(template.iter().cloned().filter_map(|triple| {
            let subject = NamedOrBlankNode::try_from(term(triple.subject)?).ok()?;
            let Term::NamedNode(predicate) = term(triple.predicate.into())? else {
                return None;
            };
            Some(Triple::new(subject, predicate, term(triple.object)?))
        }));
    }
    triples
}

/// What a local DESCRIBE gives: the triples of each resource, and of the blank nodes that those lead to.
fn describe(
    client: &Client,
    endpoint: &str,
    select: &Select,
    found: Rows,
) -> Result<IndexSet<Triple>> {
    let mut resources: IndexSet<Term> = found.rows.into_iter().flatten().flatten().collect();
    resources.retain(|term| !term.is_literal());
    if resources.iter().any(Term::is_blank_node) {
        return Err(
            Error::usage("a blank node on another engine cannot be described")
                .with_help("describe an IRI that leads to it, or use CONSTRUCT"),
        );
    }
    let keys = Rows {
        variables: vec![Variable::new_unchecked("n0")],
        rows: resources.into_iter().map(|iri| vec![Some(iri)]).collect(),
    };
    let (mut links, mut path, mut before) = (String::new(), String::new(), 0);
    for at in 0..=MAX_CHAIN {
        // Each round asks for everything again, since a label holds only within one answer.
        let link = format!("?n{at} ?p{at} ?n{} .", at + 1);
        links += &link;
        path += &match at {
            0 => link,
            _ => format!(" OPTIONAL {{ {link} FILTER(isBlank(?n{at})) "),
        };
        let text = format!("CONSTRUCT {{ {links} }} {{ {path} {} }}", "}".repeat(at));
        let query = SparqlParser::new()
            .parse_query(&text)
            .map_err(Error::input)?;
        let Algebra::Construct { template, .. } = &query else {
            break;
        };
        let round = select.with_pattern_of(&query);
        let triples = construct(template, &client.select_matching(endpoint, &round, &keys)?);
        if triples.len() == before || !triples.iter().any(|triple| triple.object.is_blank_node()) {
            return Ok(triples);
        }
        before = triples.len();
    }
    Err(Error::failed(format_args!(
        "the description has a chain of more than {MAX_CHAIN} blank nodes"
    ))
    .with_help("use CONSTRUCT"))
}
