//! Walks the sections of a file, from its first keyword to its last.

use super::cursor::{CONFLICT, Cursor, Fault, Outcome, holds_record, is_padding};
use super::header;
use super::records::Records;
use crate::warning::Warnings;

const START: &str = "ISO-10303-21";
const END: &str = "END-ISO-10303-21";
const FAULTY: &str = "faulty-section";

/// What one pass over the file finds.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) schemas: Vec<String>,
    pub(super) records: Records,
    /// The numbers that REFERENCE sections define, each with its offset.
    pub(super) externals: Vec<(u64, usize)>,
}

/// Whether the first token is `ISO-10303-21`. A conflict marker above it is left for the scan to report.
pub(crate) fn is_part21(text: &str) -> bool {
    let text = match text.strip_prefix("<<<<<<<") {
        Some(rest) => rest.trim_start_matches(|c| c != '\n' && c != '\r'),
        None => text,
    };
    start(text, &mut Warnings::default()).is_ok()
}

fn start<'a>(text: &'a str, warnings: &mut Warnings) -> Outcome<Cursor<'a>> {
    let mut cursor = Cursor::new(text, text.len() - text.trim_start_matches('\u{feff}').len());
    cursor.token(warnings)?;
    if !cursor.eat_keyword(START, warnings) {
        return Err(Fault::new(
            cursor.at,
            format!("this is no Part 21 file: it does not start with {START}"),
        ));
    }
    Ok(cursor)
}

pub(super) fn read(text: &str, stride: usize, warnings: &mut Warnings) -> Outcome<Contents> {
    refuse_conflict_markers(text.as_bytes())?;
    let cursor = &mut start(text, warnings)?;
    let declared = header::read(cursor, warnings)?;
    let mut contents = Contents::default();
    loop {
        let first = cursor.token(warnings)?;
        let at = cursor.at;
        if cursor.eat_keyword(END, warnings) {
            break;
        } else if cursor.eat_keyword("DATA", warnings) {
            if cursor.token(warnings)? == Some(b'(') {
                let parameters = header::checked_list(cursor, warnings)?;
                header::add_schemas(
                    parameters.get(1..).unwrap_or_default(),
                    &mut contents.schemas,
                );
            }
            cursor.expect(b';', "';' after DATA", warnings)?;
            data(cursor, &mut contents.records, stride, warnings)?;
        } else if first == Some(b'#') {
            warnings.add(FAULTY, at, || {
                "`DATA;` is missing before this record".into()
            });
            data(cursor, &mut contents.records, stride, warnings)?;
        } else if cursor.eat_keyword("ANCHOR", warnings) {
            warnings.add("anchor-section", at, || {
                "the ANCHOR section is not used".into()
            });
            anchors(cursor, warnings)?;
        } else if cursor.eat_keyword("REFERENCE", warnings) {
            warnings.add("reference-section", at, || {
                "what the REFERENCE section points to is not fetched".into()
            });
            references(cursor, &mut contents.externals, warnings)?;
        } else if !signature(cursor, warnings) {
            return Err(cursor.expected(&format!("a section or {END}")));
        }
    }
    tail(cursor, warnings);
    if !declared.is_empty() {
        contents.schemas = declared;
    }
    Ok(contents)
}

/// Looks at every line, since a conflict inside a comment or a string is still unresolved.
fn refuse_conflict_markers(bytes: &[u8]) -> Outcome<()> {
    let is_marker = |&at: &usize| {
        (at == 0 || matches!(bytes[at - 1], b'\n' | b'\r'))
            && bytes[at..].starts_with(&[bytes[at]; 7])
            && bytes.get(at + 7).is_none_or(u8::is_ascii_whitespace)
    };
    match memchr::memchr2_iter(b'<', b'>', bytes).find(is_marker) {
        Some(at) => Err(Fault::new(at, CONFLICT)),
        None => Ok(()),
    }
}

fn data(
    cursor: &mut Cursor<'_>,
    records: &mut Records,
    stride: usize,
    warnings: &mut Warnings,
) -> Outcome<()> {
    cursor.token(warnings)?;
    records.read(cursor, stride, warnings)?;
    if end_of_section(cursor, warnings)? {
        return Ok(());
    }
    let mut ahead = *cursor;
    if !ahead.eat_word(END) && !ahead.eat_word("DATA") {
        return Err(cursor.expected("a record or ENDSEC"));
    }
    warnings.add(FAULTY, cursor.at, || "`ENDSEC;` is missing".into());
    Ok(())
}

