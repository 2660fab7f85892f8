//! Turns the names in a rule into indices and IRIs, and so checks that each exists.

use indexmap::IndexMap;
use oxigraph::model::NamedNodeRef;

use super::entity::{
    Attribute, Check, Entity, EntityId, Form, Layout, Rdf, Test, Tie, Type, Usage,
};
use super::file::{AttributeRule, EntityRule, RdfRule, Shape};
use super::inherit::Heritage;
use super::pattern::{self, Part, Slot};

type Result<T> = std::result::Result<T, String>;

pub(super) struct Compiler<'a> {
    pub(super) ids: &'a IndexMap<String, EntityId>,
    pub(super) prefixes: &'a IndexMap<String, String>,
    pub(super) rule: &'a EntityRule,
    pub(super) heritage: &'a Heritage,
}

impl Compiler<'_> {
    pub(super) fn entity(&self, name: &str, schema: &str, is_added: bool) -> Result<Entity> {
        let (rule, all) = (self.rule, self.heritage);
        let index =
            |name: &Option<String>| name.as_deref().map(|name| self.index(name)).transpose();
        let entities = |names: &[String]| {
            names
                .iter()
                .map(|name| self.id(name))
                .collect::<Result<Vec<_>>>()
        };
        let kind = all.kind.clone().unwrap_or_else(|| name.replace('_', "-"));
        if !(kind.starts_with(|c: char| c.is_ascii_lowercase())
            && kind.len() <= 64
            && is_plain(&kind, '-')
            && is_plain(name, '_'))
        {
            return Err(
                "a name takes lower-case letters, digits and `_`; a kind takes `-` for `_`, and has at most 64".into(),
            );
        }
        let entity = Entity {
            id: self.id(name)?,
            name: name.into(),
            schema: schema.into(),
            is_added,
            lineage: entities(&all.lineage)?,
            is_abstract: rule.r#abstract,
            individual: all.individual,
            attributes: all
                .attributes
                .iter()
                .map(|(name, rule)| self.attribute(name, rule))
                .collect::<Result<_>>()?,
            kind,
            key: (all
                .key
                .as_ref()
                .ok_or("it needs a `key`")?
                .iter()
                .map(|name| self.index(name)))
            .collect::<Result<_>>()?,
            repeats: all.repeats.unwrap_or_default(),
            each: index(&all.each)?,
            stands_for: index(&all.stands_for)?,
            either_way_round: rule.either_way_round,
            categories: rule.categories.clone(),
            implied_by: index(&rule.implied_by)?,
            layouts: self.layouts()?,
            attached: self.parts(&all.attached)?,
            one_of: entities(&rule.one_of)?,
            checks: all
                .checks
                .iter()
                .map(|(label, call)| self.check(label, call))
                .collect::<Result<_>>()?,
            rdf: all
                .rdf
                .iter()
                .flatten()
                .map(|rdf| self.rdf(rdf))
                .collect::<Result<_>>()?,
        };
        is_sound(&entity).map(|()| entity)
    }

    fn id(&self, entity: &str) -> Result<EntityId> {
        self.ids
            .get(entity)
            .copied()
            .ok_or_else(|| format!("there is no entity `{entity}`"))
    }

    fn index(&self, attribute: &str) -> Result<usize> {
        (self.heritage.attributes.get_index_of(attribute))
            .ok_or_else(|| format!("it has no attribute `{attribute}`"))
    }

    fn iri(&self, term: &str) -> Result<String> {
        expand(self.prefixes, term)
    }

    fn attribute(&self, name: &str, rule: &AttributeRule) -> Result<Attribute> {
        let sibling = |name: &Option<String>| {
            name.as_deref()
                .filter(|name| !name.is_empty())
                .map(|name| self.index(name))
                .transpose()
        };
        Ok(Attribute {
            name: name.into(),
            kind: match rule.r#type.as_deref().unwrap_or("text") {
                "text" => Type::Text,
                "integer" => Type::Integer,
                "moment" => Type::Moment,
                "space" => Type::Space,
                "quantity" => Type::Quantity,
                "any" => Type::Any,
                entity => Type::Entity(self.id(entity)?),
            },
            set: rule.set.unwrap_or_default(),
            optional: rule.optional.unwrap_or_default(),
            dispensable: rule.dispensable.unwrap_or_default(),
            property: rule.rdf.as_deref().map(|term| self.iri(term)).transpose()?,
            always: rule.always.unwrap_or_default(),
            derived: rule.derived.unwrap_or_default(),
            same_as: rule.same_as.unwrap_or_default(),
            fallback: sibling(&rule.fallback)?,
            twin_of: sibling(&rule.twin_of)?,
            default: rule.default.clone(),
        })
    }

    fn parts(&self, pattern: &[Part<String>]) -> Result<Vec<Part>> {
        pattern
            .iter()
            .map(|part| part.rename(&|name| self.index(name)))
            .collect()
    }

    fn layouts(&self) -> Result<Vec<Layout>> {
        let rule = self.rule;
        let editions = [
            (Form::Mim, &rule.mim, &rule.mim_subtypes),
            (Form::Arm, &rule.arm, &rule.arm_subtypes),
            (Form::Arm, &rule.arm, &rule.arm_subtypes),
        ];
        let mut layouts: Vec<Layout> = Vec::new();
        let mut add = |form: Form, pattern: &[Part<String>], usage: Usage| {
            let parts = self.parts(pattern)?;
            if !parts.is_empty()
                && !layouts
                    .iter()
                    .any(|known| known.form == form && known.parts == parts)
            {
                layouts.push(Layout { form, parts, usage });
            }
            Ok::<_, String>(())
        };
        for (record, (form, own, subtypes)) in self.heritage.records.iter().zip(editions) {
            let borrowed = own.as_deref().is_some_and(|own| own.trim() == "...");
            add(
                form,
                record,
                if borrowed {
                    Usage::Borrowed
                } else {
                    Usage::Own
                },
            )?;
            for subtype in subtypes {
                add(form, &pattern::parse(subtype, record)?, Usage::Subtype)?;
            }
        }
        for text in &rule.mim_if_cited {
            add(Form::Mim, &pattern::parse(text, &[])?, Usage::IfCited)?;
        }
        Ok(layouts)
    }

    fn check(&self, label: &str, call: &Part<String>) -> Result<Check> {
        let arguments = call
            .attributes()
            .map(|name| self.index(name))
            .collect::<Result<Vec<_>>>()?;
        let test = match (call.name.as_str(), arguments.as_slice()) {
            ("DISTINCT", &[a, b]) => Test::Distinct(a, b),
            ("SAME_PRODUCT", &[a, b]) => Test::SameProduct(a, b),
            ("NOT_AMONG", &[a, b]) => Test::NotAmong(a, b),
            ("POSITIVE", &[a]) => Test::Positive(a),
            _ => {
                return Err(format!(
                    "{label} is none of distinct(a, b), same_product(a, b), not_among(a, b), positive(a)"
                ));
            }
        };
        Ok(Check {
            label: label.into(),
            test,
        })
    }

    fn rdf(&self, rule: &RdfRule) -> Result<Rdf> {
        let tie = rule.tie.as_ref().map(|tie| {
            Ok::<_, String>(Tie {
                to: self.index(&tie.to)?,
                class: self.iri(&tie.r#type)?,
                own: self.iri(&tie.own)?,
                other: self.iri(&tie.other)?,
                shortcut: tie
                    .shortcut
                    .as_deref()
                    .map(|term| self.iri(term))
                    .transpose()?,
            })
        });
        let shortcut = rule.shortcut.as_ref().map(|[from, property, to]| {
            Ok::<_, String>((self.index(from)?, self.iri(property)?, self.index(to)?))
        });
        Ok(Rdf {
            when: rule.when,
            option: rule.option.clone(),
            types: rule
                .types
                .iter()
                .map(|term| self.iri(term))
                .collect::<Result<_>>()?,
            roles: (rule
                .roles
                .iter()
                .map(|(name, term)| Ok((self.index(name)?, self.iri(term)?))))
            .collect::<Result<_>>()?,
            shortcut: shortcut.transpose()?,
            tie: tie.transpose()?,
            shape: rule.shape,
            end: rule.end.unwrap_or_default(),
        })
    }
}

