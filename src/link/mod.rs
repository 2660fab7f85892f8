//! Finds the same tag or serial number in different sources, and keeps the links as a source.

mod decisions;
mod graph;
mod groups;
mod key;
mod matching;
mod things;

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use sha2::{Digest, Sha256};

use self::decisions::{Claim, Directory};
pub(crate) use self::decisions::{Decisions, word};
use self::graph::Statements;
use self::things::{Kind, Thing};
use crate::rdf::Graph;
use crate::revisions::disk::hex;
use crate::revisions::{Catalogue, LINKED, LINKS, NewRevision};
use crate::{Error, Reader, Report, Result, Store};

#[derive(Serialize)]
pub(crate) struct Linked {
    pub(crate) revision: u64,
    pub(crate) unchanged: bool,
    pub(crate) links: Vec<Match>,
    pub(crate) doubtful: Vec<Match>,
    /// Why each of the earlier decisions that no longer applies does not.
    pub(crate) unused_decisions: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Match {
    pub(crate) kind: Kind,
    pub(crate) reason: String,
    pub(crate) ends: Vec<End>,
}

#[derive(Serialize)]
pub(crate) struct End {
    pub(crate) source: String,
    pub(crate) id: String,
    pub(crate) iri: String,
}

impl Match {
    fn new(things: &[Thing], ends: &[usize], reason: &str) -> Self {
        let end = |thing: &Thing| End {
            source: thing.source.clone(),
            id: thing.ids[0].0.clone(),
            iri: thing.iri.clone(),
        };
        Self {
            kind: things[ends[0]].kind,
            reason: reason.into(),
            ends: ends.iter().map(|&at| end(&things[at])).collect(),
        }
    }
}

/// `given` replaces the decisions of the last run. On failure the store is as it was.
pub(crate) fn link(store: &Store, given: Option<&Decisions>) -> Result<Linked> {
    let step = store.progress.step("linking".into(), 0);
    let (catalogue, things, kept) = store.folder.reading(|catalogue| read(store, catalogue))?;
    let decisions = given.unwrap_or(&kept);
    let known: HashSet<&Claim> = kept.list.iter().map(|it| &it.claim).collect();
    let directory = Directory::of(&things);
    let (mut decided, mut unused_decisions) = (Vec::new(), Vec::new());
    for decision in &decisions.list {
        match directory.pairs(&decision.claim) {
            Ok(pairs) => decided.extend(pairs.into_iter().map(|pair| (pair, decision))),
            // It was right once, and a later import may make it so again.
            Err(cause) if known.contains(&decision.claim) => {
                unused_decisions.push(format!("line {}: {cause}", decision.line));
            }
            Err(cause) => return Err(decisions.refuse(decision, cause)),
        }
    }
    let matches = matching::of(&things, decisions, &decided)?;

    let namespace = Reader::new().namespace(LINKS)?;
    let mut statements = Statements::new(&namespace, &decisions.text);
    let mut hashes: BTreeMap<&str, &str> = BTreeMap::new();
    for (pair, reason) in &matches.links {
        let ends = pair.map(|at| &things[at]);
        statements.link(ends, reason);
        for Thing { source, .. } in ends {
            let revision = catalogue.revision(source, None)?;
            if hashes.insert(source, &revision.triples_hash).is_none() {
                statements.basis(source, revision);
            }
        }
    }
    let mut report = Report {
        file: LINKS.into(),
        format: LINKS.into(),
        ..Report::default()
    };
    report.mapped.add("link", matches.links.len() as u64);
    let mut report = serde_json::to_value(report).map_err(Error::failed)?;
    report[LINKED] = serde_json::json!(hashes);
    let revision = NewRevision {
        source: LINKS,
        graph: &namespace,
        file_name: LINKS,
        file_hash: &hash(&decisions.text),
        report,
        triples: &statements.finish()?,
    };
    let committed = store.folder.commit_if(&[revision], |now| {
        let [before, now] = [&catalogue, now].map(|it| it.revision(LINKS, None).ok());
        (before == now).then_some(()).ok_or_else(|| {
            Error::failed("another command changed the links meanwhile")
                .with_help("run this one again")
        })
    })?;
    drop(step);
    Ok(Linked {
        revision: committed[0].revision.number,
        unchanged: committed[0].unchanged,
        links: (matches
            .links
            .iter()
            .map(|(ends, why)| Match::new(&things, ends, why)))
        .collect(),
        doubtful: (matches
            .doubts
            .iter()
            .map(|(ends, why)| Match::new(&things, ends, why)))
        .collect(),
        unused_decisions,
    })
}

/// The things of all sources, in the sources' order, and the decisions of the last run.
fn read(store: &Store, catalogue: &Catalogue) -> Result<(Catalogue, Vec<Thing>, Decisions)> {
    if catalogue.sources.contains_key(LINKS) && catalogue.links().is_none() {
        return Err(Error::usage(format_args!(
            "the source {LINKS:?} was imported, and the links would replace it"
        ))
        .with_help("import it again with another --source, and remove this one"));
    }
    let (mut things, mut kept) = (Vec::new(), None);
    for (name, revision) in catalogue.current() {
        let graph = Graph::collect(&store.folder.read(revision)?)?;
        if name == LINKS {
            kept = graph::decisions(&graph, &revision.graph);
        } else {
            things.extend(things::find(name, &graph));
        }
    }
    let kept = Decisions::parse("the kept decisions", kept.unwrap_or_default())?;
    Ok((catalogue.clone(), things, kept))
}

fn hash(text: &str) -> String {
    hex(&Sha256::digest(text))
}
