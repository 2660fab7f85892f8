//! A dictionary that numbers terms by their first appearance.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::{Error, Result};

/// A term of one [`Graph`](super::Graph): an index below its `term_count`.
pub(crate) type TermId = u32;

/// Holds keys, as [`ntriples`](super::ntriples) defines them, in one buffer.
#[derive(Clone, Default)]
pub(super) struct Terms {
    text: String,
    spans: Vec<Range<usize>>,
    /// The hash is kept so that growing the table does not read every key again.
    table: HashTable<(TermId, u32)>,
    hasher: RandomState,
}

/// The table takes bits from both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Terms {
    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn ids(&self) -> Range<TermId> {
        0..self.len() as TermId
    }

    pub(super) fn key(&self, id: TermId) -> &str {
        &self.text[self.spans[id as usize].clone()]
    }

    pub(super) fn find(&self, key: &str) -> Option<TermId> {
        let hash = self.hash(key);
        let same = |&(id, other): &(TermId, u32)| other == hash && self.key(id) == key;
        self.table.find(widen(hash), same).map(|&(id, _)| id)
    }

    pub(super) fn intern(&mut self, key: &str) -> Result<TermId> {
        if let Some(id) = self.find(key) {
            return Ok(id);
        }
        let id = self.ids().end;
        if id == TermId::MAX {
            return Err(Error::input(format!("a graph holds at most {id} terms")));
        }
        self.spans.push(0..0);
        self.rename(id, key);
        Ok(id)
    }

    /// Gives a term a key that no other has. Its old key no longer finds it.
    pub(super) fn rename(&mut self, id: TermId, key: &str) {
        self.spans[id as usize] = self.text.len()..self.text.len() + key.len();
        self.text.push_str(key);
        let hash = self.hash(key);
        (self.table).insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.table.clear();
    }

    fn hash(&self, key: &str) -> u32 {
        self.hasher.hash_one(key) as u32
    }
}
