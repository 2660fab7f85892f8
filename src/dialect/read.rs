//! Adds to a graph the Part 2 form of its template instances.

use foldhash::{HashMap, HashSet};

use super::instances::{self, Instance, Reading, Role, bound_property, further, value};
use super::nodes::{Kinds, Shortcuts, bound, mint};
use crate::Result;
use crate::finding::{Finding, Severity};
use crate::mappings::{Filler, Mappings, Template};
use crate::part2::terms::*;
use crate::rdf::{Draft, Graph, TermId, vocab};
use crate::report::{Report, Warning};

const INCOMPLETE: &str = "incomplete-template";

struct Reader<'a> {
    graph: &'a Graph,
    namespace: &'a str,
    draft: Draft<'a>,
    kinds: Kinds<'a>,
    shortcuts: Shortcuts<'a>,
    /// The Part 2 node of each template instance.
    forms: HashMap<TermId, TermId>,
    /// The nodes that Part 2 triples already speak of.
    in_part2: Vec<bool>,
    /// The ends of the classifications and specializations that the graph has as Part 2.
    stated: HashSet<(TermId, TermId)>,
}

/// Counts the templates in `report`. The findings are the instances that lack an end.
pub(crate) fn read(
    graph: Graph,
    mappings: &Mappings,
    namespace: &str,
    report: &mut Report,
) -> Result<(Graph, Vec<Finding>)> {
    let found = instances::find(&graph, &mappings.dialects);
    let findings = count(&graph, &found, report);
    if report.templates.is_empty() {
        return Ok((graph, findings));
    }
    let mut reader = Reader::new(&graph, mappings, namespace);
    let mut new: Vec<_> = (found.iter())
        .filter(|instance| !reader.forms.contains_key(&instance.node))
        .filter_map(|instance| match &instance.reading {
            Reading::Understood(rule, roles) => Some((instance.node, *rule, &roles[..])),
            _ => None,
        })
        .collect();
    // A cardinality is named after its relationship, and any role may hold another instance.
    new.sort_by_key(|(_, rule, _)| rule.class == CARDINALITY_CLASS);
    let placed: Vec<_> = (new.iter())
        .map(|(node, _, roles)| reader.place(*node, roles))
        .collect();
    for ((node, rule, roles), form) in new.into_iter().zip(placed) {
        reader.state(node, form, rule, roles);
    }
    Ok((reader.draft.finish()?, findings))
}

