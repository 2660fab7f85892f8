//! Application protocols, as FILE_SCHEMA names them.

use indexmap::IndexMap;
use serde::Deserialize;

use super::{Entity, EntityId, Form, Mappings, Usage};
use crate::{Error, Result};

/// Stands for a protocol where a file names the modules' own schemas, or none.
pub(crate) const MODULES: &str = "modules";

/// `mappings/protocols.toml` explains the keys.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Protocol {
    recognised_by: Vec<String>,
    like: Option<String>,
    pub(crate) fallback: bool,
    holds: Vec<String>,
    write_as: IndexMap<String, String>,
    admits: IndexMap<String, Vec<String>>,
    pub(crate) lacks: Vec<String>,
    pub(crate) definition: Option<(String, String, i64)>,
    mim: Option<Schema>,
    arm: Option<Schema>,
}

/// A protocol in one form.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Schema {
    pub(crate) schemas: Vec<String>,
    write_as: IndexMap<String, String>,
    refuses: IndexMap<String, Vec<String>>,
    pub(crate) categories: Vec<String>,
    pub(crate) r#abstract: Vec<String>,
}

impl Protocol {
    pub(crate) fn schema(&self, form: Form) -> Option<&Schema> {
        match form {
            Form::Mim => self.mim.as_ref(),
            Form::Arm => self.arm.as_ref(),
        }
    }

    /// The entity that `entity` is written as, if the protocol can hold it.
    pub(crate) fn written<'m>(
        &self,
        mappings: &'m Mappings,
        form: Form,
        entity: &'m Entity,
    ) -> Option<&'m Entity> {
        let entity = mappings.in_step(entity);
        let other = self
            .schema(form)?
            .write_as
            .get(&entity.name)
            .or(self.write_as.get(&entity.name));
        let written = other.map_or(entity, |name| mappings.get(name));
        (self.holds.is_empty() || self.holds.contains(&written.name)).then_some(written)
    }

    /// Whether an assignment, as it is written, can have an item of this entity.
    pub(crate) fn admits(
        &self,
        mappings: &Mappings,
        form: Form,
        assignment: &Entity,
        item: &Entity,
    ) -> bool {
        let lists = |types: &Vec<String>| types.iter().any(|name| item.is_a(mappings.get(name).id));
        self.admits.get(&assignment.name).is_none_or(lists)
            && !self
                .schema(form)
                .and_then(|schema| schema.refuses.get(&assignment.name))
                .is_some_and(lists)
    }

    fn entities(&self) -> impl Iterator<Item = &String> {
        let schemas = || self.mim.iter().chain(&self.arm);
        let substitutes = schemas()
            .flat_map(|schema| &schema.write_as)
            .chain(&self.write_as);
        let items = schemas()
            .flat_map(|schema| &schema.refuses)
            .chain(&self.admits);
        (substitutes.flat_map(|(entity, other)| [entity, other]))
            .chain(items.flat_map(|(assignment, items)| items.iter().chain([assignment])))
            .chain(&self.holds)
    }
}

impl Mappings {
    /// The entity itself, or if nothing in a STEP file could tell the two apart, its supertype.
    pub(crate) fn in_step<'m>(&'m self, entity: &'m Entity) -> &'m Entity {
        let shows = |own: &&Entity| {
            let adds = |above: &EntityId| self[*above].attributes.len() < own.attributes.len();
            own.layouts.is_empty()
                || own
                    .layouts
                    .iter()
                    .any(|layout| layout.usage != Usage::Borrowed)
                || !own.categories.is_empty()
                || own.implied_by.is_some()
                || own.lineage.get(1).is_none_or(adds)
        };
        let mut lineage = entity.lineage.iter().map(|id| &self[*id]);
        lineage.find(shows).unwrap_or(entity)
    }

    /// Fills in `like`, and checks that the protocols name only entities that exist.
    pub(super) fn complete_protocols(&mut self) -> Result<()> {
        let stated = self.protocols.clone();
        for (name, protocol) in &mut self.protocols {
            let unknown = |what: &str| {
                Error::input(format_args!(
                    "protocol {name} of the mappings names `{what}`, which they do not define"
                ))
            };
            if let Some(like) = &protocol.like {
                let Protocol {
                    holds,
                    write_as,
                    lacks,
                    ..
                } = stated.get(like).ok_or_else(|| unknown(like))?.clone();
                (protocol.holds, protocol.write_as, protocol.lacks) = (holds, write_as, lacks);
            }
            if let Some(entity) = protocol
                .entities()
                .find(|entity| !self.ids.contains_key(*entity))
            {
                return Err(unknown(entity));
            }
        }
        Ok(())
    }

    /// The protocol that a file with these schema names is written in:
    /// one from the mappings, [`MODULES`], or else the first name itself.
    pub(crate) fn protocol_of<'a>(&'a self, schemas: &'a [String]) -> &'a str {
        let names = |protocol: &Protocol| {
            schemas.iter().any(|schema| {
                protocol
                    .recognised_by
                    .iter()
                    .any(|start| schema.starts_with(start))
            })
        };
        let mut known = self
            .protocols
            .iter()
            .filter(|(_, protocol)| names(protocol));
        let is_module = |schema: &String| {
            let module = schema
                .trim_end_matches("_LF")
                .trim_end_matches("_MIM")
                .trim_end_matches("_ARM");
            self.entities.iter().any(|entity| entity.schema == module)
        };
        match (known.next(), known.next(), schemas.first()) {
            _ if schemas.iter().any(is_module) => MODULES,
            (Some((name, _)), None, _) => name,
            (None, _, Some(first)) => first,
            _ => MODULES,
        }
    }
}
