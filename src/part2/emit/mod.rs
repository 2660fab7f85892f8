//! The model to RDF. What needs a look at the whole model is worked out first, and then
//! any node can be written by itself, on any thread.

mod node;
mod out;
mod shapes;
mod shortcuts;
mod survey;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use jiff::civil::DateTime;
use oxigraph::model::NamedNodeRef;
use rayon::prelude::*;

use self::out::{Iri, Out};
use self::shortcuts::Shortcut;
use super::terms;
use crate::mappings::{EntityId, Rdf, When};
use crate::model::{Id, Model, Names, Node, push_segment};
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
