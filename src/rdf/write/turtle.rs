//! Turtle for a graph of any size, a subject at a time, laid out as Sophia lays it out.

use super::names::{Prefixes, continues_name, starts_name};
use super::{Node, TYPE};
use crate::Result;
use crate::rdf::ntriples::{datatype_of, push_term, split_literal};

pub(super) fn head(prefixes: &Prefixes) -> String {
    (prefixes.list.iter())
        .map(|(name, namespace)| format!("PREFIX {name}: <{namespace}>\n"))
        .collect()
}

pub(super) fn node(triples: &Node<'_>, prefixes: &Prefixes, out: &mut String) -> Result<()> {
    out.push('\n');
    term(triples[0][0], prefixes, out);
    let mut last: Option<&str> = None;
    for &[_, predicate, object] in triples {
        if last == Some(predicate) {
            out.push_str(",\n    ");
        } else if predicate == TYPE {
            out.push_str(" a ");
        } else {
            out.push_str(if last.is_some() { ";\n  " } else { "\n  " });
            term(predicate, prefixes, out);
            out.push(' ');
        }
        term(object, prefixes, out);
        last = Some(predicate);
    }
    out.push_str(".\n");
    Ok(())
}

fn term(key: &str, prefixes: &Prefixes, out: &mut String) {
    if let Some((escaped, suffix)) = split_literal(key) {
        let Some(datatype) = datatype_of(suffix) else {
            return out.push_str(key);
        };
        out.extend(["\"", escaped, "\"^^"]);
        return term(datatype, prefixes, out);
    }
    match prefixes.split(key) {
        Some((name, local)) if is_local_name(local) => out.extend([name, ":", local]),
        _ => push_term(key, out),
    }
}

/// Turtle's `PN_LOCAL`, without backslashes. In an IRI, two hex digits follow each `%`.
fn is_local_name(local: &str) -> bool {
    let anywhere = |c: char| matches!(c, ':' | '%' | '0'..='9');
    local.starts_with(|c: char| starts_name(c) || anywhere(c))
        && local.chars().all(|c| continues_name(c) || anywhere(c))
        && !local.ends_with('.')
}
