//! Connections: drops those of clients that stall, and logs each request.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::connect_info::Connected;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::Response;
use axum::serve::{IncomingStream, Listener};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{self, Instant, Sleep};
use tokio_stream::StreamExt;

use super::failure::Failure;
use super::shared::Shared;

/// Half of the usual limit on open files, so that the store can still be read.
const MAX_CONNECTIONS: usize = 512;

/// How long the rest of a refused request is read and thrown away.
const LINGER: Duration = Duration::from_secs(3);

pub(super) struct Door {
    listener: TcpListener,
    room: Arc<Semaphore>,
    patience: Duration,
}

/// What a connection and its requests know of each other.
#[derive(Clone)]
pub(super) struct Peer {
    address: SocketAddr,
    requests: Arc<AtomicUsize>,
    cut: Arc<AtomicBool>,
    refused: Arc<AtomicBool>,
}

pub(super) struct Connection {
    stream: TcpStream,
    peer: Peer,
    patience: Duration,
    /// Only writing puts this off, so a request's head cannot be dripped in byte by byte.
    idle: Pin<Box<Sleep>>,
    stalled: Option<Pin<Box<Sleep>>>,
    lingering: Option<Pin<Box<Sleep>>>,
    _room: Option<OwnedSemaphorePermit>,
}

impl Door {
    pub(super) fn new(listener: TcpListener, patience: Duration) -> Self {
        Self {
            listener,
            room: Arc::new(Semaphore::new(MAX_CONNECTIONS)),
            patience,
        }
    }
}

impl Listener for Door {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        let room = self.room.clone().acquire_owned().await.ok();
        let (stream, address) = Listener::accept(&mut self.listener).await;
        _ = stream.set_nodelay(true);
        let connection = Connection {
            stream,
            peer: Peer {
                address,
                requests: Arc::default(),
                cut: Arc::default(),
                refused: Arc::default(),
            },
            patience: self.patience,
            idle: Box::pin(time::sleep(self.patience)),
            stalled: None,
            lingering: None,
            _room: room,
        };
        (connection, address)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

impl Connected<IncomingStream<'_, Door>> for Peer {
    fn connect_info(stream: IncomingStream<'_, Door>) -> Self {
        stream.io().peer.clone()
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        let read = Pin::new(&mut this.stream).poll_read(context, buffer);
        while read.is_pending() && this.idle.as_mut().poll(context).is_ready() {
            if this.peer.requests.load(SeqCst) == 0 {
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            this.idle.as_mut().reset(Instant::now() + this.patience);
        }
        read
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let this = self.get_mut();
        let written = Pin::new(&mut this.stream).poll_write(context, bytes);
        if written.is_ready() {
            this.stalled = None;
            this.idle.as_mut().reset(Instant::now() + this.patience);
            return written;
        }
        let stalled = (this.stalled).get_or_insert_with(|| Box::pin(time::sleep(this.patience)));
        ready!(stalled.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    /// Closing on a client that still sends would reset the connection, and it would never read why.
    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        if this.lingering.is_none() {
            ready!(Pin::new(&mut this.stream).poll_shutdown(context))?;
        }
        let end = (this.lingering).get_or_insert_with(|| Box::pin(time::sleep(LINGER)));
        let mut scrap = [0; 16 << 10];
        while this.peer.refused.load(SeqCst) && end.as_mut().poll(context).is_pending() {
            let mut buffer = ReadBuf::new(&mut scrap);
            ready!(Pin::new(&mut this.stream).poll_read(context, &mut buffer))?;
            if buffer.filled().is_empty() {
                break;
            }
        }
        Poll::Ready(Ok(()))
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // In HTTP/1.0, which many proxies speak, an orderly close says that the reply is whole.
        if self.peer.cut.load(SeqCst) {
            _ = self.stream.set_zero_linger();
        }
    }
}

/// A request, from its head to the end of its reply. It is logged when dropped.
struct Visit {
    peer: Peer,
    request: String,
    since: Instant,
    status: Option<StatusCode>,
    trouble: Option<String>,
    /// A streamed reply has begun, and not ended.
    unfinished: bool,
    log: fn(&str),
}

impl Drop for Visit {
    fn drop(&mut self) {
        self.peer.requests.fetch_sub(1, SeqCst);
        self.peer.cut.fetch_or(self.unfinished, SeqCst);
        let trouble = self.trouble.as_deref().map(printable);
        (self.log)(&format!(
            "{:.0} {} {} {} {} ms{}{}",
            jiff::Timestamp::now(),
            self.peer.address.ip(),
            self.request,
            self.status.as_ref().map_or("-", StatusCode::as_str),
            self.since.elapsed().as_millis(),
            if self.unfinished { ", cut short" } else { "" },
            trouble.map(|text| format!(": {text}")).unwrap_or_default(),
        ));
    }
}

fn printable(text: &str) -> String {
    let start = text.chars().take(300);
    start.flat_map(char::escape_default).collect()
}

pub(super) async fn attend(
    State(shared): State<Arc<Shared>>,
    ConnectInfo(peer): ConnectInfo<Peer>,
    request: Request,
    next: Next,
) -> Response {
    peer.requests.fetch_add(1, SeqCst);
    let has_reply_body = request.method() != "HEAD";
    let mut visit = Visit {
        peer,
        // The URL's parameters are left out: they hold users' queries, and perhaps a misplaced token.
        request: printable(&format!("{} {}", request.method(), request.uri().path())),
        since: Instant::now(),
        status: None,
        trouble: None,
        unfinished: false,
        log: shared.log,
    };
    let response = next.run(request).await;
    visit.status = Some(response.status());
    (visit.peer.refused).store(!response.status().is_success(), SeqCst);
    visit.trouble = (response.extensions().get::<Failure>())
        .filter(|failure| failure.status.is_server_error())
        .map(|failure| failure.message.clone());
    if !has_reply_body || response.body().size_hint().exact().is_some() {
        return response;
    }
    visit.unfinished = true;
    response.map(|body| {
        let chunks = body.into_data_stream().map(Some);
        Body::from_stream(
            chunks
                .chain(tokio_stream::once(None))
                .map_while(move |chunk| {
                    let visit = &mut visit;
                    match &chunk {
                        Some(Ok(_)) => {}
                        Some(Err(cause)) => visit.trouble = Some(cause.to_string()),
                        None => visit.unfinished = visit.trouble.is_some(),
                    }
                    chunk
                }),
        )
    })
}
