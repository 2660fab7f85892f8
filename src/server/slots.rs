//! Limits how many requests are worked on at once, and stops those that take too much.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use oxigraph::sparql::CancellationToken;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, SetOnce};
use tokio::time;

use super::failure::Failure;
use super::memory;
use super::shared::Limits;

/// How long a request waits for its turn.
const WAIT: Duration = Duration::from_secs(10);
/// Work that takes longer is sure of its slot only if it is among the first half of such work.
const LONG: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub(super) struct Slots {
    all: Arc<Semaphore>,
    long: Arc<Semaphore>,
    limits: Limits,
}

/// Work that can be stopped from outside.
#[derive(Default)]
pub(super) struct Job {
    started: OnceLock<(Instant, Kind)>,
    stopped: SetOnce<Failure>,
    pub(super) cancellation: CancellationToken,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Query,
    /// Its size is that of a source, so it needs no limit on time or memory.
    Download,
}

impl Job {
    /// Starts the clock. The wait for an import to be loaded is not the request's fault.
    pub(super) fn start(&self, kind: Kind) {
        self.started.get_or_init(|| (Instant::now(), kind));
    }

    /// The first reason stands.
    pub(super) fn stop(&self, reason: Failure) {
        _ = self.stopped.set(reason);
        self.cancellation.cancel();
    }

    pub(super) fn reason(&self) -> Option<&Failure> {
        self.stopped.get()
    }

    pub(super) async fn stopped(&self) {
        self.stopped.wait().await;
    }
}

pub(super) async fn turn(among: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit, Failure> {
    match time::timeout(WAIT, among.clone().acquire_owned()).await {
        Ok(Ok(permit)) => Ok(permit),
        _ => Err(Failure::unavailable("the server is busy; try again")),
    }
}

impl Slots {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            all: Arc::new(Semaphore::new(limits.concurrency)),
            long: Arc::new(Semaphore::new(limits.concurrency.div_ceil(2))),
            limits,
        }
    }

    pub(super) async fn take(&self) -> Result<OwnedSemaphorePermit, Failure> {
        turn(&self.all).await
    }

    /// Holds a job to the limits, for as long as this is polled.
    pub(super) async fn supervise(&self, job: &Job) {
        let mut long: Option<OwnedSemaphorePermit> = None;
        let mut least_memory = u64::MAX;
        loop {
            time::sleep(TICK).await;
            let Some(&(since, kind)) = job.started.get() else {
                continue;
            };
            if since.elapsed() > LONG && long.is_none() {
                long = self.long.clone().try_acquire_owned().ok();
                if long.is_none() && self.all.available_permits() == 0 {
                    job.stop(Failure::unavailable(
                        "the server is busy with other long requests, and stopped this one; try again",
                    ));
                }
            }
            if kind == Kind::Download {
                continue;
            }
            if since.elapsed() > self.limits.query_time {
                job.stop(Failure::unavailable(format_args!(
                    "the query was stopped at the time limit of {} s (--query-timeout)",
                    self.limits.query_time.as_secs()
                )));
            }
            let in_use = memory::in_use().unwrap_or(0);
            least_memory = least_memory.min(in_use);
            if in_use - least_memory > self.limits.query_memory {
                job.stop(Failure::unavailable(format_args!(
                    "the query was stopped, as the server's memory grew by more than {} MiB while it ran (--max-query-memory)",
                    self.limits.query_memory >> 20
                )));
            }
        }
    }
}
