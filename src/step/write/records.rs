//! Writes instances by their layouts, with the records that they need beside them.

use std::fmt::Write;

use foldhash::HashMap;

use super::{Fitted, quoted};
use crate::mappings::{Entity, EntityId, Form, Layout, Part, Slot, Type};
use crate::model::{Id, Names, Value};
use crate::part21::escape;
use crate::report::Report;

pub(super) struct Records<'a> {
    pub(super) fitted: &'a Fitted,
    names: &'a Names,
    /// What has not been handed on yet.
    pub(super) text: String,
    /// For each node, its instance number; 0 until it needs one.
    numbers: Vec<u64>,
    last: u64,
    /// Records with no identity of their own, such as dates and roles, are written once.
    shared: HashMap<String, u64>,
    /// For each entity and layout, the attributes that have no place in it.
    pub(super) placeless: HashMap<(EntityId, *const Layout), Vec<usize>>,
}

/// An instance, as the entity that it is written as.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) id: Id,
    pub(super) entity: &'a Entity,
    /// In an attached record, the member of a set that this one is about.
    member: Option<Id>,
}

impl<'a> Records<'a> {
    pub(super) fn new(fitted: &'a Fitted, names: &'a Names, text: String) -> Self {
        Self {
            fitted,
            names,
            text,
            numbers: vec![0; names.nodes.len()],
            last: 0,
            shared: HashMap::default(),
            placeless: HashMap::default(),
        }
    }

    pub(super) fn instance(&mut self, id: Id, report: &mut Report) {
        let (model, form) = (&self.fitted.model, self.fitted.form);
        let wanted = &model.mappings[self.fitted.written[usize::from(model.instance(id).entity.0)]];
        // Rather than invent a mandatory value, fall back on a supertype that does not ask for it.
        let mut choices = wanted.lineage.iter().map(|entity| Subject {
            id,
            entity: &model.mappings[*entity],
            member: None,
        });
        let Some((subject, layout)) =
            choices.find_map(|subject| Some((subject, self.layout(subject)?)))
        else {
            return report
                .lost
                .add(format!("{} without a mandatory value", wanted.name), 1);
        };
        if subject.entity.id != wanted.id {
            report.lost.add(
                format!(
                    "the type {}, for lack of a value that the {} demands",
                    wanted.name,
                    form.name()
                ),
                1,
            );
        }
        self.count_losses(subject, layout, report);
        let mut record = String::new();
        if layout.parts.iter().any(|part| part.sibling) {
            let mut parts: Vec<&Part> = layout.parts.iter().collect();
            parts.sort_by_key(|part| &part.name);
            record.push('(');
            parts.into_iter().for_each(|part| {
                self.record(subject, &part.name, &part.slots, &mut record, report)
            });
            record.push(')');
        } else {
            self.record(
                subject,
                layout.name(),
                layout.parts.iter().flat_map(|part| &part.slots),
                &mut record,
                report,
            );
        }
        let number = self.number(id);
        _ = writeln!(self.text, "#{number}={record};");
        for part in subject.entity.attached.iter().filter(|_| form == Form::Mim) {
            self.attached(subject, part, report);
        }
    }

