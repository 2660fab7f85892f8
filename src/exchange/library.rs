//! Asks a reference data library about classes, and then about their superclasses.

use std::collections::{BTreeMap, BTreeSet};

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, Term};

use super::rds;
use crate::rdf::vocab::{DM, DM_ALIASES, SB, STEP};
use crate::remote::Client;
use crate::{Error, Result};

/// The best first.
pub(super) const LABELS: [&str; 4] = [
    "http://www.w3.org/2000/01/rdf-schema#label",
    "http://www.w3.org/2004/02/skos/core#prefLabel",
    "http://data.posccaesar.org/rdl/hasDesignation",
    "http://posccaesar.org/rdl/hasDesignation",
];
/// The best first.
const DEFINITIONS: [&str; 4] = [
    "http://www.w3.org/2004/02/skos/core#definition",
    "http://data.posccaesar.org/rdl/hasDefinition",
    "http://posccaesar.org/rdl/hasDefinition",
    "http://www.w3.org/2000/01/rdf-schema#comment",
];
/// Each has up to six spellings in the query.
const CLASSES_PER_QUERY: usize = 40;
/// Far above any real hierarchy. It ends a pull from an endpoint that makes classes up.
const MAX_LEVELS: usize = 200;

/// A label or a definition. The best sorts first: English, and then by its property.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Text {
    is_foreign: bool,
    rank: usize,
    pub(super) value: String,
    pub(super) language: Option<String>,
}

#[derive(Default)]
pub(super) struct Class {
    pub(super) labels: BTreeSet<Text>,
    pub(super) definitions: BTreeSet<Text>,
    pub(super) superclasses: BTreeSet<String>,
}

/// The classes that an endpoint knows, in their usual spelling.
pub(super) type Library = BTreeMap<String, Class>;

/// Whether the built-in ontology or the W3C defines this term, and so no library.
pub(super) fn is_vocabulary(iri: &str) -> bool {
    let mut namespaces = [DM, STEP, SB, "http://www.w3.org/"]
        .iter()
        .chain(&DM_ALIASES);
    namespaces.any(|namespace| iri.starts_with(namespace))
}

pub(super) fn fetch(client: &Client, endpoint: &str, mut level: Vec<String>) -> Result<Library> {
    let mut library = Library::new();
    let mut asked: BTreeSet<String> = level.iter().cloned().collect();
    for _ in 0..MAX_LEVELS {
        for batch in level.chunks(CLASSES_PER_QUERY) {
            for query in queries(batch) {
                for row in client.select(endpoint, &query)?.rows {
                    add(&mut library, batch, &row)?;
                }
            }
        }
        level = (level.iter().filter_map(|class| library.get(class)))
            .flat_map(|class| &class.superclasses)
            .filter(|class| !is_vocabulary(class) && asked.insert((*class).clone()))
            .cloned()
            .collect();
        if level.is_empty() {
            return Ok(library);
        }
    }
    Err(Error::failed(format_args!(
        "the endpoint gives more than {MAX_LEVELS} levels of superclasses"
    )))
}

/// One for what the classes say themselves, and one for their Specializations.
fn queries(classes: &[String]) -> [String; 2] {
    let spellings = classes.iter().flat_map(|class| rds::spellings(class));
    let values: Vec<_> = spellings.map(|iri| format!("<{iri}>")).collect();
    // A class with nothing but a type is still one that the library knows.
    let structure = [rdfs::SUB_CLASS_OF.as_str(), rdf::TYPE.as_str()];
    let properties = LABELS.iter().chain(&DEFINITIONS).chain(&structure);
    let properties: Vec<_> = properties.map(|iri| format!("<{iri}>")).collect();
    let own = format!(
        "?class ?property ?value FILTER(?property IN ({}))",
        properties.join(", ")
    );
    let reified: Vec<_> = ([DM].iter().chain(&DM_ALIASES))
        .map(|dm| format!("{{ ?link <{dm}hasSubclass> ?class ; <{dm}hasSuperclass> ?value }}"))
        .collect();
    let values = format!("VALUES ?class {{ {} }}", values.join(" "));
    // Libraries lie in named graphs, which not every engine joins into its default graph.
    [("?property ", own), ("", reified.join(" UNION "))].map(|(column, pattern)| {
        format!(
            "SELECT DISTINCT ?class {column}?value WHERE {{ {{ {values} {pattern} }} \
             UNION {{ {values} GRAPH ?graph {{ {pattern} }} }} FILTER(!isBlank(?value)) }}"
        )
    })
}

fn add(library: &mut Library, batch: &[String], row: &[Option<Term>]) -> Result<()> {
    let stray = || Error::failed("the endpoint's answer has a row that was not asked for");
    let [Some(Term::NamedNode(class)), property @ .., Some(value)] = row else {
        return Err(stray());
    };
    let iri = rds::usual(class.as_str());
    let property = match property {
        _ if !batch.contains(&iri) => return Err(stray()),
        [Some(Term::NamedNode(property))] => property.as_ref(),
        [] => rdfs::SUB_CLASS_OF,
        _ => return Err(stray()),
    };
    let class = library.entry(iri.clone()).or_default();
    let rank = |properties: &[&str]| properties.iter().position(|it| *it == property.as_str());
    match value {
        Term::NamedNode(above) if property == rdfs::SUB_CLASS_OF => {
            let above = rds::usual(above.as_str());
            class.superclasses.extend((above != iri).then_some(above));
        }
        Term::Literal(literal) => {
            class
                .labels
                .extend(rank(&LABELS).map(|it| text(literal, it)));
            (class.definitions).extend(rank(&DEFINITIONS).map(|it| text(literal, it)));
        }
        _ => {}
    }
    Ok(())
}

fn text(literal: &Literal, rank: usize) -> Text {
    let language = literal.language();
    Text {
        is_foreign: language.is_some_and(|it| it.split('-').next() != Some("en")),
        rank,
        value: literal.value().into(),
        language: language.map(String::from),
    }
}
