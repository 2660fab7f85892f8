//! Reads one record into the attributes of an instance, by a layout.

use super::plan::Plan;
use super::{Effect, Fault, Notes};
use crate::mappings::{Attribute, Entity, Form, Layout, Part, Slot, Type, Usage};
use crate::model::{Id, Instance, Value};
use crate::part21::{self, Exchange, Parameter};
use crate::{Error, Result};

/// A file, with what is known of it before any record is read.
pub(super) struct Source<'a> {
    pub(super) exchange: &'a Exchange<'a>,
    pub(super) form: Form,
    pub(super) plans: Vec<Plan<'a>>,
    /// For each record, the instance that it gives, or `NO_INSTANCE`.
    pub(super) instance_of: Vec<Id>,
    /// Whether the file's schema is one that the layouts were taken from.
    pub(super) familiar: bool,
}

impl<'a> Source<'a> {
    pub(super) fn plan(&self, record: u32) -> &Plan<'a> {
        &self.plans[self.exchange.kind(record) as usize]
    }

    /// A record as messages name it: `#12, a PRODUCT`.
    pub(super) fn cite(&self, record: u32) -> String {
        format!(
            "#{} {}",
            self.exchange.number(record),
            self.plan(record).label()
        )
    }
}

/// Why a value was not read.
pub(super) enum Trouble {
    /// The record is not laid out as expected.
    Misfit(String),
    /// It needs an instance of a type that no rule maps.
    Unmapped,
    /// It breaks the named rule.
    Invalid(&'static str, String),
    Syntax(Error),
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Syntax(error)
    }
}

pub(super) struct Decoder<'s, 'a> {
    pub(super) source: &'s Source<'a>,
    pub(super) notes: &'s mut Notes<'a>,
    /// The instance being read.
    pub(super) id: Id,
}

