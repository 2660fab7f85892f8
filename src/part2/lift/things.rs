//! Makes products, versions, views and classes for other tools' individuals and classes.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::Lifter;
use super::facts::split_iri;
use super::index::{Use, edges};
use crate::mappings::Type;
use crate::model::{Id, ORIGINAL_IRI, Value};
use crate::part2::terms::*;
use crate::rdf::{TermId, vocab};

/// What a node of another tool becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nature {
    Individual,
    Slot,
    ClassOfProduct,
    Class,
    ExternalClass,
}

/// Part 2 types that are no product and no class of STEP's.
const NO_THINGS: [&str; 8] = [
    RELATIONSHIP,
    CLASS_OF_RELATIONSHIP,
    CARDINALITY_CLASS,
    ROLE_AND_DOMAIN,
    CLASS_OF_INFORMATION_REPRESENTATION,
    EVENT,
    ACTIVITY,
    PERIOD_IN_TIME,
];

impl<'a> Lifter<'a> {
    pub(super) fn is_a(&self, id: Id, wanted: Type) -> bool {
        match wanted {
            Type::Entity(entity) => self.model.entity(id).is_a(entity),
            _ => true,
        }
    }

    pub(super) fn nature(&self, node: TermId) -> Option<Nature> {
        let (types, iri, used) = (
            self.typing.of(node),
            self.facts.iri(node)?,
            self.index.uses.get(&node).copied(),
        );
        let is_vocabulary = [vocab::DM, vocab::SB, vocab::STEP, "http://www.w3.org/"]
            .iter()
            .any(|namespace| iri.starts_with(namespace));
        if is_vocabulary
            || !types.step.is_empty()
            || NO_THINGS.iter().any(|class| types.is(class))
            || self.is_stay(node)
        {
            return None;
        }
        let is_described = !self.facts.graph.about(node).is_empty();
        let is_class = types.is(CLASS)
            || types.is_owl_class
            || (!types.is(POSSIBLE_INDIVIDUAL)
                && matches!(used, Some(Use::Class | Use::ClassOfIndividual)));
        if is_class {
            return Some(match () {
                () if used == Some(Use::ClassOfIndividual) => Nature::ClassOfProduct,
                () if self.facts.own_iri(node).is_some()
                    && (!is_described || is_reference_data(iri)) =>
                {
                    Nature::ExternalClass
                }
                () if types.is(CLASS_OF_ARRANGED_INDIVIDUAL)
                    || types.stated == [CLASS_OF_INDIVIDUAL] =>
                {
                    Nature::ClassOfProduct
                }
                () => Nature::Class,
            });
        }
        if types.is(FUNCTIONAL_PHYSICAL_OBJECT)
            && !types.is(MATERIALIZED_PHYSICAL_OBJECT)
            && used != Some(Use::Individual)
        {
            return Some(Nature::Slot);
        }
        let has_individuals = |class: &TermId| {
            self.typing.of(*class).is(CLASS_OF_INDIVIDUAL)
                || self.facts.iri(*class).is_some_and(is_reference_data)
        };
        // What is only classified may be anything; with nothing else said about it, take it as an individual.
        (types.is(POSSIBLE_INDIVIDUAL)
            || used.is_some()
            || types.foreign.iter().any(has_individuals))
        .then_some(Nature::Individual)
    }

