//! Reads the values of a register's own properties.

use super::Lifter;
use crate::rdf::TermId;

impl Lifter<'_> {
    pub(super) fn literal_values(&mut self) {
        if self.model.all("literal_property").next().is_none() {
            return;
        }
        let facts = self.facts;
        for node in facts.graph.subjects() {
            let Some(item) = self.instance(node) else {
                continue;
            };
            let unused: Vec<[TermId; 3]> = facts.unused(node).copied().collect();
            for [_, predicate, value] in unused {
                let property = (self.instance(predicate))
                    .filter(|id| self.model.entity(*id).name == "literal_property");
                if let (Some(property), Some(iri), Some(text)) =
                    (property, facts.iri(predicate), facts.literal(value))
                {
                    facts.take(node, iri, value);
                    let values = [
                        ("item", item.into()),
                        ("property", property.into()),
                        ("text", text.as_ref().into()),
                    ];
                    self.model.add("literal_value", node, values);
                }
            }
        }
    }
}
