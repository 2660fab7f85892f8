//! Holds a graph against ISO 15926-2: its disjoint classes, and its roles with their types.

use foldhash::HashMap;

use crate::finding::{Finding, Severity};
use crate::part2::terms::{self, HAS_ID, LABEL, TYPE};
use crate::rdf::vocab::{self, shorten};
use crate::rdf::{Graph, Role, Term, TermId, ontology};

/// What follows from one combination of Part 2 types.
#[derive(Default)]
struct Combination<'g> {
    classes: Vec<&'g str>,
    roles: Vec<(Role<'static>, Option<TermId>)>,
    clash: Option<(&'g str, &'g str)>,
}

pub(crate) fn check_graph(graph: &Graph) -> Vec<Finding> {
    let values = |node: TermId, property: Option<TermId>| {
        graph
            .about(node)
            .iter()
            .filter(move |triple| Some(triple[1]) == property)
            .map(|triple| triple[2])
    };
    let (mut combinations, mut of_node) =
        (vec![Combination::default()], vec![0; graph.term_count()]);
    let mut known: HashMap<Vec<TermId>, usize> = HashMap::default();
    for node in graph.subjects() {
        of_node[node as usize] = *known
            .entry(values(node, graph.iri_id(TYPE)).collect())
            .or_insert_with_key(|classes| {
                combinations.push(Combination::of(graph, classes));
                combinations.len() - 1
            });
    }
    let mut misfits: HashMap<(usize, &str), Option<&str>> = HashMap::default();
    let mut findings = Vec::new();
    for node in graph.subjects() {
        let own = &combinations[of_node[node as usize]];
        let mut add = |rule: &str, message: String| {
            let entity = own
                .classes
                .first()
                .map(|class| shorten(class))
                .unwrap_or_default();
            let ends = own
                .roles
                .iter()
                .flat_map(|(_, property)| values(node, *property));
            let ids = [node]
                .into_iter()
                .chain(ends)
                .filter_map(|node| business_id(graph, node))
                .collect();
            findings.push(Finding {
                entity,
                ids,
                iri: Some(text(graph, node)),
                ..Finding::new(rule, Severity::Error, message)
            });
        };
        if let Some((a, b)) = own.clash {
            add(
                "disjoint-classes",
                format!("nothing can be both {} and {}", shorten(a), shorten(b)),
            );
        }
        for (role, property) in &own.roles {
            match values(node, *property).count() {
                0 if role.mandatory => add(
                    "missing-role",
                    format!("it has no {}", shorten(role.property)),
                ),
                count @ 2.. => add(
                    "repeated-role",
                    format!(
                        "it has {count} values of {}, which takes one",
                        shorten(role.property)
                    ),
                ),
                _ => {}
            }
            for value in values(node, *property) {
                let wants_literal =
                    role.range.contains("XMLSchema#") || role.range.ends_with("#Literal");
                let found = match graph.term(value) {
                    Term::Literal { value, .. } => (!wants_literal || !is_valid(role, &value))
                        .then(|| format!("the text {value:?}")),
                    Term::Iri(iri) if wants_literal => Some(shorten(iri)),
                    Term::Iri(iri) => {
                        let theirs = of_node[value as usize];
                        let misfit = || {
                            combinations[theirs]
                                .classes
                                .iter()
                                .copied()
                                .find(|class| ontology().are_disjoint(class, role.range))
                        };
                        misfits
                            .entry((theirs, role.range))
                            .or_insert_with(misfit)
                            .map(|class| format!("{}, a {}", shorten(iri), shorten(class)))
                    }
                };
                if let Some(found) = found {
                    add(
                        "role-type",
                        format!(
                            "{} must be a {}, and is {found}",
                            shorten(role.property),
                            shorten(role.range)
                        ),
                    );
                }
            }
        }
    }
    findings
}

impl<'g> Combination<'g> {
    fn of(graph: &'g Graph, classes: &[TermId]) -> Self {
        let part2 = |class: &TermId| match graph.term(*class) {
            Term::Iri(iri) if iri.starts_with(vocab::DM) => Some(iri),
            _ => None,
        };
        let classes: Vec<&str> = classes.iter().filter_map(part2).collect();
        let clash = classes
            .iter()
            .find_map(|a| Some((*a, *classes.iter().find(|b| ontology().are_disjoint(a, b))?)));
        // Part 2 gives every thing an id, but in RDF the IRI is that id.
        let mut roles: Vec<Role<'_>> = classes
            .iter()
            .flat_map(|class| ontology().roles(class))
            .filter(|role| role.property != HAS_ID)
            .collect();
        roles.sort_by_key(|role| {
            (
                role.property,
                std::cmp::Reverse(ontology().superclasses(role.range).len()),
            )
        });
        roles.dedup_by_key(|role| role.property);
        Self {
            roles: roles
                .into_iter()
                .map(|role| (role, graph.iri_id(role.property)))
                .collect(),
            classes,
            clash,
        }
    }
}

fn is_valid(role: &Role<'_>, text: &str) -> bool {
    match role.range {
        terms::LONG => {
            text.trim().parse::<i64>().is_ok()
                || (role.property == terms::HAS_MAXIMUM && text == "INF")
        }
        terms::DOUBLE => text.trim().parse::<f64>().is_ok(),
        _ => true,
    }
}

fn text(graph: &Graph, term: TermId) -> String {
    match graph.term(term) {
        Term::Iri(iri) => iri.into(),
        Term::Literal { value, .. } => value.into(),
    }
}

fn business_id(graph: &Graph, node: TermId) -> Option<String> {
    let value = |node: TermId, property: &str| {
        let property = graph.iri_id(property)?;
        graph
            .about(node)
            .iter()
            .find(|triple| triple[1] == property)
            .map(|triple| triple[2])
    };
    let node = value(node, terms::VERSION_OF).unwrap_or(node);
    [terms::ID, HAS_ID, LABEL]
        .into_iter()
        .find_map(|property| value(node, property))
        .map(|id| text(graph, id))
}
