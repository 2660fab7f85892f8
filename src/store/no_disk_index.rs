//! The default build's side of the index on disk: it has none, and says so when one would help.

use std::time::{Duration, Instant};

use super::Store;
use crate::Result;
use crate::query::Index;
use crate::revisions::Catalogue;

const SLOW: Duration = Duration::from_secs(5);

/// This build never owns an index on disk.
pub(super) enum Owner {}

impl Owner {
    pub(super) fn change(
        &self,
        _: &mut Index,
        _: &Catalogue,
        _: impl FnOnce(&mut Index) -> Result<()>,
    ) -> Result<()> {
        match *self {}
    }
}

impl Store {
    pub(super) fn index_to_read(&self) -> Result<Index> {
        self.index_to_keep().map(|(index, ..)| index)
    }

    pub(super) fn index_to_keep(&self) -> Result<(Index, Catalogue, Option<Owner>)> {
        let start = Instant::now();
        let (index, catalogue) = self.index_in_memory()?;
        if start.elapsed() > SLOW {
            (self.notify)(&format!(
                "opening the store took {} s; a build with `--features rocksdb` keeps its index on disk, and opens it at once",
                start.elapsed().as_secs()
            ));
        }
        Ok((index, catalogue, None))
    }

    /// There is no index to bring up to date. A build that has one notices the change by itself.
    pub(crate) fn refresh_index(&self) {}
}
