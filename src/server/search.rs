//! Finds things by a part of an id, an identifier or a name.

use std::cmp::Reverse;

use compact_str::CompactString;
use indexmap::IndexMap;
use memchr::memmem;
use serde::Serialize;

use crate::Result;
use crate::query::{Dataset, Query, Row};
use crate::rdf::ONTOLOGY_GRAPH;

/// One row for each fact about each thing. A version counts as its product.
const THINGS: &str = "#: plan as-written
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
SELECT ?thing ?graph ?id ?name ?identifier ?alias ?type {
  {
    SELECT DISTINCT ?thing ?graph {
      GRAPH ?graph {
        { ?node rdfs:label ?text } UNION { ?node skos:prefLabel ?text } UNION { ?node sb:identifier ?text }
      }
      MINUS {
        VALUES ?top {
          dm:Relationship dm:ClassOfRelationship dm:Cardinality
          rdf:Property owl:ObjectProperty owl:DatatypeProperty owl:AnnotationProperty
        }
        ?kind rdfs:subClassOf* ?top .
        ?node a ?kind .
      }
      MINUS { { ?node sb:viewOf ?version } UNION { ?node sb:slot ?slot } }
      OPTIONAL { ?node sb:versionOf ?product }
      BIND(COALESCE(?product, ?node) AS ?thing)
      FILTER(isIRI(?thing) && ?graph != $ontology)
    }
  }
  { ?thing sb:id ?id }
  UNION { ?thing rdfs:label | skos:prefLabel ?name }
  UNION { ?thing sb:identifier | ^sb:versionOf/sb:identifier ?identifier }
  UNION { ?thing sb:classId | ^sb:versionOf/(sb:classId | rdfs:label) ?alias }
  UNION { ?thing a | ^sb:versionOf/a ?type }
}";

/// Ends each key. No key holds it, so no match spans two.
const END: char = '\n';

/// Where a thing's types disagree, the last of these that applies is its kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    #[default]
    Thing,
    Class,
    Design,
    Item,
    Slot,
}

impl Kind {
    fn of(class: &str) -> Self {
        match class.rsplit(['#', '/']).next().unwrap_or(class) {
            "attachment_slot" | "FunctionalPhysicalObject" => Self::Slot,
            "part_version" | "product_version" => Self::Design,
            "Class" | "external_class" => Self::Class,
            name if name.starts_with("ClassOf") => Self::Class,
            name if name.ends_with("PhysicalObject") || name.ends_with("Individual") => Self::Item,
            _ => Self::Thing,
        }
    }
}

#[derive(Debug, Default, Serialize)]
struct Thing {
    iri: Box<str>,
    id: Box<str>,
    name: Box<str>,
    identifiers: Vec<Box<str>>,
    kind: Kind,
    graph: Box<str>,
}

/// A thing, and the keys that find it.
#[derive(Default)]
struct Draft {
    thing: Thing,
    keys: Vec<CompactString>,
}

impl Draft {
    fn add(&mut self, row: &Row) {
        let thing = &mut self.thing;
        if let Some(class) = row.get("type") {
            thing.kind = thing.kind.max(Kind::of(class.as_str()));
        }
        for column in ["id", "name", "identifier", "alias"] {
            let Some(value) = row.get(column) else {
                continue;
            };
            let text = value.as_str();
            self.keys.push(key(text));
            let is_english = value.language().is_some_and(|tag| tag.starts_with("en"));
            match column {
                "id" => thing.id = text.into(),
                "name" if thing.name.is_empty() || is_english => thing.name = text.into(),
                "identifier" => thing.identifiers.push(text.into()),
                _ => {}
            }
        }
    }

    fn finish(mut self, iri: Box<str>) -> Self {
        let thing = &mut self.thing;
        thing.iri = iri;
        thing.identifiers.sort_unstable();
        thing.identifiers.dedup();
        if thing.id.is_empty() && !thing.identifiers.is_empty() {
            thing.id = thing.identifiers.remove(0);
        }
        self.keys.sort_unstable();
        self.keys.dedup();
        self
    }
}

/// The text without its case, spaces and separators.
fn key(text: &str) -> CompactString {
    // By way of capitals, so that ß meets SS and a final sigma the other one.
    let capitals = text.chars().flat_map(char::to_uppercase);
    capitals
        .flat_map(char::to_lowercase)
        .filter(|character| character.is_alphanumeric())
        .collect()
}

/// The keys of all things are one text, so a search is one pass over a few megabytes.
#[derive(Debug, Default)]
pub(super) struct Index {
    things: Vec<Thing>,
    keys: String,
    /// Where the keys of each thing start.
    starts: Vec<usize>,
}

#[derive(Debug, Serialize)]
pub(super) struct Found<'a> {
    total: usize,
    things: Vec<&'a Thing>,
}

impl Index {
    pub(super) fn of(dataset: &Dataset) -> Result<Self> {
        let query = Query::parse(THINGS)?.param("ontology", &format!("<{ONTOLOGY_GRAPH}>"))?;
        let mut drafts = IndexMap::<Box<str>, Draft>::new();
        for row in dataset.query(&query)? {
            let row = row?;
            if let (Some(iri), Some(graph)) = (row.get("thing"), row.get("graph")) {
                let draft = drafts.entry(iri.as_str().into()).or_default();
                draft.thing.graph = graph.as_str().into();
                draft.add(&row);
            }
        }
        let mut drafts: Vec<_> = drafts
            .into_iter()
            .map(|(iri, draft)| draft.finish(iri))
            .collect();
        drafts.sort_unstable_by(|a, b| order(&a.thing).cmp(&order(&b.thing)));
        let mut index = Self::default();
        index.keys.push(END);
        for Draft { thing, keys } in drafts {
            index.starts.push(index.keys.len());
            index.things.push(thing);
            for key in keys {
                index.keys.push_str(&key);
                index.keys.push(END);
            }
        }
        Ok(index)
    }

    /// Exact matches come first, then prefixes, then the rest. A blank text matches everything.
    pub(super) fn find(&self, text: &str, limit: usize) -> Found<'_> {
        let mut places = if text.trim().is_empty() {
            (0..self.things.len()).map(|place| (0, place)).collect()
        } else {
            self.matches(&key(text))
        };
        places.sort_unstable();
        let first = places.iter().take(limit);
        Found {
            total: places.len(),
            things: first.map(|(_, place)| &self.things[*place]).collect(),
        }
    }

    /// The best rank and the place of each thing that has `wanted` in a key.
    fn matches(&self, wanted: &str) -> Vec<(u8, usize)> {
        let mut found: Vec<(u8, usize)> = Vec::new();
        if wanted.is_empty() {
            return found;
        }
        for at in memmem::find_iter(self.keys.as_bytes(), wanted) {
            let (before, after) = (&self.keys[..at], &self.keys[at + wanted.len()..]);
            let rank = match (before.ends_with(END), after.starts_with(END)) {
                (true, true) => 0,
                (true, false) => 1,
                (false, _) => 2,
            };
            let place = self.starts.partition_point(|start| *start <= at) - 1;
            match found.last_mut() {
                Some((best, last)) if *last == place => *best = rank.min(*best),
                _ => found.push((rank, place)),
            }
        }
        found
    }
}

/// Among equal matches, the plant's own things come before designs and classes, and short ids before long.
fn order(thing: &Thing) -> impl Ord {
    let kind = Reverse(thing.kind.min(Kind::Item));
    (kind, thing.id.len(), &thing.id, &thing.name, &thing.iri)
}
