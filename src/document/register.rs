//! Reads a register's sheets, and turns what is wrong with their rows into warnings, findings or a refusal.

use super::{Content, Outcome, Reader};
use crate::finding::{Finding, Severity};
use crate::register::{self, Reading, Sheet};
use crate::report::{Report, Warning};
use crate::{Result, validate};

pub(super) fn read(sheets: &[Sheet], format: &str, reader: &Reader) -> Result<Outcome> {
    let Reading {
        model,
        origins,
        mut report,
        mut notes,
    } = register::read(sheets, &reader.register, reader.rules()?)?;
    report.format = format.into();
    notes.sort_by_key(|note| note.origin.place(note.column));
    let mut faults = notes.iter().filter(|note| note.is_fault);
    let refusal = (faults.next()).map(|first| {
        super::refusal(
            first.origin.error(first.column, &first.message),
            faults.count(),
        )
    });
    let mut findings = Vec::new();
    for note in notes {
        let (severity, kind, outcome) = if note.is_fault {
            (Severity::Error, "skipped", "; skipped")
        } else {
            (Severity::Warning, note.rule, "")
        };
        let finding = Finding {
            place: Some(note.origin.place(note.column)),
            source_line: Some(note.origin.evidence()),
            ..Finding::new(note.rule, severity, note.message)
        };
        warn(&mut report, kind, &finding, || {
            format!("{}: {finding}{outcome}", note.origin)
        });
        findings.push(finding);
    }
    // Rows that are each sound can contradict each other, as when two items fill one tag at once.
    for (id, finding) in validate::check_model(&model, None, false) {
        let origin = origins[model.instance(id).origin as usize];
        let finding = Finding {
            place: Some(origin.place(0)),
            source_line: Some(origin.evidence()),
            ..finding
        };
        warn(&mut report, &finding.rule, &finding, || {
            format!("{origin}: {finding}")
        });
        findings.push(finding);
    }
    findings.retain(|_| reader.validates);
    findings.sort_by_key(|finding| finding.place);
    Ok(Outcome {
        content: Content::Model(model.into()),
        report,
        findings,
        refusal,
    })
}

/// Adds the first warning of a kind, and counts the others.
fn warn(report: &mut Report, kind: &str, finding: &Finding, message: impl FnOnce() -> String) {
    match report
        .warnings
        .iter_mut()
        .find(|warning| warning.kind == kind)
    {
        Some(warning) => warning.count += 1,
        None => report.warnings.push(Warning {
            kind: kind.into(),
            message: message(),
            place: finding.place,
            count: 1,
        }),
    }
}
