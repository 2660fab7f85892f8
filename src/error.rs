//! The one error type of the crate.

use std::fmt;
use std::io;

use serde::{Deserialize, Serialize};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in which file and where. Its `Display` form is meant for people.
#[derive(Debug)]
pub struct Error(Box<Inner>);

#[derive(Debug)]
struct Inner {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    place: Option<Place>,
    excerpt: Option<String>,
    help: Option<String>,
    io: Option<io::Error>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, query or mapping cannot be understood.
    Input,
    /// The request names something that does not exist, or options that do not go together.
    Usage,
    /// The content was understood, and breaks a rule that the caller asked to enforce.
    Rule,
    /// The operating system, a store or another server failed.
    Io,
}

/// A position in a text. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Place {
    pub(crate) line: u64,
    pub(crate) column: u64,
}

impl Error {
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Inner {
            kind,
            message: message.to_string(),
            file: None,
            place: None,
            excerpt: None,
            help: None,
            io: None,
        }))
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn usage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn rule(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Rule, message)
    }

    /// A failure outside the program that is no `io::Error`.
    pub(crate) fn failed(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    /// `doing` completes "cannot ...", as in `read plant.stp`.
    pub(crate) fn io(doing: impl fmt::Display, cause: io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, format_args!("cannot {doing}: {cause}"));
        error.0.io = Some(cause);
        error
    }

    /// Names the file, unless a deeper layer already has.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Points at a byte of `text`, and quotes the line around it.
    pub(crate) fn at_offset(mut self, text: &str, offset: usize) -> Self {
        self.0.excerpt = Some(excerpt(text, offset));
        self.at(Place::of(text, offset))
    }

    pub(crate) fn with_help(mut self, help: impl fmt::Display) -> Self {
        self.0.help = Some(help.to_string());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line and the column of the fault, both counted from 1, where the input has them.
    pub fn line_and_column(&self) -> Option<(u64, u64)> {
        self.0.place.map(|place| (place.line, place.column))
    }

    pub(crate) fn is_broken_pipe(&self) -> bool {
        (self.0.io.as_ref()).is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.place) {
            (Some(file), Some(place)) => write!(f, "{file}:{place}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(place)) => write!(f, "line {}, column {}: ", place.line, place.column)?,
            (None, None) => {}
        }
        f.write_str(&self.0.message)?;
        if let Some(excerpt) = &self.0.excerpt {
            write!(f, "\n{excerpt}")?;
        }
        match &self.0.help {
            Some(help) => write!(f, "\nhelp: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl Place {
    /// Where a byte of `text` lies. This reads all that comes before it: for many places, use [`Lines`].
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        Lines::new(text).place(offset)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Turns ascending offsets into places in one pass. LF, CRLF and a lone CR each end a line.
pub(crate) struct Lines<'a> {
    text: &'a str,
    offset: usize,
    place: Place,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let place = Place { line: 1, column: 1 };
        Self {
            text,
            offset: 0,
            place,
        }
    }

    pub(crate) fn place(&mut self, offset: usize) -> Place {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        let bytes = self.text.as_bytes();
        let mut start = self.offset;
        for at in memchr::memchr2_iter(b'\n', b'\r', &bytes[self.offset..offset]) {
            let at = self.offset + at;
            if bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n') {
                self.place = Place {
                    line: self.place.line + 1,
                    column: 1,
                };
                start = at + 1;
            }
        }
        self.place.column += self.text[start..offset].chars().count() as u64;
        self.offset = offset;
        self.place
    }
}

/// The line around `offset`, cut to a terminal's width, over a caret.
fn excerpt(text: &str, offset: usize) -> String {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let in_line = |c: &char| !matches!(c, '\n' | '\r');
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut lead: Vec<char> = before.chars().rev().take_while(in_line).take(60).collect();
    lead.reverse();
    let lead: String = lead.into_iter().map(printable).collect();
    let rest: String = (after
        .chars()
        .take_while(in_line)
        .take(90 - lead.chars().count()))
    .map(printable)
    .collect();
    let indent = " ".repeat(unicode_width::UnicodeWidthStr::width(lead.as_str()));
    format!("  | {lead}{rest}\n  | {indent}^")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let text = "a\r\nb\rc\nЁё!";
        assert_eq!(
            Place::of(text, text.len() - 1),
            Place { line: 4, column: 3 }
        );
    }

    #[test]
    fn the_message_points_at_the_fault() {
        let error = Error::input("bad").at_offset("one\ntwo three\nfour", 8);
        assert_eq!(
            error.in_file("f").to_string(),
            "f:2:5: bad\n  | two three\n  |     ^"
        );
    }
}
