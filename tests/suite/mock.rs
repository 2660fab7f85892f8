//! An HTTP server on loopback that answers as a test tells it to, and records what it was asked.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use oxigraph::io::RdfFormat;
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// How many came before it.
    pub(crate) number: usize,
    pub(crate) method: String,
    /// The path and the query string; for a proxy, the whole URL.
    pub(crate) target: String,
    headers: Vec<(String, String)>,
    pub(crate) body: Vec<u8>,
}

impl Request {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        let found = (self.headers.iter()).find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// A parameter of the query string or of a posted form.
    pub(crate) fn parameter(&self, name: &str) -> Option<String> {
        let query = self.target.split_once('?').unwrap_or_default().1;
        (form_urlencoded::parse(query.as_bytes()).chain(form_urlencoded::parse(&self.body)))
            .find_map(|(key, value)| (key == name).then(|| value.into()))
    }

    fn read(stream: &TcpStream) -> io::Result<Self> {
        let mut reader = BufReader::new(stream);
        let head: Vec<String> = (reader.by_ref().lines().map_while(Result::ok))
            .take_while(|line| !line.is_empty())
            .collect();
        let mut first = head.first().ok_or(io::ErrorKind::UnexpectedEof)?.split(' ');
        let headers = head[1..].iter().filter_map(|line| line.split_once(':'));
        let mut request = Self {
            number: 0,
            method: first.next().unwrap_or_default().into(),
            target: first.next().unwrap_or_default().into(),
            headers: (headers.map(|(key, value)| (key.into(), value.trim().into()))).collect(),
            body: Vec::new(),
        };
        let length = request
            .header("content-length")
            .map_or(0, |n| n.parse().unwrap());
        reader.take(length).read_to_end(&mut request.body)?;
        Ok(request)
    }
}

#[derive(Clone)]
pub(crate) struct Reply {
    status: u16,
    headers: String,
    pub(crate) body: Vec<u8>,
    delay: Duration,
    cut_off: bool,
}

impl Reply {
    pub(crate) fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            headers: String::new(),
            body: body.into(),
            delay: Duration::ZERO,
            cut_off: false,
        }
    }

    pub(crate) fn header(mut self, name: &str, value: &str) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }

    /// Waits before it is sent, unless the client hangs up.
    pub(crate) fn after(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }

    /// Announces the whole body, and sends half.
    pub(crate) fn cut_off(mut self) -> Self {
        self.cut_off = true;
        self
    }
}

#[derive(Default)]
struct Record {
    requests: Mutex<Vec<Request>>,
    hang_ups: AtomicUsize,
    closed: AtomicBool,
}

pub(crate) struct Mock {
    /// `http://127.0.0.1:PORT`.
    pub(crate) url: String,
    record: Arc<Record>,
}

impl Mock {
    pub(crate) fn start(script: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (record, script) = (Arc::new(Record::default()), Arc::new(script));
        let shared = record.clone();
        thread::spawn(move || {
            let streams = listener.incoming().flatten();
            for stream in streams.take_while(|_| !shared.closed.load(Ordering::SeqCst)) {
                let (record, script) = (shared.clone(), script.clone());
                thread::spawn(move || serve(stream, &record, &*script));
            }
        });
        Self { url, record }
    }

    pub(crate) fn requests(&self) -> Vec<Request> {
        self.record.requests.lock().unwrap().clone()
    }

    /// How many clients left while their reply was being delayed.
    pub(crate) fn hang_ups(&self) -> usize {
        self.record.hang_ups.load(Ordering::SeqCst)
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.record.closed.store(true, Ordering::SeqCst);
        // Wakes the listener.
        _ = TcpStream::connect(self.url.trim_start_matches("http://"));
    }
}

fn serve(
    mut stream: TcpStream,
    record: &Record,
    script: &dyn Fn(&Request) -> Reply,
) -> io::Result<()> {
    let mut request = Request::read(&stream)?;
    {
        let mut requests = record.requests.lock().unwrap();
        request.number = requests.len();
        requests.push(request.clone());
    }
    let Reply {
        status,
        headers,
        body,
        delay,
        cut_off,
    } = script(&request);
    if !delay.is_zero() {
        stream.set_read_timeout(Some(delay))?;
        if stream.read(&mut [0]).is_ok() {
            record.hang_ups.fetch_add(1, Ordering::SeqCst);
            return Ok(());
        }
    }
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status} Mock\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n"
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body[..if cut_off { length / 2 } else { length }])
}

/// A real engine for a script to answer queries with.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(crate) store: Store,
    /// It sends no more rows than this, and does not say so.
    pub(crate) cap: usize,
    pub(crate) format: QueryResultsFormat,
    sent: Arc<AtomicUsize>,
}

impl Engine {
    pub(crate) fn holding(trig: &str) -> Self {
        let store = Store::new().unwrap();
        store.load_from_slice(RdfFormat::TriG, trig).unwrap();
        Self {
            store,
            cap: usize::MAX,
            format: QueryResultsFormat::Json,
            sent: Arc::default(),
        }
    }

    /// Answers SELECT and ASK.
    pub(crate) fn answer(&self, request: &Request) -> Reply {
        let text = request.parameter("query").unwrap_or_default();
        let query = match SparqlEvaluator::new().parse_query(&text) {
            Ok(query) => query,
            Err(error) => return Reply::new(400, format!("{text}: {error}")),
        };
        let serializer = QueryResultsSerializer::from_format(self.format);
        let body = match query.on_store(&self.store).execute().unwrap() {
            QueryResults::Boolean(value) => {
                serializer.serialize_boolean_to_writer(Vec::new(), value)
            }
            QueryResults::Solutions(rows) => {
                let variables = rows.variables().to_vec();
                let mut out = serializer
                    .serialize_solutions_to_writer(Vec::new(), variables)
                    .unwrap();
                for row in rows.take(self.cap) {
                    out.serialize(&row.unwrap()).unwrap();
                    self.sent.fetch_add(1, Ordering::SeqCst);
                }
                out.finish()
            }
            QueryResults::Graph(_) => return Reply::new(400, "only SELECT and ASK"),
        };
        Reply::new(200, body.unwrap()).header("Content-Type", self.format.media_type())
    }

    pub(crate) fn serve(&self) -> Mock {
        let engine = self.clone();
        Mock::start(move |request| engine.answer(request))
    }

    /// The rows that it has sent since this was last asked.
    pub(crate) fn take_sent(&self) -> usize {
        self.sent.swap(0, Ordering::SeqCst)
    }
}
