//! Reads a P&ID, and turns what is wrong with it into warnings, findings or a refusal.

use super::step::{located, placed};
use super::{Content, Outcome, Reader};
use crate::dexpi::{self, Reading};
use crate::finding::Severity;
use crate::warning::Warnings;
use crate::{Error, Result, validate};

pub(super) fn read(text: &str, reader: &Reader) -> Result<Outcome> {
    let Reading {
        model,
        mut report,
        mut faults,
    } = dexpi::read(text, reader.rules()?)?;
    let mut errors = (faults.iter()).filter(|(_, finding)| finding.severity == Severity::Error);
    let refusal = errors.next().map(|(offset, finding)| {
        super::refusal(
            Error::input(finding).at_offset(text, *offset),
            errors.count(),
        )
    });
    let mut warnings = Warnings::default();
    for (offset, finding) in &faults {
        match finding.severity {
            Severity::Error => warnings.add("skipped", *offset, || format!("{finding}; skipped")),
            Severity::Warning => warnings.add(&finding.rule, *offset, || finding.to_string()),
        }
    }
    report.format = "DEXPI".into();
    report.warnings = placed(&warnings, text);
    if reader.validates {
        let checked = validate::check_model(&model, None, false).into_iter();
        faults.extend(checked.map(|(id, finding)| (model.instance(id).origin as usize, finding)));
    } else {
        faults.clear();
    }
    Ok(Outcome {
        content: Content::Model(model.into()),
        report,
        findings: located(faults, text),
        refusal,
    })
}
