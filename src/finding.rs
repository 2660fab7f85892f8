//! One thing that is wrong with the data, and where.

use std::fmt;

use serde::Serialize;

use crate::error::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Finding {
    /// A stable name: the standard's own where there is one.
    pub(crate) rule: String,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) entity: String,
    /// The business ids of the instance, or of its ends.
    pub(crate) ids: Vec<String>,
    /// The file, or the store's source.
    pub(crate) file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) instance: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) iri: Option<String>,
    #[serde(flatten)]
    pub(crate) place: Option<Place>,
    /// The text at that place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) source_line: Option<String>,
}

impl Finding {
    pub(crate) fn new(rule: impl Into<String>, severity: Severity, message: String) -> Self {
        Self {
            rule: rule.into(),
            severity,
            message,
            entity: String::new(),
            ids: Vec::new(),
            file: String::new(),
            instance: None,
            iri: None,
            place: None,
            source_line: None,
        }
    }

    /// The whole finding as `validate` prints it.
    pub(crate) fn in_full(&self) -> String {
        let place = self
            .place
            .map(|place| format!(":{place}"))
            .unwrap_or_default();
        let severity = if self.severity == Severity::Error {
            "error"
        } else {
            "warning"
        };
        let evidence = self
            .source_line
            .clone()
            .or(self.iri.as_ref().map(|iri| format!("<{iri}>")));
        let evidence = evidence
            .map(|evidence| format!("\n  | {evidence}"))
            .unwrap_or_default();
        format!(
            "{}{place}: {severity}[{}]: {self}{evidence}",
            self.file, self.rule
        )
    }
}

/// The instance and what is wrong with it: `#12 PRODUCT 'T_27': name is mandatory, and is $`.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(number) = self.instance {
            write!(f, "#{number} ")?;
        }
        f.write_str(&self.entity)?;
        for (place, id) in self.ids.iter().enumerate() {
            write!(f, "{} '{id}'", if place == 0 { "" } else { "," })?;
        }
        let is_about_something =
            self.instance.is_some() || !self.entity.is_empty() || !self.ids.is_empty();
        write!(
            f,
            "{}{}",
            if is_about_something { ": " } else { "" },
            self.message
        )
    }
}
