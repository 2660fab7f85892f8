//! When a request is tried again, and after how long.

use std::time::Duration;

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use reqwest::{Method, StatusCode};

/// What a second try could do to the server.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    /// A SPARQL query, though it is posted.
    Query,
    Repeatable,
    /// Tried again only if the server has surely not acted on it.
    Once,
}

impl Effect {
    pub(super) fn of(method: &Method) -> Self {
        if method.is_idempotent() {
            Self::Repeatable
        } else {
            Self::Once
        }
    }

    pub(super) fn retries(self, status: StatusCode) -> bool {
        match status.as_u16() {
            429 | 503 => true,
            502 | 504 => self != Self::Once,
            500 => self == Self::Query,
            _ => false,
        }
    }
}

/// The wait after `tries` failures: a doubling one, or `Retry-After` where that is longer.
pub(super) fn pause(tries: u32, retry_after: Option<&str>) -> Duration {
    let asked = retry_after.map(str::trim).and_then(|text| {
        if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Duration::from_secs(text.parse().unwrap_or(u64::MAX)));
        }
        let date = DateTimeParser::new().parse_timestamp(text).ok()?;
        date.duration_since(Timestamp::now()).try_into().ok()
    });
    Duration::from_millis(125 << tries.min(6)).max(asked.unwrap_or_default())
}
