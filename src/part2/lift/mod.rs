//! RDF to the model. The Part 2 triples decide; what stepbridge added beside them only restores details.

mod attributes;
mod cardinalities;
mod facts;
mod index;
mod leftovers;
mod literals;
mod relationships;
mod stays;
mod things;
mod types;

use std::sync::Arc;

use foldhash::HashMap;

use self::facts::Facts;
use self::index::Index;
use self::types::Typing;
use super::terms::*;
use crate::finding::{Finding, Severity};
use crate::mappings::{Entity, Mappings, Rdf, Shape, Type};
use crate::model::{Id, Instance, Model, Value};
use crate::rdf::{Graph, TermId};
use crate::report::Report;

const NO_INSTANCE: Id = Id::MAX;

/// A graph as a model. The origin of each instance is its node in the graph.
pub(crate) struct Lifted {
    pub(crate) model: Model,
    /// Values that are there but cannot be read. Their instances are left out.
    pub(crate) faults: Vec<Finding>,
}

struct Lifter<'a> {
    facts: &'a Facts<'a>,
    typing: &'a Typing<'a>,
    index: &'a Index,
    mappings: &'a Mappings,
    model: Model,
    /// For each term, the instance that takes its place in a role.
    instance_of: Vec<Id>,
    /// For each product its first version, and for each version its first view.
    first_child: HashMap<Id, Id>,
    libraries: HashMap<&'a str, Id>,
    dropped: Vec<Id>,
    faults: Vec<Finding>,
    report: &'a mut Report,
}

/// Adds what the model cannot hold to `report`. `swap_cardinalities` reads other tools' cardinalities
/// as Part 2's figures have them, not as its text does.
pub(crate) fn lift(
    graph: &Graph,
    mappings: &Arc<Mappings>,
    swap_cardinalities: bool,
    report: &mut Report,
) -> Lifted {
    let facts = &Facts::new(graph);
    let typing = &Typing::new(facts, mappings);
    let mut lifter = Lifter {
        facts,
        typing,
        index: &Index::new(facts, typing),
        mappings,
        model: Model::new(mappings.clone()),
        instance_of: vec![NO_INSTANCE; graph.term_count()],
        first_child: HashMap::default(),
        libraries: HashMap::default(),
        dropped: Vec::new(),
        faults: Vec::new(),
        report,
    };
    let (mut own, others): (Vec<TermId>, Vec<TermId>) = graph
        .subjects()
        .partition(|node| typing.of(*node).own.is_some());
    // The counters in the IRIs carry the order of instances that have the same key.
    own.sort_by_cached_key(|node| {
        facts
            .iri(*node)
            .and_then(|iri| iri.rsplit_once('~')?.1.parse::<u64>().ok())
    });
    let (things, relationships): (Vec<_>, Vec<_>) =
        lifter.create(&own).into_iter().partition(|(id, rdf)| {
            rdf.roles.is_empty()
                && lifter
                    .model
                    .entity(*id)
                    .attributes
                    .iter()
                    .all(|attribute| attribute.kind != Type::Any)
        });
    things.iter().for_each(|(id, rdf)| lifter.fill(*id, rdf));
    for (id, _) in &things {
        let parent = lifter
            .model
            .target(*id, "of_product")
            .or(lifter.model.target(*id, "defined_version"));
        parent
            .into_iter()
            .for_each(|parent| _ = lifter.first_child.entry(parent).or_insert(*id));
    }
    let stays = lifter.foreign(others);
    lifter.cardinalities(swap_cardinalities);
    relationships
        .iter()
        .for_each(|(id, rdf)| lifter.fill(*id, rdf));
    things
        .iter()
        .chain(&relationships)
        .for_each(|(id, _)| lifter.restore_as_written(*id));
    lifter.literal_values();
    lifter.direct_statements();
    let own_stays = relationships
        .iter()
        .filter(|(_, rdf)| rdf.shape == Some(Shape::Installation));
    let stays: Vec<Id> = own_stays.map(|(id, _)| *id).chain(stays).collect();
    let merged = lifter.regroup(&relationships);
    lifter.periods(&stays, &merged);
    lifter.finish()
}

