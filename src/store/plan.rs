//! The way from the catalogue that an index holds to the one that the store has now.

use std::collections::BTreeMap;

use super::{Store, provenance};
use crate::Result;
use crate::progress::Progress;
use crate::query::{Change, Edit, Index};
use crate::rdf::Triples;
use crate::revisions::{CATALOGUE_GRAPH, Catalogue, Folder, Revision};

/// The changes, with their revision files read and checked: a prune can no longer spoil them.
pub(super) struct Plan {
    pub(super) catalogue: Catalogue,
    /// Graphs to empty first: their source is gone, or the file of what they hold is.
    dropped: Vec<String>,
    steps: Vec<Step>,
}

struct Step {
    graph: String,
    old: Option<Box<dyn Triples>>,
    new: Box<dyn Triples>,
}

impl Plan {
    /// `held` is `None` for an index with nothing but the ontology.
    pub(super) fn read(folder: &Folder, held: Option<&Catalogue>) -> Result<Self> {
        folder.reading(|catalogue| {
            // By graph and content, as a source that was removed starts again at number 1.
            let mut before: BTreeMap<&str, &Revision> = (held.iter())
                .flat_map(|held| held.current())
                .map(|(_, revision)| (revision.graph.as_str(), revision))
                .collect();
            let (mut dropped, mut steps) = (Vec::new(), Vec::new());
            for (_, revision) in catalogue.current() {
                let graph = revision.graph.clone();
                let old = match before.remove(graph.as_str()) {
                    Some(old) if old.stored_hash == revision.stored_hash => continue,
                    Some(old) => (folder
                        .read_again(old)
                        .inspect_err(|_| dropped.push(graph.clone())))
                    .ok(),
                    None => None,
                };
                let (old, new) = (old.map(boxed), boxed(folder.read(revision)?));
                steps.push(Step { graph, old, new });
            }
            dropped.extend(before.into_keys().map(String::from));
            steps.push(Step {
                graph: CATALOGUE_GRAPH.into(),
                old: held.map(provenance::triples).transpose()?.map(boxed),
                new: boxed(provenance::triples(catalogue)?),
            });
            Ok(Self {
                catalogue: catalogue.clone(),
                dropped,
                steps,
            })
        })
    }

    fn changes(&self) -> Vec<Change<'_>> {
        let dropped = self.dropped.iter().map(|graph| (graph, Edit::Remove));
        let steps = self.steps.iter().map(|Step { graph, old, new }| match old {
            Some(old) => (
                graph,
                Edit::Revise {
                    old: &**old,
                    new: &**new,
                },
            ),
            None => (graph, Edit::Add(&**new)),
        });
        (dropped
            .chain(steps)
            .map(|(graph, edit)| Change { graph, edit }))
        .collect()
    }

    /// Whether more triples must be deleted one by one than a new index would have to load.
    pub(super) fn is_dearer_than_rebuilding(&self, held: &Catalogue) -> bool {
        let dropped = (held.current()).filter(|(_, it)| self.dropped.contains(&it.graph));
        let triples = |(_, revision): (&str, &Revision)| revision.triples;
        dropped.map(triples).sum::<u64>()
            >= self
                .catalogue
                .current()
                .map(triples)
                .sum::<u64>()
                .max(100_000)
    }

    /// Changes an index in one transaction.
    pub(super) fn apply(&self, index: &mut Index, progress: Progress) -> Result<()> {
        self.in_transactions_of(usize::MAX, index, progress)
    }

    /// Fills an index that nobody asks yet. One transaction would take more memory, and one
    /// for each graph would copy the counts of all the others each time.
    pub(super) fn fill(&self, index: &mut Index, progress: Progress) -> Result<()> {
        self.in_transactions_of(64, index, progress)
    }

    fn in_transactions_of(
        &self,
        graphs: usize,
        index: &mut Index,
        progress: Progress,
    ) -> Result<()> {
        let changes = self.changes();
        let step = progress.step("indexing".into(), changes.iter().map(Change::pieces).sum());
        (changes.chunks(graphs)).try_for_each(|some| index.apply(some, &mut || step.advance(1)))
    }
}

fn boxed(triples: impl Triples + 'static) -> Box<dyn Triples> {
    Box::new(triples)
}

impl Store {
    /// A new index in memory, and the catalogue that it holds.
    pub(super) fn index_in_memory(&self) -> Result<(Index, Catalogue)> {
        let (plan, mut index) = (Plan::read(&self.folder, None)?, Index::in_memory()?);
        plan.fill(&mut index, self.progress)?;
        Ok((index, plan.catalogue))
    }
}