/// The IRI that `prefix:name` or a whole IRI stands for.
pub(super) fn expand(prefixes: &IndexMap<String, String>, term: &str) -> Result<String> {
    let iri = match term.split_once(':') {
        Some((prefix, name)) if prefixes.contains_key(prefix) => {
            format!("{}{name}", prefixes[prefix])
        }
        Some((scheme, rest)) if scheme == "urn" || rest.starts_with("//") => term.into(),
        _ => {
            return Err(format!(
                "`{term}` has no known prefix; declare it under [prefixes]"
            ));
        }
    };
    NamedNodeRef::new(&iri).map_err(|cause| format!("`{term}` is no IRI: {cause}"))?;
    Ok(iri)
}

fn is_plain(name: &str, joiner: char) -> bool {
    name.chars()
        .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == joiner)
}

/// Refuses a rule under which the engine would drop an attribute or have no way to state an instance.
fn is_sound(entity: &Entity) -> Result<()> {
    let is_reference =
        |index: usize| matches!(entity.attributes[index].kind, Type::Entity(_) | Type::Any);
    if !entity.is_abstract
        && !entity
            .rdf
            .iter()
            .any(|rdf| rdf.when.is_none() && rdf.option.is_none())
    {
        return Err("it needs an `rdf` rule without `when` and `option`".into());
    }
    if !entity
        .attached
        .iter()
        .all(|part| part.slots.contains(&Slot::Owner))
    {
        return Err("an attached record needs `@`".into());
    }
    let mut references: Vec<usize> = [entity.each, entity.stands_for, entity.implied_by]
        .into_iter()
        .flatten()
        .collect();
    for rdf in &entity.rdf {
        references.extend(rdf.roles.iter().map(|role| role.0));
        references.extend(
            rdf.shortcut
                .iter()
                .flat_map(|shortcut| [shortcut.0, shortcut.2]),
        );
        references.extend(rdf.tie.iter().map(|tie| tie.to));
        let own: &[&str] = match rdf.shape {
            Some(Shape::Cardinality) if !matches!(rdf.end, 1 | 2) => {
                return Err("a cardinality needs `end = 1` or `end = 2`".into());
            }
            Some(Shape::Cardinality) => &["cardinality", "relationship"],
            Some(Shape::ExternalClass) => &["id", "name", "external_source"],
            Some(Shape::Identification) => &["identifier", "role", "items"],
            Some(Shape::Installation) => &["relating", "related"],
            Some(Shape::Literal) => &["item", "property", "text"],
            Some(Shape::Unmapped) => &["entity"],
            None => &[],
        };
        if let Some(name) = own.iter().find(|name| entity.index(name).is_none()) {
            return Err(format!("its shape needs an attribute `{name}`"));
        }
        for (index, attribute) in entity.attributes.iter().enumerate() {
            let in_role = rdf.roles.iter().any(|role| role.0 == index);
            if attribute.property.is_none() && !in_role && !own.contains(&attribute.name.as_str()) {
                return Err(format!(
                    "attribute `{}` has neither an `rdf` property nor a role",
                    attribute.name
                ));
            }
            if in_role && attribute.set && entity.each != Some(index) {
                return Err(format!(
                    "the set `{0}` has a role, and so needs `each = \"{0}\"`",
                    attribute.name
                ));
            }
        }
    }
    references.extend((0..entity.attributes.len()).filter(|index| entity.attributes[*index].set));
    match references.into_iter().find(|index| !is_reference(*index)) {
        Some(index) => Err(format!(
            "attribute `{}` must refer to an entity",
            entity.attributes[index].name
        )),
        None => Ok(()),
    }
}
