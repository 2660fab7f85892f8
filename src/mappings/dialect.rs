//! The rules that tie templates, and ontologies with direct properties, to Part 2.

use indexmap::IndexMap;
use oxigraph::model::NamedNodeRef;
use serde::Deserialize;

use crate::rdf::{ontology, vocab};

type Names = IndexMap<String, String>;

#[derive(Debug, Default)]
pub(crate) struct Dialects {
    pub(crate) sets: IndexMap<String, TemplateSet>,
    /// Those of a later file come first.
    pub(crate) templates: Vec<Template>,
    pub(crate) ontologies: IndexMap<String, Ontology>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TemplateSet {
    #[serde(default)]
    pub(crate) aliases: Vec<String>,
    pub(crate) prefix: String,
    pub(crate) namespaces: Namespaces,
}

/// One or more. All are read, and the first is written.
#[derive(Debug, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub(crate) struct Namespaces(pub(crate) Vec<String>);

impl TryFrom<Vec<String>> for Namespaces {
    type Error = &'static str;

    fn try_from(all: Vec<String>) -> Result<Self, Self::Error> {
        let is_valid = !all.is_empty() && all.iter().all(|iri| NamedNodeRef::new(iri).is_ok());
        (is_valid.then_some(Self(all))).ok_or("the namespaces must be one or more absolute IRIs")
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TemplateRule {
    #[serde(default)]
    names: Names,
    #[serde(default)]
    variants: Vec<String>,
    r#type: String,
    roles: Names,
    #[serde(default)]
    roles_in: IndexMap<String, Names>,
    #[serde(default)]
    needs: Names,
}

/// What a template's role holds, seen from the Part 2 node that the template stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Filler {
    /// The value of this Part 2 property.
    End(String),
    /// The content of its pattern.
    Text,
    /// The node itself.
    Itself,
    Classifier,
    Superclass,
    /// The cardinality of end 1 (0) or end 2 (1).
    Cardinality(usize),
    /// The class of relationship that has the node as the cardinality of that end.
    Counted(usize),
    Minimum,
    Maximum,
}

#[derive(Debug)]
pub(crate) struct TemplateRole {
    pub(crate) name: String,
    pub(crate) filler: Filler,
    /// The only set in which it is written.
    pub(crate) set: Option<String>,
    /// The Part 2 class that its value must have for the template to be written.
    pub(crate) needs: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Template {
    /// By set.
    pub(crate) names: Names,
    /// Names that are only read.
    pub(crate) variants: Vec<String>,
    pub(crate) class: String,
    pub(crate) roles: Vec<TemplateRole>,
}

/// A vocabulary that has a property where Part 2 has a relationship. The tables' keys are Part 2 classes.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ontology {
    #[serde(default)]
    pub(crate) aliases: Vec<String>,
    pub(crate) identifier: String,
    pub(crate) installed: String,
    pub(crate) individuals: IndexMap<String, Vec<String>>,
    pub(crate) classes: IndexMap<String, Vec<String>>,
    /// The role of end 2, the property, and the role of end 1.
    pub(crate) properties: IndexMap<String, Vec<String>>,
}

impl Dialects {
    pub(super) fn add(
        &mut self,
        templates: Vec<TemplateRule>,
        ontologies: IndexMap<String, Ontology>,
        prefixes: &Names,
    ) -> Result<(), String> {
        for rule in templates.into_iter().rev() {
            let name = (rule.names.values().chain(&rule.variants).next().cloned())
                .ok_or("a template has neither names nor variants")?;
            let template = self.template(rule, prefixes);
            (self.templates).insert(
                0,
                template.map_err(|cause| format!("template {name}: {cause}"))?,
            );
        }
        for (name, mut rule) in ontologies {
            (rule.expand(prefixes)).map_err(|cause| format!("ontology {name}: {cause}"))?;
            self.ontologies.insert(name, rule);
        }
        Ok(())
    }

