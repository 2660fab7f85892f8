//! Reads any RDF syntax, through Oxigraph's parsers.

mod json_ld;
mod lines;
#[cfg(test)]
mod tests;
mod xml;

use oxigraph::io::{RdfFormat, RdfParser, RdfSyntaxError, SliceQuadParser};
use oxigraph::model::Quad;

use super::Syntax;
use super::builder::{Builder, unalias};
use crate::{Error, Result};

pub(super) fn read(text: &str, syntax: Syntax, namespace: &str) -> Result<Builder> {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    let parser = |format: RdfFormat| {
        (RdfParser::from_format(format).with_base_iri(format!("{namespace}/")))
            .map_err(|cause| Error::usage(format!("{namespace:?} is not an IRI: {cause}")))
    };
    let mut builder = match syntax {
        Syntax::Turtle => drain(parser(RdfFormat::TriG)?.for_slice(text), text, Ok),
        Syntax::NTriples => lines::read(text, &parser(RdfFormat::NTriples)?),
        Syntax::NQuads => lines::read(text, &parser(RdfFormat::NQuads)?),
        Syntax::RdfXml => xml::read(text, parser(RdfFormat::RdfXml)?),
        Syntax::JsonLd => {
            let profile = Default::default();
            json_ld::read(text, parser(RdfFormat::JsonLd { profile })?)
        }
    }?;
    // The parsers hold them in hash order.
    builder.prefixes.sort();
    Ok(builder)
}

fn drain(
    mut quads: SliceQuadParser<'_>,
    text: &str,
    check: impl Fn(Quad) -> Result<Quad>,
) -> Result<Builder> {
    let mut builder = Builder::default();
    for quad in &mut quads {
        let quad = quad.map_err(|cause| syntax_error(&cause, text, 0))?;
        builder.add_quad(&check(quad)?)?;
    }
    builder.prefixes = quads.prefixes().map(own_prefix).collect();
    Ok(builder)
}

fn own_prefix((name, namespace): (&str, &str)) -> (String, String) {
    (name.to_owned(), unalias(namespace).into_owned())
}

/// `start` is where in `text` the parser began.
fn syntax_error(cause: &RdfSyntaxError, text: &str, start: usize) -> Error {
    let message = cause.to_string();
    // The parser's own account of the place would repeat ours, or count from `start`.
    let bare = (message.strip_prefix("Parser error ")).and_then(|rest| rest.split_once(": "));
    let error = Error::input(printable(bare.map_or(&message, |(_, bare)| bare)));
    match cause.location() {
        Some(place) => error.at_offset(text, start + place.start.offset as usize),
        None => error,
    }
}

/// A parser's message may quote any amount of the input, control characters included.
fn printable(message: &str) -> String {
    let blank_control = |c: char| if c.is_control() { ' ' } else { c };
    message.chars().take(400).map(blank_control).collect()
}
