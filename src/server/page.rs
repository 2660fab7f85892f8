//! The page's files, built into the program, and the search that it calls.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Json, Router};
use tokio::sync::Mutex;

use super::failure::Failure;
use super::request::Parameters;
use super::search::Index;
use super::shared::Shared;

/// Trusted types make the browser refuse any string as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

const USUAL_LIMIT: usize = 50;
const MAX_LIMIT: usize = 1000;

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("/page/", $name), include_str!(concat!("../../page/", $name)))),*]
    };
}

const START: (&str, &str) = ("/", include_str!("../../page/index.html"));
const FILES: &[(&str, &str)] = files![
    "api.js",
    "app.js",
    "dom.js",
    "icon.svg",
    "item/data.js",
    "item/links.js",
    "item/lists.js",
    "item/picture.js",
    "item/statements.js",
    "item/style.css",
    "item/summary.js",
    "item/timeline.js",
    "item/view.js",
    "report.js",
    "results.js",
    "sparql.js",
    "style.css",
    "terms.js",
    "views/check.js",
    "views/query.js",
    "views/questions.js",
    "views/search.js",
    "views/sources.js",
    "views/token.js",
];

/// The files, which tell nothing about the data.
pub(super) fn routes() -> Router<Arc<Shared>> {
    let files = FILES.iter().chain([&START]);
    files.fold(Router::new(), |router, &(path, text)| {
        let content_type = match path.rsplit('.').next() {
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/html; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, content_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
        ];
        router.route(path, get((headers, text)))
    })
}

/// The index, and the generation of the data that it was built from.
type Cache = Arc<Mutex<Option<(u64, Index)>>>;

/// `/search`, which is to be guarded as the data is.
pub(super) fn search_route() -> Router<Arc<Shared>> {
    Router::new().route("/search", get(search).layer(Extension(Cache::default())))
}

async fn search(
    State(shared): State<Arc<Shared>>,
    Extension(cache): Extension<Cache>,
    mut parameters: Parameters,
) -> Result<Response, Failure> {
    let text = parameters.one("q")?.unwrap_or_default();
    let limit = (parameters.one("limit")?)
        .map_or(Some(USUAL_LIMIT), |given| given.parse().ok())
        .filter(|limit| *limit <= MAX_LIMIT)
        .ok_or_else(|| {
            Failure::bad_request(format_args!(
                "the parameter `limit` must be a whole number up to {MAX_LIMIT}"
            ))
        })?;
    parameters.finish()?;
    // Searches wait for the index here, where they keep no query from its turn.
    let mut cache = cache.lock_owned().await;
    let work = move |shared: &Shared| {
        let dataset = shared.live.dataset()?;
        let generation = shared.live.generation();
        let index = match cache.take().filter(|(built_at, _)| *built_at == generation) {
            Some((_, index)) => index,
            None => Index::of(dataset)?,
        };
        let reply = Json(index.find(&text, limit)).into_response();
        *cache = Some((generation, index));
        Ok(reply)
    };
    shared.blocking(work).await
}
