//! Reads RDF/XML.
//!
//! Oxigraph's parser takes a file that is cut short, expands entities without bound, keeps CRLF,
//! misreads text that a comment or CDATA divides, and gives no places. So it is fed through a
//! layer that sees to these.

use std::collections::HashMap;
use std::io::{self, Read};

use oxigraph::io::RdfParser;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::{own_prefix, printable};
use crate::rdf::builder::Builder;
use crate::{Error, Result};

const MAX_DEPTH: usize = 1_000;
/// Entities may add this many bytes, and as many as [`EXPANSION_FACTOR`] times the file's.
const EXPANSION_BYTES: usize = 16 << 20;
const EXPANSION_FACTOR: usize = 10;

pub(super) fn read(text: &str, parser: RdfParser) -> Result<Builder> {
    let mut feed = Feed {
        text,
        events: Reader::from_str(text),
        start: 0,
        depth: 0,
        has_root: false,
        entities: HashMap::new(),
        allowance: EXPANSION_BYTES + text.len().saturating_mul(EXPANSION_FACTOR),
        pending: String::new(),
        taken: 0,
        fault: None,
    };
    let mut builder = Builder::default();
    let mut quads = parser.for_reader(&mut feed);
    while let Some(quad) = quads.next() {
        match quad {
            Ok(quad) => builder.add_quad(&quad)?,
            Err(cause) => {
                drop(quads);
                let message = feed.fault.unwrap_or_else(|| cause.to_string());
                return Err(Error::input(printable(&message)).at_offset(text, feed.start));
            }
        }
        if builder.triples.len() == 1 {
            builder.prefixes = quads.prefixes().map(own_prefix).collect();
        }
    }
    Ok(builder)
}

/// Hands on one piece of markup at a time, so that `start` is the place of the parser's errors.
struct Feed<'a> {
    text: &'a str,
    events: Reader<&'a [u8]>,
    start: usize,
    depth: usize,
    has_root: bool,
    /// The length of each entity when expanded.
    entities: HashMap<&'a str, usize>,
    allowance: usize,
    pending: String,
    taken: usize,
    fault: Option<String>,
}

impl Read for Feed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.pending.len() {
            self.pending.clear();
            self.taken = 0;
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(fault) => {
                    self.fault = Some(fault);
                    return Err(io::ErrorKind::InvalidData.into());
                }
            }
        }
        let count = (&self.pending.as_bytes()[self.taken..]).read(out)?;
        self.taken += count;
        Ok(count)
    }
}

impl<'a> Feed<'a> {
    /// Puts the next event in `pending`, or returns false at the end.
    fn advance(&mut self) -> Result<bool, String> {
        self.start = self.events.buffer_position() as usize;
        let event = (self.events.read_event()).map_err(|cause| cause.to_string())?;
        let raw = &self.text[self.start..self.events.buffer_position() as usize];
        match event {
            Event::Eof if self.depth > 0 => return Err("the file ends inside an element".into()),
            Event::Eof if !self.has_root => return Err("the file has no XML element".into()),
            Event::Eof => return Ok(false),
            // The text is decoded already, whatever encoding the declaration names.
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) => {}
            Event::DocType(_) => self.declare(raw)?,
            Event::CData(_) => {
                let inside = &raw["<![CDATA[".len()..raw.len() - "]]>".len()];
                self.push(&inside.replace('&', "&amp;").replace('<', "&lt;"), "\n");
            }
            Event::Start(_) | Event::Empty(_) => {
                self.has_root = true;
                self.depth += usize::from(matches!(event, Event::Start(_)));
                if self.depth > MAX_DEPTH {
                    return Err(format!("elements are nested more than {MAX_DEPTH} deep"));
                }
                self.expand(raw)?;
                // XML 1.0, 3.3.3: in an attribute, each tab and line end is a space.
                self.push(&raw.replace('\t', " "), " ");
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                self.push(raw, " ");
            }
            Event::Text(_) | Event::GeneralRef(_) => {
                self.expand(raw)?;
                self.push(raw, "\n");
            }
        }
        Ok(true)
    }

    /// XML 1.0, 2.11: CRLF, CR and LF are the same.
    fn push(&mut self, text: &str, line_end: &str) {
        let mut done = 0;
        for at in memchr::memchr2_iter(b'\r', b'\n', text.as_bytes()) {
            self.pending.push_str(&text[done..at]);
            if !text[at..].starts_with("\r\n") {
                self.pending.push_str(line_end);
            }
            done = at + 1;
        }
        self.pending.push_str(&text[done..]);
    }

    /// Passes on the entities of a DOCTYPE, in the one form that the parser knows.
    fn declare(&mut self, mut rest: &'a str) -> Result<(), String> {
        self.pending.push_str("<!DOCTYPE RDF [");
        while let Some((_, markup)) = rest.split_once("<!") {
            rest = markup;
            if let Some(comment) = markup.strip_prefix("--") {
                rest = comment.split_once("-->").map_or("", |(_, after)| after);
            } else if let Some(entity) = markup.strip_prefix("ENTITY") {
                let (name, value, after) = split_entity(entity)?;
                rest = after;
                // XML 1.0, 4.2: the first declaration binds.
                if !self.entities.contains_key(name) {
                    let length = value.len() + self.expand(value)?;
                    self.entities.insert(name, length);
                    let value = value.replace('"', "&quot;").replace('>', "&gt;");
                    self.push(&format!("<!ENTITY {name} \"{value}\">"), "\n");
                }
            }
        }
        self.pending.push_str("]>");
        Ok(())
    }

    /// How many bytes the entities in `text` add, which are taken from the allowance.
    fn expand(&mut self, text: &str) -> Result<usize, String> {
        let added = (text.split('&').skip(1))
            .filter_map(|reference| self.entities.get(reference.split_once(';')?.0))
            .fold(0_usize, |sum, &length| sum.saturating_add(length));
        self.allowance = (self.allowance.checked_sub(added))
            .ok_or("the XML entities expand to far more than the size of the file")?;
        Ok(added)
    }
}

/// The name and value that follow `<!ENTITY`, and the text after them.
fn split_entity(text: &str) -> Result<(&str, &str, &str), String> {
    let malformed = "an entity's declaration is malformed";
    let (name, rest) = (text.trim_start().split_once(char::is_whitespace)).ok_or(malformed)?;
    let rest = rest.trim_start();
    if name.starts_with('%') {
        return Err("parameter entities are not expanded, and never fetched".into());
    }
    if rest.starts_with("SYSTEM") || rest.starts_with("PUBLIC") {
        return Err(format!(
            "the entity {name} is external, and is never fetched"
        ));
    }
    let quote = (rest.chars().next().filter(|c| matches!(c, '"' | '\''))).ok_or(malformed)?;
    let (value, after) = rest[1..].split_once(quote).ok_or(malformed)?;
    if value.contains('<') || name.contains(['<', '>', '"']) {
        return Err(format!("the entity {name} holds markup, which is not read"));
    }
    Ok((name, value, after))
}
