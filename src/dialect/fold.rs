//! Makes one node of a template instance and its Part 2 form, so that each fact is stated once.

use super::instances::{self, Reading, value};
use crate::Result;
use crate::mappings::{Filler, Mappings};
use crate::part2::terms::*;
use crate::rdf::{Draft, Graph, TermId};

/// The graph without the template triples that Part 2 repeats, or `None` if it has none. What the Part 2
/// form lacks stays, to be counted as lost. For a `profile`, its own templates keep their type.
pub(crate) fn fold(
    graph: &Graph,
    mappings: &Mappings,
    profile: Option<&str>,
) -> Result<Option<Graph>> {
    let Some(from_template) = graph.iri_id(FROM_TEMPLATE) else {
        return Ok(None);
    };
    let (forms, mut draft) = (instances::forms(graph), Draft::of(graph));
    let has = |node: TermId, property: &str, value: TermId| {
        let value = forms.get(&value).copied().unwrap_or(value);
        graph.values(node, property).any(|other| other == value)
    };
    for instance in instances::find(graph, &mappings.dialects) {
        let node = instance.node;
        let (Reading::Understood(rule, roles), Some(&form)) = (&instance.reading, forms.get(&node))
        else {
            continue;
        };
        let is_cardinality = rule.class == CARDINALITY_CLASS;
        let is_named = value(roles, &Filler::Itself).is_some();
        draft.remove(form, from_template, node);
        if profile != Some(instance.set) || is_cardinality || is_named {
            draft.remove(node, TYPE, instance.class);
        }
        for role in roles {
            let is_repeated = match role.filler {
                _ if role.is_padding(graph) => true,
                Filler::End(property) => has(form, property, role.value),
                Filler::Text => (graph.values(form, HAS_PATTERN))
                    .flat_map(|pattern| graph.values(pattern, HAS_CONTENT))
                    .any(|text| graph.literal(text) == graph.literal(role.value)),
                // A library's cardinality has its bounds elsewhere, and the model holds only bounds.
                Filler::Cardinality(end)
                    if profile.is_none() && graph.about(role.value).is_empty() =>
                {
                    draft.remove(form, ENDS[*end].1, role.value);
                    false
                }
                Filler::Cardinality(end) => has(form, ENDS[*end].1, role.value),
                _ => true,
            };
            if is_repeated {
                draft.remove(node, role.property, role.value);
            }
        }
        if is_cardinality || is_named {
            draft.merge(node, form);
        } else {
            draft.merge(form, node);
        }
    }
    if let Some(padding) = graph.iri_id(ANY_NUMBER) {
        draft.remove_about(padding);
    }
    draft.finish().map(Some)
}
