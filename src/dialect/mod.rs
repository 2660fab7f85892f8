//! The other ways to say ISO 15926, each a step from graph to graph beside Part 2.

mod direct;
mod fold;
mod instances;
mod nodes;
mod read;
mod write;

pub(crate) use self::fold::fold;
pub(crate) use self::read::read;
use crate::mappings::Mappings;
use crate::rdf::Graph;
use crate::report::Report;
use crate::{Error, Result};

const PART2: &str = "part2";

/// A dialect that can be written.
pub(crate) struct Profile<'m> {
    name: &'m str,
    mappings: &'m Mappings,
}

impl<'m> Profile<'m> {
    /// `None` is Part 2 itself.
    pub(crate) fn named(wanted: &str, mappings: &'m Mappings) -> Result<Option<Self>> {
        if wanted.eq_ignore_ascii_case(PART2) {
            return Ok(None);
        }
        let dialects = &mappings.dialects;
        let sets = (dialects.sets.iter())
            .filter(|(name, _)| {
                (dialects.templates.iter()).any(|rule| rule.names.contains_key(*name))
            })
            .map(|(name, set)| (name, &set.aliases));
        let ontologies = (dialects.ontologies.iter()).map(|(name, rule)| (name, &rule.aliases));
        let mut known = vec![PART2];
        for (name, aliases) in sets.chain(ontologies) {
            for spelling in [name].into_iter().chain(aliases) {
                if spelling.eq_ignore_ascii_case(wanted) {
                    return Ok(Some(Self { name, mappings }));
                }
                known.push(spelling);
            }
        }
        Err(Error::usage(format_args!("there is no profile {wanted:?}"))
            .with_help(format_args!("the profiles are {}", known.join(", "))))
    }

    pub(crate) fn write(
        &self,
        graph: &Graph,
        namespace: &str,
        report: &mut Report,
    ) -> Result<Graph> {
        let folded = fold(graph, self.mappings, Some(self.name))?;
        let graph = folded.as_ref().unwrap_or(graph);
        report.written = Some(self.name.into());
        match self.mappings.dialects.ontologies.get(self.name) {
            Some(ontology) => direct::write(graph, self.mappings, ontology, namespace, report),
            None => write::write(graph, self.mappings, self.name, namespace, report),
        }
    }
}
