//! Measures a graph, and cuts it into bodies of a bounded size.

use std::collections::HashSet;
use std::mem;
use std::ops::RangeInclusive;

use super::statements;
use crate::Result;
use crate::rdf::Triples;

/// A graph to send.
pub(super) struct Graph {
    pub(super) name: String,
    pub(super) iri: String,
    pub(super) triples: Box<dyn Triples>,
    pub(super) size: Size,
}

impl Graph {
    pub(super) fn new(name: &str, iri: &str, triples: impl Triples + 'static) -> Self {
        Self {
            name: name.into(),
            iri: iri.into(),
            size: measure(&triples),
            triples: Box::new(triples),
        }
    }
}

pub(super) struct Size {
    pub(super) bytes: usize,
    /// What a server may count: an engine that keeps values takes `1` and `01` for one literal.
    pub(super) triples: RangeInclusive<u64>,
}

/// The triples of one subject and predicate must be next to each other.
fn measure(triples: &dyn Triples) -> Size {
    let (mut bytes, mut all, mut merged) = (0, 0, 0);
    let (mut piece, mut group) = (String::new(), [String::new(), String::new()]);
    let mut values = HashSet::new();
    for index in 0..triples.pieces() {
        piece.clear();
        triples.piece(index, &mut piece);
        bytes += piece.len();
        for [subject, predicate, object] in statements(&piece) {
            all += 1;
            let Some(value) = value(object) else { continue };
            if group != [subject, predicate] {
                group = [subject.into(), predicate.into()];
                values.clear();
            }
            merged += u64::from(!values.insert(value));
        }
    }
    let triples = all - merged..=all;
    Size { bytes, triples }
}

/// The same for literals that an engine may merge. `None` for a term with only one spelling.
fn value(object: &str) -> Option<String> {
    let typed = object.strip_prefix('"')?.strip_suffix('>')?;
    let (text, datatype) = typed.rsplit_once("\"^^<http://www.w3.org/2001/XMLSchema#")?;
    // Adding zero turns -0 into 0.
    let number = |number: f64| (number + 0.0).to_string();
    let value = match datatype {
        "boolean" => Some(number(f64::from(matches!(text, "true" | "1")))),
        "float" => text.parse::<f32>().ok().map(|it| number(it.into())),
        "dateTime" | "dateTimeStamp" => (text.parse::<jiff::Timestamp>())
            .or_else(|_| format!("{text}Z").parse())
            .ok()
            .map(|it| it.to_string()),
        "duration" | "dayTimeDuration" | "yearMonthDuration" => Some("a duration".into()),
        "time" => Some("a time".into()),
        "date" => text.get(..10).map(String::from),
        _ => text.parse().ok().map(number),
    };
    Some(value.unwrap_or_else(|| text.into()))
}

/// Calls `send` at least once, with whole lines. A line that is over the limit goes alone.
pub(super) fn each(
    triples: &dyn Triples,
    limit: usize,
    mut send: impl FnMut(Vec<u8>) -> Result<()>,
) -> Result<()> {
    let (mut piece, mut chunk) = (String::new(), Vec::new());
    for index in 0..triples.pieces() {
        piece.clear();
        triples.piece(index, &mut piece);
        for line in piece.split_inclusive('\n') {
            if !chunk.is_empty() && chunk.len() + line.len() > limit {
                send(mem::take(&mut chunk))?;
            }
            chunk.extend_from_slice(line.as_bytes());
        }
    }
    send(chunk)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rdf::{Graph, Syntax};

    #[test]
    fn only_equal_values_of_one_property_may_be_merged() {
        let text = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
            <a:a> <a:p> 1, 01, 1.0, 2, '1', <a:b> ; <a:q> 1 . <a:b> <a:q> 1 ; <a:t>
            '2020-01-01T01:00:00+01:00'^^xsd:dateTime, '2020-01-01T00:00:00Z'^^xsd:dateTime,
            '2020-01-01T00:00:01Z'^^xsd:dateTime .";
        let graph = Graph::parse(text, Syntax::Turtle, "a:g").unwrap();
        assert_eq!(
            measure(&crate::rdf::sorted(&graph).unwrap()).triples,
            8..=11
        );
    }
}
