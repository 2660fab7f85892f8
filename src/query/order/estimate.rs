//! Estimates the size of a pattern from the index's counts.

use std::collections::HashMap;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, NamedOrBlankNodeRef, TermRef};
use oxigraph::store::Store;
use spargebra::algebra::{GraphPattern as P, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern, Variable};

use super::moves::members;
use super::search::{Size, order};
use crate::query::dataset::{Counts, Spread};
use crate::query::variables::{certain, in_scope};

/// How many patterns of a query are looked up while planning, and how far each is read.
const PROBES: usize = 32;
const PROBE_ROWS: usize = 500;
/// How many rows of a VALUES stand for all.
const SAMPLE: usize = 8;
/// The steps that a repeated path is taken to have.
const STEPS: f64 = 3.0;

pub(super) struct Estimator<'a> {
    counts: &'a Counts,
    store: &'a Store,
    probed: HashMap<TriplePattern, usize>,
    /// IRIs that a VALUES gives to a variable, which may be a predicate or a class.
    listed: HashMap<Variable, Vec<NamedNode>>,
}

impl<'a> Estimator<'a> {
    pub(super) fn new(counts: &'a Counts, store: &'a Store) -> Self {
        Self {
            counts,
            store,
            probed: HashMap::new(),
            listed: HashMap::new(),
        }
    }

    pub(super) fn note(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) {
        for (at, variable) in variables.iter().enumerate() {
            let iris = rows.iter().take(SAMPLE).filter_map(|row| match &row[at] {
                Some(GroundTerm::NamedNode(iri)) => Some(iri.clone()),
                _ => None,
            });
            self.listed.insert(variable.clone(), iris.collect());
        }
    }

    /// Of a movable pattern, the size names only variables that every solution binds.
    pub(super) fn size(&mut self, pattern: &P) -> Size {
        match pattern {
            P::Bgp { patterns } if patterns.is_empty() => Size::unit(),
            P::Bgp { patterns } if patterns.len() == 1 => self.triple(&patterns[0]),
            P::Bgp { .. } | P::Join { .. } => {
                let parts = members(pattern.clone());
                let sizes: Vec<Size> = parts.iter().map(|it| self.size(it)).collect();
                let mut all = Size::unit();
                order(&all, &sizes)
                    .into_iter()
                    .for_each(|at| all.join(&sizes[at]));
                all
            }
            P::Path {
                subject,
                path,
                object,
            } => between(subject, self.path(path), object),
            P::Values { bindings, .. } => all_different(bindings.len() as f64, certain(pattern)),
            P::Union { left, right } => {
                let (left, right) = (self.size(left), self.size(right));
                let values = (left.values.iter())
                    .filter_map(|(name, own)| Some((name.clone(), own + right.values.get(name)?)));
                Size {
                    rows: left.rows + right.rows,
                    values: values.collect(),
                }
            }
            P::Graph { inner, .. } | P::Filter { inner, .. } => self.size(inner),
            P::Lateral { left, right } if !matches!(**right, P::LeftJoin { .. }) => {
                let mut size = self.size(left);
                size.join(&self.size(right));
                size
            }
            P::LeftJoin { left: inner, .. }
            | P::Lateral { left: inner, .. }
            | P::Minus { left: inner, .. }
            | P::Extend { inner, .. }
            | P::OrderBy { inner, .. }
            | P::Project { inner, .. }
            | P::Distinct { inner }
            | P::Reduced { inner }
            | P::Slice { inner, .. }
            | P::Group { inner, .. } => all_different(self.size(inner).rows, in_scope(pattern)),
            P::Service { .. } => all_different(1.0, in_scope(pattern)),
        }
    }

    fn triple(&mut self, triple: &TriplePattern) -> Size {
        let TriplePattern {
            subject,
            predicate,
            object,
        } = triple;
        let spread = match predicate {
            NamedNodePattern::NamedNode(iri) => self.counts.spread(iri.as_str()),
            NamedNodePattern::Variable(variable) => (self.listed(variable).iter())
                .map(|iri| self.counts.spread(iri.as_str()))
                .reduce(either)
                .unwrap_or_else(|| self.anything()),
        };
        let mut size = between(subject, spread, object);
        if let Some(rows) = self
            .members(triple)
            .or_else(|| self.probe(triple, size.rows))
        {
            size = all_different(rows, size.values.into_keys());
            if let TermPattern::Variable(class) = object
                && name(subject).is_some()
            {
                size.values
                    .insert(class.to_string(), self.listed(class).len() as f64);
            }
        }
        if let NamedNodePattern::Variable(variable) = predicate {
            let values = self.listed(variable).len().max(1) as f64;
            size.values.insert(variable.to_string(), values);
        }
        size
    }

