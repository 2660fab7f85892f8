//! `/sparql`: the query operation of the SPARQL 1.1 Protocol.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::Response;

use super::failure::Failure;
use super::media::{self, MediaType};
use super::request::{Parameters, check_size, read_body, text_of};
use super::shared::Shared;
use super::slots::{Job, Kind};
use super::stream;
use crate::query::Plan;
use crate::{Answer, ErrorKind, Query};

const SIZE_FLAG: &str = "--max-query-size";

/// A query, so that the description comes in every format that an answer does.
const DESCRIPTION: &str = "
PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
PREFIX formats: <http://www.w3.org/ns/formats/>
CONSTRUCT {
  ?service a sd:Service ;
    sd:endpoint ?endpoint ;
    sd:supportedLanguage sd:SPARQL11Query ;
    sd:feature sd:UnionDefaultGraph ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML,
      formats:SPARQL_Results_CSV, formats:SPARQL_Results_TSV, formats:Turtle,
      formats:N-Triples, formats:N-Quads, formats:RDF_XML, formats:JSON-LD ;
    sd:defaultDataset ?dataset .
  ?dataset a sd:Dataset ; sd:defaultGraph ?union ; sd:namedGraph ?named .
  ?union a sd:Graph .
  ?named a sd:NamedGraph ; sd:name ?graph .
} WHERE {
  { BIND(BNODE('service') AS ?service) BIND(BNODE('union') AS ?union) }
  UNION { GRAPH ?graph {} BIND(BNODE() AS ?named) }
  BIND(IRI(CONCAT(STR(?endpoint), '#dataset')) AS ?dataset)
}";

pub(super) async fn get(
    State(shared): State<Arc<Shared>>,
    mut parameters: Parameters,
    headers: HeaderMap,
) -> Result<Response, Failure> {
    if (parameters.0.iter()).all(|(key, _)| key == "format") {
        let host = text_of(&headers, header::HOST).unwrap_or_default();
        let is_secure = text_of(&headers, "x-forwarded-proto") == Some("https");
        let scheme = if is_secure { "https" } else { "http" };
        parameters.0.extend([
            ("query".into(), DESCRIPTION.into()),
            ("$endpoint".into(), format!("<{scheme}://{host}/sparql>")),
        ]);
    }
    operate(&shared, parameters, &headers).await
}

pub(super) async fn post(
    State(shared): State<Arc<Shared>>,
    mut parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Failure> {
    let limits = shared.limits;
    let bytes = read_body(body, limits.query_bytes, SIZE_FLAG, limits.patience).await?;
    let media = MediaType::of_body(&headers);
    let is_utf8 = matches!(
        media.parameter("charset"),
        None | Some("utf-8" | "utf8" | "us-ascii")
    );
    match media.essence.as_str() {
        "application/x-www-form-urlencoded" => parameters.0.extend(Parameters::parse(&bytes)?.0),
        "application/sparql-query" if is_utf8 => {
            let text = String::from_utf8(bytes)
                .map_err(|_| Failure::bad_request("the query is not UTF-8"))?;
            parameters.0.push(("query".into(), text));
        }
        "application/sparql-update" => return Err(no_update()),
        _ => {
            return Err(Failure::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "send the query in UTF-8, as application/sparql-query or application/x-www-form-urlencoded",
            ));
        }
    }
    operate(&shared, parameters, &headers).await
}

fn no_update() -> Failure {
    Failure::bad_request(
        "there is no SPARQL Update, since each source belongs to the tool that wrote it\n\
         help: change the data in that tool, and PUT its file to /sources/NAME",
    )
}

/// Parameters that mean nothing here are ignored: clients add their own for other servers.
async fn operate(
    shared: &Arc<Shared>,
    mut parameters: Parameters,
    headers: &HeaderMap,
) -> Result<Response, Failure> {
    if !parameters.all("update").is_empty() {
        return Err(no_update());
    }
    let text = (parameters.one("query")?)
        .ok_or_else(|| Failure::bad_request("the parameter `query` is missing"))?;
    check_size(text.len() as u64, shared.limits.query_bytes, SIZE_FLAG)?;
    let default = parameters.all("default-graph-uri");
    let named = parameters.all("named-graph-uri");
    let values: Vec<(String, String)> = (parameters.0)
        .extract_if(.., |(key, _)| key.starts_with('$'))
        .collect();
    let parse = move |_: &Shared| {
        let query = Query::parse(&text)?.over(&default, &named)?;
        (values.iter()).try_fold(query, |query, (key, value)| query.param(&key[1..], value))
    };
    let query = shared.blocking(parse).await?;
    let offer = media::choose(
        &media::answers(query.gives_graph()),
        &mut parameters,
        headers,
    )?;
    answer(shared, query, offer).await
}

pub(super) async fn answer(
    shared: &Arc<Shared>,
    query: Query,
    (format, content_type): media::Offer<crate::ResultFormat>,
) -> Result<Response, Failure> {
    stream::respond(shared, content_type, move |shared, job, out| {
        let dataset = shared.live.dataset()?;
        job.start(Kind::Query);
        let answer = if query.has_service() {
            federated(shared, &query, job)?
        } else {
            dataset.start(Plan::new(&query, Some(job.cancellation.clone()))?)?
        };
        answer.write(format, out)
    })
    .await
}

/// The values that were sent must come from the data that is joined, so an import between the two
/// starts the query again. The time limit ends that.
fn federated<'a>(shared: &'a Shared, query: &Query, job: &Job) -> crate::Result<Answer<'a>> {
    let generation = || (shared.live.dataset()).map(|dataset| (dataset, shared.live.generation()));
    loop {
        let (dataset, before) = generation()?;
        let stop = Some(job.cancellation.clone());
        let plan = dataset
            .federate(query, &shared.client, stop, shared.log)
            .inspect_err(|error| match error.kind() {
                ErrorKind::Rule => job.stop(Failure::new(StatusCode::FORBIDDEN, error)),
                ErrorKind::Io => job.stop(Failure::new(StatusCode::BAD_GATEWAY, error)),
                _ => {}
            })?;
        let start = dataset.pin(plan)?;
        if generation()?.1 == before || job.reason().is_some() {
            return start();
        }
    }
}
