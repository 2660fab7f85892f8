//! Chooses the schema that a model is written in, and supplies what that schema demands.

use foldhash::HashMap;
use indexmap::IndexMap;

use crate::mappings::{Entity, EntityId, Form, MODULES, Protocol, Type};
use crate::model::{Id, Model, ORIGINAL_IRI, Value};
use crate::report::Report;
use crate::{Error, Result};

/// A model that can be written in one schema, as it is.
pub(crate) struct Fitted {
    pub(super) model: Model,
    pub(super) form: Form,
    pub(super) protocol: Protocol,
    pub(super) schemas: Vec<String>,
    /// For each entity, the one whose record it is written as.
    pub(super) written: Vec<EntityId>,
}

impl Fitted {
    /// Adds what is lost on the way to `report`.
    pub(crate) fn new(mut model: Model, form: Form, report: &mut Report) -> Result<Self> {
        let mappings = model.mappings.clone();
        drop_unwritable(&mut model, form, report);
        let (name, protocol) = choose(&model, form)?;
        let protocol = &protocol;
        let written = |entity| {
            protocol
                .written(&mappings, form, entity)
                .unwrap_or(entity)
                .id
        };
        let written: Vec<EntityId> = mappings.entities.iter().map(written).collect();
        let mut unadmitted = vec![false; model.instances.len()];
        for (assignment, _) in admission_faults(&model, protocol, form) {
            unadmitted[assignment as usize] = model.text(assignment, "role") == ORIGINAL_IRI;
        }
        report.ignored.add(
            "original IRIs of what the schema cannot identify",
            unadmitted.iter().filter(|is| **is).count() as u64,
        );
        model.remove(|id| unadmitted[id as usize]);
        report.written = Some(format!("{name} {}", form.name()));
        let mut fitted = Self {
            schemas: schemas(&model, &name, protocol, form),
            model,
            form,
            protocol: protocol.clone(),
            written,
        };
        fitted.supply_contexts();
        fitted.supply_categories();
        Ok(fitted)
    }

    /// Gives all that lack a context one that says nothing.
    fn supply_contexts(&mut self) {
        let mappings = self.model.mappings.clone();
        let mut supplied: HashMap<EntityId, Id> = HashMap::default();
        for id in self.model.ids() {
            for (index, attribute) in mappings[self.model.instance(id).entity]
                .attributes
                .iter()
                .enumerate()
            {
                let Type::Entity(context) = attribute.kind else {
                    continue;
                };
                let lacks = attribute.dispensable
                    && !attribute.is_optional_in(self.form)
                    && self.model.instance(id).values[index].is_unset();
                if lacks && mappings[context].layout(self.form).is_some() {
                    let context = *supplied
                        .entry(context)
                        .or_insert_with(|| self.model.add(&mappings[context].name, 0, []));
                    self.model.instances[id as usize].values[index] = if attribute.set {
                        Value::set_of([context])
                    } else {
                        Value::Ref(context)
                    };
                }
            }
        }
    }

    /// Puts products in the category that marks their type, where the record alone does not, or the schema asks for it.
    fn supply_categories(&mut self) {
        let model = &self.model;
        let demanded = self
            .protocol
            .schema(self.form)
            .map_or(&[][..], |schema| &schema.categories);
        let mut stated: HashMap<Id, Vec<&str>> = HashMap::default();
        for category in model.all("product_category_assignment") {
            for product in model.get(category, "products").targets() {
                stated
                    .entry(*product)
                    .or_default()
                    .push(model.text(category, "name"));
            }
        }
        let mut members: IndexMap<String, Vec<Id>> = IndexMap::new();
        for product in model.all("product") {
            let entity = model.mappings.in_step(model.entity(product));
            let written = model.mappings[self.written[usize::from(entity.id.0)]]
                .name
                .as_str();
            let is_in = |names: &[String]| {
                stated.get(&product).is_some_and(|own| {
                    own.iter()
                        .any(|own| names.iter().any(|name| name.eq_ignore_ascii_case(own)))
                })
            };
            let accepted = if entity.categories.is_empty()
                || (self.form == Form::Arm && written == "part" && !demanded.is_empty())
            {
                demanded
            } else {
                &entity.categories
            };
            if let Some(category) = accepted.first().filter(|_| {
                !is_in(accepted)
                    && (self.form == Form::Mim || matches!(written, "product" | "part"))
            }) {
                members.entry(category.clone()).or_default().push(product);
            }
        }
        for (name, products) in members {
            self.model.add(
                "product_category_assignment",
                0,
                [
                    ("name", name.as_str().into()),
                    ("products", Value::set_of(products)),
                ],
            );
        }
    }
}

