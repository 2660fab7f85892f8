//! The shapes that rules call for, where one entity is several nodes in Part 2.

use jiff::civil::DateTime;

use super::Statement;
use super::out::{Iri, Out};
use crate::mappings::{Rdf, Shape};
use crate::model::{Id, Node, Value, push_segment};
use crate::part2::terms::*;
use crate::rdf::vocab;

pub(super) const SIGNATURE_SUFFIXES: [&str; 6] =
    ["signature", "signed", "end1", "domain1", "end2", "domain2"];
pub(super) const TIME_KINDS: [&str; 3] = ["time", "time-name", "time-utc"];

/// The suffixes of the nodes that a rule adds beside its own.
pub(super) fn suffixes(rdf: &Rdf) -> &'static [&'static str] {
    match rdf.shape {
        Some(Shape::Identification) => &["text"],
        Some(Shape::Installation) => &["item", "slot", "start", "end"],
        _ if rdf.tie.is_some() => &["tie"],
        _ => &[],
    }
}

impl Statement {
    pub(super) fn cardinality(&self, id: Id, out: &mut Out<'_>) {
        let Value::Space(space) = self.model.get(id, "cardinality") else {
            return;
        };
        space
            .minimum
            .iter()
            .for_each(|minimum| _ = out.long(HAS_MINIMUM, *minimum));
        space
            .maximum
            .iter()
            .for_each(|maximum| _ = out.long(HAS_MAXIMUM, *maximum));
        space
            .members
            .iter()
            .for_each(|member| _ = out.long(ALLOWED_COUNT, *member));
    }

    /// ISO 10303-1211 puts a cardinality on a role_and_domain of a class_of_relationship_with_signature.
    /// Part 2 makes that type disjoint from the other classes of relationship, so it is a node of its own.
    pub(super) fn signature(&self, node: &Node, cardinalities: &[(u8, u32)], out: &mut Out<'_>) {
        let [signature, signed, end1, domain1, end2, domain2] =
            SIGNATURE_SUFFIXES.map(|suffix| Iri::beside(node, suffix));
        let on_end = |end: u8| {
            cardinalities
                .iter()
                .filter(move |(on, _)| *on == end)
                .map(|(_, node)| Iri::of(self.node(*node)))
        };
        out.about(Iri::of(node)).link(SUBCLASS_OF, signature);
        for (end, (_, property, _)) in (1..).zip(ENDS) {
            on_end(end).for_each(|cardinality| _ = out.link(property, cardinality));
        }
        out.about(signed)
            .a(SPECIALIZATION)
            .link(HAS_SUBCLASS, Iri::of(node))
            .link(HAS_SUPERCLASS, signature);
        out.about(signature)
            .a(SIGNATURE)
            .link(HAS_CLASS_OF_END1, end1)
            .link(HAS_CLASS_OF_END2, end2);
        for ((end, (attribute, ..)), (role, by_domain)) in
            (1..).zip(ENDS).zip([(end1, domain1), (end2, domain2)])
        {
            let Some(domain) = self
                .model
                .target(node.instance, attribute)
                .map(|class| self.in_role(class))
            else {
                continue;
            };
            out.about(role).a(ROLE_AND_DOMAIN).link(SUBCLASS_OF, domain);
            on_end(end).for_each(|cardinality| _ = out.link(CARDINALITY, cardinality));
            out.about(by_domain)
                .a(SPECIALIZATION_BY_DOMAIN)
                .link(HAS_SUBCLASS, role)
                .link(HAS_SUPERCLASS, domain);
        }
    }

    pub(super) fn external_class(&self, id: Id, out: &mut Out<'_>) {
        if let Some(external) = self.externals.get(&id) {
            out.link(DENOTES, Iri::Whole(&external.iri));
        }
    }

    pub(super) fn identification(&self, node: &Node, out: &mut Out<'_>) {
        let pattern = Iri::beside(node, "text");
        out.link(HAS_PATTERN, pattern);
        out.about(pattern)
            .a(EXPRESS_STRING)
            .text(HAS_CONTENT, self.model.text(node.instance, "identifier"));
    }

