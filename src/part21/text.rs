//! The escapes inside strings, both ways.

use std::borrow::Cow;

use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

use super::cursor::{has_lower_case, unwrapped};
use super::skip::Quoted;
use crate::warning::Warnings;

/// `\PA\` to `\PI\`. From 0xA0 up, the two Windows pages equal parts 1 and 9 of ISO 8859.
static PAGES: [&Encoding; 9] = [
    WINDOWS_1252,
    ISO_8859_2,
    ISO_8859_3,
    ISO_8859_4,
    ISO_8859_5,
    ISO_8859_6,
    ISO_8859_7,
    ISO_8859_8,
    WINDOWS_1254,
];

/// Appends `text` as a quoted string of printable ASCII.
pub(crate) fn escape(text: &str, out: &mut String) {
    out.push('\'');
    let mut open_digits = 0;
    for c in text.chars() {
        let digits = match c {
            ' '..='~' => 0,
            '\0'..='\u{ffff}' => 4,
            _ => 8,
        };
        if digits != open_digits {
            if open_digits != 0 {
                out.push_str(r"\X0\");
            }
            if digits != 0 {
                out.push_str(if digits == 4 { r"\X2\" } else { r"\X4\" });
            }
            open_digits = digits;
        }
        match c {
            '\'' | '\\' => out.extend([c, c]),
            ' '..='~' => out.push(c),
            _ => out.extend(
                (0..digits)
                    .rev()
                    .map(|digit| char::from(b"0123456789ABCDEF"[(c as usize >> (4 * digit)) & 15])),
            ),
        }
    }
    if open_digits != 0 {
        out.push_str(r"\X0\");
    }
    out.push('\'');
}

/// The text of the string whose opening apostrophe is at `offset`.
pub(super) fn unescape<'a>(
    quoted: &Quoted<'a>,
    offset: usize,
    warnings: &mut Warnings,
) -> Cow<'a, str> {
    let is_plain = |byte: u8| byte >= b' ' && byte != b'\'' && byte != b'\\';
    if quoted.body.bytes().all(is_plain) {
        return Cow::Borrowed(quoted.body);
    }
    let body = unwrapped(quoted.body);
    let mut reading = Reading::of(&body, quoted.standard, false);
    // A writer that left one backslash of a path single left them all so.
    if reading.departures.iter().any(|(kind, _)| *kind == BAD) && starts_as_path(&body) {
        reading = Reading::of(&body, quoted.standard, true);
    }
    if body.bytes().any(|byte| byte < b' ' && byte != b'\t') {
        reading.depart(
            "control-character",
            "a control character in this string is not escaped",
        );
    }
    for (kind, message) in reading.departures {
        warnings.add(kind, offset, || message.to_owned());
    }
    Cow::Owned(reading.out)
}

fn starts_as_path(body: &str) -> bool {
    match body.as_bytes() {
        [drive, b':', b'\\', next, ..] => drive.is_ascii_alphabetic() && *next != b'\\',
        [b'\\', b'\\', next, ..] => next.is_ascii_alphanumeric(),
        _ => false,
    }
}

const BAD: &str = "bad-escape";
const LOOSE: &str = "loose-escape";

struct Reading {
    out: String,
    page: &'static Encoding,
    standard: bool,
    departures: Vec<(&'static str, &'static str)>,
}

impl Reading {
    fn of(mut rest: &str, standard: bool, is_path: bool) -> Self {
        let mut reading = Self {
            out: String::with_capacity(rest.len()),
            page: PAGES[0],
            standard,
            departures: Vec::new(),
        };
        while let Some(at) = memchr::memchr2(b'\'', b'\\', rest.as_bytes()) {
            reading.out.push_str(&rest[..at]);
            rest = &rest[at..];
            let length = if rest.starts_with('\'') {
                reading.out.push('\'');
                1 + usize::from(rest.starts_with("''"))
            } else if is_path && !rest.starts_with(r"\X") {
                reading.keep(&rest[..1])
            } else {
                reading.directive(rest)
            };
            rest = &rest[length..];
        }
        reading.out.push_str(rest);
        reading
    }

    fn depart(&mut self, kind: &'static str, message: &'static str) {
        if self.departures.iter().all(|(known, _)| *known != kind) {
            self.departures.push((kind, message));
        }
    }

    fn keep(&mut self, text: &str) -> usize {
        self.depart(
            BAD,
            "a backslash in this string starts no valid escape, and is kept as text",
        );
        self.out.push_str(text);
        text.len()
    }

    /// Reads the directive that `rest` starts with, and returns its length.
    fn directive(&mut self, rest: &str) -> usize {
        match rest.as_bytes()[1..] {
            [b'\\', ..] => {
                self.out.push('\\');
                2
            }
            // Hints for printing, which are no part of the value.
            [b'N' | b'F', b'\\', ..] => 3,
            [b'P', page @ b'A'..=b'I', b'\\', ..] => {
                self.page = PAGES[usize::from(page - b'A')];
                4
            }
            [b'S', b'\\', low @ b' '..=b'~', ..] => {
                let code = [low + 0x80];
                match self
                    .page
                    .decode_without_bom_handling_and_without_replacement(&code)
                {
                    Some(letter) => self.out.push_str(&letter),
                    None => _ = self.keep(&rest[..4]),
                }
                let doubled = !self.standard && rest[3..].starts_with("''");
                if doubled {
                    self.depart(LOOSE, r"the apostrophe after \S\ should not be doubled");
                }
                4 + usize::from(doubled)
            }
            [b'X', b'\\', ..] => match hex(rest, 3, 2).and_then(char::from_u32) {
                Some(c) => {
                    self.out.push(c);
                    self.check_case(&rest[..5]);
                    5
                }
                None => self.keep(&rest[..3]),
            },
            [b'X', width @ (b'2' | b'4'), b'\\', ..] => {
                let before = self.out.len();
                self.run(rest, usize::from(width - b'0') * 2)
                    .unwrap_or_else(|| {
                        self.out.truncate(before);
                        self.keep(&rest[..4])
                    })
            }
            [b'X', b'0', b'\\', ..] => self.keep(&rest[..4]),
            _ => self.keep(&rest[..1]),
        }
    }

    /// Reads `\X2\...\X0\` or `\X4\...\X0\`, and returns its length.
    fn run(&mut self, rest: &str, digits: usize) -> Option<usize> {
        let mut at = 4;
        let mut paired = false;
        while !rest[at..].starts_with(r"\X0\") {
            let mut code = hex(rest, at, digits)?;
            at += digits;
            if (0xd800..0xdc00).contains(&code) {
                // Some writers give each half of a pair a directive of its own.
                if rest[at..].starts_with(r"\X0\\X2\") {
                    at += 8;
                }
                let low = hex(rest, at, digits).filter(|low| (0xdc00..0xe000).contains(low))?;
                code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
                at += digits;
                paired = true;
            }
            self.out.push(char::from_u32(code)?);
        }
        if paired {
            self.depart(
                LOOSE,
                r"a surrogate pair in this string should be one \X4\ character",
            );
        } else if at == 4 {
            self.depart(LOOSE, "an escape in this string holds no character");
        }
        self.check_case(&rest[..at]);
        Some(at + 4)
    }

    fn check_case(&mut self, escape: &str) {
        if has_lower_case(escape) {
            self.depart(
                LOOSE,
                "the hexadecimal digits in this string should be in upper case",
            );
        }
    }
}

fn hex(text: &str, at: usize, digits: usize) -> Option<u32> {
    let digits = text.as_bytes().get(at..at + digits)?;
    (digits.iter()).try_fold(0, |code, &digit| {
        Some(code << 4 | char::from(digit).to_digit(16)?)
    })
}
