//! Tokens, hosts and origins; starting, logging and stopping.

use reqwest::Method;

use crate::common::{Shell, assert_has};
use crate::server::{Exchange, Server, TOKEN, serve};

const TRIPLE: &str = "<urn:a> <urn:b> <urn:c> .\n";
const READS: [&str; 5] = [
    "/sparql",
    "/sources",
    "/sources/plant",
    "/questions",
    "/questions/bom",
];

#[test]
fn writing_needs_the_token() {
    let server = Server::start("");
    for method in [Method::PUT, Method::DELETE] {
        let request = || {
            server
                .request(method.clone(), "/sources/plant")
                .body(TRIPLE)
        };
        assert_has(request().gives(401).header("www-authenticate"), "Bearer");
        for wrong in [&TOKEN[1..], &format!("{TOKEN}x"), ""] {
            request().bearer_auth(wrong).gives(401);
        }
        request()
            .header("authorization", format!("Basic {TOKEN}"))
            .gives(401);
    }
    server.get("/sources/plant").gives(200).has("T_27");
    for token in [None, Some("")] {
        let server = Server::of_data(token, "");
        server.put("/sources/a", TRIPLE).gives(403).has("read-only");
        let list = server.get("/sources").gives(200).json();
        assert!(list["writable"] == false && list["temporary"] == true);
    }
}

#[test]
fn beyond_loopback_reading_needs_it_too() {
    let server = Server::start("--bind 0.0.0.0:0");
    for path in READS {
        server.get(path).gives(401);
        server.get(path).bearer_auth(TOKEN).gives(200);
    }
    server.query("ASK {}").gives(401);
    server.post("/check", "", TRIPLE).gives(401);
    server.get("/health").gives(200);
    let public = Server::start("--bind 0.0.0.0:0 --public-read");
    for path in READS {
        public.get(path).gives(200);
    }
    public.request(Method::DELETE, "/sources/plant").gives(401);
}

#[test]
fn a_bad_start_says_why_and_leaves_nothing() {
    let running = Server::start("");
    let taken = format!("--data a.nt --bind 127.0.0.1:{}", running.port);
    let shell = Shell::new();
    shell.put("a.nt", TRIPLE).put("bad.stp", "nonsense");
    for (token, options, message) in [
        (None, "--data a.nt --bind 0.0.0.0:0", "--public-read"),
        (Some(""), "--data a.nt --bind 0.0.0.0:0", "--public-read"),
        (Some("a b"), "--data a.nt", "visible ASCII"),
        (None, "--store absent", "absent"),
        (None, "--data bad.stp", "bad.stp"),
        (None, "--data a.nt --allow-origin *", "takes an origin"),
        (None, "--data a.nt --allow-host http://a/", "takes a name"),
        (None, &taken, "cannot listen"),
    ] {
        let done = serve(&shell, token, options).output().unwrap();
        assert_eq!(done.status.code(), Some(2), "{options}");
        assert_has(&String::from_utf8_lossy(&done.stderr), message);
    }
    assert!(!shell.path("absent").exists());
    assert_eq!(shell.path("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn only_known_hosts_are_answered() {
    let server = Server::start("--allow-host Plant.test");
    for (host, status) in [
        ("localhost:1", 200),
        ("[::1]:1", 200),
        ("plant.TEST", 200),
        ("other.test", 403),
        ("localhost.other.test", 403),
        ("127.0.0.1.other.test", 403),
        ("other.test@localhost", 400),
    ] {
        server.get("/sources").header("host", host).gives(status);
    }
    assert_has(&server.exchange("GET /sources HTTP/1.0\r\n\r\n"), " 400 ");
}

#[test]
fn only_named_origins_are_answered() {
    const ALLOWED: &str = "access-control-allow-origin";
    let server = Server::start("--allow-origin https://Tools.test:443/");
    let from = |origin: &str| server.query("ASK {}").header("origin", origin);
    let own = from(&format!("http://127.0.0.1:{}", server.port)).gives(200);
    assert_eq!(own.header("x-content-type-options"), "nosniff");
    assert_eq!(
        from("https://tools.test").gives(200).header(ALLOWED),
        "https://tools.test"
    );
    for origin in [
        "null",
        "http://tools.test",
        "https://tools.test.other.test",
        "http://127.0.0.1:1",
    ] {
        assert_eq!(from(origin).gives(403).header(ALLOWED), "");
    }
    let preflight = |origin: &str| {
        server
            .request(Method::OPTIONS, "/sources/a")
            .header("origin", origin)
    };
    assert_has(
        preflight("https://tools.test")
            .gives(204)
            .header("access-control-allow-methods"),
        "PUT",
    );
    preflight("https://other.test").gives(403);
    server
        .get("/sparql")
        .header("sec-fetch-site", "cross-site")
        .gives(403);
}

#[test]
fn the_log_has_a_plain_line_for_each_request_and_no_token() {
    let server = Server::start("");
    server.put("/sources/a", TRIPLE).gives(201);
    server.get(&format!("/health?token={TOKEN}")).gives(200);
    server.exchange("GET /a%0Ab\u{202e} HTTP/1.0\r\nHost: localhost\r\n\r\n");
    server.logs("127.0.0.1 PUT /sources/a 201");
    server.logs("GET /health 200");
    let log = server.logs("GET /a%0Ab\\u{202e} 404");
    assert!(!log.contains(TOKEN), "{log}");
}

#[cfg(unix)]
#[test]
fn a_signal_lets_requests_finish_and_removes_the_temporary_store() {
    use std::io::{Read, Write};
    for signal in ["INT", "TERM"] {
        let mut server = Server::of_data(None, "");
        let scratch = server.shell.path("tmp");
        assert_eq!(scratch.read_dir().unwrap().count(), 1);
        let mut open = server.raw("POST /sparql HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Type: application/sparql-query\r\nContent-Length: 5\r\n\r\n");
        open.read_exact(&mut [0; 12]).unwrap();
        let kill = format!("kill -{signal} {}", server.child.id());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        server.logs("shutting down");
        open.write_all(b"ASK{}").unwrap();
        assert_has(&std::io::read_to_string(open).unwrap(), "true");
        assert!(server.child.wait().unwrap().success());
        assert_eq!(scratch.read_dir().unwrap().count(), 0);
    }
}
