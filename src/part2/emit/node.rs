//! States one node by its rule: types, attributes, roles, shortcuts and tie.

use super::out::{Iri, Out};
use super::{Shortcut, Statement};
use crate::mappings::{Attribute, Rdf, Shape, Type};
use crate::model::{Id, Moment, Node, Quantity, Value};
use crate::part2::{terms, text};

impl Statement {
    pub(super) fn state(&self, node: &Node, shortcuts: &[Shortcut], out: &mut Out<'_>) {
        let id = node.instance;
        let Some(rdf) = self.rule(id) else { return };
        if rdf.shape == Some(Shape::Literal) {
            return self.literal(id, out);
        }
        out.about(Iri::of(node));
        self.describe(node, rdf, out);
        for shortcut in shortcuts {
            let property = &self.properties[shortcut.property as usize];
            match self.identifier(shortcut) {
                Some(iri) if property == terms::SAME_AS => out.link(property, Iri::Whole(iri)),
                Some(identifier) => out.text(property, identifier),
                None => out.link(property, self.in_role(self.node(shortcut.object).instance)),
            };
        }
        match rdf.shape {
            Some(Shape::Cardinality) => self.cardinality(id, out),
            Some(Shape::ExternalClass) => self.external_class(id, out),
            Some(Shape::Identification) => self.identification(node, out),
            Some(Shape::Installation) => self.installation(node, rdf, out),
            Some(Shape::Unmapped) => self.unmapped(id, out),
            Some(Shape::Literal) | None => {}
        }
        if let Some(cardinalities) = self.cardinalities.get(&id) {
            self.signature(node, cardinalities, out);
        }
        if let Some(tie) = &rdf.tie
            && let Some(other) = self.target(node, tie.to)
        {
            out.about(Iri::beside(node, "tie"))
                .a(&tie.class)
                .link(&tie.own, Iri::of(node))
                .link(&tie.other, self.in_role(other));
        }
    }

    /// What the node's instance says by itself, about the current subject.
    pub(super) fn describe(&self, node: &Node, rdf: &Rdf, out: &mut Out<'_>) {
        let (id, entity) = (node.instance, self.model.entity(node.instance));
        // The class is the library's IRI. This node only records how the file cites it.
        if !self.externals.contains_key(&id) {
            rdf.types.iter().for_each(|class| _ = out.a(class));
        }
        if rdf.shape != Some(Shape::Unmapped) {
            out.a(&self.step_types[usize::from(entity.id.0)]);
        }
        for (index, attribute) in entity.attributes.iter().enumerate() {
            if let Some(property) = &attribute.property {
                self.attribute(id, index, attribute, property, out);
            }
        }
        let mut via = None;
        for (index, property) in &rdf.roles {
            let Some(target) = self.target(node, *index) else {
                continue;
            };
            out.link(property, self.in_role(target));
            let is_hidden = self
                .externals
                .get(&target)
                .map_or(self.stand_in(target) != target, |external| {
                    !external.is_only_one
                });
            if is_hidden
                && entity.attributes[*index].property.is_none()
                && via.replace(target) != Some(target)
            {
                out.link(terms::VIA, self.own(target));
            }
        }
        if entity
            .each
            .is_some_and(|index| self.model.instance(id).values[index].targets().len() > 1)
        {
            out.link(terms::GROUP, self.own(id));
        }
    }

    fn attribute(
        &self,
        id: Id,
        index: usize,
        attribute: &Attribute,
        property: &str,
        out: &mut Out<'_>,
    ) {
        let value = &self.model.instance(id).values[index];
        let as_written = |text: &dyn std::fmt::Display| format!("{}={text}", attribute.name);
        if attribute.kind == Type::Text {
            let shown = text::shown(&self.model, id, index);
            shown
                .text
                .iter()
                .for_each(|text| _ = out.text(property, text));
            if shown.differs {
                let own = value.text().or((!attribute.may_be_unset()).then_some(""));
                out.text(
                    terms::AS_WRITTEN,
                    &own.map_or(attribute.name.clone(), |text| as_written(&text)),
                );
            }
            if let Some(iri) = value
                .text()
                .filter(|text| attribute.same_as && text::is_iri(text))
            {
                out.link(terms::SAME_AS, Iri::Whole(iri));
            }
            return;
        }
        match value {
            Value::Ref(target) => _ = out.link(property, self.own(*target)),
            Value::Set(targets) => {
                // Two members can be one node, where contexts merge.
                let mut nodes: Vec<u32> = targets
                    .iter()
                    .map(|target| self.names.node(*target))
                    .collect();
                nodes.sort_unstable();
                nodes.dedup();
                nodes
                    .into_iter()
                    .for_each(|node| _ = out.link(property, Iri::of(self.node(node))));
            }
            Value::Integer(number) => _ = out.long(property, *number),
            Value::Moment(moment) => {
                out.typed(
                    property,
                    format_args!("{}Z", moment.utc()),
                    terms::DATE_TIME,
                );
                if **moment != Moment::from_utc(moment.utc()) {
                    out.text(terms::AS_WRITTEN, &as_written(moment));
                }
            }
            Value::Quantity(quantity) => {
                let Quantity {
                    value,
                    unit,
                    measure,
                } = &**quantity;
                out.typed(
                    property,
                    value,
                    if value.fract() == 0.0 {
                        terms::INTEGER
                    } else {
                        terms::DECIMAL
                    },
                );
                for (property, text) in [(terms::UNIT, unit), (terms::MEASURE, measure)]
                    .into_iter()
                    .filter(|(_, text)| !text.is_empty())
                {
                    out.text(property, text);
                }
            }
            Value::Unset | Value::Text(_) | Value::Space(_) => {}
        }
    }
}
