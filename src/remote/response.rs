//! A server's reply, and the errors that quote it.

use reqwest::StatusCode;
use reqwest::header::HeaderMap;

use crate::{Error, Result};

pub(crate) struct Response {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Vec<u8>,
    /// Who answered, fit for a message.
    pub(crate) url: String,
    /// What the request carried, and the server might quote.
    pub(super) secrets: Vec<String>,
}

impl Response {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// Fails unless the status is 2xx.
    pub(crate) fn success(self) -> Result<Self> {
        if self.status.is_success() {
            Ok(self)
        } else {
            Err(self.failure())
        }
    }

    /// The status, with the start of what the server said.
    pub(crate) fn failure(&self) -> Error {
        let body = String::from_utf8_lossy(&self.body);
        let said = (body.lines().map(str::trim).find(|line| !line.is_empty()))
            .filter(|line| !line.starts_with('<'))
            .map(|line| format!(": {line}"));
        let error = self.fault(&format!(
            "answered {}{}",
            self.status,
            said.unwrap_or_default()
        ));
        match self.status.as_u16() {
            401 | 403 if self.secrets.is_empty() => error.with_help(
                "to send credentials, set STEPBRIDGE_AUTH='URL bearer TOKEN' or 'URL basic USER:PASSWORD'",
            ),
            _ => error,
        }
    }

    /// `what` follows the URL, and may quote the reply.
    pub(super) fn fault(&self, what: &str) -> Error {
        let what = (self.secrets.iter()).fold(what.to_owned(), |text, s| text.replace(s, "***"));
        let what = &what[..what.floor_char_boundary(400)];
        Error::failed(format_args!("{} {what}", self.url))
    }
}