fn count(graph: &Graph, found: &[Instance<'_>], report: &mut Report) -> Vec<Finding> {
    let mut findings = Vec::new();
    for Instance {
        node,
        name,
        reading,
        ..
    } in found
    {
        match reading {
            Reading::Understood(..) => report.templates.add(*name, 1),
            Reading::Unknown => report.other_templates.add(*name, 1),
            Reading::Lacks(role) => {
                report
                    .other_templates
                    .add(format!("{name} without one {role}"), 1);
                let message = format!("it needs exactly one fitting {role} to have a Part 2 form");
                findings.push(Finding {
                    entity: (*name).into(),
                    iri: graph.iri(*node).map(Into::into),
                    ..Finding::new(INCOMPLETE, Severity::Warning, message)
                });
            }
        }
    }
    report
        .warnings
        .extend(findings.first().map(|first| Warning {
            kind: INCOMPLETE.into(),
            message: format!("<{}>: {first}", first.iri.as_deref().unwrap_or_default()),
            place: None,
            count: findings.len() as u64,
        }));
    findings
}

impl<'a> Reader<'a> {
    fn new(graph: &'a Graph, mappings: &'a Mappings, namespace: &'a str) -> Self {
        let mut in_part2 = vec![false; graph.term_count()];
        for &[subject, property, value] in graph.triples() {
            if graph
                .iri(property)
                .is_some_and(|iri| iri.starts_with(vocab::DM) && iri != HAS_ID)
            {
                in_part2[subject as usize] = true;
                in_part2[value as usize] = true;
            }
        }
        let mut stated = HashSet::default();
        for [_, own, other, _] in [Filler::Classifier, Filler::Superclass]
            .iter()
            .filter_map(further)
        {
            let ends = |node| graph.only(node, own).zip(graph.only(node, other));
            stated.extend(graph.subjects().filter_map(ends));
        }
        Self {
            graph,
            namespace,
            draft: Draft::of(graph),
            kinds: Kinds::new(graph, mappings),
            shortcuts: Shortcuts::new(mappings),
            forms: instances::forms(graph),
            in_part2,
            stated,
        }
    }

    fn form(&self, node: TermId) -> TermId {
        self.forms.get(&node).copied().unwrap_or(node)
    }

    fn mint(&mut self, kind: &str, node: TermId) -> TermId {
        mint(&mut self.draft, self.namespace, kind, node)
    }

    /// Chooses the Part 2 node. An instance that the graph already treats as one is its own.
    fn place(&mut self, node: TermId, roles: &[Role<'_>]) -> TermId {
        let counted = (0..2).find_map(|end| Some((end, value(roles, &Filler::Counted(end))?)));
        let form = match (value(roles, &Filler::Itself), counted) {
            (Some(itself), _) => itself,
            _ if self.kinds.of(node).entity.is_some() || self.in_part2[node as usize] => node,
            // A minimum and a maximum that are stated apart are one cardinality.
            (_, Some((end, class))) => {
                self.mint(["template-end1", "template-end2"][end], self.form(class))
            }
            _ => self.mint("template", node),
        };
        self.forms.insert(node, form);
        form
    }

    fn state(&mut self, node: TermId, form: TermId, rule: &'a Template, roles: &[Role<'_>]) {
        let graph = self.graph;
        self.draft.add(form, TYPE, &rule.class);
        self.draft.add(form, FROM_TEMPLATE, node);
        let end = |reader: &Self, wanted: &str| {
            let is_it = |role: &&Role<'_>| matches!(role.filler, Filler::End(end) if end == wanted);
            roles.iter().find(is_it).map(|role| reader.form(role.value))
        };
        let mut identifier = None;
        for role in roles.iter().filter(|role| !role.is_padding(graph)) {
            let value = self.form(role.value);
            match role.filler {
                Filler::Itself => {}
                Filler::End(property) => {
                    self.draft.add(form, property, value);
                    if property == HAS_PATTERN {
                        identifier = graph.only(role.value, HAS_CONTENT);
                    }
                }
                Filler::Text => {
                    let pattern = self.mint("template-text", form);
                    let text = self
                        .draft
                        .literal(&graph.literal(value).unwrap_or_default(), None);
                    self.draft.add(form, HAS_PATTERN, pattern);
                    self.draft.add(pattern, TYPE, EXPRESS_STRING);
                    self.draft.add(pattern, HAS_CONTENT, text);
                    identifier = Some(text);
                }
                Filler::Cardinality(end) => self.draft.add(form, ENDS[*end].1, value),
                Filler::Counted(end) => self.draft.add(value, ENDS[*end].1, form),
                Filler::Minimum | Filler::Maximum => {
                    self.bound(form, bound_property(role.filler), value)
                }
                Filler::Classifier | Filler::Superclass => self.relate(form, role.filler, value),
            }
        }
        if let Some((thing, identifier)) = end(self, HAS_REPRESENTED).zip(identifier) {
            self.draft.add(thing, IDENTIFIER, identifier);
        }
        let entity = self
            .kinds
            .of(value(roles, &Filler::Itself).unwrap_or(node))
            .entity;
        if let Some([from, property, to]) = self.shortcuts.of(&rule.class, entity)
            && let Some((from, to)) = end(self, from).zip(end(self, to))
        {
            self.draft.add(from, property, to);
        }
    }

    /// What is no number is passed on, for validation and the way to STEP to refuse.
    fn bound(&mut self, form: TermId, property: &str, value: TermId) {
        match bound(&self.graph.literal(value).unwrap_or_default(), property) {
            Ok(None) => {}
            Ok(Some(number)) => {
                let number = self.draft.literal(&number.to_string(), Some(LONG));
                self.draft.add(form, property, number);
            }
            Err(()) => self.draft.add(form, property, value),
        }
    }

    fn relate(&mut self, form: TermId, filler: &Filler, class: TermId) {
        if let Some([kind, own, other, shortcut]) = further(filler)
            && self.stated.insert((form, class))
        {
            let node = self.mint(
                &format!("template-{}", &kind[vocab::DM.len()..]).to_lowercase(),
                form,
            );
            self.draft.add(node, TYPE, kind);
            self.draft.add(node, own, form);
            self.draft.add(node, other, class);
            self.draft.add(form, shortcut, class);
        }
    }
}
