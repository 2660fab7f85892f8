//! Reads SPARQL results in JSON or XML.

use std::collections::HashMap;

use oxigraph::model::{BlankNode, Literal, NamedNode, Term, Variable};
use oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed,
};
use serde::Deserialize;

use super::response::Response;
use crate::Result;

/// One value for each variable, where it is bound.
pub(crate) type Row = Vec<Option<Term>>;

/// The solutions of a query, with the variables in the order in which it selects them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Vec<Row>,
}

/// Gives the blank nodes of one answer labels that nothing else has.
#[derive(Default)]
pub(super) struct Blanks(HashMap<String, BlankNode>);

impl Blanks {
    fn named(&mut self, label: String) -> Term {
        self.0.entry(label).or_default().clone().into()
    }

    /// Whether the labels mean the same in the next reply. Only Virtuoso's are known to.
    pub(super) fn last(&self) -> bool {
        self.0.keys().all(|label| label.starts_with("nodeID://"))
    }
}

pub(super) enum Results {
    Boolean(bool),
    /// With the variables that the reply names.
    Solutions(Vec<String>, Vec<Row>),
}

/// Oxigraph's parser refuses the labels that Virtuoso gives to blank nodes.
#[derive(Deserialize)]
struct Json {
    head: Head,
    boolean: Option<bool>,
    results: Option<Bindings>,
}

#[derive(Deserialize)]
struct Head {
    #[serde(default)]
    vars: Vec<String>,
}

#[derive(Deserialize)]
struct Bindings {
    bindings: Vec<HashMap<String, JsonTerm>>,
}

#[derive(Deserialize)]
struct JsonTerm {
    r#type: String,
    value: String,
    datatype: Option<String>,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
}

type Fault = Box<dyn std::error::Error>;

/// The rows have the columns `wanted`.
pub(super) fn read(reply: &Response, wanted: &[Variable], blanks: &mut Blanks) -> Result<Results> {
    let body = (reply.body.strip_prefix(b"\xef\xbb\xbf")).unwrap_or(&reply.body);
    let body = body.trim_ascii_start();
    let start = body[..body.len().min(14)].to_ascii_lowercase();
    let is_html = start.starts_with(b"<!doctype html")
        || start.starts_with(b"<html")
        || (reply.header("content-type")).is_some_and(|media| media.contains("html"));
    let results = match body.first() {
        Some(b'{') => json(body, wanted, blanks),
        _ if is_html => {
            let error = reply.fault("sent an HTML page in place of SPARQL results");
            return Err(error.with_help("is this the endpoint's URL, and does it need a login?"));
        }
        Some(b'<') => xml(body, wanted, blanks),
        Some(_) => Err("they are neither JSON nor XML".into()),
        None => Err("the reply is empty".into()),
    };
    results.map_err(|cause| {
        reply.fault(&format!(
            "sent results that are cut off or not valid: {cause}"
        ))
    })
}

fn json(body: &[u8], wanted: &[Variable], blanks: &mut Blanks) -> Result<Results, Fault> {
    let json: Json = serde_json::from_slice(body)?;
    if let Some(value) = json.boolean {
        return Ok(Results::Boolean(value));
    }
    let mut rows = Vec::new();
    for mut solution in json.results.ok_or("there are no bindings")?.bindings {
        let cells = wanted.iter().map(|variable| {
            let term = solution.remove(variable.as_str());
            term.map(|term| term.read(blanks)).transpose()
        });
        rows.push(cells.collect::<Result<_, _>>()?);
    }
    Ok(Results::Solutions(json.head.vars, rows))
}

impl JsonTerm {
    fn read(self, blanks: &mut Blanks) -> Result<Term, Fault> {
        let iri = |text: &str| NamedNode::new(text).map_err(|cause| format!("<{text}>: {cause}"));
        Ok(match (self.r#type.as_str(), self.language, self.datatype) {
            ("uri", ..) => iri(&self.value)?.into(),
            ("bnode", ..) => blanks.named(self.value),
            ("literal" | "typed-literal", Some(language), _) if !language.is_empty() => {
                Literal::new_language_tagged_literal(self.value, language)?.into()
            }
            ("literal" | "typed-literal", _, Some(datatype)) => {
                Literal::new_typed_literal(self.value, iri(&datatype)?).into()
            }
            ("literal", ..) => Literal::from(self.value).into(),
            (other, ..) => return Err(format!("a term has the type {other:?}").into()),
        })
    }
}

fn xml(body: &[u8], wanted: &[Variable], blanks: &mut Blanks) -> Result<Results, Fault> {
    // The parser takes the end of the text for the end of the results.
    if !body.trim_ascii_end().ends_with(b"sparql>") {
        return Err("they do not end with </sparql>".into());
    }
    let solutions =
        match QueryResultsParser::from_format(QueryResultsFormat::Xml).for_slice(body)? {
            Parsed::Boolean(value) => return Ok(Results::Boolean(value)),
            Parsed::Solutions(solutions) => solutions,
        };
    let named = solutions.variables().iter().map(|v| v.as_str().into());
    let (named, mut rows) = (named.collect(), Vec::new());
    for solution in solutions {
        let solution = solution?;
        let cells = wanted.iter().map(|variable| match solution.get(variable) {
            Some(Term::BlankNode(node)) => Some(blanks.named(node.as_str().into())),
            other => other.cloned(),
        });
        rows.push(cells.collect());
    }
    Ok(Results::Solutions(named, rows))
}
