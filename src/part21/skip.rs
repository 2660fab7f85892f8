//! Finds the end of a string, a URI or a parameter list without decoding it.

use super::cursor::{Cursor, Fault, LINE_BREAKS, Outcome, holds_record};
use crate::warning::Warnings;

/// Counts the parentheses of the record itself.
pub(super) const MAX_DEPTH: usize = 64;
pub(super) const MAX_STRING: usize = 64 << 20;

/// The next of `'()/;<=` or NUL: what can change where a record ends, or show that its end is lost.
#[inline]
fn next_structural(bytes: &[u8], mut at: usize) -> Option<usize> {
    const ONES: u64 = u64::MAX / 0xff;
    const TOPS: u64 = ONES << 7;
    while let Some(block) = bytes[at..].first_chunk::<8>() {
        // Tests eight bytes at once. The top bit of each takes the carry of a comparison.
        let word = u64::from_le_bytes(*block);
        let from = |first: u8| (word & !TOPS) + ONES * u64::from(0x80 - first);
        let within = |first: u8, last: u8| from(first) ^ from(last + 1);
        let marks = within(b'\'', b')') | within(b'/', b'/') | within(b';', b'=') | !from(1);
        let marks = marks & !word & TOPS;
        if marks != 0 {
            return Some(at + marks.trailing_zeros() as usize / 8);
        }
        at += block.len();
    }
    (at..bytes.len()).find(|&at| b"'()/;<=\0".contains(&bytes[at]))
}

/// What lies between the apostrophes of a string.
pub(super) struct Quoted<'a> {
    pub(super) body: &'a str,
    /// Whether `\S\'` takes a single apostrophe, as the standard has it.
    pub(super) standard: bool,
}

impl<'a> Cursor<'a> {
    /// Moves past the list whose `(` is next.
    #[inline]
    pub(super) fn skip_list(&mut self, warnings: &mut Warnings) -> Outcome<()> {
        self.expect(b'(', "'('", warnings)?;
        let bytes = self.text.as_bytes();
        let mut depth = 1;
        let mut at = self.at;
        while let Some(found) = next_structural(bytes, at) {
            at = found;
            let byte = bytes[at];
            if byte == b')' {
                at += 1;
                depth -= 1;
                if depth == 0 {
                    self.at = at;
                    return Ok(());
                }
            } else if byte == b'(' {
                depth += 1;
                if depth > MAX_DEPTH {
                    return Err(too_deep(at));
                }
                at += 1;
            } else if bytes[at..].starts_with(b"'',") {
                at += 3;
            } else {
                self.at = at;
                match byte {
                    b'\'' => self.skip_string(warnings)?,
                    b'/' => self.comment(warnings)?,
                    b'<' => self.skip_uri()?,
                    b'=' if !self.rest().starts_with(b"==") => {
                        return Err(Fault::new(
                            at,
                            "a record starts before the last one has ended: `);` is missing",
                        ));
                    }
                    _ => return Err(self.expected("')'")),
                }
                at = self.at;
            }
        }
        self.at = bytes.len();
        Err(self.expected("')'"))
    }

    /// A stray apostrophe turns strings and records inside out. It shows in what follows the string.
    #[inline]
    fn after_string(&mut self, start: usize, warnings: &mut Warnings) -> Outcome<()> {
        if !matches!(self.token(warnings)?, Some(b',' | b')') | None) {
            return Err(Fault::new(
                start,
                "no ',' or ')' follows this string: an apostrophe is missing, or one inside it is not doubled",
            ));
        }
        Ok(())
    }

    fn skip_string(&mut self, warnings: &mut Warnings) -> Outcome<()> {
        let start = self.at;
        // Most strings are short words, for which a call to memchr costs more than it saves.
        let rest = &self.rest()[1..];
        let length = rest
            .iter()
            .take(24)
            .position(|byte| matches!(byte, b'\'' | b'\\' | b'#'));
        if let Some(length) = length
            && let [b'\'', b',' | b')' | b' ', ..] = rest[length..]
        {
            self.at += length + 2;
            return self.after_string(start, warnings);
        }
        let body = self.string()?.body;
        self.after_string(start, warnings)?;
        if holds_line_of_record(body) {
            warnings.add("record-in-string", start, || {
                "this string runs over a line that looks like a record: an apostrophe may be missing".into()
            });
        }
        Ok(())
    }

