//! The relationships that belong to another node, found by that node, and what roles tell about untyped nodes.

use foldhash::HashMap;

use super::facts::Facts;
use super::types::Typing;
use crate::part2::terms::*;
use crate::rdf::{TermId, ontology};

/// What the roles that a node plays say it is. A later one overrides an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    /// Classified or identified, as anything can be.
    Thing,
    Class,
    ClassOfIndividual,
    /// The part in a composition, which a slot can be too.
    Part,
    Individual,
}

/// A relationship node, and what is at its other end.
pub(super) type Edge = (TermId, TermId);

#[derive(Default)]
pub(super) struct Index {
    /// By temporal part.
    pub(super) wholes: HashMap<TermId, Vec<Edge>>,
    /// Beginnings and endings, by what they bound.
    pub(super) bounds: [HashMap<TermId, Edge>; 2],
    /// Identifications' patterns, by what they identify.
    pub(super) patterns: HashMap<TermId, Vec<Edge>>,
    /// Specializations, by subclass.
    pub(super) superclasses: HashMap<TermId, Vec<Edge>>,
    /// Classifications, by member.
    pub(super) classifiers: HashMap<TermId, Vec<Edge>>,
    pub(super) uses: HashMap<TermId, Use>,
}

impl Index {
    pub(super) fn new(facts: &Facts<'_>, typing: &Typing<'_>) -> Self {
        let mut index = Self::default();
        let mut use_of_role: HashMap<&str, Use> = HashMap::default();
        for node in facts.graph.subjects() {
            let types = typing.of(node);
            for (_, rdf) in types.own.iter().chain(types.candidates.first()) {
                for (_, role) in &rdf.roles {
                    for target in facts
                        .links(node, role)
                        .filter(|target| typing.of(*target).own.is_none())
                    {
                        index.note(
                            target,
                            *use_of_role
                                .entry(role)
                                .or_insert_with(|| use_of(&rdf.types, role)),
                        );
                    }
                }
            }
            types
                .foreign
                .iter()
                .for_each(|class| index.note(*class, Use::Class));
            if types.own.is_some() {
                continue;
            }
            for above in facts.links(node, SUBCLASS_OF) {
                index.note(node, Use::Class);
                index.note(above, Use::Class);
            }
            let edge = |class: &str, from: &str, to: &str| {
                types
                    .is(class)
                    .then(|| Some((facts.link(node, from)?, (node, facts.link(node, to)?))))?
            };
            for (edges, class, from, to) in [
                (&mut index.wholes, TEMPORAL_WHOLE_PART, HAS_PART, HAS_WHOLE),
                (
                    &mut index.patterns,
                    CLASS_OF_IDENTIFICATION,
                    HAS_REPRESENTED,
                    HAS_PATTERN,
                ),
                (
                    &mut index.superclasses,
                    SPECIALIZATION,
                    HAS_SUBCLASS,
                    HAS_SUPERCLASS,
                ),
                (
                    &mut index.classifiers,
                    CLASSIFICATION,
                    HAS_CLASSIFIED,
                    HAS_CLASSIFIER,
                ),
            ] {
                edge(class, from, to)
                    .into_iter()
                    .for_each(|(from, edge)| edges.entry(from).or_default().push(edge));
            }
            for (bounds, class) in index.bounds.iter_mut().zip([BEGINNING, ENDING]) {
                bounds.extend(edge(class, HAS_WHOLE, HAS_PART));
            }
            for end in edge(TEMPORAL_WHOLE_PART, HAS_PART, HAS_WHOLE)
                .into_iter()
                .flat_map(|(part, (_, whole))| [part, whole])
            {
                if typing.of(end).own.is_none() {
                    index.note(end, Use::Part);
                }
            }
        }
        index
    }

    fn note(&mut self, node: TermId, new: Use) {
        self.uses
            .entry(node)
            .and_modify(|known| *known = new.max(*known))
            .or_insert(new);
    }
}

pub(super) fn edges(edges: &HashMap<TermId, Vec<Edge>>, node: TermId) -> &[Edge] {
    edges.get(&node).map_or(&[], Vec::as_slice)
}

fn use_of(classes: &[String], role: &str) -> Use {
    let declared = classes
        .iter()
        .flat_map(|class| ontology().roles(class))
        .find(|declared| declared.property == role);
    let is = |class: &str| {
        declared.is_some_and(|declared| ontology().is_subclass(declared.range, class))
    };
    match () {
        () if role == HAS_PART => Use::Part,
        () if is(POSSIBLE_INDIVIDUAL) => Use::Individual,
        () if is(CLASS_OF_INDIVIDUAL) => Use::ClassOfIndividual,
        () if is(CLASS) => Use::Class,
        () => Use::Thing,
    }
}
