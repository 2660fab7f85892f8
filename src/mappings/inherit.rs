//! Completes an entity's rule with what its supertypes say.

use std::convert::Infallible;

use indexmap::IndexMap;

use super::file::{AttributeRule, EntityRule, RdfRule, Repeats};
use super::pattern::{self, Part};

type Pattern = Vec<Part<String>>;

/// All that is handed down to subtypes, with attributes still called by name.
#[derive(Clone, Debug, Default)]
pub(super) struct Heritage {
    pub(super) lineage: Vec<String>,
    pub(super) attributes: IndexMap<String, AttributeRule>,
    pub(super) individual: bool,
    pub(super) kind: Option<String>,
    pub(super) key: Option<Vec<String>>,
    pub(super) repeats: Option<Repeats>,
    pub(super) each: Option<String>,
    pub(super) stands_for: Option<String>,
    /// The MIM's, the first ARM edition's and the later one's.
    pub(super) records: [Pattern; 3],
    pub(super) attached: Pattern,
    pub(super) checks: IndexMap<String, Part<String>>,
    pub(super) rdf: Option<Vec<RdfRule>>,
}

impl Heritage {
    pub(super) fn of(name: &str, rule: &EntityRule, supertypes: &[&Self]) -> Result<Self, String> {
        let mut all = Self {
            lineage: vec![name.into()],
            ..Self::default()
        };
        for supertype in supertypes {
            all.take_over(supertype.renamed(&rule.rename));
        }
        for (name, own) in &rule.attributes {
            let attribute = all.attributes.entry(name.clone()).or_default();
            *attribute = own.clone().over(attribute.clone());
        }
        let arm_2011 = rule.arm_2011.as_ref().or(rule.arm.as_ref());
        for (record, own) in
            all.records
                .iter_mut()
                .zip([rule.mim.as_ref(), rule.arm.as_ref(), arm_2011])
        {
            *record = pattern::parse(own.map_or(name, String::as_str), record)?;
        }
        for text in &rule.mim_attached {
            all.attached.extend(pattern::parse(text, &[])?);
        }
        for (label, text) in &rule.r#where {
            all.checks.extend(
                pattern::parse(text, &[])?
                    .pop()
                    .map(|call| (label.clone(), call)),
            );
        }
        Ok(Self {
            individual: rule.individual || all.individual,
            kind: rule.kind.clone().or(all.kind),
            key: rule.key.clone().or(all.key),
            repeats: rule.repeats.or(all.repeats),
            each: rule.each.clone().or(all.each),
            stands_for: rule.stands_for.clone().or(all.stands_for),
            rdf: rule.rdf.clone().or(all.rdf),
            ..all
        })
    }

    /// Of several supertypes, the first decides how the entity is named and stated,
    /// and the last what an attribute of the same name is.
    fn take_over(&mut self, supertype: Self) {
        if self.lineage.len() == 1 {
            let lineage = [self.lineage.clone(), supertype.lineage.clone()].concat();
            *self = Self {
                lineage,
                ..supertype
            };
            return;
        }
        self.lineage.extend(supertype.lineage);
        self.attributes.extend(supertype.attributes);
        self.attached.extend(supertype.attached);
        self.checks.extend(supertype.checks);
        for (record, more) in self.records.iter_mut().zip(supertype.records) {
            for part in more {
                if !record.contains(&part) {
                    record.push(part);
                }
            }
        }
    }

    /// `renames` maps `supertype.attribute` to the attribute's name in the subtype.
    fn renamed(&self, renames: &IndexMap<String, String>) -> Self {
        let new = |old: &String| {
            renames
                .get(&format!("{}.{old}", self.lineage[0]))
                .unwrap_or(old)
                .clone()
        };
        let in_part = |part: &Part<String>| {
            let Ok(part) = part.rename(&|old| Ok::<_, Infallible>(new(old)));
            part
        };
        let in_attribute = |rule: &AttributeRule| AttributeRule {
            fallback: rule.fallback.as_ref().map(new),
            twin_of: rule.twin_of.as_ref().map(new),
            ..rule.clone()
        };
        Self {
            attributes: self
                .attributes
                .iter()
                .map(|(name, rule)| (new(name), in_attribute(rule)))
                .collect(),
            key: self.key.as_ref().map(|key| key.iter().map(new).collect()),
            records: self
                .records
                .each_ref()
                .map(|record| record.iter().map(in_part).collect()),
            attached: self.attached.iter().map(in_part).collect(),
            checks: self
                .checks
                .iter()
                .map(|(label, call)| (label.clone(), in_part(call)))
                .collect(),
            ..self.clone()
        }
    }
}
