//! Between a store and other servers: reference data comes in, and sources go out.

mod chunks;
mod cited;
mod graph_store;
mod layout;
mod library;
mod pull;
mod push;
mod rds;
mod stepbridge;

pub(crate) use pull::pull;
pub(crate) use push::{Push, Pushed};

/// The subject, predicate and object of each line of a piece, still in N-Triples.
fn statements(piece: &str) -> impl Iterator<Item = [&str; 3]> {
    piece.lines().filter_map(|line| {
        let mut terms = line.strip_suffix(" .")?.splitn(3, ' ');
        Some([terms.next()?, terms.next()?, terms.next()?])
    })
}
