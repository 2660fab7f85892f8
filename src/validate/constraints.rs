//! The constraints that the modules state: WHERE rules, uniqueness and SELECT types.

use foldhash::HashSet;

use super::Findings;
use crate::finding::Severity::{Error, Warning};
use crate::mappings::{Form, Test};
use crate::model::{Id, Value};
use crate::step::admission_faults;

pub(super) fn check(findings: &mut Findings<'_>, form: Option<Form>) {
    let model = findings.model;
    for id in model.ids() {
        for check in &model.entity(id).checks {
            if let Some(message) = broken(findings, id, check.test) {
                findings.add(id, &check.label, Error, message);
            }
        }
    }
    for id in model.all("cardinality") {
        let Value::Space(space) = model.get(id, "cardinality") else {
            continue;
        };
        if let Some((minimum, maximum)) = space
            .minimum
            .zip(space.maximum)
            .filter(|(minimum, maximum)| minimum > maximum)
        {
            findings.add(
                id,
                "WR1",
                Error,
                format!("the minimum {minimum} is above the maximum {maximum}"),
            );
        } else if let Some(bound) = space
            .minimum
            .into_iter()
            .chain(space.maximum)
            .find(|bound| *bound < 0)
        {
            findings.add(
                id,
                "negative-cardinality",
                Error,
                format!("{bound} is no count"),
            );
        }
    }
    let mut versions = HashSet::default();
    for id in model.all("product_version") {
        if !versions.insert((model.target(id, "of_product"), model.text(id, "id"))) {
            findings.add(
                id,
                "UR1",
                Warning,
                format!(
                    "its product has another version with the id '{}'",
                    model.text(id, "id")
                ),
            );
        }
    }
    if let Some(form) = form {
        in_protocol(findings, form);
    }
}

fn broken(findings: &Findings<'_>, id: Id, test: Test) -> Option<String> {
    let model = findings.model;
    let value = |index: usize| &model.instance(id).values[index];
    let name = |index: usize| &model.entity(id).attributes[index].name;
    match test {
        Test::Distinct(a, b) => (value(a).target()? == value(b).target()?)
            .then(|| format!("{} and {} are the same instance", name(a), name(b))),
        Test::SameProduct(a, b) => {
            let product = |index: usize| model.target(value(index).target()?, "of_product");
            let (first, second) = (product(a)?, product(b)?);
            (first != second).then(|| {
                format!(
                    "its ends are versions of two products, {} and {}",
                    findings.name(first),
                    findings.name(second)
                )
            })
        }
        Test::NotAmong(a, b) => value(b)
            .targets()
            .contains(&value(a).target()?)
            .then(|| format!("{} is also among {}", name(a), name(b))),
        Test::Positive(a) => matches!(value(a), Value::Quantity(quantity) if quantity.value <= 0.0)
            .then(|| format!("{} is not above zero", name(a))),
    }
}

/// Only warnings, since the editions of a protocol share a name and differ in what they hold.
fn in_protocol(findings: &mut Findings<'_>, form: Form) {
    let (model, mappings) = (findings.model, &findings.model.mappings);
    let Some((name, protocol)) = model
        .protocol
        .as_ref()
        .and_then(|name| mappings.protocols.get_key_value(name))
        .filter(|(_, protocol)| protocol.fallback)
    else {
        return;
    };
    let mut seen = HashSet::default();
    for id in model
        .ids()
        .filter(|id| seen.insert(model.instance(*id).entity))
    {
        let entity = model.entity(id);
        if !entity.is_abstract
            && entity.layout(form).is_some()
            && protocol.written(mappings, form, entity).is_none()
        {
            findings.add(
                id,
                "not-in-schema",
                Warning,
                format!("{name} has no entity {}", entity.name),
            );
        }
    }
    for (assignment, item) in admission_faults(model, protocol, form) {
        findings.add(
            assignment,
            "not-in-select",
            Warning,
            format!(
                "in {name} its items cannot be of type {}",
                model.entity(item).name
            ),
        );
    }
}
