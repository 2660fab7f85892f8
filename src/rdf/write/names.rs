//! Prefixes, and the characters that short names may hold.

use foldhash::{HashMap, HashSet};
use oxigraph::model::NamedNodeRef;

use crate::rdf::vocab::PREFIXES;

/// XML reserves these, and no prefix may stand for them.
pub(super) const XML_NAMESPACES: [&str; 2] = [
    "http://www.w3.org/2000/xmlns/",
    "http://www.w3.org/XML/1998/namespace",
];

/// The well-known prefixes, and those of a graph's own that are safe in every syntax.
pub(super) struct Prefixes {
    pub(super) list: Vec<(String, String)>,
    by_namespace: HashMap<String, usize>,
    names: HashSet<String>,
}

impl Prefixes {
    pub(super) fn new(own: Vec<(String, String)>) -> Self {
        let known = PREFIXES.map(|(name, namespace)| (name.to_owned(), namespace.to_owned()));
        // JSON-LD would expand such a name where it is meant as a namespace's scheme.
        let schemes: HashSet<String> = (known.iter().chain(&own))
            .filter_map(|(_, namespace)| Some(namespace.split_once(':')?.0.to_owned()))
            .collect();
        let mut prefixes = Self {
            list: Vec::new(),
            by_namespace: HashMap::default(),
            names: HashSet::default(),
        };
        let is_safe = |(name, namespace): &(String, String)| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && (name.chars()).all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'))
                && !name.to_ascii_lowercase().starts_with("xml")
                && !schemes.contains(name)
                && namespace.ends_with(['/', '#', ':'])
                && NamedNodeRef::new(namespace).is_ok()
                && !XML_NAMESPACES.contains(&namespace.as_str())
                && !PREFIXES
                    .iter()
                    .any(|(name, _)| namespace.split(':').next() == Some(name))
        };
        for (name, namespace) in known.into_iter().chain(own.into_iter().filter(is_safe)) {
            if !prefixes.by_namespace.contains_key(&namespace)
                && prefixes.names.insert(name.clone())
            {
                (prefixes.by_namespace).insert(namespace.clone(), prefixes.list.len());
                prefixes.list.push((name, namespace));
            }
        }
        prefixes
    }

    pub(super) fn has_name(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(super) fn name_of(&self, namespace: &str) -> Option<&str> {
        Some(&self.list[*self.by_namespace.get(namespace)?].0)
    }

    /// A prefix's name and the rest of the IRI, which holds no `/` or `#`.
    pub(super) fn split<'a>(&self, iri: &'a str) -> Option<(&str, &'a str)> {
        for at in memchr::memrchr3_iter(b'/', b'#', b':', iri.as_bytes()) {
            let (namespace, local) = iri.split_at(at + 1);
            match self.name_of(namespace) {
                Some(name) => return Some((name, local)),
                None if namespace.ends_with(':') => {}
                None => break,
            }
        }
        None
    }
}

/// XML's `NameStartChar` less the colon, which is Turtle's `PN_CHARS_U`.
pub(super) fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// XML's `NameChar` less the colon, which is Turtle's `PN_CHARS` and the full stop.
pub(super) fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}'
            | '\u{203F}'..='\u{2040}')
}
