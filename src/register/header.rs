//! Finds a sheet's header, and decides what each column is for.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::columns::{Columns, Kind, Role};
use super::notes::Origin;
use super::sheet::{Row, Sheet, letters};
use crate::report::{ColumnUse, TableUse};
use crate::{Error, Result};

/// How many rows may come before the header, empty ones aside.
pub(super) const SEARCHED: usize = 50;

pub(super) struct Table<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) kind: Kind,
    pub(super) header: &'a Row,
    pub(super) body: &'a [Row],
    /// How many rows come before the header.
    pub(super) above: usize,
    /// Each that has a header or a value.
    pub(super) columns: BTreeMap<usize, Column>,
    roles: Vec<(Role, usize)>,
}

pub(super) struct Column {
    /// Its header, which no other column of the table has.
    pub(super) name: String,
    pub(super) role: Option<Role>,
    pub(super) is_of_the_item: bool,
}

/// For each role, the columns that have its best header.
fn roles(row: &Row, kind: Kind, columns: &Columns) -> Vec<(Role, Vec<usize>)> {
    let found: Vec<((Role, usize), usize)> = (row.cells.iter())
        .filter_map(|cell| Some((columns.role(kind, &cell.text)?, cell.column)))
        .collect();
    let best = |&(role, ..): &(Role, &str, &str)| {
        let own = found.iter().filter(|((other, _), _)| *other == role);
        let rank = own.clone().map(|((_, rank), _)| *rank).min()?;
        let equal = own.filter(|((_, other), _)| *other == rank);
        Some((role, equal.map(|(_, column)| *column).collect()))
    };
    kind.roles().iter().filter_map(best).collect()
}

/// The first row with the most known headers: its index, the kind of its table, and their number.
pub(super) fn best(rows: &[Row], columns: &Columns) -> Option<(usize, Kind, usize)> {
    let searched = rows.iter().enumerate().take(SEARCHED);
    let candidates = searched.flat_map(|(index, row)| {
        Kind::ALL.into_iter().filter_map(move |kind| {
            let roles = roles(row, kind, columns);
            let is_met = kind.is_met(|role| roles.iter().any(|(found, _)| *found == role));
            is_met.then_some((index, kind, roles.len()))
        })
    });
    // A title may be one known word, and is then narrower than the header.
    candidates
        .min_by_key(|(index, _, score)| (std::cmp::Reverse(*score), rows[*index].cells.len() == 1))
}

impl<'a> Table<'a> {
    pub(super) fn find(sheet: &'a Sheet, named: &Columns) -> Result<Option<Self>> {
        let Some((mut index, kind, _)) = best(&sheet.rows, named) else {
            return Ok(None);
        };
        let found = roles(&sheet.rows[index], kind, named);
        // A header of two rows has its known cells merged downwards, so both rows have them.
        let repeats = |other: usize| {
            let (row, other) = (&sheet.rows[index], sheet.rows.get(other)?);
            let same =
                |(_, columns): &(Role, Vec<usize>)| row.text(columns[0]) == other.text(columns[0]);
            let is_key =
                |(role, _): &&(Role, _)| matches!(role, Role::Tag | Role::Serial | Role::Code);
            Some(found.iter().filter(is_key).any(same))
        };
        let has_two_rows = if repeats(index + 1) == Some(true) {
            index += 1;
            true
        } else {
            index.checked_sub(1).and_then(repeats) == Some(true)
        };
        let (header, body) = (&sheet.rows[index], &sheet.rows[index + 1..]);
        let upper = has_two_rows.then(|| &sheet.rows[index - 1]);
        let mut table = Self {
            sheet,
            kind,
            header,
            body,
            above: index - usize::from(has_two_rows),
            columns: BTreeMap::new(),
            roles: Vec::new(),
        };
        for (role, columns) in found {
            if let [first, second, ..] = columns[..] {
                let (one, other, text) = (letters(first), letters(second), header.text(first));
                let message = format!("columns {one} and {other} are both headed {text:?}");
                return Err(table
                    .origin(header)
                    .error(second, &message)
                    .with_help("rename one of them"));
            }
            table.roles.push((role, columns[0]));
        }
        table.name_columns(upper, named);
        Ok(Some(table))
    }

