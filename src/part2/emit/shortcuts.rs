//! Finds the direct properties that relationships and identifications imply.

use rayon::prelude::*;

use super::Statement;
use crate::mappings::Shape;
use crate::model::{Id, Node, ORIGINAL_IRI, is_blank};
use crate::part2::{terms, text};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shortcut {
    pub(super) subject: u32,
    pub(super) property: u32,
    /// The node that it points at, or for a text, the identification that has the text.
    pub(super) object: u32,
}

impl Statement {
    pub(super) fn find_shortcuts(&mut self) {
        let nodes = self.names.nodes.par_iter().enumerate();
        let mut all: Vec<Shortcut> = nodes
            .flat_map_iter(|(index, node)| {
                self.shortcuts_of(index as u32, node).into_iter().flatten()
            })
            .collect();
        let key = |shortcut: &Shortcut| match self.identifier(shortcut) {
            Some(text) => (shortcut.subject, shortcut.property, 0, text),
            None => (shortcut.subject, shortcut.property, shortcut.object, ""),
        };
        all.par_sort_unstable_by_key(key);
        all.dedup_by_key(|shortcut| key(shortcut));
        self.shortcuts = all;
    }

    pub(super) fn identifier(&self, shortcut: &Shortcut) -> Option<&str> {
        (shortcut.property < 2).then(|| {
            self.model
                .text(self.node(shortcut.object).instance, "identifier")
        })
    }

    fn shortcuts_of(&self, index: u32, node: &Node) -> [Option<Shortcut>; 2] {
        let Some(rdf) = self.rule(node.instance) else {
            return [None, None];
        };
        let end = |id: Id| {
            self.externals
                .get(&id)
                .map_or(self.names.node(self.stand_in(id)), |external| {
                    external.first
                })
        };
        // A source states nothing about a library's IRIs, so these have no shortcuts.
        let shortcut = |from: Id, property: &str, object: u32| {
            let property = self.properties.get_index_of(property)? as u32;
            (!self.externals.contains_key(&from)).then(|| Shortcut {
                subject: end(from),
                property,
                object,
            })
        };
        let of_tie = || {
            let tie = rdf.tie.as_ref()?;
            shortcut(
                node.instance,
                tie.shortcut.as_ref()?,
                end(self.target(node, tie.to)?),
            )
        };
        let of_roles = || match &rdf.shortcut {
            Some((from, property, to)) => shortcut(
                self.target(node, *from)?,
                property,
                end(self.target(node, *to)?),
            ),
            None if rdf.shape == Some(Shape::Identification) => {
                let [identifier, role] = ["identifier", "role"]
                    .map(|attribute| self.model.text(node.instance, attribute));
                let property = if role == ORIGINAL_IRI && text::is_iri(identifier) {
                    terms::SAME_AS
                } else {
                    terms::IDENTIFIER
                };
                shortcut(
                    node.member.filter(|_| !is_blank(identifier))?,
                    property,
                    index,
                )
            }
            None => None,
        };
        [of_tie(), of_roles()]
    }
}
