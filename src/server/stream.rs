//! Sends what a blocking thread writes, so that a reply which was cut short never looks whole.

use std::io::{self, Write};
use std::mem;
use std::sync::{Arc, OnceLock};

use axum::body::Body;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use super::failure::Failure;
use super::shared::Shared;
use super::slots::Job;
use crate::Result;

/// Nothing is sent before this much is written, so that an early error still gets its status.
const CHUNK: usize = 256 << 10;

/// How the work ended: with the rest of the reply, or with a failure.
type Ending = Result<Vec<u8>, Failure>;

pub(super) struct Outlet {
    pending: Vec<u8>,
    chunks: mpsc::Sender<Vec<u8>>,
    headers: Arc<OnceLock<HeaderMap>>,
    job: Arc<Job>,
    runtime: Handle,
}

/// Stops the job when its reply is dropped, as it is when the client goes away.
struct Interest(Arc<Job>);

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.stop(Failure::unavailable("the client has gone"));
    }
}

pub(super) async fn respond(
    shared: &Arc<Shared>,
    content_type: &'static str,
    work: impl FnOnce(&Shared, &Job, &mut Outlet) -> Result<()> + Send + 'static,
) -> Result<Response, Failure> {
    let slot = shared.slots.take().await?;
    let job = Arc::new(Job::default());
    let interest = Interest(job.clone());
    let (sender, mut chunks) = mpsc::channel(2);
    let more_headers = Arc::new(OnceLock::new());
    let mut outlet = Outlet {
        pending: Vec::new(),
        chunks: sender,
        headers: more_headers.clone(),
        job: job.clone(),
        runtime: Handle::current(),
    };
    let (end, mut ending) = oneshot::channel::<Ending>();
    let (shared, slots) = (shared.clone(), shared.slots.clone());
    let task = tokio::task::spawn_blocking(move || {
        let _slot = slot;
        let outcome = work(&shared, &outlet.job.clone(), &mut outlet);
        // The engine takes some errors for "no match", so a stopped query may seem to have ended well.
        let stopped = outlet.job.reason().cloned();
        let outcome = stopped.map_or(outcome.map_err(Failure::from), Err);
        // This comes before the outlet is dropped: whoever sees the chunks end finds the ending.
        _ = end.send(outcome.map(|()| mem::take(&mut outlet.pending)));
    });
    tokio::spawn(async move {
        tokio::select! {
            _ = task => {}
            _ = slots.supervise(&job) => {}
        }
    });
    let mut rest = move || ending.try_recv().unwrap_or(Err(Failure::crashed()));
    let body = match chunks.recv().await {
        None => Body::from(rest()?),
        Some(first) => {
            let last = tokio_stream::once(()).map(move |()| {
                let _interest = &interest;
                rest().map_err(|failure| io::Error::other(failure.message))
            });
            let chunks = tokio_stream::once(first).chain(ReceiverStream::new(chunks));
            Body::from_stream(chunks.map(Ok).chain(last))
        }
    };
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::VARY, "Accept"),
    ];
    Ok((headers, more_headers.get().cloned(), body).into_response())
}

impl Outlet {
    /// Adds headers to the reply. This works once, and before anything is written.
    pub(super) fn announce(&self, headers: HeaderMap) {
        self.headers.get_or_init(|| headers);
    }
}

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() >= CHUNK {
            let chunk = mem::take(&mut self.pending);
            let sent = self.runtime.block_on(async {
                tokio::select! {
                    biased;
                    () = self.job.stopped() => false,
                    sent = self.chunks.send(chunk) => sent.is_ok(),
                }
            });
            if !sent {
                return Err(io::ErrorKind::BrokenPipe.into());
            }
        }
        let taken = bytes.len().min(CHUNK);
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
