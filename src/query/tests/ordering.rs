//! Queries ordered by counts, in many permutations, against the engine left to itself.

use std::cell::Cell;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Dataset as Quads;
use spareval::{QueryEvaluator, QueryResults};

use super::questions::Counting;
use super::{Dataset, Query, dataset, rows, turtle};
use crate::query::{Change, Edit, order};

/// Pumps in a binary tree. Few are spares, and few have a note.
fn plant(pumps: usize) -> String {
    let pump = |n: usize| {
        let rare = if n < 3 {
            "; a :Spare ; :note 'old'"
        } else {
            ""
        };
        format!(
            ":p{n} a :Pump ; :id 'P{n}' ; :in :p{} ; :maker :m{} ; :size {} {rare} .
             :r{n} a :Link ; :from :p{n} ; :to :p{} .\n",
            n / 2,
            n % 3,
            n % 5,
            n + 1
        )
    };
    (0..pumps).map(pump).collect()
}

/// Parts between ` & ` are shuffled. Moving an OPTIONAL may give another query, which is as good.
fn permutations(parts: &str) -> impl Iterator<Item = Query> {
    let mut parts: Vec<&str> = parts.split(" & ").collect();
    let mut seed: u64 = 7;
    (0..16).map(move |_| {
        for at in 1..parts.len() {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            parts.swap(at, (seed >> 33) as usize % (at + 1));
        }
        let text = format!(
            "PREFIX : <urn:stepbridge:data/> SELECT * {{ {} }}",
            parts.join(" ")
        );
        Query::parse(&text).unwrap()
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Engine,
    InMemory,
    OnDisk,
}

struct Plant(Dataset, Quads);

impl Plant {
    fn new(pumps: usize) -> Self {
        let (text, mut quads) = (plant(pumps), Quads::new());
        let lines = turtle(&text).0.concat();
        for mut quad in RdfParser::from_format(RdfFormat::NTriples)
            .for_slice(&lines)
            .flatten()
        {
            quads.insert(&quad);
            quad.graph_name = oxigraph::model::NamedNode::new_unchecked("urn:g0").into();
            quads.insert(&quad);
        }
        Self(dataset(&[&text]), quads)
    }

    /// The sorted rows, and the quads read for them.
    fn run(&self, query: &Query, plan: Plan) -> (Vec<String>, usize) {
        let (mut algebra, mut statistics) = (query.complete().unwrap(), self.0.statistics());
        statistics.is_on_disk = plan == Plan::OnDisk;
        if plan != Plan::Engine {
            order::by_counts(&mut algebra, &statistics).unwrap();
        }
        let (reads, evaluator) = (Cell::new(0), QueryEvaluator::new());
        let results = evaluator
            .prepare(&algebra)
            .execute(Counting(&self.1, &reads));
        let Ok(QueryResults::Solutions(rows)) = results else {
            panic!("{algebra} gave no rows")
        };
        let mut rows: Vec<String> = rows
            .map(|row| format!("{:?}", row.unwrap().values()))
            .collect();
        rows.sort();
        (rows, reads.get())
    }
}

/// Each is about a few pumps, however large the plant.
const NARROW: [&str; 7] = [
    "?a a :Pump . & ?a a :Spare . & ?a :id ?id . & ?r :from ?a . & ?r a :Link .",
    "?a :maker :m1 . & ?a :id 'P4' . & ?r :from ?a ; :to/:id ?next .",
    "?a :in* ?b . & ?a :note ?note . & ?b a :Pump .",
    "VALUES ?a { :p5 :nowhere 'text' } & ?a :in* ?b . & ?b :in? ?c .",
    "?a :note ?n . & ?a a :Pump . & { ?r a :Link ; :from ?a } UNION { ?r a :Link ; :to ?a }",
    "?a a :Spare . & FILTER EXISTS { ?r a :Link ; :to ?b ; :from ?a . ?b :note ?n }",
    "?a a :Pump OPTIONAL { ?r a :Link ; :to ?a } ?a :note ?n .",
];

const WIDE: [&str; 19] = [
    "?a :size ?s . & OPTIONAL { ?a :note ?n } & ?b :note ?n . & ?b :size ?s .",
    "?a :size ?s . & OPTIONAL { ?a :in ?b FILTER(?s > ?t) } & ?a :in/:size ?t .",
    "?a :id ?id . & OPTIONAL { ?a :note ?n } & OPTIONAL { ?b :note ?n } & FILTER(?a != ?b)",
    "?a a :Spare . & OPTIONAL { ?a :in ?b OPTIONAL { ?b :size ?s } } & ?c :size ?s .",
    "?a :maker ?m . & ?b :maker ?m . & ?b :in ?c . & ?c a :Spare . & ?a a :Spare .",
    "?a :size ?s . & { ?a :in ?b FILTER(!BOUND(?s)) } & { ?b :size ?t FILTER(?t < 2) }",
    "VALUES (?p ?a) { (:from UNDEF) (:to :p3) } & ?r ?p ?a . & ?a a :Spare .",
    "?a a :Spare . & MINUS { ?a :size 1 } & ?a :in+ ?b . & BIND(STR(?b) AS ?text)",
    "{ SELECT ?m (COUNT(*) AS ?n) { ?a :maker ?m ; a :Pump } GROUP BY ?m } & ?a :maker ?m . & ?a :size 2 .",
    "GRAPH ?g { ?a :in* ?b . ?b :size 1 } & ?a :size 2 . & GRAPH ?g { ?a :id ?id OPTIONAL { ?a :note ?n } }",
    "?a a :Spare . & ?b :note ?n . & OPTIONAL { ?c :id 'P1' } & :p1 :in :p0 .",
    "?r :from|:to ?a . & ?a :size ?s . & FILTER NOT EXISTS { ?a :in ?b . ?b :size ?t FILTER(?t = ?s) }",
    "{ ?a :note ?n } UNION { ?b :size 0 } & ?a :in ?b . & [] :to ?a .",
    "VALUES ?a { :nowhere :p2 } & OPTIONAL { ?a :in* ?b } & ?a :in* ?a .",
    "?a :size ?s . & ?b :size ?s . & ?b :maker ?m . & ?a :maker ?m . & ?a :in ?b .",
    "?a :in ?b . & ?b :id ?id . & ?a :size ?s . & FILTER NOT EXISTS { ?c :in ?a } & FILTER(?s > 0 && EXISTS { ?r :to ?b })",
    "?a :size ?s . & OPTIONAL { ?a :note ?n } & ?a :id ?id . & FILTER NOT EXISTS { ?b :note ?n ; :size ?s FILTER(BOUND(?n)) }",
    "?a :in ?b . & { ?b :size ?s } UNION { ?b :note ?n } & ?a :id ?id . & FILTER EXISTS { ?a :size ?s }",
    "?a :in ?b . & ?b :size ?s . & ?b :id ?id . & FILTER(?s = 1 || NOT EXISTS { ?c :in ?a })",
];

#[test]
fn the_order_changes_no_answer() {
    let plant = Plant::new(30);
    for parts in NARROW.iter().chain(&WIDE) {
        let mut found = 0;
        for query in permutations(parts) {
            let (rows, _) = plant.run(&query, Plan::Engine);
            for plan in [Plan::InMemory, Plan::OnDisk] {
                let text = query.complete().unwrap();
                assert_eq!(plant.run(&query, plan).0, rows, "{text}");
            }
            found += rows.len();
        }
        assert!(found > 0, "{parts}");
    }
}

#[test]
fn sources_that_overlap_give_the_answers_of_one() {
    let (whole, part) = (plant(30), plant(12));
    let rest = &whole[plant(5).len()..];
    let (one, several) = (
        dataset(&[&whole]),
        dataset(&[&part, rest, &plant(8), &part]),
    );
    let more = [
        "?a !(:id|:size) ?b . & ?b :note ?n .",
        "?a !(:to|^:in) :p2 . & [] ?p ?a .",
        "[] :in [ :in? ?a ] . & ?a :in+/:size [] .",
        "{ SELECT (COUNT(*) AS ?n) { [] ?p [] } }",
        "{ SELECT (COUNT(DISTINCT *) AS ?n) { { ?a :in ?b } UNION { ?a :in ?b } } }",
    ];
    let all = NARROW.iter().chain(&WIDE).chain(&more);
    let queries = (all.filter(|parts| !parts.contains("GRAPH")))
        .flat_map(|parts| permutations(parts).take(4))
        .chain(Query::parse(
            "DESCRIBE ?a { ?a <urn:stepbridge:data/size> 1 }",
        ));
    for query in queries {
        let [expected, found] = [&one, &several].map(|dataset| {
            let mut rows = rows(dataset, &query).unwrap();
            rows.sort();
            rows
        });
        assert_eq!(found, expected, "{}", query.complete().unwrap());
    }
}

#[test]
fn a_narrow_query_reads_little_in_any_order() {
    let plant = Plant::new(600);
    for query in NARROW.into_iter().flat_map(permutations) {
        for plan in [Plan::InMemory, Plan::OnDisk] {
            let (_, reads) = plant.run(&query, plan);
            assert!(reads < 60, "{reads} for {}", query.complete().unwrap());
        }
    }
}

#[test]
fn a_small_pattern_is_read_once_for_many_rows() {
    let plant = Plant::new(60);
    let parts = "{ ?a :in ?x } UNION { ?a :size ?x } ?b :in ?a OPTIONAL { ?a :note ?n }";
    let query = permutations(parts).next().unwrap();
    let mut algebra = query.complete().unwrap();
    plant.0.order(&mut algebra).unwrap();
    assert!(algebra.to_sse().contains("(slice"), "{}", algebra.to_sse());
    assert_eq!(
        plant.run(&query, Plan::InMemory).0,
        plant.run(&query, Plan::Engine).0
    );
}

#[test]
fn rows_that_fail_an_exists_are_not_followed() {
    let plant = Plant::new(100);
    let parts = "?a a :Pump . & ?a :id ?id . & ?a :size ?s . & ?a :maker ?m . & FILTER EXISTS { ?a :note ?n }";
    for query in permutations(parts) {
        let (rows, reads) = plant.run(&query, Plan::InMemory);
        assert_eq!(rows.len(), 3);
        assert!(reads < 120, "{reads} for {}", query.complete().unwrap());
    }
}

#[test]
fn counts_follow_loads_revisions_and_removals() {
    let sorted = |pumps: usize| {
        let mut lines = turtle(&plant(pumps));
        lines.0.sort();
        lines
    };
    let (old, new, dataset) = (&sorted(900), &sorted(400), dataset(&[]));
    for (edit, pumps) in [
        (Edit::Add(old), 900.0),
        (Edit::Revise { old, new }, 400.0),
        (Edit::Remove, 0.0),
    ] {
        let mut index = dataset.index();
        index
            .apply(
                &[Change {
                    graph: "urn:g",
                    edit,
                }],
                &mut || {},
            )
            .unwrap();
        let counts = index.counts();
        let makers = counts.spread("urn:stepbridge:data/maker");
        assert_eq!(counts.members("urn:stepbridge:data/Pump"), pumps);
        assert_eq!((makers.triples, makers.subjects), (pumps, pumps));
        assert_eq!(makers.objects.round(), f64::min(pumps, 3.0));
    }
}
