//! Decides which things are linked, and which matches are doubtful.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use indexmap::IndexMap;

use super::decisions::{Decision, Decisions};
use super::groups::Groups;
use super::key::Key;
use super::things::Thing;
use crate::Result;

/// Two things, by their places in the list of all. That list is in the order of the sources.
pub(super) type Pair = [usize; 2];

pub(super) struct Matches {
    pub(super) links: Vec<(Pair, String)>,
    pub(super) doubts: Vec<(Vec<usize>, &'static str)>,
}

pub(super) fn of(
    things: &[Thing],
    decisions: &Decisions,
    decided: &[(Pair, &Decision)],
) -> Result<Matches> {
    let (confirmed, rejected): (Vec<_>, Vec<_>) = decided
        .iter()
        .copied()
        .partition(|(_, it)| it.claim.confirms);
    let mut groups = confirm(things, decisions, &confirmed, &rejected)?;
    let rejected: Vec<Pair> = rejected.iter().map(|(pair, _)| *pair).collect();
    let (repeated, equal): (Vec<_>, Vec<_>) =
        (buckets(things, |key| key).into_iter()).partition(|it| {
            it.windows(2)
                .any(|two| things[two[0]].source == things[two[1]].source)
        });
    join_equal(things, &mut groups, &equal, &rejected);

    let apart: HashSet<Pair> = (rejected.iter())
        .map(|pair| sorted(pair.map(|it| groups.of(it))))
        .collect();
    let is_open = |a: usize, b: usize| {
        let pair = sorted([groups.of(a), groups.of(b)]);
        pair[0] != pair[1] && !apart.contains(&pair) && clash(things, &groups, [a, b]).is_none()
    };
    let has_open_pair = |bucket: &[usize]| {
        bucket.iter().any(|&a| {
            let later = bucket.partition_point(|&b| things[b].source <= things[a].source);
            bucket[later..].iter().any(|&b| is_open(a, b))
        })
    };
    let mut doubts: IndexMap<Vec<usize>, &str> = IndexMap::new();
    for (buckets, reason) in [
        (repeated, "several things in one source have it"),
        (
            equal,
            "linking all would break a rejection, or join two things of one source",
        ),
        (
            buckets(things, Key::without_separators),
            "equal only without separators",
        ),
        (
            buckets(things, Key::without_zeros),
            "equal only without leading zeros",
        ),
    ] {
        for bucket in buckets.into_iter().filter(|it| has_open_pair(it)) {
            doubts.entry(bucket).or_insert(reason);
        }
    }

    let confirmed: HashSet<Pair> = confirmed.iter().map(|(pair, _)| sorted(*pair)).collect();
    let mut links = Vec::new();
    for (a, first) in things.iter().enumerate() {
        for &b in groups.with(a).iter().filter(|&&b| b > a) {
            let is_shared = |key: &Key| things[b].ids.iter().any(|(_, other)| other == key);
            let reason = if confirmed.contains(&[a, b]) {
                "confirmed by a decision".into()
            } else if let Some((id, _)) = first.ids.iter().find(|(_, key)| is_shared(key)) {
                format!("same {} {id}", first.kind.noun())
            } else {
                "follows from other links".into()
            };
            links.push(([a, b], reason));
        }
    }
    links.sort_unstable();
    Ok(Matches {
        links,
        doubts: doubts.into_iter().collect(),
    })
}

fn sorted([a, b]: Pair) -> Pair {
    [a.min(b), a.max(b)]
}

/// The things of one kind that agree in some form of an id, where there are several.
fn buckets<'a, F: Hash + Eq>(things: &'a [Thing], form: impl Fn(&'a Key) -> F) -> Vec<Vec<usize>> {
    let mut buckets: IndexMap<_, Vec<usize>> = IndexMap::new();
    for (at, thing) in things.iter().enumerate() {
        for (_, key) in &thing.ids {
            let bucket = buckets.entry((thing.kind, form(key))).or_default();
            if bucket.last() != Some(&at) {
                bucket.push(at);
            }
        }
    }
    buckets.into_values().filter(|it| it.len() > 1).collect()
}

/// Two things of one source, one in the group of each.
fn clash(things: &[Thing], groups: &Groups, [a, b]: Pair) -> Option<Pair> {
    groups.with(a).iter().find_map(|&a| {
        let b = groups
            .with(b)
            .iter()
            .find(|&&b| things[a].source == things[b].source)?;
        Some([a, *b])
    })
}

fn confirm(
    things: &[Thing],
    decisions: &Decisions,
    confirmed: &[(Pair, &Decision)],
    rejected: &[(Pair, &Decision)],
) -> Result<Groups> {
    let mut groups = Groups::new(things.len());
    for &([a, b], decision) in confirmed {
        if groups.of(a) != groups.of(b)
            && let Some(pair) = clash(things, &groups, [a, b])
        {
            let [first, second] = pair.map(|it| &things[it].iri);
            let cause = format!(
                "with the confirmations above, this joins two things of one source: <{first}> and <{second}>"
            );
            return Err(decisions.refuse(decision, cause));
        }
        groups.join(a, b);
    }
    for &([a, b], decision) in rejected {
        if groups.of(a) == groups.of(b) {
            let lines: Vec<String> = (confirmed.iter())
                .filter(|([end, _], _)| groups.of(*end) == groups.of(a))
                .map(|(_, it)| format!("line {}", it.line))
                .collect();
            let cause = format!(
                "this rejection cannot hold: the two are joined by what is confirmed on {}",
                lines.join(" and ")
            );
            return Err(decisions.refuse(decision, cause));
        }
    }
    Ok(groups)
}

/// If A is not B, a C that matches both could be either, and the order of the sources must not
/// choose. So groups are joined only if they are kept apart from the very same others.
fn join_equal(things: &[Thing], groups: &mut Groups, equal: &[Vec<usize>], rejected: &[Pair]) {
    let mut reach = groups.clone();
    for two in equal.iter().flat_map(|bucket| bucket.windows(2)) {
        reach.join(two[0], two[1]);
    }
    let mut opponents: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); things.len()];
    for &[a, b] in rejected
        .iter()
        .filter(|[a, b]| reach.of(*a) == reach.of(*b))
    {
        opponents[groups.of(a)].insert(groups.of(b));
        opponents[groups.of(b)].insert(groups.of(a));
    }
    // Through a second id or a confirmation, a chain can come back to its source.
    let mut seen: HashMap<(usize, &str), usize> = HashMap::new();
    let mut alone: HashSet<usize> = HashSet::new();
    for (at, thing) in things.iter().enumerate() {
        if let Some(other) = seen.insert((reach.of(at), &thing.source), at) {
            alone.extend([groups.of(at), groups.of(other)]);
        }
    }
    let before = groups.clone();
    for bucket in equal {
        let mut firsts: HashMap<&BTreeSet<usize>, usize> = HashMap::new();
        for &thing in bucket.iter().filter(|&&it| !alone.contains(&before.of(it))) {
            let first = firsts.entry(&opponents[before.of(thing)]).or_insert(thing);
            groups.join(*first, thing);
        }
    }
}
