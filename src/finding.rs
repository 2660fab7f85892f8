//! One thing that is wrong with the data, and where.

use std::borrow::Cow;
use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Finding {
    /// A stable name: the standard's own where there is one.
    pub(crate) rule: Cow<'static, str>,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) entity: String,
    /// The business ids of the instance, or of its ends.
    pub(crate) ids: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) instance: Option<u64>,
}

impl Finding {
    pub(crate) fn new(
        rule: impl Into<Cow<'static, str>>,
        severity: Severity,
        message: String,
    ) -> Self {
        Self {
            rule: rule.into(),
            severity,
            message,
            entity: String::new(),
            ids: Vec::new(),
            instance: None,
        }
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
        write!(f, ": {}", self.message)
    }
}
