//! Reads a node's properties and roles into the attributes of its instance.

use std::borrow::Cow;

use super::Lifter;
use super::index::edges;
use crate::mappings::{Attribute, Rdf, Shape, Tie, Type};
use crate::model::{Id, Moment, Quantity, Value};
use crate::part2::terms::*;
use crate::part2::text;
use crate::rdf::TermId;

impl<'a> Lifter<'a> {
    pub(super) fn fill(&mut self, id: Id, rdf: &Rdf) {
        let (node, entity) = (
            self.node(id),
            &self.mappings[self.model.instance(id).entity],
        );
        for (index, attribute) in entity.attributes.iter().enumerate() {
            let role = rdf
                .roles
                .iter()
                .find(|role| role.0 == index)
                .map(|role| role.1.as_str());
            let value = match (
                role,
                rdf.tie.as_ref().filter(|tie| tie.to == index),
                &attribute.property,
            ) {
                (Some(role), ..) => self.role(node, rdf, role, attribute),
                (_, Some(tie), _) => self.tied(node, tie, attribute),
                (.., Some(property)) => {
                    self.property(node, property, attribute)
                        .unwrap_or_else(|(rule, why)| {
                            self.refuse(id, node, rule, format!("{} {why}", attribute.name));
                            Value::Unset
                        })
                }
                _ => continue,
            };
            self.model.instances[id as usize].values[index] = value;
        }
        let end = |index: usize| {
            self.facts
                .link(node, &rdf.roles.iter().find(|role| role.0 == index)?.1)
        };
        if let Some((from, property, to)) = &rdf.shortcut
            && let (Some(from), Some(to)) = (end(*from), end(*to))
        {
            self.facts.take(from, property, to);
        }
        match rdf.shape {
            Some(Shape::Identification) => self.identifier(id, node),
            Some(Shape::Unmapped) => {
                let mut names: Vec<_> = self
                    .typing
                    .of(node)
                    .step
                    .iter()
                    .map(|name| percent_encoding::percent_decode_str(name).decode_utf8_lossy())
                    .collect();
                names.sort();
                self.model.set(id, "entity", names.join(" ").as_str());
            }
            _ => {}
        }
    }

    fn reference(attribute: &Attribute, target: Option<Id>) -> Value {
        if attribute.set {
            Value::set_of(target)
        } else {
            target.into()
        }
    }

    fn role(&mut self, node: TermId, rdf: &Rdf, role: &str, attribute: &Attribute) -> Value {
        let stated = self.facts.take_link(node, role);
        let target = if rdf.shape == Some(Shape::Installation) {
            self.end_of_stay(node, attribute).or(stated)
        } else {
            stated
        };
        let Some((target, found)) = target.and_then(|target| Some((target, self.thing(target)?)))
        else {
            return Value::Unset;
        };
        // A kept view, or a kept record of an external class, counts only while it still stands for the role's target.
        let property = attribute.property.as_deref().unwrap_or(VIA);
        let stands_for_it = |kept: &TermId| {
            self.instance(*kept)
                .is_some_and(|kept| kept != found && self.model.stand_in(kept) == found)
                || self.facts.link(*kept, DENOTES) == Some(target)
        };
        let kept = self
            .facts
            .links(node, property)
            .find(stands_for_it)
            .and_then(|kept| self.instance(kept));
        self.facts.take_all(node, property);
        Self::reference(attribute, self.adapt(kept.unwrap_or(found), attribute.kind))
    }

    fn tied(&mut self, node: TermId, tie: &Tie, attribute: &Attribute) -> Value {
        let stated = attribute
            .property
            .as_ref()
            .and_then(|property| self.facts.take_link(node, property));
        let is_product = |other: TermId| {
            self.instance(other)
                .is_some_and(|other| self.is_a(other, attribute.kind))
        };
        let ties = [
            &self.index.superclasses,
            &self.index.wholes,
            &self.index.classifiers,
        ]
        .into_iter()
        .flat_map(|ties| edges(ties, node));
        let ties = ties.filter(|(relationship, other)| {
            self.typing.of(*relationship).is(&tie.class) && is_product(*other)
        });
        let found = ties.min_by_key(|(_, other)| Some(*other) != stated);
        if let Some(&(relationship, other)) = found {
            self.facts.take_node(relationship, &[&tie.own, &tie.other]);
            tie.shortcut
                .iter()
                .for_each(|shortcut| self.facts.take(node, shortcut, other));
        }
        found
            .map(|(_, other)| *other)
            .or(stated)
            .filter(|other| is_product(*other))
            .and_then(|other| self.instance(other))
            .into()
    }

