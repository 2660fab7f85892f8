//! The answer to a query, read row by row or written in a standard format.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::marker::PhantomData;
use std::sync::Arc;

use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use oxigraph::model::{Term, TripleRef, Variable};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};

use super::evaluate::{Form, Running};
use super::format::ResultFormat;
use super::value::{Cells, Row, Value};
use super::{spreadsheet, table};
use crate::rdf::vocab::PREFIXES;
use crate::{Error, Result};

/// The answer to a query: an iterator over its rows.
///
/// The rows of a graph are its triples. An ASK query has no rows, only a [`boolean`](Self::boolean).
pub struct Answer<'a> {
    running: Running,
    columns: Arc<[String]>,
    dataset: PhantomData<&'a ()>,
}

impl Answer<'_> {
    pub(super) fn new(running: Running) -> Self {
        Self {
            columns: running.columns.as_slice().into(),
            running,
            dataset: PhantomData,
        }
    }

    /// The selected variables, without `?`; for a graph, `subject`, `predicate` and `object`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The answer to an ASK query; `None` for the other forms.
    pub fn boolean(&self) -> Option<bool> {
        match self.running.form {
            Form::Boolean(value) => Some(value),
            Form::Solutions | Form::Graph => None,
        }
    }

    /// Writes the rows that have not been read yet, as they come. `out` needs no buffer.
    ///
    /// This fails if the format is an RDF syntax and the answer is no graph, or if XML is asked
    /// for and a value has a character that XML cannot hold.
    pub fn write(self, format: ResultFormat, out: impl Write) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let out = &mut out;
        match format {
            ResultFormat::Table => match self.boolean() {
                Some(value) => writeln!(out, "{value}").map_err(unwritten),
                None => table::write(&self.columns, self.running, |line| {
                    writeln!(out, "{line}").map_err(unwritten)
                }),
            },
            ResultFormat::Csv => self.write_results(QueryResultsFormat::Csv, out),
            ResultFormat::Spreadsheet => match self.boolean() {
                Some(value) => write!(out, "\u{feff}{value}\r\n").map_err(unwritten),
                None => spreadsheet::write(&self.columns, self.running, out),
            },
            ResultFormat::Tsv => self.write_results(QueryResultsFormat::Tsv, out),
            ResultFormat::Json => self.write_results(QueryResultsFormat::Json, out),
            ResultFormat::Xml => self.write_results(QueryResultsFormat::Xml, out),
            ResultFormat::Turtle => self.write_graph(RdfFormat::Turtle, out),
            ResultFormat::NTriples => self.write_graph(RdfFormat::NTriples, out),
            ResultFormat::NQuads => self.write_graph(RdfFormat::NQuads, out),
            ResultFormat::RdfXml => self.write_graph(RdfFormat::RdfXml, out),
            ResultFormat::JsonLd => self.write_graph(
                RdfFormat::JsonLd {
                    profile: JsonLdProfileSet::empty(),
                },
                out,
            ),
        }?;
        out.flush().map_err(unwritten)
    }

    fn write_results(self, format: QueryResultsFormat, out: &mut impl Write) -> Result<()> {
        let serializer = QueryResultsSerializer::from_format(format);
        if let Some(value) = self.boolean() {
            serializer
                .serialize_boolean_to_writer(&mut *out, value)
                .map_err(unwritten)?;
            return writeln!(out).map_err(unwritten);
        }
        let variables: Vec<Variable> = self.columns.iter().map(Variable::new_unchecked).collect();
        let mut writer = serializer
            .serialize_solutions_to_writer(&mut *out, variables.clone())
            .map_err(unwritten)?;
        for cells in self.running {
            let cells = cells?;
            if format == QueryResultsFormat::Xml {
                check_xml(&cells)?;
            }
            let bound = variables
                .iter()
                .zip(&cells)
                .filter_map(|(variable, cell)| Some((variable, &cell.as_ref()?.0)));
            writer.serialize(bound).map_err(unwritten)?;
        }
        writer.finish().map_err(unwritten)?;
        if matches!(format, QueryResultsFormat::Json | QueryResultsFormat::Xml) {
            writeln!(out).map_err(unwritten)?;
        }
        Ok(())
    }

    fn write_graph(self, format: RdfFormat, out: &mut impl Write) -> Result<()> {
        let no_graph = || {
            Error::usage(format_args!(
                "only the answer to CONSTRUCT or DESCRIBE can be written as {}",
                format.name()
            ))
            .with_help("use table, csv, tsv, json or xml")
        };
        if self.running.form != Form::Graph {
            return Err(no_graph());
        }
        let serializer = (PREFIXES.iter())
            .try_fold(
                RdfSerializer::from_format(format),
                |serializer, (prefix, iri)| serializer.with_prefix(*prefix, *iri),
            )
            .map_err(Error::input)?;
        let mut writer = serializer.for_writer(out);
        for cells in self.running {
            let cells = cells?;
            if format == RdfFormat::RdfXml {
                check_xml(&cells)?;
            }
            writer
                .serialize_triple(triple(&cells).ok_or_else(no_graph)?)
                .map_err(unwritten)?;
        }
        writer.finish().map(drop).map_err(unwritten)
    }
}

fn triple(cells: &Cells) -> Option<TripleRef<'_>> {
    let [
        Some(Value(subject)),
        Some(Value(Term::NamedNode(predicate))),
        Some(Value(object)),
    ] = cells.as_slice()
    else {
        return None;
    };
    match subject {
        Term::NamedNode(iri) => Some(TripleRef::new(iri, predicate, object)),
        Term::BlankNode(node) => Some(TripleRef::new(node, predicate, object)),
        Term::Literal(_) => None,
    }
}

/// XML 1.0 has no way to write most control characters, not even as references.
fn check_xml(cells: &Cells) -> Result<()> {
    let forbidden = |c: &char| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    match cells
        .iter()
        .flatten()
        .flat_map(|value| value.as_str().chars())
        .find(forbidden)
    {
        Some(c) => Err(Error::usage(format_args!(
            "the answer has the character U+{:04X}, which XML cannot hold",
            u32::from(c)
        ))
        .with_help("use another format, such as json")),
        None => Ok(()),
    }
}

fn unwritten(cause: io::Error) -> Error {
    Error::io("write the answer", cause)
}

impl Iterator for Answer<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        let cells = self.running.next()?;
        Some(cells.map(|cells| Row {
            columns: Arc::clone(&self.columns),
            cells,
        }))
    }
}

impl fmt::Debug for Answer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer")
            .field("form", &self.running.form)
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}