/// Removes the instances of entities that the form lacks, and those that need them.
fn drop_unwritable(model: &mut Model, form: Form, report: &mut Report) {
    let lacking: Vec<bool> = model
        .mappings
        .entities
        .iter()
        .map(|entity| entity.layout(form).is_none())
        .collect();
    let dropped: Vec<bool> = model
        .instances
        .iter()
        .map(|instance| lacking[usize::from(instance.entity.0)])
        .collect();
    for id in model.ids().filter(|id| dropped[*id as usize]) {
        match model.entity(id).name.as_str() {
            "product_context" => report
                .ignored
                .add("product_context, which the ARM lacks", 1),
            "unmapped" => report.lost.add(
                format!(
                    "{}, of which only the name was kept",
                    model.text(id, "entity")
                ),
                1,
            ),
            other => report
                .lost
                .add(format!("{other}, which the {} lacks", form.name()), 1),
        }
    }
    model.remove_with_dependents(dropped, |model, id, attribute| {
        report.lost.add(
            format!("{} without its {attribute}", model.entity(id).name),
            1,
        )
    });
}

fn choose(model: &Model, form: Form) -> Result<(String, Protocol)> {
    let mappings = &model.mappings;
    let own = model.protocol.as_ref().and_then(|name| {
        Some((
            name,
            mappings
                .protocols
                .get(name)
                .or(mappings.protocols.get("other"))?,
        ))
    });
    let fallbacks = mappings
        .protocols
        .iter()
        .filter(|(_, protocol)| protocol.fallback);
    let found = own
        .into_iter()
        .chain(fallbacks)
        .find(|(_, protocol)| fits(model, protocol, form));
    let (name, protocol) = found.ok_or_else(|| {
        Error::input(format_args!(
            "no protocol of the mappings holds this content in the {}",
            form.name()
        ))
    })?;
    Ok((name.clone(), protocol.clone()))
}

fn fits(model: &Model, protocol: &Protocol, form: Form) -> bool {
    let mappings = &model.mappings;
    let written: Vec<Option<&Entity>> = mappings
        .entities
        .iter()
        .map(|entity| protocol.written(mappings, form, entity))
        .collect();
    let holds = |id: Id| {
        let entity = model.entity(id);
        written[usize::from(entity.id.0)].is_some_and(|written| {
            written.id == entity.id || says_the_same(model, id, written, form)
        })
    };
    protocol.schema(form).is_some()
        && model.ids().all(holds)
        // An original IRI is worth keeping where that is possible, but is no reason to leave a protocol.
        && admission_faults(model, protocol, form).all(|(assignment, _)| model.text(assignment, "role") == ORIGINAL_IRI)
}

/// Whether nothing is lost by writing an instance as another entity.
fn says_the_same(model: &Model, id: Id, written: &Entity, form: Form) -> bool {
    let entity = model.entity(id);
    let holds = |entity: &Entity, index: usize| {
        entity
            .layout(form)
            .is_some_and(|layout| layout.holds(index))
    };
    (entity
        .attributes
        .iter()
        .zip(&model.instance(id).values)
        .enumerate())
    .all(|(index, (attribute, value))| {
        let there = || {
            written
                .index(&attribute.name)
                .filter(|there| holds(written, *there))
        };
        value.is_unset()
            || !holds(entity, index)
            || there()
                .is_some_and(|there| written.attributes[there].set || value.targets().len() <= 1)
    })
}

/// The assignments that have an item which the protocol's SELECT types do not list, each with that item.
pub(crate) fn admission_faults<'a>(
    model: &'a Model,
    protocol: &'a Protocol,
    form: Form,
) -> impl Iterator<Item = (Id, Id)> + 'a {
    let mappings = &model.mappings;
    let mut verdicts: HashMap<(EntityId, EntityId), bool> = HashMap::default();
    let items: Vec<Option<usize>> = mappings
        .entities
        .iter()
        .map(|entity| {
            entity
                .attributes
                .iter()
                .position(|attribute| attribute.kind == Type::Any)
        })
        .collect();
    model.ids().filter_map(move |id| {
        let instance = model.instance(id);
        let refused = |item: &&Id| {
            !*verdicts
                .entry((instance.entity, model.instance(**item).entity))
                .or_insert_with(|| {
                    let written = protocol.written(mappings, form, model.entity(id));
                    model.entity(**item).name == "unmapped"
                        || written.is_none_or(|written| {
                            protocol.admits(mappings, form, written, model.entity(**item))
                        })
                })
        };
        Some((
            id,
            *instance.values[items[usize::from(instance.entity.0)]?]
                .targets()
                .iter()
                .find(refused)?,
        ))
    })
}

fn schemas(model: &Model, name: &str, protocol: &Protocol, form: Form) -> Vec<String> {
    let mut schemas = protocol
        .schema(form)
        .map(|schema| schema.schemas.clone())
        .unwrap_or_default();
    if schemas.is_empty() {
        schemas.push(name.into());
    }
    for entity in model
        .mappings
        .entities
        .iter()
        .filter(|entity| name == MODULES && entity.is_added && !entity.schema.is_empty())
    {
        let schema = format!("{}_{}", entity.schema, form.name());
        if !schemas.contains(&schema)
            && model
                .instances
                .iter()
                .any(|instance| instance.entity == entity.id)
        {
            schemas.push(schema);
        }
    }
    schemas
}
