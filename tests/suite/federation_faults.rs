//! Other servers that are slow, broken or guarded.

use std::sync::{Arc, Barrier};
use std::thread;
use std::time::{Duration, Instant};

use crate::common::assert_has;
use crate::federation::{joined, library, query, remote};
use crate::mock::{Mock, Reply};
use crate::server::{Exchange, Server, eventually};

const ASK: &str = "ASK { :c1 :name ?n }";
const FOREVER: Duration = Duration::from_secs(100);

#[test]
fn a_fault_is_an_error_or_under_silent_one_empty_solution() {
    type Fault = fn(Reply) -> Reply;
    let faults: [(Fault, &str); 6] = [
        (Reply::cut_off, "was cut off"),
        (
            |reply| Reply::new(200, &reply.body[..reply.body.len() - 3]),
            "cut off or not valid",
        ),
        (
            |_| Reply::new(200, "<!DOCTYPE html><p>Log in"),
            "an HTML page",
        ),
        (
            |_| Reply::new(500, "no memory"),
            "500 Internal Server Error: no memory (tried 3 times)",
        ),
        (
            |_| Reply::new(429, "").header("Retry-After", "3600"),
            "due in 3600 s",
        ),
        (|reply| reply.header("X-SQL-State", "S1TAT"), "only a part"),
    ];
    let text =
        "SELECT ?tag ?name { :i1 :class ?c ; :tag ?tag SERVICE :library { ?c :name ?name } }";
    for (fault, message) in faults {
        let engine = library();
        let mock = Mock::start(move |request| fault(engine.answer(request)));
        let done = joined(2, &mock, text);
        assert_has(&done.err, message);
        assert_eq!(done.out, "");
        let silent = joined(0, &mock, &text.replace("SERVICE", "SERVICE SILENT"));
        assert_eq!(silent.out, "tag,name\r\nt1,\r\n");
        assert_has(&silent.err, "warning: SERVICE SILENT");
    }
}

#[test]
fn silent_keeps_none_of_the_pages_before_a_failure() {
    let mut engine = library();
    engine.cap = 50;
    let mock = Mock::start(move |request| match request.number {
        0..5 => engine.answer(request),
        _ => Reply::new(400, ""),
    });
    let text = "SELECT (COUNT(*) AS ?rows) (COUNT(?n) AS ?names) { SERVICE SILENT :library { ?c :name ?n } }";
    assert_eq!(joined(0, &mock, text).out, "rows,names\r\n1,0\r\n");
}

#[test]
fn retries_wait_as_long_as_they_are_told_to() {
    let engine = library();
    let mock = Mock::start(move |request| match request.number {
        0 => Reply::new(429, "").header("Retry-After", "1"),
        1 => {
            let date = jiff::Timestamp::now() + Duration::from_secs(3);
            let date = date.strftime("%a, %d %b %Y %H:%M:%S GMT").to_string();
            Reply::new(503, "").header("Retry-After", &date)
        }
        _ => engine.answer(request),
    });
    let start = Instant::now();
    assert_eq!(remote(0, &mock, ASK, "").out, "true\n");
    assert!(start.elapsed() >= Duration::from_secs(3));
    let busy = Mock::start(|_| Reply::new(503, ""));
    remote(2, &busy, ASK, "--retries 1");
    assert_eq!(busy.requests().len(), 2);
}

#[test]
fn time_size_and_redirects_have_limits() {
    let slow = Mock::start(|_| Reply::new(200, "").after(FOREVER));
    assert_has(&remote(2, &slow, ASK, "--timeout 1").err, "within 1 s");
    let large = Mock::start(|_| Reply::new(200, vec![b' '; 2 << 20]));
    assert_has(
        &remote(2, &large, ASK, "--max-response 1").err,
        "more than 1 MiB",
    );
    let circle = Mock::start(|_| Reply::new(307, "").header("Location", "/"));
    assert_has(
        &remote(2, &circle, ASK, "").err,
        "redirects more than 5 times",
    );
}

