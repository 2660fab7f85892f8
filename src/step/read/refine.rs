//! Works out what the records only imply: that a product is a slot, which end is which, which text repeats another.

use super::{Effect, Fault, Notes};
use crate::mappings::{Entity, EntityId, Form, Mappings, Type, Usage};
use crate::model::{Id, Model, Value, is_blank};

/// Returns the categories that have nothing left to say once the products' types say it.
pub(super) fn refine(model: &mut Model, notes: &mut Notes<'_>) -> Vec<Id> {
    let mappings = model.mappings.clone();
    let absorbed = by_category(model, &mappings);
    by_version(model, &mappings, notes);
    by_target(model, &mappings);
    for id in model.ids() {
        let entity = &mappings[model.instance(id).entity];
        if entity.either_way_round {
            turn_round(model, entity, id);
        }
        settle_twins(entity, &mut model.instances[id as usize].values);
    }
    absorbed
}

fn is_a(model: &Model, id: Id, entity: EntityId) -> bool {
    model.ids().contains(&id) && model.entity(id).is_a(entity)
}

fn by_category(model: &mut Model, mappings: &Mappings) -> Vec<Id> {
    let marks = |entity: &Entity, category: &str| {
        entity
            .categories
            .iter()
            .any(|name| name.eq_ignore_ascii_case(category.trim()))
    };
    let categories: Vec<Id> = model.all("product_category_assignment").collect();
    let product = mappings.get("product").id;
    let mut absorbed = Vec::new();
    // Later rules are the more telling: a product that is both 'part' and 'attachment slot' is a slot.
    for entity in mappings
        .entities
        .iter()
        .rev()
        .filter(|entity| !entity.categories.is_empty())
    {
        for &category in &categories {
            if !marks(entity, model.text(category, "name")) {
                continue;
            }
            let mut members = model.get(category, "products").targets().to_vec();
            for &member in &members {
                if is_a(model, member, product) && model.instance(member).entity == product {
                    model.retype(member, entity.id);
                }
            }
            if !members.is_empty()
                && model.get(category, "id").is_unset()
                && model.get(category, "description").is_unset()
            {
                members.retain(|member| !is_a(model, *member, entity.id));
                absorbed.extend(members.is_empty().then_some(category));
                model.set(category, "products", Value::set_of(members));
            }
        }
    }
    absorbed
}

/// The MIM's schema lets any product have an ATTACHMENT_SLOT_DESIGN; only the mapping table asks for the category.
fn by_version(model: &mut Model, mappings: &Mappings, notes: &mut Notes<'_>) {
    let (plain, part) = (mappings.get("product").id, mappings.get("part").id);
    for version in model.all("product_version").collect::<Vec<_>>() {
        let entity = model.entity(version);
        let Some(Type::Entity(wanted)) = entity
            .index("of_product")
            .map(|index| entity.attributes[index].kind)
        else {
            continue;
        };
        let Some(product) = model
            .target(version, "of_product")
            .filter(|product| model.ids().contains(product))
        else {
            continue;
        };
        let wanted = &mappings[wanted];
        let only_a_category = wanted
            .layout(Form::Mim)
            .is_some_and(|layout| layout.usage == Usage::Borrowed)
            && wanted.id != part;
        if let Some(category) = wanted
            .categories
            .first()
            .filter(|_| only_a_category && model.instance(product).entity == plain)
        {
            let message = format!(
                "it has an {}, and so must be in the category '{category}'",
                entity.name
            );
            notes.add(Fault {
                instance: product,
                rule: "category",
                effect: Effect::Tolerated,
                message,
            });
            model.retype(product, wanted.id);
        }
    }
}

fn by_target(model: &mut Model, mappings: &Mappings) {
    let implied = |entity: &Entity| match entity.implied_by.map(|index| &entity.attributes[index]) {
        Some(attribute) => match attribute.kind {
            Type::Entity(target) => Some((
                entity.id,
                *entity.lineage.last()?,
                attribute.name.clone(),
                target,
            )),
            _ => None,
        },
        None => None,
    };
    let mut rules: Vec<_> = mappings.entities.iter().filter_map(implied).collect();
    // A view's type follows from its version's, so versions come first.
    rules.sort_by_key(|(_, root, _, _)| *root);
    for same_root in rules.chunk_by(|a, b| a.1 == b.1) {
        for id in model.ids() {
            if model.instance(id).entity != same_root[0].1 {
                continue;
            }
            let holds = |(_, _, attribute, target): &&(_, _, String, _)| {
                model
                    .target(id, attribute)
                    .is_some_and(|found| is_a(model, found, *target))
            };
            if let Some((entity, ..)) = same_root.iter().find(holds) {
                model.retype(id, *entity);
            }
        }
    }
}

fn turn_round(model: &mut Model, entity: &Entity, id: Id) {
    let (Some(relating), Some(related)) = (entity.index("relating"), entity.index("related"))
    else {
        return;
    };
    let Type::Entity(wanted) = entity.attributes[related].kind else {
        return;
    };
    let fits = |index: usize| {
        model.instance(id).values[index]
            .target()
            .is_some_and(|target| is_a(model, target, wanted))
    };
    if !fits(related) && fits(relating) {
        model.instances[id as usize].values.swap(relating, related);
    }
}

fn settle_twins(entity: &Entity, values: &mut [Value]) {
    for (twin, attribute) in entity.attributes.iter().enumerate() {
        let Some(original) = attribute.twin_of else {
            continue;
        };
        let says = |index: usize| values[index].text().is_some_and(|text| !is_blank(text));
        if says(twin) && !says(original) {
            values[original] = values[twin].clone();
        }
        if values[twin].text() == Some(values[original].text().unwrap_or_default()) {
            values[twin] = Value::Unset;
        }
    }
}
