//! A mapping file as it is written. docs/mapping-files.md explains each key.

use indexmap::IndexMap;
use serde::Deserialize;

use super::dialect::{Ontology, TemplateRule, TemplateSet};
use super::protocol::Protocol;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(default)]
    pub(super) schema: String,
    #[serde(default)]
    pub(super) prefixes: IndexMap<String, String>,
    #[serde(default)]
    pub(super) entity: IndexMap<String, EntityRule>,
    #[serde(default)]
    pub(super) protocol: IndexMap<String, Protocol>,
    #[serde(default)]
    pub(super) short_names: IndexMap<String, String>,
    #[serde(default)]
    pub(super) template_set: IndexMap<String, TemplateSet>,
    #[serde(default)]
    pub(super) template: Vec<TemplateRule>,
    #[serde(default)]
    pub(super) ontology: IndexMap<String, Ontology>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct EntityRule {
    pub(super) is_a: Vec<String>,
    pub(super) rename: IndexMap<String, String>,
    pub(super) r#abstract: bool,
    pub(super) individual: bool,
    pub(super) kind: Option<String>,
    pub(super) key: Option<Vec<String>>,
    pub(super) repeats: Option<Repeats>,
    pub(super) each: Option<String>,
    pub(super) stands_for: Option<String>,
    pub(super) either_way_round: bool,
    pub(super) categories: Vec<String>,
    pub(super) implied_by: Option<String>,
    pub(super) mim: Option<String>,
    pub(super) mim_attached: Vec<String>,
    pub(super) mim_subtypes: Vec<String>,
    pub(super) mim_if_cited: Vec<String>,
    pub(super) arm: Option<String>,
    pub(super) arm_2011: Option<String>,
    pub(super) arm_subtypes: Vec<String>,
    pub(super) one_of: Vec<String>,
    pub(super) r#where: IndexMap<String, String>,
    pub(super) attributes: IndexMap<String, AttributeRule>,
    pub(super) rdf: Option<Vec<RdfRule>>,
}

/// What tells apart the instances that have the same key.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Repeats {
    /// A counter, in the order of their content and then of their instance numbers.
    #[default]
    Compared,
    /// A counter, in the order of their instance numbers.
    Numbered,
    /// As `Compared`, but instances with the same content are one node: they have no identity.
    Merged,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AttributeRule {
    pub(super) r#type: Option<String>,
    pub(super) set: Option<bool>,
    pub(super) optional: Option<Optional>,
    pub(super) dispensable: Option<bool>,
    pub(super) rdf: Option<String>,
    pub(super) always: Option<bool>,
    pub(super) derived: Option<bool>,
    pub(super) same_as: Option<bool>,
    pub(super) fallback: Option<String>,
    pub(super) twin_of: Option<String>,
    pub(super) default: Option<String>,
}

impl AttributeRule {
    /// This redeclaration, completed from the attribute that it redeclares.
    pub(super) fn over(self, inherited: Self) -> Self {
        Self {
            r#type: self.r#type.or(inherited.r#type),
            set: self.set.or(inherited.set),
            optional: self.optional.or(inherited.optional),
            dispensable: self.dispensable.or(inherited.dispensable),
            rdf: self.rdf.or(inherited.rdf),
            always: self.always.or(inherited.always),
            derived: self.derived.or(inherited.derived),
            same_as: self.same_as.or(inherited.same_as),
            fallback: self.fallback.or(inherited.fallback),
            twin_of: self.twin_of.or(inherited.twin_of),
            default: self.default.or(inherited.default),
        }
    }
}

/// The forms in which an attribute may be unset.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Optional {
    #[default]
    Never,
    Arm,
    Both,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RdfRule {
    pub(super) when: Option<When>,
    pub(super) option: Option<String>,
    pub(super) types: Vec<String>,
    #[serde(default)]
    pub(super) roles: IndexMap<String, String>,
    pub(super) shortcut: Option<[String; 3]>,
    pub(super) tie: Option<TieRule>,
    pub(super) shape: Option<Shape>,
    pub(super) end: Option<u8>,
}

/// What all the things in a relationship's roles must be for a rule to apply.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum When {
    Classes,
    Individuals,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TieRule {
    pub(super) to: String,
    pub(super) r#type: String,
    pub(super) own: String,
    pub(super) other: String,
    pub(super) shortcut: Option<String>,
}

/// The Rust functions that a rule can call for, where Part 2 needs more than one node.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    Cardinality,
    ExternalClass,
    Identification,
    Installation,
    Literal,
    Unmapped,
}
