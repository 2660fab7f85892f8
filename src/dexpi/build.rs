//! Makes the model's instances from plant objects and their links.

use std::sync::Arc;

use foldhash::HashMap;

use super::flow::{Link, Links};
use super::naming::Names;
use super::plant::Plant;
use super::xml::At;
use crate::finding::Severity;
use crate::mappings::Mappings;
use crate::model::{Id, Model, Value};

pub(super) fn model(
    plant: &mut Plant<'_>,
    names: &Names,
    links: &Links,
    mappings: Arc<Mappings>,
) -> Model {
    let (tree, mut model) = (plant.tree, Model::new(mappings));
    let mut classes = Classes::default();
    let mut versions: HashMap<At, Id> = HashMap::default();
    for (at, _) in plant.objects() {
        let (origin, name) = (tree[at].offset as u32, &names[&at]);
        let named = ["id", "name"].map(|attribute| (attribute, name.id.as_str().into()));
        let product = model.add("plant_object", origin, named);
        let values = [
            ("id", "1".into()),
            ("of_product", product.into()),
            ("description", plant.take(at, "EquipmentDescription").into()),
        ];
        let version = model.add("plant_object_as_planned", origin, values);
        versions.insert(at, version);
        let items = || ("items", Value::set_of([version]));
        for (role, text) in &name.identifiers {
            let values = [
                ("identifier", text.as_str().into()),
                ("role", (*role).into()),
                items(),
            ];
            model.add("identification_assignment", origin, values);
        }
        if let Some(class) = classes.of(plant, at, &mut model) {
            let values = [("assigned_class", class.into()), items()];
            model.add("classification_assignment", origin, values);
        }
    }
    for ((link, from, to), origin) in &links.0 {
        let (entity, name) = match link {
            Link::Part => ("composition_of_individual_product", ""),
            Link::Flow => ("connection_of_individual_product", "flow"),
            Link::Signal => ("connection_of_individual_product", "signal"),
        };
        let values = [
            ("name", name.into()),
            ("relating", versions[from].into()),
            ("related", versions[to].into()),
        ];
        model.add(entity, tree[*origin].offset as u32, values);
    }
    model
}

/// The classes and the libraries made so far, by IRI or else by name.
#[derive(Default)]
struct Classes<'a> {
    classes: HashMap<&'a str, Id>,
    libraries: HashMap<&'a str, Id>,
}

impl<'a> Classes<'a> {
    /// The library's class that an element cites, or else a class of the file's own by the name it gives.
    fn of(&mut self, plant: &mut Plant<'a>, at: At, model: &mut Model) -> Option<Id> {
        let element = &plant.tree[at];
        let (origin, name) = (element.offset as u32, element.get("ComponentClass"));
        let cited = element.get("ComponentClassURI");
        let iri = cited.filter(|iri| oxiri::Iri::parse(*iri).is_ok());
        if let (Some(cited), None) = (cited, iri) {
            let message = format!("its ComponentClassURI '{cited}' is no IRI");
            plant.fault(at, "class-iri", Severity::Warning, message);
        }
        let key = iri.or(name).or(cited)?;
        let make = || {
            let Some(iri) = iri else {
                return model.add("class", origin, [("id", key.into()), ("name", key.into())]);
            };
            let (library, own) = iri.split_at(iri.rfind(['/', '#']).map_or(0, |at| at + 1));
            // Library and id must join to the very IRI again; a whole IRI as the id always does.
            let is_plain = own.starts_with(char::is_alphanumeric) && !own.contains(':');
            let library = *self.libraries.entry(library).or_insert_with(|| {
                model.add("external_class_library", origin, [("id", library.into())])
            });
            let values = [
                ("id", if is_plain { own } else { iri }.into()),
                ("name", name.unwrap_or_default().into()),
                ("external_source", library.into()),
            ];
            model.add("external_class", origin, values)
        };
        Some(*self.classes.entry(key).or_insert_with(make))
    }
}
