//! How a change to each kind of instance is told.

use std::fmt::Display;

use super::side::Side;
use super::{Action, Change};
use crate::model::{Id, Node};

/// For a relationship: the end that it is told about, the other end, and the words for its coming and its going.
const RELATIONSHIPS: [(&str, [&str; 4]); 14] = [
    (
        "containment_of_individual_product",
        ["relating", "related", "now contains", "no longer contains"],
    ),
    (
        "composition_of_individual_product",
        [
            "relating",
            "related",
            "now has the part",
            "no longer has the part",
        ],
    ),
    (
        "connection_of_individual_product",
        [
            "relating",
            "related",
            "now connected to",
            "no longer connected to",
        ],
    ),
    (
        "class_of_containment_of_product",
        [
            "relating",
            "related",
            "may now contain",
            "may no longer contain",
        ],
    ),
    (
        "class_of_composition_of_product",
        [
            "relating",
            "related",
            "may now have the part",
            "may no longer have the part",
        ],
    ),
    (
        "class_of_connection_of_product",
        [
            "relating",
            "related",
            "may now connect to",
            "may no longer connect to",
        ],
    ),
    (
        "next_assembly_usage",
        ["relating", "related", "one more", "one fewer"],
    ),
    (
        "attachment_slot_on_product",
        [
            "relating",
            "related",
            "now has the slot",
            "no longer has the slot",
        ],
    ),
    (
        "classification_assignment",
        [
            "items",
            "assigned_class",
            "now classified as",
            "no longer classified as",
        ],
    ),
    (
        "identification_assignment",
        [
            "items",
            "identifier",
            "now identified as",
            "no longer identified as",
        ],
    ),
    (
        "subset",
        ["subset", "superset", "now a kind of", "no longer a kind of"],
    ),
    (
        "effectivity_assignment",
        [
            "items",
            "assigned_effectivity",
            "now has the period",
            "no longer has the period",
        ],
    ),
    (
        "cardinality_of_relating_class",
        [
            "relationship",
            "cardinality",
            "now has the relating cardinality",
            "no longer has the relating cardinality",
        ],
    ),
    (
        "cardinality_of_related_class",
        [
            "relationship",
            "cardinality",
            "now has the related cardinality",
            "no longer has the related cardinality",
        ],
    ),
];

fn words(side: &Side<'_>, id: Id) -> Option<[&'static str; 4]> {
    let is_a = |entity: &str| {
        side.model
            .entity(id)
            .is_a(side.model.mappings.get(entity).id)
    };
    RELATIONSHIPS
        .iter()
        .find(|(entity, _)| is_a(entity))
        .map(|(_, words)| *words)
}

/// The subject of a node, and for a relationship its other end.
fn ends(side: &Side<'_>, node: &Node) -> (String, Option<String>) {
    let id = node.instance;
    let end = |attribute: &str| {
        let target = if side.model.entity(id).index(attribute) == side.model.entity(id).each {
            node.member
        } else {
            side.model.target(id, attribute)
        };
        target
            .map(|target| side.call(target))
            .or_else(|| side.value(node, attribute).pop().map(Into::into))
    };
    let is_installation = side.model.entity(id).either_way_round;
    let [subject, object, ..] = words(side, id).unwrap_or(if is_installation {
        ["related", "relating", "", ""]
    } else {
        ["relating", "related", "", ""]
    });
    (end(subject).unwrap_or_else(|| side.call(id)), end(object))
}

/// What a node is, where its subject alone does not say.
fn noun(side: &Side<'_>, node: &Node, object: Option<&str>) -> String {
    let entity = side.model.entity(node.instance);
    let name = entity.name.replace('_', " ");
    match object {
        Some(object) => format!("{name} ({object})"),
        None if entity.index("of_product").is_some() => {
            format!("version {}", side.model.text(node.instance, "id"))
        }
        None if entity.stands_for.is_some() => {
            format!("view {}", side.model.text(node.instance, "id"))
        }
        None if matches!(
            entity.kind.as_str(),
            "item" | "slot" | "product" | "class" | "category" | "period"
        ) =>
        {
            entity.kind.clone()
        }
        None => name,
    }
}

pub(super) fn presence(side: &Side<'_>, node: &Node, action: Action) -> Change {
    let (subject, object) = ends(side, node);
    let text = match (words(side, node.instance), &object) {
        (Some([.., came, went]), Some(object)) => format!(
            "{} {object}",
            if action == Action::Added { came } else { went }
        ),
        _ => format!(
            "{} {}",
            noun(side, node, object.as_deref()),
            if action == Action::Added {
                "added"
            } else {
                "deleted"
            }
        ),
    };
    Change {
        subject,
        action,
        text,
        entity: side.model.entity(node.instance).name.clone(),
        object,
        date: None,
    }
}

pub(super) fn alteration(side: &Side<'_>, node: &Node, what: &str) -> Change {
    let (subject, object) = ends(side, node);
    let entity = side.model.entity(node.instance);
    let is_the_subject =
        entity.is_a(side.model.mappings.get("product").id) || entity.kind == "class";
    let about = object
        .as_deref()
        .filter(|_| entity.index("cardinality").is_none());
    let text = if is_the_subject {
        what.into()
    } else {
        format!("{} {what}", noun(side, node, about))
    };
    Change {
        subject,
        action: Action::Changed,
        text,
        entity: entity.name.clone(),
        object,
        date: None,
    }
}

/// The first few, and how many more there are.
pub(super) fn list(members: impl Iterator<Item = impl Display>) -> String {
    let members: Vec<_> = members.collect();
    let first: Vec<String> = members.iter().take(5).map(ToString::to_string).collect();
    let more = members.len() - first.len();
    first.join(" and ")
        + &if more > 0 {
            format!(" and {more} more")
        } else {
            String::new()
        }
}
