//! Finds the classes that a store's sources use and leave to a library to describe.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use oxigraph::model::vocab::{rdf, rdfs};

use super::library::{LABELS, is_vocabulary};
use super::{rds, statements};
use crate::rdf::Triples;
use crate::rdf::vocab::{DM, SB};

/// Each class in its usual spelling, with the spellings that the store has.
pub(super) type Cited = BTreeMap<String, BTreeSet<String>>;

pub(super) struct Citations {
    /// `BASE/SOURCE/` for each source: what lies there is the store's own.
    own: Vec<String>,
    cited: Cited,
    named: HashSet<String>,
    /// The classes that have a superclass.
    placed: HashSet<String>,
}

impl Citations {
    pub(super) fn new<'a>(graphs: impl Iterator<Item = &'a str>) -> Self {
        Self {
            own: graphs.map(|graph| format!("{graph}/")).collect(),
            cited: Cited::new(),
            named: HashSet::new(),
            placed: HashSet::new(),
        }
    }

    pub(super) fn read(&mut self, triples: &dyn Triples) {
        let mut piece = String::new();
        for index in 0..triples.pieces() {
            piece.clear();
            triples.piece(index, &mut piece);
            statements(&piece).for_each(|statement| self.add(statement));
        }
    }

    fn add(&mut self, [subject, predicate, object]: [&str; 3]) {
        let predicate = predicate.trim_matches(['<', '>']);
        if LABELS.contains(&predicate) {
            self.named.extend(self.foreign(subject).map(rds::usual));
        } else if predicate == rdfs::SUB_CLASS_OF.as_str() {
            self.placed.extend(self.foreign(subject).map(rds::usual));
            self.cite(subject);
            self.cite(object);
        } else if points_at_a_class(predicate) {
            self.cite(object);
            if predicate.strip_prefix(DM) == Some("hasSubclass") {
                self.placed.extend(self.foreign(object).map(rds::usual));
            }
        }
    }

    fn cite(&mut self, term: &str) {
        if let Some(iri) = self.foreign(term) {
            let spellings = self.cited.entry(rds::usual(iri)).or_default();
            spellings.insert(iri.into());
        }
    }

    fn foreign<'a>(&self, term: &'a str) -> Option<&'a str> {
        let iri = term.strip_prefix('<')?.strip_suffix('>')?;
        (!is_vocabulary(iri) && !self.own.iter().any(|own| iri.starts_with(own))).then_some(iri)
    }

    pub(super) fn external(mut self) -> Cited {
        self.cited.retain(|class, _| {
            let (named, placed) = (self.named.contains(class), self.placed.contains(class));
            // Files often repeat the label of an RDS class, or one superclass, for their readers.
            match rds::number(class) {
                Some(_) => !(named && placed),
                None => !named,
            }
        });
        self.cited
    }
}

fn points_at_a_class(predicate: &str) -> bool {
    if let Some(local) = predicate.strip_prefix(DM) {
        return local.starts_with("hasClassOf")
            || matches!(local, "hasClassifier" | "hasSubclass" | "hasSuperclass");
    }
    predicate == rdf::TYPE.as_str()
        || matches!(predicate.strip_prefix(SB), Some("classifiedAs" | "denotes"))
}
