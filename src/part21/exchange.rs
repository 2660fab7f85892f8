//! The index of a file's records, from which any one can be parsed.

use rayon::prelude::*;

use super::cursor::Cursor;
use super::kinds::Kind;
use super::parameters::Part;
use super::records::{Record, STRIDE};
use super::sections;
use crate::error::Place;
use crate::warning::Warnings;
use crate::{Error, Result};

const ABSENT: u32 = u32::MAX;

/// A scanned file. Its records are indexed from 0, in ascending order of instance number.
#[derive(Debug)]
pub(crate) struct Exchange<'a> {
    text: &'a str,
    schemas: Vec<String>,
    kinds: Vec<Kind>,
    records: Vec<Record>,
    lookup: Lookup,
    externals: Vec<(u64, usize)>,
}

/// How to get from an instance number, less the lowest, to its record.
#[derive(Debug)]
enum Lookup {
    Consecutive,
    Table(Vec<u32>),
    Search,
}

impl<'a> Exchange<'a> {
    /// Finds every record and its kind, but parses no parameters.
    pub(crate) fn scan(text: &'a str, warnings: &mut Warnings) -> Result<Self> {
        Self::scan_by(text, STRIDE, warnings)
    }

    pub(super) fn scan_by(text: &'a str, stride: usize, warnings: &mut Warnings) -> Result<Self> {
        let contents =
            sections::read(text, stride, warnings).map_err(|fault| fault.into_error(text))?;
        let mut records = contents.records.list;
        if !records.is_sorted_by(|a, b| a.number < b.number) {
            records.par_sort_unstable();
            let twice = records
                .array_windows()
                .filter(|[a, b]| a.number == b.number);
            if let Some([a, b]) = twice.min_by_key(|[_, b]| b.offset()) {
                return Err(used_twice(text, a.number, a.offset(), b.offset()));
            }
        }
        let mut exchange = Self {
            text,
            schemas: contents.schemas,
            kinds: contents.records.kinds.into_iter().collect(),
            lookup: Lookup::of(&records),
            records,
            externals: contents.externals,
        };
        exchange.externals.sort_unstable();
        exchange.check_externals()?;
        Ok(exchange)
    }

    fn check_externals(&self) -> Result<()> {
        for (index, &(number, offset)) in self.externals.iter().enumerate() {
            let next = self
                .externals
                .get(index + 1)
                .filter(|next| next.0 == number);
            let record = self.find(number).map(|record| self.offset(record));
            if let Some(other) = next.map(|next| next.1).or(record) {
                return Err(used_twice(
                    self.text,
                    number,
                    offset.min(other),
                    offset.max(other),
                ));
            }
        }
        Ok(())
    }

    /// The names in FILE_SCHEMA, else those of the DATA sections: in upper case, without `{ ... }`.
    pub(crate) fn schemas(&self) -> &[String] {
        &self.schemas
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    /// In order of first appearance in the file.
    pub(crate) fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    /// An index into [`Self::kinds`].
    pub(crate) fn kind(&self, record: u32) -> u32 {
        self.records[record as usize].kind()
    }

    pub(crate) fn number(&self, record: u32) -> u64 {
        self.records[record as usize].number
    }

    /// The byte of the text at which the record's `#` stands.
    pub(crate) fn offset(&self, record: u32) -> usize {
        self.records[record as usize].offset()
    }

    pub(crate) fn find(&self, number: u64) -> Option<u32> {
        let distance = number.checked_sub(self.records.first()?.number)?;
        match &self.lookup {
            Lookup::Consecutive => (distance < self.len() as u64).then_some(distance as u32),
            Lookup::Table(table) => {
                let record = *table.get(usize::try_from(distance).ok()?)?;
                (record != ABSENT).then_some(record)
            }
            Lookup::Search => {
                let found = self
                    .records
                    .binary_search_by_key(&number, |record| record.number);
                found.ok().map(|record| record as u32)
            }
        }
    }

    /// Whether a REFERENCE section says that this instance is in another file.
    pub(crate) fn is_external(&self, number: u64) -> bool {
        (self
            .externals
            .binary_search_by_key(&number, |external| external.0))
        .is_ok()
    }

    /// One part for a simple instance; for a complex one, the parts in the order of [`Kind::names`].
    pub(crate) fn parse(&self, record: u32, warnings: &mut Warnings) -> Result<Vec<Part<'a>>> {
        let mut cursor = Cursor::new(self.text, self.offset(record));
        cursor
            .parts(warnings)
            .map_err(|fault| fault.into_error(self.text))
    }
}

impl Lookup {
    fn of(records: &[Record]) -> Self {
        let (Some(first), Some(last)) = (records.first(), records.last()) else {
            return Self::Consecutive;
        };
        let (span, count) = (last.number - first.number, records.len() as u64);
        if span < count {
            return Self::Consecutive;
        }
        // Many exporters count in tens.
        if span > 12 * count {
            return Self::Search;
        }
        let mut table = vec![ABSENT; span as usize + 1];
        for (index, record) in (0..).zip(records) {
            table[(record.number - first.number) as usize] = index;
        }
        Self::Table(table)
    }
}

fn used_twice(text: &str, number: u64, first: usize, second: usize) -> Error {
    let Place { line, column } = Place::of(text, first);
    Error::input(format_args!(
        "#{number} is defined twice: here, and at line {line}, column {column}"
    ))
    .at_offset(text, second)
}
