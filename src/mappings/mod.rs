//! The rules in `mappings/`: what the model's entities are, how Part 21 holds them and how RDF states them.

mod built_in;
mod compile;
mod dialect;
mod entity;
mod file;
mod inherit;
mod pattern;
mod protocol;

use std::fs;
use std::ops::Index;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use self::compile::Compiler;
pub(crate) use self::dialect::{Dialects, Filler, Ontology, Template};
pub use self::entity::Form;
pub(crate) use self::entity::{Attribute, Entity, EntityId, Layout, Rdf, Test, Tie, Type, Usage};
use self::file::{EntityRule, File};
pub(crate) use self::file::{Repeats, Shape, When};
use self::inherit::Heritage;
pub(crate) use self::pattern::{Part, Slot};
pub(crate) use self::protocol::{MODULES, Protocol};
use crate::rdf::vocab;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Mappings {
    pub(crate) entities: Vec<Entity>,
    ids: IndexMap<String, EntityId>,
    pub(crate) protocols: IndexMap<String, Protocol>,
    short_names: IndexMap<String, String>,
    pub(crate) prefixes: IndexMap<String, String>,
    pub(crate) dialects: Dialects,
}

/// An entity's rule, with the file and the module that state it.
struct Stated {
    file: String,
    schema: String,
    rule: EntityRule,
}

impl Mappings {
    pub(crate) fn built_in() -> Result<Arc<Self>> {
        static LOADED: OnceLock<Arc<Mappings>> = OnceLock::new();
        if let Some(loaded) = LOADED.get() {
            return Ok(loaded.clone());
        }
        let loaded = Arc::new(Self::load(built_in::FILES.iter().copied())?);
        Ok(LOADED.get_or_init(|| loaded).clone())
    }

    /// The built-in rules and those of a folder's TOML files, which replace rules of the same name.
    pub(crate) fn with_folder(folder: &Path) -> Result<Arc<Self>> {
        let unreadable =
            |path: &Path, cause| Error::io(format_args!("read {}", path.display()), cause);
        let mut own = Vec::new();
        for entry in fs::read_dir(folder).map_err(|cause| unreadable(folder, cause))? {
            let path = entry.map_err(|cause| unreadable(folder, cause))?.path();
            if path
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            {
                let bytes = fs::read(&path).map_err(|cause| unreadable(&path, cause))?;
                let text = crate::input::decode(bytes, None)
                    .map_err(|error| error.in_file(path.display()))?
                    .text;
                own.push((path.display().to_string(), text));
            }
        }
        if own.is_empty() {
            return Err(Error::usage("the folder of mappings holds no .toml file")
                .in_file(folder.display()));
        }
        own.sort();
        let own = own
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()));
        Self::load(built_in::FILES.iter().copied().chain(own)).map(Arc::new)
    }

    fn load<'a>(files: impl Iterator<Item = (&'a str, &'a str)>) -> Result<Self> {
        let mut all = Self {
            entities: Vec::new(),
            ids: IndexMap::new(),
            protocols: IndexMap::new(),
            short_names: IndexMap::new(),
            dialects: Dialects::default(),
            prefixes: vocab::PREFIXES
                .iter()
                .map(|&(prefix, iri)| (prefix.into(), iri.into()))
                .collect(),
        };
        let mut rules = IndexMap::new();
        let mut dialects = Vec::new();
        for (name, text) in files {
            let file: File = toml::from_str(text).map_err(|cause| {
                let offset = cause.span().map_or(0, |span| span.start);
                Error::input(cause.message())
                    .at_offset(text, offset)
                    .in_file(name)
            })?;
            all.prefixes.extend(file.prefixes);
            all.protocols.extend(file.protocol);
            all.short_names.extend(file.short_names);
            all.dialects.sets.extend(file.template_set);
            dialects.push((name, file.template, file.ontology));
            for (entity, rule) in file.entity {
                rules.insert(
                    entity,
                    Stated {
                        file: name.into(),
                        schema: file.schema.to_ascii_uppercase(),
                        rule,
                    },
                );
            }
        }
        for (name, templates, ontologies) in dialects {
            (all.dialects.add(templates, ontologies, &all.prefixes))
                .map_err(|cause| Error::input(cause).in_file(name))?;
        }
        all.ids = rules
            .keys()
            .cloned()
            .zip((0..=u16::MAX).map(EntityId))
            .collect();
        let mut heritages = IndexMap::new();
        for (name, stated) in &rules {
            let entity = inherit(name, &rules, &mut heritages, 0).and_then(|()| {
                let compiler = Compiler {
                    ids: &all.ids,
                    prefixes: &all.prefixes,
                    rule: &stated.rule,
                    heritage: &heritages[name],
                };
                let is_added = built_in::FILES.iter().all(|(file, _)| *file != stated.file);
                compiler.entity(name, &stated.schema, is_added)
            });
            let fault =
                |cause| Error::input(format_args!("entity {name}: {cause}")).in_file(&stated.file);
            all.entities.push(entity.map_err(fault)?);
        }
        all.complete_protocols()?;
        Ok(all)
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Entity> {
        self.ids.get(name).map(|id| &self[*id])
    }

    /// An entity of the built-in files, which can be replaced but not removed.
    pub(crate) fn get(&self, name: &str) -> &Entity {
        &self[self.ids[name]]
    }

    pub(crate) fn long_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.short_names.get(name).map_or(name, String::as_str)
    }
}

impl Index<EntityId> for Mappings {
    type Output = Entity;

    fn index(&self, id: EntityId) -> &Entity {
        &self.entities[usize::from(id.0)]
    }
}

/// Adds the heritage of `name`, and first those of its supertypes, to `done`.
fn inherit(
    name: &str,
    rules: &IndexMap<String, Stated>,
    done: &mut IndexMap<String, Heritage>,
    depth: usize,
) -> Result<(), String> {
    if done.contains_key(name) {
        return Ok(());
    }
    if depth > 32 {
        return Err("it is its own supertype".into());
    }
    let rule = &rules
        .get(name)
        .ok_or_else(|| format!("there is no entity `{name}`"))?
        .rule;
    for supertype in &rule.is_a {
        inherit(supertype, rules, done, depth + 1)?;
    }
    let supertypes: Vec<&Heritage> = rule.is_a.iter().map(|supertype| &done[supertype]).collect();
    let heritage = Heritage::of(name, rule, &supertypes)?;
    done.insert(name.into(), heritage);
    Ok(())
}

#[cfg(test)]
mod tests;
