//! Finds things that are, at some depth, inside themselves or part of themselves.

use foldhash::{HashMap, HashSet};

use super::{Findings, ends};
use crate::finding::Severity;
use crate::model::Id;

/// How many members of a cycle its finding names.
const NAMED: usize = 20;

pub(super) fn check(findings: &mut Findings<'_>) {
    let model = findings.model;
    let dated: HashSet<Id> = model
        .all("effectivity_assignment")
        .flat_map(|id| model.get(id, "items").targets())
        .copied()
        .collect();
    for (rule, what, entities) in [
        (
            "containment-cycle",
            "contain",
            &["containment_of_individual_product", "containment_of_slot"][..],
        ),
        (
            "composition-cycle",
            "are parts of",
            &[
                "composition_of_individual_product",
                "next_assembly_usage",
                "attachment_slot_on_product",
            ],
        ),
    ] {
        let edges: Vec<(Id, [Id; 2])> = entities
            .iter()
            .flat_map(|entity| model.all(entity))
            .filter_map(|id| Some((id, ends(model, id)?)))
            .collect();
        let undated: Vec<_> = edges
            .iter()
            .copied()
            .filter(|(id, _)| !dated.contains(id))
            .collect();
        let certain = cycles(&undated);
        let in_certain: HashSet<Id> = certain.iter().flatten().map(|(id, _)| *id).collect();
        // Relationships that hold in different periods can form a cycle on paper only.
        let doubtful = if undated.len() < edges.len() {
            cycles(&edges)
        } else {
            Vec::new()
        };
        let doubtful = doubtful
            .into_iter()
            .filter(|cycle| cycle.iter().all(|(id, _)| !in_certain.contains(id)));
        for (cycle, severity) in certain
            .into_iter()
            .map(|cycle| (cycle, Severity::Error))
            .chain(doubtful.map(|cycle| (cycle, Severity::Warning)))
        {
            let mut seen = HashSet::default();
            let members: Vec<Id> = cycle
                .iter()
                .map(|(_, ends)| ends[0])
                .filter(|member| seen.insert(*member))
                .collect();
            let names: Vec<String> = members
                .iter()
                .take(NAMED)
                .map(|member| findings.name(*member))
                .collect();
            let more = if members.len() > NAMED {
                format!(" and {} more", members.len() - NAMED)
            } else {
                String::new()
            };
            let doubt = if severity == Severity::Warning {
                ", unless their periods differ"
            } else {
                ""
            };
            findings.add(
                cycle[0].0,
                rule,
                severity,
                format!(
                    "a cycle: {}{more} {what} themselves{doubt}",
                    names.join(", ")
                ),
            );
            findings.involving(members.into_iter().take(NAMED));
        }
    }
}

/// The edges within each strongly connected component, by Kosaraju's method without recursion.
fn cycles(edges: &[(Id, [Id; 2])]) -> Vec<Vec<(Id, [Id; 2])>> {
    let mut next: [HashMap<Id, Vec<Id>>; 2] = Default::default();
    for (_, [from, to]) in edges {
        next[0].entry(*from).or_default().push(*to);
        next[1].entry(*to).or_default().push(*from);
    }
    let (mut finished, mut seen) = (Vec::new(), HashSet::default());
    for (_, [start, _]) in edges {
        let mut path = if seen.insert(*start) {
            vec![*start]
        } else {
            Vec::new()
        };
        while let Some(&node) = path.last() {
            match next[0].get_mut(&node).and_then(Vec::pop) {
                Some(to) => path.extend(seen.insert(to).then_some(to)),
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut component: HashMap<Id, Id> = HashMap::default();
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if *component.entry(node).or_insert(root) == root {
                pending.extend(next[1].remove(&node).into_iter().flatten());
            }
        }
    }
    let mut inner: Vec<_> = edges
        .iter()
        .copied()
        .filter(|(_, [from, to])| component[from] == component[to])
        .collect();
    inner.sort_by_key(|(_, [from, _])| component[from]);
    inner
        .chunk_by(|a, b| component[&a.1[0]] == component[&b.1[0]])
        .map(Vec::from)
        .collect()
}
