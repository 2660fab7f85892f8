//! The comment lines at the top of a query: its summary, and the `#:` lines that declare things.

use std::fmt;

use jiff::tz::TimeZone;
use jiff::{Timestamp, civil};
use oxigraph::model::vocab::xsd;
use spargebra::term::{GroundTerm, Literal, NamedNode};

use super::rollup::RollUp;
use crate::rdf::vocab::PREFIXES;
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    pub(super) summary: String,
    pub(super) parameters: Vec<Parameter>,
    pub(super) roll_up: Option<RollUp>,
    pub(super) as_written: bool,
    pub(super) not_on_virtuoso: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) kind: ParameterKind,
    pub(crate) required: bool,
    pub(crate) default: Option<String>,
    pub(crate) description: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParameterKind {
    Text,
    Date,
    Integer,
    Iri,
}

impl Header {
    pub(super) fn read(text: &str) -> Result<Self> {
        let mut header = Self::default();
        let mut offset = 0;
        for raw in text.split_inclusive(['\n', '\r']) {
            let line = raw.trim();
            if let Some(declaration) = line.strip_prefix("#:") {
                header
                    .declare(declaration)
                    .map_err(|error| error.at_offset(text, offset))?;
            } else if let Some(comment) = line.strip_prefix('#') {
                if header.summary.is_empty() {
                    header.summary = comment.trim().into();
                }
            } else if !line.is_empty() {
                break;
            }
            offset += raw.len();
        }
        Ok(header)
    }

    fn declare(&mut self, line: &str) -> Result<()> {
        let malformed = || {
            Error::input("this declaration is not understood").with_help(
                "write `#: param NAME text|date|integer|iri required|optional|default=VALUE DESCRIPTION`, \
                 `#: plan as-written`, `#: not-on virtuoso` or `#: roll-up quantities|walk`",
            )
        };
        match line.split_whitespace().collect::<Vec<&str>>().as_slice() {
            ["plan", "as-written"] => self.as_written = true,
            ["not-on", "virtuoso"] => self.not_on_virtuoso = true,
            ["roll-up", "quantities"] => self.roll_up = Some(RollUp::Quantities),
            ["roll-up", "walk"] => self.roll_up = Some(RollUp::Walk),
            ["param", name, kind, need, description @ ..] => {
                let default = need.strip_prefix("default=");
                if default.is_none() && !matches!(*need, "required" | "optional") {
                    return Err(malformed());
                }
                let kind = ParameterKind::ALL
                    .into_iter()
                    .find(|known| known.to_string() == *kind);
                self.parameters.push(Parameter {
                    name: (*name).into(),
                    kind: kind.ok_or_else(malformed)?,
                    required: *need == "required",
                    default: default.map(String::from),
                    description: description.join(" "),
                });
            }
            _ => return Err(malformed()),
        }
        Ok(())
    }
}

impl ParameterKind {
    const ALL: [Self; 4] = [Self::Text, Self::Date, Self::Integer, Self::Iri];

    /// The kind of a value for a variable that no header declares.
    pub(super) fn guess(value: &str) -> Self {
        if bracketed(value).is_some_and(|inner| NamedNode::new(inner).is_ok()) {
            Self::Iri
        } else {
            Self::Text
        }
    }

    pub(super) fn read(self, name: &str, value: &str) -> Result<GroundTerm> {
        let (term, wanted) = match self {
            Self::Text => return Ok(Literal::from(value).into()),
            Self::Date => (
                instant(value)
                    .map(|at| Literal::new_typed_literal(at.to_string(), xsd::DATE_TIME).into()),
                "a date such as 2023-11-02, a time such as 2023-11-02T14:30:00Z, or `now`",
            ),
            Self::Integer => (
                value.parse::<i64>().ok().map(|n| Literal::from(n).into()),
                "a whole number",
            ),
            Self::Iri => (iri(value).map(GroundTerm::from), "an absolute IRI"),
        };
        term.ok_or_else(|| {
            Error::usage(format_args!(
                "the parameter `{name}` must be {wanted}, not {value:?}"
            ))
        })
    }
}

impl fmt::Display for ParameterKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Date => "date",
            Self::Integer => "integer",
            Self::Iri => "iri",
        })
    }
}

fn bracketed(value: &str) -> Option<&str> {
    value.strip_prefix('<')?.strip_suffix('>')
}

fn iri(value: &str) -> Option<NamedNode> {
    let expanded = PREFIXES.iter().find_map(|(prefix, namespace)| {
        let local = value.strip_prefix(prefix)?.strip_prefix(':')?;
        Some(format!("{namespace}{local}"))
    });
    NamedNode::new(expanded.as_deref().or(bracketed(value)).unwrap_or(value)).ok()
}

/// A date or a time without an offset is in UTC, as it is in the graph.
fn instant(value: &str) -> Option<Timestamp> {
    if value == "now" {
        return Some(Timestamp::now());
    }
    // A signed year would be written in a form that is no xsd:dateTime.
    if !value.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    value.parse().ok().or_else(|| {
        let civil: civil::DateTime = value.parse().ok().filter(|_| !value.contains('['))?;
        TimeZone::UTC.to_timestamp(civil).ok()
    })
}