    fn listed(&self, variable: &Variable) -> &[NamedNode] {
        self.listed.get(variable).map_or(&[], Vec::as_slice)
    }

    /// The rows of `?thing a CLASS`.
    fn members(&self, triple: &TriplePattern) -> Option<f64> {
        name(&triple.subject)?;
        if !matches!(&triple.predicate, NamedNodePattern::NamedNode(iri) if *iri == rdf::TYPE) {
            return None;
        }
        let classes = match &triple.object {
            TermPattern::NamedNode(class) => std::slice::from_ref(class),
            TermPattern::Variable(class) => self.listed(class),
            _ => return None,
        };
        (classes.iter())
            .map(|class| self.counts.members(class.as_str()))
            .reduce(|a, b| a + b)
    }

    /// The rows of a pattern with a constant end, which may be far from the average.
    fn probe(&mut self, triple: &TriplePattern, average: f64) -> Option<f64> {
        let subject: Option<NamedOrBlankNodeRef<'_>> = match &triple.subject {
            TermPattern::NamedNode(iri) => Some(iri.into()),
            _ => None,
        };
        let object: Option<TermRef<'_>> = match &triple.object {
            TermPattern::NamedNode(iri) => Some(iri.into()),
            TermPattern::Literal(literal) => Some(literal.into()),
            _ => None,
        };
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => Some(iri.as_ref()),
            NamedNodePattern::Variable(_) => None,
        };
        let is_constant = subject.is_some() || object.is_some();
        if is_constant && self.probed.len() < PROBES && !self.probed.contains_key(triple) {
            let quads = self
                .store
                .quads_for_pattern(subject, predicate, object, None);
            self.probed
                .insert(triple.clone(), quads.take(PROBE_ROWS).count());
        }
        Some(match *self.probed.get(triple)? {
            PROBE_ROWS => average.max(PROBE_ROWS as f64 * 4.0),
            rows => rows as f64,
        })
    }

    fn anything(&self) -> Spread {
        let triples = self.counts.triples();
        Spread {
            triples,
            subjects: triples / 8.0,
            objects: triples / 8.0,
        }
    }

    fn path(&self, path: &Path) -> Spread {
        match path {
            Path::NamedNode(iri) => self.counts.spread(iri.as_str()),
            Path::NegatedPropertySet(_) => self.anything(),
            Path::Reverse(path) => {
                let Spread {
                    triples,
                    subjects,
                    objects,
                } = self.path(path);
                Spread {
                    triples,
                    subjects: objects,
                    objects: subjects,
                }
            }
            Path::Alternative(a, b) => either(self.path(a), self.path(b)),
            Path::Sequence(a, b) => {
                let (a, b) = (self.path(a), self.path(b));
                let triples =
                    (a.triples * b.triples / a.objects.max(b.subjects).max(1.0)).min(1e30);
                Spread {
                    triples,
                    subjects: a.subjects.min(triples),
                    objects: b.objects.min(triples),
                }
            }
            Path::OneOrMore(path) => {
                let step = self.path(path);
                Spread {
                    triples: step.triples * STEPS,
                    ..step
                }
            }
            // With both ends free this reads the whole graph, so it comes after all else.
            Path::ZeroOrMore(path) | Path::ZeroOrOne(path) => {
                let (step, triples) = (self.path(path), self.counts.triples() * STEPS);
                let ends = |ends: f64| triples / (1.0 + STEPS * step.triples / ends.max(1.0));
                Spread {
                    triples,
                    subjects: ends(step.subjects),
                    objects: ends(step.objects),
                }
            }
        }
    }
}

fn either(a: Spread, b: Spread) -> Spread {
    Spread {
        triples: a.triples + b.triples,
        subjects: a.subjects + b.subjects,
        objects: a.objects + b.objects,
    }
}

fn all_different(rows: f64, names: impl IntoIterator<Item = impl ToString>) -> Size {
    Size {
        rows,
        values: names
            .into_iter()
            .map(|name| (name.to_string(), rows))
            .collect(),
    }
}

/// A blank node in a pattern is a variable too.
fn name(term: &TermPattern) -> Option<String> {
    matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_)).then(|| term.to_string())
}

fn between(subject: &TermPattern, spread: Spread, object: &TermPattern) -> Size {
    let ends = [
        (name(subject), spread.subjects),
        (name(object), spread.objects),
    ];
    let constants = ends.iter().filter(|(name, _)| name.is_none());
    let rows = constants.fold(spread.triples, |rows, (_, values)| rows / values.max(1.0));
    let values = (ends.into_iter()).filter_map(|(name, values)| Some((name?, values.min(rows))));
    Size {
        rows,
        values: values.collect(),
    }
}
