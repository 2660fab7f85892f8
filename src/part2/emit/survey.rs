//! Finds what the shapes need from all over the model: libraries' classes, cardinalities and periods.

use std::collections::BTreeSet;

use foldhash::HashMap;
use jiff::civil::DateTime;

use super::{External, Statement};
use crate::mappings::Shape;
use crate::model::Id;
use crate::part2::text;

impl Statement {
    pub(super) fn find_shapes(&mut self) {
        let model = self.model.clone();
        let mut denoting: HashMap<String, Vec<u32>> = HashMap::default();
        for (index, node) in (0..).zip(&self.names.nodes) {
            let id = node.instance;
            match self.rule(id).map(|rdf| (rdf.shape, rdf.end)) {
                Some((Some(Shape::ExternalClass), _)) => text::external_iri(&model, id)
                    .into_iter()
                    .for_each(|iri| denoting.entry(iri).or_default().push(index)),
                Some((Some(Shape::Cardinality), end)) => model
                    .target(id, "relationship")
                    .into_iter()
                    .for_each(|of| self.cardinalities.entry(of).or_default().push((end, index))),
                _ => {}
            }
        }
        for (iri, nodes) in denoting {
            for &node in &nodes {
                let external = External {
                    iri: iri.clone(),
                    first: nodes[0],
                    is_only_one: nodes.len() == 1,
                };
                self.externals.insert(self.node(node).instance, external);
            }
        }
        let mut periods: HashMap<Id, Vec<u32>> = HashMap::default();
        for assignment in model.all("effectivity_assignment") {
            let Some(period) = model.target(assignment, "assigned_effectivity") else {
                continue;
            };
            for &item in model.get(assignment, "items").targets() {
                if self
                    .rule(item)
                    .is_some_and(|rdf| rdf.shape == Some(Shape::Installation))
                {
                    periods
                        .entry(item)
                        .or_default()
                        .push(self.names.node(period));
                }
            }
        }
        let mut instants = BTreeSet::new();
        for nodes in periods.values_mut() {
            nodes.sort_by_key(|period| (self.bounds(*period), *period));
            nodes.dedup();
            instants.extend(
                nodes
                    .iter()
                    .flat_map(|period| self.bounds(*period))
                    .flatten(),
            );
        }
        (self.periods, self.instants) = (periods, instants.into_iter().collect());
    }

    pub(super) fn bounds(&self, period: u32) -> [Option<DateTime>; 2] {
        ["start", "end"].map(|bound| {
            Some(
                self.model
                    .get(self.node(period).instance, bound)
                    .moment()?
                    .utc(),
            )
        })
    }
}
