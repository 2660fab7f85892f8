//! Holds the classified relationships against their classes' ends and cardinalities (ISO 10303-1211).

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::{Findings, ends};
use crate::finding::Severity::{Error, Warning};
use crate::model::{Id, Model, Space, Value};

const SIDES: [&str; 2] = ["relating", "related"];

/// Who is a member of which class.
struct Membership {
    direct: HashMap<Id, Vec<Id>>,
    subclasses: HashMap<Id, Vec<Id>>,
}

impl Membership {
    fn of(model: &Model) -> Self {
        let mut versions: HashMap<Id, Vec<Id>> = HashMap::default();
        for version in model.all("product_as_individual_version") {
            versions
                .entry(model.target(version, "of_product").unwrap_or(version))
                .or_default()
                .push(version);
        }
        let mut direct: HashMap<Id, Vec<Id>> = HashMap::default();
        for (entity, class, members) in [
            ("classification_assignment", "assigned_class", "items"),
            (
                "product_design_version_to_individual",
                "relating",
                "related",
            ),
        ] {
            for (id, class) in model
                .all(entity)
                .filter_map(|id| Some((id, model.target(id, class)?)))
            {
                // Relationships join versions, so what is said of an individual is said of each of its versions.
                for &member in model.get(id, members).targets() {
                    direct.entry(class).or_default().extend(
                        versions
                            .get(&member)
                            .map_or(&[model.stand_in(member)][..], Vec::as_slice),
                    );
                }
            }
        }
        let mut subclasses: HashMap<Id, Vec<Id>> = HashMap::default();
        for (subset, superset) in model
            .all("subset")
            .filter_map(|id| model.target(id, "subset").zip(model.target(id, "superset")))
        {
            subclasses.entry(superset).or_default().push(subset);
        }
        Self { direct, subclasses }
    }

    /// The members of a class and of all below it.
    fn members(&self, class: Id) -> BTreeSet<Id> {
        let (mut members, mut pending, mut seen) =
            (Vec::new(), vec![class], HashSet::from_iter([class]));
        while let Some(class) = pending.pop() {
            members.extend(self.direct.get(&class).into_iter().flatten());
            pending.extend(
                self.subclasses
                    .get(&class)
                    .into_iter()
                    .flatten()
                    .filter(|below| seen.insert(**below)),
            );
        }
        members.into_iter().collect()
    }
}

pub(super) fn check(findings: &mut Findings<'_>) {
    let model = findings.model;
    let membership = Membership::of(model);
    let mut spaces: HashMap<(Id, usize), Vec<&Space>> = HashMap::default();
    for (side, entity) in [
        "cardinality_of_relating_class",
        "cardinality_of_related_class",
    ]
    .into_iter()
    .enumerate()
    {
        for id in model.all(entity) {
            if let (Some(class), Value::Space(space)) = (
                model.target(id, "relationship"),
                model.get(id, "cardinality"),
            ) {
                spaces.entry((class, side)).or_default().push(space);
            }
        }
    }
    let mut members_of: HashMap<Id, BTreeSet<Id>> = HashMap::default();
    for (class, end_classes) in model
        .all("class_of_product_relationship")
        .filter_map(|class| Some((class, ends(model, class)?)))
    {
        let mut relationships = Vec::new();
        for member in membership.members(class) {
            match ends(model, member) {
                Some(ends) => relationships.push((member, ends)),
                None => findings.add(
                    member,
                    "end-not-member",
                    Warning,
                    format!(
                        "it is no relationship, but a member of {}",
                        findings.name(class)
                    ),
                ),
            }
        }
        for (side, end_class) in end_classes.into_iter().enumerate() {
            let known = members_of
                .entry(end_class)
                .or_insert_with(|| membership.members(end_class));
            let mut counts: BTreeMap<Id, Vec<Id>> = BTreeMap::new();
            for (relationship, ends) in &relationships {
                counts.entry(ends[side]).or_default().push(ends[1 - side]);
                if !known.contains(&ends[side]) {
                    let [class, end, end_class] =
                        [class, ends[side], end_class].map(|id| findings.name(id));
                    let message = format!(
                        "it is a member of {class}, but its {} end {end} is not known to be a member of {end_class}",
                        SIDES[side]
                    );
                    findings.add(*relationship, "end-not-member", Warning, message);
                }
            }
            for space in spaces.get(&(class, side)).into_iter().flatten() {
                let idle = known
                    .iter()
                    .filter(|member| space.minimum > Some(0) && !counts.contains_key(member))
                    .map(|member| (member, &[][..]));
                for (individual, others) in counts
                    .iter()
                    .map(|(individual, others)| (individual, others.as_slice()))
                    .chain(idle)
                {
                    judge(findings, *individual, others, class, side, space);
                }
            }
        }
    }
}

/// A cardinality describes the world. Too many cannot be true; too few may only mean that records are missing.
fn judge(
    findings: &mut Findings<'_>,
    individual: Id,
    others: &[Id],
    class: Id,
    side: usize,
    space: &Space,
) {
    let count = others.len() as i64;
    let (rule, severity, limit) = match (space.minimum, space.maximum) {
        (_, Some(maximum)) if count > maximum => (
            "cardinality-maximum",
            Error,
            format!("at most {maximum} are allowed"),
        ),
        (Some(minimum), _) if count < minimum => (
            "cardinality-minimum",
            Warning,
            format!("at least {minimum} are expected; the records may be incomplete"),
        ),
        _ if !space.members.is_empty() && !space.members.contains(&count) => (
            "cardinality-count",
            Warning,
            format!(
                "only {:?} are allowed; the records may be incomplete",
                space.members
            ),
        ),
        _ => return,
    };
    findings.add(
        individual,
        rule,
        severity,
        format!(
            "it is the {} end of {count} of {}, where {limit}",
            SIDES[side],
            findings.name(class)
        ),
    );
    findings.involving(others.iter().copied().take(10));
}
