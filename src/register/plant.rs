//! A register's entries as slots, items and what relates them.

use foldhash::HashMap;

use super::builder::Builder;
use super::classes::Class;
use super::columns::Role;
use super::entry::Entry;
use super::notes::Origin;
use super::sheet::Cell;
use crate::model::{Id, Value};

/// What a tag or a serial number stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort {
    Slot,
    Item,
}

#[derive(Clone, Copy)]
struct Thing {
    sort: Sort,
    product: Id,
    version: Id,
}

struct Plant<'b, 't, 'a> {
    builder: &'b mut Builder<'a>,
    things: HashMap<(Sort, &'a str), Thing>,
    views: HashMap<Id, Id>,
    /// The first value that a thing has under a header, and where.
    said: HashMap<(Id, &'t str), (&'a str, Origin<'a>)>,
    /// By slot, item and period.
    installations: foldhash::HashSet<(Id, Id, [Option<jiff::civil::DateTime>; 2])>,
}

pub(super) fn build<'a>(entries: &[Entry<'_, 'a>], builder: &mut Builder<'a>) {
    let mut plant = Plant {
        builder,
        things: HashMap::default(),
        views: HashMap::default(),
        said: HashMap::default(),
        installations: foldhash::HashSet::default(),
    };
    // A row may name a parent or a container whose own row comes later.
    let own = |entry: &Entry<'_, 'a>| {
        plant.builder.enter(entry.origin);
        [(Sort::Slot, Role::Tag), (Sort::Item, Role::Serial)]
            .map(|(sort, role)| Some(plant.thing(sort, &entry.cell(role)?.text)))
    };
    let things: Vec<[Option<Thing>; 2]> = entries.iter().map(own).collect();
    for (entry, [slot, item]) in entries.iter().zip(things) {
        plant.builder.enter(entry.origin);
        plant.row(entry, slot, item);
        plant.builder.report.mapped.add("rows of a register", 1);
    }
}

