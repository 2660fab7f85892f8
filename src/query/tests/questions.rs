//! The ready questions, on data more awkward than the example plant.

use std::cell::Cell;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Dataset as Quads, Term, Triple};
use spareval::{InternalQuad, QueryEvaluator, QueryResults, QueryableDataset};

use super::*;
use crate::query::{order, questions};

/// A product with one version for each name: `:a` is the version of `:a_`, whose id is `a`.
fn things(names: &str) -> String {
    let thing = |name: &str| {
        format!(":{name} sb:versionOf :{name}_ ; sb:id '1' . :{name}_ sb:id '{name}' .\n")
    };
    names.split(' ').map(thing).collect()
}

fn question(name: &str, parameters: &str) -> Query {
    let pairs = parameters
        .split(';')
        .filter_map(|pair| pair.split_once('='));
    pairs.fold(Query::question(name).unwrap(), |query, (key, value)| {
        query.param(key, value).unwrap()
    })
}

/// The rows, which must not depend on the plan: other engines choose their own.
fn ask(dataset: &Dataset, name: &str, parameters: &str) -> Vec<String> {
    let mut query = question(name, parameters);
    let as_written = rows(dataset, &query).unwrap();
    query.header.as_written = false;
    assert_eq!(rows(dataset, &query).unwrap(), as_written);
    as_written
}

fn uses(steps: &[(&str, &str, &str)]) -> String {
    let occurrence = |(whole, part, quantity): &(&str, &str, &str)| {
        let quantity = if quantity.is_empty() {
            String::new()
        } else {
            format!("sb:quantity {quantity}")
        };
        format!(
            ":{whole} sb:hasComponent :{part} . [] a dm:ClassOfAssemblyOfIndividual ; dm:hasClassOfWhole :{whole} ; dm:hasClassOfPart :{part} ; {quantity} .\n"
        )
    };
    steps.iter().map(occurrence).collect()
}

const SLOTS: &str = "
    :slot a dm:FunctionalPhysicalObject, dm:ActualIndividual . :skid sb:hasSlot :slot .
    :seat a dm:FunctionalPhysicalObject, dm:ActualIndividual . :new sb:hasSlot :seat .
    :plan a dm:FunctionalPhysicalObject . :hall sb:contains :skid .
    [] sb:slot :slot ; sb:item :old ; sb:from '2019-01-01T00:00:00Z'^^xsd:dateTime ; sb:until '2023-01-01T00:00:00Z'^^xsd:dateTime .
    [] sb:slot :slot ; sb:item :new ; sb:from '2023-01-01T00:00:00Z'^^xsd:dateTime .
    [] sb:slot :seat ; sb:item :seal .
    [] sb:slot :plan ; sb:item :spare .";

const CLASSES: &str = "
    :vessel rdfs:label 'a vessel' . :drum rdfs:subClassOf :vessel . :vessel rdfs:subClassOf :drum .
    :pump sb:id 'RDS1' ; rdfs:label 'PUMP' ; sb:denotes rdl:RDS1 .
    [] a dm:Specialization ; dm:hasSubclass rdl:RDS2 ; dm:hasSuperclass rdl:RDS1 .
    :p sb:classifiedAs rdl:RDS2 . :q_ sb:classifiedAs rdl:RDS1 . :t sb:classifiedAs :drum .
    :r1 a step:class_of_containment_of_product ; dm:hasClassOfSide2 :vessel ; dm:hasClassOfSide1 :gas ;
        dm:hasEnd2Cardinality [ dm:hasMinimumCardinality 2 ; dm:hasMaximumCardinality 10 ; sb:allowedCount 4, 10, 2 ] ;
        dm:hasEnd1Cardinality [ dm:hasMinimumCardinality 1 ] .
    :r2 a dm:ClassOfContainmentOfIndividual ; dm:hasClassOfLocator :drum ; dm:hasClassOfLocated :gas ;
        dm:hasEnd2Cardinality [ dm:hasMaximumCardinality 1 ] .
    :r3 a step:class_of_connection_of_product ; dm:hasClassOfSide2 :vessel ; dm:hasClassOfSide1 :gas .
    :r4 rdfs:subClassOf :r2 . :gas rdfs:label 'gas' .
    [] sb:classifiedAs :r2, :r4 ; dm:hasLocator :t . [] sb:classifiedAs :r4 ; dm:hasLocator :t .
    [] sb:classifiedAs :r2 ; dm:hasLocator :p . [] dm:hasLocator :p .";

fn plant() -> String {
    things("slot seat plan skid hall old new seal spare vessel drum p q t") + SLOTS + CLASSES
}

#[test]
fn every_file_is_a_question_with_a_summary() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/questions")).unwrap();
    assert_eq!(files.count(), questions().len());
    for question in questions() {
        assert!(question.summary.ends_with('.'), "{}", question.name);
        assert!(
            question
                .parameters
                .iter()
                .all(|p| !p.description.is_empty())
        );
        assert!(
            spargebra::SparqlParser::new()
                .parse_query(question.text)
                .is_ok()
        );
    }
}

