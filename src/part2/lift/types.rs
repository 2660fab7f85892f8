//! What each node's `rdf:type`s amount to. Worked out once for each combination of types.

use foldhash::{HashMap, HashSet};

use super::facts::Facts;
use crate::mappings::{Entity, Mappings, Rdf, Shape};
use crate::part2::terms::*;
use crate::rdf::{TermId, ontology, vocab};

#[derive(Default)]
pub(super) struct Types<'a> {
    /// The Part 2 classes that it has, also through classes that the file derives from them.
    pub(super) stated: Vec<&'a str>,
    /// Those and all above them.
    all: HashSet<&'a str>,
    /// The names of its `step:` types.
    pub(super) step: Vec<&'a str>,
    /// Its types from other vocabularies than Part 2, ours and the W3C's.
    pub(super) foreign: Vec<TermId>,
    pub(super) is_owl_class: bool,
    /// For a node that stepbridge wrote, the rule that it still follows.
    pub(super) own: Option<(&'a Entity, &'a Rdf)>,
    /// For another relationship, the rules that could read it, the most specific first.
    pub(super) candidates: Vec<(&'a Entity, &'a Rdf)>,
}

impl Types<'_> {
    pub(super) fn is(&self, class: &str) -> bool {
        self.all.contains(class)
    }
}

pub(super) struct Typing<'a> {
    combinations: Vec<Types<'a>>,
    of_term: Vec<u32>,
}

impl<'a> Typing<'a> {
    pub(super) fn new(facts: &Facts<'a>, mappings: &'a Mappings) -> Self {
        let mut typing = Self {
            combinations: vec![Types::default()],
            of_term: vec![0; facts.graph.term_count()],
        };
        let mut known: HashMap<Vec<TermId>, u32> = [(Vec::new(), 0)].into_iter().collect();
        let mut classes = Vec::new();
        let mut ancestry = Ancestry::default();
        for node in facts.graph.subjects() {
            classes.clear();
            classes.extend(facts.links(node, TYPE));
            typing.of_term[node as usize] = known.get(&classes).copied().unwrap_or_else(|| {
                let index = typing.combinations.len() as u32;
                typing
                    .combinations
                    .push(combine(facts, mappings, &classes, &mut ancestry));
                known.insert(classes.clone(), index);
                index
            });
        }
        typing
    }

    pub(super) fn of(&self, node: TermId) -> &Types<'a> {
        &self.combinations[self.of_term[node as usize] as usize]
    }
}

/// For a file's own classes, the Part 2 classes that they are derived from.
#[derive(Default)]
pub(super) struct Ancestry<'a>(HashMap<TermId, Vec<&'a str>>);

impl<'a> Ancestry<'a> {
    fn of(&mut self, facts: &Facts<'a>, class: TermId) -> Vec<&'a str> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![class], HashSet::default());
        while let Some(class) = pending.pop() {
            match (self.0.get(&class), facts.iri(class)) {
                (Some(known), _) => found.extend(known),
                (_, Some(iri)) if iri.starts_with(vocab::DM) => found.push(iri),
                _ => pending.extend(
                    facts
                        .links(class, SUBCLASS_OF)
                        .filter(|above| seen.insert(*above)),
                ),
            }
        }
        found.sort_unstable();
        found.dedup();
        self.0.insert(class, found.clone());
        found
    }
}

fn combine<'a>(
    facts: &Facts<'a>,
    mappings: &'a Mappings,
    classes: &[TermId],
    ancestry: &mut Ancestry<'a>,
) -> Types<'a> {
    let mut types = Types::default();
    for (&class, iri) in classes
        .iter()
        .filter_map(|class| Some((class, facts.iri(*class)?)))
    {
        let is_of_a_rule = || {
            mappings
                .entities
                .iter()
                .flat_map(|entity| &entity.rdf)
                .any(|rdf| rdf.types.iter().any(|known| known == iri))
        };
        if let Some(name) = iri.strip_prefix(vocab::STEP) {
            types.step.push(name);
        } else if iri.starts_with(vocab::DM) || is_of_a_rule() {
            types.stated.push(iri);
        } else if iri.starts_with("http://www.w3.org/") || iri.starts_with(vocab::SB) {
            types.is_owl_class |= iri.ends_with("#Class");
        } else {
            types.foreign.push(class);
            types.stated.extend(ancestry.of(facts, class));
        }
    }
    types.all = types
        .stated
        .iter()
        .flat_map(|class| ontology().superclasses(class).into_iter().chain([*class]))
        .collect();
    types.own = own_rule(&types, mappings);
    // A temporal part or a bounding is a composition in Part 2, but in STEP it is a version or a date.
    if types.own.is_none()
        && ![TEMPORAL_WHOLE_PART, BEGINNING, ENDING]
            .iter()
            .any(|class| types.is(class))
    {
        let rules = mappings
            .entities
            .iter()
            // Other tools' RDF is only read as what STEP can hold.
            .filter(|entity| !entity.is_abstract && entity.name != "containment_of_slot")
            .flat_map(|entity| entity.rdf.iter().map(move |rdf| (entity, rdf)));
        let reads = |rdf: &Rdf| {
            !rdf.roles.is_empty()
                && rdf.shape != Some(Shape::Installation)
                && !rdf.types.is_empty()
                && rdf.types.iter().all(|class| types.is(class))
        };
        types.candidates = rules.filter(|(_, rdf)| reads(rdf)).collect();
        types.candidates.sort_by_cached_key(|(_, rdf)| {
            std::cmp::Reverse(ontology().superclasses(&rdf.types[0]).len())
        });
    }
    types
}

/// The Part 2 types are the truth: where a user has changed them, the `step:` type gives way.
fn own_rule<'a>(types: &Types<'_>, mappings: &'a Mappings) -> Option<(&'a Entity, &'a Rdf)> {
    let name = if types.stated == [THING] && !types.step.is_empty() {
        "unmapped"
    } else {
        types
            .step
            .iter()
            .find(|name| mappings.find(name).is_some())?
    };
    let entity = mappings.get(name);
    let first = entity.rdf.iter().find(|rdf| rdf.option.is_none())?;
    if !first.roles.is_empty() {
        let follows = |rdf: &&Rdf| rdf.types.iter().all(|class| types.is(class));
        return entity
            .rdf
            .iter()
            .find(follows)
            .or(types.stated.is_empty().then_some(first))
            .map(|rdf| (entity, rdf));
    }
    let is_exact = |rdf: &Rdf| {
        rdf.types.len() == types.stated.len()
            && rdf
                .types
                .iter()
                .all(|class| types.stated.contains(&class.as_str()))
    };
    let siblings = mappings.entities.iter().filter(|other| {
        !other.is_abstract
            && other.kind == entity.kind
            && other.lineage.last() == entity.lineage.last()
    });
    let exact = [entity]
        .into_iter()
        .chain(siblings)
        .find_map(|entity| Some((entity, entity.rdf.first().filter(|rdf| is_exact(rdf))?)));
    exact.or(Some((entity, first)))
}
