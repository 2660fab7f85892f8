//! DEXPI 1.x P&IDs, in Proteus XML, to the model. docs/dexpi.md says what becomes of each element.

mod build;
mod flow;
mod naming;
mod plant;
mod xml;

use std::sync::Arc;

use self::plant::Plant;
use self::xml::Tree;
pub(crate) use self::xml::{declared_encoding, is_dexpi};
use crate::Result;
use crate::finding::Finding;
use crate::mappings::Mappings;
use crate::model::Model;
use crate::report::Report;

pub(crate) struct Reading {
    /// An instance's origin is the byte at which its element starts.
    pub(crate) model: Model,
    pub(crate) report: Report,
    /// Each with its byte. The model lacks what an error is about.
    pub(crate) faults: Vec<(usize, Finding)>,
}

pub(crate) fn read(text: &str, mappings: Arc<Mappings>) -> Result<Reading> {
    let tree = Tree::parse(text)?;
    let mut plant = Plant::of(&tree);
    let names = naming::names(&mut plant);
    let links = flow::links(&mut plant, &names);
    let model = build::model(&mut plant, &names, &links, mappings);
    let report = plant.report();
    let mut faults = plant.faults;
    faults.sort_by_key(|(offset, _)| *offset);
    Ok(Reading {
        model,
        report,
        faults,
    })
}