    fn property(
        &mut self,
        node: TermId,
        property: &str,
        attribute: &Attribute,
    ) -> Result<Value, (&'static str, String)> {
        if let Type::Entity(_) | Type::Any = attribute.kind {
            let mut targets = Vec::new();
            for target in self.facts.links(node, property) {
                if let Some(found) = self.instance(target).filter(|found| {
                    self.is_a(*found, attribute.kind) && (attribute.set || targets.is_empty())
                }) {
                    self.facts.take(node, property, target);
                    targets.push(found);
                }
            }
            return Ok(if attribute.set {
                Value::set_of(targets)
            } else {
                targets.pop().into()
            });
        }
        let Some(text) = self
            .facts
            .take_text(node, property)
            .filter(|_| !attribute.derived)
        else {
            return Ok(Value::Unset);
        };
        let no_number = || ("attribute-type", format!("is {text:?}, which is no number"));
        Ok(match attribute.kind {
            Type::Integer => Value::Integer(text.trim().parse().map_err(|_| no_number())?),
            Type::Moment => Moment::from_utc(
                text.parse::<Moment>()
                    .map_err(|why| ("impossible-date", format!("is impossible: {why}")))?
                    .utc(),
            )
            .into(),
            Type::Quantity => {
                let [unit, measure] = [UNIT, MEASURE].map(|property| {
                    self.facts
                        .take_text(node, property)
                        .unwrap_or_default()
                        .into_owned()
                });
                let value = text
                    .trim()
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite())
                    .ok_or_else(no_number)?;
                Value::Quantity(
                    Quantity {
                        value,
                        unit,
                        measure,
                    }
                    .into(),
                )
            }
            _ => {
                if attribute.same_as {
                    self.facts.take_equal(node, SAME_AS, &text);
                }
                text.as_ref().into()
            }
        })
    }

    fn identifier(&mut self, id: Id, node: TermId) {
        let pattern = self.facts.take_link(node, HAS_PATTERN);
        let Some(text) = pattern.and_then(|pattern| self.content(pattern)) else {
            self.report
                .lost
                .add("identification_assignment whose pattern is no text", 1);
            return self.dropped.push(id);
        };
        self.model.set(id, "identifier", text.as_ref());
        for (item, shortcut) in self
            .facts
            .links(node, HAS_REPRESENTED)
            .flat_map(|item| [(item, IDENTIFIER), (item, SAME_AS)])
        {
            self.facts.take_equal(item, shortcut, &text);
        }
    }

    pub(super) fn content(&self, pattern: TermId) -> Option<Cow<'a, str>> {
        self.facts
            .take_text(pattern, HAS_CONTENT)
            .inspect(|_| self.facts.take_node(pattern, &[HAS_ID]))
    }

    /// Puts back what `sb:asWritten` keeps, unless the property that stood in for it has been changed since.
    pub(super) fn restore_as_written(&mut self, id: Id) {
        let entity = &self.mappings[self.model.instance(id).entity];
        let notes = self.facts.take_texts(self.node(id), AS_WRITTEN);
        let mut restored = Vec::new();
        for note in &notes {
            let (name, written) = note
                .split_once('=')
                .map_or((note.as_ref(), None), |(name, text)| (name, Some(text)));
            let Some(index) = entity.index(name) else {
                continue;
            };
            match &self.model.instance(id).values[index] {
                Value::Moment(shown) => {
                    let moment = written
                        .and_then(|text| text.parse::<Moment>().ok())
                        .filter(|moment| moment.utc() == shown.utc());
                    restored.extend(moment.map(|moment| (index, moment.into())));
                }
                shown => {
                    let stands_in = |shown: &str| {
                        shown.is_empty() || Some(shown) == text::fallback(&self.model, id, index)
                    };
                    let is_unchanged = entity.attributes[index].kind == Type::Text
                        && shown.text().is_none_or(stands_in);
                    restored.extend(is_unchanged.then(|| (index, Value::from(written))));
                }
            }
        }
        for (index, value) in restored {
            self.model.instances[id as usize].values[index] = value;
        }
    }
}
