//! Keeps what a library says about a store's external classes as a source.

use std::collections::BTreeSet;

use oxigraph::model::Literal;
use oxigraph::model::vocab::rdfs;
use reqwest::Url;

use super::cited::{Citations, Cited};
use super::library::{self, Library, Text};
use crate::remote::Client;
use crate::revisions::{Catalogue, Committed, Revision};
use crate::{Error, Format, Reader, Result, Store};

/// The format in the report of a pulled revision, by which later pulls know it.
const PULLED: &str = "pull";
const ALTERNATIVE_LABEL: &str = "<http://www.w3.org/2004/02/skos/core#altLabel>";
const NOTE: &str = "<http://www.w3.org/2004/02/skos/core#note>";
const EQUIVALENT: &str = "<http://www.w3.org/2002/07/owl#equivalentClass>";

pub(crate) struct Pulled {
    pub(crate) source: String,
    pub(crate) cited: usize,
    /// The cited classes that the endpoint says nothing about.
    pub(crate) unknown: Vec<String>,
    /// The classes that were kept, superclasses included.
    pub(crate) kept: usize,
    pub(crate) committed: Committed,
}

/// `None` if the store cites no external class. On failure the store is as it was.
pub(crate) fn pull(
    store: &Store,
    client: &Client,
    endpoint: &Url,
    source: Option<&str>,
) -> Result<Option<Pulled>> {
    let host = endpoint.host_str().unwrap_or_default();
    let source = source.map_or_else(|| format!("library-{host}"), String::from);
    let mut reader = Reader::new().source(&source);
    reader.format = Some(Format::NTriples);
    reader.namespace(&source)?;
    let step = store.progress.step("finding the cited classes".into(), 0);
    let cited = store.folder.reading(|catalogue| {
        check_free(catalogue, &source)?;
        let mut citations = Citations::new(catalogue.current().map(|(_, it)| &*it.graph));
        for (_, revision) in catalogue.current().filter(|(_, it)| !is_pulled(it)) {
            citations.read(&store.folder.read(revision)?);
        }
        Ok(citations.external())
    })?;
    drop(step);
    if cited.is_empty() {
        return Ok(None);
    }
    let step = store.progress.step(format!("asking {host}"), 0);
    let library = library::fetch(client, endpoint.as_str(), cited.keys().cloned().collect())?;
    drop(step);
    if let Some(first) = cited.keys().next().filter(|_| library.is_empty()) {
        return Err(Error::failed(format_args!(
            "{host} knows none of the classes that the store cites, such as <{first}>"
        ))
        .with_help("give the SPARQL endpoint of the library that they come from"));
    }
    let mut document = reader.read_bytes(host, state(&library, &cited))?;
    document.report.format = PULLED.into();
    check_free(&store.folder.catalogue()?, &source)?;
    let committed = store.import_all(&[document])?.remove(0);
    store.refresh_index();
    Ok(Some(Pulled {
        source,
        cited: cited.len(),
        unknown: (cited.into_keys().filter(|it| !library.contains_key(it))).collect(),
        kept: library.len(),
        committed,
    }))
}

fn is_pulled(revision: &Revision) -> bool {
    revision.report["format"] == PULLED
}

fn check_free(catalogue: &Catalogue, source: &str) -> Result<()> {
    match catalogue.revision(source, None) {
        Ok(revision) if !is_pulled(revision) => Err(Error::usage(format_args!(
            "the source {source:?} was imported from a file, and a pull would replace it"
        ))
        .with_help("name another with --source")),
        _ => Ok(()),
    }
}

/// Sorted N-Triples, so that the same library gives the same bytes from any engine.
fn state(library: &Library, cited: &Cited) -> String {
    let mut lines = BTreeSet::new();
    let mut say = |subject: &str, predicate: &str, object: &str| {
        lines.insert(format!("<{subject}> {predicate} {object} .\n"));
    };
    let [label, comment, subclass_of] =
        [rdfs::LABEL, rdfs::COMMENT, rdfs::SUB_CLASS_OF].map(|it| it.to_string());
    for (iri, class) in library {
        for above in &class.superclasses {
            say(iri, &subclass_of, &format!("<{above}>"));
        }
        // One label and one comment, or a query that shows them would repeat its rows.
        let texts = [
            (&class.labels, &label, ALTERNATIVE_LABEL),
            (&class.definitions, &comment, NOTE),
        ];
        for (texts, for_best, for_others) in texts {
            let Some(best) = texts.first() else { continue };
            for spelling in cited.get(iri).into_iter().flatten().chain([iri]) {
                say(spelling, for_best, &Literal::from(&*best.value).to_string());
            }
            for other in texts.iter().filter(|it| it.value != best.value) {
                say(iri, for_others, &literal(other).to_string());
            }
        }
    }
    for (usual, spellings) in cited {
        for other in spellings.iter().filter(|it| *it != usual) {
            // Both ways, so that `rdfs:subClassOf*` crosses between them with no reasoner.
            say(other, &subclass_of, &format!("<{usual}>"));
            say(usual, &subclass_of, &format!("<{other}>"));
            say(other, EQUIVALENT, &format!("<{usual}>"));
        }
    }
    lines.into_iter().collect()
}

fn literal(text: &Text) -> Literal {
    match &text.language {
        Some(language) => Literal::new_language_tagged_literal_unchecked(&text.value, language),
        None => Literal::from(&*text.value),
    }
}
