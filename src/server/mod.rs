//! The HTTP server: a SPARQL endpoint, the Graph Store Protocol and the page, over one store.

mod access;
mod connection;
mod failure;
mod listen;
mod media;
mod memory;
mod page;
mod questions;
mod request;
mod search;
mod shared;
mod slots;
mod sources;
mod sparql;
mod stream;
mod upload;

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};

pub(crate) use self::access::Access;
use self::failure::Failure;
pub(crate) use self::listen::serve;
pub(crate) use self::shared::{Limits, Shared};

fn router(shared: &Arc<Shared>) -> Router {
    let guarded = Router::new()
        .route("/sparql", get(sparql::get).post(sparql::post))
        .route("/questions", get(questions::list))
        .route("/questions/{name}", get(questions::ask))
        .route(
            "/sources",
            get(sources::get).put(upload::put).delete(sources::delete),
        )
        .route(
            "/sources/{name}",
            get(sources::get).put(upload::put).delete(sources::delete),
        )
        .route("/check", post(upload::check))
        .merge(page::search_route())
        .route_layer(from_fn_with_state(shared.clone(), access::authorize));
    // What is here needs no token, so it must tell nothing about the data.
    let open = Router::new().route("/health", get(async || "ok\n"));
    guarded
        .merge(open)
        .merge(page::routes())
        .fallback(async || Failure::new(StatusCode::NOT_FOUND, "there is nothing at this address"))
        .method_not_allowed_fallback(async || {
            Failure::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this address takes only the methods in the Allow header",
            )
        })
        .layer(from_fn_with_state(shared.clone(), access::admit))
        .layer(from_fn_with_state(shared.clone(), connection::attend))
        .with_state(shared.clone())
}
