//! The URLs of other servers: which are valid, which are allowed, and how they appear in a message.

use reqwest::Url;

use crate::{Error, Result};

/// The errors never quote `text`, which may hold a password.
pub(super) fn parse(text: &str) -> Result<Url> {
    let url = Url::parse(text).map_err(|cause| {
        Error::usage(format_args!("the URL of a server is not valid: {cause}"))
            .with_help("write it in full, as in http://localhost:7878/sparql")
    })?;
    checked(url)
}

pub(super) fn checked(mut url: Url) -> Result<Url> {
    if !matches!(url.scheme(), "http" | "https") {
        return Err(Error::usage(
            "the URL of a server must start with http:// or https://",
        ));
    }
    if !url.username().is_empty() || url.password().is_some() {
        let message = format!("the URL {} was given with a user or password", shown(&url));
        return Err(Error::usage(message)
            .with_help("leave them out, and set STEPBRIDGE_AUTH='URL basic USER:PASSWORD'"));
    }
    url.set_fragment(None);
    Ok(url)
}

/// Leaves out the query string too, since some services take a key there.
pub(super) fn shown(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

/// The only URLs that may be called.
#[derive(Clone, Debug)]
pub(crate) struct AllowList(Vec<Url>);

impl AllowList {
    pub(crate) fn new(urls: &[String]) -> Result<Self> {
        let urls = urls.iter().map(|url| parse(url));
        urls.collect::<Result<_>>().map(Self)
    }

    /// The query string counts as well: some engines take an update from it.
    pub(super) fn check(&self, url: &Url) -> Result<()> {
        if self.0.contains(url) {
            return Ok(());
        }
        let rest = if url.query().is_some() { "?..." } else { "" };
        Err(refusal(&format!("{}{rest}", shown(url))))
    }
}

/// The only error of the kind `Rule` that a call ends with.
pub(super) fn refusal(what: &str) -> Error {
    Error::rule(format_args!("this server may not call {what}"))
        .with_help("it calls only the endpoints that were named with --allow-service")
}
