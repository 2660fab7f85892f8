//! Checks periods, and that no item is in two slots, nor a slot filled twice, at one time.

use foldhash::HashMap;
use jiff::civil::DateTime;

use super::{Findings, ends};
use crate::finding::Severity;
use crate::model::{Id, Model, Moment};

/// An item in a slot during `from <= t < until`.
struct Stay {
    installation: Id,
    /// The products: the item, then the slot.
    ends: [Id; 2],
    /// Whether both are realized. What is planned cannot collide with what is real.
    is_real: bool,
    from: DateTime,
    until: DateTime,
}

fn bounds(model: &Model, period: Id) -> (DateTime, DateTime) {
    let bound = |name: &str| model.get(period, name).moment().map(Moment::utc);
    (
        bound("start").unwrap_or(DateTime::MIN),
        bound("end").unwrap_or(DateTime::MAX),
    )
}

pub(super) fn check(findings: &mut Findings<'_>, lacks_periods: bool) {
    let model = findings.model;
    let (mut periods, mut items): (HashMap<Id, Vec<Id>>, HashMap<Id, Id>) = Default::default();
    for (assignment, period) in model
        .all("effectivity_assignment")
        .filter_map(|id| Some((id, model.target(id, "assigned_effectivity")?)))
    {
        for &item in model.get(assignment, "items").targets() {
            periods.entry(item).or_default().push(period);
            items.entry(period).or_insert(item);
        }
    }
    for period in model.all("dated_effectivity") {
        if let (Some(start), Some(end)) = (
            model.get(period, "start").moment(),
            model.get(period, "end").moment(),
        ) && end.utc() < start.utc()
        {
            findings.add(
                period,
                "period-order",
                Severity::Error,
                format!("it ends on {end}, before it begins on {start}"),
            );
            findings.involving(items.get(&period).copied());
        }
    }
    let realized = ["product_as_realized", "attachment_slot_as_realized"]
        .map(|entity| model.mappings.get(entity).id);
    let mut stays = Vec::new();
    for (installation, versions) in model
        .all("product_in_attachment_slot")
        .filter_map(|id| Some((id, ends(model, id)?)))
    {
        if !versions
            .iter()
            .all(|version| model.entity(*version).individual)
        {
            continue;
        }
        let is_real = versions.iter().all(|version| {
            realized
                .iter()
                .any(|entity| model.entity(*version).is_a(*entity))
        });
        let ends = versions.map(|version| model.target(version, "of_product").unwrap_or(version));
        let dated = periods
            .get(&installation)
            .into_iter()
            .flatten()
            .map(|period| bounds(model, *period));
        let always = (!lacks_periods && !periods.contains_key(&installation))
            .then_some((DateTime::MIN, DateTime::MAX));
        stays.extend(
            dated
                .chain(always)
                .filter(|(from, until)| from < until)
                .map(|(from, until)| Stay {
                    installation,
                    ends,
                    is_real,
                    from,
                    until,
                }),
        );
    }
    // One slot design is realized on many products, so a slot is told by its version and an item by its product.
    let slot =
        |stay: &Stay| ends(model, stay.installation).map_or(stay.ends[1], |versions| versions[1]);
    overlaps(findings, &mut stays, |stay| stay.ends[0], slot, 0);
    overlaps(findings, &mut stays, slot, |stay| stay.ends[0], 1);
}

/// Reports each stay that begins while another with the same `shared` and a different `other` lasts.
fn overlaps(
    findings: &mut Findings<'_>,
    stays: &mut [Stay],
    shared: impl Fn(&Stay) -> Id,
    other: impl Fn(&Stay) -> Id,
    end: usize,
) {
    stays.sort_by_cached_key(|stay| (shared(stay), stay.is_real, stay.from, stay.installation));
    for run in stays.chunk_by(|a, b| shared(a) == shared(b) && a.is_real == b.is_real) {
        // The two that last longest, with different others: if any earlier stay collides, one of them does.
        let mut longest: Vec<&Stay> = Vec::new();
        for stay in run {
            if let Some(earlier) = longest
                .iter()
                .find(|earlier| other(earlier) != other(stay) && stay.from < earlier.until)
            {
                let [one, first, second] =
                    [stay.ends[end], earlier.ends[1 - end], stay.ends[1 - end]]
                        .map(|id| findings.name(id));
                let when = if stay.from == DateTime::MIN {
                    "with no dates to part them".into()
                } else {
                    format!("on {}", Moment::from_utc(stay.from))
                };
                match end {
                    0 => findings.add(
                        stay.installation,
                        "item-in-two-slots",
                        Severity::Error,
                        format!("{one} is in both {first} and {second} {when}"),
                    ),
                    _ => findings.add(
                        stay.installation,
                        "two-items-in-slot",
                        Severity::Warning,
                        format!("{one} holds both {first} and {second} {when}"),
                    ),
                }
                findings.involving([earlier.installation]);
            }
            longest.push(stay);
            longest.sort_by_key(|stay| std::cmp::Reverse(stay.until));
            longest.dedup_by_key(|stay| other(stay));
            longest.truncate(2);
        }
    }
}
