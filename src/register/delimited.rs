//! CSV and TSV: finds the separator, and gives the rows.

use super::columns::Columns;
use super::header;
use super::sheet::{Cell, Content, Row, Sheet};
use crate::error::Lines;
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How much of a text is searched for its header.
const HEAD: usize = 256 << 10;

pub(super) fn has_header(text: &str, columns: &Columns) -> bool {
    separator(text, columns).1
}

pub(super) fn sheet(text: &str, columns: &Columns) -> Result<(Sheet, &'static str)> {
    let (separator, _) = separator(text, columns);
    let sheet = Sheet {
        rows: rows(text, separator).collect::<Result<_>>()?,
        ..Sheet::default()
    };
    Ok((sheet, if separator == b'\t' { "TSV" } else { "CSV" }))
}

/// The one that Excel's `sep=` line names, or else that which gives the best header; and whether there is a header.
fn separator(text: &str, columns: &Columns) -> (u8, bool) {
    let head = &text[..text.floor_char_boundary(HEAD)];
    let told = match head.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', told, ..] if told.is_ascii() => vec![*told],
        _ => SEPARATORS.into(),
    };
    let tried = told.into_iter().rev().map(|separator| {
        let rows: Vec<Row> = (rows(head, separator).map_while(Result::ok))
            .take(header::SEARCHED)
            .collect();
        let found = header::best(&rows, columns);
        let width = rows
            .get(found.map_or(0, |(index, ..)| index))
            .map(|row| row.cells.len());
        (found.map(|(.., score)| score), width, separator)
    });
    let best = tried.max_by_key(|(score, width, _)| (*score, *width));
    best.map_or((b',', false), |(score, _, separator)| {
        (separator, score.is_some())
    })
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<Row>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut record, mut lines) = (csv::StringRecord::new(), Lines::new(text));
    let mut next = move || {
        let start = reader.position().byte() as usize;
        if !reader.read_record(&mut record).map_err(Error::input)? {
            return Ok(None);
        }
        let end = reader.position().byte() as usize;
        let raw = text[start..end].trim_start_matches(['\r', '\n']);
        let start = end - raw.len();
        let misquoted = misquoted(raw.as_bytes(), separator).map_err(|quote| {
            let row = lines.place(start).line;
            Error::input(format_args!("row {row}: this quoted cell is never closed"))
                .at_offset(text, start + quote)
                .with_help("end the cell with a quote, and double each quote inside it")
        })?;
        let cells = record.iter().enumerate().filter_map(|(column, text)| {
            let content = if misquoted.contains(&column) {
                Content::Broken(
                    "goes on after its closing quote; double each quote inside a quoted cell",
                )
            } else {
                Content::Text
            };
            Cell::new(column, unwrapped(text), content)
        });
        Ok(Some(Row {
            number: lines.place(start).line,
            cells: cells.collect(),
            width: record.len(),
        }))
    };
    std::iter::from_fn(move || next().transpose())
        .filter(|row| !row.as_ref().is_ok_and(|row| row.cells.is_empty()))
}

/// Takes off the quotes of `="007"`, which keeps Excel from dropping zeros, and those after a separator and a blank.
fn unwrapped(text: &str) -> &str {
    let inner = text
        .strip_prefix(['=', ' '])
        .and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(text)
}

/// The columns in which text follows a closing quote. The `csv` crate accepts any quoting, so a quote
/// that is left open would swallow the rows after it: that is the error, with the quote's offset.
fn misquoted(raw: &[u8], separator: u8) -> Result<Vec<usize>, usize> {
    let (mut found, mut at) = (Vec::new(), 0);
    for column in 0.. {
        let start = at;
        let is_quoted = raw.get(at) == Some(&b'"');
        while is_quoted && raw.get(at) == Some(&b'"') {
            at += 2 + memchr::memchr(b'"', &raw[at + 1..]).ok_or(start)?;
        }
        let end = memchr::memchr(separator, &raw[at..]).map_or(raw.len(), |length| at + length);
        if is_quoted && !raw[at..end].trim_ascii().is_empty() {
            if memchr::memchr2(b'\n', b'\r', &raw[start..at]).is_some() {
                return Err(start);
            }
            found.push(column);
        }
        if end == raw.len() {
            break;
        }
        at = end + 1;
    }
    Ok(found)
}