    pub(super) fn value(&self, subject: Subject<'a>, index: usize) -> &'a Value {
        let (model, name) = (&self.fitted.model, &subject.entity.attributes[index].name);
        let instance = model.instance(subject.id);
        if instance.entity == subject.entity.id {
            &instance.values[index]
        } else {
            model.get(subject.id, name)
        }
    }

    /// A text attribute's value, or what stands in for it.
    fn text_of(&self, subject: Subject<'a>, index: usize) -> Option<&'a str> {
        let attribute = &subject.entity.attributes[index];
        let twin = || self.value(subject, attribute.twin_of?).text();
        self.value(subject, index)
            .text()
            .or_else(twin)
            .or(attribute.default.as_deref())
    }

    fn attached(&mut self, subject: Subject<'a>, part: &'a Part, report: &mut Report) {
        let attributes = &subject.entity.attributes;
        let says = |index: &usize| {
            let is_kept =
                attributes[*index].may_be_unset() && !self.value(subject, *index).is_unset();
            is_kept
                || self
                    .text_of(subject, *index)
                    .is_some_and(|text| !text.is_empty())
        };
        let members = match part.attributes().find(|index| attributes[**index].set) {
            Some(set) => self
                .in_order(self.value(subject, *set))
                .into_iter()
                .map(Some)
                .collect(),
            None if part.attributes().any(says) => vec![None],
            None => Vec::new(),
        };
        for member in members {
            let mut record = String::new();
            self.record(
                Subject { member, ..subject },
                &part.name,
                &part.slots,
                &mut record,
                report,
            );
            self.add(&record);
        }
    }

    fn record(
        &mut self,
        subject: Subject<'a>,
        name: &str,
        slots: impl IntoIterator<Item = &'a Slot>,
        out: &mut String,
        report: &mut Report,
    ) {
        out.push_str(name);
        out.push('(');
        for (place, slot) in slots.into_iter().enumerate() {
            if place > 0 {
                out.push(',');
            }
            match slot {
                Slot::Ignored(_) => out.push('$'),
                Slot::Owner => _ = write!(out, "#{}", self.number(subject.id)),
                Slot::Nested(part) => {
                    let mut nested = String::new();
                    self.record(subject, &part.name, &part.slots, &mut nested, report);
                    _ = write!(out, "#{}", self.share(nested));
                }
                Slot::Attribute {
                    attribute,
                    typed: None,
                } => self.attribute(subject, *attribute, out, report),
                Slot::Attribute {
                    attribute,
                    typed: Some(name),
                } => {
                    _ = write!(out, "{name}(");
                    self.attribute(subject, *attribute, out, report);
                    out.push(')');
                }
            }
        }
        out.push(')');
    }

    fn attribute(
        &mut self,
        subject: Subject<'a>,
        index: usize,
        out: &mut String,
        report: &mut Report,
    ) {
        let (attribute, value) = (
            &subject.entity.attributes[index],
            self.value(subject, index),
        );
        let number = match (attribute.kind, value) {
            (Type::Text, _) => {
                return match self
                    .text_of(subject, index)
                    .or((!attribute.is_optional_in(self.fitted.form)).then_some(""))
                {
                    Some(text) => escape(text, out),
                    None => out.push('$'),
                };
            }
            _ if attribute.set && subject.member.is_none() => return self.set(value, out),
            (_, Value::Ref(_) | Value::Set(_)) => subject
                .member
                .or(value.target())
                .map(|target| self.number(target)),
            (_, Value::Integer(number)) => return out.push_str(&number.to_string()),
            (_, Value::Moment(moment)) => Some(self.moment(moment)),
            (_, Value::Quantity(quantity)) => Some(self.quantity(quantity, report)),
            (_, Value::Space(space)) => Some(self.space(space, report)),
            (Type::Space, _) => Some(self.space(&Default::default(), report)),
            _ => None,
        };
        match number {
            Some(number) => _ = write!(out, "#{number}"),
            None => out.push('$'),
        }
    }

    fn in_order(&self, set: &Value) -> Vec<Id> {
        let mut members = set.targets().to_vec();
        members.sort_unstable_by_key(|member| self.names.node(*member));
        members.dedup_by_key(|member| self.names.node(*member));
        members
    }

    fn set(&mut self, set: &Value, out: &mut String) {
        out.push('(');
        for (place, member) in self.in_order(set).into_iter().enumerate() {
            let separator = match place {
                0 => "",
                _ if place % 12 == 0 => ",\n  ",
                _ => ",",
            };
            _ = write!(out, "{separator}#{}", self.number(member));
        }
        out.push(')');
    }

    fn number(&mut self, id: Id) -> u64 {
        let number = &mut self.numbers[self.names.node(id) as usize];
        if *number == 0 {
            self.last += 1;
            *number = self.last;
        }
        *number
    }

    fn add(&mut self, record: &str) -> u64 {
        self.last += 1;
        _ = writeln!(self.text, "#{}={record};", self.last);
        self.last
    }

    /// The number of a record with this text, which is written if it is new.
    pub(super) fn share(&mut self, record: String) -> u64 {
        if let Some(number) = self.shared.get(&record) {
            return *number;
        }
        let number = self.add(&record);
        self.shared.insert(record, number);
        number
    }

    pub(super) fn protocol_definition(&mut self) {
        let Some((status, name, year)) = self
            .fitted
            .protocol
            .definition
            .as_ref()
            .filter(|_| self.fitted.form == Form::Mim)
        else {
            return;
        };
        let contexts = self
            .shared
            .iter()
            .filter(|(record, _)| record.starts_with("APPLICATION_CONTEXT("));
        let context = contexts
            .map(|(_, number)| *number)
            .min()
            .unwrap_or_else(|| self.share("APPLICATION_CONTEXT('')".into()));
        self.add(&format!(
            "APPLICATION_PROTOCOL_DEFINITION({},{},{year},#{context})",
            quoted(status),
            quoted(name)
        ));
    }
}
