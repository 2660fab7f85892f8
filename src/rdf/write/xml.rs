//! RDF/XML, a subject at a time. What XML 1.0 cannot hold is refused.

use oxigraph::model::vocab::xsd;

use super::Node;
use super::names::{Prefixes, XML_NAMESPACES, continues_name, starts_name};
use crate::rdf::Term;
use crate::{Error, Result};

pub(super) const FOOT: &str = "</rdf:RDF>\n";

/// Names in `rdf:` that belong to the syntax, and would not be read back as properties.
const RESERVED: [&str; 12] = [
    "RDF",
    "Description",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "li",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

pub(super) fn head(prefixes: &Prefixes) -> String {
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF");
    for (name, namespace) in &prefixes.list {
        attribute(&format!("\n    xmlns:{name}"), namespace, &mut out);
    }
    out + ">\n"
}

pub(super) fn node(triples: &Node<'_>, prefixes: &Prefixes, out: &mut String) -> Result<()> {
    attribute("  <rdf:Description rdf:about", triples[0][0], out);
    out.push_str(">\n");
    for &[subject, predicate, object] in triples {
        let refuse = |why: &str| {
            Error::input(format!(
                "RDF/XML cannot hold <{predicate}> of <{subject}>: {why}"
            ))
            .with_help("Turtle, N-Triples and JSON-LD can hold it")
        };
        let (namespace, local) = split(predicate)
            .ok_or_else(|| refuse("the property's IRI does not end in an XML name"))?;
        let prefix = prefixes.name_of(namespace);
        if prefix == Some("rdf") && RESERVED.contains(&local) || XML_NAMESPACES.contains(&namespace)
        {
            return Err(refuse("the syntax reserves that name"));
        }
        let name = [prefix.unwrap_or("_"), ":", local];
        out.push_str("    <");
        out.extend(name);
        if prefix.is_none() {
            attribute(" xmlns:_", namespace, out);
        }
        match Term::from_key(object) {
            Term::Iri(iri) => {
                attribute(" rdf:resource", iri, out);
                out.push_str("/>\n");
            }
            Term::Literal {
                value,
                datatype,
                language,
            } => {
                if let Some(c) = value.chars().find(|&c| !is_xml_char(c)) {
                    let code = u32::from(c);
                    return Err(refuse(&format!("its text has the character U+{code:04X}")));
                }
                if let Some(language) = language {
                    attribute(" xml:lang", language, out);
                } else if datatype != xsd::STRING.as_str() {
                    attribute(" rdf:datatype", datatype, out);
                }
                out.push('>');
                escape(&value, out);
                out.push_str("</");
                out.extend(name);
                out.push_str(">\n");
            }
        }
    }
    out.push_str("  </rdf:Description>\n");
    Ok(())
}

/// A namespace, and the longest XML name that the IRI ends in.
fn split(iri: &str) -> Option<(&str, &str)> {
    let mut tail = iri.trim_end_matches(continues_name).len();
    if iri[..tail].ends_with('%') {
        // A namespace must not end inside a percent escape.
        tail += 2;
    }
    Some(iri.split_at(tail + iri.get(tail..)?.find(starts_name)?))
}

fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The value is an IRI or a language tag, so it has no quote or blank.
fn attribute(name: &str, value: &str, out: &mut String) {
    out.extend([name, "=\""]);
    escape(value, out);
    out.push('"');
}

fn escape(text: &str, out: &mut String) {
    let mut done = 0;
    for (at, byte) in text.bytes().enumerate() {
        let reference = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            // Written as itself, it would be read as a line feed.
            b'\r' => "&#13;",
            _ => continue,
        };
        out.extend([&text[done..at], reference]);
        done = at + 1;
    }
    out.push_str(&text[done..]);
}
