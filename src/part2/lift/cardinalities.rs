//! Reads the cardinalities of each class of relationship, from itself or from its signature.

use super::Lifter;
use super::index::edges;
use crate::mappings::Shape;
use crate::model::{Id, Instance, Space, Value};
use crate::part2::terms::*;
use crate::rdf::TermId;

impl Lifter<'_> {
    /// What a class specializes, each with the relationship node that says so, if there is one.
    fn above(&self, class: TermId) -> impl Iterator<Item = (Option<TermId>, TermId)> {
        let reified = edges(&self.index.superclasses, class)
            .iter()
            .map(|(node, above)| (Some(*node), *above));
        reified.chain(
            self.facts
                .links(class, SUBCLASS_OF)
                .map(|above| (None, above)),
        )
    }

    fn take_above(&self, class: TermId, wanted: TermId) {
        self.facts.take(class, SUBCLASS_OF, wanted);
        self.above(class)
            .filter(|(_, above)| *above == wanted)
            .filter_map(|(node, _)| node)
            .for_each(|node| {
                self.facts
                    .take_node(node, &[HAS_SUBCLASS, HAS_SUPERCLASS, HAS_ID])
            });
    }

    /// The node's signatures. Some tools make the node its own.
    fn signatures(&self, node: TermId) -> Vec<TermId> {
        let is_signature = |class: &TermId| {
            self.typing.of(*class).is(SIGNATURE)
                || ENDS
                    .iter()
                    .any(|(.., role)| self.facts.link(*class, role).is_some())
        };
        let mut signatures: Vec<TermId> = self
            .above(node)
            .map(|(_, above)| above)
            .chain([node])
            .filter(is_signature)
            .collect();
        signatures.dedup();
        signatures
    }

    fn roles(&self, node: TermId, end: usize) -> Vec<TermId> {
        self.signatures(node)
            .into_iter()
            .filter_map(|signature| self.facts.link(signature, ENDS[end].2))
            .collect()
    }

    /// The classes at the ends of a class of relationship, as the domains of its signature.
    pub(super) fn ends_by_signature(&self, node: TermId) -> Vec<(&'static str, TermId)> {
        let is_domain = |class: &TermId| !self.typing.of(*class).is(ROLE_AND_DOMAIN);
        let domain = |end: usize| {
            self.roles(node, end)
                .into_iter()
                .find_map(|role| self.above(role).map(|(_, above)| above).find(is_domain))
        };
        let ends = if self.typing.of(node).is(CLASS_OF_RELATIONSHIP) {
            0..2
        } else {
            0..0
        };
        ends.filter_map(|end| Some((ENDS[end].0, domain(end)?)))
            .collect()
    }

    /// The cardinality nodes of one end: its own, or else those of its signature or of that's role and domain.
    fn cardinality_nodes(&self, node: TermId, end: usize) -> Vec<TermId> {
        let mut found: Vec<TermId> = self.facts.links(node, ENDS[end].1).collect();
        if found.is_empty() {
            found.extend(
                self.signatures(node)
                    .into_iter()
                    .flat_map(|signature| self.facts.links(signature, ENDS[end].1)),
            );
        }
        for role in self
            .roles(node, end)
            .into_iter()
            .filter(|_| found.is_empty())
            .collect::<Vec<_>>()
        {
            let classifiers = edges(&self.index.classifiers, role)
                .iter()
                .map(|(_, class)| *class)
                .chain(self.facts.links(role, TYPE));
            found.extend(
                self.facts.links(role, CARDINALITY).chain(
                    classifiers.filter(|class| self.typing.of(*class).is(CARDINALITY_CLASS)),
                ),
            );
        }
        found.sort_by_key(|cardinality| self.facts.iri(*cardinality).map(|iri| (iri.len(), iri)));
        found.dedup();
        found
    }

    pub(super) fn has_cardinality(&self, node: TermId) -> bool {
        (0..2).any(|end| !self.cardinality_nodes(node, end).is_empty())
    }

    pub(super) fn cardinalities(&mut self, swap: bool) {
        let mappings = self.mappings;
        for relationship in self
            .model
            .all("class_of_product_relationship")
            .collect::<Vec<_>>()
        {
            let node = self.node(relationship);
            for (end, cardinality) in (0..2)
                .flat_map(|end| {
                    self.cardinality_nodes(node, end)
                        .into_iter()
                        .map(move |found| (end, found))
                })
                .collect::<Vec<_>>()
            {
                let is_swapped = swap && self.typing.of(cardinality).own.is_none();
                let number = if is_swapped { 2 - end } else { end + 1 };
                let mut rules = mappings
                    .entities
                    .iter()
                    .filter_map(|entity| Some((entity, entity.rdf.first()?)));
                let Some((entity, rdf)) = rules.find(|(_, rdf)| {
                    rdf.shape == Some(Shape::Cardinality) && usize::from(rdf.end) == number
                }) else {
                    continue;
                };
                let id = self.model.ids().end;
                self.model
                    .instances
                    .push(Instance::blank(entity, cardinality));
                self.instance_of[cardinality as usize] = id;
                self.model.set(id, "relationship", relationship);
                self.fill(id, rdf);
                self.restore_as_written(id);
                if let Some(own) = self.facts.take_text(cardinality, HAS_ID) {
                    self.model.set(id, "id", own.as_ref());
                }
                self.bounds(id, cardinality);
            }
            self.take_signature(node);
        }
    }

    fn bounds(&mut self, id: Id, node: TermId) {
        self.facts.take_node(node, &[]);
        let numbers = |property: &str| {
            let texts = self.facts.take_texts(node, property);
            let stated = texts
                .iter()
                .map(|text| text.trim())
                .filter(|text| property != HAS_MAXIMUM || !is_unbounded(text));
            stated
                .map(|text| {
                    text.strip_suffix(".0")
                        .unwrap_or(text)
                        .parse::<i64>()
                        .map_err(|_| text.to_owned())
                })
                .collect::<Result<Vec<_>, _>>()
        };
        let (minimum, maximum, mut members) =
            match [HAS_MINIMUM, HAS_MAXIMUM, ALLOWED_COUNT].map(numbers) {
                [Ok(minimum), Ok(maximum), Ok(members)] => (
                    minimum.into_iter().max(),
                    maximum.into_iter().min(),
                    members,
                ),
                [Err(text), ..] | [_, Err(text), _] | [.., Err(text)] => {
                    return self.refuse(
                        id,
                        node,
                        "attribute-type",
                        format!("the bound {text:?} is no whole number"),
                    );
                }
            };
        // The bounds are Part 2's, and so overrule the list of counts.
        members.retain(|count| {
            minimum.is_none_or(|minimum| *count >= minimum)
                && maximum.is_none_or(|maximum| *count <= maximum)
        });
        let space = match maximum {
            Some(maximum) if !members.is_empty() => {
                Space::finite([members, vec![minimum.unwrap_or(0), maximum]].concat())
            }
            _ => Space {
                minimum,
                maximum,
                members: Vec::new(),
            },
        };
        self.model
            .set(id, "cardinality", Value::Space(space.into()));
    }

    /// A signature says nothing that the relationship and its cardinalities do not, and is written anew from them.
    fn take_signature(&self, node: TermId) {
        for (end, (_, cardinality, role_of_end)) in ENDS.into_iter().enumerate() {
            for role in self.roles(node, end) {
                self.facts.take_node(role, &[CARDINALITY, HAS_ID, LABEL]);
                self.above(role)
                    .for_each(|(_, domain)| self.take_above(role, domain));
                edges(&self.index.classifiers, role)
                    .iter()
                    .for_each(|(member, _)| {
                        self.facts
                            .take_node(*member, &[HAS_CLASSIFIED, HAS_CLASSIFIER, HAS_ID])
                    });
            }
            for signature in self.signatures(node) {
                self.facts.take_all(signature, role_of_end);
                if signature != node {
                    self.facts
                        .take_node(signature, &[cardinality, HAS_ID, LABEL]);
                    self.take_above(node, signature);
                }
            }
            self.facts.take_all(node, cardinality);
        }
    }
}