impl<'a> Decoder<'_, 'a> {
    pub(super) fn instance(&mut self, record: u32, entity: &'a Entity) -> Result<Instance> {
        let plan = self.source.plan(record);
        let parts = self
            .source
            .exchange
            .parse(record, &mut self.notes.warnings)?;
        let mut misfit = None;
        for layout in &plan.layouts {
            let mut instance = Instance::blank(entity, record);
            let before = self.notes.mark();
            match self.layout(entity, layout, plan, &parts, &mut instance.values) {
                Err(Trouble::Syntax(error)) => return Err(error),
                Err(Trouble::Misfit(why)) => {
                    self.notes.rewind(before);
                    misfit.get_or_insert(why);
                }
                _ => {
                    self.check_type(entity, plan);
                    return Ok(instance);
                }
            }
        }
        let why = misfit.unwrap_or_default();
        if self.source.familiar {
            self.fault("attribute-type", Effect::LeftOut, why);
        } else {
            self.fault(
                "other-layout",
                Effect::Notice,
                format!("{why}, so its schema lays it out another way"),
            );
            self.notes.dropped.push(self.id);
        }
        Ok(Instance::blank(entity, record))
    }

    fn check_type(&mut self, entity: &Entity, plan: &Plan<'_>) {
        if let Some((a, b)) = plan.conflict {
            self.fault(
                "oneof",
                Effect::Refused,
                format!("nothing can be both {} and {} (ONEOF)", a.name, b.name),
            );
        } else if entity.is_abstract {
            self.fault(
                "abstract",
                Effect::Tolerated,
                format!(
                    "{} is abstract: only its subtypes have instances",
                    entity.name
                ),
            );
        }
    }

    fn layout(
        &mut self,
        entity: &'a Entity,
        layout: &'a Layout,
        plan: &Plan<'a>,
        parts: &[part21::Part<'a>],
        values: &mut [Value],
    ) -> Result<(), Trouble> {
        if !plan.complex {
            if layout.usage == Usage::Subtype {
                self.notes.partly.push((self.id, None));
            }
            let slots = layout.parts.iter().flat_map(|part| &part.slots);
            return self.slots(entity, slots, &parts[0].parameters, values);
        }
        for (name, part) in plan.names.iter().zip(parts) {
            match layout.parts.iter().find(|known| known.name == *name) {
                Some(known) => self.slots(entity, known.slots.iter(), &part.parameters, values)?,
                None => self.notes.partly.push((self.id, Some(name))),
            }
        }
        Ok(())
    }

    pub(super) fn slots(
        &mut self,
        entity: &'a Entity,
        slots: impl Iterator<Item = &'a Slot> + Clone,
        parameters: &[Parameter<'a>],
        values: &mut [Value],
    ) -> Result<(), Trouble> {
        let wanted = slots.clone().count();
        if wanted != parameters.len() {
            return Err(Trouble::Misfit(format!(
                "it has {} attributes where {wanted} are expected",
                parameters.len()
            )));
        }
        for (slot, parameter) in slots.zip(parameters) {
            match slot {
                Slot::Owner => {}
                Slot::Ignored(name) if says_something(parameter) => {
                    self.notes.partly.push((self.id, Some(name)))
                }
                Slot::Ignored(_) => {}
                Slot::Nested(part) => self.nested(entity, part, parameter, values)?,
                Slot::Attribute { attribute, .. } => {
                    values[*attribute] =
                        self.attribute(&entity.attributes[*attribute], parameter)?
                }
            }
        }
        Ok(())
    }

    fn nested(
        &mut self,
        entity: &'a Entity,
        part: &'a Part,
        parameter: &Parameter<'a>,
        values: &mut [Value],
    ) -> Result<(), Trouble> {
        let name = || part.name.to_ascii_lowercase();
        if matches!(parameter, Parameter::Unset) {
            self.fault(
                "mandatory",
                Effect::Tolerated,
                format!("its {} is mandatory, and is $", name()),
            );
            return Ok(());
        }
        match self.follow(parameter, &[&[part.name.as_str()]]) {
            Ok((_, parameters)) => self.slots(entity, part.slots.iter(), &parameters, values),
            Err(trouble) => self.settle(trouble, &name(), None),
        }
    }

    fn attribute(
        &mut self,
        attribute: &'a Attribute,
        parameter: &Parameter<'a>,
    ) -> Result<Value, Trouble> {
        let name = attribute.name.as_str();
        let mandatory = !attribute.is_optional_in(self.source.form);
        let lacking = if attribute.dispensable {
            Effect::Tolerated
        } else {
            Effect::LeftOut
        };
        let value = match (attribute.kind, parameter) {
            (_, Parameter::Unset | Parameter::Derived) if !mandatory => Ok(Value::Unset),
            (_, Parameter::Derived) if attribute.dispensable => Ok(Value::Unset),
            (kind, Parameter::Unset | Parameter::Derived) => {
                let effect = if kind == Type::Text {
                    Effect::Tolerated
                } else {
                    lacking
                };
                self.fault(
                    "mandatory",
                    effect,
                    format!("{name} is mandatory, and is $"),
                );
                Ok(if kind == Type::Text {
                    "".into()
                } else {
                    Value::Unset
                })
            }
            (Type::Text, parameter) => text(parameter).map(|text| {
                if text.text() == attribute.default.as_deref() {
                    Value::Unset
                } else {
                    text
                }
            }),
            (Type::Integer, parameter) => super::values::integer(parameter).map(Value::Integer),
            (Type::Moment, parameter) => self.moment(parameter).map(Value::from),
            (Type::Space, parameter) => self
                .space(parameter)
                .map(|space| Value::Space(space.into())),
            (Type::Quantity, parameter) => self
                .quantity(parameter)
                .map(|quantity| Value::Quantity(quantity.into())),
            (_, Parameter::List(members)) if attribute.set => {
                if members.is_empty() && mandatory {
                    self.fault(
                        "empty-set",
                        lacking,
                        format!("{name} is empty, and must be a SET[1:?]"),
                    );
                }
                return self.members(attribute, members);
            }
            // An attached record names one member of a set; a lone item is taken as a set of one likewise.
            (_, parameter) if attribute.set => {
                return self.members(attribute, std::slice::from_ref(parameter));
            }
            (_, parameter) => self.target(attribute, parameter).map(Value::Ref),
        };
        value.or_else(|trouble| {
            self.settle(trouble, name, attribute.dispensable.then_some(name))
                .map(|()| Value::Unset)
        })
    }

    fn members(
        &mut self,
        attribute: &'a Attribute,
        members: &[Parameter<'a>],
    ) -> Result<Value, Trouble> {
        let mut ids = Vec::with_capacity(members.len());
        for member in members {
            match self.target(attribute, member) {
                Ok(id) => ids.push(id),
                Err(trouble) => self.settle(trouble, &attribute.name, Some(&attribute.name))?,
            }
        }
        let (count, set) = (ids.len(), Value::set_of(ids));
        if set.targets().len() < count {
            self.fault(
                "repeated-member",
                Effect::Tolerated,
                format!("{} is a SET, and has a member twice", attribute.name),
            );
        }
        if count == 0 && !members.is_empty() && attribute.is_needed() {
            self.notes.dropped.push(self.id);
        }
        Ok(set)
    }

    /// Records what a trouble with one attribute means for the instance. Only a misfit ends the reading.
    /// `spare` names the attribute where the instance can do without it.
    fn settle(
        &mut self,
        trouble: Trouble,
        name: &str,
        spare: Option<&'a str>,
    ) -> Result<(), Trouble> {
        match trouble {
            Trouble::Misfit(why) => return Err(Trouble::Misfit(format!("{name} {why}"))),
            Trouble::Syntax(_) => return Err(trouble),
            Trouble::Invalid(rule, why) => {
                self.fault(rule, Effect::Refused, format!("{name} {why}"))
            }
            Trouble::Unmapped if spare.is_some() => self.notes.partly.push((self.id, spare)),
            Trouble::Unmapped => self.notes.dropped.push(self.id),
        }
        Ok(())
    }

    pub(super) fn fault(&mut self, rule: &'static str, effect: Effect, message: String) {
        self.notes.add(Fault {
            instance: self.id,
            rule,
            effect,
            message,
        });
    }
}

pub(super) fn text(parameter: &Parameter<'_>) -> Result<Value, Trouble> {
    match parameter {
        Parameter::Text(text) => Ok(text.as_ref().into()),
        Parameter::Typed(_, inner) => match &**inner {
            Parameter::Enumeration(item) => Ok(item.to_ascii_lowercase().as_str().into()),
            inner => text(inner),
        },
        _ => Err(Trouble::Misfit("is no text".into())),
    }
}

fn says_something(parameter: &Parameter<'_>) -> bool {
    match parameter {
        Parameter::Unset | Parameter::Derived => false,
        Parameter::Text(text) => !text.trim().is_empty(),
        Parameter::List(members) => !members.is_empty(),
        _ => true,
    }
}
