//! Files that are sent: PUT imports one, and `/check` only validates it.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::failure::Failure;
use super::media::{DOCUMENTS, MediaType};
use super::request::{Parameters, read_body};
use super::shared::Shared;
use super::{slots, sources};
use crate::document::Refusal;
use crate::finding::{Finding, Severity};
use crate::{Document, Error, Format, Reader, Report, Result};

const MAX_FINDINGS: usize = 1000;

pub(super) async fn put(
    State(shared): State<Arc<Shared>>,
    path: Option<Path<String>>,
    mut parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Failure> {
    let catalogue = sources::catalogue(&shared).await?;
    let source = sources::target(&shared, &catalogue, path, &mut parameters)?;
    let mut reader = shared.reader.clone().source(&source);
    let before = catalogue.revision(&source, None).ok();
    // A source keeps its IRIs, whatever base it was first imported with.
    if let Some((base, _)) = before.and_then(|revision| revision.graph.rsplit_once('/')) {
        reader = reader.base(base);
    }
    let status = before.map_or(StatusCode::CREATED, |_| StatusCode::OK);
    reader.without_hash = false;
    reader.strict |= parameters.flag("strict")?;
    let strict = reader.strict;
    let upload = Upload::new(reader, &source, parameters, &headers)?;
    let import = move |shared: &Shared, document: Document| {
        let errors = count(&document.findings, Severity::Error);
        if strict && errors > 0 {
            return Ok(refuse(Refusal {
                error: Error::rule(format_args!("validation found {errors} error(s)"))
                    .with_help("without `strict` the file is imported all the same"),
                findings: document.findings,
            }));
        }
        let store = shared.live.store();
        let done = store.import_all(std::slice::from_ref(&document))?.remove(0);
        let report = Report {
            triples: Some(done.revision.triples),
            ..document.report
        };
        let mut reply = describe(&report, &document.findings);
        reply["revision"] = done.revision.number.into();
        reply["unchanged"] = done.unchanged.into();
        Ok((status, Json(reply)).into_response())
    };
    upload.read(&shared, body, import).await
}

pub(super) async fn check(
    State(shared): State<Arc<Shared>>,
    parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Failure> {
    let reader = shared.reader.clone().source("upload").strict(false);
    let upload = Upload::new(reader.skip_invalid(true), "upload", parameters, &headers)?;
    let reply = |_: &Shared, document: Document| {
        Ok(Json(describe(&document.report, &document.findings)).into_response())
    };
    upload.read(&shared, body, reply).await
}

struct Upload {
    reader: Reader,
    /// Only ever shown, and never opened.
    file_name: String,
}

impl Upload {
    fn new(
        mut reader: Reader,
        default_name: &str,
        mut parameters: Parameters,
        headers: &HeaderMap,
    ) -> Result<Self, Failure> {
        let media = MediaType::of_body(headers);
        if media.essence.starts_with("multipart/") {
            return Err(Failure::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "send the file itself as the body, as `curl --upload-file` does",
            ));
        }
        // Plain JSON may be JSON-LD or the model, which the content tells apart.
        reader.format = (DOCUMENTS.iter())
            .find(|(format, name)| {
                *format != Format::Json && MediaType::parse(name).essence == media.essence
            })
            .map(|(format, _)| *format);
        reader.validates = true;
        reader.skip_invalid |= parameters.flag("skip-invalid")?;
        let encoding = parameters.one("encoding")?;
        if let Some(encoding) = encoding.as_deref().or(media.parameter("charset")) {
            reader = reader.encoding(encoding);
        }
        reader.register.sheet = parameters.one("sheet")?.or(reader.register.sheet);
        if let Some(order) = parameters.one("date-order")? {
            let order = clap::ValueEnum::from_str(&order, true);
            reader.register.date_order =
                Some(order.map_err(|_| crate::Error::usage("date-order takes dmy or mdy"))?);
        }
        let file_name = parameters.one("name")?.filter(|name| !name.is_empty());
        parameters.finish()?;
        Ok(Self {
            reader,
            file_name: file_name.unwrap_or_else(|| default_name.into()),
        })
    }

    async fn read(
        mut self,
        shared: &Arc<Shared>,
        body: Body,
        then: impl FnOnce(&Shared, Document) -> Result<Response> + Send + 'static,
    ) -> Result<Response, Failure> {
        let limits = shared.limits;
        self.reader.max_unpacked = Some(limits.upload_bytes);
        let turn = slots::turn(&shared.uploads).await?;
        let bytes = read_body(body, limits.upload_bytes, "--max-upload", limits.patience).await?;
        let work = move |shared: &Shared| {
            let _turn = turn;
            match self.reader.examine(&self.file_name, bytes) {
                Ok(document) => then(shared, document),
                Err(refusal) => Ok(refuse(refusal)),
            }
        };
        shared.blocking(work).await
    }
}

fn count(findings: &[Finding], severity: Severity) -> usize {
    findings.iter().filter(|it| it.severity == severity).count()
}

/// In the file's order. Where there are too many, warnings give way to errors.
fn shown(findings: &[Finding]) -> Vec<&Finding> {
    let mut room = MAX_FINDINGS.saturating_sub(count(findings, Severity::Error));
    let kept = findings.iter().filter(|finding| {
        let fits = finding.severity == Severity::Error || room > 0;
        room -= usize::from(fits && finding.severity != Severity::Error);
        fits
    });
    kept.take(MAX_FINDINGS).collect()
}

fn describe(report: &Report, findings: &[Finding]) -> Value {
    json!({
        "report": report,
        "summary": report.to_string(),
        "findings": shown(findings),
        "errors": count(findings, Severity::Error),
        "warnings": count(findings, Severity::Warning),
    })
}

/// 400 for a file that cannot be read at all, and 422 for one that was read and has faults.
fn refuse(Refusal { error, findings }: Refusal) -> Response {
    let failure = Failure::from(error);
    let status = if findings.is_empty() {
        failure.status
    } else {
        StatusCode::UNPROCESSABLE_ENTITY
    };
    let reply = json!({ "error": failure.message, "findings": shown(&findings) });
    (status, Json(reply)).into_response()
}
