//! Parses SPARQL, and says where and why when that fails.

use foldhash::HashMap;
use spargebra::algebra::GraphPattern;
use spargebra::{Query, SparqlParser};

use super::limits;
use super::tokens::{Kind, Token};
use crate::rdf::vocab::PREFIXES;
use crate::{Error, Result};

const UPDATES: [&str; 10] = [
    "INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD",
];

/// The parser's words for faults that are not a misplaced token, and ours.
const FAULTS: [(&str, &str); 9] = [
    (
        "variable that is unbound",
        "SELECT has a variable that is neither in GROUP BY nor aggregated",
    ),
    ("Duplicated variable name", "SELECT names a variable twice"),
    (
        "SELECT * is not authorized",
        "SELECT * cannot be used with GROUP BY",
    ),
    (
        "overrides an existing variable",
        "AS names a variable that is already in use",
    ),
    (
        "BIND is overriding",
        "a BIND in this group names a variable that is already in use",
    ),
    (
        "VALUES clause rows",
        "each row of VALUES needs one value, or UNDEF, for each variable",
    ),
    ("Repeated variables", "VALUES names a variable twice"),
    (
        "Already used blank node",
        "a blank node label cannot be used in two groups",
    ),
    ("IRI parsing failed", "this is not a valid absolute IRI"),
];

pub(super) fn parse(text: &str, tokens: &[Token<'_>]) -> Result<Query> {
    limits::check_tokens(text, tokens)?;
    let parser = (PREFIXES.iter())
        .try_fold(SparqlParser::new(), |parser, (prefix, iri)| {
            parser.with_prefix(*prefix, *iri)
        })
        .map_err(Error::input)?;
    let work = || match parser.clone().parse_query(text) {
        Ok(mut query) => {
            limits::check_depth(&mut query)?;
            order_columns(&mut query, tokens);
            Ok(query)
        }
        Err(_) => Err(explain(&parser, text, tokens)),
    };
    limits::with_room(work)
}

/// The parser gives `SELECT *` its columns by the alphabet. People expect them as they wrote them.
fn order_columns(query: &mut Query, tokens: &[Token<'_>]) {
    let mut selected = tokens
        .iter()
        .skip_while(|token| !token.is("SELECT"))
        .skip(1);
    let first = selected.find(|token| !token.is("DISTINCT") && !token.is("REDUCED"));
    let Query::Select { pattern, .. } = query else {
        return;
    };
    let mut pattern = pattern;
    while let GraphPattern::Slice { inner, .. }
    | GraphPattern::Distinct { inner }
    | GraphPattern::Reduced { inner } = pattern
    {
        pattern = inner;
    }
    if let (Some("*"), GraphPattern::Project { variables, .. }) =
        (first.map(|token| token.text), pattern)
    {
        let written = tokens
            .iter()
            .rev()
            .filter(|token| token.kind == Kind::Variable);
        let places: HashMap<&str, usize> = written
            .map(|token| (&token.text[1..], token.offset))
            .collect();
        variables.sort_by_key(|variable| places.get(variable.as_str()).copied());
    }
}

/// Why the parser refuses the start of a query.
struct Refusal {
    message: String,
    /// The parser took every token: more text might still make a query.
    at_end: bool,
}

/// The parser reports the furthest byte that it looked at, up to a keyword's length past the fault.
/// With a longer run of blanks behind the text, it reaches the last line only if it took every token.
fn refusal(parser: &SparqlParser, start: &str) -> Option<Refusal> {
    let padded = format!("{start}{:32}\n", "");
    let message = parser.clone().parse_query(&padded).err()?.to_string();
    let last_line = padded.matches('\n').count() + 1;
    let at_end = message.starts_with(&format!("error at {last_line}:"));
    Some(Refusal { message, at_end })
}

fn explain(parser: &SparqlParser, text: &str, tokens: &[Token<'_>]) -> Error {
    let Some(last) = tokens.last() else {
        return Error::input("the query is empty");
    };
    let refused = |token: &Token<'_>| refusal(parser, &text[..token.end()]);
    let index = tokens.partition_point(|token| refused(token).is_none_or(|why| why.at_end));
    let known = |token: &Token<'_>| {
        let why = refused(token)?;
        FAULTS
            .iter()
            .find(|(theirs, _)| why.message.contains(theirs))
            .map(|(_, ours)| *ours)
    };
    let Some(token) = tokens.get(index) else {
        return match (unclosed(tokens), known(last)) {
            (Some(open), _) => Error::input(format_args!("this `{}` is never closed", open.text))
                .at_offset(text, open.offset),
            (None, Some(fault)) => {
                let select = tokens
                    .iter()
                    .find(|token| token.is("SELECT") && !fault.contains("VALUES"));
                Error::input(fault).at_offset(text, select.unwrap_or(last).offset)
            }
            (None, None) => Error::input("the query ends too early").at_offset(text, last.end()),
        };
    };
    let before = &tokens[..index];
    // The parser finds a fault of a whole group just before the bracket that closes it.
    let of_group = || before.last().filter(|_| token.text == "}").and_then(known);
    let error = if UPDATES.iter().any(|keyword| token.is(keyword)) {
        Error::input("this is a SPARQL update, and only queries can be run")
            .with_help("to change a source, change its file and import it again")
    } else if let Some(prefix) = undeclared_prefix(token, before) {
        Error::input(format_args!("the prefix `{prefix}:` is not declared")).with_help(
            format_args!(
                "add a line `PREFIX {prefix}: <...>`; these need none: {}",
                PREFIXES.map(|(prefix, _)| prefix).join(", ")
            ),
        )
    } else if token.kind == Kind::UnclosedString {
        Error::input("this string is never closed")
    } else if let Some(fault) = of_group().or_else(|| {
        (token.kind == Kind::Iri || token.text.starts_with("_:"))
            .then(|| known(token))
            .flatten()
    }) {
        Error::input(fault)
    } else {
        let shown: String = token
            .text
            .chars()
            .take(40)
            .filter(|c| !c.is_control())
            .collect();
        let error = Error::input(format_args!("syntax error: `{shown}` is not expected here"));
        match index {
            0 => error.with_help("a query starts with SELECT, ASK, CONSTRUCT, DESCRIBE or PREFIX"),
            _ => error,
        }
    };
    error.at_offset(text, token.offset)
}

fn unclosed<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::Open => open.push(token),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

fn undeclared_prefix<'a>(token: &Token<'a>, before: &[Token<'_>]) -> Option<&'a str> {
    let (prefix, _) = token
        .text
        .split_once(':')
        .filter(|_| token.kind == Kind::PrefixedName)?;
    let declares =
        |pair: &[Token<'_>]| pair[0].is("PREFIX") && pair[1].text.strip_suffix(':') == Some(prefix);
    let known = prefix == "_"
        || PREFIXES.iter().any(|(known, _)| *known == prefix)
        || before.last().is_some_and(|last| last.is("PREFIX"))
        || before.windows(2).any(declares);
    (!known).then_some(prefix)
}
