//! Puts template instances in the place of a graph's relationships.

use foldhash::{HashMap, HashSet};

use super::instances::{self, Names, bound_property, further};
use super::nodes::{Kinds, Shortcuts, bound, mint};
use crate::Result;
use crate::mappings::{Filler, Mappings, Template};
use crate::part2::terms::*;
use crate::rdf::{Draft, Graph, TermId, vocab};
use crate::report::Report;

struct Writer<'a> {
    graph: &'a Graph,
    set: &'a str,
    /// Of the set, and of the source.
    templates: &'a str,
    namespace: &'a str,
    rules: &'a [Template],
    names: Names<'a>,
    kinds: &'a Kinds<'a>,
    shortcuts: Shortcuts<'a>,
    draft: Draft<'a>,
    /// A relationship's first classification or specialization, by the type of that.
    above: HashMap<(TermId, &'static str), TermId>,
    /// The nodes that a template now states.
    written: HashSet<TermId>,
    /// In how many triples each term is the value, up to 255.
    users: Vec<u8>,
}

pub(super) fn write(
    graph: &Graph,
    mappings: &Mappings,
    set: &str,
    namespace: &str,
    report: &mut Report,
) -> Result<Graph> {
    let (dialects, kinds) = (&mappings.dialects, &Kinds::new(graph, mappings));
    let mut writer = Writer {
        graph,
        set,
        templates: &dialects.sets[set].namespaces.0[0],
        namespace,
        rules: &dialects.templates,
        names: instances::names(graph, dialects),
        kinds,
        shortcuts: Shortcuts::new(mappings),
        draft: Draft::of(graph),
        above: HashMap::default(),
        written: HashSet::default(),
        users: vec![0; graph.term_count()],
    };
    for &[.., value] in graph.triples() {
        writer.users[value as usize] = writer.users[value as usize].saturating_add(1);
    }
    writer
        .draft
        .prefix(&dialects.sets[set].prefix, writer.templates);
    let is_relationship = |node: &TermId| {
        let kind = kinds.of(*node);
        kind.is(RELATIONSHIP) || kind.is(CLASS_OF_RELATIONSHIP)
    };
    let mut nodes: Vec<TermId> = graph.subjects().filter(is_relationship).collect();
    for [class, own, ..] in [Filler::Classifier, Filler::Superclass]
        .iter()
        .filter_map(further)
    {
        for &node in nodes
            .iter()
            .filter(|node| kinds.of(**node).is_exactly(class))
        {
            if let Some(below) = graph.only(node, own).filter(is_relationship) {
                writer.above.entry((below, class)).or_insert(node);
            }
        }
    }
    // These go last, as another template may hold them in a role.
    nodes.sort_by_key(|node| {
        kinds.of(*node).is(CLASSIFICATION) || kinds.of(*node).is(SPECIALIZATION)
    });
    for node in nodes {
        if !writer.written.contains(&node) && writer.relationship(node).is_none() {
            let class = kinds.of(node).stated.first().copied().unwrap_or_default();
            report.kept_as_part2.add(vocab::shorten(class), 1);
        }
    }
    writer.draft.finish()
}

impl<'a> Writer<'a> {
    fn relationship(&mut self, node: TermId) -> Option<()> {
        let (graph, kind, set) = (self.graph, self.kinds.of(node), self.set);
        // An instance that was read from this set keeps its template, which may be a more special one.
        let had = graph
            .values(node, TYPE)
            .find_map(|class| self.names.get(&class).copied());
        let had = had.filter(|(other, _)| *other == set).map(|(_, name)| name);
        let is_wanted = |rule: &&Template| match had {
            Some(had) => (rule.names.get(set).into_iter().chain(&rule.variants))
                .any(|name| name.eq_ignore_ascii_case(had)),
            None => false,
        };
        let fitting = || (self.rules.iter()).filter(|rule| kind.is_exactly(&rule.class));
        let same = fitting()
            .filter(is_wanted)
            .find(|rule| self.fits(node, rule, false));
        let rule = same.or_else(|| {
            fitting().find(|rule| rule.names.contains_key(set) && self.fits(node, rule, true))
        })?;
        let roles =
            (rule.roles.iter()).filter(|role| role.set.as_deref().is_none_or(|only| only == set));
        let instance = if roles.clone().any(|role| role.filler == Filler::Itself) {
            mint(&mut self.draft, self.namespace, "statement", node)
        } else {
            self.draft.remove(node, TYPE, kind.stated[0]);
            node
        };
        for class in graph.values(node, TYPE) {
            if had.is_some_and(|name| self.names.get(&class) == Some(&(set, name))) {
                self.draft.remove(node, TYPE, class);
            }
        }
        let variant = same.and(had).and_then(|had| {
            rule.variants
                .iter()
                .find(|name| name.eq_ignore_ascii_case(had))
        });
        self.add(instance, None, variant.or(rule.names.get(set))?);
        for role in roles.clone() {
            let value = self.take(node, rule, &role.filler)?;
            self.add(instance, Some(value), &role.name);
        }
        if let Some([from, property, to]) = self.shortcuts.of(&rule.class, kind.entity)
            && let [Some(from), Some(to)] =
                [from, to].map(|role| graph.only(node, kind.property(role)))
            && property != SUBCLASS_OF
        {
            self.draft.remove(from, property, to);
        }
        for end in (0..2).filter(|end| {
            roles
                .clone()
                .all(|role| role.filler != Filler::Cardinality(*end))
        }) {
            for cardinality in graph.values(node, ENDS[end].1) {
                self.cardinality(node, end, cardinality);
            }
        }
        Some(())
    }

