//! `diff`.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;

use super::options::{Listing, Reading, open_store};
use super::{print, tell};
use crate::rdf::Triples;
use crate::{Document, Error, Result, diff};

/// Tell what has changed in the plant between two files, or two revisions of a source
#[derive(Args)]
#[command(after_help = "Examples:
  stepbridge diff march.stp april.stp
  stepbridge diff --store site --source design   # the last two revisions
  stepbridge diff --store site --source design 1 4
  stepbridge diff --store site design@1 survey   # two sources")]
pub(super) struct Diff {
    /// A file; with --store, a revision: N, SOURCE or SOURCE@N
    #[arg(required_unless_present = "store")]
    old: Option<String>,
    /// The same, later
    #[arg(required_unless_present = "store")]
    new: Option<String>,
    /// The store that has the revisions
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// How the changes are printed
    #[arg(long, default_value = "text")]
    format: Listing,
    #[command(flatten)]
    reading: Reading,
}

impl Diff {
    pub(super) fn run(self) -> Result<()> {
        let [old, new] = self.documents()?;
        let (mut old_report, mut new_report) = (old.report.clone(), new.report.clone());
        let changes = diff::changes(&old.model(&mut old_report)?, &new.model(&mut new_report)?);
        // RDF can say more than the model holds, and a change to that must not pass as none.
        let beyond_the_model = !(old_report.lost.is_empty() && new_report.lost.is_empty());
        let triples = beyond_the_model
            .then(|| differing_triples(&*old.triples(), &*new.triples()))
            .filter(|counts| *counts != [0, 0]);
        if self.format == Listing::Json {
            let mut json = serde_json::json!({ "changes": changes });
            triples.into_iter().for_each(|[removed, added]| {
                json["triples"] = serde_json::json!({ "removed": removed, "added": added })
            });
            return super::options::write_json("-".as_ref(), &json);
        }
        diff::lines(&changes).try_for_each(print)?;
        if let Some([removed, added]) = triples {
            print(format_args!(
                "in all, with what only RDF can say: {removed} triples removed, {added} added"
            ))?;
        }
        let unmapped = old_report
            .not_mapped
            .total()
            .max(new_report.not_mapped.total());
        let caveat = if unmapped > 0 {
            format!("; up to {unmapped} instances are not mapped, and were not compared")
        } else {
            String::new()
        };
        tell(format_args!(
            "{} change{}{caveat}",
            changes.len(),
            if changes.len() == 1 { "" } else { "s" }
        ));
        Ok(())
    }

    fn documents(&self) -> Result<[Document; 2]> {
        let reader = self.reading.reader()?;
        let Some(store) = &self.store else {
            // One source name, so that blank nodes and minted IRIs can be equal.
            let read = |file: &Option<String>| {
                reader
                    .clone()
                    .source("plant")
                    .read(file.as_deref().unwrap_or_default())
            };
            return Ok([read(&self.old)?, read(&self.new)?]);
        };
        let store = open_store(store)?;
        let catalogue = store.folder.catalogue()?;
        let only = catalogue
            .sources
            .keys()
            .next()
            .filter(|_| catalogue.sources.len() == 1);
        let default = || {
            self.reading
                .source
                .as_ref()
                .or(only)
                .cloned()
                .ok_or_else(|| {
                    Error::usage("name the source with --source, or give revisions as SOURCE@N")
                })
        };
        let named = |text: &str| match (
            text.parse(),
            text.rsplit_once('@')
                .map(|(source, number)| (source, number.parse())),
        ) {
            (Ok(number), _)
                if self.reading.source.is_some() || !catalogue.sources.contains_key(text) =>
            {
                Ok::<_, Error>((default()?, Some(number)))
            }
            (_, Some((source, Ok(number)))) if !catalogue.sources.contains_key(text) => {
                Ok((source.to_owned(), Some(number)))
            }
            _ => Ok((text.to_owned(), None)),
        };
        let (mut old, new) = match (&self.old, &self.new) {
            (Some(old), Some(new)) => (named(old)?, named(new)?),
            (Some(old), None) => named(old).map(|old| (old.clone(), (old.0, None)))?,
            _ => default().map(|source| ((source.clone(), None), (source, None)))?,
        };
        if old == new && old.1.is_none() {
            catalogue.revision(&old.0, None)?;
            let before = catalogue.sources[&old.0].revisions.iter().rev().nth(1);
            old.1 = Some(
                before
                    .ok_or_else(|| {
                        Error::usage(format_args!("the source {:?} has only one revision", old.0))
                    })?
                    .number,
            );
        }
        Ok([
            store.document(&old.0, old.1, &reader)?,
            store.document(&new.0, new.1, &reader)?,
        ])
    }
}

/// How many triples only the first graph has, and how many only the second.
fn differing_triples(old: &dyn Triples, new: &dyn Triples) -> [usize; 2] {
    let [old, new] = [old, new].map(|triples| {
        let mut text = String::new();
        (0..triples.pieces()).for_each(|piece| triples.piece(piece, &mut text));
        text
    });
    let [old, new] = [&old, &new].map(|text| text.lines().collect::<HashSet<_>>());
    [old.difference(&new).count(), new.difference(&old).count()]
}
