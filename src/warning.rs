//! Departures from a standard that reading can get past.

use std::collections::BTreeMap;

/// One warning for each kind of departure, with its first place and its count.
#[derive(Debug, Default)]
pub(crate) struct Warnings(BTreeMap<String, Departure>);

#[derive(Debug)]
pub(crate) struct Departure {
    pub(crate) message: String,
    /// The byte of the decoded text at which this kind first occurs.
    pub(crate) offset: usize,
    pub(crate) count: u64,
}

impl Warnings {
    /// `kind` is a stable name in kebab case. `message` is only called for the earliest place.
    pub(crate) fn add(&mut self, kind: &str, offset: usize, message: impl FnOnce() -> String) {
        match self.0.get_mut(kind) {
            Some(known) if known.offset <= offset => known.count += 1,
            known => {
                let count = known.map_or(1, |known| known.count + 1);
                self.0.insert(
                    kind.into(),
                    Departure {
                        message: message(),
                        offset,
                        count,
                    },
                );
            }
        }
    }

    /// Takes in what another thread found. The result does not depend on the order of merging.
    pub(crate) fn merge(&mut self, other: Self) {
        for (kind, mut new) in other.0 {
            match self.0.get_mut(&kind) {
                Some(known) if known.offset <= new.offset => known.count += new.count,
                known => {
                    new.count += known.map_or(0, |known| known.count);
                    self.0.insert(kind, new);
                }
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &Departure)> {
        self.0
            .iter()
            .map(|(kind, departure)| (kind.as_str(), departure))
    }
}
