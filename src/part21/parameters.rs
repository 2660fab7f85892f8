//! Parses the parameters of one record.

use std::borrow::Cow;

use super::cursor::{Cursor, Fault, LINE_BREAKS, Outcome, check_case, unwrapped};
use super::kinds::canonical;
use super::skip::{MAX_DEPTH, too_deep};
use super::text::unescape;
use crate::warning::Warnings;

/// A simple instance, or one entity's share of a complex instance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part<'a> {
    pub(crate) parameters: Vec<Parameter<'a>>,
}

/// A value. None holds a line break from the file's layout.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Parameter<'a> {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    /// Always finite.
    Real(f64),
    /// With its escapes decoded.
    Text(Cow<'a, str>),
    /// Without its dots, in the case in which it is written.
    Enumeration(Cow<'a, str>),
    /// Without its quotation marks. The first digit counts the unused bits.
    Binary(Cow<'a, str>),
    Reference(u64),
    /// Edition 3's `@1`, `#NAME`, `@NAME` or `<uri>`, with these marks.
    External(Cow<'a, str>),
    List(Vec<Parameter<'a>>),
    /// The name is in the case in which it is written.
    Typed(Cow<'a, str>, Box<Parameter<'a>>),
}

impl<'a> Cursor<'a> {
    /// Parses the record whose `#` is next. The parts come sorted by name.
    pub(super) fn parts(&mut self, warnings: &mut Warnings) -> Outcome<Vec<Part<'a>>> {
        let start = self.at;
        self.instance_name(warnings)?;
        if !self.eat(b'(') {
            return Ok(vec![self.part(warnings)?.1]);
        }
        let mut parts: Vec<(Cow<'a, str>, Part<'a>)> = Vec::new();
        while self.token(warnings)? != Some(b')') {
            let (name, part) = self.part(warnings)?;
            parts.push((canonical(name), part));
        }
        parts.sort_by(|(a, _), (b, _)| a.cmp(b));
        parts.dedup();
        if let Some([(name, _), _]) = parts.array_windows().find(|[(a, _), (b, _)]| a == b) {
            return Err(Fault::new(
                start,
                format!("this complex instance has the part {name} twice, with different values"),
            ));
        }
        Ok(parts.into_iter().map(|(_, part)| part).collect())
    }

    /// Moves past `#1=` to the next token.
    #[inline]
    pub(super) fn instance_name(&mut self, warnings: &mut Warnings) -> Outcome<u64> {
        self.at += 1;
        let number = self.number()?;
        self.expect(b'=', "'=' after the instance number", warnings)?;
        self.token(warnings)?;
        Ok(number)
    }

    fn part(&mut self, warnings: &mut Warnings) -> Outcome<(&'a str, Part<'a>)> {
        let name = self.name("an entity name")?;
        let parameters = self.list(1, warnings)?;
        Ok((name, Part { parameters }))
    }

    pub(super) fn list(
        &mut self,
        depth: usize,
        warnings: &mut Warnings,
    ) -> Outcome<Vec<Parameter<'a>>> {
        self.open(depth, warnings)?;
        let mut items = Vec::new();
        if self.token(warnings)? != Some(b')') {
            items.push(self.parameter(depth, warnings)?);
            while self.token(warnings)? == Some(b',') {
                self.at += 1;
                items.push(self.parameter(depth, warnings)?);
            }
        }
        self.expect(b')', "',' or ')'", warnings)?;
        Ok(items)
    }

    fn open(&mut self, depth: usize, warnings: &mut Warnings) -> Outcome<()> {
        if depth > MAX_DEPTH {
            return Err(too_deep(self.at));
        }
        self.expect(b'(', "'('", warnings)
    }

    fn parameter(&mut self, depth: usize, warnings: &mut Warnings) -> Outcome<Parameter<'a>> {
        let first = self.token(warnings)?;
        let start = self.at;
        Ok(match first {
            Some(b'\'') => Parameter::Text(unescape(&self.string()?, start, warnings)),
            Some(b'(') => Parameter::List(self.list(depth + 1, warnings)?),
            Some(b'$') => {
                self.at += 1;
                Parameter::Unset
            }
            Some(b'*') => {
                self.at += 1;
                Parameter::Derived
            }
            Some(mark @ (b'#' | b'@')) => {
                self.at += 1;
                match self.peek() {
                    Some(b'0'..=b'9') if mark == b'#' => {
                        return Ok(Parameter::Reference(self.number()?));
                    }
                    Some(b'0'..=b'9') => _ = self.number()?,
                    _ => _ = self.name("an instance number")?,
                }
                Parameter::External(self.word_since(start))
            }
            Some(b'<') => {
                self.skip_uri()?;
                Parameter::External(self.word_since(start))
            }
            Some(b'"') => self.binary(warnings)?,
            Some(b'.') if !matches!(Self::new(self.text, start + 1).peek(), Some(b'0'..=b'9')) => {
                self.at += 1;
                self.name("the name of an enumeration value")?;
                let name = self.word_since(start + 1);
                check_case(&name, start, warnings);
                if !self.eat(b'.') {
                    return Err(self.expected("'.' to end the enumeration value"));
                }
                Parameter::Enumeration(name)
            }
            Some(b'0'..=b'9' | b'+' | b'-' | b'.') => self.numeral(warnings)?,
            _ => {
                self.name("a value")?;
                let name = self.word_since(start);
                check_case(&name, start, warnings);
                self.open(depth + 1, warnings)?;
                let value = self.parameter(depth + 1, warnings)?;
                self.expect(b')', "')' to end the typed value", warnings)?;
                Parameter::Typed(name, Box::new(value))
            }
        })
    }

    fn binary(&mut self, warnings: &mut Warnings) -> Outcome<Parameter<'a>> {
        let start = self.at;
        self.at += 1;
        if !matches!(self.peek(), Some(b'0'..=b'3')) {
            return Err(self.expected("0, 1, 2 or 3 to start the binary value"));
        }
        while self.peek().is_some_and(|byte| byte.is_ascii_hexdigit()) {
            self.at += 1;
        }
        let digits = self.word_since(start + 1);
        if !self.eat(b'"') {
            return Err(self.expected("a hexadecimal digit or '\"'"));
        }
        check_case(&digits, start, warnings);
        Ok(Parameter::Binary(digits))
    }

    fn numeral(&mut self, warnings: &mut Warnings) -> Outcome<Parameter<'a>> {
        let start = self.at;
        while matches!(
            self.peek(),
            Some(b'0'..=b'9' | b'+' | b'-' | b'.' | b'E' | b'e')
        ) {
            self.at += 1;
        }
        let written = unwrapped(&self.text[start..self.at]);
        let unsigned = written.trim_start_matches(['+', '-']);
        let after_digits = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let bad = || {
            Fault::new(
                start,
                format!("`{written:.40}` is no number that fits in 64 bits"),
            )
        };
        if after_digits.is_empty() {
            return written.parse().map(Parameter::Integer).map_err(|_| bad());
        }
        let real = written
            .parse::<f64>()
            .ok()
            .filter(|real| real.is_finite())
            .ok_or_else(bad)?;
        if unsigned.starts_with('.') || !after_digits.starts_with('.') {
            warnings.add("real-without-point", start, || {
                format!("the real `{written:.40}` should start with digits and a point")
            });
        }
        check_case(&written, start, warnings);
        Ok(Parameter::Real(real))
    }

    /// The token from `start` to here, without line breaks.
    fn word_since(&self, start: usize) -> Cow<'a, str> {
        unwrapped(self.text[start..self.at].trim_matches(LINE_BREAKS))
    }
}
