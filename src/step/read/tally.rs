//! Counts what was and was not mapped, and says where each fault is.

use foldhash::HashMap;

use super::decode::Source;
use super::plan::Plan;
use super::{Effect, Fault, Notes};
use crate::Result;
use crate::finding::{Finding, Severity};
use crate::model::Model;
use crate::part21::Parameter;
use crate::report::Report;
use crate::warning::Warnings;

pub(super) fn report(
    model: &Model,
    source: &Source<'_>,
    dropped: &[bool],
    notes: &Notes<'_>,
) -> Result<Report> {
    let exchange = source.exchange;
    let mut mapped = vec![false; exchange.len()];
    let own = model.ids().map(|id| (id, model.instance(id).origin));
    for (_, record) in own
        .chain(notes.used.iter().copied())
        .filter(|(id, _)| !dropped[*id as usize])
    {
        mapped[record as usize] = true;
    }
    if source.familiar {
        count_protocol_definitions(source, &mut mapped)?;
    }
    let mut counts = vec![[0; 2]; source.plans.len()];
    for (record, mapped) in (0..).zip(mapped) {
        counts[exchange.kind(record) as usize][usize::from(mapped)] += 1;
    }
    let mut report = Report {
        form: Some(source.form),
        protocol: model.protocol.clone(),
        instances: Some(exchange.len() as u64),
        ..Report::default()
    };
    for (plan, [not_mapped, mapped]) in source.plans.iter().zip(counts) {
        report.mapped.add(plan.label(), mapped);
        report.not_mapped.add(plan.label(), not_mapped);
    }
    let mut partly: HashMap<(u32, Option<&str>), u64> = HashMap::default();
    for (id, what) in notes.partly.iter().filter(|(id, _)| !dropped[*id as usize]) {
        *partly
            .entry((exchange.kind(model.instance(*id).origin), *what))
            .or_default() += 1;
    }
    for ((kind, what), count) in partly {
        let plan = &source.plans[kind as usize];
        let entity = plan.entity.map_or("", |entity| &entity.name);
        let what = match what {
            None => format!("{}: read as {entity}", plan.label()),
            Some(part) if plan.names.contains(&part) => {
                format!("{entity}: without its part {part}")
            }
            Some(attribute) => format!("{entity}: without {attribute}"),
        };
        report.mapped_in_part.add(what, count);
    }
    Ok(report)
}

/// An APPLICATION_PROTOCOL_DEFINITION repeats FILE_SCHEMA, which the model keeps, and is written anew from it.
fn count_protocol_definitions(source: &Source<'_>, mapped: &mut [bool]) -> Result<()> {
    let is_definition: Vec<bool> = source
        .plans
        .iter()
        .map(|plan| plan.names == ["APPLICATION_PROTOCOL_DEFINITION"])
        .collect();
    for record in (0..mapped.len() as u32)
        .filter(|record| is_definition[source.exchange.kind(*record) as usize])
    {
        mapped[record as usize] = true;
        if let Some(Parameter::Reference(context)) =
            source.exchange.parse(record, &mut Warnings::default())?[0]
                .parameters
                .last()
            && let Some(context) = source
                .exchange
                .find(*context)
                .filter(|context| source.plan(*context).names == ["APPLICATION_CONTEXT"])
        {
            mapped[context as usize] = true;
        }
    }
    Ok(())
}

pub(super) fn findings(
    model: &Model,
    source: &Source<'_>,
    faults: Vec<Fault>,
) -> Vec<(Effect, usize, Finding)> {
    let locate = |fault: Fault| {
        let record = model.instance(fault.instance).origin;
        let severity = if fault.effect == Effect::Notice {
            Severity::Warning
        } else {
            Severity::Error
        };
        let finding = Finding {
            entity: source.plan(record).label(),
            ids: model.business_ids(fault.instance),
            instance: Some(source.exchange.number(record)),
            ..Finding::new(fault.rule, severity, fault.message)
        };
        (fault.effect, source.exchange.offset(record), finding)
    };
    let mut findings: Vec<_> = faults.into_iter().map(locate).collect();
    let schema = model
        .protocol
        .as_ref()
        .and_then(|name| model.mappings.protocols.get(name)?.schema(source.form));
    let is_abstract = |plan: &Plan<'_>| {
        schema.is_some_and(|schema| {
            !plan.complex && schema.r#abstract.iter().any(|name| name == plan.names[0])
        })
    };
    let records = if source.plans.iter().any(is_abstract) {
        0..source.exchange.len() as u32
    } else {
        0..0
    };
    for record in records.filter(|record| is_abstract(source.plan(*record))) {
        let finding = Finding {
            entity: source.plan(record).label(),
            instance: Some(source.exchange.number(record)),
            ..Finding::new(
                "abstract",
                Severity::Error,
                "it is abstract: only its subtypes have instances".into(),
            )
        };
        findings.push((Effect::Tolerated, source.exchange.offset(record), finding));
    }
    findings.sort_by_key(|(_, offset, _)| *offset);
    findings
}
