//! Reads installations from their temporal parts, and their periods from their beginnings and endings.

use foldhash::{HashMap, HashSet};
use jiff::civil::DateTime;

use super::Lifter;
use super::index::edges;
use crate::mappings::{Attribute, Shape};
use crate::model::{Id, Moment, Time, Value};
use crate::part2::terms::*;
use crate::rdf::TermId;

type Bounds = [Option<DateTime>; 2];

impl Lifter<'_> {
    fn is_slot(&self, node: TermId) -> bool {
        let types = self.typing.of(node);
        types.is(FUNCTIONAL_PHYSICAL_OBJECT) && !types.is(MATERIALIZED_PHYSICAL_OBJECT)
    }

    /// Whether a node is a temporal part of both a functional object and something else.
    pub(super) fn is_stay(&self, node: TermId) -> bool {
        matches!(edges(&self.index.wholes, node), [a, b] if self.is_slot(a.1) != self.is_slot(b.1))
    }

    /// The slot or the item that a stay is a temporal part of.
    pub(super) fn end_of_stay(&self, node: TermId, attribute: &Attribute) -> Option<TermId> {
        let wants_slot = attribute.name == "related";
        let wholes = edges(&self.index.wholes, node);
        let found = match wholes {
            // One slot can sit in another, and then only the shortcuts tell which is which.
            [a, b] if self.is_slot(a.1) && self.is_slot(b.1) => wholes
                .iter()
                .find(|(_, whole)| (self.facts.link(node, SLOT) == Some(*whole)) == wants_slot),
            _ => wholes
                .iter()
                .find(|(_, whole)| self.is_slot(*whole) == wants_slot),
        };
        let (_, found) = *found?;
        for (relationship, _) in wholes.iter().filter(|(_, whole)| *whole == found) {
            self.facts
                .take_node(*relationship, &[HAS_PART, HAS_WHOLE, HAS_ID]);
        }
        Some(found)
    }

    pub(super) fn foreign_stay(&mut self, node: TermId) -> Option<Id> {
        let entity = self.mappings.get("product_in_attachment_slot");
        let rdf = entity
            .rdf
            .iter()
            .find(|rdf| rdf.shape == Some(Shape::Installation))?;
        let id = self.instantiate(node, entity);
        self.fill(id, rdf);
        if self.model.get(id, "id").is_unset() {
            let own = self.facts.take_text(node, HAS_ID);
            self.model
                .set(id, "id", own.as_deref().or(self.original_iri(node)));
        }
        Some(id)
    }

    fn instant(&self, stay: TermId, bound: usize) -> Result<Option<DateTime>, (TermId, String)> {
        let Some(&(relationship, moment)) = self.index.bounds[bound].get(&stay) else {
            return Ok(None);
        };
        let mut dates = edges(&self.index.patterns, moment)
            .iter()
            .copied()
            .chain([(moment, moment)]);
        let found = dates
            .find_map(|(name, date)| Some((name, date, self.facts.take_text(date, HAS_YEAR)?)));
        let (name, date, year) = found.ok_or((moment, "no date is given for it".to_owned()))?;
        self.facts
            .take_node(relationship, &[HAS_PART, HAS_WHOLE, HAS_ID]);
        self.facts
            .take_node(name, &[HAS_REPRESENTED, HAS_PATTERN, HAS_ID]);
        [moment, date]
            .into_iter()
            .for_each(|node| self.facts.take_node(node, &[HAS_ID, LABEL]));
        let read = || {
            let number = |text: &str| {
                text.trim()
                    .parse::<f64>()
                    .map_err(|_| format!("{text:?} is no number"))
            };
            let part = |property: &str, default: f64| {
                self.facts
                    .take_text(date, property)
                    .map_or(Ok(default), |text| number(&text))
            };
            let whole = |value: f64| {
                if value.fract() == 0.0 {
                    Ok(value as i64)
                } else {
                    Err(format!("{value} is no whole number"))
                }
            };
            let (month, day, hour, minute, second) = (
                part(HAS_MONTH, 1.0),
                part(HAS_DAY, 1.0),
                part(HAS_HOUR, 0.0),
                part(HAS_MINUTE, 0.0),
                part(HAS_SECOND, 0.0),
            );
            let time = Time {
                hour: whole(hour?)?,
                minute: Some(whole(minute?)?),
                second: Some(second?),
                sense: 0,
                hour_offset: 0,
                minute_offset: None,
            };
            Moment::date(whole(number(&year)?)?, whole(month?)?, whole(day?)?)?.at(time)
        };
        read()
            .map(|moment| Some(moment.utc()))
            .map_err(|why| (date, why))
    }

    /// Makes the effectivities of each installation say what its stays' beginnings and endings do.
    /// `merged` gives the installation of each stay but the first.
    pub(super) fn periods(&mut self, stays: &[Id], merged: &HashMap<Id, Id>) {
        let mut assigned: HashMap<Id, Vec<Id>> =
            stays.iter().map(|stay| (*stay, Vec::new())).collect();
        let mut uses: HashMap<Id, usize> = HashMap::default();
        for assignment in self.model.all("effectivity_assignment") {
            let (Some(period), items) = (
                self.model.target(assignment, "assigned_effectivity"),
                self.model.get(assignment, "items").targets(),
            ) else {
                continue;
            };
            *uses.entry(period).or_default() += items.len();
            items.iter().for_each(|item| {
                assigned
                    .get_mut(item)
                    .into_iter()
                    .for_each(|known| known.push(assignment))
            });
        }
        let mut confirmed: HashSet<(Id, Id)> = HashSet::default();
        for &stay in stays {
            let (node, installation) =
                (self.node(stay), merged.get(&stay).copied().unwrap_or(stay));
            let kept = self
                .facts
                .take_link(node, PERIOD)
                .and_then(|period| self.instance(period));
            let bounds = match [0, 1].map(|bound| self.instant(node, bound)) {
                [Ok(start), Ok(end)] => [start, end],
                [Err((date, why)), _] | [_, Err((date, why))] => {
                    self.refuse(
                        installation,
                        date,
                        "impossible-date",
                        format!("its beginning or ending is impossible: {why}"),
                    );
                    continue;
                }
            };
            for (shortcut, instant) in [FROM, UNTIL].into_iter().zip(bounds) {
                instant.iter().for_each(|instant| {
                    self.facts
                        .take_equal(node, shortcut, &format!("{instant}Z"))
                });
            }
            let period_of =
                |assignment: &Id| self.model.target(*assignment, "assigned_effectivity");
            let own: Vec<Id> = assigned[&installation]
                .iter()
                .copied()
                .filter(|assignment| kept.is_some() && period_of(assignment) == kept)
                .collect();
            match kept.filter(|period| {
                !own.is_empty() && (uses[period] == 1 || self.bounds_of(*period) == bounds)
            }) {
                Some(period) => {
                    self.set_bounds(period, bounds);
                    confirmed.extend(own.into_iter().map(|assignment| (assignment, installation)));
                }
                None if bounds == [None; 2] => {}
                // The period is new, or others share the old one and keep it.
                None => {
                    let period = self.copy_or_add(
                        kept.filter(|_| !own.is_empty()),
                        "dated_effectivity",
                        node,
                    );
                    let assignment =
                        self.copy_or_add(own.first().copied(), "effectivity_assignment", node);
                    self.set_bounds(period, bounds);
                    self.model.set(assignment, "assigned_effectivity", period);
                    self.model
                        .set(assignment, "items", Value::set_of([installation]));
                }
            }
        }
        let assignments: HashSet<Id> = assigned.values().flatten().copied().collect();
        for assignment in assignments {
            let items = self
                .model
                .get(assignment, "items")
                .targets()
                .iter()
                .copied();
            let items = Value::set_of(items.filter(|item| {
                !assigned.contains_key(item) || confirmed.contains(&(assignment, *item))
            }));
            self.dropped.extend(items.is_unset().then_some(assignment));
            self.model.set(assignment, "items", items);
        }
    }

    fn copy_or_add(&mut self, original: Option<Id>, entity: &str, node: TermId) -> Id {
        let id = self.model.add(entity, node, [("role", "actual".into())]);
        if let Some(original) = original {
            self.model.instances[id as usize] = self.model.instance(original).clone();
        }
        id
    }

    fn bounds_of(&self, period: Id) -> Bounds {
        ["start", "end"].map(|bound| self.model.get(period, bound).moment().map(Moment::utc))
    }

    /// Leaves a bound as it was written, zone and all, where its instant is the same.
    fn set_bounds(&mut self, period: Id, bounds: Bounds) {
        for ((bound, new), old) in ["start", "end"]
            .into_iter()
            .zip(bounds)
            .zip(self.bounds_of(period))
        {
            if new != old {
                self.model.set(period, bound, new.map(Moment::from_utc));
            }
        }
    }
}
