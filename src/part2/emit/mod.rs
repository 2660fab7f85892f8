//! The model to RDF. What needs a look at the whole model is worked out first, and then
//! any node can be written by itself, on any thread.

mod node;
mod out;
mod shapes;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use jiff::civil::DateTime;
use oxigraph::model::NamedNodeRef;
use rayon::prelude::*;

use self::out::{Iri, Out};
use super::{terms, text};
use crate::mappings::{EntityId, Rdf, Shape, When};
use crate::model::{Id, Model, Names, Node, ORIGINAL_IRI, is_blank, push_segment};
use crate::rdf::{Triples, vocab};
use crate::{Error, Result};

const NODES_IN_PIECE: usize = 1024;

/// `BASE/SOURCE`: the name of a source's graph, and the start of all its IRIs.
pub(crate) fn namespace(base: &str, source: &str) -> Result<String> {
    let mut namespace = format!("{}/", base.strip_suffix('/').unwrap_or(base));
    push_segment(source, &mut namespace);
    match NamedNodeRef::new(&namespace) {
        Ok(_) if source.is_empty() => Err(Error::usage("a source's name cannot be empty")),
        Ok(_) => Ok(namespace),
        Err(cause) => Err(Error::usage(format_args!(
            "the base {base:?} is no absolute IRI: {cause}"
        ))),
    }
}

/// A model, ready to be stated as triples.
pub(crate) struct Statement {
    model: Arc<Model>,
    names: Names,
    namespace: String,
    summaries: Vec<Summary>,
    /// For each entity, its `step:` class.
    step_types: Vec<String>,
    externals: HashMap<Id, External>,
    /// Sorted, and each once: several relationships can imply the same shortcut.
    shortcuts: Vec<Shortcut>,
    properties: IndexSet<String>,
    /// For each class of relationship, its cardinalities, by end.
    cardinalities: HashMap<Id, Vec<(u8, u32)>>,
    /// For each installation, the nodes of its periods, the earliest first.
    periods: HashMap<Id, Vec<u32>>,
    /// When installations begin and end.
    instants: Vec<DateTime>,
}

/// What is asked most about an instance, small enough to stay in the processor's cache.
#[derive(Clone, Copy)]
struct Summary {
    entity: EntityId,
    /// The first of the entity's rules that applies.
    rule: u16,
    stand_in: Id,
}

impl Summary {
    fn of(model: &Model, id: Id, options: &[String]) -> Self {
        let (entity, values) = (model.entity(id), &model.instance(id).values);
        let applies = |rdf: &Rdf| {
            let mut ends = rdf
                .roles
                .iter()
                .flat_map(|(index, _)| values[*index].targets());
            rdf.option
                .as_ref()
                .is_none_or(|option| options.contains(option))
                && rdf.when.is_none_or(|when| {
                    ends.all(|end| {
                        model.entity(model.stand_in(*end)).individual == (when == When::Individuals)
                    })
                })
        };
        let rule = entity
            .rdf
            .iter()
            .position(applies)
            .map_or(u16::MAX, |rule| rule as u16);
        Self {
            entity: entity.id,
            rule,
            stand_in: model.stand_in(id),
        }
    }
}

struct External {
    iri: String,
    /// The first node that denotes this IRI.
    first: u32,
    is_only_one: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shortcut {
    subject: u32,
    property: u32,
    /// The node that it points at, or for a text, the identification that has the text.
    object: u32,
}

impl Statement {
    /// `options` choose among an entity's rules, as `class-containment=containment` does.
    pub(crate) fn new(model: Arc<Model>, namespace: &str, options: &[String]) -> Self {
        let mut statement = Self {
            names: Names::of(&model),
            namespace: namespace.into(),
            summaries: model
                .ids()
                .into_par_iter()
                .map(|id| Summary::of(&model, id, options))
                .collect(),
            step_types: model
                .mappings
                .entities
                .iter()
                .map(|entity| format!("{}{}", vocab::STEP, entity.name))
                .collect(),
            externals: HashMap::default(),
            shortcuts: Vec::new(),
            properties: [terms::IDENTIFIER.into(), terms::SAME_AS.into()].into(),
            cardinalities: HashMap::default(),
            periods: HashMap::default(),
            instants: Vec::new(),
            model,
        };
        let rules = statement
            .model
            .mappings
            .entities
            .iter()
            .flat_map(|entity| &entity.rdf);
        let shortcuts = rules.flat_map(|rdf| {
            [
                rdf.shortcut.as_ref().map(|shortcut| &shortcut.1),
                rdf.tie.as_ref().and_then(|tie| tie.shortcut.as_ref()),
            ]
        });
        statement.properties.extend(shortcuts.flatten().cloned());
        statement.find_shapes();
        statement.find_shortcuts();
        statement
    }

