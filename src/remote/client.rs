//! HTTP requests, with their time limit, retries, redirects and credentials.
//!
//! The calls block. Inside they are futures, since only dropping one closes its connection at once.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::time::Duration;
use std::{env, io, iter};

use reqwest::header::AUTHORIZATION;
use reqwest::{Method, Url};
use spareval::CancellationToken;
use tokio::runtime::{Builder, Runtime};
use tokio::time::{sleep, timeout};

use super::address::{self, AllowList, shown};
use super::credentials::{self, Credential};
use super::response::Response;
use super::retry::{self, Effect};
use crate::{Error, Result};

const MAX_REDIRECTS: usize = 5;

pub(crate) struct Settings {
    /// For one request, up to the last byte of its reply.
    pub(crate) timeout: Duration,
    pub(crate) retries: u32,
    /// For one reply, unpacked, and for all the pages of one answer.
    pub(crate) max_bytes: usize,
    /// Without one, any URL may be called.
    pub(crate) allowed: Option<AllowList>,
}

#[derive(Clone)]
pub(crate) struct Client {
    pub(super) settings: Arc<Settings>,
    credentials: Arc<[Credential]>,
    /// Without TLS and with it, each made when it is first needed.
    pools: Arc<[OnceLock<reqwest::Client>; 2]>,
    stop: CancellationToken,
    /// The most rows that each endpoint has sent in one reply. It has not cut a shorter one.
    pub(super) longest: Arc<Mutex<HashMap<String, usize>>>,
}

pub(super) struct Request<'a> {
    pub(super) method: Method,
    pub(super) url: Url,
    pub(super) headers: &'a [(&'a str, &'a str)],
    pub(super) body: Vec<u8>,
    pub(super) effect: Effect,
}

impl Client {
    /// Reads the credentials from the environment, and opens nothing yet.
    pub(crate) fn new(settings: Settings) -> Result<Self> {
        Ok(Self {
            settings: Arc::new(settings),
            credentials: credentials::from_environment()?.into(),
            pools: Arc::default(),
            stop: CancellationToken::new(),
            longest: Arc::default(),
        })
    }

    /// A client on the same connections, whose calls fail once `stop` is cancelled.
    pub(crate) fn until(&self, stop: CancellationToken) -> Self {
        Self {
            stop,
            longest: Arc::default(),
            ..self.clone()
        }
    }

    /// Fails if the URL is not valid, holds a password or is not allowed.
    pub(crate) fn admit(&self, url: &str) -> Result<Url> {
        let url = address::parse(url);
        match (&self.settings.allowed, url) {
            (Some(allowed), Ok(url)) => allowed.check(&url).map(|()| url),
            (Some(_), Err(_)) => Err(address::refusal("what is no plain HTTP URL")),
            (None, url) => url,
        }
    }

    /// Fails only if there is an allow-list and the URL is not on it. `None` is a URL not yet known.
    pub(crate) fn check_allowed(&self, url: Option<&str>) -> Result<()> {
        match (&self.settings.allowed, url) {
            (None, _) => Ok(()),
            (Some(_), Some(url)) => self.admit(url).map(drop),
            (Some(_), None) => Err(address::refusal("an endpoint that another one chooses")),
        }
    }

    /// Any status is `Ok`, except one that is retried and never gives way: 429 and 503, and for
    /// every method but POST also 502 and 504.
    pub(crate) fn send(
        &self,
        method: Method,
        url: &str,
        headers: &[(&str, &str)],
        body: Vec<u8>,
    ) -> Result<Response> {
        self.perform(Request {
            effect: Effect::of(&method),
            method,
            url: self.admit(url)?,
            headers,
            body,
        })
    }

