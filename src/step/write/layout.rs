//! Chooses the layout that an instance is written in, and counts what has no place there.

use super::records::{Records, Subject};
use crate::mappings::{Attribute, Form, Layout, Slot, Type, Usage};
use crate::report::Report;

impl<'a> Records<'a> {
    /// The entity's own layout, or one that has a place for more of the instance. `None` if a mandatory value is missing.
    pub(super) fn layout(&self, subject: Subject<'a>) -> Option<&'a Layout> {
        let form = self.fitted.form;
        let mut layouts = subject
            .entity
            .layouts
            .iter()
            .filter(|layout| layout.form == form);
        let own = layouts.clone().find(|layout| {
            layout.usage != Usage::Subtype
                && !self
                    .fitted
                    .protocol
                    .lacks
                    .iter()
                    .any(|name| name == layout.name())
        })?;
        let is_set = |index: &usize| !self.value(subject, *index).is_unset();
        let adds = |layout: &&Layout| {
            layout
                .parts
                .iter()
                .any(|part| part.sibling && part.attributes().any(is_set))
        };
        let layout = layouts.find(adds).unwrap_or(own);
        let is_missing = |slot: &Slot| match slot {
            Slot::Attribute {
                attribute: index, ..
            } => {
                let attribute = &subject.entity.attributes[*index];
                !matches!(attribute.kind, Type::Text | Type::Space)
                    && !attribute.is_optional_in(form)
                    && !is_set(index)
            }
            _ => false,
        };
        (!layout
            .parts
            .iter()
            .flat_map(|part| &part.slots)
            .any(is_missing))
        .then_some(layout)
    }

    pub(super) fn count_losses(
        &mut self,
        subject: Subject<'a>,
        layout: &'a Layout,
        report: &mut Report,
    ) {
        let (model, form) = (&self.fitted.model, self.fitted.form);
        let entity = model.entity(subject.id);
        let find = || {
            let is_attached = |index: usize| {
                form == Form::Mim
                    && subject
                        .entity
                        .attached
                        .iter()
                        .any(|part| part.attributes().any(|held| *held == index))
            };
            let has_place = |attribute: &Attribute| {
                subject
                    .entity
                    .index(&attribute.name)
                    .is_some_and(|index| layout.holds(index) || is_attached(index))
            };
            (0..entity.attributes.len())
                .filter(|index| !has_place(&entity.attributes[*index]))
                .collect()
        };
        for &index in self
            .placeless
            .entry((entity.id, std::ptr::from_ref(layout)))
            .or_insert_with(find)
            .iter()
        {
            let (attribute, value) = (
                &entity.attributes[index],
                &model.instance(subject.id).values[index],
            );
            if !value.is_unset() && value.text() != Some("") {
                let is_iri =
                    attribute.same_as && value.text().is_some_and(|text| text.contains("://"));
                let counts = if is_iri {
                    &mut report.ignored
                } else {
                    &mut report.lost
                };
                counts.add(
                    format!(
                        "{}.{}, which the {} lacks",
                        entity.name,
                        attribute.name,
                        form.name()
                    ),
                    1,
                );
            }
        }
    }
}
