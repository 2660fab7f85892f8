//! What a store keeps: a folder with a catalogue, and one immutable file for each revision of each source.

mod catalogue;
mod creation;
pub(crate) mod disk;
mod folder;
mod links;
mod revision_file;
#[cfg(test)]
mod tests;
mod upkeep;

pub(crate) use catalogue::{CATALOGUE_GRAPH, Catalogue, Revision, revision_iri};
pub(crate) use folder::{Committed, Folder, NewRevision, Stamp};
pub(crate) use links::{LINKED, LINKS};
pub(crate) use upkeep::Freed;
