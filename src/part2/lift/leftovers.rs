//! Counts the triples that nothing has used.

use foldhash::HashSet;

use super::Lifter;
use crate::part2::terms::*;
use crate::rdf::{TermId, vocab};

impl Lifter<'_> {
    pub(super) fn count_leftovers(&mut self) {
        let (facts, graph) = (self.facts, self.facts.graph);
        let rules = self.mappings.entities.iter().flat_map(|entity| &entity.rdf);
        let shortcuts = rules.flat_map(|rdf| {
            rdf.shortcut
                .iter()
                .map(|shortcut| &shortcut.1)
                .chain(rdf.tie.iter().flat_map(|tie| &tie.shortcut))
        });
        let shortcuts: HashSet<TermId> = shortcuts
            .map(String::as_str)
            .chain([IDENTIFIER, FROM, UNTIL])
            .filter_map(|iri| graph.iri_id(iri))
            .collect();
        let short = |term: TermId| vocab::shorten(facts.iri(term).unwrap_or_default());
        for node in graph
            .subjects()
            .filter(|node| facts.unused(*node).next().is_some())
        {
            let class = facts
                .links(node, TYPE)
                .min_by_key(|class| facts.iri(*class));
            let is_whole = self.instance(node).is_none()
                && class.is_some_and(|class| facts.unused(node).any(|triple| triple[2] == class));
            match class
                .and_then(|class| facts.iri(class))
                .filter(|_| is_whole)
            {
                Some(SOURCE) => {
                    let protocol = facts.take_text(node, PROTOCOL).map(String::from);
                    self.model.protocol = self.model.protocol.take().or(protocol);
                }
                Some(iri)
                    if iri.starts_with("http://www.w3.org/")
                        && !iri.ends_with("Individual")
                        && !iri.ends_with("#Thing") =>
                {
                    self.report
                        .ignored
                        .add(format!("declarations of type {}", vocab::shorten(iri)), 1);
                }
                Some(iri) => self
                    .report
                    .lost
                    .add(format!("nodes of type {}", vocab::shorten(iri)), 1),
                None => {
                    for &[_, property, _] in facts.unused(node) {
                        if shortcuts.contains(&property) && self.typing.of(node).own.is_some() {
                            self.report.ignored.add(
                                format!("{} that no Part 2 triples back", short(property)),
                                1,
                            );
                        } else {
                            self.report
                                .lost
                                .add(format!("values of {}", short(property)), 1);
                        }
                    }
                }
            }
        }
    }
}
