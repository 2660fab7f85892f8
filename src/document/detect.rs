//! Tells a file's format: by what it holds where that is plain, and else by its name.

use std::path::Path;

use crate::error::Place;
use crate::model::json;
use crate::{Error, Format, input, part21, register};

/// A file's name without the extension of a compressed one.
pub(super) fn unpacked_name(name: &str) -> &str {
    let is_packing = |extension: &str| {
        ["gz", "zip"]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
    };
    name.rsplit_once('.')
        .filter(|(_, extension)| is_packing(extension))
        .map_or(name, |(stem, _)| stem)
}

/// Whether a text is a CSV or TSV register: by its name, or else by its header.
pub(super) fn is_register(name: &str, text: &str, options: &register::Options) -> bool {
    let extension = Path::new(unpacked_name(name))
        .extension()
        .unwrap_or_default();
    let is_named = ["csv", "tsv"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known));
    let is_other = || other_format(name, text).is_some();
    !part21::is_part21(text)
        && if is_named {
            register::is_table(text, options)
                || (!is_other() && input::looks_like(text.as_bytes()) == "plain text")
        } else {
            !is_other() && !text.trim_start().starts_with('<') && register::is_table(text, options)
        }
}

/// `None` for anything else. That is read as Part 21, whose reader says what it looks like instead.
pub(super) fn other_format(name: &str, text: &str) -> Option<Format> {
    // An empty file is valid Turtle, but is what a failed export leaves, and must not empty a source.
    if part21::is_part21(text) || text.trim_start().is_empty() {
        return None;
    }
    let head = text[..text.floor_char_boundary(16 << 10)].trim_start();
    let line = head
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'))
        .unwrap_or_default();
    let starts = |word: &str| {
        line.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let is_xml = ["<?xml", "<!", "<rdf:RDF", "<RDF"].into_iter().any(starts);
    match Format::from_path(Path::new(unpacked_name(name))) {
        _ if line.starts_with('{')
            && (head.contains(json::FORMAT) || head.contains("\"instances\"")) =>
        {
            Some(Format::Json)
        }
        _ if is_xml => head.contains("22-rdf-syntax-ns").then_some(Format::RdfXml),
        Some(format) if format.syntax().is_some() && format != Format::RdfXml => Some(format),
        _ if ["@prefix", "@base", "prefix ", "base "]
            .into_iter()
            .any(starts) =>
        {
            Some(Format::Turtle)
        }
        _ if line.starts_with(['{', '[']) && head.contains("\"@") => Some(Format::JsonLd),
        _ if (starts("<") || starts("_:")) && line.contains("> ") && line.ends_with('.') => {
            Some(Format::NQuads)
        }
        _ => None,
    }
}

/// Whether bytes that are no text in any encoding are at least meant to be Part 21, RDF or a register.
pub(super) fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).replace('\0', "");
    let is_ours = part21::is_part21(head.trim_start_matches('\u{fffd}'))
        || head.contains("http")
        || head.contains("urn:")
        || register::is_table(&head, &register::Options::default());
    (!is_ours || bytes.starts_with(b"%PDF")).then(|| input::looks_like(bytes))
}

/// The refusal of a file that looks like `kind`.
pub(super) fn unreadable(kind: &str) -> Error {
    let error = Error::input(format_args!(
        "this is no Part 21 file, nor in another format that can be read: it looks like {kind}"
    ));
    error.at(Place { line: 1, column: 1 })
}