    pub(super) fn perform(&self, request: Request<'_>) -> Result<Response> {
        static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
            let mut builder = Builder::new_multi_thread();
            builder.worker_threads(1).enable_all().build()
        });
        let runtime = (RUNTIME.as_ref())
            .map_err(|cause| Error::failed(format_args!("cannot start a thread: {cause}")))?;
        let stopped = async {
            while !self.stop.is_cancelled() {
                sleep(Duration::from_millis(25)).await;
            }
        };
        runtime.block_on(async {
            tokio::select! {
                biased;
                () = stopped => Err(Error::failed("the query was stopped")),
                response = self.follow(request) => response,
            }
        })
    }

    async fn follow(&self, mut request: Request<'_>) -> Result<Response> {
        let first = shown(&request.url);
        for _ in 0..=MAX_REDIRECTS {
            let response = self.persist(&request).await?;
            let reads = request.effect == Effect::Query || request.method.is_safe();
            match response.status.as_u16() {
                // Browsers turn these into a GET, whose success would pass for that of a write.
                301 | 302 | 307 | 308 => {}
                303 if reads => (request.method, request.body) = (Method::GET, Vec::new()),
                _ => return Ok(response),
            }
            let target = (response.header("location"))
                .and_then(|location| request.url.join(location).ok())
                .ok_or_else(|| response.fault("redirects to no valid URL"))?;
            request.url = (self.admit(target.as_str()))
                .map_err(|error| error.in_file(format_args!("redirected by {}", response.url)))?;
        }
        Err(Error::failed(format_args!(
            "{first} redirects more than {MAX_REDIRECTS} times"
        )))
    }

    async fn persist(&self, request: &Request<'_>) -> Result<Response> {
        let (url, limit) = (shown(&request.url), self.settings.timeout);
        let mut tries = 0;
        loop {
            tries += 1;
            let outcome = timeout(limit, self.attempt(request)).await.map_err(|_| {
                let seconds = limit.as_secs();
                Error::failed(format_args!("{url} did not answer within {seconds} s"))
                    .with_help("--timeout sets this limit")
            })??;
            let (fault, pause) = match outcome {
                Ok(response) if !request.effect.retries(response.status) => return Ok(response),
                Ok(response) => (
                    response.failure().to_string(),
                    retry::pause(tries, response.header("retry-after")),
                ),
                Err(cause) if request.effect == Effect::Once && !cause.is_connect() => {
                    return Err(Error::failed(broken(&url, cause)));
                }
                Err(cause) => (broken(&url, cause), retry::pause(tries, None).min(limit)),
            };
            if tries > self.settings.retries {
                let count = (tries > 1).then(|| format!(" (tried {tries} times)"));
                return Err(Error::failed(fault + &count.unwrap_or_default()));
            }
            if pause > limit {
                return Err(Error::failed(fault).with_help(format_args!(
                    "the next try is due in {} s, which is longer than --timeout",
                    pause.as_secs()
                )));
            }
            sleep(pause).await;
        }
    }

    /// The inner error is the network's, which another try may not meet.
    async fn attempt(&self, request: &Request<'_>) -> Result<reqwest::Result<Response>> {
        let (pool, url) = (self.pool(&request.url)?, shown(&request.url));
        let mut builder = pool.request(request.method.clone(), request.url.clone());
        for (name, value) in request.headers {
            builder = builder.header(*name, *value);
        }
        if !request.method.is_safe() {
            builder = builder.body(request.body.clone());
        }
        let credential = credentials::choose(&self.credentials, &request.url);
        if let Some(credential) = credential {
            builder = credential.sign(builder);
        }
        let built = (builder.build()).map_err(|cause| Error::usage(broken(&url, cause)))?;
        let encoded = (built.headers().get(AUTHORIZATION))
            .and_then(|value| value.to_str().ok()?.rsplit(' ').next());
        let secrets = (encoded.into_iter())
            .chain(credential.map(Credential::secret))
            .filter(|secret| !secret.is_empty())
            .map(String::from)
            .collect();
        let mut reply = match pool.execute(built).await {
            Ok(reply) => reply,
            Err(cause) => return Ok(Err(cause)),
        };
        let mut body = Vec::new();
        while let Some(chunk) = reply.chunk().await.transpose() {
            match chunk {
                Ok(chunk) => body.extend_from_slice(&chunk),
                Err(cause) => return Ok(Err(cause)),
            }
            self.check_size(&request.url, body.len())?;
        }
        Ok(Ok(Response {
            status: reply.status(),
            headers: reply.headers().clone(),
            body,
            url,
            secrets,
        }))
    }

    pub(super) fn check_size(&self, url: &Url, bytes: usize) -> Result<()> {
        if bytes <= self.settings.max_bytes {
            return Ok(());
        }
        let (url, most) = (shown(url), self.settings.max_bytes >> 20);
        Err(
            Error::failed(format_args!("{url} sent more than {most} MiB"))
                .with_help("ask for less, or raise --max-response"),
        )
    }

    #[expect(deprecated, reason = "ring builds with a C compiler alone")]
    fn pool(&self, url: &Url) -> Result<&reqwest::Client> {
        let is_secure_proxy = |name| env::var(name).is_ok_and(|url| url.starts_with("https:"));
        let proxies = ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"];
        let secure = url.scheme() == "https" || proxies.into_iter().any(is_secure_proxy);
        let slot = &self.pools[usize::from(secure)];
        if let Some(pool) = slot.get() {
            return Ok(pool);
        }
        // This fails only where the process has a provider already.
        _ = rustls::crypto::ring::default_provider().install_default();
        let mut builder = reqwest::Client::builder()
            .user_agent(concat!("stepbridge/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none());
        if !secure {
            // The system's certificates are slow to load, and a small container has none.
            builder = builder.tls_certs_only([]);
        }
        let pool = (builder.build()).map_err(|cause| Error::failed(broken(&shown(url), cause)))?;
        Ok(slot.get_or_init(|| pool))
    }
}

fn broken(url: &str, error: reqwest::Error) -> String {
    let error = error.without_url();
    let causes = iter::successors(Some(&error as &dyn std::error::Error), |e| e.source());
    let cause = causes.last().map(ToString::to_string).unwrap_or_default();
    if error.is_body() || error.is_decode() {
        format!("the reply from {url} was cut off: {cause}")
    } else {
        format!("cannot reach {url}: {cause}")
    }
}
