//! What the catalogue knows of the source that `link` writes.

use super::{Catalogue, Revision};

/// The source's name, and the format in the report of each of its revisions.
pub(crate) const LINKS: &str = "links";
/// The field of that report with the `triples_hash` of each source that has a link.
pub(crate) const LINKED: &str = "linked";

impl Catalogue {
    /// `None` also if the source of that name was imported.
    pub(crate) fn links(&self) -> Option<&Revision> {
        let current = self.sources.get(LINKS)?.current();
        (current.report["format"] == LINKS).then_some(current)
    }

    /// The linked sources that have changed or gone since the links were made.
    pub(crate) fn stale_links(&self) -> Vec<&str> {
        let linked = self.links().and_then(|it| it.report[LINKED].as_object());
        (linked.into_iter().flatten())
            .filter(|(name, hash)| {
                (self.sources.get(*name)).is_none_or(|it| **hash != *it.current().triples_hash)
            })
            .map(|(name, _)| name.as_str())
            .collect()
    }
}
