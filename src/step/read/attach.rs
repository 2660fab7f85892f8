//! Reads the MIM's attached records, such as ID_ATTRIBUTE, into the instances that they point at.

use rayon::prelude::*;

use super::decode::{Decoder, Source, Trouble};
use super::{CHUNK, Effect, Fault, NO_INSTANCE, Notes};
use crate::Result;
use crate::mappings::Mappings;
use crate::model::{Id, Instance, Value};

/// What one record says of its owner.
struct Attachment {
    record: u32,
    owner: Id,
    values: Vec<(usize, Value)>,
}

pub(super) fn attach<'a>(
    source: &Source<'a>,
    mappings: &'a Mappings,
    instances: &mut [Instance],
    notes: &mut Notes<'a>,
) -> Result<()> {
    let records: Vec<u32> = (0..source.exchange.len() as u32)
        .filter(|record| source.plan(*record).owner.is_some())
        .collect();
    let read_chunk = |records: &[u32]| {
        let mut notes = Notes::default();
        let found = records.iter().filter_map(|record| {
            read(source, mappings, instances, *record, &mut notes).transpose()
        });
        found
            .collect::<Result<Vec<_>>>()
            .map(|found| (found, notes))
    };
    for chunk in records
        .par_chunks(CHUNK)
        .map(read_chunk)
        .collect::<Vec<_>>()
    {
        let (attachments, more) = chunk?;
        notes.merge(more);
        for attachment in attachments {
            apply(source, attachment, instances, notes);
        }
    }
    Ok(())
}

fn read<'a>(
    source: &Source<'a>,
    mappings: &'a Mappings,
    instances: &[Instance],
    record: u32,
    notes: &mut Notes<'a>,
) -> Result<Option<Attachment>> {
    let plan = source.plan(record);
    let parameters = source
        .exchange
        .parse(record, &mut notes.warnings)?
        .swap_remove(0)
        .parameters;
    let mut decoder = Decoder {
        source,
        notes,
        id: NO_INSTANCE,
    };
    let owner = match plan
        .owner
        .and_then(|place| parameters.get(place))
        .map(|owner| decoder.record(owner))
    {
        Some(Ok(owner)) => source.instance_of[owner as usize],
        Some(Err(Trouble::Invalid(rule, why))) => {
            notes
                .warnings
                .add(rule, source.exchange.offset(record), || {
                    format!("{} {why}", source.cite(record))
                });
            return Ok(None);
        }
        _ => return Ok(None),
    };
    let Some(entity) = instances
        .get(owner as usize)
        .map(|instance| &mappings[instance.entity])
    else {
        return Ok(None);
    };
    let Some(part) = entity
        .attached
        .iter()
        .find(|part| part.name == plan.names[0])
    else {
        return Ok(None);
    };
    decoder.id = owner;
    let before = decoder.notes.mark();
    let mut values = Instance::blank(entity, record).values;
    match decoder.slots(entity, part.slots.iter(), &parameters, &mut values) {
        Err(Trouble::Syntax(error)) => Err(error),
        Ok(()) if !decoder.notes.dropped_without_fault_since(before) => {
            let values = values
                .into_iter()
                .enumerate()
                .filter(|(_, value)| !value.is_unset())
                .collect();
            Ok(Some(Attachment {
                record,
                owner,
                values,
            }))
        }
        // The record is counted as not mapped, and its owner is none the worse.
        _ => {
            decoder.notes.rewind(before);
            Ok(None)
        }
    }
}

fn apply(
    source: &Source<'_>,
    attachment: Attachment,
    instances: &mut [Instance],
    notes: &mut Notes<'_>,
) {
    let Attachment {
        record,
        owner,
        values,
    } = attachment;
    let known = &mut instances[owner as usize].values;
    let adds_member = values
        .iter()
        .any(|(_, value)| matches!(value, Value::Set(_)));
    let differs = |(index, value): &(usize, Value)| {
        !matches!(value, Value::Set(_))
            && !known[*index].is_unset()
            && (!adds_member || known[*index] != *value)
    };
    if values.iter().any(differs) {
        if !adds_member {
            let message = format!(
                "it may have one {}, and #{} is a second",
                source.plan(record).label(),
                source.exchange.number(record)
            );
            notes.add(Fault {
                instance: owner,
                rule: "WR1",
                effect: Effect::Tolerated,
                message,
            });
        }
        return;
    }
    for (index, value) in values {
        known[index] = match value {
            Value::Set(members) => {
                Value::set_of(known[index].targets().iter().chain(&members).copied())
            }
            value => value,
        };
    }
    notes.used.push((owner, record));
}