    /// The instance for a node, which is made if the node is another tool's individual or class.
    pub(super) fn thing(&mut self, node: TermId) -> Option<Id> {
        if let Some(id) = self.instance(node) {
            return Some(id);
        }
        let nature = self.nature(node)?;
        let root = if matches!(nature, Nature::Individual | Nature::Slot) {
            self.whole_life(node)
        } else {
            node
        };
        let whole = (root != node).then(|| self.thing(root)).flatten();
        let [id, name, description] = self.texts(node);
        self.take_types(node);
        let named = |id: &Value| {
            [
                ("id", id.clone()),
                ("name", name.clone()),
                ("description", description.clone()),
            ]
        };
        let made = match nature {
            Nature::Individual | Nature::Slot => {
                let product =
                    whole.map(|whole| self.model.target(whole, "of_product").unwrap_or(whole));
                let product = product.filter(|product| {
                    self.model.entity(*product).individual
                        || self.model.entity(*product).kind == "slot"
                });
                let is_slot = product.map_or(nature == Nature::Slot, |product| {
                    self.model.entity(product).kind == "slot"
                });
                let types = self.typing.of(node);
                let is_planned = types.is(FUNCTIONAL_PHYSICAL_OBJECT)
                    && ![ACTUAL_INDIVIDUAL, MATERIALIZED_PHYSICAL_OBJECT]
                        .iter()
                        .any(|class| types.is(class));
                let (product_entity, entity) = match (is_slot, is_planned) {
                    (true, true) => ("attachment_slot", "attachment_slot_as_planned"),
                    (true, false) => ("attachment_slot", "attachment_slot_as_realized"),
                    (false, true) => ("product_as_individual", "product_as_planned"),
                    (false, false) => ("product_as_individual", "product_as_realized"),
                };
                match product {
                    Some(product) => {
                        self.temporal_part(node, entity, product, [id, name, description])
                    }
                    None => {
                        let product = self.model.add(product_entity, node, named(&id));
                        self.version(entity, product)
                    }
                }
            }
            Nature::ClassOfProduct => {
                let product =
                    self.model
                        .add("part", node, [("id", id.clone()), ("name", name.clone())]);
                let class = self.version("class_of_product", product);
                // AP221 cannot assign an identification to a class, but its class has an id to spare.
                let class_id = self.original_iri(node).map_or(id, Into::into);
                [
                    ("class_id", class_id),
                    ("name", name),
                    ("description", description),
                ]
                .into_iter()
                .for_each(|(attribute, value)| self.model.set(class, attribute, value));
                class
            }
            Nature::Class => self.model.add("class", node, named(&id)),
            Nature::ExternalClass => {
                let (namespace, own) = split_iri(self.facts.iri(node)?);
                let library = *self.libraries.entry(namespace).or_insert_with(|| {
                    self.model
                        .add("external_class_library", node, [("id", namespace.into())])
                });
                let class = self.model.add("external_class", node, named(&own.into()));
                self.model.set(class, "external_source", library);
                if id.text() != Some(&percent_decode_str(own).decode_utf8_lossy()) {
                    self.model.set(class, "class_id", id);
                }
                class
            }
        };
        self.instance_of[node as usize] = made;
        let own_iri = self
            .original_iri(node)
            .filter(|_| !matches!(nature, Nature::ClassOfProduct | Nature::ExternalClass));
        let others = self
            .facts
            .links(node, SAME_AS)
            .inspect(|other| self.facts.take(node, SAME_AS, *other));
        for iri in own_iri
            .into_iter()
            .chain(others.filter_map(|other| self.original_iri(other)))
            .collect::<Vec<_>>()
        {
            self.identify(node, made, iri, ORIGINAL_IRI);
        }
        for identifier in self.facts.take_texts(node, IDENTIFIER) {
            self.identify(node, made, &identifier, "");
        }
        Some(made)
    }

    fn identify(&mut self, node: TermId, item: Id, identifier: &str, role: &str) {
        self.model.add(
            "identification_assignment",
            node,
            [
                ("identifier", identifier.into()),
                ("role", role.into()),
                ("items", Value::set_of([item])),
            ],
        );
    }

    /// A temporal part of an individual is one more version of it.
    fn temporal_part(
        &mut self,
        node: TermId,
        entity: &str,
        product: Id,
        [id, name, description]: [Value; 3],
    ) -> Id {
        if let Some((relationship, _)) = edges(&self.index.wholes, node).first() {
            self.facts.take_node(*relationship, &[HAS_PART, HAS_WHOLE]);
        }
        let description = if description.is_unset() && name != id {
            name
        } else {
            description
        };
        self.model.add(
            entity,
            node,
            [
                ("id", id),
                ("description", description),
                ("of_product", product.into()),
            ],
        )
    }

