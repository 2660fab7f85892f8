//! The built-in ontology, and what it says about classes.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::{Graph, Syntax, Term, TermId, Triples};

/// The name of the graph that holds the ontology in every dataset.
pub(crate) const ONTOLOGY_GRAPH: &str = "urn:stepbridge:ontology";

const TEXT: &str = concat!(
    include_str!("../../ontologies/iso15926-2.ttl"),
    "\n",
    include_str!("../../ontologies/stepbridge.ttl"),
    "\n",
    include_str!("../../ontologies/step.ttl"),
);

const SUBCLASS_OF: &str = "http://www.w3.org/2000/01/rdf-schema#subClassOf";
const DISJOINT_WITH: &str = "http://www.w3.org/2002/07/owl#disjointWith";
const ON_PROPERTY: &str = "http://www.w3.org/2002/07/owl#onProperty";
const SOME_VALUES_FROM: &str = "http://www.w3.org/2002/07/owl#someValuesFrom";
const ALL_VALUES_FROM: &str = "http://www.w3.org/2002/07/owl#allValuesFrom";

/// ISO 15926-2 and the `sb:` and `step:` vocabularies. All IRIs are given in full.
pub(crate) struct Ontology {
    graph: Graph,
}

/// An attribute of a class. It has one value at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Role<'a> {
    pub(crate) property: &'a str,
    /// A class or a datatype. For a list it is `owl:Thing`.
    pub(crate) range: &'a str,
    pub(crate) mandatory: bool,
}

pub(crate) fn ontology() -> &'static Ontology {
    static ONTOLOGY: LazyLock<Ontology> = LazyLock::new(|| Ontology {
        graph: Graph::parse(TEXT, Syntax::Turtle, ONTOLOGY_GRAPH)
            .expect("the built-in ontology is Turtle"),
    });
    &ONTOLOGY
}

impl Ontology {
    #[cfg(test)]
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    #[cfg(test)]
    pub(crate) fn is_defined(&self, iri: &str) -> bool {
        (self.graph.iri_id(iri)).is_some_and(|id| !self.graph.about(id).is_empty())
    }

    /// Whether `class` is `other` or lies below it.
    pub(crate) fn is_subclass(&self, class: &str, other: &str) -> bool {
        class == other || self.superclasses(class).contains(&other)
    }

    /// A known class itself and all classes above it, the nearest first.
    pub(crate) fn superclasses(&self, class: &str) -> Vec<&str> {
        (self.upwards(class).into_iter())
            .filter(|&id| self.values(id, ON_PROPERTY).next().is_none())
            .filter_map(|id| self.iri(id))
            .collect()
    }

    /// Whether nothing can be a member of both classes.
    pub(crate) fn are_disjoint(&self, a: &str, b: &str) -> bool {
        let (a, b) = (self.upwards(a), self.upwards(b));
        let excludes = |these: &[TermId], those: &[TermId]| {
            (these.iter().flat_map(|&id| self.values(id, DISJOINT_WITH)))
                .any(|id| those.contains(&id))
        };
        excludes(&a, &b) || excludes(&b, &a)
    }