    /// States a role of an instance, or without a value its template.
    fn add(&mut self, instance: TermId, value: Option<TermId>, name: &str) {
        let iri = format!("{}{name}", self.templates);
        match value {
            Some(value) => self.draft.add(instance, &iri, value),
            None => self.draft.add(instance, TYPE, &iri),
        }
    }

    fn fits(&self, node: TermId, rule: &Template, with_needs: bool) -> bool {
        rule.roles.iter().all(|role| match &role.filler {
            Filler::End(property) => {
                let Some(end) = self
                    .graph
                    .only(node, self.kinds.of(node).property(property))
                else {
                    return false;
                };
                let kind = self.kinds.of(end);
                // Neither STEP nor a bare IRI says what the members of a class are.
                let is_plain_class =
                    kind.is_exactly(CLASS) || (kind.stated.is_empty() && property == HAS_SUBCLASS);
                let suits = |class: &str| {
                    kind.is(class) || (class == CLASS_OF_INDIVIDUAL && is_plain_class)
                };
                self.graph.iri(end).is_some()
                    && (!with_needs || role.needs.as_deref().is_none_or(suits))
            }
            // A pattern of which more is said than its text must stay a node.
            Filler::Text => self.graph.only(node, HAS_PATTERN).is_some_and(|pattern| {
                self.kinds.of(pattern).is_exactly(EXPRESS_STRING)
                    && self.graph.about(pattern).len() == 2
                    && self.graph.only(pattern, HAS_CONTENT).is_some()
            }),
            Filler::Counted(_) | Filler::Minimum | Filler::Maximum => false,
            _ => true,
        })
    }

    /// The value for a role. The Part 2 triples that said it go.
    fn take(&mut self, node: TermId, rule: &Template, filler: &Filler) -> Option<TermId> {
        let graph = self.graph;
        let property = match filler {
            Filler::End(property) => self.kinds.of(node).property(property),
            Filler::Text => HAS_PATTERN,
            Filler::Cardinality(end) => ENDS[*end].1,
            Filler::Classifier | Filler::Superclass => return self.class_above(node, rule, filler),
            _ => return Some(node),
        };
        let Some(value) = graph.values(node, property).next() else {
            let zero = self.draft.literal("0", Some(LONG));
            self.draft.add(ANY_NUMBER, TYPE, CARDINALITY_CLASS);
            self.draft.add(ANY_NUMBER, HAS_MINIMUM, zero);
            return Some(self.draft.term(ANY_NUMBER));
        };
        self.draft.remove(node, property, value);
        if *filler != Filler::Text {
            return Some(value);
        }
        let text = graph.only(value, HAS_CONTENT)?;
        // Another identification may share the pattern.
        if self.users[value as usize] == 1 {
            self.draft.remove_about(value);
        }
        Some(text)
    }

    /// Where the graph names no class, Part 2's own type is one that is always true.
    fn class_above(&mut self, node: TermId, rule: &Template, filler: &Filler) -> Option<TermId> {
        let [kind, _, other, shortcut] = further(filler)?;
        let stated = self.above.get(&(node, kind)).copied();
        let Some((link, class)) =
            stated.and_then(|link| Some((link, self.graph.only(link, other)?)))
        else {
            let of_members = rule.class.replace("#ClassOf", "#");
            return Some(self.draft.term(if kind == SPECIALIZATION {
                &of_members
            } else {
                &rule.class
            }));
        };
        // One that has details of its own, or that others speak of, stays as well.
        if self.graph.about(link).len() == 3 && self.users[link as usize] == 0 {
            self.draft.remove_about(link);
            self.draft.remove(node, shortcut, class);
        }
        self.written.insert(link);
        Some(class)
    }

    /// For a set in which a cardinality is a template of its own.
    fn cardinality(&mut self, class: TermId, end: usize, node: TermId) -> Option<()> {
        let graph = self.graph;
        let mut bounds = Vec::new();
        for filler in [Filler::Minimum, Filler::Maximum] {
            let property = bound_property(&filler);
            if graph.values(node, property).next().is_some() {
                let value = graph.only(node, property)?;
                let number = bound(&graph.literal(value)?, property).ok()?;
                bounds.push((
                    filler,
                    value,
                    number.map_or("INF".into(), |number| number.to_string()),
                ));
            }
        }
        let rule = self.rules.iter().find(|rule| {
            let has = |filler: &Filler| rule.roles.iter().any(|role| role.filler == *filler);
            rule.names.contains_key(self.set)
                && rule.roles.len() == bounds.len() + 1
                && has(&Filler::Counted(end))
                && bounds.iter().all(|(filler, ..)| has(filler))
        })?;
        let instance = if self.written.insert(node) {
            node
        } else {
            mint(
                &mut self.draft,
                self.namespace,
                ["statement-end1", "statement-end2"][end],
                class,
            )
        };
        self.draft.remove(class, ENDS[end].1, node);
        self.draft.remove(node, TYPE, CARDINALITY_CLASS);
        self.add(instance, None, &rule.names[self.set]);
        for role in &rule.roles {
            let value = match bounds.iter().find(|(filler, ..)| *filler == role.filler) {
                Some((filler, value, number)) => {
                    self.draft.remove(node, bound_property(filler), *value);
                    self.draft.literal(number, Some(DOUBLE))
                }
                None => class,
            };
            self.add(instance, Some(value), &role.name);
        }
        Some(())
    }
}
