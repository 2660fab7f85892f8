//! Keeps a query within what the parser and the engine, both recursive, can take.

use std::{panic, thread};

use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};

use super::algebra::{Node, pattern_of};
use super::tokens::{Kind, Token};
use crate::{Error, Result};

const MAX_BYTES: usize = 4 << 20;
/// Tokens outside the data of VALUES.
const MAX_TOKENS: usize = 20_000;
const MAX_NESTING: usize = 64;
/// The parser reads some brackets twice, so each level of them doubles its time.
const MAX_REREAD_NESTING: usize = 12;
/// Operators in a row: each pattern, UNION or `||` is a level of the algebra.
const MAX_DEPTH: usize = 500;

/// A thread whose stack holds any query within the limits. Only the pages in use cost memory.
pub(super) fn roomy_thread() -> thread::Builder {
    thread::Builder::new()
        .name("query".into())
        .stack_size(128 << 20)
}

/// Does work on such a thread, and waits for it.
pub(super) fn with_room<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = (roomy_thread().spawn_scoped(scope, work))
            .map_err(|cause| Error::io("start a thread", cause))?;
        thread
            .join()
            .unwrap_or_else(|panic| panic::resume_unwind(panic))
    })
}

pub(super) fn check_size(text: &str) -> Result<()> {
    if text.len() > MAX_BYTES {
        return Err(Error::input(format_args!(
            "the query is longer than {} MiB",
            MAX_BYTES >> 20
        )));
    }
    Ok(())
}

pub(super) fn check_tokens(text: &str, tokens: &[Token<'_>]) -> Result<()> {
    // For each open bracket, whether the parser reads it twice.
    let mut open: Vec<bool> = Vec::new();
    let (mut counted, mut in_values) = (0, false);
    for (index, token) in tokens.iter().enumerate() {
        in_values = token.is("VALUES") || (in_values && token.text != "}");
        counted += usize::from(!in_values);
        match token.kind {
            Kind::Open => open.push(is_reread(token, &tokens[..index])),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
        let fault = if counted > MAX_TOKENS {
            format!("the query has more than {MAX_TOKENS} tokens outside VALUES")
        } else if token.kind != Kind::Open {
            continue;
        } else if open.len() > MAX_NESTING {
            format!("brackets are nested more than {MAX_NESTING} deep")
        } else if open.iter().filter(|reread| **reread).count() > MAX_REREAD_NESTING {
            format!("negations, calls or lists are nested more than {MAX_REREAD_NESTING} deep")
        } else {
            continue;
        };
        return Err(Error::input(fault).at_offset(text, token.offset));
    }
    Ok(())
}

fn is_reread(bracket: &Token<'_>, before: &[Token<'_>]) -> bool {
    let is_name =
        |token: &&Token<'_>| matches!(token.kind, Kind::Word | Kind::PrefixedName | Kind::Iri);
    let negated =
        (before.iter().rev().find(|token| !is_name(token))).is_some_and(|token| token.text == "!");
    let overloaded = before.last().is_some_and(|last| {
        matches!(last.kind, Kind::PrefixedName | Kind::Iri)
            || ["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"]
                .iter()
                .any(|name| last.is(name))
    });
    negated || (bracket.text != "{" && (overloaded || !bracket.in_expression))
}

pub(super) fn check_depth(query: &mut spargebra::Query) -> Result<()> {
    let mut todo = vec![(Node::Pattern(pattern_of(query)), 0)];
    while let Some((node, above)) = todo.pop() {
        let depth = above
            + match &node {
                Node::Pattern(GraphPattern::Bgp { patterns }) => patterns.len(),
                Node::Pattern(GraphPattern::Path { path, .. }) => path_depth(path),
                _ => 1,
            };
        if depth > MAX_DEPTH {
            return Err(Error::input(format_args!(
                "the query chains more than {MAX_DEPTH} patterns or operators"
            ))
            .with_help("put a long list of alternatives in VALUES"));
        }
        todo.extend(node.children().into_iter().map(|child| (child, depth)));
    }
    Ok(())
}

fn path_depth(path: &Path) -> usize {
    1 + match path {
        Path::NamedNode(_) | Path::NegatedPropertySet(_) => 0,
        Path::Reverse(inner)
        | Path::ZeroOrMore(inner)
        | Path::OneOrMore(inner)
        | Path::ZeroOrOne(inner) => path_depth(inner),
        Path::Sequence(a, b) | Path::Alternative(a, b) => path_depth(a).max(path_depth(b)),
    }
}