fn end_of_section(cursor: &mut Cursor<'_>, warnings: &mut Warnings) -> Outcome<bool> {
    cursor.token(warnings)?;
    let found = cursor.eat_keyword("ENDSEC", warnings);
    if found {
        cursor.expect(b';', "';' after ENDSEC", warnings)?;
    }
    Ok(found)
}

fn anchors(cursor: &mut Cursor<'_>, warnings: &mut Warnings) -> Outcome<()> {
    cursor.expect(b';', "';' after ANCHOR", warnings)?;
    while !end_of_section(cursor, warnings)? {
        uri(cursor, "an anchor or ENDSEC", warnings)?;
        cursor.expect(b'=', "'='", warnings)?;
        loop {
            match cursor.token(warnings)? {
                Some(b'\'') => _ = cursor.string()?,
                Some(b'<') => cursor.skip_uri()?,
                Some(b';' | b'=') | None => break,
                Some(_) => cursor.at += 1,
            }
        }
        cursor.expect(b';', "';' to end the anchor", warnings)?;
    }
    Ok(())
}

fn references(
    cursor: &mut Cursor<'_>,
    externals: &mut Vec<(u64, usize)>,
    warnings: &mut Warnings,
) -> Outcome<()> {
    cursor.expect(b';', "';' after REFERENCE", warnings)?;
    while !end_of_section(cursor, warnings)? {
        let at = cursor.at;
        match cursor.peek() {
            Some(b'#') => externals.push((cursor.instance_name(warnings)?, at)),
            Some(b'@') => _ = cursor.instance_name(warnings)?,
            _ => return Err(cursor.expected("a reference or ENDSEC")),
        }
        uri(cursor, "a URI in angle brackets", warnings)?;
        cursor.expect(b';', "';' to end the reference", warnings)?;
    }
    Ok(())
}

fn uri(cursor: &mut Cursor<'_>, what: &str, warnings: &mut Warnings) -> Outcome<()> {
    match cursor.token(warnings)? {
        Some(b'<') => cursor.skip_uri(),
        _ => Err(cursor.expected(what)),
    }
}

/// Moves past a whole SIGNATURE section, if one is next.
fn signature(cursor: &mut Cursor<'_>, warnings: &mut Warnings) -> bool {
    let mut ahead = *cursor;
    if !ahead.eat_word("SIGNATURE") {
        return false;
    }
    ahead.eat(b';');
    // Base64 has no semicolon, but may spell ENDSEC.
    let Some(length) = memchr::memchr(b';', ahead.rest()) else {
        return false;
    };
    let content = ahead.rest()[..length]
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace());
    if !content
        .rev()
        .take(6)
        .map(u8::to_ascii_uppercase)
        .eq("ENDSEC".bytes().rev())
    {
        return false;
    }
    warnings.add("signature-section", cursor.at, || {
        "the SIGNATURE section is not verified".into()
    });
    cursor.at = ahead.at + length + 1;
    true
}

/// Reads on from after the last keyword, where nothing can be fatal any more.
fn tail(cursor: &mut Cursor<'_>, warnings: &mut Warnings) {
    let mut at = cursor.at;
    if cursor.expect(b';', "';'", warnings).is_err() {
        warnings.add(FAULTY, at, || format!("the ';' after {END} is missing"));
    } else {
        at = cursor.at;
    }
    cursor.at = at;
    while let Ok(next) = cursor.token(warnings) {
        at = cursor.at;
        if next.is_none() {
            return;
        } else if !signature(cursor, warnings) {
            break;
        }
        at = cursor.at;
    }
    let rest = &cursor.text[at..];
    warnings.add("text-after-end", at, || {
        if rest.chars().all(is_padding) {
            format!("the padding after {END} is ignored")
        } else if holds_record(rest) {
            format!("the text after {END} is ignored, although it holds records")
        } else {
            format!("the text after {END} is ignored")
        }
    });
}
