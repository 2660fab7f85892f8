//! Rows as CSV that a spreadsheet opens as UTF-8, and in which it finds no formula.

use std::io::Write;

use oxigraph::model::Term;

use super::value::{Cells, Value};
use crate::{Error, Result};

pub(super) fn write(
    columns: &[String],
    rows: impl Iterator<Item = Result<Cells>>,
    out: &mut impl Write,
) -> Result<()> {
    let mut write = |text: &str| {
        (out.write_all(text.as_bytes())).map_err(|cause| Error::io("write the answer", cause))
    };
    write(&format!("\u{feff}{}\r\n", columns.join(",")))?;
    for cells in rows {
        let cells: Vec<String> = (cells?.iter())
            .map(|value| value.as_ref().map(cell).unwrap_or_default())
            .collect();
        write(&(cells.join(",") + "\r\n"))?;
    }
    Ok(())
}

fn cell(value: &Value) -> String {
    let text = match &value.0 {
        Term::BlankNode(node) => node.to_string(),
        _ => defused(value.as_str()),
    };
    if text.contains(['"', ',', ';', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

fn defused(text: &str) -> String {
    // Rust also reads `-inf` and `+nan` as numbers.
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula && !is_number {
        format!("'{text}")
    } else {
        text.into()
    }
}