    /// Moves past the string whose apostrophe is next.
    pub(super) fn string(&mut self) -> Outcome<Quoted<'a>> {
        let start = self.at;
        self.at += 1;
        let plain = self.plain_end();
        let (end, standard) = match plain {
            Some((end, false)) => (Some(end), true),
            _ => self.doubtful_end(plain.map(|(end, _)| end)),
        };
        let Some(end) = end else {
            let message =
                "this string is never closed: an apostrophe is missing, or the file is cut short";
            return Err(Fault::new(start, message));
        };
        if end - self.at > MAX_STRING {
            let message = format!(
                "this string is longer than the limit of {} MiB",
                MAX_STRING >> 20
            );
            return Err(Fault::new(start, message));
        }
        let body = &self.text[self.at..end];
        self.at = end + 1;
        Ok(Quoted { body, standard })
    }

    /// The first apostrophe that is not doubled, and whether any up to it follows a backslash.
    fn plain_end(mut self) -> Option<(usize, bool)> {
        let mut doubtful = false;
        loop {
            let quote = self.at + memchr::memchr(b'\'', self.rest())?;
            doubtful |= self.text[self.at..quote]
                .trim_end_matches(LINE_BREAKS)
                .ends_with('\\');
            self.at = quote + 1;
            if !self.eat(b'\'') {
                return Some((quote, doubtful));
            }
        }
    }

    /// `\S\'` is a section sign, but `'C:\S\'` is a path. The standard's reading holds unless it
    /// ends the string where none can end, and the other does not.
    #[cold]
    fn doubtful_end(self, plain: Option<usize>) -> (Option<usize>, bool) {
        let standard = self.standard_end();
        let can_end = |end: usize| {
            let next = Cursor::new(self.text, end + 1).token(&mut Warnings::default());
            matches!(next, Ok(Some(b',' | b')'))) && !holds_line_of_record(&self.text[self.at..end])
        };
        if standard == plain || standard.is_some_and(can_end) || !plain.is_some_and(can_end) {
            (standard, true)
        } else {
            (plain, false)
        }
    }

    fn standard_end(mut self) -> Option<usize> {
        loop {
            let found = self.at + memchr::memchr2(b'\'', b'\\', self.rest())?;
            self.at = found + 1;
            if self.text.as_bytes()[found] == b'\\' {
                self.skip_directive();
            } else if !self.eat(b'\'') {
                return Some(found);
            }
        }
    }

    /// Moves past the rest of a directive, so that its last backslash starts no other.
    fn skip_directive(&mut self) {
        let mut ahead = *self;
        let letter = ahead.peek();
        ahead.at += usize::from(letter.is_some());
        match (letter, ahead.peek()) {
            (Some(b'\\'), _) => return *self = ahead,
            (Some(b'P'), Some(b'A'..=b'I')) | (Some(b'X'), Some(b'0' | b'2' | b'4')) => {
                ahead.at += 1
            }
            (Some(b'S' | b'X' | b'N' | b'F'), _) => {}
            _ => return,
        }
        if ahead.eat(b'\\') {
            if letter == Some(b'S') && matches!(ahead.peek(), Some(b' '..=b'~')) {
                ahead.at += 1;
            }
            *self = ahead;
        }
    }

    /// Moves past the `<...>` that is next.
    pub(super) fn skip_uri(&mut self) -> Outcome<()> {
        let rest = &self.rest()[1..];
        match rest
            .iter()
            .position(|byte| matches!(byte, b'>' | b'<' | b'\0'))
        {
            Some(length)
                if rest[length] == b'>'
                    && !holds_record(&self.text[self.at..=self.at + length + 1]) =>
            {
                self.at += length + 2;
                Ok(())
            }
            _ => Err(Fault::new(
                self.at,
                "this '<' is never closed: '>' is missing, or the file is cut short",
            )),
        }
    }
}

pub(super) fn too_deep(offset: usize) -> Fault {
    Fault::new(
        offset,
        format!("parentheses are nested deeper than the limit of {MAX_DEPTH}"),
    )
}

/// Whether one line ends as a record does, and the next starts as one.
fn holds_line_of_record(body: &str) -> bool {
    let starts_line = |at: usize| {
        let before = body[..at].trim_end_matches([' ', '\t']);
        let last_line = before.trim_ascii_end();
        let ends_record =
            (last_line.strip_suffix(';')).is_some_and(|rest| rest.trim_ascii_end().ends_with(')'));
        before.ends_with(LINE_BREAKS) && (ends_record || last_line.ends_with("*/"))
    };
    memchr::memchr_iter(b'#', body.as_bytes())
        .any(|at| starts_line(at) && Cursor::new(body, at).at_record())
}
