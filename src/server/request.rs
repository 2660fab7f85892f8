//! The parts of a request: parameters, headers, and a body of bounded size.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::FromRequestParts;
use axum::http::header::AsHeaderName;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use tokio::time::{self, Instant};
use tokio_stream::StreamExt;

use super::failure::Failure;

/// A body that comes more slowly, in bytes a second, uses up the server's patience.
const LEAST_RATE: f64 = 16384.0;

/// The parameters of a URL or a form, in order. Reading one takes it out.
pub(super) struct Parameters(pub(super) Vec<(String, String)>);

impl Parameters {
    /// Unlike the usual decoders, this does not replace the bytes that are no UTF-8.
    pub(super) fn parse(encoded: &[u8]) -> Result<Self, Failure> {
        if (percent_encoding::percent_decode(encoded).decode_utf8()).is_err() {
            return Err(Failure::bad_request("the parameters are not UTF-8"));
        }
        Ok(Self(form_urlencoded::parse(encoded).into_owned().collect()))
    }

    pub(super) fn all(&mut self, key: &str) -> Vec<String> {
        let found = self.0.extract_if(.., |(name, _)| name == key);
        found.map(|(_, value)| value).collect()
    }

    pub(super) fn one(&mut self, key: &str) -> Result<Option<String>, Failure> {
        let mut values = self.all(key);
        if values.len() > 1 {
            return Err(Failure::bad_request(format_args!(
                "the parameter `{key}` is given twice"
            )));
        }
        Ok(values.pop())
    }

    pub(super) fn flag(&mut self, key: &str) -> Result<bool, Failure> {
        match self.one(key)?.as_deref() {
            Some("" | "true" | "1") => Ok(true),
            None | Some("false" | "0") => Ok(false),
            Some(other) => Err(Failure::bad_request(format_args!(
                "the parameter `{key}` is true or false, not {other:?}"
            ))),
        }
    }

    /// Fails on a parameter that nothing has read: a misspelt `strict` must not pass in silence.
    pub(super) fn finish(self) -> Result<(), Failure> {
        self.0.first().map_or(Ok(()), |(name, _)| {
            Err(Failure::bad_request(format_args!(
                "this request takes no parameter {name:?}"
            )))
        })
    }
}

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Self::parse(parts.uri.query().unwrap_or_default().as_bytes())
    }
}

pub(super) fn text_of(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// `flag` is the option that sets the limit.
pub(super) fn check_size(size: u64, limit: u64, flag: &str) -> Result<(), Failure> {
    if size <= limit {
        return Ok(());
    }
    Err(Failure::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format_args!("the request is larger than the limit of {limit} bytes ({flag})"),
    ))
}

pub(super) async fn read_body(
    body: Body,
    limit: u64,
    flag: &str,
    patience: Duration,
) -> Result<Vec<u8>, Failure> {
    check_size(body.size_hint().lower(), limit, flag)?;
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    let start = Instant::now();
    loop {
        let earned = start + Duration::from_secs_f64(bytes.len() as f64 / LEAST_RATE);
        let next = time::timeout_at(earned.min(Instant::now()) + patience, chunks.next()).await;
        let next = next.map_err(|_| {
            Failure::new(StatusCode::REQUEST_TIMEOUT, "the request came too slowly")
        })?;
        let Some(chunk) = next else { return Ok(bytes) };
        let chunk = chunk.map_err(|cause| {
            Failure::bad_request(format_args!("the request was cut short: {cause}"))
        })?;
        check_size((bytes.len() + chunk.len()) as u64, limit, flag)?;
        bytes.extend_from_slice(&chunk);
    }
}
