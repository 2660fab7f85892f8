//! `push`, to another stepbridge and to a graph store that has faults.

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::NamedNode;

use crate::common::{EXAMPLE, Shell, assert_has};
use crate::mock::{Engine, Mock, Reply, Request};
use crate::server::{Exchange, Server, TOKEN};

const GRAPH: &str = "urn:stepbridge:data/plant";

fn site() -> Shell {
    let shell = Shell::new();
    shell.run(0, &["import", EXAMPLE, "--store", "s"]);
    shell
}

fn triples(shell: &Shell) -> usize {
    shell.sh(0, "export --store s --source plant -o plant.nt");
    shell.get("plant.nt").lines().count()
}

fn answer(engine: &Engine, request: &Request) -> Reply {
    let store = &engine.store;
    if let Some(update) = request.parameter("update") {
        store.update(&update).unwrap();
        return Reply::new(204, "");
    }
    let Some(graph) = request.parameter("graph").map(NamedNode::new_unchecked) else {
        return engine.answer(request);
    };
    if request.method == "GET" {
        let body = store.dump_graph_to_writer(&graph, RdfFormat::NTriples, Vec::new());
        return Reply::new(200, body.unwrap());
    }
    if request.method != "POST" {
        store.remove_named_graph(&graph).unwrap();
    }
    let parser = RdfParser::from_format(RdfFormat::NTriples).with_default_graph(graph);
    store.load_from_slice(parser, &request.body).unwrap();
    Reply::new(204, "")
}

/// A graph store whose graph `GRAPH` has one old triple.
fn remote(fault: impl Fn(&Request) -> Option<Reply> + Send + Sync + 'static) -> (Engine, Mock) {
    let engine = Engine::holding(&format!("<{GRAPH}> {{ <urn:a> <urn:is> 'old' }}"));
    let shared = engine.clone();
    let mock = Mock::start(move |it| fault(it).unwrap_or_else(|| answer(&shared, it)));
    (engine, mock)
}

/// The number of triples, all of which must be in `GRAPH`.
#[track_caller]
fn held(engine: &Engine) -> usize {
    let names: Vec<_> = engine
        .store
        .named_graphs()
        .map(|it| it.unwrap().to_string())
        .collect();
    assert_eq!(names, [format!("<{GRAPH}>")]);
    engine.store.len().unwrap()
}

fn push(shell: &Shell, status: i32, mock: &Mock, rest: &str) -> String {
    shell
        .sh(
            status,
            &format!("push --store s --retries 0 {}{rest}", mock.url),
        )
        .err
}

fn is_later_chunk(request: &Request) -> bool {
    request.method == "POST" && request.target.contains("graph=")
}

#[test]
fn a_small_graph_is_one_put_and_a_large_one_is_swapped_in() {
    let shell = site();
    let (engine, mock) = remote(|_| None);
    push(&shell, 0, &mock, "/store");
    let writes = mock
        .requests()
        .into_iter()
        .filter(|it| it.target.starts_with("/store"));
    assert_eq!(writes.map(|it| it.method).collect::<Vec<_>>(), ["PUT"]);
    assert_eq!(held(&engine), triples(&shell));

    let (engine, mock) = remote(|_| None);
    assert!(!push(&shell, 0, &mock, "/store --chunk-bytes 9000").contains("note"));
    assert_eq!(held(&engine), triples(&shell));
    for request in mock.requests() {
        assert!(request.body.len() <= 9000);
        assert_ne!(request.parameter("graph").as_deref(), Some(GRAPH));
    }
}

#[test]
fn a_failure_leaves_the_graph_as_it_was_and_no_staging_graph() {
    let shell = site();
    for (fault, cause) in [
        (Reply::new(500, "disk full"), "disk full"),
        (Reply::new(429, ""), "429"),
        (Reply::new(200, "cut off").cut_off(), "cut off"),
        (Reply::new(204, ""), "the server counts"),
    ] {
        let (engine, mock) =
            remote(move |it| (is_later_chunk(it) && it.number > 10).then(|| fault.clone()));
        let said = push(&shell, 2, &mock, "/store --chunk-bytes 5000");
        assert_has(&said, "as it was");
        assert_has(&said, cause);
        assert_eq!(held(&engine), 1);
    }
    for (refused, cause) in [(GRAPH, "swap was refused"), ("MOVE", "no source was sent")] {
        let (engine, mock) = remote(move |it| {
            it.parameter("update")?
                .contains(refused)
                .then(|| Reply::new(500, ""))
        });
        assert_has(&push(&shell, 2, &mock, "/store --chunk-bytes 9000"), cause);
        assert_eq!(held(&engine), 1);
    }
}

