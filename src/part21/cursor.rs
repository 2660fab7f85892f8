//! A position in the text, and the smallest tokens. Part 21 lets a line break fall inside any token.

use std::borrow::Cow;

use crate::Error;
use crate::warning::Warnings;

/// An error whose line is not yet worked out, as that takes a pass over the text.
#[derive(Debug)]
pub(super) struct Fault(Box<(usize, String)>);

pub(super) type Outcome<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self(Box::new((offset, message.into())))
    }

    pub(super) fn offset(&self) -> usize {
        self.0.0
    }

    pub(super) fn message(&self) -> &str {
        &self.0.1
    }

    pub(super) fn into_error(self, text: &str) -> Error {
        Error::input(self.message()).at_offset(text, self.offset())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

const NAME_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] =
            matches!(byte as u8, b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'_' | b'\n' | b'\r');
        byte += 1;
    }
    table
};

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte, after moving past line breaks.
    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b'\n' | b'\r') => self.at += 1,
                byte => return byte.copied(),
            }
        }
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// Moves past `word`, which is given in upper case and may be written in any.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = word
            .bytes()
            .all(|byte| ahead.eat(byte) || ahead.eat(byte.to_ascii_lowercase()));
        if found {
            *self = ahead;
        }
        found
    }

    /// As `eat_word`, with a warning for lower case.
    pub(super) fn eat_keyword(&mut self, word: &str, warnings: &mut Warnings) -> bool {
        let start = self.at;
        let found = self.eat_word(word);
        if found {
            check_case(&self.text[start..self.at], start, warnings);
        }
        found
    }

    /// The first byte of the next token, after moving past blanks and comments.
    #[inline]
    pub(super) fn token(&mut self, warnings: &mut Warnings) -> Outcome<Option<u8>> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\t'..=b'\r') => self.at += 1,
                Some(b'/') => self.comment(warnings)?,
                byte => return Ok(byte.copied()),
            }
        }
    }

    #[inline]
    pub(super) fn expect(&mut self, byte: u8, what: &str, warnings: &mut Warnings) -> Outcome<()> {
        if self.token(warnings)? != Some(byte) {
            return Err(self.expected(what));
        }
        self.at += 1;
        Ok(())
    }

    #[cold]
    pub(super) fn expected(&self, what: &str) -> Fault {
        let rest = &self.text[self.text.floor_char_boundary(self.at)..];
        let rest = rest.trim_end_matches(is_padding);
        let is_cut_keyword = ["DATA", "ENDSEC", "END-ISO-10303-21", "HEADER"]
            .iter()
            .any(|word| word.starts_with(rest));
        let message = match rest.chars().next() {
            Some(_) if rest.starts_with("=======") => CONFLICT.to_owned(),
            Some(found) if !is_cut_keyword => format!("expected {what}, found {found:?}"),
            _ => format!("the file is cut short: expected {what}"),
        };
        Fault::new(self.at, message)
    }

    /// Moves past the comment whose `/` is next.
    pub(super) fn comment(&mut self, warnings: &mut Warnings) -> Outcome<()> {
        let start = self.at;
        self.at += 1;
        if !self.eat(b'*') {
            return Err(self.expected("'*' to open a comment"));
        }
        let inside = self.at;
        let mut reopened = None;
        while let Some(distance) = memchr::memchr(b'/', self.rest()) {
            let slash = self.at + distance;
            self.at = slash + 1;
            let before = &self.text[inside..slash];
            let opens = self.rest().starts_with(b"*");
            // A row of stars above a line that starts with `/*` is a banner, not a wrapped `*/`.
            if before.ends_with('*')
                || (!opens && before.trim_end_matches(LINE_BREAKS).ends_with('*'))
            {
                if reopened.is_some_and(holds_record) {
                    warnings.add("record-in-comment", start, || {
                        "this comment runs over a record and into another comment: its `*/` may be missing".into()
                    });
                }
                return Ok(());
            }
            if opens {
                reopened = Some(before);
            }
        }
        Err(Fault::new(
            start,
            "this comment is never closed: `*/` is missing, or the file is cut short",
        ))
    }

    /// A keyword as written, with its `!` and any line breaks inside it.
    #[inline]
    pub(super) fn name(&mut self, what: &str) -> Outcome<&'a str> {
        let start = self.at;
        self.eat(b'!');
        if !matches!(self.peek(), Some(b'A'..=b'Z' | b'a'..=b'z' | b'_')) {
            return Err(self.expected(what));
        }
        self.skip_name();
        Ok(&self.text[start..self.at])
    }

    #[inline]
    pub(super) fn skip_name(&mut self) {
        let rest = self.rest();
        let end = rest.iter().position(|&byte| !NAME_BYTES[usize::from(byte)]);
        self.at += end.unwrap_or(rest.len());
    }

    /// The digits of an instance name.
    #[inline]
    pub(super) fn number(&mut self) -> Outcome<u64> {
        let start = self.at;
        if !matches!(self.peek(), Some(b'0'..=b'9')) {
            return Err(self.expected("an instance number"));
        }
        let mut number: u64 = 0;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            number = (number.checked_mul(10))
                .and_then(|tens| tens.checked_add(u64::from(digit - b'0')))
                .ok_or_else(|| Fault::new(start, "this instance number does not fit in 64 bits"))?;
            self.at += 1;
        }
        Ok(number)
    }

    /// Whether something like `#1=NAME(` or `#1=(` comes next.
    pub(super) fn at_record(mut self) -> bool {
        let blanks = |cursor: &mut Self| {
            cursor.at = cursor.text.len() - cursor.rest().trim_ascii_start().len()
        };
        blanks(&mut self);
        if !self.eat(b'#') || !matches!(self.peek(), Some(b'0'..=b'9')) || self.number().is_err() {
            return false;
        }
        blanks(&mut self);
        if !self.eat(b'=') {
            return false;
        }
        blanks(&mut self);
        self.eat(b'!');
        self.skip_name();
        blanks(&mut self);
        self.eat(b'(')
    }
}

pub(super) const LINE_BREAKS: [char; 2] = ['\n', '\r'];
pub(super) const CONFLICT: &str = "the file has merge-conflict markers: resolve the conflict first";

/// Blanks, and what old systems fill the last block of a file with.
pub(super) fn is_padding(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r' | '\0' | '\x1a')
}

pub(super) fn holds_record(text: &str) -> bool {
    memchr::memchr_iter(b'#', text.as_bytes()).any(|at| Cursor::new(text, at).at_record())
}

pub(super) fn unwrapped(text: &str) -> Cow<'_, str> {
    match memchr::memchr2(b'\n', b'\r', text.as_bytes()) {
        Some(_) => Cow::Owned(text.replace(LINE_BREAKS, "")),
        None => Cow::Borrowed(text),
    }
}

pub(super) fn has_lower_case(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_lowercase())
}

pub(super) fn check_case(word: &str, offset: usize, warnings: &mut Warnings) {
    if has_lower_case(word) {
        warnings.add("lower-case", offset, || {
            format!("`{}` should be in upper case", unwrapped(word))
        });
    }
}
