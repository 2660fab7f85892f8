//! Finds what has a tag or a serial number in one source.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use oxigraph::model::vocab::rdf;
use serde::Serialize;

use super::key::Key;
use crate::rdf::vocab::{DM, SB, STEP};
use crate::rdf::{Graph, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Tag,
    Serial,
}

impl Kind {
    /// As a decision has it.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Tag => "tag",
            Self::Serial => "serial",
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Tag => "tag",
            Self::Serial => "serial number",
        }
    }

    /// What the role of an identification says that it is. `questions/missing-tags.rq` agrees.
    fn of_role(role: &str) -> Option<Self> {
        let role = role.to_lowercase();
        let has = |wanted: &[&str]| {
            (role.split(|c: char| !c.is_ascii_alphabetic())).any(|word| wanted.contains(&word))
        };
        if has(&["sub", "parent", "old", "former", "previous"]) {
            None
        } else if has(&["serial", "serialnumber", "serialno"]) {
            Some(Self::Serial)
        } else {
            has(&["tag", "tagname", "tagnumber", "tagno"]).then_some(Self::Tag)
        }
    }
}

/// A product with its versions, or a foreign node. What has both kinds of id is two of these.
pub(super) struct Thing {
    pub(super) source: String,
    pub(super) kind: Kind,
    pub(super) iri: String,
    /// Never empty.
    pub(super) ids: Vec<(String, Key)>,
    /// The individuals among its versions, which are what relationships join.
    pub(super) nodes: Vec<String>,
}

struct Source<'a>(&'a Graph);

impl Source<'_> {
    fn values(&self, node: TermId, namespace: &str, property: &str) -> Vec<TermId> {
        (self.0.values(node, &[namespace, property].concat())).collect()
    }

    fn texts(&self, node: TermId, namespace: &str, property: &str) -> Vec<String> {
        let values = self.values(node, namespace, property).into_iter();
        values
            .filter_map(|it| Some(self.0.literal(it)?.into()))
            .collect()
    }

    fn types(&self, node: TermId, namespace: &str) -> impl Iterator<Item = &str> {
        (self.0.values(node, rdf::TYPE.as_str()))
            .filter_map(move |it| self.0.iri(it)?.strip_prefix(namespace))
    }

    fn is(&self, node: TermId, class: &str) -> bool {
        self.types(node, DM).any(|it| it == class)
    }

    fn is_individual(&self, node: TermId) -> bool {
        let mut types = self.types(node, DM);
        types.any(|it| {
            !it.starts_with("Class")
                && !it.contains("Of")
                && (it.ends_with("PhysicalObject") || it.ends_with("Individual"))
        })
    }

    fn product(&self, node: TermId) -> TermId {
        let products = self.values(node, SB, "versionOf");
        products.first().copied().unwrap_or(node)
    }
}

/// In the order of their IRIs.
pub(super) fn find(name: &str, graph: &Graph) -> Vec<Thing> {
    let source = Source(graph);
    let mut ids: BTreeMap<(&str, Kind, TermId), BTreeSet<String>> = BTreeMap::new();
    let mut add = |product: TermId, kind: Kind, texts: Vec<String>| {
        if let Some(iri) = graph.iri(product) {
            ids.entry((iri, kind, product)).or_default().extend(texts);
        }
    };
    let mut versions: HashMap<TermId, Vec<TermId>> = HashMap::new();
    let mut with_role: HashSet<(TermId, String)> = HashSet::new();
    let mut foreign: Vec<TermId> = Vec::new();
    for node in graph.subjects() {
        if source.is(node, "ClassOfIdentification") {
            let patterns = source.values(node, DM, "hasPattern").into_iter();
            let texts: Vec<String> =
                (patterns.flat_map(|it| source.texts(it, DM, "hasContent"))).collect();
            for role in source.texts(node, SB, "role") {
                for named in source.values(node, DM, "hasRepresented") {
                    with_role.extend(texts.iter().map(|text| (named, text.clone())));
                    if let Some(kind) = Kind::of_role(&role) {
                        add(source.product(named), kind, texts.clone());
                    }
                }
            }
        } else if source.is_individual(node) {
            let product = source.product(node);
            if product != node {
                versions.entry(product).or_default().push(node);
            }
            if source
                .types(product, STEP)
                .any(|it| it == "attachment_slot")
            {
                add(product, Kind::Tag, source.texts(product, SB, "id"));
            } else if source
                .types(node, STEP)
                .any(|it| it == "product_as_realized")
            {
                add(product, Kind::Serial, source.texts(product, SB, "id"));
            } else if source.is(node, "FunctionalPhysicalObject")
                && source.types(node, STEP).next().is_none()
            {
                foreign.push(node);
            }
        }
    }
    for node in foreign {
        let mut texts = source.texts(node, SB, "identifier");
        texts.retain(|text| !with_role.contains(&(node, text.clone())));
        add(source.product(node), Kind::Tag, texts);
    }
    let thing = |((iri, kind, product), ids): ((&str, Kind, TermId), BTreeSet<String>)| {
        let alone = || source.is_individual(product).then(|| vec![product]);
        let mut nodes = versions.get(&product).cloned().or_else(alone)?;
        // The plan for an item is not that item.
        let is_actual = |node: &TermId| source.is(*node, "ActualIndividual");
        if kind == Kind::Serial && nodes.iter().any(is_actual) {
            nodes.retain(is_actual);
        }
        let ids: Vec<(String, Key)> = (ids.into_iter())
            .filter_map(|id| Key::of(&id).map(|key| (id, key)))
            .collect();
        (!ids.is_empty()).then(|| Thing {
            source: name.into(),
            kind,
            iri: iri.into(),
            ids,
            nodes: (nodes.iter().filter_map(|&it| Some(graph.iri(it)?.into()))).collect(),
        })
    };
    ids.into_iter().filter_map(thing).collect()
}
