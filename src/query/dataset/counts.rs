//! How often each predicate and class occurs, kept up as the graphs change.
//!
//! The counts only choose the order of a query's patterns, so they may be rough.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Quad, Term};
use serde::{Deserialize, Serialize};

/// The counts of one graph, or of several.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    predicates: BTreeMap<String, Predicate>,
    members: BTreeMap<String, u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Predicate {
    triples: u64,
    subjects: Distinct,
    objects: Distinct,
}

/// A number of triples, and of the different subjects and objects in them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub(crate) triples: f64,
    pub(crate) subjects: f64,
    pub(crate) objects: f64,
}

impl Counts {
    pub(crate) fn add(&mut self, quads: &[Quad]) {
        for quad in quads {
            change(&mut self.predicates, quad.predicate.as_str(), |it| {
                it.triples += 1;
                it.subjects.see(&quad.subject);
                it.objects.see(&quad.object);
            });
            if let Some(class) = class_of(quad) {
                change(&mut self.members, class, |members| *members += 1);
            }
        }
    }

    pub(super) fn remove(&mut self, quads: &[Quad]) {
        for quad in quads {
            if let Some(it) = self.predicates.get_mut(quad.predicate.as_str()) {
                it.triples = it.triples.saturating_sub(1);
            }
            if let Some(members) = class_of(quad).and_then(|class| self.members.get_mut(class)) {
                *members = members.saturating_sub(1);
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (name, more) in &other.predicates {
            change(&mut self.predicates, name, |it| {
                it.triples += more.triples;
                it.subjects.merge(&more.subjects);
                it.objects.merge(&more.objects);
            });
        }
        for (class, more) in &other.members {
            change(&mut self.members, class, |members| *members += more);
        }
    }

    pub(crate) fn triples(&self) -> f64 {
        self.predicates.values().map(|it| it.triples as f64).sum()
    }

    pub(crate) fn members(&self, class: &str) -> f64 {
        self.members.get(class).map_or(0.0, |&it| it as f64)
    }

    pub(crate) fn spread(&self, predicate: &str) -> Spread {
        (self.predicates.get(predicate)).map_or_else(Spread::default, |it| {
            let triples = it.triples as f64;
            Spread {
                triples,
                subjects: it.subjects.among(triples),
                objects: it.objects.among(triples),
            }
        })
    }
}

fn class_of(quad: &Quad) -> Option<&str> {
    match &quad.object {
        Term::NamedNode(class) if quad.predicate == rdf::TYPE => Some(class.as_str()),
        _ => None,
    }
}

/// Unlike `entry`, this copies the key only when it is new.
fn change<T: Default>(map: &mut BTreeMap<String, T>, key: &str, edit: impl FnOnce(&mut T)) {
    match map.get_mut(key) {
        Some(value) => edit(value),
        None => edit(map.entry(key.into()).or_default()),
    }
}

/// A HyperLogLog sketch of 64 registers, good to about 13 %. It does not forget removed terms.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Distinct([[u8; 32]; 2]);

impl Distinct {
    fn see(&mut self, term: &impl Hash) {
        let hash = FixedState::default().hash_one(term);
        let register = &mut self.0.as_flattened_mut()[(hash % 64) as usize];
        *register = (*register).max(hash.leading_zeros() as u8 + 1);
    }

    fn merge(&mut self, other: &Self) {
        for (own, other) in (self.0.as_flattened_mut().iter_mut()).zip(other.0.as_flattened()) {
            *own = (*own).max(*other);
        }
    }

    fn among(&self, triples: f64) -> f64 {
        let registers = self.0.as_flattened().iter();
        let empty = registers.clone().filter(|rank| **rank == 0).count() as f64;
        let sum: f64 = registers.map(|&rank| (-f64::from(rank)).exp2()).sum();
        let estimate = match 0.709 * 64.0 * 64.0 / sum {
            few if few < 160.0 && empty > 0.0 => 64.0 * (64.0 / empty).ln(),
            many => many,
        };
        // Most predicates have one triple for each term, and noise must not rank those.
        if estimate > 0.7 * triples {
            triples
        } else {
            estimate
        }
    }
}
