//! Holds the mappings and the ontologies together, and checks that faulty rules are refused.

use super::*;
use crate::rdf::ontology;

fn load_with(own: &str) -> Result<Mappings> {
    Mappings::load(built_in::FILES.iter().copied().chain([("own.toml", own)]))
}

#[test]
fn every_file_in_the_folder_is_built_in() {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/mappings")).unwrap();
    let mut found: Vec<_> = folder
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| name.ends_with(".toml"))
        .collect();
    let mut listed: Vec<_> = built_in::FILES.iter().map(|(name, _)| *name).collect();
    found.sort();
    listed.sort();
    assert_eq!(found, listed);
}

#[test]
fn every_term_that_a_rule_uses_is_defined() {
    let mappings = Mappings::built_in().unwrap();
    for entity in mappings
        .entities
        .iter()
        .filter(|entity| entity.name != "unmapped")
    {
        let class = format!("{}{}", vocab::STEP, entity.name);
        let mut terms = vec![&class];
        terms.extend(
            entity
                .attributes
                .iter()
                .flat_map(|attribute| &attribute.property),
        );
        for rdf in &entity.rdf {
            terms.extend(&rdf.types);
            terms.extend(rdf.roles.iter().map(|role| &role.1));
            terms.extend(rdf.shortcut.iter().map(|shortcut| &shortcut.1));
            terms.extend(rdf.tie.iter().flat_map(|tie| {
                [&tie.class, &tie.own, &tie.other]
                    .into_iter()
                    .chain(&tie.shortcut)
            }));
        }
        for term in terms
            .into_iter()
            .filter(|term| !term.starts_with("http://www.w3.org/"))
        {
            assert!(ontology().is_defined(term), "{}: {term}", entity.name);
        }
        for supertype in &entity.lineage {
            assert!(
                ontology().is_subclass(
                    &class,
                    &format!("{}{}", vocab::STEP, mappings[*supertype].name)
                ),
                "{class}"
            );
        }
    }
}

#[test]
fn no_rule_gives_a_node_two_disjoint_types_or_a_role_that_its_type_lacks() {
    let mut pairs = 0;
    for entity in &Mappings::built_in().unwrap().entities {
        for rdf in &entity.rdf {
            for (a, b) in rdf
                .types
                .iter()
                .flat_map(|a| rdf.types.iter().map(move |b| (a, b)))
                .filter(|(a, b)| a != b)
            {
                assert!(
                    !ontology().are_disjoint(a, b),
                    "{}: {a} and {b}",
                    entity.name
                );
                pairs += 1;
            }
            let own = rdf.roles.iter().map(|role| (&rdf.types[0], &role.1));
            for (class, role) in own.chain(
                rdf.tie
                    .iter()
                    .flat_map(|tie| [(&tie.class, &tie.own), (&tie.class, &tie.other)]),
            ) {
                let declared = ontology()
                    .roles(class)
                    .iter()
                    .any(|known| known.property == role);
                assert!(
                    declared || role.starts_with(vocab::SB),
                    "{}: {class} has no {role}",
                    entity.name
                );
            }
        }
    }
    assert!(pairs > 0);
    let dm = |name: &str| format!("{}{name}", vocab::DM);
    assert!(ontology().are_disjoint(
        &dm("ClassOfConnectionOfIndividual"),
        &dm("ClassOfContainmentOfIndividual")
    ));
}

#[test]
fn no_two_attributes_of_an_entity_share_a_property() {
    for entity in &Mappings::built_in().unwrap().entities {
        let properties: Vec<_> = entity
            .attributes
            .iter()
            .flat_map(|attribute| &attribute.property)
            .collect();
        assert_eq!(
            properties
                .iter()
                .collect::<std::collections::BTreeSet<_>>()
                .len(),
            properties.len(),
            "{}",
            entity.name
        );
    }
}

