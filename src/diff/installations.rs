//! Tells changed installations as what was removed from each slot and what was installed.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use jiff::civil::DateTime;

use super::side::Side;
use super::{Action, Change};
use crate::model::{Id, Moment};

type Period = (Option<DateTime>, Option<DateTime>);

/// For each pair of slot and item, by their paths: what people call them, and the periods.
type Stays<'s> = BTreeMap<[&'s str; 2], ([Id; 2], BTreeSet<Period>)>;

fn stays<'s>(side: &'s Side<'_>) -> Stays<'s> {
    let model = side.model;
    let mut periods: HashMap<Id, Vec<Period>> = HashMap::default();
    for (assignment, period) in model
        .all("effectivity_assignment")
        .filter_map(|id| Some((id, model.target(id, "assigned_effectivity")?)))
    {
        let bound = |name: &str| model.get(period, name).moment().map(Moment::utc);
        model
            .get(assignment, "items")
            .targets()
            .iter()
            .for_each(|item| {
                periods
                    .entry(*item)
                    .or_default()
                    .push((bound("start"), bound("end")))
            });
    }
    let mut stays = Stays::new();
    for installation in model.all("product_in_attachment_slot") {
        let [Some(slot), Some(item)] = ["related", "relating"].map(|end| {
            model
                .target(installation, end)
                .map(|end| model.stand_in(end))
        }) else {
            continue;
        };
        let (_, known) = stays
            .entry([slot, item].map(|end| side.node(end).path()))
            .or_insert(([slot, item], BTreeSet::new()));
        known.extend(periods.remove(&installation).unwrap_or(vec![(None, None)]));
    }
    stays
}

pub(super) fn changes(old: &Side<'_>, new: &Side<'_>) -> Vec<Change> {
    let (before, after) = (stays(old), stays(new));
    let none = BTreeSet::new();
    let mut changes = Vec::new();
    for pair in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
        let [from, to] =
            [&before, &after].map(|stays| stays.get(pair).map_or(&none, |(_, periods)| periods));
        if from == to {
            continue;
        }
        let (side, [slot, item]) = after
            .get(pair)
            .map_or_else(|| (old, before[pair].0), |(ends, _)| (new, *ends));
        let day = |instant: Option<DateTime>| {
            instant.map(|instant| Moment::from_utc(instant).to_string())
        };
        let mut tell = |action: Action, words: &str, date: Option<DateTime>| {
            let entity = "product_in_attachment_slot".into();
            changes.push(Change {
                subject: side.call(slot),
                action,
                text: format!("{} {words}", side.call(item)),
                entity,
                object: Some(side.call(item)),
                date: day(date),
            });
        };
        if ![slot, item]
            .iter()
            .all(|end| side.model.entity(*end).individual)
        {
            match (from.is_empty(), to.is_empty()) {
                (true, _) => tell(Action::Added, "now fits", None),
                (_, true) => tell(Action::Removed, "no longer fits", None),
                _ => tell(Action::Changed, "fits in another period", None),
            }
            continue;
        }
        let mut gone: Vec<&Period> = from.difference(to).collect();
        for &(start, end) in to.difference(from) {
            let earlier = gone
                .iter()
                .position(|old| old.0 == start)
                .or(gone.iter().position(|old| old.1 == end))
                .map(|place| *gone.remove(place));
            let was = |instant: Option<DateTime>| day(instant).unwrap_or("no date".into());
            match earlier {
                Some((old_start, _)) if old_start != start => tell(
                    Action::Changed,
                    &format!("installation moved from {}", was(old_start)),
                    start,
                ),
                Some((_, None)) => tell(Action::Removed, "removed", end),
                Some((_, old_end)) if end.is_none() => tell(
                    Action::Changed,
                    &format!("still installed, not removed on {}", was(old_end)),
                    None,
                ),
                Some((_, old_end)) => tell(
                    Action::Changed,
                    &format!("removal moved from {}", was(old_end)),
                    end,
                ),
                None if end.is_some() => tell(
                    Action::Added,
                    &format!("installed until {}", was(end)),
                    start,
                ),
                None => tell(Action::Added, "installed", start),
            }
        }
        for &(_, end) in gone {
            tell(
                Action::Removed,
                if end.is_none() {
                    "removed"
                } else {
                    "struck from its history"
                },
                None,
            );
        }
    }
    changes
}
