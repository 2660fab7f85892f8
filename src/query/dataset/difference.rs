//! What to remove from an index and what to add, found by one merge of two sorted graphs.

use std::cmp::Ordering;
use std::convert::identity;

use crate::Result;
use crate::rdf::{Triples, read_ahead};

const BATCH_BYTES: usize = 1 << 20;

/// Calls `apply` with batches of lines to remove and of lines to add after that.
/// The lines of both graphs are in byte order. `progress` is called for each piece of `new`.
pub(super) fn merge(
    old: &dyn Triples,
    new: &dyn Triples,
    progress: &mut dyn FnMut(),
    apply: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    read_ahead(old, identity, |old| {
        read_ahead(new, identity, |new| {
            let new = new.inspect(|_| progress());
            compare(Cursor::new(old), Cursor::new(new), apply)
        })
    })
}

fn compare(
    mut old: Cursor<impl Iterator<Item = String>>,
    mut new: Cursor<impl Iterator<Item = String>>,
    mut apply: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    let (mut removed, mut added) = (String::new(), String::new());
    let mut values = Values::default();
    // Equal bytes ahead that could not be skipped. To compare them again at each line is quadratic.
    let mut known: usize = 0;
    loop {
        if known == 0 && !values.goes_on(new.rest()) {
            let equal = equal_lines(old.rest(), new.rest());
            let skipped = before_last_subject(equal);
            known = equal.len() - skipped;
            (old.at, new.at) = (old.at + skipped, new.at + skipped);
        }
        let (before, after) = (old.line(), new.line());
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
        known = known.saturating_sub(length);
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

/// The whole lines with which both texts begin.
fn equal_lines<'a>(a: &'a str, b: &str) -> &'a [u8] {
    const BLOCK: usize = 256;
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let blocks = a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK));
    let start = BLOCK * blocks.take_while(|(a, b)| a == b).count();
    let bytes = a[start..].iter().zip(&b[start..]);
    let end = start + bytes.take_while(|(a, b)| a == b).count();
    &a[..memchr::memrchr(b'\n', &a[..end]).map_or(0, |at| at + 1)]
}

/// Where the lines of the last subject begin. That one may go on, with a change.
fn before_last_subject(lines: &[u8]) -> usize {
    let mut starts = (memchr::memrchr_iter(b'\n', lines).skip(1).map(|at| at + 1)).chain([0]);
    let last = starts.next().unwrap_or(0);
    let subject = lines[last..].split_inclusive(|byte| *byte == b' ').next();
    (starts.take_while(|start| lines[*start..].starts_with(subject.unwrap_or_default())))
        .last()
        .unwrap_or(last)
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
    fn goes_on(&self, lines: &str) -> bool {
        !self.subject_and_predicate.is_empty() && lines.starts_with(&self.subject_and_predicate)
    }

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
struct Cursor<I> {
    pieces: I,
    text: String,
    at: usize,
}

impl<I: Iterator<Item = String>> Cursor<I> {
    fn new(pieces: I) -> Self {
        Self {
            pieces,
            text: String::new(),
            at: 0,
        }
    }

    /// From this place to the end of its piece. Empty only at the end of the graph.
    fn rest(&mut self) -> &str {
        while self.at == self.text.len()
            && let Some(text) = self.pieces.next()
        {
            (self.text, self.at) = (text, 0);
        }
        &self.text[self.at..]
    }

    /// The line at this place, with its line feed.
    fn line(&mut self) -> Option<&str> {
        self.rest().split_inclusive('\n').next()
    }
}
