//! Hands a file's bytes to the reader of their format.

use super::{Content, Outcome, Reader, detect, dexpi, graph, register, step};
use crate::error::Place;
use crate::finding::{Finding, Severity};
use crate::model::json;
use crate::rdf::Graph;
use crate::register::{is_workbook, text_sheet, workbook_sheets};
use crate::report::{Report, Warning};
use crate::{Format, Result, dialect, input, validate};

impl Reader {
    pub(super) fn of_graph(&self, graph: Graph, namespace: &str) -> Result<Outcome> {
        let mut report = Report::default();
        if graph.named_graphs() > 1 {
            report.ignored.add(
                "names of graphs, whose triples were merged",
                graph.named_graphs() as u64,
            );
        }
        let (graph, mut findings) = dialect::read(graph, &*self.rules()?, namespace, &mut report)?;
        report.triples = Some(graph.triples().len() as u64);
        if self.validates {
            findings.extend(graph::findings(&graph, self)?);
        } else {
            findings.clear();
        }
        Ok(Outcome {
            content: Content::Graph(graph.into()),
            report,
            findings,
            refusal: None,
        })
    }

    fn of_json(&self, text: &str) -> Result<Outcome> {
        let model = json::read(text, &self.rules()?)?;
        let mut report = Report {
            instances: Some(model.instances.len() as u64),
            protocol: model.protocol.clone(),
            ..Report::default()
        };
        model
            .ids()
            .for_each(|id| report.mapped.add(&model.entity(id).name, 1));
        let checked = if self.validates {
            validate::check_model(&model, None, false)
        } else {
            Vec::new()
        };
        let findings = checked
            .into_iter()
            .map(|(id, finding)| Finding {
                instance: Some(u64::from(id) + 1),
                ..finding
            })
            .collect();
        Ok(Outcome {
            content: Content::Model(model.into()),
            report,
            findings,
            refusal: None,
        })
    }

    fn of_text(&self, name: &str, text: &str, namespace: &str) -> Result<Outcome> {
        if crate::dexpi::is_dexpi(text) {
            return dexpi::read(text, self);
        }
        if self.format.is_none() && detect::is_register(name, text, &self.register) {
            let (sheet, format) = text_sheet(text, &self.register)?;
            return register::read(&[sheet], format, self);
        }
        let format = (self.format)
            .or_else(|| detect::other_format(name, text))
            .unwrap_or(Format::Step);
        let mut outcome = match format.syntax() {
            Some(syntax) => self.of_graph(Graph::parse(text, syntax, namespace)?, namespace)?,
            None if format == Format::Json => self.of_json(text)?,
            None => step::read(text, self)?,
        };
        outcome.report.format = format.to_string();
        Ok(outcome)
    }

    pub(super) fn outcome(&self, name: &str, bytes: Vec<u8>, namespace: &str) -> Result<Outcome> {
        let input::Unpacked { bytes, inner_name } = match self.max_unpacked {
            Some(limit) => input::unpack_within(bytes, limit)?,
            None => input::unpack(bytes)?,
        };
        if is_workbook(&bytes)? {
            return register::read(&workbook_sheets(&bytes, &self.register)?, "XLSX", self);
        }
        let other_kind = detect::binary_kind(&bytes);
        let encoding = (self.encoding.clone()).or_else(|| crate::dexpi::declared_encoding(&bytes));
        let decoded =
            input::decode(bytes, encoding.as_deref()).map_err(|error| match other_kind {
                Some(kind) if encoding.is_none() => detect::unreadable(kind),
                _ => error,
            })?;
        let text = &decoded.text;
        let mut outcome = self.of_text(inner_name.as_deref().unwrap_or(name), text, namespace)?;
        let is_step = outcome.report.format == Format::Step.to_string();
        outcome.report.encoding = Some(decoded.encoding.into());
        if self.encoding.is_none() && (decoded.guessed || (is_step && decoded.encoding != "UTF-8"))
        {
            let first = text
                .bytes()
                .position(|byte| !byte.is_ascii())
                .filter(|_| decoded.guessed);
            let place = Some(Place::of(text, first.unwrap_or(0)));
            let message = format!(
                "the file is not UTF-8, and was read as {}; --encoding names another",
                decoded.encoding
            );
            let finding = Finding {
                place,
                ..Finding::new("encoding", Severity::Warning, message.clone())
            };
            outcome
                .findings
                .splice(0..0, self.validates.then_some(finding));
            outcome.report.warnings.insert(
                0,
                Warning {
                    kind: "encoding".into(),
                    message,
                    place,
                    count: 1,
                },
            );
        }
        Ok(outcome)
    }
}
