//! The model in the middle: instances of the mappings' entities, at the level of the ARM.
//! Every format goes to and from it.

pub(crate) mod json;
mod moment;
mod names;
mod segment;
mod value;

use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use self::moment::{Moment, Time};
pub(crate) use self::names::{Names, Node};
pub(crate) use self::segment::push_segment;
pub(crate) use self::value::{ORIGINAL_IRI, Quantity, Space, Value, is_blank};
use crate::mappings::{Attribute, Entity, EntityId, Mappings};

/// An instance, by its place in [`Model::instances`].
pub(crate) type Id = u32;

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) entity: EntityId,
    /// Where its reader found it: a Part 21 record, say, or an RDF term.
    pub(crate) origin: u32,
    /// One for each attribute of the entity.
    pub(crate) values: Box<[Value]>,
}

impl Instance {
    pub(crate) fn blank(entity: &Entity, origin: u32) -> Self {
        Self {
            entity: entity.id,
            origin,
            values: vec![Value::Unset; entity.attributes.len()].into(),
        }
    }

    pub(crate) fn references(&self) -> impl Iterator<Item = Id> {
        self.values
            .iter()
            .flat_map(|value| value.targets().iter().copied())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) mappings: Arc<Mappings>,
    /// See [`Mappings::protocol_of`]. `None` where the data never was a STEP file.
    pub(crate) protocol: Option<String>,
    /// The order decides only between instances that have the same key.
    pub(crate) instances: Vec<Instance>,
}

impl Model {
    pub(crate) fn new(mappings: Arc<Mappings>) -> Self {
        Self {
            mappings,
            protocol: None,
            instances: Vec::new(),
        }
    }

    pub(crate) fn ids(&self) -> std::ops::Range<Id> {
        0..self.instances.len() as Id
    }

    pub(crate) fn instance(&self, id: Id) -> &Instance {
        &self.instances[id as usize]
    }

    pub(crate) fn entity(&self, id: Id) -> &Entity {
        &self.mappings[self.instance(id).entity]
    }

    /// The instances of a built-in entity and of its subtypes.
    pub(crate) fn all(&self, entity: &str) -> impl Iterator<Item = Id> + use<'_> {
        let wanted = self.mappings.get(entity).id;
        let matches: Vec<bool> = self
            .mappings
            .entities
            .iter()
            .map(|entity| entity.is_a(wanted))
            .collect();
        self.ids()
            .filter(move |id| matches[usize::from(self.instance(*id).entity.0)])
    }

    /// An attribute's value; unset where the entity has no such attribute.
    pub(crate) fn get(&self, id: Id, attribute: &str) -> &Value {
        self.entity(id)
            .index(attribute)
            .map_or(&Value::Unset, |index| &self.instance(id).values[index])
    }

    pub(crate) fn text(&self, id: Id, attribute: &str) -> &str {
        self.get(id, attribute).text().unwrap_or_default()
    }

    pub(crate) fn target(&self, id: Id, attribute: &str) -> Option<Id> {
        self.get(id, attribute).target()
    }

    /// Does nothing where the entity has no such attribute.
    pub(crate) fn set(&mut self, id: Id, attribute: &str, value: impl Into<Value>) {
        if let Some(index) = self.entity(id).index(attribute) {
            self.instances[id as usize].values[index] = value.into();
        }
    }

    /// Adds an instance of a built-in entity.
    pub(crate) fn add<'a>(
        &mut self,
        entity: &str,
        origin: u32,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Id {
        let id = self.ids().end;
        self.instances
            .push(Instance::blank(self.mappings.get(entity), origin));
        for (attribute, value) in values {
            self.set(id, attribute, value);
        }
        id
    }

    /// Makes an instance one of another entity, keeping the attributes that the two share.
    pub(crate) fn retype(&mut self, id: Id, entity: EntityId) {
        let instance = &mut self.instances[id as usize];
        let (old, new) = (&self.mappings[instance.entity], &self.mappings[entity]);
        instance.entity = entity;
        if !old
            .attributes
            .iter()
            .map(|a| &a.name)
            .eq(new.attributes.iter().map(|a| &a.name))
        {
            let kept = |name: &str| {
                old.index(name)
                    .map_or(Value::Unset, |index| instance.values[index].clone())
            };
            instance.values = new
                .attributes
                .iter()
                .map(|attribute| kept(&attribute.name))
                .collect();
        }
    }

    /// What takes an instance's place in a Part 2 role: a view's version, or else the instance itself.
    pub(crate) fn stand_in(&self, id: Id) -> Id {
        (self
            .entity(id)
            .stands_for
            .and_then(|index| self.instance(id).values[index].target()))
        .unwrap_or(id)
    }

    /// Removes the instances for which `dropped` holds, and the references to them.
    pub(crate) fn remove(&mut self, dropped: impl Fn(Id) -> bool) {
        let mut kept = 0;
        let places: Vec<Option<Id>> = (self.ids())
            .map(|id| {
                (!dropped(id)).then(|| {
                    kept += 1;
                    kept - 1
                })
            })
            .collect();
        if kept as usize == places.len() {
            return;
        }
        let mut place = places.iter();
        self.instances
            .retain(|_| place.next().is_some_and(Option::is_some));
        let values = self
            .instances
            .par_iter_mut()
            .flat_map_iter(|instance| &mut instance.values);
        values.for_each(|value| value.retarget(|id| places[id as usize]));
    }

    /// Removes these instances, and then all that cannot do without them. `lost` hears of the latter,
    /// with the attribute that each lacks.
    pub(crate) fn remove_with_dependents(
        &mut self,
        mut dropped: Vec<bool>,
        mut lost: impl FnMut(&Self, Id, &str),
    ) {
        dropped.resize(self.instances.len(), false);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in self.ids() {
                let lacks = |(attribute, value): &(&Attribute, &Value)| {
                    attribute.is_needed()
                        && value
                            .targets()
                            .iter()
                            .all(|target| dropped[*target as usize])
                };
                if !dropped[id as usize]
                    && let Some((attribute, _)) = self
                        .entity(id)
                        .attributes
                        .iter()
                        .zip(&self.instance(id).values)
                        .find(lacks)
                {
                    lost(self, id, &attribute.name);
                    (dropped[id as usize], changed) = (true, true);
                }
            }
        }
        self.remove(|id| dropped[id as usize]);
    }

    /// The business ids that tell a person which instance this is: its own, or those of its ends.
    pub(crate) fn business_ids(&self, id: Id) -> Vec<String> {
        let (mut found, mut pending) = (Vec::new(), vec![id]);
        // The bound ends the walk where assignments point at each other.
        for _ in 0..24 {
            let Some(id) = pending.pop() else { break };
            let Some(instance) = self.instances.get(id as usize) else {
                continue;
            };
            let key = || {
                self.entity(id)
                    .key
                    .iter()
                    .map(|index| &instance.values[*index])
            };
            let before = pending.len();
            pending.extend(key().flat_map(|value| value.targets().iter().take(2)).rev());
            if pending.len() == before {
                let own = key()
                    .filter_map(Value::text)
                    .chain([self.text(id, "name")])
                    .find(|text| !is_blank(text));
                found.extend(own.map(str::to_owned).filter(|own| !found.contains(own)));
            }
        }
        found
    }
}
