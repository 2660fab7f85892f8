//! CFIHOS's class tables as a library of external classes.

use foldhash::HashMap;

use super::builder::Builder;
use super::classes::Class;
use super::columns::Role;
use super::header::Table;
use super::sheet::{Cell, Row};
use crate::model::{Id, Value};

/// The codes of tag and equipment classes start so. Others are those of properties, units and documents.
const CLASS_CODES: &str = "CFIHOS-3";

fn cell<'a>(table: &Table<'_>, row: &'a Row, role: Role) -> Option<&'a Cell> {
    row.cell(table.column(role)?)
}

/// The row's code, if it also has the cells that are `needed`. Else the row is refused.
fn code<'a>(
    table: &Table<'a>,
    row: &'a Row,
    needed: &[Role],
    builder: &mut Builder<'a>,
) -> Option<Class> {
    let code = cell(table, row, Role::Code).and_then(|cell| Class::cfihos(&cell.text));
    let lacking = needed
        .iter()
        .copied()
        .find(|role| cell(table, row, *role).is_none());
    let (role, why) = match (&code, lacking) {
        (Some(_), None) => return code,
        (None, _) => (Role::Code, "is no code of the form CFIHOS-30000521"),
        (_, Some(role)) => (role, "is empty"),
    };
    let column = table.column(role).unwrap_or_default();
    let message = format!("{} {:?} {why}", table.name(column), row.text(column));
    builder.refuse(table.origin(row).fault(column, "bad-class", message));
    None
}

pub(super) fn classes<'a>(table: &Table<'a>, rows: &[&'a Row], builder: &mut Builder<'a>) {
    let mut by_name: HashMap<String, Vec<Id>> = HashMap::default();
    let mut read = Vec::new();
    for row in rows {
        let Some(code) = code(table, row, &[Role::Name], builder) else {
            continue;
        };
        builder.enter(table.origin(row));
        let class = builder.class(&code);
        describe(table, row, class, builder);
        let name = cell(table, row, Role::Name).map(|cell| cell.text.to_lowercase());
        let namesakes = by_name.entry(name.unwrap_or_default().into()).or_default();
        if !namesakes.contains(&class) {
            namesakes.push(class);
        }
        builder.report.mapped.add("rows of classes", 1);
        read.push((*row, class));
    }
    for (row, class) in read {
        let Some(parent) = cell(table, row, Role::Superclass) else {
            continue;
        };
        builder.enter(table.origin(row));
        let found = by_name
            .get(parent.text.to_lowercase().as_str())
            .map_or(&[][..], Vec::as_slice);
        if let [superclass] = *found {
            subset(class, superclass, "parent class", builder);
        } else {
            let message = format!(
                "{} classes of the table are named {:?}, so this parent is kept only as a property",
                found.len(),
                parent.text
            );
            builder.notes.push(
                table
                    .origin(row)
                    .warning(parent.column, "unlisted", message),
            );
            builder.property(class, table, parent);
        }
    }
}

fn describe<'a>(table: &Table<'a>, row: &'a Row, class: Id, builder: &mut Builder<'a>) {
    for cell in &row.cells {
        let attribute = match table
            .columns
            .get(&cell.column)
            .and_then(|column| column.role)
        {
            Some(Role::Name) => "name",
            Some(Role::Definition) => "description",
            Some(Role::Synonyms) => {
                let synonyms = cell
                    .text
                    .split(';')
                    .map(str::trim)
                    .filter(|name| !name.is_empty());
                synonyms.for_each(|name| identify(class, name, "synonym", builder));
                continue;
            }
            Some(_) => continue,
            None => {
                builder.property(class, table, cell);
                continue;
            }
        };
        match builder.model.get(class, attribute).text() {
            Some(first) if first != cell.text => {
                let message = format!(
                    "an earlier row gives this code the {attribute} {first:?}; this one is kept as a property"
                );
                builder.notes.push(table.origin(row).warning(
                    cell.column,
                    "rows-disagree",
                    message,
                ));
                builder.property(class, table, cell);
            }
            _ => builder.model.set(class, attribute, cell.text.as_str()),
        }
    }
}

pub(super) fn equivalents<'a>(table: &Table<'a>, rows: &[&'a Row], builder: &mut Builder<'a>) {
    for row in rows {
        let Some(code) = code(table, row, &[Role::System, Role::Equivalent], builder) else {
            continue;
        };
        if !code.id().starts_with(CLASS_CODES) {
            builder
                .report
                .not_mapped
                .add("equivalents of what is no tag or equipment class", 1);
            continue;
        }
        builder.enter(table.origin(row));
        let class = builder.class(&code);
        let [system, value] = [Role::System, Role::Equivalent]
            .map(|role| cell(table, row, role).map_or("", |cell| &cell.text));
        match Class::rds(value) {
            // Part 2 has no equivalence: classes with the same members specialize each other.
            Some(other) => {
                let other = builder.class(&other);
                subset(class, other, "equivalent", builder);
                subset(other, class, "equivalent", builder);
            }
            None => identify(class, value, system, builder),
        }
        let is_other = |cell: &&Cell| {
            table
                .columns
                .get(&cell.column)
                .is_some_and(|column| column.role.is_none())
        };
        row.cells
            .iter()
            .filter(is_other)
            .for_each(|cell| builder.property(class, table, cell));
        builder.report.mapped.add("rows of equivalents", 1);
    }
}

fn subset(subset: Id, superset: Id, name: &str, builder: &mut Builder<'_>) {
    if subset != superset && builder.is_new("subset", [subset, superset], "") {
        builder.add(
            "subset",
            [
                ("name", name.into()),
                ("subset", subset.into()),
                ("superset", superset.into()),
            ],
        );
    }
}

fn identify(class: Id, identifier: &str, role: &str, builder: &mut Builder<'_>) {
    if builder.is_new(
        "identification_assignment",
        [class; 2],
        &format!("{role}\0{identifier}"),
    ) {
        let items = Value::set_of([class]);
        builder.add(
            "identification_assignment",
            [
                ("identifier", identifier.into()),
                ("role", role.into()),
                ("items", items),
            ],
        );
    }
}
