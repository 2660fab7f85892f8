//! Changed indexes against fresh ones, and against a count made without Oxigraph.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Change, Dataset, Edit, Index, difference};
use crate::Query;
use crate::query::tests::Lines;

/// Each object with the quad that it becomes. The spellings of 1 lie on both sides of those of 2.
const OBJECTS: [(&str, u8); 6] = [
    ("\"+1\"^^<http://www.w3.org/2001/XMLSchema#integer>", 1),
    ("\"02\"^^<http://www.w3.org/2001/XMLSchema#int>", 2),
    ("\"1\"^^<http://www.w3.org/2001/XMLSchema#long>", 1),
    ("\"2\"^^<http://www.w3.org/2001/XMLSchema#integer>", 2),
    ("\"1\"", 3),
    ("<x:o>", 4),
];

/// Subjects and objects, by number.
type Content = BTreeSet<(usize, usize)>;

impl Lines {
    fn of(content: &Content) -> Self {
        let line = |&(subject, object): &(usize, usize)| {
            format!("<x:{subject}> <x:p> {} .\n", OBJECTS[object].0)
        };
        let sorted: BTreeSet<String> = content.iter().map(line).collect();
        Self(sorted.into_iter().collect())
    }
}

impl Dataset {
    /// The solutions of a pattern, in an order that can be compared.
    pub(crate) fn sorted_rows(&self, pattern: &str) -> Vec<String> {
        let query = Query::parse(&format!("SELECT * {{ {pattern} }}")).unwrap();
        let rows = self.query(&query).unwrap();
        let mut rows: Vec<String> = rows
            .map(|row| format!("{:?}", row.unwrap().values()))
            .collect();
        rows.sort();
        rows
    }
}

const GRAPHS: [&str; 3] = ["x:a", "x:b", "x:c"];

/// States of the three graphs. The flag asks for a graph to be emptied and filled again.
type History = Vec<[(Option<Content>, bool); 3]>;

fn histories() -> impl Strategy<Value = History> {
    let content = prop::collection::btree_set((0..2_usize, 0..OBJECTS.len()), 0..7);
    let graph = (
        prop::option::weighted(0.8, content),
        prop::bool::weighted(0.15),
    );
    prop::collection::vec(prop::array::uniform3(graph), 1..7)
}

fn follow(index: Index, history: &History) {
    let dataset = Dataset::of(index);
    let mut held: [Option<Lines>; 3] = Default::default();
    for state in history {
        let next = state
            .each_ref()
            .map(|(content, _)| content.as_ref().map(Lines::of));
        let (fresh, mut changes) = (Dataset::new().unwrap(), Vec::new());
        for (at, graph) in GRAPHS.into_iter().enumerate() {
            let edits = match (&held[at], &next[at]) {
                (Some(old), Some(new)) if !state[at].1 => vec![Edit::Revise { old, new }],
                (Some(_), Some(new)) => vec![Edit::Remove, Edit::Add(new)],
                (Some(_), None) => vec![Edit::Remove],
                (None, Some(new)) => vec![Edit::Add(new)],
                (None, None) => vec![],
            };
            changes.extend(edits.into_iter().map(|edit| Change { graph, edit }));
            next[at]
                .iter()
                .for_each(|new| fresh.load(graph, new, &|_| {}).unwrap());
        }
        dataset.index().apply(&changes, &mut || {}).unwrap();
        for pattern in ["?s <x:p> ?o", "GRAPH ?g { ?s <x:p> ?o }", "GRAPH ?g {}"] {
            assert_eq!(
                dataset.sorted_rows(pattern),
                fresh.sorted_rows(pattern),
                "{pattern}"
            );
        }
        let all = state.iter().flat_map(|(content, _)| content).flatten();
        let union: BTreeSet<_> = all
            .map(|&(subject, object)| (subject, OBJECTS[object].1))
            .collect();
        assert_eq!(dataset.sorted_rows("?s <x:p> ?o").len(), union.len());
        held = next;
    }
}

fn batches(old: &Lines, new: &Lines) -> Vec<(String, String)> {
    let mut all = Vec::new();
    let keep = |removed: &str, added: &str| {
        all.push((removed.into(), added.into()));
        Ok(())
    };
    difference::merge(old, new, &mut || {}, keep).unwrap();
    all
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(15926),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_changed_index_equals_a_fresh_one(history in histories()) {
        follow(Index::in_memory().unwrap(), &history);
    }

    /// With a piece for each line, most graphs go through the bulk loader.
    #[cfg(feature = "rocksdb")]
    #[test]
    fn a_changed_index_on_disk_equals_a_fresh_one(history in histories()) {
        let (folder, lock) = (tempfile::tempdir().unwrap(), tempfile::tempfile().unwrap());
        follow(Index::create(folder.path(), lock.into()).unwrap(), &history);
    }
}

proptest! {
    #![proptest_config(cases(1000))]

    /// With a piece for each line nothing is skipped, and the test above holds for that.
    #[test]
    fn skipping_equal_lines_changes_no_difference(
        old in prop::collection::btree_set((0..12_usize, 0..OBJECTS.len()), 0..60),
        toggled in prop::collection::btree_set((0..12_usize, 0..OBJECTS.len()), 0..5),
        sizes in prop::array::uniform2(2..70_usize),
    ) {
        let [new, old] = [&(&old ^ &toggled), &old].map(Lines::of);
        let cut = |lines: &Lines, size| Lines(lines.0.chunks(size).map(<[_]>::concat).collect());
        let sets = |old: &Lines, new: &Lines| -> [BTreeSet<String>; 2] {
            let (removed, added) = &batches(old, new)[0];
            [removed, added].map(|text| text.lines().map(String::from).collect())
        };
        prop_assert_eq!(sets(&cut(&old, sizes[0]), &cut(&new, sizes[1])), sets(&old, &new));
    }
}

#[test]
fn a_difference_is_only_what_changed_and_comes_in_batches() {
    let line = |number: u32| format!("<x:{number:06}> <x:p> \"{number}\"^^<x:type> .\n");
    let lines = |range: std::ops::Range<u32>| Lines(range.map(line).collect());
    let batches = batches(&lines(0..50_000), &lines(10..90_000));
    let (removed, added): (String, String) = batches.iter().cloned().unzip();
    assert!(removed == lines(0..10).0.concat() && added == lines(50_000..90_000).0.concat());
    assert_eq!(batches.len(), 2);
}
