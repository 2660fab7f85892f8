//! The sheets of an XLSX workbook.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use memchr::memmem;

use super::sheet::{Cell, Content, ERROR, Row, Sheet};
use super::{Options, dates, number};
use crate::{Error, Result};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// By row, counted from 0, and column.
type Cells = BTreeMap<(u32, u32), Cell>;

/// Whether this is XLSX. Other spreadsheets are an error: their readers do not give the number
/// formats, without which a serial number would lose its zeros.
pub(crate) fn is_workbook(bytes: &[u8]) -> Result<bool> {
    let has = |name: &str| memmem::find(bytes, name.as_bytes()).is_some();
    let has_stream = |name: &str| has(&name.chars().flat_map(|c| [c, '\0']).collect::<String>());
    let (is_zip, is_compound) = (
        bytes.starts_with(b"PK"),
        bytes.starts_with(b"\xd0\xcf\x11\xe0"),
    );
    let kind = match () {
        () if is_zip && has("xl/workbook.xml") => return Ok(true),
        () if is_zip && has("xl/workbook.bin") => "a binary Excel workbook (.xlsb)",
        () if is_zip && has("opendocument.spreadsheet") => "an OpenDocument spreadsheet (.ods)",
        () if is_compound && has_stream("EncryptedPackage") => "an Office document with a password",
        () if is_compound && has_stream("Workbook") => "an Excel 97-2003 workbook (.xls)",
        () => return Ok(false),
    };
    Err(
        Error::input(format_args!("this is {kind}, which cannot be read"))
            .with_help("save it as .xlsx or as CSV"),
    )
}

pub(crate) fn sheets(bytes: &[u8], options: &Options) -> Result<Vec<Sheet>> {
    let mut workbook = Workbook::new(Cursor::new(bytes))
        .map_err(|cause| Error::input(format_args!("the workbook is damaged: {cause}")))?;
    let all = workbook.sheets_metadata().to_vec();
    // Excel itself tells no two names apart by case.
    let is_wanted = |name: &str| {
        (options.sheet.as_ref()).map(|wanted| wanted.to_lowercase() == name.to_lowercase())
    };
    if let Some(wanted) = &options.sheet
        && all
            .iter()
            .all(|sheet| is_wanted(&sheet.name) == Some(false))
    {
        let names: Vec<String> = all
            .iter()
            .map(|sheet| format!("{:?}", sheet.name))
            .collect();
        return Err(Error::usage(format_args!(
            "there is no sheet {wanted:?}; the sheets are {}",
            names.join(", ")
        )));
    }
    let read = |about: calamine::Sheet| {
        let mut sheet = Sheet {
            unread: match is_wanted(&about.name) {
                Some(false) => Some("not the one that --sheet names"),
                _ if about.typ != SheetType::WorkSheet => Some("no worksheet"),
                None if about.visible != SheetVisible::Visible => Some("hidden; --sheet reads it"),
                _ => None,
            },
            from_1904: workbook.has_1904_epoch(),
            ..Sheet::default()
        };
        if sheet.unread.is_none() {
            fill(&mut sheet, &mut workbook, &about.name).map_err(|cause| {
                Error::input(format_args!("sheet {:?} is damaged: {cause}", about.name))
            })?;
        }
        sheet.name = Some(about.name);
        Ok(sheet)
    };
    all.into_iter().map(read).collect()
}

fn fill(sheet: &mut Sheet, workbook: &mut Workbook<'_>, name: &str) -> Result<(), XlsxError> {
    for ((row, _), cell) in cells(workbook, name, sheet.from_1904)? {
        let number = u64::from(row) + 1;
        if sheet.rows.last().is_none_or(|last| last.number != number) {
            sheet.rows.push(Row {
                number,
                ..Row::default()
            });
        }
        if let Some(last) = sheet.rows.last_mut() {
            last.cells.push(cell);
        }
    }
    for merged in workbook.merge_cells_by_sheet_name(name)? {
        let [top, bottom] = [merged.start.0, merged.end.0].map(|row| u64::from(row) + 1);
        let (left, right) = (merged.start.1 as usize, merged.end.1 as usize);
        if left < right {
            sheet.spans.push((top, left..=right));
        }
        // A cell that is merged downwards holds for each of its rows.
        let first = sheet.rows.partition_point(|row| row.number < top);
        let origin = sheet.rows.get(first).filter(|row| row.number == top);
        let Some(cell) = origin.and_then(|row| row.cell(left)).cloned() else {
            continue;
        };
        for row in sheet.rows[first..]
            .iter_mut()
            .take_while(|row| row.number <= bottom)
        {
            if let Err(place) = row.cells.binary_search_by_key(&left, |cell| cell.column) {
                row.cells.insert(place, cell.clone());
            }
        }
    }
    Ok(())
}

/// Cell by cell, as a range would take memory for all the empty ones before a far one.
fn cells(workbook: &mut Workbook<'_>, name: &str, from_1904: bool) -> Result<Cells, XlsxError> {
    let (mut cells, mut empty) = (Cells::new(), Vec::new());
    let mut reader = workbook.worksheet_cells_reader(name)?;
    while let Some((found, style)) = reader.next_cell_with_style_id()? {
        let position = found.get_position();
        let format = reader
            .styles()
            .get(style)
            .and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        if *found.get_value() == DataRef::Empty {
            empty.push(position);
        }
        let cell = cell(position.1 as usize, found.get_value(), format, from_1904);
        cells.extend(cell.map(|cell| (position, cell)));
    }
    drop(reader);
    if !empty.is_empty() {
        empty.sort_unstable();
        let mut reader = workbook.worksheet_cells_reader(name)?;
        while let Some(found) = reader.next_formula()? {
            let (position, formula) = (found.get_position(), found.get_value());
            if !formula.is_empty() && empty.binary_search(&position).is_ok() {
                let content =
                    Content::Broken("is a formula without a result; open the workbook and save it");
                let cell = Cell::new(position.1 as usize, &format!("={formula}"), content);
                cells.extend(cell.map(|cell| (position, cell)));
            }
        }
    }
    Ok(cells)
}

fn cell(column: usize, value: &DataRef<'_>, format: &str, from_1904: bool) -> Option<Cell> {
    let text = |text: &str| Cell::new(column, text, Content::Text);
    let number = |value: f64| {
        Cell::new(
            column,
            &number::shown(value, format),
            Content::Number(value),
        )
    };
    match value {
        DataRef::Empty => None,
        DataRef::SharedString(string) => text(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text(string)
        }
        DataRef::Bool(truth) => text(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::Error(error) => Cell::new(column, &error.to_string(), ERROR),
        DataRef::DateTime(date) if date.is_duration() || (0.0..1.0).contains(&date.as_f64()) => {
            let seconds = (date.as_f64() * 86_400.0).round() as i64;
            text(&format!(
                "{:02}:{:02}:{:02}",
                seconds / 3600,
                (seconds / 60 % 60).abs(),
                (seconds % 60).abs()
            ))
        }
        DataRef::DateTime(date) => match dates::of_day_number(date.as_f64(), from_1904) {
            Some(moment) => Cell::new(column, &moment.to_string(), Content::Date(moment.into())),
            None => number(date.as_f64()),
        },
    }
}