    fn name_columns(&mut self, upper: Option<&'a Row>, named: &Columns) {
        let mut used: Vec<usize> = (self.body.iter().chain([self.header]))
            .flat_map(|row| row.cells.iter().map(|cell| cell.column))
            .filter(|column| self.is_within(*column))
            .collect();
        used.sort_unstable();
        used.dedup();
        let mut counts: HashMap<String, usize> = HashMap::default();
        for column in used {
            let role = self
                .roles
                .iter()
                .find(|(_, at)| *at == column)
                .map(|(role, _)| *role);
            let own = self.spanning(self.header, column);
            let group = upper.map_or("", |upper| self.spanning(upper, column));
            let group = if group == own || (role.is_some() && !own.is_empty()) {
                ""
            } else {
                group
            };
            let words: Vec<&str> = group
                .split_whitespace()
                .chain(own.split_whitespace())
                .collect();
            let mut name = if words.is_empty() {
                format!("column {}", letters(column))
            } else {
                words.join(" ")
            };
            let is_of_the_item = named.is_of_the_item(&name);
            loop {
                let count = counts.entry(name.clone()).or_default();
                *count += 1;
                if *count == 1 {
                    break;
                }
                name = format!("{name} ({count})");
            }
            self.columns.insert(
                column,
                Column {
                    name,
                    role,
                    is_of_the_item,
                },
            );
        }
    }

    /// In a text file, a cell beyond the header is the sign of a stray separator.
    pub(super) fn is_within(&self, column: usize) -> bool {
        self.sheet.name.is_some() || column < self.header.width
    }

    /// A cell's text, or that of the merged cell which covers it.
    fn spanning(&self, row: &'a Row, column: usize) -> &'a str {
        let span = (self.sheet.spans.iter())
            .find(|(number, columns)| *number == row.number && columns.contains(&column));
        row.text(span.map_or(column, |(_, columns)| *columns.start()))
    }

    pub(super) fn column(&self, role: Role) -> Option<usize> {
        self.roles
            .iter()
            .find(|(other, _)| *other == role)
            .map(|(_, column)| *column)
    }

    pub(super) fn name(&self, column: usize) -> &str {
        self.columns.get(&column).map_or("", |column| &column.name)
    }

    pub(super) fn origin(&self, row: &'a Row) -> Origin<'a> {
        Origin {
            sheet: self.sheet,
            row,
        }
    }

    /// Whether a row is the header again, as at the top of each printed page.
    pub(super) fn is_header(&self, row: &Row) -> bool {
        (self.roles.iter()).all(|(_, column)| row.text(*column) == self.header.text(*column))
    }

    pub(super) fn summary(&self) -> TableUse {
        let describe = |(index, column): (&usize, &Column)| {
            let title = self
                .kind
                .roles()
                .iter()
                .find(|(role, ..)| Some(*role) == column.role);
            let property = if column.is_of_the_item {
                "item property"
            } else {
                "property"
            };
            ColumnUse {
                column: letters(*index),
                header: column.name.clone(),
                taken_for: title.map_or(property, |(_, title, _)| title).into(),
            }
        };
        TableUse {
            sheet: self.sheet.name.clone(),
            header_row: self.header.number,
            columns: self.columns.iter().map(describe).collect(),
        }
    }
}

/// Fails if `--columns` names a header that no register has.
pub(super) fn check_named(tables: &[Table<'_>], named: &Columns) -> Result<()> {
    let registers = tables.iter().filter(|table| table.kind == Kind::Register);
    let headers: Vec<String> = registers
        .flat_map(|table| table.columns.values().map(|column| column.name.clone()))
        .collect();
    match named.unused(&headers).filter(|_| !headers.is_empty()) {
        Some(name) => Err(Error::usage(format_args!(
            "--columns names the header {name:?}, but the headers are {headers:?}"
        ))),
        None => Ok(()),
    }
}

/// The refusal of a file without a header.
pub(super) fn missing(sheets: &[Sheet]) -> Error {
    let seen = sheets.iter().take(20).map(|sheet| {
        let widest = sheet
            .rows
            .iter()
            .take(SEARCHED)
            .min_by_key(|row| std::cmp::Reverse(row.cells.len()));
        match (widest, &sheet.name) {
            (Some(row), _) => format!("\n  | {}", Origin { sheet, row }.evidence()),
            (None, Some(name)) => {
                format!("\n  | sheet {name:?}: {}", sheet.unread.unwrap_or("empty"))
            }
            (None, None) => "; the file is empty".into(),
        }
    });
    Error::input(format_args!(
        "no header names a tag or a serial number column{}",
        seen.collect::<String>()
    ))
    .with_help(
        "give --columns a TOML file that names yours, with a line such as: tag = \"Position\"",
    )
}