/// The tables of docs/mapping.md, as the rules give them.
fn tables(mappings: &Mappings) -> String {
    let code = |iri: &str| format!("`{}`", vocab::shorten(iri));
    let mut text = String::from(
        "| Entity | IRI | Part 2 types | Roles | Shortcut or tie |\n|---|---|---|---|---|\n",
    );
    for entity in mappings
        .entities
        .iter()
        .filter(|entity| !entity.is_abstract)
    {
        let name = |index: usize| &entity.attributes[index].name;
        let key: Vec<&str> = entity
            .key
            .iter()
            .map(|index| name(*index).as_str())
            .collect();
        for rdf in &entity.rdf {
            let when = rdf.when.map(|when| format!(", of {when:?}").to_lowercase());
            let option = rdf
                .option
                .as_ref()
                .map(|option| format!(", with `--{option}`"));
            let types: Vec<String> = rdf.types.iter().map(|class| code(class)).collect();
            let roles: Vec<String> = rdf
                .roles
                .iter()
                .map(|(index, role)| format!("{} {}", name(*index), code(role)))
                .collect();
            let shortcut = rdf.shortcut.as_ref().map(|(from, property, to)| {
                format!("{} {} {}", name(*from), code(property), name(*to))
            });
            let tie = rdf
                .tie
                .as_ref()
                .map(|tie| format!("{} to {}", code(&tie.class), name(tie.to)));
            let [condition, extra] =
                [when.or(option), shortcut.or(tie)].map(Option::unwrap_or_default);
            text += &format!(
                "| {}{condition} | `{}/{}` | {} | {} | {extra} |\n",
                entity.name,
                entity.kind,
                key.join(":"),
                types.join(", "),
                roles.join(", ")
            );
        }
    }
    text += "\n| Entity | MIM record | Attributes, beyond those inherited |\n|---|---|---|\n";
    for entity in &mappings.entities {
        let is_inherited = |own: &Attribute| {
            let mut inherited = entity.lineage[1..]
                .iter()
                .flat_map(|supertype| &mappings[*supertype].attributes);
            inherited.any(|other| other.name == own.name && other.property == own.property)
        };
        let own = entity
            .attributes
            .iter()
            .filter(|attribute| !is_inherited(attribute));
        let stated: Vec<String> = own
            .filter_map(|attribute| {
                Some(format!(
                    "{} {}",
                    attribute.name,
                    code(attribute.property.as_ref()?)
                ))
            })
            .collect();
        let record = entity
            .layout(Form::Mim)
            .filter(|layout| !(entity.is_abstract && layout.usage == Usage::Borrowed))
            .map_or("", Layout::name);
        let category = entity
            .categories
            .first()
            .map(|category| format!(" in category '{category}'"))
            .unwrap_or_default();
        let supertype = entity
            .lineage
            .get(1)
            .map(|supertype| format!(", a {}", mappings[*supertype].name))
            .unwrap_or_default();
        text += &format!(
            "| {}{supertype} | {record}{category} | {} |\n",
            entity.name,
            stated.join(", ")
        );
    }
    text
}

/// `UPDATE_DOCS=1 cargo test` rewrites the tables.
#[test]
fn the_manual_shows_the_rules_as_they_are() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/mapping.md");
    let page = fs::read_to_string(path).unwrap();
    let (prose, _) = page.split_once("| Entity | IRI |").unwrap();
    let wanted = format!("{prose}{}", tables(&Mappings::built_in().unwrap()));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, wanted).unwrap();
    }
    assert!(
        page == wanted,
        "docs/mapping.md is out of date: run UPDATE_DOCS=1 cargo test"
    );
}

#[test]
fn a_faulty_rule_is_refused_with_its_file_and_its_cause() {
    for (rule, cause) in [
        (
            "[entity.x]\nis_a = ['nothing']",
            "entity x: there is no entity `nothing`",
        ),
        ("[entity.x]\nis_a = ['x']", "its own supertype"),
        (
            "[entity.x]\nis_a = ['product']\nmim = 'X(colour)'",
            "no attribute `colour`",
        ),
        (
            "[entity.x]\nis_a = ['product']\nmim = 'X(id'",
            "expected `,`",
        ),
        (
            "[entity.x]\nis_a = ['product']\nattributes.colour = {}",
            "neither an `rdf` property nor a role",
        ),
        (
            "[entity.x]\nis_a = ['product']\nrdf = [{ types = ['ex:Thing'] }]",
            "no known prefix",
        ),
        (
            "[entity.x]\nis_a = ['product']\nrdf = [{ types = [], roles = { id = 'dm:hasEnd1' } }]",
            "must refer to an entity",
        ),
        (
            "[entity.x]\nis_a = ['product']\nrdf = []",
            "needs an `rdf` rule",
        ),
        ("[entity.x]\nisa = []", "own.toml:2:1: unknown field `isa`"),
    ] {
        let message = load_with(rule).unwrap_err().to_string();
        assert!(
            message.starts_with("own.toml") && message.contains(cause),
            "{message}"
        );
    }
}
