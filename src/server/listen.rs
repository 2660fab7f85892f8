//! Runs the server, from binding its address to a clean end.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::oneshot;

use super::connection::{Door, Peer};
use super::shared::Shared;
use crate::{Error, Result};

/// How long requests may go on after a signal.
const GRACE: Duration = Duration::from_secs(5);

/// Serves what `load` gives until SIGINT or SIGTERM. A taken port is reported before the loading.
pub(crate) fn serve(
    address: SocketAddr,
    load: impl FnOnce() -> Result<Shared> + Send + 'static,
) -> Result<()> {
    let runtime =
        tokio::runtime::Runtime::new().map_err(|cause| Error::io("start the server", cause))?;
    let outcome = runtime.block_on(run(address, load));
    // Work that has not ended by then is abandoned, which a store survives.
    runtime.shutdown_timeout(GRACE);
    outcome
}

async fn run(
    address: SocketAddr,
    load: impl FnOnce() -> Result<Shared> + Send + 'static,
) -> Result<()> {
    let mut signalled = signals().map_err(|cause| Error::io("wait for signals", cause))?;
    let unbound = |cause: io::Error| {
        Error::io(format_args!("listen on {address}"), cause)
            .with_help("--bind names another address; port 0 is any free one")
    };
    let listener = TcpListener::bind(address).await.map_err(unbound)?;
    let address = listener.local_addr().map_err(unbound)?;
    let shared = tokio::select! {
        loaded = tokio::task::spawn_blocking(load) => Arc::new(loaded.map_err(Error::failed)??),
        () = signalled() => return Ok(()),
    };
    let service = super::router(&shared).into_make_service_with_connect_info::<Peer>();
    let (close, closed) = oneshot::channel::<()>();
    let server = axum::serve(Door::new(listener, shared.limits.patience), service)
        .with_graceful_shutdown(async { _ = closed.await });
    let server = tokio::spawn(server.into_future());
    (shared.log)(&format!("listening on http://{address}/"));
    signalled().await;
    drop(close);
    (shared.log)("shutting down");
    tokio::select! {
        _ = tokio::time::timeout(GRACE, server) => {}
        () = signalled() => {}
    }
    // The process is about to end, and freeing millions of triples one by one takes seconds.
    std::mem::forget(shared);
    Ok(())
}

/// Catches the signals from now on, and gives a way to wait for the next.
#[cfg(unix)]
fn signals() -> io::Result<impl AsyncFnMut()> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move || {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn signals() -> io::Result<impl AsyncFnMut()> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move || _ = interrupt.recv().await)
}