#[test]
fn a_swap_that_may_still_run_keeps_its_staging_graph_and_is_sent_once() {
    let shell = site();
    let is_swap = |it: &Request| it.parameter("update").is_some_and(|it| it.contains(GRAPH));
    for fault in [Reply::new(504, ""), Reply::new(200, "cut off").cut_off()] {
        let (engine, mock) = remote(move |it| is_swap(it).then(|| fault.clone()));
        let line = format!("push {}/store --store s --chunk-bytes 9000", mock.url);
        assert_has(&shell.sh(2, &line).err, "may still be running");
        assert_eq!(mock.requests().into_iter().filter(is_swap).count(), 1);
        assert_eq!(engine.store.len().unwrap(), 1 + triples(&shell));
    }
}

#[test]
fn without_an_update_endpoint_the_risk_is_named_first() {
    let shell = site();
    for path in ["/graphs", "/store"] {
        let (engine, mock) =
            remote(|it| (!it.target.contains("graph=")).then(|| Reply::new(404, "")));
        let said = push(&shell, 0, &mock, &format!("{path} --chunk-bytes 9000"));
        assert!(
            said.starts_with("note: plant needs several requests"),
            "{said}"
        );
        assert_eq!(held(&engine), triples(&shell));
    }
    let (_, mock) = remote(|it| is_later_chunk(it).then(|| Reply::new(500, "")));
    assert_has(
        &push(&shell, 2, &mock, "/graphs --chunk-bytes 9000"),
        "may be incomplete",
    );
}

#[test]
fn a_server_that_only_says_yes_fails_the_count() {
    let shell = site();
    let (_, mock) = remote(|it| (it.method == "PUT").then(|| Reply::new(204, "")));
    for path in ["/graphs", "/store"] {
        assert_has(&push(&shell, 2, &mock, path), "the server counts 1 triples");
    }
    let before = mock.requests().len();
    push(&shell, 2, &mock, "/store --source plant --source missing");
    assert_eq!(mock.requests().len(), before);
}

#[test]
fn another_stepbridge_takes_new_sources_under_any_base() {
    let (shell, server) = (site(), Server::start(""));
    let url = format!("http://127.0.0.1:{}/sources", server.port);
    let push = |status: i32, source: &str| {
        let mut command = shell.command(&["push", &url, "--store", "s", "--source", source]);
        command.args(["--chunk-bytes", "9000", "--ontology"]);
        let done = command
            .env("STEPBRIDGE_AUTH", format!("{url} bearer {TOKEN}"))
            .output()
            .unwrap();
        let said = String::from_utf8(done.stderr).unwrap();
        assert_eq!(done.status.code(), Some(status), "{said}");
        said
    };
    let import = |source: &str, base: &str| {
        shell.run(
            0,
            &[
                "import", EXAMPLE, "--store", "s", "--source", source, "--base", base,
            ],
        );
    };
    let count = |graph: &str| {
        server.rows(&format!(
            "SELECT (COUNT(*) AS ?n) {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        ))
    };
    let all = [triples(&shell).to_string()];
    assert_has(&shell.sh(2, &format!("push {url} --store s")).err, "401");
    import("new ö", "urn:stepbridge:data");
    import("other", "http://example.org");
    import("taken", "http://example.org");
    for source in ["plant", "new ö"] {
        assert!(!push(0, source).contains("another --base"));
    }
    for _ in 0..2 {
        assert_has(&push(0, "other"), "another --base");
    }
    assert_eq!(count("urn:stepbridge:data/other"), all);
    server
        .put("/sources/taken", "<urn:a> <urn:b> <urn:c> .")
        .gives(201);
    assert_has(&push(2, "taken"), "another source called");
    assert_eq!(count("urn:stepbridge:data/taken"), ["1"]);
}
