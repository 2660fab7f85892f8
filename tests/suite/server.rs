//! A running `serve`, and the ways in which tests talk to it. They connect only to 127.0.0.1.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, thread};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::HeaderMap;
use serde_json::Value;

use crate::common::{EXAMPLE, Shell, assert_has};

pub(crate) const TOKEN: &str = "a-token-for-tests";

pub(crate) struct Server {
    pub(crate) child: Child,
    pub(crate) shell: Shell,
    pub(crate) port: u16,
    client: Client,
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) text: String,
}

/// `serve` with a temporary folder of its own, and with no token but the given one.
pub(crate) fn serve(shell: &Shell, token: Option<&str>, options: &str) -> Command {
    fs::create_dir_all(shell.path("tmp")).unwrap();
    let mut command = shell.command(&["serve"]);
    command.args(options.split_whitespace());
    if !options.contains("--bind") {
        command.args(["--bind", "127.0.0.1:0"]);
    }
    command.env("TMPDIR", shell.path("tmp"));
    command.env_remove("STEPBRIDGE_TOKEN");
    command.envs(token.map(|token| ("STEPBRIDGE_TOKEN", token)));
    command
}

#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed().as_secs() < 40, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

impl Server {
    /// Serves the store `site`, whose source `plant` is the example, with a token.
    pub(crate) fn start(options: &str) -> Self {
        let shell = Shell::new();
        shell.run(0, &["import", EXAMPLE, "--store", "site"]);
        Self::start_in(shell, Some(TOKEN), &format!("--store site {options}"))
    }

    /// Serves the example from a temporary store.
    pub(crate) fn of_data(token: Option<&str>, options: &str) -> Self {
        let shell = Shell::new();
        shell.put("plant.stp", fs::read(EXAMPLE).unwrap());
        Self::start_in(shell, token, &format!("--data plant.stp {options}"))
    }

    #[expect(
        deprecated,
        reason = "reqwest wants a TLS provider, which plain HTTP never uses"
    )]
    fn start_in(shell: Shell, token: Option<&str>, options: &str) -> Self {
        _ = rustls::crypto::ring::default_provider().install_default();
        let log = fs::File::create(shell.path("log")).unwrap();
        let child = serve(&shell, token, options).stderr(log).spawn().unwrap();
        let client = Client::builder().no_proxy();
        let mut server = Self {
            child,
            shell,
            port: 0,
            client: client.timeout(Duration::from_secs(90)).build().unwrap(),
        };
        server.port = eventually("the address", || {
            let log = server.shell.get("log");
            assert!(server.child.try_wait().unwrap().is_none(), "{log}");
            let (address, _) = log.split_once("http://")?.1.split_once("/\n")?;
            address.rsplit(':').next()?.parse().ok()
        });
        server
    }

    pub(crate) fn request(&self, method: Method, path: &str) -> RequestBuilder {
        (self.client).request(method, format!("http://127.0.0.1:{}{path}", self.port))
    }

    pub(crate) fn get(&self, path: &str) -> RequestBuilder {
        self.request(Method::GET, path)
    }

    pub(crate) fn post(&self, path: &str, kind: &str, body: impl AsRef<[u8]>) -> RequestBuilder {
        let request = self.request(Method::POST, path);
        (request.header("content-type", kind)).body(body.as_ref().to_vec())
    }

    pub(crate) fn put(&self, path: &str, body: impl AsRef<[u8]>) -> RequestBuilder {
        (self.request(Method::PUT, path).bearer_auth(TOKEN)).body(body.as_ref().to_vec())
    }

    pub(crate) fn query(&self, text: &str) -> RequestBuilder {
        self.post("/sparql", "application/sparql-query", text)
    }

    /// The lines of the answer as CSV, without the header.
    #[track_caller]
    pub(crate) fn rows(&self, text: &str) -> Vec<String> {
        let reply = self.query(text).header("accept", "text/csv").gives(200);
        reply.text.lines().skip(1).map(String::from).collect()
    }

    /// A connection on which these bytes have been sent.
    pub(crate) fn raw(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        (stream.set_read_timeout(Some(Duration::from_secs(40)))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// All that the server says before it closes the connection.
    pub(crate) fn exchange(&self, request: &str) -> String {
        let mut reply = String::new();
        self.raw(request).read_to_string(&mut reply).unwrap();
        reply
    }

    #[track_caller]
    pub(crate) fn logs(&self, wanted: &str) -> String {
        eventually(wanted, || {
            Some(self.shell.get("log")).filter(|log| log.contains(wanted))
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(crate) fn form(pairs: &[(&str, &str)]) -> String {
    let mut form = form_urlencoded::Serializer::new(String::new());
    form.extend_pairs(pairs).finish()
}

pub(crate) trait Exchange {
    fn reply(self) -> Reply;
    fn gives(self, status: u16) -> Reply;
}

impl Exchange for RequestBuilder {
    #[track_caller]
    fn reply(self) -> Reply {
        let response = self.send().unwrap();
        Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text: String::from_utf8(response.bytes().unwrap().into()).unwrap(),
        }
    }

    #[track_caller]
    fn gives(self, status: u16) -> Reply {
        let reply = self.reply();
        assert_eq!(reply.status, status, "{}", reply.text);
        reply
    }
}

impl Reply {
    #[track_caller]
    pub(crate) fn has(&self, wanted: &str) -> &Self {
        assert_has(&self.text, wanted);
        self
    }

    /// Empty if there is none.
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |it| it.to_str().unwrap())
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap()
    }
}

#[test]
fn a_server_that_takes_uploads_can_start_with_no_store() {
    let server = Server::start_in(Shell::new(), Some(TOKEN), "--store new");
    server.put("/sources/t", crate::common::MIM).gives(201);
    assert_eq!(
        server.rows("SELECT ?id { ?tank sb:contains/sb:versionOf/sb:id ?id }"),
        ["FUEL-3"]
    );
}
