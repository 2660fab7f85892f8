//! What differs between two models, in the words of the plant.

mod installations;
mod side;
mod words;

use std::collections::BTreeSet;

use serde::Serialize;

use self::side::Side;
use crate::model::{Model, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Action {
    Removed,
    Added,
    Changed,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Change {
    /// The business id of the thing that it is told about.
    pub(crate) subject: String,
    pub(crate) action: Action,
    pub(crate) text: String,
    pub(crate) entity: String,
    /// The business id at the other end, for a relationship.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) object: Option<String>,
    /// When it happened in the plant, where the data say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) date: Option<String>,
}

/// The changes, by subject. Instances are matched by their names, so numbering and order do not count.
pub(crate) fn changes(old: &Model, new: &Model) -> Vec<Change> {
    let (old, new) = rayon::join(|| Side::of(old), || Side::of(new));
    let mut changes = installations::changes(&old, &new);
    for (side, other, action) in [(&old, &new, Action::Removed), (&new, &old, Action::Added)] {
        for node in side.nodes() {
            match other.find(node) {
                None if side.goes_without_saying(node, other) => {}
                None => changes.push(words::presence(side, node, action)),
                Some(before) if action == Action::Added => {
                    changes.extend(attributes(other, before, side, node))
                }
                Some(_) => {}
            }
        }
    }
    changes.sort();
    changes
}

fn attributes(old: &Side<'_>, before: &Node, new: &Side<'_>, after: &Node) -> Vec<Change> {
    let entities = [
        old.model.entity(before.instance),
        new.model.entity(after.instance),
    ];
    let mut texts = Vec::new();
    if entities[0].name != entities[1].name {
        texts.push(format!(
            "type changed from {} to {}",
            entities[0].name, entities[1].name
        ));
    }
    // An installation's dates are told as its comings and goings.
    let is_told = |name: &str| {
        matches!(name, "start" | "end") && new.only_dates_installations(after.instance)
    };
    for attribute in entities[1]
        .attributes
        .iter()
        .filter(|attribute| !is_told(&attribute.name))
    {
        let (from, to) = (
            old.value(before, &attribute.name),
            new.value(after, &attribute.name),
        );
        if from == to {
            continue;
        }
        let name = attribute.name.replace('_', " ");
        if attribute.set {
            let [from, to] = [&from, &to].map(|members| members.iter().collect::<BTreeSet<_>>());
            let lists = [
                ("lost", from.difference(&to)),
                ("gained", to.difference(&from)),
            ]
            .map(|(verb, members)| (verb, words::list(members.copied())));
            texts.extend(
                lists
                    .into_iter()
                    .filter(|(_, list)| !list.is_empty())
                    .map(|(verb, list)| format!("{name} {verb} {list}")),
            );
        } else {
            let [from, to] = [from, to].map(|value| {
                value
                    .first()
                    .map_or("nothing".into(), |value| format!("'{value}'"))
            });
            texts.push(format!("{name} changed from {from} to {to}"));
        }
    }
    texts
        .into_iter()
        .map(|text| words::alteration(new, after, &text))
        .collect()
}

/// One line for each subject: `P-101A: SN 1.1 removed, SN 1.2 installed (2023-11-02)`.
pub(crate) fn lines(changes: &[Change]) -> impl Iterator<Item = String> {
    changes
        .chunk_by(|a, b| a.subject == b.subject)
        .map(|changes| {
            let clauses = changes.chunk_by(|a, b| a.date == b.date).map(|same_day| {
                let texts: Vec<&str> = same_day.iter().map(|change| change.text.as_str()).collect();
                texts.join(", ")
                    + &same_day[0]
                        .date
                        .as_ref()
                        .map(|date| format!(" ({date})"))
                        .unwrap_or_default()
            });
            format!(
                "{}: {}",
                changes[0].subject,
                clauses.collect::<Vec<_>>().join("; ")
            )
        })
}
