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