#[test]
fn credentials_go_only_where_they_belong() {
    let other = library().serve();
    let last = format!("{}/private", other.url);
    let mock = Mock::start(move |request| {
        let next = [
            "/private/deep",
            "/private2",
            "/private/..%2Fopen",
            "/basic",
            &last,
        ];
        Reply::new(307, "").header("Location", next[request.number])
    });
    let bearer = format!("{}/private bearer s3cret", mock.url);
    let basic = format!("{}/basic Basic user:pass word", mock.url);
    let environment = [
        ("STEPBRIDGE_AUTH", &*bearer),
        ("STEPBRIDGE_AUTH_2", &basic),
        ("STEPBRIDGE_TOKEN", "own"),
    ];
    query(
        0,
        &environment,
        ASK,
        &format!("--endpoint {}/private", mock.url),
    );
    let requests = [mock.requests(), other.requests()].concat();
    let sent: Vec<_> = requests.iter().map(|r| r.header("authorization")).collect();
    let (bearer, basic) = (Some("Bearer s3cret"), Some("Basic dXNlcjpwYXNzIHdvcmQ="));
    assert_eq!(sent, [bearer, bearer, None, None, basic, None]);
}

#[test]
fn no_message_shows_a_secret() {
    let echo =
        Mock::start(|request| Reply::new(401, request.header("authorization").unwrap_or("")));
    let url = &echo.url;
    for (auth, endpoint, message) in [
        (format!("{url} bearer s3cret"), url.clone(), "Bearer ***"),
        (format!("{url} basic u:s3cret"), url.clone(), "Basic ***"),
        (
            format!("{url} s3cret"),
            url.clone(),
            "STEPBRIDGE_AUTH is not understood",
        ),
        (
            String::new(),
            url.replace("//", "//u:s3cret@"),
            "user or password",
        ),
        (String::new(), format!("{url}/?key=s3cret"), "401"),
    ] {
        let done = query(
            2,
            &[("STEPBRIDGE_AUTH", &auth)],
            ASK,
            &format!("--endpoint {endpoint}"),
        );
        assert_has(&done.err, message);
        assert!(!done.err.contains("s3cret"), "{}", done.err);
    }
}

#[test]
fn a_proxy_is_taken_from_the_environment() {
    let (proxy, target) = (library().serve(), library().serve());
    let options = format!("--endpoint {}/sparql", target.url);
    query(0, &[("http_proxy", &proxy.url)], ASK, &options);
    assert_eq!(proxy.requests()[0].target, format!("{}/sparql", target.url));
    assert_eq!(target.requests().len(), 0);
    query(
        0,
        &[("http_proxy", &proxy.url), ("no_proxy", "127.0.0.1")],
        ASK,
        &options,
    );
    assert_eq!((proxy.requests().len(), target.requests().len()), (1, 1));
}

#[test]
fn the_servers_time_limit_and_a_client_that_leaves_end_the_call() {
    let slow = Mock::start(|_| Reply::new(200, "").after(FOREVER));
    let text = format!("ASK {{ SERVICE SILENT <{}> {{ ?s ?p ?o }} }}", slow.url);
    let hasty = Server::of_data(
        None,
        &format!("--allow-service {} --query-timeout 1", slow.url),
    );
    assert_has(&hasty.query(&text).gives(503).text, "--query-timeout");
    eventually("the call to end", || (slow.hang_ups() == 1).then_some(()));
    let patient = Server::of_data(None, &format!("--allow-service {}", slow.url));
    assert!(
        patient
            .query(&text)
            .timeout(Duration::from_secs(2))
            .send()
            .is_err()
    );
    eventually("the call to end", || (slow.hang_ups() == 2).then_some(()));
}

#[test]
fn an_import_during_a_call_does_not_spoil_the_join() {
    let (engine, gate) = (library(), Arc::new(Barrier::new(2)));
    let held = gate.clone();
    let mock = Mock::start(move |request| {
        if request.number == 0 {
            held.wait();
            held.wait();
        }
        engine.answer(request)
    });
    let server = Server::start(&format!("--allow-service {}", mock.url));
    let cite = |class: &str, status| {
        let put = server.put(
            "/sources/item",
            format!("<urn:x:i> <urn:x:class> <urn:x:{class}> ."),
        );
        put.header("content-type", "text/turtle").gives(status);
    };
    cite("c1", 201);
    let text = format!(
        "SELECT ?n {{ ?i <urn:x:class> ?c SERVICE <{}> {{ ?c <urn:x:name> ?n }} }}",
        mock.url
    );
    thread::scope(|scope| {
        let rows = scope.spawn(|| server.rows(&text));
        gate.wait();
        cite("c2", 200);
        server.rows("ASK {}");
        gate.wait();
        assert_eq!(rows.join().unwrap(), ["class 2"]);
    });
}
