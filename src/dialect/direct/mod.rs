//! Writes a graph in an OWL ontology that has a direct property where Part 2 has a relationship.

mod relationships;
mod things;

use foldhash::{HashMap, HashSet};

use super::instances;
use super::nodes::Kinds;
use crate::Result;
use crate::mappings::{Mappings, Ontology};
use crate::part2::terms::*;
use crate::rdf::{Draft, Graph, TermId, vocab};
use crate::report::Report;

struct Writer<'a> {
    graph: &'a Graph,
    ontology: &'a Ontology,
    namespace: &'a str,
    kinds: &'a Kinds<'a>,
    draft: Draft<'a>,
    /// The individual that each temporal part is written as.
    wholes: HashMap<TermId, TermId>,
    /// The nodes that are written, or that only serve one that is.
    done: HashSet<TermId>,
    report: &'a mut Report,
}

pub(super) fn write(
    graph: &Graph,
    mappings: &Mappings,
    ontology: &Ontology,
    namespace: &str,
    report: &mut Report,
) -> Result<Graph> {
    let mut writer = Writer {
        graph,
        ontology,
        namespace,
        kinds: &Kinds::new(graph, mappings),
        draft: Draft::empty(graph),
        wholes: HashMap::default(),
        done: HashSet::default(),
        report,
    };
    for (name, namespace) in &mappings.prefixes {
        writer.draft.prefix(name, namespace);
    }
    writer.draft.add(namespace, TYPE, OWL_ONTOLOGY);
    writer
        .draft
        .add(&ontology.identifier, TYPE, ANNOTATION_PROPERTY);
    for instance in instances::find(graph, &mappings.dialects) {
        writer.done.insert(instance.node);
        writer.lose(format!("instances of the template {}", instance.name));
    }
    writer.temporal_parts();
    let steps = [Writer::relationship, Writer::membership, Writer::thing];
    for step in steps {
        for node in graph.subjects() {
            if !writer.done.contains(&node) && step(&mut writer, node).is_some() {
                writer.done.insert(node);
            }
        }
    }
    graph.subjects().for_each(|node| writer.leftover(node));
    writer.draft.finish()
}

impl<'a> Writer<'a> {
    fn lose(&mut self, what: impl Into<String>) {
        self.report.lost.add(what, 1);
    }

    fn whole(&self, node: TermId) -> TermId {
        self.wholes.get(&node).copied().unwrap_or(node)
    }

    fn link(&self, node: TermId, role: &str) -> Option<TermId> {
        let value = self.graph.only(node, self.kinds.of(node).property(role));
        value.filter(|value| self.graph.iri(*value).is_some())
    }

    /// What is said of a node beyond its types, its roles and what only serves the way back to STEP.
    fn details(&self, node: TermId) -> impl Iterator<Item = (&'a str, TermId)> + use<'a> {
        let graph = self.graph;
        graph
            .about(node)
            .iter()
            .filter_map(move |&[_, property, value]| {
                let property = graph.iri(property)?;
                let is_detail = match property.strip_prefix(vocab::SB) {
                    Some(name) => DETAILS.contains(&name),
                    None => property == HAS_ID || !property.starts_with(vocab::DM),
                };
                let is_said = graph.literal(value).is_none_or(|text| !text.is_empty());
                (is_detail && is_said && !graph.iri(value).is_some_and(is_ours))
                    .then_some((property, value))
            })
    }

    fn leftover(&mut self, node: TermId) {
        let kind = self.kinds.of(node);
        let is_source = self
            .graph
            .values(node, TYPE)
            .any(|class| self.graph.iri(class) == Some(SOURCE));
        if self.done.contains(&node) || is_source {
            return;
        }
        match (kind.entity, kind.stated.first()) {
            (Some(entity), None) if RECORDS.contains(&entity.kind.as_str()) => {
                self.report
                    .ignored
                    .add(format!("records of step:{}", entity.name), 1);
            }
            (Some(entity), _) => self.lose(format!("nodes of type step:{}", entity.name)),
            (None, class) => self.lose(format!(
                "nodes of type {}",
                vocab::shorten(class.unwrap_or(&THING))
            )),
        }
    }
}

/// The `sb:` properties that hold plant data, and are neither a shortcut nor a record of STEP's form.
const DETAILS: [&str; 14] = [
    "id",
    "identifier",
    "classId",
    "role",
    "roleName",
    "relationType",
    "quantity",
    "unit",
    "locationIndicator",
    "priority",
    "rationale",
    "versionDescription",
    "relationshipDescription",
    "name",
];

/// The kinds of entity that only organize a STEP file.
const RECORDS: [&str; 4] = ["view", "view-context", "context", "library"];

fn is_ours(iri: &str) -> bool {
    [vocab::DM, vocab::SB, vocab::STEP]
        .iter()
        .any(|namespace| iri.starts_with(namespace))
}