    fn node(&self, index: u32) -> &Node {
        &self.names.nodes[index as usize]
    }

    /// An abstract entity may have no rule.
    fn rule(&self, id: Id) -> Option<&Rdf> {
        let Summary { entity, rule, .. } = self.summaries[id as usize];
        self.model.mappings[entity].rdf.get(usize::from(rule))
    }

    fn stand_in(&self, id: Id) -> Id {
        self.summaries[id as usize].stand_in
    }

    /// The instance that one of a node's attributes refers to.
    fn target(&self, node: &Node, index: usize) -> Option<Id> {
        let is_spread = self.model.entity(node.instance).each == Some(index);
        if is_spread {
            node.member
        } else {
            self.model.instance(node.instance).values[index].target()
        }
    }

    /// What a Part 2 role has for an instance: a library's IRI, a view's version, or its own node.
    fn in_role(&self, id: Id) -> Iri<'_> {
        match self.externals.get(&id) {
            Some(external) => Iri::Whole(&external.iri),
            None => self.own(self.stand_in(id)),
        }
    }

    fn own(&self, id: Id) -> Iri<'_> {
        Iri::of(self.node(self.names.node(id)))
    }

    fn find_shapes(&mut self) {
        let model = self.model.clone();
        let mut denoting: HashMap<String, Vec<u32>> = HashMap::default();
        for (index, node) in (0..).zip(&self.names.nodes) {
            let id = node.instance;
            match self.rule(id).map(|rdf| (rdf.shape, rdf.end)) {
                Some((Some(Shape::ExternalClass), _)) => text::external_iri(&model, id)
                    .into_iter()
                    .for_each(|iri| denoting.entry(iri).or_default().push(index)),
                Some((Some(Shape::Cardinality), end)) => model
                    .target(id, "relationship")
                    .into_iter()
                    .for_each(|of| self.cardinalities.entry(of).or_default().push((end, index))),
                _ => {}
            }
        }
        for (iri, nodes) in denoting {
            for &node in &nodes {
                let external = External {
                    iri: iri.clone(),
                    first: nodes[0],
                    is_only_one: nodes.len() == 1,
                };
                self.externals.insert(self.node(node).instance, external);
            }
        }
        let mut periods: HashMap<Id, Vec<u32>> = HashMap::default();
        for assignment in model.all("effectivity_assignment") {
            let Some(period) = model.target(assignment, "assigned_effectivity") else {
                continue;
            };
            for &item in model.get(assignment, "items").targets() {
                if self
                    .rule(item)
                    .is_some_and(|rdf| rdf.shape == Some(Shape::Installation))
                {
                    periods
                        .entry(item)
                        .or_default()
                        .push(self.names.node(period));
                }
            }
        }
        let mut instants = BTreeSet::new();
        for nodes in periods.values_mut() {
            nodes.sort_by_key(|period| (self.bounds(*period), *period));
            nodes.dedup();
            instants.extend(
                nodes
                    .iter()
                    .flat_map(|period| self.bounds(*period))
                    .flatten(),
            );
        }
        (self.periods, self.instants) = (periods, instants.into_iter().collect());
    }

    fn bounds(&self, period: u32) -> [Option<DateTime>; 2] {
        ["start", "end"].map(|bound| {
            Some(
                self.model
                    .get(self.node(period).instance, bound)
                    .moment()?
                    .utc(),
            )
        })
    }

    fn find_shortcuts(&mut self) {
        let nodes = self.names.nodes.par_iter().enumerate();
        let mut all: Vec<Shortcut> = nodes
            .flat_map_iter(|(index, node)| {
                self.shortcuts_of(index as u32, node).into_iter().flatten()
            })
            .collect();
        let key = |shortcut: &Shortcut| match self.identifier(shortcut) {
            Some(text) => (shortcut.subject, shortcut.property, 0, text),
            None => (shortcut.subject, shortcut.property, shortcut.object, ""),
        };
        all.par_sort_unstable_by_key(key);
        all.dedup_by_key(|shortcut| key(shortcut));
        self.shortcuts = all;
    }

    fn identifier(&self, shortcut: &Shortcut) -> Option<&str> {
        (shortcut.property < 2).then(|| {
            self.model
                .text(self.node(shortcut.object).instance, "identifier")
        })
    }

    fn shortcuts_of(&self, index: u32, node: &Node) -> [Option<Shortcut>; 2] {
        let Some(rdf) = self.rule(node.instance) else {
            return [None, None];
        };
        let end = |id: Id| {
            self.externals
                .get(&id)
                .map_or(self.names.node(self.stand_in(id)), |external| {
                    external.first
                })
        };
        // A source states nothing about a library's IRIs, so these have no shortcuts.
        let shortcut = |from: Id, property: &str, object: u32| {
            let property = self.properties.get_index_of(property)? as u32;
            (!self.externals.contains_key(&from)).then(|| Shortcut {
                subject: end(from),
                property,
                object,
            })
        };
        let of_tie = || {
            let tie = rdf.tie.as_ref()?;
            shortcut(
                node.instance,
                tie.shortcut.as_ref()?,
                end(self.target(node, tie.to)?),
            )
        };
        let of_roles = || match &rdf.shortcut {
            Some((from, property, to)) => shortcut(
                self.target(node, *from)?,
                property,
                end(self.target(node, *to)?),
            ),
            None if rdf.shape == Some(Shape::Identification) => {
                let [identifier, role] = ["identifier", "role"]
                    .map(|attribute| self.model.text(node.instance, attribute));
                let property = if role == ORIGINAL_IRI && text::is_iri(identifier) {
                    terms::SAME_AS
                } else {
                    terms::IDENTIFIER
                };
                shortcut(
                    node.member.filter(|_| !is_blank(identifier))?,
                    property,
                    index,
                )
            }
            None => None,
        };
        [of_tie(), of_roles()]
    }

    fn node_pieces(&self) -> usize {
        self.names.nodes.len().div_ceil(NODES_IN_PIECE)
    }
}

