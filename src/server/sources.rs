//! `/sources`: the list of sources, and the Graph Store Protocol's GET and DELETE.

use std::io::Write;
use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::failure::Failure;
use super::request::Parameters;
use super::shared::Shared;
use super::slots::Kind;
use super::{media, stream};
use crate::rdf::vocab::PREFIXES;
use crate::revisions::Catalogue;
use crate::{Error, Form, Writer};

pub(super) async fn catalogue(shared: &Arc<Shared>) -> Result<Catalogue, Failure> {
    (shared.blocking(|shared| shared.live.store().folder.catalogue())).await
}

/// The source that the path names, or else the one whose graph the parameter `graph` names.
pub(super) fn target(
    shared: &Shared,
    catalogue: &Catalogue,
    path: Option<Path<String>>,
    parameters: &mut Parameters,
) -> Result<String, Failure> {
    if let Some(Path(name)) = path {
        return Ok(name);
    }
    let graph = parameters.one("graph")?.ok_or_else(|| {
        Failure::bad_request("name one source, as /sources/NAME or /sources?graph=IRI")
    })?;
    if let Some((name, _)) = catalogue.current().find(|(_, it)| it.graph == graph) {
        return Ok(name.into());
    }
    let last_step = graph.rsplit('/').next().unwrap_or_default();
    let name = percent_decode_str(last_step).decode_utf8_lossy();
    let is_free = !catalogue.sources.contains_key(&*name);
    if is_free && shared.reader.namespace(&name).is_ok_and(|it| it == graph) {
        return Ok(name.into());
    }
    Err(Failure::not_found(format_args!(
        "{graph:?} is not the graph of a source; /sources lists them"
    )))
}

fn list(shared: &Shared, catalogue: &Catalogue) -> Value {
    let sources = catalogue.sources.iter().map(|(name, source)| {
        let revisions = source.revisions.iter().map(|revision| {
            json!({
                "number": revision.number,
                "time": revision.time,
                "file": revision.file_name,
                "triples": revision.triples,
                "report": revision.report,
            })
        });
        json!({
            "name": name,
            "graph": source.current().graph,
            "revisions": revisions.collect::<Value>(),
        })
    });
    json!({
        "writable": shared.access.is_writable(),
        "temporary": shared.temporary,
        "prefixes": PREFIXES.into_iter().collect::<Value>(),
        "sources": sources.collect::<Value>(),
    })
}

pub(super) async fn get(
    State(shared): State<Arc<Shared>>,
    path: Option<Path<String>>,
    mut parameters: Parameters,
    headers: HeaderMap,
) -> Result<Response, Failure> {
    let catalogue = catalogue(&shared).await?;
    if path.is_none() && parameters.0.is_empty() {
        return Ok(Json(list(&shared, &catalogue)).into_response());
    }
    let name = target(&shared, &catalogue, path, &mut parameters)?;
    let number = (parameters.one("revision")?.map(|it| it.parse()).transpose())
        .map_err(|_| Failure::bad_request("the parameter `revision` must be a whole number"))?;
    let form: Option<Form> = parameters.one("form")?.map(|it| it.parse()).transpose()?;
    let strict = parameters.flag("strict")?;
    let revision = catalogue.revision(&name, number);
    let number = revision.map_err(Failure::not_found)?.number;
    let (format, content_type) = media::choose(&media::DOCUMENTS, &mut parameters, &headers)?;
    parameters.finish()?;
    let writer = (Writer::new(format).form(form.unwrap_or_default())).strict(strict);
    stream::respond(&shared, content_type, move |shared, job, out| {
        let reader = shared.reader.clone().strict(false);
        let document = (shared.live.store()).document(&name, Some(number), &reader)?;
        job.start(Kind::Download);
        if format.syntax().is_some() {
            return writer.write(&document, out).map(drop);
        }
        // What STEP cannot hold is known only once all is written, and the header comes first.
        let mut file = Vec::new();
        let report = writer.write(&document, &mut file)?;
        let lost = HeaderName::from_static("stepbridge-lost");
        out.announce(HeaderMap::from_iter([(lost, report.lost.total().into())]));
        (out.write_all(&file)).map_err(|cause| Error::io("send the source", cause))
    })
    .await
}

pub(super) async fn delete(
    State(shared): State<Arc<Shared>>,
    path: Option<Path<String>>,
    mut parameters: Parameters,
) -> Result<StatusCode, Failure> {
    let catalogue = catalogue(&shared).await?;
    let name = target(&shared, &catalogue, path, &mut parameters)?;
    parameters.finish()?;
    (catalogue.revision(&name, None)).map_err(Failure::not_found)?;
    (shared.blocking(move |shared| shared.live.store().remove(&name))).await?;
    Ok(StatusCode::NO_CONTENT)
}
