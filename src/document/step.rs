//! Reads a Part 21 text, and turns what is wrong with it into warnings or a refusal.

use std::sync::Arc;

use crate::error::Lines;
use crate::mappings::Mappings;
use crate::part21::Exchange;
use crate::report::Warning;
use crate::step::{self, Effect, Reading};
use crate::warning::Warnings;
use crate::{Error, Result};

pub(super) fn read(text: &str, mappings: &Arc<Mappings>, skip_invalid: bool) -> Result<Reading> {
    let mut warnings = Warnings::default();
    let exchange = Exchange::scan(text, &mut warnings)?;
    let mut reading = step::read(&exchange, mappings, &mut warnings)?;
    let mut refused = reading
        .faults
        .iter()
        .filter(|(effect, ..)| *effect == Effect::Refused && !skip_invalid);
    if let Some((_, offset, finding)) = refused.next() {
        let all = match refused.count() {
            0 => String::new(),
            more => {
                format!("there are {more} more such faults, and `stepbridge validate` lists them; ")
            }
        };
        return Err(Error::input(finding)
            .at_offset(text, *offset)
            .with_help(format_args!(
                "{all}--skip-invalid converts the rest of the file"
            )));
    }
    for (effect, offset, finding) in &reading.faults {
        let (kind, outcome) = match (effect, &finding.rule) {
            (Effect::Refused, _) => ("skipped", "; skipped"),
            (Effect::LeftOut, _) => ("incomplete", "; not mapped"),
            (_, std::borrow::Cow::Borrowed(rule)) => (*rule, ""),
            _ => ("other", ""),
        };
        warnings.add(kind, *offset, || format!("{finding}{outcome}"));
    }
    reading.report.warnings = placed(&warnings, text);
    Ok(reading)
}

fn placed(warnings: &Warnings, text: &str) -> Vec<Warning> {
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