impl Triples for Statement {
    fn pieces(&self) -> usize {
        1 + self.node_pieces() + self.instants.len().div_ceil(NODES_IN_PIECE)
    }

    fn piece(&self, index: usize, lines: &mut String) {
        let out = &mut Out::new(&self.namespace, lines);
        let Some(index) = index.checked_sub(1) else {
            out.about(Iri::Whole(&self.namespace)).a(terms::SOURCE);
            self.model
                .protocol
                .iter()
                .for_each(|protocol| _ = out.text(terms::PROTOCOL, protocol));
            return;
        };
        if let Some(index) = index.checked_sub(self.node_pieces()) {
            let instants = self
                .instants
                .iter()
                .skip(index * NODES_IN_PIECE)
                .take(NODES_IN_PIECE);
            return instants.for_each(|instant| shapes::point_in_time(*instant, out));
        }
        let start = index * NODES_IN_PIECE;
        let mut shortcuts = &self.shortcuts[self
            .shortcuts
            .partition_point(|shortcut| (shortcut.subject as usize) < start)..];
        for index in (start..self.names.nodes.len()).take(NODES_IN_PIECE) {
            let own;
            (own, shortcuts) = shortcuts.split_at(
                shortcuts
                    .iter()
                    .take_while(|shortcut| shortcut.subject as usize == index)
                    .count(),
            );
            self.state(&self.names.nodes[index], own, out);
        }
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        let mut kinds: BTreeSet<String> = BTreeSet::new();
        let entities = &self.model.mappings.entities;
        let mut present = vec![false; entities.len()];
        self.summaries
            .iter()
            .for_each(|summary| present[usize::from(summary.entity.0)] = true);
        for entity in entities
            .iter()
            .filter(|entity| present[usize::from(entity.id.0)])
        {
            kinds.insert(entity.kind.clone());
            kinds.extend(
                entity
                    .rdf
                    .iter()
                    .flat_map(shapes::suffixes)
                    .map(|suffix| format!("{}-{suffix}", entity.kind)),
            );
        }
        for &relationship in self.cardinalities.keys() {
            kinds.extend(
                shapes::SIGNATURE_SUFFIXES
                    .map(|suffix| format!("{}-{suffix}", self.model.entity(relationship).kind)),
            );
        }
        kinds.extend(
            shapes::TIME_KINDS
                .iter()
                .filter(|_| !self.instants.is_empty())
                .map(|kind| kind.to_string()),
        );
        let declared = self
            .model
            .mappings
            .prefixes
            .iter()
            .skip(vocab::PREFIXES.len())
            .map(|(prefix, iri)| (prefix.clone(), iri.clone()));
        let own = kinds
            .into_iter()
            .filter(|kind| !self.model.mappings.prefixes.contains_key(kind));
        declared
            .chain(own.map(|kind| (kind.clone(), format!("{}/{kind}/", self.namespace))))
            .collect()
    }
}
