//! Who may ask what: host names, origins and the token.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::failure::Failure;
use super::request::text_of;
use super::shared::Shared;
use crate::{Error, Result};

pub(crate) struct Access {
    /// Comparing hashes hides the token's length too.
    token_hash: Option<[u8; 32]>,
    reading_is_open: bool,
    hosts: Vec<String>,
    origins: Vec<String>,
}

impl Access {
    pub(crate) fn new(
        address: SocketAddr,
        token: Option<&[u8]>,
        public_read: bool,
        hosts: &[String],
        origins: &[String],
    ) -> Result<Self> {
        let token = token.filter(|token| !token.is_empty());
        if token.is_some_and(|token| !token.iter().all(u8::is_ascii_graphic)) {
            return Err(Error::usage(
                "STEPBRIDGE_TOKEN may hold only visible ASCII characters, and no spaces",
            ));
        }
        let reading_is_open = public_read || address.ip().to_canonical().is_loopback();
        if !reading_is_open && token.is_none() {
            return Err(Error::usage(format_args!(
                "other machines can reach {address}, and no token is set"
            ))
            .with_help("set STEPBRIDGE_TOKEN, or let everyone read with --public-read"));
        }
        Ok(Self {
            token_hash: token.map(|token| Sha256::digest(token).into()),
            reading_is_open,
            hosts: hosts.iter().map(|it| host(it)).collect::<Result<_>>()?,
            origins: origins.iter().map(|it| origin(it)).collect::<Result<_>>()?,
        })
    }

    pub(super) fn is_writable(&self) -> bool {
        self.token_hash.is_some()
    }

    /// A foreign page can point its own name at this server, but it cannot make its name an address.
    fn check_host(&self, headers: &HeaderMap) -> Result<(), Failure> {
        let name = (text_of(headers, header::HOST).and_then(host_name))
            .ok_or_else(|| Failure::bad_request("the request has no valid Host header"))?;
        let is_address = name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        if is_address || name == "localhost" || self.hosts.contains(&name) {
            return Ok(());
        }
        Err(forbidden(
            "the server does not answer to this host name; --allow-host adds one",
        ))
    }

    /// The other origin that the request comes from, if there is one and it is allowed.
    fn check_origin(&self, headers: &HeaderMap) -> Result<Option<HeaderValue>, Failure> {
        let Some(value) = headers.get(header::ORIGIN) else {
            return Ok(None);
        };
        let origin = value.to_str().unwrap_or_default().to_ascii_lowercase();
        let host = text_of(headers, header::HOST).unwrap_or_default();
        if self.origins.contains(&origin) {
            Ok(Some(value.clone()))
        } else if (origin.split_once("://")).is_some_and(|(_, it)| it.eq_ignore_ascii_case(host)) {
            Ok(None)
        } else {
            Err(foreign())
        }
    }

    fn check_token(&self, headers: &HeaderMap) -> Result<(), Failure> {
        let Some(wanted) = &self.token_hash else {
            return Err(forbidden(
                "the server is read-only, as it was started without STEPBRIDGE_TOKEN",
            ));
        };
        let given = (text_of(headers, header::AUTHORIZATION))
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let message = match given.map(|(_, token)| Sha256::digest(token.trim())) {
            Some(hash) if bool::from(hash[..].ct_eq(wanted)) => return Ok(()),
            Some(_) => "the token is wrong",
            None => "this needs the server's token, in a header `Authorization: Bearer TOKEN`",
        };
        Err(Failure::new(StatusCode::UNAUTHORIZED, message))
    }
}

fn forbidden(message: &str) -> Failure {
    Failure::new(StatusCode::FORBIDDEN, message)
}

fn foreign() -> Failure {
    forbidden("pages of other origins may not call this server; --allow-origin names one that may")
}

fn host_name(authority: &str) -> Option<String> {
    let parsed: Authority = authority.parse().ok()?;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._:[]".contains(c);
    (authority.chars().all(is_plain)).then(|| parsed.host().to_ascii_lowercase())
}

fn host(given: &str) -> Result<String> {
    host_name(given).ok_or_else(|| {
        Error::usage(format_args!(
            "--allow-host takes a name such as plant.example.org, not {given:?}"
        ))
    })
}

/// An origin as browsers write it: in lower case, and without its scheme's usual port.
fn origin(given: &str) -> Result<String> {
    let written = || {
        let uri: Uri = given.to_ascii_lowercase().parse().ok()?;
        let (scheme, authority) = (uri.scheme_str()?, uri.authority()?.as_str());
        let usual_port = if scheme == "https" { ":443" } else { ":80" };
        let authority = authority.strip_suffix(usual_port).unwrap_or(authority);
        (host_name(authority).is_some() && uri.path() == "/" && uri.query().is_none())
            .then(|| format!("{scheme}://{authority}"))
    };
    written().ok_or_else(|| {
        Error::usage(format_args!(
            "--allow-origin takes an origin such as https://tools.example.org, not {given:?}"
        ))
    })
}

/// For every request: checks the host and the origin, and adds the headers that guard a browser.
pub(super) async fn admit(
    State(shared): State<Arc<Shared>>,
    request: Request,
    next: Next,
) -> Response {
    let (access, headers) = (&shared.access, request.headers());
    let origin = (access.check_host(headers)).and_then(|()| access.check_origin(headers));
    let mut response = match &origin {
        Err(failure) => failure.clone().into_response(),
        Ok(Some(_)) if request.method() == Method::OPTIONS => preflight(),
        Ok(_) => next.run(request).await,
    };
    let headers = response.headers_mut();
    if let Ok(Some(origin)) = origin {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        let exposed = HeaderValue::from_static("Retry-After, WWW-Authenticate, Stepbridge-Lost");
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
    }
    headers.append(header::VARY, HeaderValue::from_static("Origin"));
    let defaults = [
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        // A browser runs the scripts in XML, and RDF/XML can be made to look like XHTML.
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; frame-ancestors 'none'",
        ),
    ];
    for (name, value) in defaults {
        (headers.entry(name)).or_insert(HeaderValue::from_static(value));
    }
    response
}

fn preflight() -> Response {
    let headers = [
        (
            header::ACCESS_CONTROL_ALLOW_METHODS,
            "GET, HEAD, POST, PUT, DELETE",
        ),
        (
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            "Accept, Authorization, Content-Type",
        ),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

/// For the routes that touch the data. No POST changes anything.
pub(super) async fn authorize(
    State(shared): State<Arc<Shared>>,
    request: Request,
    next: Next,
) -> Result<Response, Failure> {
    let headers = request.headers();
    // An image or a frame on a foreign page names no origin, and could still start a query.
    let site = text_of(headers, "sec-fetch-site");
    if matches!(site, Some("cross-site" | "same-site")) && !headers.contains_key(header::ORIGIN) {
        return Err(foreign());
    }
    if matches!(*request.method(), Method::PUT | Method::DELETE) || !shared.access.reading_is_open {
        shared.access.check_token(headers)?;
    }
    Ok(next.run(request).await)
}
