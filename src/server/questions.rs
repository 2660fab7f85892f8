//! `/questions`: the ready questions.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::{Value, json};

use super::failure::Failure;
use super::request::Parameters;
use super::shared::Shared;
use super::{media, sparql};
use crate::Query;
use crate::query::questions;

pub(super) async fn list() -> Json<Vec<Value>> {
    let listed = questions().iter().map(|question| {
        let parameters = question.parameters.iter().map(|parameter| {
            json!({
                "name": parameter.name,
                "kind": parameter.kind.to_string(),
                "required": parameter.required,
                "default": parameter.default,
                "description": parameter.description,
            })
        });
        json!({
            "name": question.name,
            "summary": question.summary,
            "parameters": parameters.collect::<Value>(),
            "text": question.text,
        })
    });
    Json(listed.collect())
}

pub(super) async fn ask(
    State(shared): State<Arc<Shared>>,
    Path(name): Path<String>,
    mut parameters: Parameters,
    headers: HeaderMap,
) -> Result<Response, Failure> {
    let query = shared.blocking(move |_| Ok(Query::question(&name))).await?;
    let query = query.map_err(Failure::not_found)?;
    let offers = media::answers(query.gives_graph());
    let offer = media::choose(&offers, &mut parameters, &headers)?;
    let query = (parameters.0.iter()).try_fold(query, |query, (key, value)| {
        query.param(key.strip_prefix('$').unwrap_or(key), value)
    })?;
    sparql::answer(&shared, query, offer).await
}
