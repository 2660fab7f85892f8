//! Rows as an aligned table, for people.

use std::iter;

use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use unicode_width::UnicodeWidthStr;

use super::value::{Cells, Value};
use crate::Result;
use crate::rdf::vocab::{DEFAULT_BASE, PREFIXES};

/// The widths come from this many rows, so that a long answer needs no more memory than a short one.
const MEASURED_ROWS: usize = 10_000;
/// A longer value is written whole, but does not widen its column for all the other rows.
const MAX_WIDTH: usize = 80;

pub(super) fn write(
    columns: &[String],
    rows: impl Iterator<Item = Result<Cells>>,
    mut write_line: impl FnMut(&str) -> Result<()>,
) -> Result<()> {
    let texts = |cells: Cells| -> Vec<String> {
        cells
            .iter()
            .map(|cell| cell.as_ref().map(text).unwrap_or_default())
            .collect()
    };
    let mut rows = rows.map(|cells| cells.map(texts));
    let measured: Vec<Vec<String>> = rows.by_ref().take(MEASURED_ROWS).collect::<Result<_>>()?;
    let mut widths: Vec<usize> = columns.iter().map(|name| name.width()).collect();
    for row in &measured {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().min(MAX_WIDTH).max(*width);
        }
    }
    let rules: Vec<String> = widths.iter().map(|width| "-".repeat(*width)).collect();
    write_line(&line(columns, &widths))?;
    write_line(&line(&rules, &widths))?;
    let mut count: u64 = 0;
    for row in measured.into_iter().map(Ok).chain(rows) {
        write_line(&line(&row?, &widths))?;
        count += 1;
    }
    write_line(&format!(
        "({count} {})",
        if count == 1 { "row" } else { "rows" }
    ))
}

fn line(cells: &[String], widths: &[usize]) -> String {
    let mut line = String::new();
    for (cell, width) in cells.iter().zip(widths) {
        line.push_str(cell);
        line.extend(iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
    }
    line.truncate(line.trim_end_matches(' ').len());
    line
}

fn text(value: &Value) -> String {
    match &value.0 {
        Term::NamedNode(iri) => harmless(&short(iri.as_str())),
        Term::BlankNode(node) => node.to_string(),
        // A plain date is midnight UTC in the graph.
        Term::Literal(literal) if literal.datatype() == xsd::DATE_TIME => {
            harmless(literal.value().trim_end_matches("T00:00:00Z"))
        }
        Term::Literal(literal) => harmless(literal.value()),
    }
}

fn short(iri: &str) -> String {
    if let Some(rest) = iri
        .strip_prefix(DEFAULT_BASE)
        .and_then(|rest| rest.strip_prefix('/'))
    {
        return rest.into();
    }
    (PREFIXES.iter())
        .find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)))
        .unwrap_or_else(|| format!("<{iri}>"))
}

/// Spells out the characters with which data could steer a terminal or reorder a line.
fn harmless(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}
