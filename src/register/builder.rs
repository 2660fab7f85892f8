//! The model as it grows row by row, with what both registers and class tables put in it.

use std::sync::Arc;

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};

use super::Reading;
use super::classes::Class;
use super::header::Table;
use super::notes::{Note, Origin};
use super::sheet::{Cell, Content, Row, letters};
use crate::mappings::Mappings;
use crate::model::{Id, Model, Value};
use crate::report::Report;

pub(super) struct Builder<'a> {
    pub(super) model: Model,
    pub(super) report: Report,
    pub(super) notes: Vec<Note<'a>>,
    /// The last is the row that is being read.
    origins: Vec<Origin<'a>>,
    /// Libraries and properties, by entity and name.
    named: HashMap<(&'static str, String), Id>,
    classes: HashMap<Class, Id>,
    /// What has been said already: the entity, two instances and a text.
    stated: HashSet<(&'static str, [Id; 2], CompactString)>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(mappings: Arc<Mappings>) -> Self {
        Self {
            model: Model::new(mappings),
            report: Report::default(),
            notes: Vec::new(),
            origins: Vec::new(),
            named: HashMap::default(),
            classes: HashMap::default(),
            stated: HashSet::default(),
        }
    }

    /// The rows of a table whose cells are sound.
    pub(super) fn rows(&mut self, table: &Table<'a>) -> Vec<&'a Row> {
        self.report
            .ignored
            .add("rows above the header", table.above as u64);
        let mut rows = Vec::new();
        for row in table.body {
            if table.is_header(row) {
                self.report.ignored.add("rows that repeat the header", 1);
            } else if row.is_rule() {
                self.report.ignored.add("rows that only draw a line", 1);
            } else if let Err(fault) = self.check(table, row) {
                self.refuse(fault);
            } else {
                rows.push(row);
            }
        }
        rows
    }

    fn check(&mut self, table: &Table<'a>, row: &'a Row) -> Result<(), Note<'a>> {
        let origin = table.origin(row);
        let widths = || {
            format!(
                "there are {} cells under {} headers",
                row.width, table.header.width
            )
        };
        if let Some(extra) = row.cells.iter().find(|cell| !table.is_within(cell.column)) {
            let message = format!("{}; a cell that holds the separator needs quotes", widths());
            return Err(origin.fault(extra.column, "extra-cells", message));
        }
        for cell in &row.cells {
            let Content::Broken(why) = cell.content else {
                continue;
            };
            let (name, column) = (table.name(cell.column), letters(cell.column));
            let message = format!("{name} {:?} in column {column} {why}", cell.text);
            if table
                .columns
                .get(&cell.column)
                .is_some_and(|column| column.role.is_some())
            {
                return Err(origin.fault(cell.column, "bad-cell", message));
            }
            self.notes.push(origin.warning(
                cell.column,
                "bad-cell",
                format!("{message}; the cell is left out"),
            ));
        }
        if table.sheet.name.is_none()
            && table
                .header
                .cells
                .last()
                .is_some_and(|last| row.width <= last.column)
        {
            let message = format!("{}; the last ones are taken as empty", widths());
            self.notes
                .push(origin.warning(row.width, "missing-cells", message));
        }
        Ok(())
    }

    pub(super) fn refuse(&mut self, fault: Note<'a>) {
        self.report
            .not_mapped
            .add(format!("bad rows ({})", fault.rule), 1);
        self.notes.push(fault);
    }

    /// Makes this the row that further instances come from.
    pub(super) fn enter(&mut self, origin: Origin<'a>) {
        self.origins.push(origin);
    }

    pub(super) fn add<const N: usize>(&mut self, entity: &str, values: [(&str, Value); N]) -> Id {
        self.model
            .add(entity, self.origins.len().saturating_sub(1) as u32, values)
    }

    /// Whether this is said for the first time.
    pub(super) fn is_new(&mut self, entity: &'static str, about: [Id; 2], text: &str) -> bool {
        self.stated.insert((entity, about, text.into()))
    }

    fn named(&mut self, entity: &'static str, attribute: &str, name: &str) -> Id {
        let key = (entity, name.to_owned());
        self.named.get(&key).copied().unwrap_or_else(|| {
            let id = self.add(entity, [(attribute, name.into())]);
            self.named.insert(key, id);
            id
        })
    }

    pub(super) fn class(&mut self, class: &Class) -> Id {
        if let Some(id) = self.classes.get(class) {
            return *id;
        }
        let id = match class {
            Class::Named(name) => self.add(
                "class",
                [("id", name.as_str().into()), ("name", name.as_str().into())],
            ),
            Class::External { library, id } => {
                let library = self.named("external_class_library", "id", library);
                self.add(
                    "external_class",
                    [
                        ("id", id.as_str().into()),
                        ("external_source", library.into()),
                    ],
                )
            }
        };
        self.classes.insert(class.clone(), id);
        id
    }

    /// Keeps a cell as a property of `item`.
    pub(super) fn property(&mut self, item: Id, table: &Table<'_>, cell: &'a Cell) {
        if matches!(cell.content, Content::Broken(_)) {
            return;
        }
        let property = self.named("literal_property", "name", table.name(cell.column));
        if self.is_new("literal_value", [item, property], &cell.text) {
            let text = cell.text.as_str();
            self.add(
                "literal_value",
                [
                    ("item", item.into()),
                    ("property", property.into()),
                    ("text", text.into()),
                ],
            );
        }
    }

    pub(super) fn finish(mut self) -> Reading<'a> {
        self.report.instances = Some(self.report.mapped.total() + self.report.not_mapped.total());
        Reading {
            model: self.model,
            origins: self.origins,
            report: self.report,
            notes: self.notes,
        }
    }
}
