//! Part 21 to the model. Only the records that a rule needs are ever parsed.

mod attach;
mod decode;
mod link;
mod plan;
mod references;
mod refine;
mod tally;
mod values;

use std::sync::Arc;

use rayon::prelude::*;

use self::decode::{Decoder, Source};
use self::plan::Plan;
use crate::Result;
use crate::finding::Finding;
use crate::mappings::{Form, Mappings};
use crate::model::{Id, Model};
use crate::part21::Exchange;
use crate::report::Report;
use crate::warning::Warnings;

const NO_INSTANCE: Id = Id::MAX;
/// Marks a reference to a record that is no instance, until that gets an instance of `unmapped`.
const FOREIGN: Id = 1 << 31;
/// How many records a thread takes at a time.
const CHUNK: usize = 4096;

/// A file as read: the model without the instances that cannot be used, and why they cannot.
pub(crate) struct Reading {
    pub(crate) model: Model,
    pub(crate) report: Report,
    /// In the order of the file, each with the byte at which its record starts.
    pub(crate) faults: Vec<(Effect, usize, Finding)>,
}

/// What a fault means for a conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It fails, unless told to skip the instance.
    Refused,
    /// It warns and leaves the instance out.
    LeftOut,
    /// It warns and keeps the instance.
    Tolerated,
    /// It warns, though the file breaks no rule.
    Notice,
}

struct Fault {
    instance: Id,
    rule: &'static str,
    effect: Effect,
    message: String,
}

/// What reading finds out beside the values.
#[derive(Default)]
struct Notes<'a> {
    warnings: Warnings,
    faults: Vec<Fault>,
    dropped: Vec<Id>,
    /// Records that carry attributes of an instance.
    used: Vec<(Id, u32)>,
    /// Attributes and parts that the model has no place for. `None`: the instance was read as a supertype.
    partly: Vec<(Id, Option<&'a str>)>,
}

type Mark = [usize; 4];

impl Notes<'_> {
    fn add(&mut self, fault: Fault) {
        if matches!(fault.effect, Effect::Refused | Effect::LeftOut) {
            self.dropped.push(fault.instance);
        }
        self.faults.push(fault);
    }

    fn mark(&self) -> Mark {
        [
            self.faults.len(),
            self.dropped.len(),
            self.used.len(),
            self.partly.len(),
        ]
    }

    fn rewind(&mut self, [faults, dropped, used, partly]: Mark) {
        self.faults.truncate(faults);
        self.dropped.truncate(dropped);
        self.used.truncate(used);
        self.partly.truncate(partly);
    }

    fn dropped_without_fault_since(&self, [faults, dropped, ..]: Mark) -> bool {
        self.dropped.len() > dropped && self.faults.len() == faults
    }

    fn merge(&mut self, other: Self) {
        self.warnings.merge(other.warnings);
        self.faults.extend(other.faults);
        self.dropped.extend(other.dropped);
        self.used.extend(other.used);
        self.partly.extend(other.partly);
    }
}

pub(crate) fn read(
    exchange: &Exchange<'_>,
    mappings: &Arc<Mappings>,
    warnings: &mut Warnings,
) -> Result<Reading> {
    let form = plan::form_of(exchange, mappings);
    let protocol = mappings.protocol_of(exchange.schemas());
    let plans = Plan::all(exchange, mappings, form);
    let mut instance_of = vec![NO_INSTANCE; exchange.len()];
    let mut records = Vec::new();
    for (record, instance) in (0..).zip(&mut instance_of) {
        if let Some(entity) = plans[exchange.kind(record) as usize].entity {
            *instance = records.len() as Id;
            records.push((record, entity));
        }
    }
    let familiar = mappings.protocols.contains_key(protocol);
    let source = Source {
        exchange,
        form,
        plans,
        instance_of,
        familiar,
    };

    let decode = |records: &[(u32, _)]| {
        let mut notes = Notes::default();
        let instances = records.iter().map(|&(record, entity)| {
            let id = source.instance_of[record as usize];
            Decoder {
                source: &source,
                notes: &mut notes,
                id,
            }
            .instance(record, entity)
        });
        instances
            .collect::<Result<Vec<_>>>()
            .map(|instances| (instances, notes))
    };
    let mut model = Model {
        protocol: Some(protocol.into()),
        ..Model::new(mappings.clone())
    };
    let mut notes = Notes::default();
    model.instances.reserve_exact(records.len());
    for chunk in records.par_chunks(CHUNK).map(decode).collect::<Vec<_>>() {
        let (instances, more) = chunk?;
        model.instances.extend(instances);
        notes.merge(more);
    }
    drop(records);
    if form == Form::Mim {
        attach::attach(&source, mappings, &mut model.instances, &mut notes)?;
    }
    let absorbed = refine::refine(&mut model, &mut notes);
    let mut gone = link::link(&model, mappings, &source, &mut notes);
    let faults = tally::findings(&model, &source, std::mem::take(&mut notes.faults));
    let report = tally::report(&model, &source, &gone, &notes)?;
    absorbed
        .into_iter()
        .for_each(|category| gone[category as usize] = true);
    link::keep_unmapped_items(&mut model, &source, &gone, &mut notes)?;
    model.remove(|id| gone.get(id as usize) == Some(&true));
    warnings.merge(notes.warnings);
    Ok(Reading {
        model,
        report,
        faults,
    })
}
