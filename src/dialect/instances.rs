//! Finds the template instances of a graph, with the rule and the role values of each.

use foldhash::HashMap;

use crate::mappings::{Dialects, Filler, Template};
use crate::part2::terms::*;
use crate::rdf::{Graph, TermId, vocab};

pub(super) struct Instance<'a> {
    pub(super) node: TermId,
    /// The template, as the instance's `rdf:type`.
    pub(super) class: TermId,
    pub(super) set: &'a str,
    pub(super) name: &'a str,
    pub(super) reading: Reading<'a>,
}

pub(super) enum Reading<'a> {
    Understood(&'a Template, Vec<Role<'a>>),
    /// It has no single value that fits this role, which Part 2 cannot do without.
    Lacks(&'a str),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Role<'a> {
    pub(super) filler: &'a Filler,
    pub(super) property: TermId,
    pub(super) value: TermId,
}

/// The terms in any template namespace, each with its set and its name.
pub(super) type Names<'a> = HashMap<TermId, (&'a str, &'a str)>;

pub(super) fn names<'a>(graph: &'a Graph, dialects: &'a Dialects) -> Names<'a> {
    let split = |iri: &'a str| {
        dialects.sets.iter().find_map(|(name, set)| {
            let local =
                (set.namespaces.0.iter()).find_map(|namespace| iri.strip_prefix(namespace))?;
            Some((name.as_str(), local))
        })
    };
    (0..graph.term_count() as TermId)
        .filter_map(|term| Some((term, split(graph.iri(term)?)?)))
        .collect()
}

pub(super) fn find<'a>(graph: &'a Graph, dialects: &'a Dialects) -> Vec<Instance<'a>> {
    let (names, mut found) = (names(graph, dialects), Vec::new());
    let Some(is_a) = graph.iri_id(TYPE).filter(|_| !names.is_empty()) else {
        return found;
    };
    let mut rules: HashMap<TermId, Vec<&Template>> = HashMap::default();
    for &[node, _, class] in graph.triples().iter().filter(|triple| triple[1] == is_a) {
        let Some(&(set, name)) = names.get(&class) else {
            continue;
        };
        let rules = rules
            .entry(class)
            .or_insert_with(|| named(dialects, set, name));
        let mut reading = Reading::Unknown;
        for rule in rules {
            match roles(graph, &names, node, rule) {
                Ok(roles) => {
                    reading = Reading::Understood(rule, roles);
                    break;
                }
                Err(role) if matches!(reading, Reading::Unknown) => reading = Reading::Lacks(role),
                Err(_) => {}
            }
        }
        found.push(Instance {
            node,
            class,
            set,
            name,
            reading,
        });
    }
    found
}

/// The rules for a name, the set's own first. Files mix the sets' names and namespaces.
fn named<'a>(dialects: &'a Dialects, set: &str, name: &str) -> Vec<&'a Template> {
    let has_name = |rule: &&Template| {
        (rule.names.values().chain(&rule.variants)).any(|known| known.eq_ignore_ascii_case(name))
    };
    let mut rules: Vec<_> = dialects.templates.iter().filter(has_name).collect();
    rules.sort_by_key(|rule| !rule.names.is_empty() && !rule.names.contains_key(set));
    rules
}

fn roles<'a>(
    graph: &Graph,
    names: &Names<'_>,
    node: TermId,
    rule: &'a Template,
) -> Result<Vec<Role<'a>>, &'a str> {
    let mut found = Vec::new();
    for role in &rule.roles {
        let filler = &role.filler;
        let mut values = graph.about(node).iter().filter(|triple| {
            (names.get(&triple[1])).is_some_and(|(_, name)| name.eq_ignore_ascii_case(&role.name))
        });
        let only = values.next().filter(|_| values.next().is_none());
        let typed = only.and_then(|&[_, property, value]| {
            let filler = match (filler, graph.iri(value).is_some()) {
                (Filler::End(end), false) if end == HAS_PATTERN => &Filler::Text,
                (Filler::Text | Filler::Minimum | Filler::Maximum, false) => filler,
                (Filler::Text | Filler::Minimum | Filler::Maximum, true) | (_, false) => {
                    return None;
                }
                _ => filler,
            };
            Some(Role {
                filler,
                property,
                value,
            })
        });
        let is_end = matches!(filler, Filler::End(_) | Filler::Text | Filler::Counted(_))
            || (*filler == Filler::Itself && rule.class == CARDINALITY_CLASS);
        if is_end && typed.is_none() {
            return Err(&role.name);
        }
        found.extend(typed);
    }
    Ok(found)
}

impl Role<'_> {
    /// Whether the value only fills a mandatory role, and says nothing.
    pub(super) fn is_padding(&self, graph: &Graph) -> bool {
        let iri = graph.iri(self.value).unwrap_or_default();
        match self.filler {
            Filler::Cardinality(_) => iri == ANY_NUMBER,
            Filler::Classifier | Filler::Superclass => iri.starts_with(vocab::DM),
            _ => false,
        }
    }
}

/// The value of the role that holds this.
pub(super) fn value(roles: &[Role<'_>], filler: &Filler) -> Option<TermId> {
    (roles.iter().find(|role| role.filler == filler)).map(|role| role.value)
}

/// For the roles that stand for a further relationship: its type, its two roles and its shortcut.
pub(super) fn further(filler: &Filler) -> Option<[&'static str; 4]> {
    match filler {
        Filler::Classifier => Some([
            CLASSIFICATION,
            HAS_CLASSIFIED,
            HAS_CLASSIFIER,
            CLASSIFIED_AS,
        ]),
        Filler::Superclass => Some([SPECIALIZATION, HAS_SUBCLASS, HAS_SUPERCLASS, SUBCLASS_OF]),
        _ => None,
    }
}

/// For each template instance that has its Part 2 form, the node of that.
pub(super) fn forms(graph: &Graph) -> HashMap<TermId, TermId> {
    let property = graph.iri_id(FROM_TEMPLATE);
    (graph.triples().iter())
        .filter(|triple| Some(triple[1]) == property)
        .map(|&[form, _, instance]| (instance, form))
        .collect()
}

pub(super) fn bound_property(filler: &Filler) -> &'static str {
    if *filler == Filler::Minimum {
        HAS_MINIMUM
    } else {
        HAS_MAXIMUM
    }
}
