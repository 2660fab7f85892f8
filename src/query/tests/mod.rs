//! Queries run on small graphs written in Turtle.

mod answers;
mod ordering;
mod parsing;
mod questions;

use oxigraph::io::{RdfFormat, RdfParser};

use super::{Dataset, Query, ResultFormat};
use crate::Result;
use crate::rdf::Triples;
use crate::rdf::vocab::PREFIXES;

/// One triple a piece, to exercise the seams.
pub(super) struct Lines(pub(super) Vec<String>);

impl Triples for Lines {
    fn pieces(&self) -> usize {
        self.0.len()
    }

    fn piece(&self, index: usize, out: &mut String) {
        out.push_str(&self.0[index]);
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        Vec::new()
    }
}

fn turtle(text: &str) -> Lines {
    let prefixes = PREFIXES
        .map(|(prefix, iri)| format!("PREFIX {prefix}: <{iri}>\n"))
        .concat();
    let text = format!("{prefixes}PREFIX : <urn:stepbridge:data/>\n{text}");
    let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(&text);
    Lines(quads.map(|quad| format!("{} .\n", quad.unwrap())).collect())
}

/// The graphs are named `urn:g0`, `urn:g1` and so on.
fn dataset(graphs: &[&str]) -> Dataset {
    let dataset = Dataset::new().unwrap();
    for (index, text) in graphs.iter().enumerate() {
        dataset
            .load(&format!("urn:g{index}"), &turtle(text), &|_| {})
            .unwrap();
    }
    dataset
}

/// Each row as its values joined by `|`, with data IRIs cut short.
fn rows(dataset: &Dataset, query: &Query) -> Result<Vec<String>> {
    let line = |row: super::Row| {
        let cells: Vec<&str> = row
            .values()
            .iter()
            .map(|cell| cell.as_ref().map_or("", |value| value.as_str()))
            .collect();
        cells
            .join("|")
            .replace("urn:stepbridge:data/", "")
            .replace("T00:00:00Z", "")
    };
    dataset.query(query)?.map(|row| row.map(line)).collect()
}

fn select(dataset: &Dataset, text: &str) -> Vec<String> {
    rows(dataset, &Query::parse(text).unwrap()).unwrap()
}

fn written(dataset: &Dataset, text: &str, format: ResultFormat) -> Result<String> {
    let mut out = Vec::new();
    dataset
        .query(&Query::parse(text)?)?
        .write(format, &mut out)?;
    Ok(String::from_utf8(out).unwrap())
}