#[test]
fn containment_ends_on_a_cycle_and_spans_versions_and_sources() {
    let first = things("a b") + ":a sb:contains :b . :b sb:contains :a . :b sb:identifier 'tag' .";
    let second = things("c d")
        + ":x sb:id 'a' . :x1 sb:versionOf :x ; sb:contains :c . :x2 sb:versionOf :x ; sb:contains :d .";
    let dataset = dataset(&[&first, &second]);
    assert_eq!(
        ask(&dataset, "contains", "item=a"),
        [
            "b||a|b|urn:g0",
            "c||a|c|urn:g1",
            "d||a|d|urn:g1",
            "a||b|a|urn:g0"
        ]
    );
    assert_eq!(ask(&dataset, "contains", "item=1"), [""; 0]);
    assert_eq!(
        ask(&dataset, "location", "item=tag"),
        [
            "1|b|contained in|a||a|urn:g0",
            "2|a|contained in|b||b|urn:g0"
        ]
    );
}

#[test]
fn a_period_includes_its_start_and_not_its_end() {
    let dataset = dataset(&[&plant()]);
    let (old, new) = (
        "old||2019-01-01|2023-01-01|realized|old|urn:g0",
        "new||2023-01-01||realized|new|urn:g0",
    );
    assert_eq!(
        ask(&dataset, "in-slot", "slot=slot;date=2018-12-31"),
        [""; 0]
    );
    assert_eq!(
        ask(&dataset, "in-slot", "slot=slot;date=2022-12-31T23:59:59"),
        [old]
    );
    assert_eq!(ask(&dataset, "in-slot", "slot=slot;date=2023-01-01"), [new]);
    assert_eq!(
        ask(&dataset, "in-slot", "slot=plan"),
        ["spare||||planned|spare|urn:g0"]
    );
    assert_eq!(ask(&dataset, "slot-history", "slot=slot"), [old, new]);
    assert_eq!(
        ask(&dataset, "item-history", "item=seal"),
        ["seat|new|||realized|seat|urn:g0"]
    );
    assert_eq!(ask(&dataset, "empty-slots", ""), [""; 0]);
    assert_eq!(
        ask(&dataset, "empty-slots", "date=2018-12-31"),
        ["slot||skid|slot|urn:g0"]
    );
}

#[test]
fn a_location_follows_only_the_installations_of_its_date() {
    let dataset = dataset(&[&plant()]);
    let chain = [
        "1|seal|installed in|seat||seat|urn:g0",
        "2|seat|slot on|new||new|urn:g0",
        "3|new|installed in|slot||slot|urn:g0",
        "4|slot|slot on|skid||skid|urn:g0",
        "5|skid|contained in|hall||hall|urn:g0",
    ];
    assert_eq!(ask(&dataset, "location", "item=seal"), chain);
    assert_eq!(
        ask(&dataset, "location", "item=seal;date=2020-01-01"),
        chain[..2]
    );
}

#[test]
fn a_class_has_many_names_and_includes_its_subclasses() {
    let dataset = dataset(&[&plant()]);
    for name in [
        "PUMP",
        "RDS1",
        "rdl:RDS1",
        "http://data.posccaesar.org/rdl/RDS1",
        "<http://data.posccaesar.org/rdl/RDS1>",
    ] {
        let members = ask(&dataset, "members", &format!("class={name}"));
        assert_eq!(
            members,
            ["p||http://data.posccaesar.org/rdl/RDS2|p", "q||PUMP|q_"],
            "{name}"
        );
    }
    for name in ["vessel", "a vessel", "urn:stepbridge:data/vessel"] {
        assert_eq!(
            ask(&dataset, "members", &format!("class={name}")),
            ["t||drum|t"]
        );
    }
    assert_eq!(ask(&dataset, "members", "class=no such class"), [""; 0]);
}

#[test]
fn both_forms_of_a_class_of_containment_give_their_cardinalities() {
    let dataset = dataset(&[&plant()]);
    assert_eq!(
        ask(&dataset, "may-contain", "class=drum"),
        ["|gas|||1|||||r2", "a vessel|gas||2|10|2 4 10|1|||r1"]
    );
    assert_eq!(ask(&dataset, "over-capacity", ""), ["t|||2|1|t"]);
}

