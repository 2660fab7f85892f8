//! Reads the schema names from the header, and gets past a faulty one.

use super::cursor::{Cursor, Fault, Outcome, check_case, unwrapped};
use super::kinds::canonical;
use super::parameters::Parameter;
use crate::warning::Warnings;

const FAULTY: &str = "faulty-header";
/// The mandatory entities, and how many parameters each has.
const MANDATORY: [(&str, usize); 3] = [
    ("FILE_DESCRIPTION", 2),
    ("FILE_NAME", 7),
    ("FILE_SCHEMA", 1),
];
/// How far recovery looks to confirm that a word starts a section.
const LOOKAHEAD: usize = 4096;

/// Moves from after `ISO-10303-21` to the next section, and returns the schema names.
pub(super) fn read(cursor: &mut Cursor<'_>, warnings: &mut Warnings) -> Outcome<Vec<String>> {
    let mut schemas = Vec::new();
    let mut sound_until = cursor.at;
    let Err(fault) = entities(cursor, &mut sound_until, &mut schemas, warnings) else {
        return Ok(schemas);
    };
    let Some(end) = next_section(cursor.text, sound_until) else {
        return Err(fault);
    };
    warnings.add(FAULTY, fault.offset().min(end), || {
        format!("the header is faulty: {}", fault.message())
    });
    if schemas.is_empty() {
        schemas = salvage_schemas(&cursor.text[sound_until..end]);
    }
    cursor.at = end;
    Ok(schemas)
}

fn entities(
    cursor: &mut Cursor<'_>,
    sound_until: &mut usize,
    schemas: &mut Vec<String>,
    warnings: &mut Warnings,
) -> Outcome<()> {
    cursor.expect(b';', "';'", warnings)?;
    cursor.token(warnings)?;
    *sound_until = cursor.at;
    if !cursor.eat_keyword("HEADER", warnings) {
        return Err(cursor.expected("HEADER"));
    }
    cursor.expect(b';', "';'", warnings)?;
    let mut missing = MANDATORY.to_vec();
    loop {
        cursor.token(warnings)?;
        let start = cursor.at;
        *sound_until = start;
        let written = cursor.name("a header entity or ENDSEC")?;
        let name = canonical(written);
        if matches!(&*name, "DATA" | "ANCHOR" | "REFERENCE") {
            return Err(Fault::new(start, "ENDSEC is missing"));
        }
        check_case(written, start, warnings);
        if name == "ENDSEC" {
            if let Some((name, _)) = missing.first() {
                warnings.add(FAULTY, start, || format!("the header has no {name}"));
            }
            return cursor.expect(b';', "';'", warnings);
        }
        let parameters = checked_list(cursor, warnings)?;
        cursor.expect(b';', "';'", warnings)?;
        if let Some(index) = missing.iter().position(|(known, _)| *known == name) {
            let (_, count) = missing.remove(index);
            if parameters.len() != count {
                warnings.add(FAULTY, start, || {
                    format!("{name} has {} parameters, not {count}", parameters.len())
                });
            }
        }
        if name == "FILE_SCHEMA" {
            add_schemas(&parameters, schemas);
            if schemas.is_empty() || !matches!(parameters[..], [Parameter::List(_), ..]) {
                warnings.add(FAULTY, start, || {
                    "FILE_SCHEMA should hold a list of schema names".into()
                });
            }
        }
    }
}

/// Parses a list that has passed the same checks for swallowed records as any record.
pub(super) fn checked_list<'a>(
    cursor: &mut Cursor<'a>,
    warnings: &mut Warnings,
) -> Outcome<Vec<Parameter<'a>>> {
    let mut ahead = *cursor;
    ahead.skip_list(warnings)?;
    cursor.list(1, warnings)
}

pub(super) fn add_schemas(parameters: &[Parameter<'_>], schemas: &mut Vec<String>) {
    for parameter in parameters {
        match parameter {
            Parameter::Text(text) => add_schema(text, schemas),
            Parameter::List(items) => add_schemas(items, schemas),
            _ => {}
        }
    }
}

fn add_schema(written: &str, schemas: &mut Vec<String>) {
    let name = written.split_once('{').map_or(written, |(name, _)| name);
    let name = name.trim().to_ascii_uppercase();
    if !name.is_empty() && !schemas.iter().take(64).any(|known| *known == name) {
        schemas.push(name);
    }
}

/// Where the header must be over. Apostrophes cannot be trusted here, so this goes by shape,
/// and stops at a record too: no damage to the header may cost one.
fn next_section(text: &str, mut at: usize) -> Option<usize> {
    let mut after_break = true;
    while let Some(&byte) = text.as_bytes().get(at) {
        let mut cursor = Cursor::new(text, at);
        if after_break && byte == b'/' {
            cursor.text = &text[..text.floor_char_boundary(at + LOOKAHEAD)];
            // A comment that holds another may have lost its end, so it is searched like the rest.
            if cursor.comment(&mut Warnings::default()).is_ok()
                && !text[at + 1..cursor.at].contains("/*")
            {
                at = cursor.at;
                continue;
            }
        } else if (byte == b'#' && after_break && cursor.at_record())
            || (byte.is_ascii_alphabetic() && starts_section(cursor, after_break).unwrap_or(false))
        {
            return Some(at);
        }
        after_break = matches!(byte, b';' | b'\n' | b'\r' | b'/')
            || (after_break && matches!(byte, b' ' | b'\t'));
        at += 1;
    }
    None
}

fn starts_section(mut cursor: Cursor<'_>, after_break: bool) -> Outcome<bool> {
    cursor.text = &cursor.text[..cursor.text.floor_char_boundary(cursor.at + LOOKAHEAD)];
    let unused = &mut Warnings::default();
    if after_break && cursor.eat_word("END-ISO-10303-21") {
        return Ok(true);
    }
    if !["DATA", "ANCHOR", "REFERENCE"]
        .iter()
        .any(|word| cursor.eat_word(word))
    {
        return Ok(false);
    }
    if cursor.token(unused)? == Some(b'(') {
        cursor.skip_list(unused)?;
    }
    if cursor.at_record() {
        return Ok(true);
    }
    cursor.expect(b';', "';'", unused)?;
    Ok(after_break
        || matches!(cursor.token(unused)?, Some(b'#' | b'@' | b'<'))
        || cursor.eat_word("ENDSEC"))
}

/// The names after the last FILE_SCHEMA, whatever their quotes and parentheses.
fn salvage_schemas(header: &str) -> Vec<String> {
    let header = unwrapped(header).to_ascii_uppercase();
    let mut schemas = Vec::new();
    let Some((_, mut rest)) = header.rsplit_once("FILE_SCHEMA") else {
        return schemas;
    };
    let mut list = String::new();
    while let Some((before, comment)) = rest.split_once("/*") {
        list.push_str(before);
        rest = comment.split_once("*/").map_or("", |(_, after)| after);
    }
    list.push_str(rest);
    let end = [list.find([';', ')']), list.find("ENDSEC")]
        .into_iter()
        .flatten()
        .min();
    for name in list[..end.unwrap_or(list.len())].split(['(', ',', '\'', '"']) {
        if name
            .trim_start()
            .starts_with(|c: char| c.is_ascii_alphabetic())
        {
            add_schema(name, &mut schemas);
        }
    }
    schemas
}
