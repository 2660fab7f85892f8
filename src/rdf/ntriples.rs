//! Canonical N-Triples: escaping, and taking lines apart without a parser.
//!
//! A term's *key* is its N-Triples form, less the angle brackets if it is an IRI.

use std::borrow::Cow;
use std::fmt::Write;

use oxigraph::model::vocab::{rdf, xsd};

use crate::{Error, Result};

/// An IRI or a literal. Blank nodes are given IRIs when a file is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term<'a> {
    Iri(&'a str),
    Literal {
        value: Cow<'a, str>,
        datatype: &'a str,
        language: Option<&'a str>,
    },
}

impl<'a> Term<'a> {
    pub(super) fn from_key(key: &'a str) -> Self {
        let Some((escaped, suffix)) = split_literal(key) else {
            return Self::Iri(key);
        };
        let language = suffix.strip_prefix('@');
        let datatype = match (datatype_of(suffix), language) {
            (Some(datatype), _) => datatype,
            (None, Some(_)) => rdf::LANG_STRING.as_str(),
            (None, None) => xsd::STRING.as_str(),
        };
        Self::Literal {
            value: unescape(escaped),
            datatype,
            language,
        }
    }
}

/// A literal's escaped text, and what follows its closing quote. `None` for an IRI.
pub(super) fn split_literal(key: &str) -> Option<(&str, &str)> {
    let rest = key.strip_prefix('"')?;
    let end = memchr::memrchr(b'"', rest.as_bytes())?;
    Some((&rest[..end], &rest[end + 1..]))
}

/// The datatype in what follows a literal's closing quote.
pub(super) fn datatype_of(suffix: &str) -> Option<&str> {
    suffix.strip_prefix("^^<")?.strip_suffix('>')
}

/// Whether the text is sure to be its own escaped form.
pub(super) fn is_plain(text: &str) -> bool {
    // No early exit, so that the loop is vectorized. U+FFFE and U+FFFF begin with 0xEF.
    !text.bytes().fold(false, |found, byte| {
        found | (byte < 0x20) | matches!(byte, b'"' | b'\\' | 0x7F | 0xEF)
    })
}

/// Appends the inside of a quoted literal, byte for byte as Oxigraph writes it.
pub(crate) fn escape_literal(text: &str, out: &mut String) {
    if is_plain(text) {
        return out.push_str(text);
    }
    for c in text.chars() {
        match c {
            '\u{8}' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\u{C}' => out.push_str("\\f"),
            '\r' => out.push_str("\\r"),
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\0'..='\u{1F}' | '\u{7F}' | '\u{FFFE}' | '\u{FFFF}' => {
                let _ = write!(out, "\\u{:04X}", u32::from(c));
            }
            _ => out.push(c),
        }
    }
}

/// Undoes [`escape_literal`].
fn unescape(escaped: &str) -> Cow<'_, str> {
    if !escaped.contains('\\') {
        return Cow::Borrowed(escaped);
    }
    let mut text = String::with_capacity(escaped.len());
    let mut chars = escaped.chars();
    while let Some(c) = chars.next() {
        text.extend(match (c == '\\').then(|| chars.next()).flatten() {
            None => Some(c),
            Some('b') => Some('\u{8}'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('f') => Some('\u{C}'),
            Some('r') => Some('\r'),
            Some('u') => {
                let digits = chars.by_ref().take(4).filter_map(|c| c.to_digit(16));
                char::from_u32(digits.fold(0, |code, digit| code * 16 + digit))
            }
            quoted => quoted,
        });
    }
    Cow::Owned(text)
}

/// Appends the N-Triples form of a key.
pub(super) fn push_term(key: &str, out: &mut String) {
    if key.starts_with('"') {
        out.push_str(key);
    } else {
        out.extend(["<", key, ">"]);
    }
}

/// Appends the line of a triple's keys.
pub(super) fn push_line(keys: [&str; 3], out: &mut String) {
    for key in keys {
        push_term(key, out);
        out.push(' ');
    }
    out.push_str(".\n");
}

/// The lines of a text, without their line feeds.
pub(super) fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr::memchr(b'\n', text.as_bytes()).unwrap_or(text.len());
        let line = &text[..end];
        text = text.get(end + 1..).unwrap_or("");
        Some(line)
    })
}

/// The keys of a line that is laid out canonically. Their insides are not checked.
pub(super) fn split_line(line: &str) -> Option<[&str; 3]> {
    fn iri(text: &str) -> Option<(&str, &str)> {
        let text = text.strip_prefix('<')?;
        let end = memchr::memchr(b'>', text.as_bytes())?;
        let looks_absolute = text.as_bytes()[0].is_ascii_alphabetic();
        looks_absolute.then_some((&text[..end], text[end + 1..].strip_prefix(' ')?))
    }
    let (subject, rest) = iri(line)?;
    let (predicate, rest) = iri(rest)?;
    let object = match iri(rest) {
        Some((object, ".")) => object,
        None if rest.starts_with('"') => rest.strip_suffix(" .")?,
        _ => return None,
    };
    Some([subject, predicate, object])
}

/// The triples of a piece of some [`Triples`](super::Triples), as keys.
pub(super) fn split_piece(piece: &str) -> impl Iterator<Item = Result<[&str; 3]>> {
    lines(piece).map(|line| {
        split_line(line).ok_or_else(|| Error::input(format!("not a canonical triple: {line:.200}")))
    })
}
