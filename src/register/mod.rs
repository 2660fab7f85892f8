//! Tag registers and CFIHOS's class tables, from CSV or a workbook to the model. Nothing here knows RDF.

mod builder;
mod cfihos;
mod classes;
mod columns;
mod dates;
mod delimited;
mod entry;
mod header;
mod notes;
mod number;
mod plant;
mod sheet;
mod workbook;

use std::sync::Arc;

use self::builder::Builder;
pub(crate) use self::columns::Columns;
use self::columns::Kind;
pub(crate) use self::dates::DateOrder;
use self::header::Table;
pub(crate) use self::notes::{Note, Origin};
pub(crate) use self::sheet::Sheet;
pub(crate) use self::workbook::{is_workbook, sheets as workbook_sheets};
use crate::mappings::Mappings;
use crate::model::Model;
use crate::report::Report;
use crate::{Error, Result};

/// What a table cannot say for itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) columns: Columns,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) sheet: Option<String>,
}

pub(crate) struct Reading<'a> {
    /// An instance's origin is its place in `origins`.
    pub(crate) model: Model,
    pub(crate) origins: Vec<Origin<'a>>,
    pub(crate) report: Report,
    pub(crate) notes: Vec<Note<'a>>,
}

/// Whether a text has the header of a register or of a class table.
pub(crate) fn is_table(text: &str, options: &Options) -> bool {
    delimited::has_header(text, &options.columns)
}

/// The one sheet of a CSV or TSV text, and the name of its format.
pub(crate) fn text_sheet(text: &str, options: &Options) -> Result<(Sheet, &'static str)> {
    delimited::sheet(text, &options.columns)
}

/// Reads every sheet that has a known header. Bad rows are left out, each with a note.
pub(crate) fn read<'a>(
    sheets: &'a [Sheet],
    options: &Options,
    mappings: Arc<Mappings>,
) -> Result<Reading<'a>> {
    let mut builder = Builder::new(mappings);
    let mut tables = Vec::new();
    for sheet in sheets {
        let table = Table::find(sheet, &options.columns)?;
        if let (None, Some(name)) = (&table, &sheet.name) {
            let why = sheet.unread.unwrap_or("no tag or serial number column");
            (builder.report.passed_over).push(format!("{name:?} ({why})"));
        }
        tables.extend(table);
    }
    if tables.is_empty() {
        return Err(header::missing(sheets));
    }
    header::check_named(&tables, &options.columns)?;
    let mut entries = Vec::new();
    for table in &tables {
        builder.report.tables.push(table.summary());
        let rows = builder.rows(table);
        match table.kind {
            Kind::Register => entries.extend(entry::read(table, &rows, options, &mut builder)?),
            Kind::Classes => cfihos::classes(table, &rows, &mut builder),
            Kind::Equivalents => cfihos::equivalents(table, &rows, &mut builder),
        }
    }
    plant::build(&entries, &mut builder);
    let reading = builder.finish();
    // A failed export must not empty a source.
    if reading.report.instances == Some(0) {
        return Err(Error::input("there is a header, but no row below it"));
    }
    Ok(reading)
}
