//! What all dialects ask about the nodes of a Part 2 graph, and the names of the nodes that they add.

use foldhash::HashMap;
use sha2::{Digest, Sha256};

use crate::mappings::{Entity, Mappings, Rdf};
use crate::part2::terms::*;
use crate::rdf::{Draft, Graph, TermId, ontology, vocab};

/// What one combination of `rdf:type`s amounts to.
#[derive(Default)]
pub(super) struct Kind<'a> {
    /// Its Part 2 classes.
    pub(super) stated: Vec<&'a str>,
    /// Those and all above them, the nearest first.
    pub(super) all: Vec<&'a str>,
    /// The STEP entity that it came from.
    pub(super) entity: Option<&'a Entity>,
    /// Where Part 2's own type for the entity is only an option: the rule followed, and that one.
    instead: Option<(&'a Rdf, &'a Rdf)>,
}

impl<'a> Kind<'a> {
    fn new(graph: &'a Graph, mappings: &'a Mappings, types: &[TermId]) -> Self {
        let iris = || types.iter().filter_map(|class| graph.iri(*class));
        let stated: Vec<&str> = iris().filter(|iri| iri.starts_with(vocab::DM)).collect();
        let entity = iris().find_map(|iri| mappings.find(iri.strip_prefix(vocab::STEP)?));
        let instead = entity.and_then(|entity| {
            let followed = entity.rdf.iter().find(|rdf| rdf.types == stated)?;
            let optional = |rdf: &&Rdf| rdf.option.is_some() && rdf.types.len() == 1;
            Some((followed, entity.rdf.iter().find(optional)?))
        });
        let meant = instead.map_or(stated.clone(), |(_, rdf)| vec![&rdf.types[0]]);
        let all = meant
            .iter()
            .flat_map(|class| ontology().superclasses(class))
            .collect();
        Self {
            stated,
            all,
            entity,
            instead,
        }
    }

    pub(super) fn is(&self, class: &str) -> bool {
        self.all.contains(&class)
    }

    /// Whether it is this and nothing more special. STEP's class of containment is one, whichever form it has.
    pub(super) fn is_exactly(&self, class: &str) -> bool {
        self.stated.len() == 1 && self.all.first() == Some(&class)
    }

    /// The property that the node has for a role of the class that it is meant as.
    pub(super) fn property<'p>(&'p self, role: &'p str) -> &'p str {
        let other = self.instead.and_then(|(followed, meant)| {
            let (attribute, _) = meant.roles.iter().find(|(_, property)| property == role)?;
            followed.roles.iter().find(|(other, _)| other == attribute)
        });
        other.map_or(role, |(_, property)| property)
    }
}

pub(super) struct Kinds<'a> {
    kinds: Vec<Kind<'a>>,
    of_term: Vec<u32>,
}

impl<'a> Kinds<'a> {
    pub(super) fn new(graph: &'a Graph, mappings: &'a Mappings) -> Self {
        let (mut kinds, mut of_term) = (vec![Kind::default()], vec![0; graph.term_count()]);
        let mut known: HashMap<Vec<TermId>, u32> = HashMap::default();
        for node in graph.subjects() {
            let types = known.entry(graph.values(node, TYPE).collect());
            of_term[node as usize] = *types.or_insert_with_key(|types| {
                kinds.push(Kind::new(graph, mappings, types));
                kinds.len() as u32 - 1
            });
        }
        Self { kinds, of_term }
    }

    pub(super) fn of(&self, node: TermId) -> &Kind<'a> {
        &self.kinds[self.of_term[node as usize] as usize]
    }
}

/// The role that a shortcut starts at, its property, and the role that it leads to.
pub(super) type Shortcut<'m> = [&'m str; 3];

/// Finds the shortcut of a relationship in the entities' rules, which already state it.
pub(super) struct Shortcuts<'m> {
    mappings: &'m Mappings,
    known: HashMap<(&'m str, Option<&'m str>), Option<Shortcut<'m>>>,
}

impl<'m> Shortcuts<'m> {
    pub(super) fn new(mappings: &'m Mappings) -> Self {
        Self {
            mappings,
            known: HashMap::default(),
        }
    }

    pub(super) fn of(&mut self, class: &'m str, own: Option<&'m Entity>) -> Option<Shortcut<'m>> {
        let entities = own.map_or(&self.mappings.entities[..], std::slice::from_ref);
        let key = (class, own.map(|entity| entity.name.as_str()));
        *self.known.entry(key).or_insert_with(|| {
            // A temporal part is no part in the sense of sb:hasPart.
            let mut above = (ontology().superclasses(class).into_iter())
                .take_while(|class| *class != TEMPORAL_WHOLE_PART);
            let rules = || entities.iter().flat_map(|entity| &entity.rdf);
            let rdf = above.find_map(|class| rules().find(|rdf| rdf.types == [class]))?;
            let (from, property, to) = rdf.shortcut.as_ref()?;
            let role = |index: &usize| rdf.roles.iter().find(|role| role.0 == *index);
            Some([&role(from)?.1, property, &role(to)?.1].map(String::as_str))
        })
    }
}

/// A node of the source's own that belongs to `node`. The same IRIs always give the same one.
pub(super) fn mint(draft: &mut Draft<'_>, namespace: &str, kind: &str, node: TermId) -> TermId {
    let hash = Sha256::digest(draft.iri(node));
    let key = (hash.iter().take(12)).fold(0_u128, |key, byte| (key << 8) | u128::from(*byte));
    draft.term(&format!("{namespace}/{kind}/{key:024x}"))
}

/// A bound of a cardinality, however its number is spelled. `Ok(None)` is no limit.
pub(super) fn bound(text: &str, property: &str) -> Result<Option<i64>, ()> {
    let text = text.trim();
    if property == HAS_MAXIMUM && is_unbounded(text) {
        return Ok(None);
    }
    let real = text
        .parse::<f64>()
        .ok()
        .filter(|real| real.fract() == 0.0 && real.abs() < 1e15);
    text.parse()
        .ok()
        .or(real.map(|real| real as i64))
        .map(Some)
        .ok_or(())
}
