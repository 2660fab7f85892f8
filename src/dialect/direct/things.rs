//! Individuals and classes. The ontology has no temporal parts, so an individual is one node for its whole life.

use foldhash::{HashMap, HashSet};

use super::{Writer, is_ours};
use crate::part2::terms::*;
use crate::rdf::{TermId, vocab};

impl Writer<'_> {
    pub(super) fn temporal_parts(&mut self) {
        let (graph, kinds) = (self.graph, self.kinds);
        let (mut wholes, mut ended) = (
            HashMap::<TermId, Vec<TermId>>::default(),
            HashSet::default(),
        );
        for node in graph.subjects() {
            let kind = kinds.of(node);
            let Some((part, whole)) = self.link(node, HAS_PART).zip(self.link(node, HAS_WHOLE))
            else {
                continue;
            };
            if kind.is(TEMPORAL_WHOLE_PART) {
                wholes.entry(part).or_default().push(whole);
                self.done.insert(node);
            } else if kind.is(BEGINNING) || kind.is(ENDING) {
                ended.extend(kind.is(ENDING).then_some(whole));
                self.done.extend([node, part]);
                self.lose("dates of beginning and ending");
            }
        }
        let mut parts: HashMap<TermId, u64> = HashMap::default();
        for &part in wholes.keys() {
            let mut chain = HashSet::default();
            let mut at = part;
            while let Some([whole]) = wholes.get(&at).map(Vec::as_slice)
                && !self.wholes.contains_key(&at)
                && chain.insert(at)
            {
                at = *whole;
            }
            // The parts in a cycle stay themselves.
            if !chain.contains(&at) {
                let root = self.whole(at);
                *parts.entry(root).or_default() += chain.len() as u64;
                self.wholes
                    .extend(chain.into_iter().map(|part| (part, root)));
            }
        }
        let merged = parts.into_values().filter(|count| *count > 1).sum();
        self.report.lost.add(
            "temporal parts, each merged with others of its individual",
            merged,
        );
        for (&stay, both) in wholes.iter().filter(|(_, wholes)| wholes.len() > 1) {
            self.done.insert(stay);
            let is_slot = |whole: &TermId| kinds.of(*whole).is(FUNCTIONAL_PHYSICAL_OBJECT);
            match both.iter().copied().partition::<Vec<_>, _>(is_slot) {
                _ if ended.contains(&stay) => self.lose("installations that have an end"),
                (slots, items) if slots.len() == 1 && items.len() == 1 => {
                    (self.draft).add(
                        self.whole(items[0]),
                        &self.ontology.installed,
                        self.whole(slots[0]),
                    );
                }
                _ => self.lose("temporal parts of several individuals"),
            }
        }
    }

    pub(super) fn thing(&mut self, node: TermId) -> Option<()> {
        let (graph, kind, ontology) = (self.graph, self.kinds.of(node), self.ontology);
        let denoted = self.link(node, DENOTES);
        let subject = denoted.unwrap_or(self.whole(node));
        let is_ours_only = graph
            .values(node, TYPE)
            .filter_map(|class| graph.iri(class))
            .any(is_ours);
        if kind.is(ROLE_AND_DOMAIN) || kind.is(SIGNATURE) {
            return Some(());
        } else if kind.is(CLASS_OF_RELATIONSHIP) || kind.is(CARDINALITY_CLASS) {
            return None;
        }
        let (table, property) = if kind.is(POSSIBLE_INDIVIDUAL) {
            self.draft.add(subject, TYPE, NAMED_INDIVIDUAL);
            (&ontology.individuals, TYPE)
        } else if kind.is(CLASS) || denoted.is_some() {
            self.draft.add(subject, TYPE, OWL_CLASS);
            (&ontology.classes, SUBCLASS_OF)
        } else if is_ours_only && !kind.is_exactly(THING) {
            return None;
        } else {
            (&ontology.individuals, TYPE)
        };
        for class in kind
            .all
            .iter()
            .filter_map(|class| table.get(*class))
            .flatten()
        {
            self.draft.add(subject, property, class);
        }
        let product = self.link(node, VERSION_OF);
        if product.is_some() && kind.is(POSSIBLE_INDIVIDUAL) && !kind.is(ACTUAL_INDIVIDUAL) {
            self.lose("marks of an individual as planned");
        }
        // A version is known by its product's id, and its own tells it only from the other versions.
        for id in product
            .iter()
            .flat_map(|product| graph.values(*product, ID))
        {
            self.draft.add(subject, &ontology.identifier, id);
        }
        for (property, value) in self.details(node) {
            match property {
                ID if product.is_some() => self.draft.add(subject, VERSION_INFO, value),
                _ => self.annotate(subject, property, value),
            }
        }
        Some(())
    }

    pub(super) fn annotate(&mut self, subject: TermId, property: &str, value: TermId) {
        let kind = self.kinds.of(value);
        match property {
            ID | HAS_ID | IDENTIFIER | CLASS_ID => {
                self.draft.add(subject, &self.ontology.identifier, value)
            }
            SUBCLASS_OF if kind.is(SIGNATURE) => {}
            SUBCLASS_OF if kind.is(CLASS_OF_RELATIONSHIP) => {
                self.draft.add(subject, SUBPROPERTY_OF, value)
            }
            _ if is_ours(property) => self.lose(format!("values of {}", vocab::shorten(property))),
            _ => self.draft.add(subject, property, self.whole(value)),
        }
    }
}