    fn template(&self, rule: TemplateRule, prefixes: &Names) -> Result<Template, String> {
        let mut sets = rule.names.keys().chain(rule.roles_in.keys());
        if let Some(set) = sets.find(|set| !self.sets.contains_key(*set)) {
            return Err(format!("there is no template_set `{set}`"));
        }
        let class = part2_class(&rule.r#type, prefixes)?;
        let common = rule.roles.iter().map(|role| (None, role));
        let special = (rule.roles_in.iter())
            .flat_map(|(set, roles)| roles.iter().map(move |role| (Some(set.clone()), role)));
        let mut roles = Vec::new();
        for (set, (name, filler)) in common.chain(special) {
            let needs = rule
                .needs
                .get(name)
                .map(|class| part2_class(class, prefixes));
            roles.push(TemplateRole {
                name: name.clone(),
                filler: Filler::parse(filler, &class, prefixes)?,
                set,
                needs: needs.transpose()?,
            });
        }
        if let Some(name) = rule
            .needs
            .keys()
            .find(|name| !rule.roles.contains_key(*name))
        {
            return Err(format!("it has no role `{name}`"));
        }
        let is_name = |name: &&String| {
            !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        };
        let mut names = rule
            .names
            .values()
            .chain(roles.iter().map(|role| &role.name));
        if let Some(name) = names.find(|name| !is_name(name)) {
            return Err(format!("{name:?} cannot end an IRI"));
        }
        Ok(Template {
            names: rule.names,
            variants: rule.variants,
            class,
            roles,
        })
    }
}

impl Filler {
    fn parse(text: &str, class: &str, prefixes: &Names) -> Result<Self, String> {
        Ok(match text {
            "text" => Self::Text,
            "self" => Self::Itself,
            "classifier" => Self::Classifier,
            "superclass" => Self::Superclass,
            "end1" => Self::Cardinality(0),
            "end2" => Self::Cardinality(1),
            "end1_of" => Self::Counted(0),
            "end2_of" => Self::Counted(1),
            "minimum" => Self::Minimum,
            "maximum" => Self::Maximum,
            _ => Self::End(part2_role(&expand(text, prefixes)?, class)?),
        })
    }
}

impl Ontology {
    fn expand(&mut self, prefixes: &Names) -> Result<(), String> {
        self.identifier = expand(&self.identifier, prefixes)?;
        self.installed = expand(&self.installed, prefixes)?;
        for table in [
            &mut self.individuals,
            &mut self.classes,
            &mut self.properties,
        ] {
            for (class, terms) in std::mem::take(table) {
                let terms = terms.iter().map(|term| expand(term, prefixes));
                table.insert(
                    part2_class(&class, prefixes)?,
                    terms.collect::<Result<_, _>>()?,
                );
            }
        }
        for (class, terms) in &self.properties {
            let [from, _, to] = &terms[..] else {
                return Err(format!(
                    "{} needs a role, a property and a role",
                    vocab::shorten(class)
                ));
            };
            part2_role(from, class).and(part2_role(to, class))?;
        }
        Ok(())
    }
}

fn expand(name: &str, prefixes: &Names) -> Result<String, String> {
    (name.split_once(':'))
        .and_then(|(prefix, local)| Some(format!("{}{local}", prefixes.get(prefix)?)))
        .filter(|iri| NamedNodeRef::new(iri).is_ok())
        .ok_or_else(|| format!("`{name}` is no name with a known prefix"))
}

fn part2_class(name: &str, prefixes: &Names) -> Result<String, String> {
    Some(expand(name, prefixes)?)
        .filter(|class| ontology().is_subclass(class, &format!("{}Thing", vocab::DM)))
        .ok_or_else(|| format!("`{name}` is no class of Part 2"))
}

fn part2_role(property: &str, class: &str) -> Result<String, String> {
    (ontology().roles(class).iter())
        .find(|role| role.property == property)
        .map(|_| property.to_owned())
        .ok_or_else(|| {
            format!(
                "{} has no role {}",
                vocab::shorten(class),
                vocab::shorten(property)
            )
        })
}
