//! Takes a graph to the model, to write it as STEP or to validate it.

use super::Reader;
use crate::finding::Finding;
use crate::model::Model;
use crate::part2::{self, Lifted};
use crate::rdf::{Graph, Term};
use crate::report::{Report, Warning};
use crate::{Error, Result, dialect, validate};

pub(super) fn model(graph: &Graph, reader: &Reader, report: &mut Report) -> Result<Model> {
    let mappings = reader.rules()?;
    let folded = dialect::fold(graph, &mappings, None)?;
    let Lifted { model, faults } = part2::lift(
        folded.as_ref().unwrap_or(graph),
        &mappings,
        reader.swap_cardinalities,
        report,
    );
    let Some(first) = faults.first() else {
        return Ok(model);
    };
    let message = format!("<{}>: {first}", first.iri.as_deref().unwrap_or_default());
    if !reader.skip_invalid {
        return Err(super::refusal(Error::input(message), faults.len() - 1).in_file(&report.file));
    }
    report.warnings.push(Warning {
        kind: "skipped".into(),
        message: format!("{message}; skipped"),
        place: None,
        count: faults.len() as u64,
    });
    Ok(model)
}

pub(super) fn findings(graph: &Graph, reader: &Reader) -> Result<Vec<Finding>> {
    let mappings = reader.rules()?;
    let folded = dialect::fold(graph, &mappings, None)?;
    let graph = folded.as_ref().unwrap_or(graph);
    let of_model = || {
        let Lifted { model, faults } = part2::lift(
            graph,
            &mappings,
            reader.swap_cardinalities,
            &mut Report::default(),
        );
        let checked =
            validate::check_model(&model, None, false)
                .into_iter()
                .map(
                    |(id, finding)| match graph.term(model.instance(id).origin) {
                        Term::Iri(iri) => Finding {
                            iri: Some(iri.into()),
                            ..finding
                        },
                        Term::Literal { .. } => finding,
                    },
                );
        faults.into_iter().chain(checked).collect::<Vec<_>>()
    };
    let (mut findings, more) = rayon::join(|| validate::check_graph(graph), of_model);
    findings.extend(more);
    findings.sort_by(|a, b| a.iri.cmp(&b.iri));
    Ok(findings)
}