    /// One triple, whose predicate is the node of the property.
    pub(super) fn literal(&self, id: Id, out: &mut Out<'_>) {
        let [item, property] = ["item", "property"].map(|end| self.model.target(id, end));
        if let (Some(item), Some(property)) = (item, property) {
            let property = self.node(self.names.node(property)).path();
            let property = format!("{}/{property}", self.namespace);
            out.about(self.own(item))
                .text(&property, self.model.text(id, "text"));
        }
    }

    pub(super) fn unmapped(&self, id: Id, out: &mut Out<'_>) {
        for entity in self.model.text(id, "entity").split_whitespace() {
            let mut class = vocab::STEP.to_owned();
            push_segment(entity, &mut class);
            out.a(&class);
        }
    }

    /// One stay for each period: a temporal part of both the slot and the item.
    pub(super) fn installation(&self, node: &Node, rdf: &Rdf, out: &mut Out<'_>) {
        let periods = self
            .periods
            .get(&node.instance)
            .map_or(&[][..], Vec::as_slice);
        let (kind, first_key) = node.kind_and_key();
        for place in 0..periods.len().max(1) {
            let key = if place == 0 {
                first_key.into()
            } else {
                format!("{first_key}@{}", place + 1)
            };
            let beside = |suffix: &'static str| Iri::Own {
                kind,
                suffix,
                key: &key,
            };
            let stay = beside("");
            if place > 0 {
                self.describe(node, rdf, out.about(stay));
            }
            if periods.len() > 1 {
                out.link(GROUP, Iri::of(node));
            }
            let bounds = periods.get(place).map_or([None; 2], |period| {
                out.link(PERIOD, Iri::of(self.node(*period)));
                self.bounds(*period)
            });
            for (property, instant) in [FROM, UNTIL].into_iter().zip(bounds) {
                instant.iter().for_each(|instant| {
                    _ = out.typed(property, format_args!("{instant}Z"), DATE_TIME)
                });
            }
            for (suffix, attribute) in [("item", "relating"), ("slot", "related")] {
                if let Some(whole) = self.model.target(node.instance, attribute) {
                    out.about(beside(suffix))
                        .a(TEMPORAL_WHOLE_PART)
                        .link(HAS_PART, stay)
                        .link(HAS_WHOLE, self.in_role(whole));
                }
            }
            for ((suffix, class), instant) in [("start", BEGINNING), ("end", ENDING)]
                .into_iter()
                .zip(bounds)
            {
                if let Some(key) = instant.map(time_key) {
                    let moment = Iri::Own {
                        kind: TIME_KINDS[0],
                        suffix: "",
                        key: &key,
                    };
                    out.about(beside(suffix))
                        .a(class)
                        .link(HAS_WHOLE, stay)
                        .link(HAS_PART, moment);
                }
            }
        }
    }
}

fn time_key(instant: DateTime) -> String {
    if instant == DateTime::from(instant.date()) {
        instant.date().to_string()
    } else {
        instant.to_string()
    }
}

pub(super) fn point_in_time(instant: DateTime, out: &mut Out<'_>) {
    let key = time_key(instant);
    let [moment, name, date] = TIME_KINDS.map(|kind| Iri::Own {
        kind,
        suffix: "",
        key: &key,
    });
    out.about(moment).a(POINT_IN_TIME);
    out.about(name)
        .a(CLASS_OF_IDENTIFICATION)
        .link(HAS_REPRESENTED, moment)
        .link(HAS_PATTERN, date);
    out.about(date)
        .a(GREGORIAN)
        .long(HAS_YEAR, instant.year())
        .long(HAS_MONTH, instant.month())
        .long(HAS_DAY, instant.day());
    let second = f64::from(instant.second()) + f64::from(instant.subsec_nanosecond()) / 1e9;
    out.long(HAS_HOUR, instant.hour())
        .long(HAS_MINUTE, instant.minute())
        .typed(HAS_SECOND, second, DOUBLE);
}
