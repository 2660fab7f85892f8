//! Reads a Part 21 text, and turns what is wrong with it into warnings, findings or a refusal.

use std::sync::Arc;

use super::{Content, Outcome, Reader};
use crate::error::Lines;
use crate::finding::{Finding, Severity};
use crate::part21::{Exchange, is_part21};
use crate::report::Warning;
use crate::step::{self, Effect, Reading};
use crate::warning::Warnings;
use crate::{Error, Result, input, validate};

pub(super) fn read(text: &str, reader: &Reader) -> Result<Outcome> {
    // An unclosed comment at the start is better told by the scanner.
    if !is_part21(text) && !text.trim_start().starts_with("/*") {
        return Err(super::detect::unreadable(input::looks_like(
            text.as_bytes(),
        )));
    }
    let mut warnings = Warnings::default();
    let exchange = Exchange::scan(text, &mut warnings)?;
    let Reading {
        model,
        mut report,
        faults,
    } = step::read(&exchange, &reader.rules()?, &mut warnings)?;
    let mut findings = Vec::new();
    if reader.validates {
        let departures = warnings.iter().map(|(kind, departure)| {
            let more = if departure.count > 1 {
                format!(" (and {} more)", departure.count - 1)
            } else {
                String::new()
            };
            let severity = if kind == "missing-reference" {
                Severity::Error
            } else {
                Severity::Warning
            };
            (
                departure.offset,
                Finding::new(kind, severity, format!("{}{more}", departure.message)),
            )
        });
        let lacks_periods = report
            .not_mapped()
            .any(|(entity, _)| entity.contains("EFFECTIVITY"));
        let checked = validate::check_model(&model, report.form, lacks_periods)
            .into_iter()
            .map(|(id, finding)| {
                let record = model.instance(id).origin;
                (
                    exchange.offset(record),
                    Finding {
                        instance: Some(exchange.number(record)),
                        ..finding
                    },
                )
            });
        findings = located(
            departures
                .chain(
                    faults
                        .iter()
                        .map(|(_, offset, finding)| (*offset, finding.clone())),
                )
                .chain(checked)
                .collect(),
            text,
        );
    }
    let mut refused = faults
        .iter()
        .filter(|(effect, ..)| *effect == Effect::Refused);
    let refusal = refused.next().map(|(_, offset, finding)| {
        super::refusal(
            Error::input(finding).at_offset(text, *offset),
            refused.count(),
        )
    });
    for (effect, offset, finding) in &faults {
        let (kind, outcome) = match effect {
            Effect::Refused => ("skipped", "; skipped"),
            Effect::LeftOut => ("incomplete", "; not mapped"),
            Effect::Tolerated | Effect::Notice => (finding.rule.as_str(), ""),
        };
        warnings.add(kind, *offset, || format!("{finding}{outcome}"));
    }
    report.warnings = placed(&warnings, text);
    Ok(Outcome {
        content: Content::Model(Arc::new(model)),
        report,
        findings,
        refusal,
    })
}

pub(super) fn placed(warnings: &Warnings, text: &str) -> Vec<Warning> {
    let mut all: Vec<_> = warnings.iter().collect();
    all.sort_by_key(|(_, departure)| departure.offset);
    let mut lines = Lines::new(text);
    (all.into_iter())
        .map(|(kind, departure)| Warning {
            kind: kind.into(),
            message: departure.message.clone(),
            place: Some(lines.place(departure.offset)),
            count: departure.count,
        })
        .collect()
}

/// The findings in the order of the file, each with its line.
pub(super) fn located(mut findings: Vec<(usize, Finding)>, text: &str) -> Vec<Finding> {
    findings.sort_by_key(|(offset, _)| *offset);
    let mut lines = Lines::new(text);
    let locate = |(offset, finding): (usize, Finding)| {
        let line = text[text.floor_char_boundary(offset)..]
            .chars()
            .take_while(|c| !matches!(c, '\n' | '\r'))
            .take(200);
        Finding {
            place: Some(lines.place(offset)),
            source_line: Some(line.collect()),
            ..finding
        }
    };
    findings.into_iter().map(locate).collect()
}
