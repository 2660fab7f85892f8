//! Rows of cells, whatever file they came from.

use std::ops::RangeInclusive;

use compact_str::CompactString;

use crate::model::Moment;

#[derive(Default)]
pub(crate) struct Sheet {
    /// `None` for a text file.
    pub(super) name: Option<String>,
    /// Why its rows were not read.
    pub(super) unread: Option<&'static str>,
    /// Only those that hold something.
    pub(super) rows: Vec<Row>,
    /// The cells that are merged across columns: their row, and those columns.
    pub(super) spans: Vec<(u64, RangeInclusive<usize>)>,
    /// Whether day numbers count from 1904.
    pub(super) from_1904: bool,
}

#[derive(Default)]
pub(super) struct Row {
    /// From 1. In a text file, the line on which it starts.
    pub(super) number: u64,
    /// Those that hold something, by ascending column.
    pub(super) cells: Vec<Cell>,
    /// In a text file, how many cells it has, empty ones included.
    pub(super) width: usize,
}

#[derive(Clone)]
pub(super) struct Cell {
    pub(super) column: usize,
    /// Without blanks around it.
    pub(super) text: CompactString,
    pub(super) content: Content,
}

#[derive(Clone, PartialEq)]
pub(super) enum Content {
    Text,
    Number(f64),
    Date(Box<Moment>),
    /// Completes "the cell ...".
    Broken(&'static str),
}

const ERRORS: [&str; 8] = [
    "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#SPILL!",
];
pub(super) const ERROR: Content = Content::Broken("is a spreadsheet's error value");

impl Cell {
    /// `None` if there are only blanks.
    pub(super) fn new(column: usize, text: &str, content: Content) -> Option<Self> {
        let text = text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}')
        });
        (!text.is_empty()).then(|| Self {
            column,
            text: if text.contains(['\r', '\u{a0}']) {
                text.replace("\r\n", "\n")
                    .replace('\r', "\n")
                    .replace('\u{a0}', " ")
                    .into()
            } else {
                text.into()
            },
            content: if ERRORS.contains(&text) {
                ERROR
            } else {
                content
            },
        })
    }
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> Option<&Cell> {
        let found = self.cells.binary_search_by_key(&column, |cell| cell.column);
        found.ok().map(|index| &self.cells[index])
    }

    pub(super) fn text(&self, column: usize) -> &str {
        self.cell(column).map_or("", |cell| &cell.text)
    }

    /// Whether it only draws a line, as `-----` does.
    pub(super) fn is_rule(&self) -> bool {
        (self.cells.iter()).all(|cell| cell.text.chars().all(|c| "-=_*`~+:| ".contains(c)))
    }

    /// The start of the row, for a message.
    pub(super) fn excerpt(&self) -> String {
        let cells: Vec<&str> = self.cells.iter().map(|cell| cell.text.as_str()).collect();
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        cells.join(" | ").chars().take(160).map(printable).collect()
    }
}

/// A column as a spreadsheet names it: `A`, `Z`, `AA`.
pub(super) fn letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(letters);
    format!(
        "{}{}",
        before.unwrap_or_default(),
        char::from(b'A' + (column % 26) as u8)
    )
}
