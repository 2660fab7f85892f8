//! Credentials from the environment, each bound to one URL.

use std::env;

use reqwest::{RequestBuilder, Url};

use super::address;
use crate::{Error, Result};

const VARIABLE: &str = "STEPBRIDGE_AUTH";

/// Has no `Debug`, so that it cannot be printed.
pub(super) struct Credential {
    scope: Url,
    /// Without one, the secret is a bearer token.
    user: Option<String>,
    secret: String,
}

pub(super) fn from_environment() -> Result<Vec<Credential>> {
    let mut found: Vec<Credential> = Vec::new();
    for (name, value) in env::vars_os() {
        let name = name.to_string_lossy();
        let suffix = name.strip_prefix(VARIABLE);
        if value.is_empty() || !suffix.is_some_and(|s| s.is_empty() || s.starts_with('_')) {
            continue;
        }
        let credential = value.to_str().and_then(Credential::parse).ok_or_else(|| {
            Error::usage(format_args!("{name} is not understood")).with_help(
                "write 'URL bearer TOKEN' or 'URL basic USER:PASSWORD', with no ? in URL",
            )
        })?;
        if found.iter().any(|other| other.scope == credential.scope) {
            return Err(Error::usage(format_args!(
                "two {VARIABLE} variables are for {}",
                address::shown(&credential.scope)
            )));
        }
        found.push(credential);
    }
    Ok(found)
}

/// The one with the longest path, of those that cover the URL.
pub(super) fn choose<'a>(all: &'a [Credential], url: &Url) -> Option<&'a Credential> {
    (all.iter().filter(|credential| credential.covers(url)))
        .max_by_key(|credential| credential.scope.path().len())
}

impl Credential {
    fn parse(text: &str) -> Option<Self> {
        let (url, rest) = text.trim_start().split_once(' ')?;
        let (scheme, secret) = rest.trim_start().split_once(' ')?;
        let secret = secret.trim_end_matches(['\r', '\n']);
        let (user, secret) = match scheme.to_ascii_lowercase().as_str() {
            "bearer" => (None, Some(secret.trim()).filter(|s| !s.is_empty())?),
            "basic" => (secret.trim_start().split_once(':'))
                .map(|(user, password)| (Some(user.into()), password))?,
            _ => return None,
        };
        let scope = address::parse(url).ok()?;
        (scope.query().is_none() && !secret.contains(char::is_control)).then(|| Self {
            scope,
            user,
            secret: secret.into(),
        })
    }

    fn covers(&self, url: &Url) -> bool {
        let below = (url.path()).strip_prefix(self.scope.path().trim_end_matches('/'));
        // A server that decodes `..%2F` would leave the path.
        let stays = |rest: &str| {
            let rest = percent_encoding::percent_decode_str(rest).decode_utf8_lossy();
            !rest.split(['/', '\\', ';']).any(|step| step == "..")
        };
        self.scope.origin() == url.origin()
            && below.is_some_and(|rest| rest.is_empty() || rest.starts_with('/') && stays(rest))
    }

    pub(super) fn sign(&self, request: RequestBuilder) -> RequestBuilder {
        match &self.user {
            Some(user) => request.basic_auth(user, Some(&self.secret)),
            None => request.bearer_auth(&self.secret),
        }
    }

    pub(super) fn secret(&self) -> &str {
        &self.secret
    }
}
