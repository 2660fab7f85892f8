//! Application protocols, as FILE_SCHEMA names them.

use serde::Deserialize;

use super::Mappings;

/// Stands for a protocol where a file names the modules' own schemas, or none.
pub(crate) const MODULES: &str = "modules";

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Protocol {
    /// How its schema names begin.
    pub(crate) recognised_by: Vec<String>,
}

impl Mappings {
    /// The protocol that a file with these schema names is written in:
    /// one from the mappings, [`MODULES`], or else the first name itself.
    pub(crate) fn protocol_of<'a>(&'a self, schemas: &'a [String]) -> &'a str {
        let names = |protocol: &Protocol| {
            schemas.iter().any(|schema| {
                protocol
                    .recognised_by
                    .iter()
                    .any(|start| schema.starts_with(start))
            })
        };
        let mut known = self
            .protocols
            .iter()
            .filter(|(_, protocol)| names(protocol));
        let is_module = |schema: &String| {
            let module = schema
                .trim_end_matches("_LF")
                .trim_end_matches("_MIM")
                .trim_end_matches("_ARM");
            self.entities.iter().any(|entity| entity.schema == module)
        };
        match (known.next(), known.next(), schemas.first()) {
            _ if schemas.iter().any(is_module) => MODULES,
            (Some((name, _)), None, _) => name,
            (None, _, Some(first)) => first,
            _ => MODULES,
        }
    }
}