#[test]
fn quantities_multiply_along_paths_and_add_across_them() {
    let steps = [
        ("top", "sub", ""),
        ("top", "sub", ""),
        ("top", "bolt", ""),
        ("sub", "bolt", "3"),
        ("sub", "twin", "0.1"),
        ("other", "sub", "3"),
    ];
    let dataset = dataset(&[&(things("top sub bolt other")
        + &uses(&steps)
        + ":twin sb:versionOf [ sb:id 'bolt' ] .")]);
    let all = [
        "other|bolt||9|other|bolt",
        "other|bolt||0.3|other|twin",
        "other|sub||3|other|sub",
        "top|bolt||7|top|bolt",
        "top|bolt||0.2|top|twin",
        "top|sub||2|top|sub",
    ];
    assert_eq!(ask(&dataset, "bom", ""), all);
    assert_eq!(ask(&dataset, "bom", "product=top"), all[3..]);
    assert_eq!(
        ask(&dataset, "bom", "product=sub"),
        ["sub|bolt||3|sub|bolt", "sub|bolt||0.1|sub|twin"]
    );
}

#[test]
fn a_total_is_exact_at_depth_or_an_error() {
    let doubling = |levels: usize| {
        let level =
            |n: usize| uses(&[(format!("n{n}").as_str(), format!("n{}", n + 1).as_str(), ""); 2]);
        rows(
            &dataset(&[&(0..levels).map(level).collect::<String>()]),
            &question("bom", ""),
        )
    };
    assert!(
        doubling(60)
            .unwrap()
            .contains(&format!("|||{}|n0|n60", 1_u64 << 60))
    );
    assert!(doubling(70).unwrap_err().to_string().contains("too large"));
    let none = dataset(&[&uses(&[("a", "b", "0"), ("b", "c", "0.5")])]);
    assert_eq!(ask(&none, "bom", ""), ["|||0|a|b", "|||0|a|c"]);
    let cycle = dataset(&[&uses(&[("a", "b", ""), ("b", "a", "")])]);
    assert!(
        rows(&cycle, &question("bom", ""))
            .unwrap_err()
            .to_string()
            .contains("component of itself")
    );
}

/// Counts the triples that the engine reads.
#[derive(Clone, Copy)]
pub(super) struct Counting<'a>(pub(super) &'a Quads, pub(super) &'a Cell<usize>);

impl<'a> QueryableDataset<'a> for Counting<'a> {
    type InternalTerm = <&'a Quads as QueryableDataset<'a>>::InternalTerm;
    type Error = std::convert::Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Self::InternalTerm>,
        predicate: Option<&Self::InternalTerm>,
        object: Option<&Self::InternalTerm>,
        graph: Option<Option<&Self::InternalTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Self::InternalTerm>, Self::Error>> + use<'a> {
        let count = self.1;
        let quads = self
            .0
            .internal_quads_for_pattern(subject, predicate, object, graph);
        quads.inspect(move |_| count.set(count.get() + 1))
    }

    fn internalize_term(&self, term: Term) -> Result<Self::InternalTerm, Self::Error> {
        self.0.internalize_term(term)
    }

    fn externalize_term(&self, term: Self::InternalTerm) -> Result<Term, Self::Error> {
        self.0.externalize_term(term)
    }
}

#[test]
fn a_question_about_one_thing_reads_no_more_in_a_larger_plant() {
    let near = turtle(&(plant() + &uses(&[("skid", "p", "2")]) + ":slot sb:sameTag :plan . :old sb:sameItem :spare . [] sb:linked :slot_ ; sb:madeFrom [ sb:name 'a' ; sb:basisHash '0' ] .")).0.concat();
    // The same shapes again, under other names.
    let far = [
        ("data/", "data/far"),
        ("rdl/", "rdl/far"),
        ("_:", "_:far"),
        ("id> \"", "id> \"far"),
        ("label> \"", "label> \"far"),
    ]
    .iter()
    .fold(near.clone(), |text, (from, to)| text.replace(from, to));
    let reads = |text: &str, query: &Query| {
        let quads: Quads = RdfParser::from_format(RdfFormat::NTriples)
            .for_slice(text)
            .map(Result::unwrap)
            .flat_map(|quad| [Triple::from(quad.clone()).in_graph(rdf::NIL), quad])
            .collect();
        let (count, evaluator) = (Cell::new(0), QueryEvaluator::new());
        let mut algebra = query.complete().unwrap();
        order::as_written(&mut algebra).unwrap();
        let results = evaluator
            .prepare(&algebra)
            .execute(Counting(&quads, &count))
            .unwrap();
        let QueryResults::Solutions(rows) = results else {
            panic!("every question is a SELECT")
        };
        assert!(rows.count() > 0);
        count.get()
    };
    for (name, parameters) in [
        ("contains", "item=hall"),
        ("location", "item=seal"),
        ("members", "class=PUMP"),
        ("may-contain", "class=drum"),
        ("in-slot", "slot=slot"),
        ("slot-history", "slot=slot"),
        ("item-history", "item=old"),
        ("bom", "product=skid"),
        ("about", "tag=slot"),
    ] {
        let query = question(name, parameters);
        assert!(query.header.as_written);
        assert_eq!(
            reads(&format!("{near}{far}"), &query),
            reads(&near, &query),
            "{name}"
        );
    }
}
