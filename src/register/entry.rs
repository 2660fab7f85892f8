//! A register's row as values: its ids checked, and its dates read.

use super::Options;
use super::builder::Builder;
use super::columns::Role;
use super::dates::{self, DateOrder, Typed};
use super::header::Table;
use super::notes::{Note, Origin};
use super::sheet::{Cell, Content, Row};
use super::{classes, number};
use crate::Result;
use crate::model::{Moment, is_blank};

const DATES: [Role; 2] = [Role::Installed, Role::Removed];
/// What people type for "nothing". Two pumps with the serial number N/A are not one pump.
const PLACEHOLDERS: [&str; 14] = [
    "-", "--", "–", "—", "?", "n/a", "n.a.", "na", "tba", "tbc", "tbd", "none", "null", "unknown",
];
/// The day numbers that a plain number may be: 1927 to 2173. A year alone is none.
const DAY_NUMBERS: std::ops::Range<f64> = 10_000.0..100_000.0;

/// A row that can be used. It has a tag or a serial number.
pub(super) struct Entry<'t, 'a> {
    pub(super) table: &'t Table<'a>,
    pub(super) origin: Origin<'a>,
    /// When it was installed, and when removed.
    pub(super) period: [Option<Moment>; 2],
}

impl<'a> Entry<'_, 'a> {
    pub(super) fn cell(&self, role: Role) -> Option<&'a Cell> {
        cell(self.table, self.origin.row, role)
    }
}

fn cell<'a>(table: &Table<'_>, row: &'a Row, role: Role) -> Option<&'a Cell> {
    let is_void = |cell: &Cell| role != Role::Description && is_placeholder(cell);
    row.cell(table.column(role)?).filter(|cell| !is_void(cell))
}

fn is_placeholder(cell: &Cell) -> bool {
    is_blank(&cell.text)
        || PLACEHOLDERS
            .iter()
            .any(|word| cell.text.eq_ignore_ascii_case(word))
}

pub(super) fn read<'t, 'a>(
    table: &'t Table<'a>,
    rows: &[&'a Row],
    options: &Options,
    builder: &mut Builder<'a>,
) -> Result<Vec<Entry<'t, 'a>>> {
    let order = options
        .date_order
        .map_or_else(|| settle_order(table, rows), Ok)?;
    let mut entries = Vec::new();
    for row in rows {
        let mut entry = Entry {
            table,
            origin: table.origin(row),
            period: [None; 2],
        };
        match check_ids(&entry).and_then(|()| period(&entry, order, &mut builder.notes)) {
            Ok(period) => entry.period = period,
            Err(fault) => {
                builder.refuse(fault);
                continue;
            }
        }
        for found in &row.cells {
            let role = table
                .columns
                .get(&found.column)
                .and_then(|column| column.role);
            if role.is_some_and(|role| entry.cell(role).is_none()) {
                let what = format!(
                    "{:?} under {:?}, taken as empty",
                    found.text,
                    table.name(found.column)
                );
                builder.report.ignored.add(what, 1);
            }
        }
        entries.push(entry);
    }
    Ok(entries)
}

fn settle_order(table: &Table<'_>, rows: &[&Row]) -> Result<DateOrder> {
    let help = "--date-order dmy or --date-order mdy settles it";
    let (mut proof, mut doubt): (Option<(DateOrder, &Row, &Cell)>, _) = (None, None);
    for (row, role) in rows.iter().flat_map(|row| DATES.map(|role| (*row, role))) {
        let Some((cell, typed)) =
            cell(table, row, role).and_then(|cell| Some((cell, Typed::parse(&cell.text)?)))
        else {
            continue;
        };
        match (typed.proves(), proof) {
            (Some(order), None) => proof = Some((order, row, cell)),
            (Some(order), Some((other, earlier, first))) if order != other => {
                let message = format!(
                    "{:?} has day and month in the opposite order to {:?} in row {}",
                    cell.text, first.text, earlier.number
                );
                return Err(table
                    .origin(row)
                    .error(cell.column, &message)
                    .with_help(help));
            }
            _ => doubt = doubt.or(typed.is_ambiguous().then_some((row, cell))),
        }
    }
    match (proof, doubt) {
        (Some((order, ..)), _) => Ok(order),
        (None, None) => Ok(DateOrder::DayFirst),
        (None, Some((row, cell))) => {
            let message = format!(
                "{:?} may have the day or the month first, and no other date tells which",
                cell.text
            );
            Err(table
                .origin(row)
                .error(cell.column, &message)
                .with_help(help))
        }
    }
}

fn check_ids<'a>(entry: &Entry<'_, 'a>) -> Result<(), Note<'a>> {
    let fault = |cell: &Cell, rule: &'static str, why: &str| {
        let message = format!("{} {:?} {why}", entry.table.name(cell.column), cell.text);
        Err(entry.origin.fault(cell.column, rule, message))
    };
    let own = [Role::Tag, Role::Serial].map(|role| entry.cell(role));
    let others = [Role::Parent, Role::Container].map(|role| entry.cell(role));
    let Some(subject) = own[0].or(own[1]) else {
        return Err(entry.origin.fault(
            0,
            "no-id",
            "there is neither a tag nor a serial number".into(),
        ));
    };
    for cell in own.into_iter().chain(others).flatten() {
        let why = match cell.content {
            Content::Date(_) => "is a date cell",
            Content::Number(value) if value.abs() >= 1e15 => {
                "has more digits than a number cell keeps"
            }
            Content::Text if number::is_abbreviated(&cell.text) => {
                "is a number that a spreadsheet has shortened"
            }
            _ => continue,
        };
        return fault(
            cell,
            "damaged-id",
            &format!("{why}; format the column as text, and enter it again"),
        );
    }
    if let Some(cell) = others
        .into_iter()
        .flatten()
        .find(|cell| cell.text == subject.text)
    {
        return fault(cell, "self-reference", "is the row's own id");
    }
    let mut classes = [Role::Class, Role::EquipmentClass]
        .into_iter()
        .filter_map(|role| entry.cell(role));
    match classes.find(|cell| classes::is_broken_iri(&cell.text)) {
        Some(cell) => fault(cell, "bad-class", "starts like an IRI, but is none"),
        None => Ok(()),
    }
}

