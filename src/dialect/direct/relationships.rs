//! Relationships as triples, and classes of relationship as subproperties with restrictions.

use super::Writer;
use crate::dialect::nodes::{bound, mint};
use crate::part2::terms::*;
use crate::rdf::{TermId, vocab};

impl<'a> Writer<'a> {
    /// The triple that says a relationship, or what a class of relationship is about.
    fn triple(&self, node: TermId) -> Option<(TermId, &'a str, TermId)> {
        let (kind, ontology) = (self.kinds.of(node), self.ontology);
        let [from, property, to] = &kind
            .all
            .iter()
            .find_map(|class| ontology.properties.get(*class))?[..]
        else {
            return None;
        };
        Some((
            self.whole(self.link(node, from)?),
            property,
            self.whole(self.link(node, to)?),
        ))
    }

    pub(super) fn relationship(&mut self, node: TermId) -> Option<()> {
        let (from, property, to) = self.triple(node)?;
        if !self.kinds.of(node).is(CLASS_OF_RELATIONSHIP) {
            self.draft.add(from, property, to);
            self.lose_details(node);
            return Some(());
        }
        // A domain and a range say "may". A restriction on the general property would count too much.
        self.draft.add(node, TYPE, OBJECT_PROPERTY);
        self.draft.add(node, SUBPROPERTY_OF, property);
        self.draft.add(node, DOMAIN, from);
        self.draft.add(node, RANGE, to);
        for (end, class, counted) in [(0, to, from), (1, from, to)] {
            self.draft.add(class, TYPE, OWL_CLASS);
            for cardinality in self.graph.values(node, ENDS[end].1) {
                self.restrict(node, end, [class, counted], cardinality);
            }
        }
        for (property, value) in self.details(node) {
            self.annotate(node, property, value);
        }
        Some(())
    }

    fn restrict(
        &mut self,
        node: TermId,
        end: usize,
        [class, counted]: [TermId; 2],
        cardinality: TermId,
    ) {
        let graph = self.graph;
        let mut property = node;
        if end == 0 {
            property = mint(&mut self.draft, self.namespace, "inverse", node);
            self.draft.add(property, TYPE, OBJECT_PROPERTY);
            self.draft.add(property, INVERSE_OF, node);
        }
        let mut is_bounded = false;
        for (limit, restriction, name) in [
            (HAS_MINIMUM, MIN_QUALIFIED, "min"),
            (HAS_MAXIMUM, MAX_QUALIFIED, "max"),
        ] {
            for text in graph
                .values(cardinality, limit)
                .filter_map(|value| graph.literal(value))
            {
                is_bounded = true;
                match bound(&text, limit) {
                    Ok(Some(0)) if limit == HAS_MINIMUM => {}
                    Ok(None) => {}
                    Ok(Some(number @ 0..)) => {
                        let rule = mint(
                            &mut self.draft,
                            self.namespace,
                            &format!("{name}-{number}"),
                            property,
                        );
                        let number = self
                            .draft
                            .literal(&number.to_string(), Some(NON_NEGATIVE_INTEGER));
                        self.draft.add(class, SUBCLASS_OF, rule);
                        self.draft.add(rule, TYPE, RESTRICTION);
                        self.draft.add(rule, ON_PROPERTY, property);
                        self.draft.add(rule, ON_CLASS, counted);
                        self.draft.add(rule, restriction, number);
                    }
                    _ => self.lose("bounds that are no count"),
                }
            }
        }
        if !is_bounded {
            self.lose("cardinalities whose bounds are not in the file");
        }
        if graph.values(cardinality, ALLOWED_COUNT).next().is_some() {
            self.lose("lists of allowed counts, of which the least and the most are kept");
        }
        self.done.insert(cardinality);
    }

    /// Classifications, specializations and identifications.
    pub(super) fn membership(&mut self, node: TermId) -> Option<()> {
        let (kinds, kind) = (self.kinds, self.kinds.of(node));
        let is_property = |node: TermId| kinds.of(node).is(CLASS_OF_RELATIONSHIP);
        if kind.is(CLASSIFICATION) {
            let (member, class) = (
                self.link(node, HAS_CLASSIFIED)?,
                self.link(node, HAS_CLASSIFIER)?,
            );
            if kinds.of(member).is(RELATIONSHIP) && is_property(class) {
                let ((from, _, to), _) = self.triple(member).zip(self.triple(class))?;
                self.draft.add(from, class, to);
            } else if self.is_thing(member) {
                self.draft.add(self.whole(member), TYPE, class);
                self.draft.add(class, TYPE, OWL_CLASS);
            } else {
                return None;
            }
        } else if kind.is(SPECIALIZATION) {
            let (below, above) = (
                self.link(node, HAS_SUBCLASS)?,
                self.link(node, HAS_SUPERCLASS)?,
            );
            if kinds.of(above).is(SIGNATURE) || kinds.of(below).is(ROLE_AND_DOMAIN) {
                return Some(());
            } else if is_property(below) || is_property(above) {
                self.triple(below).and(self.triple(above))?;
                self.draft.add(below, SUBPROPERTY_OF, above);
            } else {
                self.draft.add(below, SUBCLASS_OF, above);
                self.draft.add(below, TYPE, OWL_CLASS);
                self.draft.add(above, TYPE, OWL_CLASS);
            }
        } else if kind.is(CLASS_OF_IDENTIFICATION) {
            let (thing, pattern) = (
                self.link(node, HAS_REPRESENTED)?,
                self.link(node, HAS_PATTERN)?,
            );
            self.done.insert(pattern);
            // The date of a beginning or an ending is counted with that.
            if !(kinds.of(thing).is(POINT_IN_TIME) && self.done.contains(&thing)) {
                let text = self
                    .graph
                    .only(pattern, HAS_CONTENT)
                    .filter(|_| self.is_thing(thing))?;
                self.draft
                    .add(self.whole(thing), &self.ontology.identifier, text);
            }
        } else {
            return None;
        }
        self.lose_details(node);
        Some(())
    }

    /// Whether the output has the node as an individual or a class.
    fn is_thing(&self, node: TermId) -> bool {
        let kind = self.kinds.of(node);
        let is_record = kind.stated.is_empty() && kind.entity.is_some();
        !(is_record
            || self.done.contains(&node)
            || kind.is(RELATIONSHIP)
            || kind.is(CLASS_OF_RELATIONSHIP))
    }

    /// A triple has no place for what is said about it.
    fn lose_details(&mut self, node: TermId) {
        for (property, _) in self.details(node) {
            self.lose(format!(
                "values of {} on relationships",
                vocab::shorten(property)
            ));
        }
    }
}
