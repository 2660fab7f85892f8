//! Reads other tools' relationships: the reified ones by the rules, and `rdf:type` and `rdfs:subClassOf`.

use foldhash::HashSet;

use super::Lifter;
use super::index::edges;
use crate::mappings::{Entity, Rdf, Shape, Type};
use crate::model::{Id, Value};
use crate::part2::terms::*;
use crate::rdf::{TermId, vocab};

impl<'a> Lifter<'a> {
    /// Makes instances of all nodes that are not stepbridge's own. Returns the installations among them.
    pub(super) fn foreign(&mut self, mut nodes: Vec<TermId>) -> Vec<Id> {
        // Our own ties are used by now, and the order of a file's triples must not matter.
        nodes.retain(|node| self.facts.unused(*node).next().is_some());
        // A temporal part may have no triples of its own.
        nodes.extend(
            self.index
                .wholes
                .keys()
                .filter(|part| self.facts.graph.about(**part).is_empty()),
        );
        nodes.sort_by_key(|node| self.facts.iri(*node));
        let (mut pending, things): (Vec<TermId>, Vec<TermId>) = nodes
            .into_iter()
            .partition(|node| !self.typing.of(*node).candidates.is_empty());
        let mut stays = Vec::new();
        for node in things {
            if self.is_stay(node) {
                stays.extend(self.foreign_stay(node));
            } else {
                self.thing(node);
            }
        }
        // A relationship can be classified, and a class of relationship specialized, so some must wait for others.
        for _ in 0..8 {
            pending.retain(|node| self.relationship(*node).is_none());
        }
        stays
    }

    fn relationship(&mut self, node: TermId) -> Option<Id> {
        let (entity, rdf) = self
            .typing
            .of(node)
            .candidates
            .iter()
            .copied()
            .find(|(entity, rdf)| self.reads(node, entity, rdf))?;
        let id = self.instantiate(node, entity);
        self.fill(id, rdf);
        for (attribute, end) in self
            .ends_by_signature(node)
            .into_iter()
            .filter(|(attribute, _)| self.model.get(id, attribute).is_unset())
            .collect::<Vec<_>>()
        {
            let end = self.thing(end);
            self.model.set(id, attribute, end);
        }
        let Some(index) = entity
            .index("id")
            .filter(|index| self.model.instance(id).values[*index].is_unset())
        else {
            return Some(id);
        };
        let iri = self.original_iri(node);
        let is_class = entity.is_a(self.mappings.get("class").id);
        let own = if is_class {
            self.texts(node).into_iter().next()
        } else {
            self.facts
                .take_text(node, HAS_ID)
                .as_deref()
                .map(Value::from)
        };
        // No protocol can assign an identification to a relationship, so its IRI takes the place of a missing id.
        let spare = entity
            .attributes
            .iter()
            .position(|attribute| attribute.same_as)
            .filter(|spare| *spare != index || own.is_none());
        self.model.instances[id as usize].values[index] = own.unwrap_or_default();
        match spare {
            Some(spare) if iri.is_some() => {
                self.model.instances[id as usize].values[spare] = iri.into()
            }
            _ => self
                .report
                .ignored
                .add("IRIs of relationships", iri.is_some().into()),
        }
        Some(id)
    }

    /// Whether a rule has a place for what is at each end of the node.
    fn reads(&mut self, node: TermId, entity: &Entity, rdf: &Rdf) -> bool {
        let is_used_as_class = self.index.uses.contains_key(&node) || self.has_cardinality(node);
        if self.typing.of(node).is(CLASS_OF_RELATIONSHIP)
            && rdf.shape.is_none()
            && is_used_as_class
            && !entity.is_a(self.mappings.get("class").id)
        {
            return false;
        }
        if rdf.shape == Some(Shape::Identification)
            && self
                .facts
                .link(node, HAS_PATTERN)
                .and_then(|pattern| self.content(pattern))
                .is_none()
        {
            return false;
        }
        let by_signature = self.ends_by_signature(node);
        rdf.roles.iter().all(|(index, role)| {
            let attribute = &entity.attributes[*index];
            let end = self.facts.link(node, role).or(by_signature
                .iter()
                .find(|(name, _)| *name == attribute.name)
                .map(|(_, end)| *end));
            end.and_then(|end| self.thing(end))
                .is_some_and(|end| self.can_adapt(end, attribute.kind))
        })
    }

    /// `rdf:type` and `rdfs:subClassOf`, where no reified relationship says the same.
    pub(super) fn direct_statements(&mut self) {
        let class = Type::Entity(self.mappings.get("class").id);
        let mut nodes: Vec<TermId> = self
            .facts
            .graph
            .subjects()
            .filter(|node| {
                self.instance(*node).is_some() && self.facts.unused(*node).next().is_some()
            })
            .collect();
        nodes.sort_by_key(|node| self.facts.iri(*node));
        let mut stated: Option<HashSet<(Id, Id)>> = None;
        for node in nodes {
            let (Some(id), types) = (self.instance(node), self.typing.of(node)) else {
                continue;
            };
            for &classifier in &types.foreign {
                let Some(found) = self
                    .thing(classifier)
                    .filter(|found| self.is_a(*found, class))
                else {
                    continue;
                };
                self.facts.take(node, TYPE, classifier);
                if stated
                    .get_or_insert_with(|| self.classified())
                    .insert((id, found))
                {
                    self.model.add(
                        "classification_assignment",
                        node,
                        [
                            ("assigned_class", found.into()),
                            ("items", Value::set_of([id])),
                        ],
                    );
                }
            }
            // On stepbridge's own nodes, rdfs:subClassOf is only a shortcut.
            for above in self
                .facts
                .links(node, SUBCLASS_OF)
                .filter(|_| types.own.is_none() && self.is_a(id, class))
                .collect::<Vec<_>>()
            {
                let is_reified = edges(&self.index.superclasses, node)
                    .iter()
                    .any(|(_, other)| *other == above);
                if is_reified
                    || self.facts.iri(above).is_some_and(|iri| {
                        iri.starts_with(vocab::DM) || iri.starts_with("http://www.w3.org/")
                    })
                {
                    self.facts.take(node, SUBCLASS_OF, above);
                } else if let Some(superset) =
                    self.thing(above).filter(|found| self.is_a(*found, class))
                {
                    self.facts.take(node, SUBCLASS_OF, above);
                    self.model.add(
                        "subset",
                        node,
                        [("subset", id.into()), ("superset", superset.into())],
                    );
                }
            }
        }
    }

    fn classified(&self) -> HashSet<(Id, Id)> {
        let pair = |id: Id| {
            self.model
                .target(id, "items")
                .zip(self.model.target(id, "assigned_class"))
        };
        self.model
            .all("classification_assignment")
            .filter_map(pair)
            .collect()
    }
}
