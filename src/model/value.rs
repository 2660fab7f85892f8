//! What an attribute can hold.

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use super::{Id, Moment};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Unset,
    Text(CompactString),
    Integer(i64),
    Ref(Id),
    /// Never empty: an empty set is `Unset`.
    Set(Box<[Id]>),
    Moment(Box<Moment>),
    Space(Box<Space>),
    Quantity(Box<Quantity>),
}

impl Value {
    pub(crate) fn set_of(members: impl IntoIterator<Item = Id>) -> Self {
        let mut members: Vec<Id> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() {
            Self::Unset
        } else {
            Self::Set(members.into())
        }
    }

    pub(crate) fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn moment(&self) -> Option<&Moment> {
        match self {
            Self::Moment(moment) => Some(moment),
            _ => None,
        }
    }

    /// The instances that this refers to: none, one, or a set's members.
    pub(crate) fn targets(&self) -> &[Id] {
        match self {
            Self::Ref(id) => std::slice::from_ref(id),
            Self::Set(ids) => ids,
            _ => &[],
        }
    }

    pub(crate) fn target(&self) -> Option<Id> {
        self.targets().first().copied()
    }

    /// Points each reference at `new(old)`, or takes it out.
    pub(crate) fn retarget(&mut self, mut new: impl FnMut(Id) -> Option<Id>) {
        match self {
            Self::Ref(id) => *self = new(*id).map_or(Self::Unset, Self::Ref),
            Self::Set(ids) => *self = Self::set_of(ids.iter().filter_map(|id| new(*id))),
            _ => {}
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self::Ref(id)
    }
}

impl From<Moment> for Value {
    fn from(moment: Moment) -> Self {
        Self::Moment(Box::new(moment))
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, Into::into)
    }
}

/// The role of an identification that holds the IRI which a thing had in another tool's RDF.
pub(crate) const ORIGINAL_IRI: &str = "original IRI";

/// Whether a text says nothing. PLCS files write `/NULL` and `/IGNORE` for "no value".
pub(crate) fn is_blank(text: &str) -> bool {
    matches!(text.trim(), "" | "/NULL" | "/IGNORE")
}

/// The counts that a cardinality allows. With no bounds at all, it is the ARM's bare Maths_space.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Space {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) minimum: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) maximum: Option<i64>,
    /// The members of a finite space, ascending.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) members: Vec<i64>,
}

impl Space {
    pub(crate) fn finite(mut members: Vec<i64>) -> Self {
        members.sort_unstable();
        members.dedup();
        Self {
            minimum: members.first().copied(),
            maximum: members.last().copied(),
            members,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Quantity {
    pub(crate) value: f64,
    /// The unit's name; an SI unit's is its prefix and name in lower case, as in `kilogram`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) unit: String,
    /// STEP's type of measure, as in `mass_measure`. Empty for a count.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) measure: String,
}
