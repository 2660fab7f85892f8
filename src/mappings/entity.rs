//! An entity of the model, with all that it inherits: its attributes, its records and its RDF.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::file::{Optional, Repeats, Shape, When};
use super::pattern::Part;
use crate::{Error, Result};

/// The two ways in which a STEP module's data is written as Part 21.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The module interpreted model: STEP's generic resources, which CAD tools exchange
    #[default]
    Mim,
    /// The application reference model: the domain's own terms, which PLCS tools exchange
    Arm,
}

impl Form {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mim => "MIM",
            Self::Arm => "ARM",
        }
    }
}

impl FromStr for Form {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_meant = |form: &Self| form.name().eq_ignore_ascii_case(name);
        ([Self::Mim, Self::Arm].into_iter().find(is_meant))
            .ok_or_else(|| Error::usage(format_args!("a form is mim or arm, and not {name:?}")))
    }
}

/// An entity, by its place in [`super::Mappings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EntityId(pub(crate) u16);

#[derive(Debug)]
pub(crate) struct Entity {
    pub(crate) id: EntityId,
    pub(crate) name: String,
    /// The module's schema name, without `_MIM` or `_ARM`.
    pub(crate) schema: String,
    /// Whether its rule came with `--mappings`.
    pub(crate) is_added: bool,
    /// Itself, then its supertypes, the nearest first.
    pub(crate) lineage: Vec<EntityId>,
    pub(crate) is_abstract: bool,
    /// Whether Part 2 takes it as an individual rather than a class.
    pub(crate) individual: bool,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) kind: String,
    pub(crate) key: Vec<usize>,
    pub(crate) repeats: Repeats,
    /// The attribute whose every member gives a node.
    pub(crate) each: Option<usize>,
    /// The attribute that takes this entity's place in a Part 2 role.
    pub(crate) stands_for: Option<usize>,
    pub(crate) either_way_round: bool,
    /// The product categories that make a plain product this entity. The first is written.
    pub(crate) categories: Vec<String>,
    /// The attribute whose type makes an instance of a supertype this entity.
    pub(crate) implied_by: Option<usize>,
    pub(crate) layouts: Vec<Layout>,
    /// MIM records that point at the instance and carry some of its attributes.
    pub(crate) attached: Vec<Part>,
    /// Subtypes that exclude each other.
    pub(crate) one_of: Vec<EntityId>,
    pub(crate) checks: Vec<Check>,
    pub(crate) rdf: Vec<Rdf>,
}

impl Entity {
    pub(crate) fn is_a(&self, other: EntityId) -> bool {
        self.lineage.contains(&other)
    }

    pub(crate) fn index(&self, attribute: &str) -> Option<usize> {
        self.attributes
            .iter()
            .position(|known| known.name == attribute)
    }

    /// The layout that is written. `None` where the form lacks the entity.
    pub(crate) fn layout(&self, form: Form) -> Option<&Layout> {
        self.layouts
            .iter()
            .find(|layout| layout.form == form && layout.usage != Usage::Subtype)
    }
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    pub(crate) kind: Type,
    pub(crate) set: bool,
    pub(crate) optional: Optional,
    /// The instance is still mapped when this is unset, or of a type that no rule maps.
    pub(crate) dispensable: bool,
    pub(crate) property: Option<String>,
    /// Stated in RDF even when empty.
    pub(crate) always: bool,
    /// Found in RDF only, where it repeats its fallback.
    pub(crate) derived: bool,
    /// A value that is an IRI also gives `owl:sameAs`.
    pub(crate) same_as: bool,
    /// What the property states where this attribute is blank. A reference gives its target's name.
    pub(crate) fallback: Option<usize>,
    /// The attribute that this one, found only in the MIM, repeats unless it is set.
    pub(crate) twin_of: Option<usize>,
    /// What Part 21 has where the model has nothing.
    pub(crate) default: Option<String>,
}

impl Attribute {
    pub(crate) fn is_optional_in(&self, form: Form) -> bool {
        self.optional == Optional::Both || (self.optional == Optional::Arm && form == Form::Arm)
    }

    /// Whether this is a reference that an instance means nothing without.
    pub(crate) fn is_needed(&self) -> bool {
        matches!(self.kind, Type::Entity(_) | Type::Any)
            && !self.dispensable
            && !self.may_be_unset()
    }

    /// Whether the model tells an unset value from an empty one.
    pub(crate) fn may_be_unset(&self) -> bool {
        self.optional != Optional::Never || self.twin_of.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Text,
    Integer,
    Moment,
    Space,
    Quantity,
    Entity(EntityId),
    /// Any instance, mapped or not: an extensible SELECT.
    Any,
}

/// One way in which a record can hold an entity.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) form: Form,
    /// Supertypes first. A simple instance bears the last part's name.
    pub(crate) parts: Vec<Part>,
    pub(crate) usage: Usage,
}

impl Layout {
    pub(crate) fn name(&self) -> &str {
        self.parts.last().map_or("", |part| &part.name)
    }

    pub(crate) fn holds(&self, attribute: usize) -> bool {
        self.parts
            .iter()
            .flat_map(Part::attributes)
            .any(|held| *held == attribute)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// The entity's own record.
    Own,
    /// A supertype's record, since the form has no entity of this name.
    Borrowed,
    /// A subtype's record, read as this entity.
    Subtype,
    /// A record that means this entity only where a mapped instance cites it as one.
    IfCited,
}

/// A WHERE rule.
#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) label: String,
    pub(crate) test: Test,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    Distinct(usize, usize),
    SameProduct(usize, usize),
    NotAmong(usize, usize),
    Positive(usize),
}

/// One way of stating an entity in ISO 15926-2. All IRIs are written out.
#[derive(Debug)]
pub(crate) struct Rdf {
    pub(crate) when: Option<When>,
    pub(crate) option: Option<String>,
    pub(crate) types: Vec<String>,
    pub(crate) roles: Vec<(usize, String)>,
    pub(crate) shortcut: Option<(usize, String, usize)>,
    pub(crate) tie: Option<Tie>,
    pub(crate) shape: Option<Shape>,
    /// For a cardinality, the end of the relationship that it counts.
    pub(crate) end: u8,
}

/// A Part 2 relationship that an attribute implies, such as that of a version to its product.
#[derive(Debug)]
pub(crate) struct Tie {
    pub(crate) to: usize,
    pub(crate) class: String,
    pub(crate) own: String,
    pub(crate) other: String,
    pub(crate) shortcut: Option<String>,
}
