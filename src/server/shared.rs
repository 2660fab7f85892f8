//! What every handler has: the store, the settings, and a way to do blocking work.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::access::Access;
use super::failure::Failure;
use super::slots::Slots;
use crate::remote::Client;
use crate::store::Live;
use crate::{Reader, Result};

/// Each upload is in memory several times over, and the store has one writer anyway.
const UPLOADS_AT_ONCE: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) query_time: Duration,
    pub(crate) query_bytes: u64,
    pub(crate) query_memory: u64,
    pub(crate) upload_bytes: u64,
    pub(crate) concurrency: usize,
    /// How long a client may keep the server waiting.
    pub(crate) patience: Duration,
}

pub(crate) struct Shared {
    pub(super) live: Live,
    /// The store is removed when the server ends.
    pub(super) temporary: bool,
    /// Reads uploads.
    pub(super) reader: Reader,
    pub(super) access: Access,
    pub(super) limits: Limits,
    /// Calls the endpoints of SERVICE.
    pub(super) client: Client,
    pub(super) slots: Slots,
    pub(super) uploads: Arc<Semaphore>,
    pub(super) log: fn(&str),
}

impl Shared {
    pub(crate) fn new(
        live: Live,
        temporary: bool,
        reader: Reader,
        access: Access,
        limits: Limits,
        client: Client,
        log: fn(&str),
    ) -> Self {
        Self {
            live,
            temporary,
            reader,
            access,
            limits,
            client,
            slots: Slots::new(limits),
            uploads: Arc::new(Semaphore::new(UPLOADS_AT_ONCE)),
            log,
        }
    }

    /// Does work that ends by itself, on a thread that may block, within the limit on concurrency.
    pub(super) async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T, Failure> {
        let slot = self.slots.take().await?;
        let shared = self.clone();
        let task = tokio::task::spawn_blocking(move || {
            let _slot = slot;
            work(&shared)
        });
        Ok(task.await.map_err(|_| Failure::crashed())??)
    }
}