impl<'a> Lifter<'a> {
    /// A blank instance for each of stepbridge's own nodes. Cardinalities are read from their relationships.
    fn create(&mut self, own: &[TermId]) -> Vec<(Id, &'a Rdf)> {
        let mut created = Vec::with_capacity(own.len());
        for &node in own {
            let Some((entity, rdf)) = self
                .typing
                .of(node)
                .own
                .filter(|(_, rdf)| rdf.shape != Some(Shape::Cardinality))
            else {
                continue;
            };
            let id = self.instantiate(node, entity);
            if let Some(iri) = self
                .facts
                .take_link(node, DENOTES)
                .filter(|iri| self.instance(*iri).is_none())
            {
                self.instance_of[iri as usize] = id;
            }
            created.push((id, rdf));
        }
        created
    }

    fn instantiate(&mut self, node: TermId, entity: &Entity) -> Id {
        let id = self.model.ids().end;
        self.model.instances.push(Instance::blank(entity, node));
        self.instance_of[node as usize] = id;
        self.take_types(node);
        id
    }

    /// Marks all types but those that stand for a classification.
    fn take_types(&self, node: TermId) {
        let foreign = &self.typing.of(node).foreign;
        self.facts
            .links(node, TYPE)
            .filter(|class| !foreign.contains(class))
            .for_each(|class| self.facts.take(node, TYPE, class));
    }

    fn instance(&self, node: TermId) -> Option<Id> {
        Some(self.instance_of[node as usize]).filter(|id| *id != NO_INSTANCE)
    }

    fn node(&self, id: Id) -> TermId {
        self.model.instance(id).origin
    }

    /// Leaves an instance out, because a value of `node` cannot be read.
    fn refuse(&mut self, id: Id, node: TermId, rule: &'static str, message: String) {
        self.dropped.push(id);
        self.faults.push(Finding {
            entity: self.model.entity(id).name.clone(),
            ids: self.model.business_ids(id),
            iri: self.facts.iri(node).map(Into::into),
            ..Finding::new(rule, Severity::Error, message)
        });
    }

    /// Makes one instance again of the nodes that came from one, as far as they still agree.
    /// Returns what each of the others has become.
    fn regroup(&mut self, relationships: &[(Id, &Rdf)]) -> HashMap<Id, Id> {
        let mut merged: HashMap<Id, Id> = HashMap::default();
        let mut groups: HashMap<TermId, Vec<(Id, Vec<Id>)>> = HashMap::default();
        for &(id, rdf) in relationships {
            let Some(group) = self.facts.take_link(self.node(id), GROUP) else {
                continue;
            };
            let (entity, instance) = (self.model.entity(id), self.model.instance(id));
            let each = entity.each.filter(|each| entity.attributes[*each].set);
            if each.is_none() && rdf.shape != Some(Shape::Installation) {
                continue;
            }
            let agrees = |other: Id| {
                let other = self.model.instance(other);
                other.entity == instance.entity
                    && (0..instance.values.len()).all(|index| {
                        each == Some(index) || other.values[index] == instance.values[index]
                    })
            };
            let members = each.map_or(&[][..], |each| instance.values[each].targets());
            let known = groups.entry(group).or_default();
            match known.iter_mut().find(|(first, _)| agrees(*first)) {
                Some((first, all)) => {
                    all.extend(members);
                    merged.insert(id, *first);
                }
                None => known.push((id, members.into())),
            }
        }
        for (first, members) in groups.into_values().flatten() {
            if let Some(each) = self.model.entity(first).each {
                self.model.instances[first as usize].values[each] = Value::set_of(members);
            }
        }
        for value in self
            .model
            .instances
            .iter_mut()
            .flat_map(|instance| &mut instance.values)
            .filter(|_| !merged.is_empty())
        {
            if value
                .targets()
                .iter()
                .any(|target| merged.contains_key(target))
            {
                value.retarget(|target| Some(merged.get(&target).copied().unwrap_or(target)));
            }
        }
        self.dropped.extend(merged.keys());
        merged
    }

    fn finish(mut self) -> Lifted {
        self.count_leftovers();
        let mut dropped = vec![false; self.model.instances.len()];
        self.dropped
            .iter()
            .for_each(|id| dropped[*id as usize] = true);
        let lost = &mut self.report.lost;
        self.model
            .remove_with_dependents(dropped, |model, id, attribute| {
                lost.add(
                    format!("{} without a fitting {attribute}", model.entity(id).name),
                    1,
                )
            });
        Lifted {
            model: self.model,
            faults: self.faults,
        }
    }
}
