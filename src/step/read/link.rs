//! Checks the type of each reference, and leaves out what needs an instance that is left out.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::decode::Source;
use super::plan::Plan;
use super::{Effect, FOREIGN, Fault, Notes};
use crate::Result;
use crate::mappings::{Mappings, Type};
use crate::model::{Id, Model, Value};
use crate::part21::Parameter;

/// Returns, for each instance, whether it is left out.
pub(super) fn link<'a>(
    model: &Model,
    mappings: &'a Mappings,
    source: &Source<'a>,
    notes: &mut Notes<'a>,
) -> Vec<bool> {
    let mut dropped = vec![false; model.instances.len()];
    notes
        .dropped
        .iter()
        .for_each(|id| dropped[*id as usize] = true);
    let typed = |id: Id| {
        let instance = model.instance(id);
        (mappings[instance.entity]
            .attributes
            .iter()
            .zip(&instance.values))
        .filter_map(|(attribute, value)| match attribute.kind {
            Type::Entity(wanted) if !value.is_unset() => Some((attribute, wanted, value.targets())),
            _ => None,
        })
    };
    let before = notes.dropped.len();
    let is_wrong =
        |wanted, target: Id| !dropped[target as usize] && !model.entity(target).is_a(wanted);
    let has_wrong = |id: &Id| {
        typed(*id)
            .any(|(_, wanted, targets)| targets.iter().any(|target| is_wrong(wanted, *target)))
    };
    for id in model
        .ids()
        .into_par_iter()
        .filter(has_wrong)
        .collect::<Vec<_>>()
    {
        for (attribute, wanted, targets) in typed(id) {
            for &target in targets.iter().filter(|target| is_wrong(wanted, **target)) {
                let (name, cited) = (&attribute.name, source.cite(model.instance(target).origin));
                let ids: String = model
                    .business_ids(target)
                    .iter()
                    .map(|id| format!(" '{id}'"))
                    .collect();
                let message = format!(
                    "{name} must be of type {}, and is {cited}{ids}",
                    mappings[wanted].name
                );
                notes.add(Fault {
                    instance: id,
                    rule: "attribute-type",
                    effect: Effect::Refused,
                    message,
                });
            }
        }
    }
    notes.dropped[before..]
        .iter()
        .for_each(|id| dropped[*id as usize] = true);
    // Each pass goes one step up from product to version to view, so there are only a few.
    let mut changed = !notes.dropped.is_empty();
    while std::mem::take(&mut changed) {
        for id in model.ids() {
            let lacks = |targets: &[Id]| targets.iter().all(|target| dropped[*target as usize]);
            if !dropped[id as usize]
                && typed(id).any(|(attribute, _, targets)| attribute.is_needed() && lacks(targets))
            {
                (dropped[id as usize], changed) = (true, true);
            }
        }
    }
    if notes.dropped.is_empty() && !source.plans.iter().any(Plan::only_if_cited) {
        return dropped;
    }
    let mut cited = vec![false; dropped.len()];
    for id in model.ids().filter(|id| !dropped[*id as usize]) {
        for (attribute, _, targets) in typed(id) {
            targets
                .iter()
                .for_each(|target| cited[*target as usize] = true);
            if targets.iter().any(|target| dropped[*target as usize]) {
                notes.partly.push((id, Some(&attribute.name)));
            }
        }
    }
    for id in model.ids().filter(|id| !cited[*id as usize]) {
        dropped[id as usize] |= source.plan(model.instance(id).origin).only_if_cited();
    }
    dropped
}

/// Gives each record that an assignment points at, but that is not mapped, an instance of `unmapped`.
pub(super) fn keep_unmapped_items(
    model: &mut Model,
    source: &Source<'_>,
    gone: &[bool],
    notes: &mut Notes<'_>,
) -> Result<()> {
    let mut places = Vec::new();
    let mut things: BTreeMap<u32, Id> = BTreeMap::new();
    let record_of = |model: &Model, target: Id| match gone.get(target as usize) {
        Some(gone) => gone.then(|| model.instance(target).origin),
        None => Some(target & !FOREIGN),
    };
    for id in model.ids().filter(|id| !gone[*id as usize]) {
        for (index, _) in (model.entity(id).attributes.iter().enumerate())
            .filter(|(_, attribute)| attribute.kind == Type::Any)
        {
            let mut records = model.instance(id).values[index]
                .targets()
                .iter()
                .filter_map(|target| record_of(model, *target))
                .peekable();
            places.extend(records.peek().map(|_| (id, index)));
            things.extend(records.map(|record| (record, 0)));
        }
    }
    for (record, thing) in &mut things {
        let parts = source.exchange.parse(*record, &mut notes.warnings)?;
        let name = parts
            .iter()
            .flat_map(|part| &part.parameters)
            .find_map(|parameter| match parameter {
                Parameter::Text(text) if !text.is_empty() => Some(text.as_ref()),
                _ => None,
            });
        let entity = source.plan(*record).label().to_ascii_lowercase();
        *thing = model.add(
            "unmapped",
            *record,
            [
                ("entity", entity.trim_matches(['(', ')']).into()),
                ("name", Value::from(name)),
            ],
        );
    }
    for (id, index) in places {
        let mut value = std::mem::take(&mut model.instances[id as usize].values[index]);
        value.retarget(|target| {
            Some(record_of(model, target).map_or(target, |record| things[&record]))
        });
        model.instances[id as usize].values[index] = value;
    }
    Ok(())
}
