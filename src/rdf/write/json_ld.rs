//! JSON-LD, as a flat list of nodes under a context of prefixes.
//!
//! N-Triples' escapes are all JSON's too, and an IRI needs none, so text is copied as it is.

use super::names::Prefixes;
use super::{Node, TYPE};
use crate::Result;
use crate::rdf::ntriples::{datatype_of, split_literal};

pub(super) const FOOT: &str = "\n  ]\n}\n";

pub(super) fn head(prefixes: &Prefixes) -> String {
    let entries: Vec<String> = (prefixes.list.iter())
        .map(|(name, namespace)| format!("    \"{name}\": \"{namespace}\""))
        .collect();
    let context = entries.join(",\n");
    format!("{{\n  \"@context\": {{\n{context}\n  }},\n  \"@graph\": [")
}

/// Begins with the comma that parts it from the node before.
pub(super) fn node(triples: &Node<'_>, prefixes: &Prefixes, out: &mut String) -> Result<()> {
    out.push_str(",\n    {\n      ");
    // An IRI such as <step:x> would be read as a short name, so its node does without the context.
    let clashes = triples.as_flattened().iter().any(|&key| {
        let iri = split_literal(key).map_or(Some(key), |(_, suffix)| datatype_of(suffix));
        (iri.and_then(|iri| iri.split_once(':'))).is_some_and(|(name, _)| prefixes.has_name(name))
    });
    if clashes {
        out.push_str("\"@context\": null,\n      ");
    }
    let iri = |iri: &str, out: &mut String| match prefixes.split(iri) {
        Some((name, local)) if !clashes => out.extend(["\"", name, ":", local, "\""]),
        _ => out.extend(["\"", iri, "\""]),
    };
    out.push_str("\"@id\": ");
    iri(triples[0][0], out);
    for values in triples.chunk_by(|a, b| a[1] == b[1]) {
        let predicate = values[0][1];
        let are_types = predicate == TYPE && !values.iter().any(|[.., o]| o.starts_with('"'));
        out.push_str(",\n      ");
        if are_types {
            out.push_str("\"@type\"");
        } else {
            iri(predicate, out);
        }
        out.push_str(if values.len() > 1 { ": [" } else { ": " });
        for (index, &[.., object]) in values.iter().enumerate() {
            out.push_str(if index > 0 { ", " } else { "" });
            match split_literal(object) {
                None if are_types => iri(object, out),
                None => {
                    out.push_str("{\"@id\": ");
                    iri(object, out);
                    out.push('}');
                }
                Some((_, "")) => out.push_str(object),
                Some((escaped, suffix)) => {
                    out.extend(["{\"@value\": \"", escaped, "\", "]);
                    if let Some(datatype) = datatype_of(suffix) {
                        out.push_str("\"@type\": ");
                        iri(datatype, out);
                    } else {
                        out.extend(["\"@language\": \"", suffix.trim_start_matches('@'), "\""]);
                    }
                    out.push('}');
                }
            }
        }
        out.push_str(if values.len() > 1 { "]" } else { "" });
    }
    out.push_str("\n    }");
    Ok(())
}
