//! Queries that would never end, and clients that stall or vanish.

use std::io::{self, Read, Write};
use std::thread;
use std::time::Duration;

use crate::common::assert_has;
use crate::server::{Exchange, Server, eventually, form};

/// A pattern with 100 rows to the power of the number of variables, which reads nothing from the store.
fn product(variables: &str) -> String {
    let numbers: String = (0..100).map(|n| format!("{n} ")).collect();
    let values = |name: char| format!("VALUES ?{name} {{ {numbers} }} ");
    variables.chars().map(values).collect()
}

/// Counts for hours, in little memory.
fn endless() -> String {
    let part = |variables: &str| format!("{{ SELECT * {{ {} }} }}", product(variables));
    let (first, second, third) = (part("ab"), part("cd"), part("ef"));
    format!("SELECT (COUNT(*) AS ?n) {{ {first} OPTIONAL {{ {second} }} OPTIONAL {{ {third} }} }}")
}

fn raw_get(query: &str, version: &str) -> String {
    let parameters = form(&[("query", query)]);
    format!("GET /sparql?{parameters} HTTP/{version}\r\nHost: localhost\r\n\r\n")
}

/// Waits until the server uses no processor time. Elsewhere than on Linux this cannot be seen.
#[track_caller]
fn comes_to_rest(server: &Server) {
    if !cfg!(target_os = "linux") {
        return;
    }
    let ticks = || -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.child.id())).unwrap();
        let times = stat.split(' ').skip(13).take(2);
        times.map(|field| field.parse::<u64>().unwrap()).sum()
    };
    eventually("the processor to rest", || {
        let before = ticks();
        thread::sleep(Duration::from_millis(500));
        (ticks() == before).then_some(())
    });
}

#[test]
fn a_runaway_query_really_stops() {
    let server = Server::start("--query-timeout 1");
    let values = product("abcdef");
    let triples = "?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o";
    let optionals: String = "abcdef"
        .chars()
        .map(|c| format!("OPTIONAL {{ {} }}", product(&c.to_string())))
        .collect();
    let sorted = |name: &str| {
        format!(
            "{{ SELECT ?{name} {{ ?{name} ?p ?o VALUES ?n {{ {} }} }} ORDER BY ?p }}",
            "1 ".repeat(20)
        )
    };
    let queries = [
        format!("ASK {{ {} {} FILTER(STR(?a) = CONCAT(STR(?b), '!')) }}", sorted("a"), sorted("b")),
        endless(),
        format!("SELECT * {{ {values} }} ORDER BY ?a"),
        format!("ASK {{ {values} FILTER(?a + ?b + ?c + ?d + ?e + ?f < 0) }}"),
        format!("ASK {{ FILTER NOT EXISTS {{ {values} FILTER(?a + ?b + ?c + ?d + ?e + ?f < 0) }} }}"),
        format!("SELECT (SUM(?f) AS ?n) {{ {optionals} }}"),
        format!("SELECT (COUNT(*) AS ?count) {{ {triples} }}"),
        "SELECT (COUNT(*) AS ?n) { ?a (!<urn:x>|^!<urn:x>)*/(!<urn:x>|^!<urn:x>)*/(!<urn:x>|^!<urn:x>)* ?b }".into(),
    ];
    thread::scope(|scope| {
        for query in &queries {
            scope.spawn(|| {
                server
                    .query(query)
                    .gives(503)
                    .has("time limit of 1 s")
                    .status
            });
        }
    });
    comes_to_rest(&server);
    server.query("ASK {}").gives(200);
}

#[cfg(target_os = "linux")]
#[test]
fn a_query_that_eats_memory_is_stopped() {
    let doubling: String = (0..32)
        .map(|n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{})", n + 1))
        .collect();
    for query in [
        format!("SELECT * {{ {} }} ORDER BY ?a", product("abcde")),
        format!("SELECT (STRLEN(?v32) AS ?n) {{ BIND('x' AS ?v0) {doubling} }}"),
    ] {
        let server = Server::start("--max-query-memory 32");
        server.query(&query).gives(503).has("more than 32 MiB");
        comes_to_rest(&server);
    }
}

#[test]
fn runaways_leave_room_and_end_with_their_clients() {
    let server = Server::start("--max-concurrent 2 --query-timeout 600");
    let runaways = [(); 2].map(|()| server.raw(&raw_get(&endless(), "1.1")));
    server.logs("busy with other long requests");
    server.query("ASK {}").gives(200);
    server.get("/sources").gives(200);
    drop(runaways);
    server.logs("GET /sparql - ");
    comes_to_rest(&server);
}

#[test]
fn a_full_server_says_when_to_come_back() {
    let server = Server::start("");
    let head = "POST /check HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n";
    let mut uploads = [(); 2].map(|()| server.raw(head));
    for upload in &mut uploads {
        upload.read_exact(&mut [0; 12]).unwrap();
    }
    server.query("ASK {}").gives(200);
    assert_eq!(
        server
            .post("/check", "", "x")
            .gives(503)
            .header("retry-after"),
        "5"
    );
}

#[test]
fn an_answer_that_fails_late_never_looks_whole() {
    let server = Server::start("");
    let failing = |variables: &str| {
        format!(
            "SELECT * {{ {} BIND(IF(?a = 99, '\\u0001', 'x') AS ?x) }} ORDER BY ?a",
            product(variables)
        )
    };
    let xml = "application/sparql-results+xml";
    server
        .query(&failing("a"))
        .header("accept", xml)
        .gives(400)
        .has("U+0001");
    let response = server.query(&failing("ab")).header("accept", xml).send();
    assert!(response.and_then(|it| it.bytes()).is_err());
    server.logs(", cut short: the answer has the character");
    let old = raw_get(&failing("ab"), "1.0").replace("/sparql?", "/sparql?format=xml&");
    let cut = io::read_to_string(server.raw(&old)).unwrap_err();
    assert_eq!(cut.kind(), io::ErrorKind::ConnectionReset);

    let whole = server.query(&failing("ab")).gives(200);
    assert_eq!(whole.header("transfer-encoding"), "chunked");
    assert_eq!(
        whole.json()["results"]["bindings"]
            .as_array()
            .unwrap()
            .len(),
        10_000
    );
    assert!(
        server
            .exchange(&raw_get(&failing("ab"), "1.0"))
            .ends_with("]}}\n")
    );
}

#[test]
fn clients_that_stall_are_dropped() {
    let server = Server::start("--client-timeout 1 --query-timeout 600");
    assert_eq!(server.exchange(""), "");
    let mut dripping = server.raw("GET /health HTTP/1.1\r\nX: ");
    eventually("the end of a head without end", || {
        dripping.write_all(b"x").err()
    });
    let unfinished = "POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nASK";
    assert_has(&server.exchange(unfinished), " 408 ");
    let _deaf = server.raw(&raw_get(
        &format!("SELECT * {{ {} }}", product("abc")),
        "1.1",
    ));
    server.logs("cut short");
    comes_to_rest(&server);
}

#[test]
fn a_client_that_waits_for_its_answer_is_not_dropped() {
    let server = Server::start("--client-timeout 1 --query-timeout 3");
    server.query(&endless()).gives(503).has("time limit");
}
