//! The store: a folder with a catalogue and one immutable file for each revision of each source.

mod catalogue;
mod disk;
mod folder;
mod revision_file;
#[cfg(test)]
mod tests;

pub(crate) use catalogue::{Catalogue, Revision};
pub(crate) use folder::{Committed, Folder, NewRevision};
