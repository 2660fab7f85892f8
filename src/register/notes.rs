//! What is wrong with a row, or worth a warning, and where that row is.

use std::fmt;

use super::sheet::{Row, Sheet};
use crate::Error;
use crate::error::Place;

#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) row: &'a Row,
}

pub(crate) struct Note<'a> {
    pub(crate) origin: Origin<'a>,
    pub(crate) column: usize,
    pub(crate) rule: &'static str,
    pub(crate) message: String,
    /// Whether the row was left out.
    pub(crate) is_fault: bool,
}

impl<'a> Origin<'a> {
    /// The row as the line, and the column counted in cells.
    pub(crate) fn place(self, column: usize) -> Place {
        Place {
            line: self.row.number,
            column: column as u64 + 1,
        }
    }

    /// Where the row is, and what it holds.
    pub(crate) fn evidence(self) -> String {
        format!("{self}: {}", self.row.excerpt())
    }

    pub(crate) fn error(self, column: usize, message: &str) -> Error {
        Error::input(format_args!("{self}: {message}")).at(self.place(column))
    }

    pub(super) fn warning(self, column: usize, rule: &'static str, message: String) -> Note<'a> {
        Note {
            origin: self,
            column,
            rule,
            message,
            is_fault: false,
        }
    }

    pub(super) fn fault(self, column: usize, rule: &'static str, message: String) -> Note<'a> {
        Note {
            is_fault: true,
            ..self.warning(column, rule, message)
        }
    }
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.sheet.name {
            write!(f, "sheet {name:?}, ")?;
        }
        write!(f, "row {}", self.row.number)
    }
}