fn period<'a>(
    entry: &Entry<'_, 'a>,
    order: DateOrder,
    notes: &mut Vec<Note<'a>>,
) -> Result<[Option<Moment>; 2], Note<'a>> {
    let [start, end] = DATES.map(|role| {
        entry
            .cell(role)
            .map(|cell| moment(entry, cell, order, notes))
    });
    match [start.transpose()?, end.transpose()?] {
        [Some(start), Some(end)] if end.utc() < start.utc() => {
            let message = format!("it was removed on {end}, before it was installed on {start}");
            let column = entry.table.column(Role::Removed).unwrap_or_default();
            Err(entry
                .origin
                .fault(column, "removed-before-installed", message))
        }
        period => Ok(period),
    }
}

fn moment<'a>(
    entry: &Entry<'_, 'a>,
    cell: &Cell,
    order: DateOrder,
    notes: &mut Vec<Note<'a>>,
) -> Result<Moment, Note<'a>> {
    let (origin, sheet) = (entry.origin, entry.table.sheet);
    let about = |what: &str| format!("{} {:?} {what}", entry.table.name(cell.column), cell.text);
    let fault = |why: &str| origin.fault(cell.column, "impossible-date", about(why));
    let days = match &cell.content {
        Content::Date(moment) => return Ok(**moment),
        Content::Number(days) => Some(*days),
        _ => cell.text.parse().ok(),
    };
    let counted = days.filter(|days| DAY_NUMBERS.contains(days));
    let (moment, is_assumed) =
        match counted.and_then(|days| dates::of_day_number(days, sheet.from_1904)) {
            // Only a workbook says from which year it counts.
            Some(moment) => (moment, sheet.name.is_none()),
            None => {
                let typed = Typed::parse(&cell.text)
                    .ok_or_else(|| fault("is no date; write it as 2021-06-30"))?;
                let moment = typed
                    .moment(order)
                    .map_err(|why| fault(&format!("is impossible: {why}")))?;
                (moment, typed.lacks_century)
            }
        };
    if is_assumed {
        notes.push(origin.warning(
            cell.column,
            "assumed-date",
            about(&format!("was read as {moment}")),
        ));
    }
    Ok(moment)
}
