//! What to remove from an index and what to add, found by one merge of two sorted graphs.

use std::cmp::Ordering;

use crate::Result;
use crate::rdf::Triples;

const BATCH_BYTES: usize = 1 << 20;

/// Calls `apply` with batches of lines to remove and of lines to add after that.
/// The lines of both graphs are in byte order. `progress` is called for each piece of `new`.
pub(super) fn merge(
    old: &dyn Triples,
    new: &dyn Triples,
    progress: &mut dyn FnMut(),
    mut apply: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    let (mut old, mut new) = (Cursor::new(old), Cursor::new(new));
    let (mut removed, mut added) = (String::new(), String::new());
    let mut values = Values::default();
    loop {
        let (before, after) = (old.line(&mut || {}), new.line(progress));
        let (line, order) = match (before, after) {
            (None, None) => break,
            (Some(line), None) => (line, Ordering::Less),
            (None, Some(line)) => (line, Ordering::Greater),
            (Some(before), Some(after)) => match before.cmp(after) {
                Ordering::Less => (before, Ordering::Less),
                order => (after, order),
            },
        };
        values.see(line, order.is_lt(), &mut added);
        match order {
            Ordering::Less => removed.push_str(line),
            Ordering::Greater => added.push_str(line),
            Ordering::Equal => {}
        }
        let length = line.len();
        old.at += if order.is_le() { length } else { 0 };
        new.at += if order.is_ge() { length } else { 0 };
        if removed.len() + added.len() > BATCH_BYTES {
            apply(&removed, &added)?;
            removed.clear();
            added.clear();
        }
    }
    values.finish(&mut added);
    apply(&removed, &added)
}

/// The typed literals of one subject and predicate.
///
/// The index has one quad for `"1"^^xsd:long` and `"01"^^xsd:integer`. So where one of these
/// literals goes, those that the new graph has are all added again afterwards.
#[derive(Default)]
struct Values {
    subject_and_predicate: String,
    kept: String,
    lost_one: bool,
}

impl Values {
    fn see(&mut self, line: &str, is_removed: bool, added: &mut String) {
        let quote = line.ends_with("> .\n").then(|| line.find('"'));
        let Some(start) = quote.flatten().map(|quote| &line[..quote]) else {
            return;
        };
        if start != self.subject_and_predicate {
            self.finish(added);
            start.clone_into(&mut self.subject_and_predicate);
        }
        if is_removed {
            self.lost_one = true;
        } else {
            self.kept.push_str(line);
        }
    }

    fn finish(&mut self, added: &mut String) {
        if std::mem::take(&mut self.lost_one) {
            added.push_str(&self.kept);
        }
        self.kept.clear();
    }
}

/// A place in a graph's lines, with one piece in memory.
struct Cursor<'a> {
    triples: &'a dyn Triples,
    next_piece: usize,
    text: String,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn new(triples: &'a dyn Triples) -> Self {
        Self {
            triples,
            next_piece: 0,
            text: String::new(),
            at: 0,
        }
    }

    /// The line at this place, with its line feed.
    fn line(&mut self, on_piece: &mut dyn FnMut()) -> Option<&str> {
        while self.at == self.text.len() {
            if self.next_piece == self.triples.pieces() {
                return None;
            }
            self.text.clear();
            self.triples.piece(self.next_piece, &mut self.text);
            (self.next_piece, self.at) = (self.next_piece + 1, 0);
            on_piece();
        }
        let rest = &self.text[self.at..];
        Some(memchr::memchr(b'\n', rest.as_bytes()).map_or(rest, |end| &rest[..=end]))
    }
}