    /// The attributes that a class declares or inherits, sorted, each as narrow as it is redeclared.
    pub(crate) fn roles(&self, class: &str) -> Vec<Role<'_>> {
        let restrictions = self.upwards(class).into_iter();
        let all: BTreeSet<Role<'_>> = restrictions.filter_map(|id| self.role(id)).collect();
        let is_redeclared = |wide: &Role<'_>| {
            all.iter().any(|narrow| {
                narrow != wide
                    && narrow.property == wide.property
                    && narrow.mandatory >= wide.mandatory
                    && self.is_subclass(narrow.range, wide.range)
            })
        };
        let roles = all.iter().copied();
        roles.filter(|role| !is_redeclared(role)).collect()
    }

    fn role(&self, restriction: TermId) -> Option<Role<'_>> {
        let value = |property: &str| self.iri(self.values(restriction, property).next()?);
        let required = value(SOME_VALUES_FROM);
        Some(Role {
            property: value(ON_PROPERTY)?,
            range: required.or_else(|| value(ALL_VALUES_FROM))?,
            mandatory: required.is_some(),
        })
    }

    /// The class and all that it is a subclass of, restrictions included.
    fn upwards(&self, class: &str) -> Vec<TermId> {
        let mut found: Vec<TermId> = self.graph.iri_id(class).into_iter().collect();
        let mut done = 0;
        while let Some(&id) = found.get(done) {
            for parent in self.values(id, SUBCLASS_OF) {
                if !found.contains(&parent) {
                    found.push(parent);
                }
            }
            done += 1;
        }
        found
    }

    fn values(&self, subject: TermId, property: &str) -> impl Iterator<Item = TermId> {
        let property = self.graph.iri_id(property);
        (self.graph.about(subject).iter())
            .filter(move |triple| Some(triple[1]) == property)
            .map(|triple| triple[2])
    }

    fn iri(&self, id: TermId) -> Option<&str> {
        match self.graph.term(id) {
            Term::Iri(iri) => Some(iri),
            Term::Literal { .. } => None,
        }
    }
}

impl Triples for Ontology {
    fn pieces(&self) -> usize {
        self.graph.pieces()
    }

    fn piece(&self, index: usize, out: &mut String) {
        self.graph.piece(index, out);
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        self.graph.prefixes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rdf::vocab::DM;

    fn dm(name: &str) -> String {
        format!("{DM}{name}")
    }

    #[test]
    fn part_2_has_201_consistent_classes_below_thing() {
        let ontology = ontology();
        let classes: Vec<&str> = (ontology.graph().subjects())
            .filter_map(|id| ontology.iri(id))
            .filter(|iri| iri.starts_with(DM) && !iri.starts_with(&dm("has")))
            .collect();
        assert_eq!(classes.len(), 201);
        for class in classes {
            assert!(ontology.is_subclass(class, &dm("Thing")), "{class}");
            assert!(!ontology.are_disjoint(class, class), "{class}");
            for role in ontology.roles(class) {
                assert!(ontology.is_defined(role.property), "{role:?}");
                assert!(!role.range.starts_with(DM) || ontology.is_defined(role.range));
            }
        }
    }

    #[test]
    fn the_hierarchy_is_followed() {
        let ontology = ontology();
        let names = [
            "MaterializedPhysicalObject",
            "PhysicalObject",
            "PossibleIndividual",
            "Thing",
        ];
        assert_eq!(ontology.superclasses(&dm(names[0])), names.map(dm));
        assert!(!ontology.is_subclass(&dm("Thing"), &dm("PhysicalObject")));
        let disjoint = |a: &str, b: &str| ontology.are_disjoint(&dm(a), &dm(b));
        assert!(disjoint("Cardinality", "PhysicalObject"));
        assert!(disjoint("PhysicalObject", "Cardinality"));
        assert!(disjoint(
            "ClassOfContainmentOfIndividual",
            "ClassOfConnectionOfIndividual"
        ));
        assert!(!disjoint(
            "FunctionalPhysicalObject",
            "MaterializedPhysicalObject"
        ));
        assert!(!ontology.is_defined(&dm("Pump")));
    }

    #[test]
    fn roles_are_inherited_and_redeclared() {
        let role = |class: &str, property: &str| -> Vec<(String, bool)> {
            (ontology().roles(&dm(class)).iter())
                .filter(|role| role.property == dm(property))
                .map(|role| (role.range.replace(DM, ""), role.mandatory))
                .collect()
        };
        let assembly = "AssemblyOfIndividual";
        assert_eq!(
            role(assembly, "hasWhole"),
            [("ArrangedIndividual".into(), true)]
        );
        assert_eq!(
            role(assembly, "hasPart"),
            [("PossibleIndividual".into(), true)]
        );
        assert_eq!(
            role("ClassOfAssemblyOfIndividual", "hasEnd1Cardinality"),
            [("Cardinality".into(), false)]
        );
    }
}
