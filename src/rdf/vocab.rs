//! The namespaces that every query knows.

pub(crate) const DM: &str = "http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#";
pub(crate) const STEP: &str = "urn:stepbridge:step#";
pub(crate) const SB: &str = "urn:stepbridge:vocab#";
pub(crate) const PROV: &str = "http://www.w3.org/ns/prov#";

/// The default for `--base`.
pub(crate) const DEFAULT_BASE: &str = "urn:stepbridge:data";

pub(crate) const PREFIXES: [(&str, &str); 10] = [
    ("dm", DM),
    ("step", STEP),
    ("sb", SB),
    ("rdl", "http://data.posccaesar.org/rdl/"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("prov", PROV),
    ("tpl", "http://data.posccaesar.org/tpl/"),
];

/// Other publishers' namespaces for ISO 15926-2. On input they mean [`DM`].
pub(crate) const DM_ALIASES: [&str; 3] = [
    "http://data.15926.org/dm/",
    "http://dm.rdlfacade.org/data#",
    "http://standards.iso.org/iso/ts/15926/-8/ed-1/tech/reference-data/data-model#",
];

/// An IRI as messages give it: with its prefix where that is well known, else in angle brackets.
pub(crate) fn shorten(iri: &str) -> String {
    let short = PREFIXES
        .iter()
        .find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)));
    short.unwrap_or_else(|| format!("<{iri}>"))
}
