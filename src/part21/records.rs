//! Finds the records of a DATA section, on several threads.

use rayon::prelude::*;

use super::cursor::{Cursor, Fault, Outcome};
use super::kinds::{Kinds, Spellings};
use crate::warning::Warnings;

const KIND_BITS: u32 = 24;
/// The bytes that a thread takes at a time.
pub(super) const STRIDE: usize = 1 << 20;

/// Ordered by number, then by offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Record {
    pub(super) number: u64,
    offset_and_kind: u64,
}

impl Record {
    fn new(number: u64, offset: usize, kind: usize) -> Self {
        Self {
            number,
            offset_and_kind: (offset as u64) << KIND_BITS | kind as u64,
        }
    }

    pub(super) fn offset(self) -> usize {
        (self.offset_and_kind >> KIND_BITS) as usize
    }

    pub(super) fn kind(self) -> u32 {
        (self.offset_and_kind & ((1 << KIND_BITS) - 1)) as u32
    }
}

/// The records so far, in the order of the file.
#[derive(Default)]
pub(super) struct Records {
    pub(super) list: Vec<Record>,
    pub(super) kinds: Kinds,
}

struct Stretch {
    records: Records,
    warnings: Warnings,
    end: usize,
}

impl Records {
    /// Reads from the `#` that is next up to the first token that starts no record.
    ///
    /// Threads start at guessed boundaries. A thread's work counts only if the stretch before it
    /// ended exactly at its start, so the result is that of one pass from front to back.
    pub(super) fn read(
        &mut self,
        cursor: &mut Cursor<'_>,
        stride: usize,
        warnings: &mut Warnings,
    ) -> Outcome<()> {
        let text = cursor.text;
        // Starting alone keeps a file of many small sections from being read many times over.
        let mut width = 1;
        while cursor.rest().starts_with(b"#") {
            let mut bounds = vec![cursor.at];
            for index in 0..width {
                bounds.push(likely_boundary(
                    text.as_bytes(),
                    bounds[index] + stride,
                    stride,
                ));
            }
            let stretches: Vec<Outcome<Stretch>> = (bounds.par_windows(2))
                .map(|bounds| stretch(Cursor::new(text, bounds[0]), bounds[1]))
                .collect();
            width = (width * 2).min(8 * rayon::current_num_threads());
            for (start, stretch) in bounds.into_iter().zip(stretches) {
                if start != cursor.at {
                    width = 1;
                    break;
                }
                let stretch = stretch?;
                self.append(stretch.records, start)?;
                warnings.merge(stretch.warnings);
                cursor.at = stretch.end;
            }
        }
        Ok(())
    }

    fn append(&mut self, more: Self, offset: usize) -> Outcome<()> {
        let kinds: Vec<usize> = (more.kinds.into_iter())
            .map(|kind| self.kinds.insert_full(kind).0)
            .collect();
        if self.kinds.len() > 1 << KIND_BITS
            || self.list.len() + more.list.len() >= u32::MAX as usize
        {
            return Err(Fault::new(
                offset,
                "the file has more records, or kinds of record, than can be read",
            ));
        }
        let renumber = |record: &Record| {
            Record::new(
                record.number,
                record.offset(),
                kinds[record.kind() as usize],
            )
        };
        self.list.extend(more.list.iter().map(renumber));
        Ok(())
    }
}

/// The first `#` that follows a semicolon within `reach` of `from`; failing that, `from`.
fn likely_boundary(bytes: &[u8], from: usize, reach: usize) -> usize {
    let from = from.min(bytes.len());
    let window = &bytes[from..bytes.len().min(from + reach.max(256))];
    let mut semicolons = memchr::memchr_iter(b';', window);
    let hash = semicolons.find_map(|semicolon| {
        let hash = semicolon + memchr::memchr2(b'#', b';', &window[semicolon + 1..])? + 1;
        let gap = window[semicolon + 1..hash].trim_ascii();
        (window[hash] == b'#' && (gap.is_empty() || gap.ends_with(b"*/"))).then_some(hash)
    });
    from + hash.unwrap_or(0)
}

/// Reads the records that start before `limit`.
fn stretch(mut cursor: Cursor<'_>, limit: usize) -> Outcome<Stretch> {
    let mut list = Vec::new();
    let mut found = Warnings::default();
    let warnings = &mut found;
    let mut spellings = Spellings::default();
    let mut names: Vec<&str> = Vec::new();
    while cursor.at < limit && cursor.rest().starts_with(b"#") {
        let offset = cursor.at;
        let number = cursor.instance_name(warnings)?;
        let start = cursor.at;
        let kind = match cursor.peek() {
            Some(b'(') => {
                cursor.at += 1;
                names.clear();
                while cursor.token(warnings)? != Some(b')') || names.is_empty() {
                    names.push(cursor.name("the name of a part of the complex instance")?);
                    cursor.skip_list(warnings)?;
                }
                cursor.at += 1;
                spellings.complex(&names, start, warnings)
            }
            Some(b'&') => {
                return Err(Fault::new(
                    start,
                    "the &SCOPE structure of edition 1 cannot be read",
                ));
            }
            _ => {
                let name = cursor.name("an entity name")?;
                cursor.skip_list(warnings)?;
                spellings.simple(name, start, warnings)
            }
        };
        cursor.expect(b';', "';' to end the record", warnings)?;
        list.push(Record::new(number, offset, kind));
        while cursor.token(warnings)? == Some(b';') {
            warnings.add("faulty-section", cursor.at, || {
                "this semicolon ends nothing".into()
            });
            cursor.at += 1;
        }
    }
    Ok(Stretch {
        records: Records {
            list,
            kinds: spellings.kinds,
        },
        warnings: found,
        end: cursor.at,
    })
}