impl<'t, 'a> Plant<'_, 't, 'a> {
    fn thing(&mut self, sort: Sort, id: &'a str) -> Thing {
        *self.things.entry((sort, id)).or_insert_with(|| {
            let (product, version, version_id) = match sort {
                Sort::Slot => ("attachment_slot", "attachment_slot_as_realized", "built"),
                Sort::Item => ("product_as_individual", "product_as_realized", "1"),
            };
            let product = self.builder.add(product, [("id", id.into())]);
            let version = self.builder.add(
                version,
                [("id", version_id.into()), ("of_product", product.into())],
            );
            Thing {
                sort,
                product,
                version,
            }
        })
    }

    fn view(&mut self, thing: Thing) -> Value {
        let entity = match thing.sort {
            Sort::Slot => "attachment_slot_definition",
            Sort::Item => "product_as_individual_view",
        };
        let values = [
            ("id", "in service".into()),
            ("defined_version", thing.version.into()),
        ];
        Value::Ref(
            *self
                .views
                .entry(thing.version)
                .or_insert_with(|| self.builder.add(entity, values)),
        )
    }

    fn row(&mut self, entry: &Entry<'t, 'a>, slot: Option<Thing>, item: Option<Thing>) {
        let Some(subject) = slot.or(item) else { return };
        let equipment = item.unwrap_or(subject);
        if let (Some(slot), Some(item)) = (slot, item) {
            self.install(entry, slot, item);
        }
        for cell in &entry.origin.row.cells {
            let Some(column) = entry.table.columns.get(&cell.column) else {
                continue;
            };
            match column.role {
                None => {
                    let owner = if column.is_of_the_item {
                        equipment
                    } else {
                        subject
                    };
                    self.agrees(entry, owner, cell);
                    self.builder.property(owner.version, entry.table, cell);
                }
                Some(role) if entry.cell(role).is_none() => {}
                Some(Role::Description) if self.agrees(entry, subject, cell) => {
                    self.builder
                        .model
                        .set(subject.product, "name", cell.text.as_str());
                }
                Some(Role::Description) => {
                    self.builder.property(subject.version, entry.table, cell)
                }
                Some(Role::Class) => self.classify(entry, subject, cell),
                Some(Role::EquipmentClass) => self.classify(entry, equipment, cell),
                Some(Role::Parent) if slot.is_some() => self.put_on_parent(entry, subject, cell),
                Some(Role::Container) => self.contain(entry, subject, item, cell),
                Some(Role::Parent | Role::Installed | Role::Removed)
                    if slot.and(item).is_none() =>
                {
                    let lacking = if slot.is_some() {
                        "serial number"
                    } else {
                        "tag"
                    };
                    let message = format!(
                        "{} {:?} has no {lacking} to go with, and is kept only as a property",
                        column.name, cell.text
                    );
                    self.builder.notes.push(entry.origin.warning(
                        cell.column,
                        "incomplete-row",
                        message,
                    ));
                    self.builder.property(subject.version, entry.table, cell);
                }
                Some(_) => {}
            }
        }
    }

    /// Warns if an earlier row says something else of the thing under this header.
    fn agrees(&mut self, entry: &Entry<'t, 'a>, thing: Thing, cell: &'a Cell) -> bool {
        let header = entry.table.name(cell.column);
        let (first, origin) = *self
            .said
            .entry((thing.version, header))
            .or_insert((&cell.text, entry.origin));
        let agrees = first == cell.text || Class::of(first) == Class::of(&cell.text);
        if !agrees {
            let id = self.builder.model.text(thing.product, "id");
            let message = format!(
                "{header} of {id:?} is {:?}, but {first:?} in {origin}; both are kept",
                cell.text
            );
            self.builder
                .notes
                .push(entry.origin.warning(cell.column, "rows-disagree", message));
        }
        agrees
    }

    fn classify(&mut self, entry: &Entry<'t, 'a>, thing: Thing, cell: &'a Cell) {
        self.agrees(entry, thing, cell);
        let class = self.builder.class(&Class::of(&cell.text));
        let role = if thing.sort == Sort::Slot {
            "tag class"
        } else {
            "equipment class"
        };
        if self
            .builder
            .is_new("classification_assignment", [thing.version, class], "")
        {
            let items = Value::set_of([thing.version]);
            self.builder.add(
                "classification_assignment",
                [
                    ("assigned_class", class.into()),
                    ("items", items),
                    ("role", role.into()),
                ],
            );
        }
    }

    /// The thing that a cell names: of the sort expected if there is one, and made if the register lacks it.
    fn cited(&mut self, entry: &Entry<'t, 'a>, cell: &'a Cell, sorts: &[Sort]) -> Thing {
        let known = sorts
            .iter()
            .find_map(|sort| self.things.get(&(*sort, cell.text.as_str())));
        known.copied().unwrap_or_else(|| {
            let taken = if sorts[0] == Sort::Slot {
                "tag"
            } else {
                "serial number"
            };
            let message = format!(
                "{} {:?} has no row of its own, and is added as a {taken}",
                entry.table.name(cell.column),
                cell.text
            );
            self.builder
                .notes
                .push(entry.origin.warning(cell.column, "unlisted", message));
            self.thing(sorts[0], &cell.text)
        })
    }

    fn put_on_parent(&mut self, entry: &Entry<'t, 'a>, slot: Thing, cell: &'a Cell) {
        self.agrees(entry, slot, cell);
        let parent = self.cited(entry, cell, &[Sort::Slot]);
        if self.builder.is_new(
            "attachment_slot_on_product",
            [parent.version, slot.version],
            "",
        ) {
            let (relating, related) = (self.view(parent), self.view(slot));
            self.builder.add(
                "attachment_slot_on_product",
                [
                    ("name", "parent tag".into()),
                    ("relating", relating),
                    ("related", related),
                ],
            );
        }
    }

    fn contain(
        &mut self,
        entry: &Entry<'t, 'a>,
        subject: Thing,
        item: Option<Thing>,
        cell: &'a Cell,
    ) {
        let container = self.cited(entry, cell, &[subject.sort, Sort::Slot, Sort::Item]);
        // Where both ends can be items, STEP can hold it. An item that was removed is no longer there.
        let present = item.filter(|item| {
            container.sort == Sort::Item
                && item.version != container.version
                && entry.period[1].is_none()
        });
        let content = present.unwrap_or(subject);
        self.agrees(entry, content, cell);
        let entity = match (container.sort, content.sort) {
            (Sort::Item, Sort::Item) => "containment_of_individual_product",
            _ => "containment_of_slot",
        };
        if self
            .builder
            .is_new(entity, [container.version, content.version], "")
        {
            self.builder.add(
                entity,
                [
                    ("name", "contains".into()),
                    ("relating", container.version.into()),
                    ("related", content.version.into()),
                ],
            );
        }
    }

    fn install(&mut self, entry: &Entry<'t, 'a>, slot: Thing, item: Thing) {
        let instants = entry.period.map(|moment| moment.map(|moment| moment.utc()));
        if !self
            .installations
            .insert((slot.version, item.version, instants))
        {
            return;
        }
        let (relating, related) = (self.view(item), self.view(slot));
        let installation = self.builder.add(
            "product_in_attachment_slot",
            [
                ("name", "installed".into()),
                ("relating", relating),
                ("related", related),
            ],
        );
        let [start, end] = entry.period;
        if start.or(end).is_some() {
            let [tag, serial] =
                [slot, item].map(|thing| self.builder.model.text(thing.product, "id"));
            let id = format!("{tag}_{serial}");
            let period = self.builder.add(
                "dated_effectivity",
                [
                    ("id", id.as_str().into()),
                    ("start", start.into()),
                    ("end", end.into()),
                ],
            );
            let items = Value::set_of([installation]);
            self.builder.add(
                "effectivity_assignment",
                [
                    ("assigned_effectivity", period.into()),
                    ("role", "actual".into()),
                    ("items", items),
                ],
            );
        }
    }
}