    /// The individual that a node is a temporal part of, through any number of steps; in a cycle, the node itself.
    fn whole_life(&self, node: TermId) -> TermId {
        let mut at = node;
        for _ in 0..=self.index.wholes.len() {
            match edges(&self.index.wholes, at).first() {
                Some((_, whole)) if self.instance(at).is_none() => at = *whole,
                _ => return at,
            }
        }
        node
    }

    pub(super) fn original_iri(&self, node: TermId) -> Option<&'a str> {
        self.facts
            .own_iri(node)
            .filter(|_| self.typing.of(node).step.is_empty())
    }

    /// The id, the name and the description. The id is `dm:hasId`, an identification, the label or the end of the IRI.
    pub(super) fn texts(&self, node: TermId) -> [Value; 3] {
        let [own, label, comment] =
            [HAS_ID, LABEL, COMMENT].map(|property| self.facts.take_text(node, property));
        let identified = || {
            edges(&self.index.patterns, node)
                .iter()
                .filter_map(|(_, pattern)| self.content(*pattern))
                .min()
        };
        let from_iri = || {
            self.original_iri(node)
                .map(|iri| percent_decode_str(split_iri(iri).1).decode_utf8_lossy())
        };
        let id = own
            .or_else(identified)
            .or(label.clone())
            .or_else(from_iri)
            .unwrap_or(Cow::Borrowed(""));
        [
            id.as_ref().into(),
            label.as_deref().into(),
            comment.as_deref().into(),
        ]
    }

    fn version(&mut self, entity: &str, product: Id) -> Id {
        let version = self.model.add(
            entity,
            self.node(product),
            [("id", "1".into()), ("of_product", product.into())],
        );
        self.first_child.insert(product, version);
        version
    }

    /// The entity of the view that a version gets, or of the version that a product gets.
    fn child_entity(&self, parent: Id) -> Option<&'a str> {
        let (mappings, parent) = (self.mappings, self.model.entity(parent));
        let (root, attribute) = [("product_version", "of_product"), ("product_view_definition", "defined_version")].into_iter().find(|(root, attribute)| {
            let root = mappings.get(root);
            root.index(attribute).is_some_and(|index| matches!(root.attributes[index].kind, Type::Entity(wanted) if parent.is_a(wanted)))
        })?;
        let implied = mappings.entities.iter().find(|entity| {
            let by = entity.implied_by.map(|index| &entity.attributes[index]);
            by.is_some_and(|by| {
                by.name == attribute
                    && matches!(by.kind, Type::Entity(wanted) if parent.is_a(wanted))
            })
        });
        Some(implied.map_or(root, |entity| &entity.name))
    }

    /// Whether [`adapt`](Self::adapt) would find something, without making it.
    pub(super) fn can_adapt(&self, id: Id, wanted: Type) -> bool {
        let Type::Entity(entity) = wanted else {
            return true;
        };
        self.is_a(id, wanted)
            || match self.first_child.get(&id) {
                Some(child) => self.can_adapt(*child, wanted),
                None => self
                    .child_entity(id)
                    .is_some_and(|child| self.mappings.get(child).is_a(entity)),
            }
    }

    /// What STEP has in a role that Part 2 gives to `id`: that instance, its version or its view.
    pub(super) fn adapt(&mut self, mut id: Id, wanted: Type) -> Option<Id> {
        if !self.can_adapt(id, wanted) {
            return None;
        }
        while !self.is_a(id, wanted) {
            let known = self.first_child.get(&id).copied();
            let child = match known {
                Some(child) => child,
                None => self.model.add(
                    self.child_entity(id)?,
                    self.node(id),
                    [
                        ("id", "1".into()),
                        ("of_product", id.into()),
                        ("defined_version", id.into()),
                    ],
                ),
            };
            self.first_child.insert(id, child);
            id = child;
        }
        Some(id)
    }
}

/// Whether an IRI is from a reference data library, by the path that all the public ones have.
fn is_reference_data(iri: &str) -> bool {
    iri.contains("/rdl/") || iri.contains("/rdl#")
}
