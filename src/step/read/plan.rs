//! Decides, once for each kind of record in a file, what it is read as.

use foldhash::HashSet;

use super::values;
use crate::mappings::{Entity, Form, Layout, Mappings, Part, Slot, Usage};
use crate::part21::{Exchange, Kind};

pub(super) struct Plan<'m> {
    /// The long names of the record's parts.
    pub(super) names: Vec<&'m str>,
    pub(super) complex: bool,
    /// The entity that it is an instance of, if any.
    pub(super) entity: Option<&'m Entity>,
    /// Editions of a schema differ; the first layout that a record fits is taken.
    pub(super) layouts: Vec<&'m Layout>,
    /// Two of its entities that exclude each other.
    pub(super) conflict: Option<(&'m Entity, &'m Entity)>,
    /// For an attached record, which parameter names its owner.
    pub(super) owner: Option<usize>,
    /// Whether the program knows what this is, so that citing it in the wrong place is a fault.
    pub(super) known: bool,
}

impl<'m> Plan<'m> {
    pub(super) fn all(exchange: &'m Exchange<'_>, mappings: &'m Mappings, form: Form) -> Vec<Self> {
        let attached: Vec<&Part> = mappings
            .entities
            .iter()
            .flat_map(|entity| &entity.attached)
            .filter(|_| form == Form::Mim)
            .collect();
        let nested = layouts(mappings, form)
            .flat_map(|(_, layout)| &layout.parts)
            .flat_map(|part| part.with_nested().into_iter().skip(1));
        let known: HashSet<&str> = (nested
            .chain(attached.iter().flat_map(|part| part.with_nested())))
        .map(|part| part.name.as_str())
        .chain(values::RECORDS)
        .collect();
        let plan = |kind: &'m Kind| {
            let mut plan = Self::of(kind, mappings, form);
            let attachment = attached
                .iter()
                .find(|part| !kind.complex && part.name == plan.names[0]);
            plan.owner =
                attachment.and_then(|part| part.slots.iter().position(|slot| *slot == Slot::Owner));
            plan.known =
                plan.entity.is_some() || plan.names.iter().any(|name| known.contains(name));
            plan
        };
        exchange.kinds().iter().map(plan).collect()
    }

    fn of(kind: &'m Kind, mappings: &'m Mappings, form: Form) -> Self {
        let names: Vec<&str> = kind
            .names
            .iter()
            .map(|name| mappings.long_name(name))
            .collect();
        let has = |part: &Part| names.contains(&part.name.as_str());
        let mut matches: Vec<(&Entity, &Layout)> = layouts(mappings, form)
            .filter(|(entity, layout)| !entity.rdf.is_empty() && names.contains(&layout.name()))
            .filter(|(entity, layout)| {
                // Supertypes without attributes may be left out, but not the entity itself.
                let own = entity.layout(form).map(Layout::name);
                let is_spare = |part: &Part| part.slots.is_empty() && own != Some(&part.name);
                !kind.complex || layout.parts.iter().all(|part| is_spare(part) || has(part))
            })
            .collect();
        let conflict = mappings.entities.iter().find_map(|supertype| {
            let mut present = supertype
                .one_of
                .iter()
                .filter(|subtype| matches.iter().any(|(entity, _)| entity.is_a(**subtype)));
            Some((&mappings[*present.next()?], &mappings[*present.next()?]))
        });
        let rank = |(entity, layout): &(&Entity, &Layout)| {
            let covered = layout.parts.iter().filter(|part| has(part)).count();
            (
                covered,
                !entity.is_abstract,
                entity.lineage.len(),
                std::cmp::Reverse(entity.id),
            )
        };
        let best = matches.iter().map(rank).max();
        matches.retain(|candidate| Some(rank(candidate)) == best);
        Self {
            entity: matches.first().map(|(entity, _)| *entity),
            layouts: matches.iter().map(|(_, layout)| *layout).collect(),
            complex: kind.complex,
            conflict: conflict.filter(|_| kind.complex),
            owner: None,
            known: false,
            names,
        }
    }

    /// How a report calls this kind of record.
    pub(super) fn label(&self) -> String {
        let mut names = self.names.clone();
        names.sort_unstable();
        if self.complex {
            format!("({})", names.join(" "))
        } else {
            names.concat()
        }
    }

    pub(super) fn only_if_cited(&self) -> bool {
        self.layouts
            .first()
            .is_some_and(|layout| layout.usage == Usage::IfCited)
    }
}

fn layouts(mappings: &Mappings, form: Form) -> impl Iterator<Item = (&Entity, &Layout)> {
    (mappings
        .entities
        .iter()
        .flat_map(|entity| entity.layouts.iter().map(move |layout| (entity, layout))))
    .filter(move |(_, layout)| layout.form == form && layout.usage != Usage::Borrowed)
}

/// FILE_SCHEMA tells the form. Where it does not, the entity names that only one form has do.
pub(super) fn form_of(exchange: &Exchange<'_>, mappings: &Mappings) -> Form {
    let says = |word: &str| {
        exchange
            .schemas()
            .iter()
            .any(|schema| schema.split('_').any(|part| part == word))
    };
    if says("ARM") != says("MIM") {
        return if says("ARM") { Form::Arm } else { Form::Mim };
    }
    let votes = |form: Form| {
        let names: HashSet<&str> = layouts(mappings, form)
            .map(|(_, layout)| layout.name())
            .collect();
        let present = exchange.kinds().iter().flat_map(|kind| &kind.names);
        present
            .filter(|name| names.contains(mappings.long_name(name)))
            .count()
    };
    if votes(Form::Arm) > votes(Form::Mim) {
        Form::Arm
    } else {
        Form::Mim
    }
}
