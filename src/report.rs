//! The closing count: what a file held, and what became of it.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Place;
use crate::mappings::Form;

/// What was and was not mapped. `Display` gives a summary for people, and serde all of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub(crate) file: String,
    pub(crate) format: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) protocol: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) form: Option<Form>,
    /// How many instances, rows or nodes the input has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) instances: Option<u64>,
    /// The tables of a register. Its instances are their rows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) tables: Vec<TableUse>,
    /// The sheets of a workbook that were not read, each with the reason.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) passed_over: Vec<String>,
    pub(crate) mapped: Counts,
    pub(crate) not_mapped: Counts,
    pub(crate) mapped_in_part: Counts,
    /// The template instances that have their Part 2 form, by name.
    #[serde(skip_serializing_if = "Counts::is_empty")]
    pub(crate) templates: Counts,
    /// Those that are only kept.
    #[serde(skip_serializing_if = "Counts::is_empty")]
    pub(crate) other_templates: Counts,
    /// The relationships that the output's set has no template for.
    #[serde(skip_serializing_if = "Counts::is_empty")]
    pub(crate) kept_as_part2: Counts,
    pub(crate) warnings: Vec<Warning>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) triples: Option<u64>,
    /// The protocol and the form of the STEP file that was written, or the profile of the RDF.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) written: Option<String>,
    /// What the output's format cannot hold.
    #[serde(skip_serializing_if = "Counts::is_empty")]
    pub(crate) lost: Counts,
    /// What is not in the output either, but is no plant data: a stale shortcut, say.
    #[serde(skip_serializing_if = "Counts::is_empty")]
    pub(crate) ignored: Counts,
}

/// Which column of a table was taken for what.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TableUse {
    pub(crate) sheet: Option<String>,
    pub(crate) header_row: u64,
    pub(crate) columns: Vec<ColumnUse>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ColumnUse {
    pub(crate) column: String,
    pub(crate) header: String,
    pub(crate) taken_for: String,
}

impl fmt::Display for TableUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sheet = self
            .sheet
            .as_ref()
            .map(|name| format!(" of sheet {name:?}"));
        write!(
            f,
            "\n  columns{}, from row {}:",
            sheet.unwrap_or_default(),
            self.header_row
        )?;
        self.columns
            .iter()
            .try_for_each(|it| write!(f, "\n    {} {:?}: {}", it.column, it.header, it.taken_for))
    }
}

/// One kind of departure from a standard, with its first place.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Warning {
    pub(crate) kind: String,
    pub(crate) message: String,
    #[serde(flatten)]
    pub(crate) place: Option<Place>,
    pub(crate) count: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Counts(BTreeMap<String, u64>);

impl Counts {
    pub(crate) fn add(&mut self, what: impl Into<String>, count: u64) {
        if count > 0 {
            *self.0.entry(what.into()).or_default() += count;
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn total(&self) -> u64 {
        self.0.values().sum()
    }

    /// Lists every entry, the most frequent first. Long lists run on, so that a CAD file's geometry fills a few lines.
    fn list(&self, title: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut entries: Vec<_> = self.0.iter().collect();
        entries.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        write!(f, "\n  {title}:")?;
        let mut column = usize::MAX / 2;
        for (what, count) in &entries {
            let entry = format!("{} {what}", Thousands(**count));
            let wraps = entries.len() <= 8 || column + entry.len() > 100;
            column = if wraps { 4 } else { column + 2 } + entry.len();
            write!(f, "{}{entry}", if wraps { "\n    " } else { ", " })?;
        }
        Ok(())
    }
}

impl Report {
    /// How many of the input's instances were mapped.
    pub fn mapped(&self) -> u64 {
        self.mapped.total()
    }

    /// The entities that were not mapped, with the number of instances of each.
    pub fn not_mapped(&self) -> impl Iterator<Item = (&str, u64)> {
        self.not_mapped
            .0
            .iter()
            .map(|(entity, count)| (entity.as_str(), *count))
    }

    /// What the output's format could not hold, with the number of cases of each.
    pub fn lost(&self) -> impl Iterator<Item = (&str, u64)> {
        self.lost
            .0
            .iter()
            .map(|(what, count)| (what.as_str(), *count))
    }

    /// A line for each way in which the input departs from its standard.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| {
            let place = warning
                .place
                .map(|place| format!(":{place}"))
                .unwrap_or_default();
            let more = if warning.count > 1 {
                format!(" (and {} more)", Thousands(warning.count - 1))
            } else {
                String::new()
            };
            format!(
                "{}{place}: {}{more} [{}]",
                self.file, warning.message, warning.kind
            )
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for warning in self.warnings() {
            writeln!(f, "warning: {warning}")?;
        }
        let encoding = self
            .encoding
            .as_deref()
            .filter(|encoding| *encoding != "UTF-8");
        let traits = [
            Some(self.format.as_str()),
            self.protocol.as_deref(),
            self.form.map(Form::name),
            encoding,
        ];
        write!(
            f,
            "{} ({})",
            self.file,
            traits.into_iter().flatten().collect::<Vec<_>>().join(", ")
        )?;
        if let Some(instances) = self.instances {
            let [all, mapped, not_mapped] =
                [instances, self.mapped(), self.not_mapped.total()].map(Thousands);
            let unit = if self.tables.is_empty() {
                "instances"
            } else {
                "rows"
            };
            write!(
                f,
                ": {all} {unit}, {mapped} mapped, {not_mapped} not mapped"
            )?;
        }
        if let Some(triples) = self.triples {
            write!(
                f,
                "{} {} triples",
                if self.instances.is_some() { ";" } else { ":" },
                Thousands(triples)
            )?;
        }
        self.tables.iter().try_for_each(|table| table.fmt(f))?;
        (self.passed_over.iter())
            .try_for_each(|sheet| write!(f, "\n  passed over: sheet {sheet}"))?;
        self.not_mapped.list("not mapped", f)?;
        self.mapped_in_part.list("mapped in part", f)?;
        self.templates.list("templates read", f)?;
        self.other_templates
            .list("templates kept, but not read", f)?;
        self.written
            .iter()
            .try_for_each(|written| write!(f, "\n  written as {written}"))?;
        self.kept_as_part2
            .list("kept as Part 2, for want of a template", f)?;
        self.lost.list("lost, as the output cannot hold it", f)?;
        self.ignored.list("left out", f)
    }
}

/// A number with commas between its thousands.
pub(crate) struct Thousands(pub(crate) u64);

impl fmt::Display for Thousands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0..1000 => write!(f, "{}", self.0),
            number => write!(f, "{},{:03}", Self(number / 1000), number % 1000),
        }
    }
}
