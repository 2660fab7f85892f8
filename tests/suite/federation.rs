//! SERVICE and `--endpoint` give what one engine with all the data would, and fetch little.

use std::process::Output;

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};

use crate::common::{Done, Shell, assert_has};
use crate::mock::{Engine, Mock, Reply};
use crate::server::{Exchange, Server};

const LOCAL: &str = include_str!("../data/federation-local.ttl");
const CASES: &str = include_str!("../data/federation-cases.txt");
const PREFIX: &str = "PREFIX : <urn:x:>\n";

fn classes() -> String {
    let class = |n: usize| {
        let even = if n.is_multiple_of(2) {
            "; :even 'yes'"
        } else {
            ""
        };
        let size = format!("'0{n}'^^<http://www.w3.org/2001/XMLSchema#long>");
        format!(
            ":c{n} :name 'class {n}' ; :parent :c{} ; :size {size} {even} .\n",
            n / 100 + 1
        )
    };
    (1..=300).map(class).collect::<String>() + r#":c9 :alias 'насос "A" \\u0022 }'@ru ."#
}

pub(crate) fn library() -> Engine {
    Engine::holding(&format!("{PREFIX}{}", classes()))
}

/// Runs `query` with no proxy and no credentials but those in `environment`.
#[track_caller]
pub(crate) fn query(status: i32, environment: &[(&str, &str)], text: &str, options: &str) -> Done {
    let shell = Shell::new();
    shell.put("local.ttl", LOCAL);
    let mut command = shell.command(&["query", &format!("{PREFIX}{text}")]);
    for (name, _) in std::env::vars() {
        if name.to_lowercase().ends_with("_proxy") || name.starts_with("STEPBRIDGE_AUTH") {
            command.env_remove(name);
        }
    }
    command
        .args(options.split_whitespace())
        .envs(environment.iter().copied());
    let Output {
        status: exit,
        stdout,
        stderr,
    } = command.output().unwrap();
    let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(exit.code(), Some(status), "{text}\n{out}\n{err}");
    Done { out, err }
}

#[track_caller]
pub(crate) fn joined(status: i32, library: &Mock, text: &str) -> Done {
    let text = text.replace(":library", &format!("<{}>", library.url));
    query(status, &[], &text, "--data local.ttl --timeout 5")
}

#[track_caller]
pub(crate) fn remote(status: i32, endpoint: &Mock, text: &str, options: &str) -> Done {
    query(
        status,
        &[],
        text,
        &format!("--endpoint {} {options}", endpoint.url),
    )
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    lines
}

fn directly(engine: &Engine, text: &str) -> String {
    let query = SparqlEvaluator::new()
        .parse_query(&format!("{PREFIX}{text}"))
        .unwrap();
    let Ok(QueryResults::Solutions(rows)) = query.on_store(&engine.store).execute() else {
        panic!("no rows: {text}");
    };
    let csv = QueryResultsSerializer::from_format(QueryResultsFormat::Csv);
    let mut out = csv
        .serialize_solutions_to_writer(Vec::new(), rows.variables().into())
        .unwrap();
    rows.for_each(|row| out.serialize(&row.unwrap()).unwrap());
    String::from_utf8(out.finish().unwrap()).unwrap()
}

#[test]
fn a_join_is_that_of_one_engine_and_fetches_only_what_can_match() {
    let whole = Engine::holding(&format!("{LOCAL} :library {{ {} }}", classes()));
    let (engine, mut capped) = (library(), library());
    (capped.cap, capped.format) = (37, QueryResultsFormat::Xml);
    let [library, capped, everything] = [&engine, &capped, &whole].map(Engine::serve);
    for case in CASES.lines().filter(|line| !line.starts_with('#')) {
        let (most, text) = case.split_once(' ').unwrap();
        let unfederated = text.replace("SERVICE", "GRAPH");
        let expected = directly(&whole, &unfederated);
        assert_eq!(
            sorted(&joined(0, &library, text).out),
            sorted(&expected),
            "{text}"
        );
        let sent = engine.take_sent();
        assert!(sent <= most.parse().unwrap(), "{sent} rows for {text}");
        assert_eq!(
            sorted(&joined(0, &capped, text).out),
            sorted(&expected),
            "{text}"
        );
        let elsewhere = remote(0, &everything, &unfederated, "").out;
        assert_eq!(sorted(&elsewhere), sorted(&expected), "{text}");
    }
}

#[test]
fn the_text_that_is_sent_means_what_was_written() {
    let engine = library();
    let mock = engine.serve();
    for text in [
        "SELECT ((1 + 2) * 3 AS ?a) (8 - (4 - 2) AS ?b) (-(1 + 1) AS ?c) (!(!true) AS ?d) {}",
        "SELECT ?c { { ?c :even ?e FILTER(!BOUND(?n)) } ?c :name ?n } ORDER BY ?c",
        "SELECT ?c ?n { ?c :even ?e OPTIONAL { { ?c :name ?n FILTER(BOUND(?e)) } } } ORDER BY ?c",
        "SELECT ?c ?e { ?c :size 3 { OPTIONAL { ?c :even ?e } ?c :name ?n } }",
        "SELECT ?up (SUM(?n * (2 + 1)) AS ?sum) { ?c :parent ?up ; :size ?n } GROUP BY ?up ORDER BY DESC(MAX(?n))",
        "SELECT (GROUP_CONCAT(DISTINCT ?e ; SEPARATOR = '\"') AS ?all) { ?c :even ?e }",
        "SELECT ?n { :c250 (:parent/:parent)+/!(:size|:parent) ?n } ORDER BY ?n",
        "SELECT DISTINCT ?c { ?c :parent/:even | :name 'yes' } ORDER BY ?c",
        "SELECT ?c { ?c :parent?/^:parent?/:name 'class 1' } ORDER BY ?c",
        "SELECT ?n { [] :parent?/:parent?/:name ?n } ORDER BY ?n",
        "SELECT ?c { ?c :size ?n FILTER(?n NOT IN (1, 2) && ?n < 5) } ORDER BY ?c",
        r"SELECT (STRLEN('\\u0022\\\\u') AS ?n) {}",
    ] {
        assert_eq!(
            remote(0, &mock, text, "").out,
            directly(&engine, text),
            "{text}"
        );
    }
}

#[test]
fn pages_keep_the_order_the_window_and_the_duplicates() {
    let mut engine = library();
    engine.cap = 25;
    let mock = engine.serve();
    for text in [
        "SELECT ?up { ?c :parent ?up } ORDER BY ?up",
        "SELECT ?c { ?c :size ?n } ORDER BY DESC(?n) OFFSET 7 LIMIT 60",
        "SELECT ?c { ?c :size ?n FILTER(?n <= 25) } ORDER BY ?n",
    ] {
        assert_eq!(
            remote(0, &mock, text, "").out,
            directly(&engine, text),
            "{text}"
        );
    }
    let graph = remote(
        0,
        &mock,
        "CONSTRUCT { [] :of ?c } { ?c :name ?n }",
        "--format ntriples",
    );
    assert_eq!(graph.out.lines().count(), 300);
}

#[test]
fn a_capped_answer_that_cannot_be_paged_is_an_error() {
    let mut engine = Engine::holding(&"[] <urn:x:p> 1 .".repeat(30));
    engine.cap = 10;
    let done = remote(2, &engine.serve(), "SELECT * { ?s :p ?o }", "");
    assert_has(&done.err, "cuts its answers at 10 rows, and blank nodes");
    let mut engine = library();
    engine.cap = 10;
    let shuffled = remote(
        2,
        &engine.serve(),
        "SELECT * { ?c :name ?n BIND(RAND() AS ?r) }",
        "",
    );
    assert_has(&shuffled.err, "its pages do not fit together");
    assert_eq!(done.out + &shuffled.out, "");
}

#[test]
fn many_values_go_in_batches_and_blank_nodes_keep_their_identity() {
    let values: String = (1..=450).map(|n| format!(":c{n} ")).collect();
    let count = format!(
        "SELECT (COUNT(*) AS ?rows) (COUNT(DISTINCT ?o) AS ?n) {{ VALUES ?c {{ {values} }} SERVICE :library {{ ?c :name ?o }} }}"
    );
    let mock = library().serve();
    assert_eq!(joined(0, &mock, &count).out, "rows,n\r\n300,300\r\n");
    // Three batches, and one look past the first.
    assert_eq!(mock.requests().len(), 4);
    let shared = Engine::holding(&format!("{PREFIX} :c1 :name _:b . :c449 :name _:b ."));
    assert_eq!(joined(0, &shared.serve(), &count).out, "rows,n\r\n2,1\r\n");
}

#[test]
fn each_endpoint_of_a_variable_gets_its_own_values() {
    let (working, broken) = (library().serve(), Mock::start(|_| Reply::new(404, "")));
    let text = format!(
        "SELECT ?c ?n {{ VALUES (?e ?c) {{ (:library :c1) (<{}> :c2) }} SERVICE SILENT ?e {{ ?c :name ?n }} }} ORDER BY ?c",
        broken.url
    );
    assert_eq!(
        joined(0, &working, &text).out,
        "c,n\r\nurn:x:c1,class 1\r\nurn:x:c2,\r\n"
    );
    assert!(
        !working.requests()[0]
            .parameter("query")
            .unwrap()
            .contains("c2")
    );
}

#[test]
fn what_cannot_be_evaluated_exactly_is_refused() {
    let mock = library().serve();
    let unbound = joined(2, &mock, "SELECT * { SERVICE ?e { ?c :name ?n } }");
    assert_has(&unbound.err, "SERVICE ?e needs that variable");
    let text =
        "ASK { ?i :needs ?n FILTER EXISTS { SERVICE :library { ?c :size ?m FILTER(?m > ?n) } } }";
    assert_has(&joined(2, &mock, text).err, "tests ?n");
    assert_eq!(mock.requests().len(), 0);
}

#[test]
fn every_form_and_parameter_works_on_an_endpoint() {
    let data = format!("{PREFIX} :a :p [ :q [ :r 'x\" }}' ] ] ; :s :b . :b :s :c .");
    let mock = Engine::holding(&data).serve();
    let ask = |options| remote(0, &mock, "ASK { ?s :r ?v }", options).out;
    assert_eq!(ask("--param v=x\"}"), "false\n");
    assert_eq!(ask(""), "true\n");
    let described = remote(0, &mock, "DESCRIBE :a", "--format ntriples").out;
    assert_eq!(described.lines().count(), 4, "{described}");
    for format in
        "table csv spreadsheet tsv json xml turtle ntriples nquads rdfxml jsonld".split(' ')
    {
        let graph = remote(
            0,
            &mock,
            "CONSTRUCT WHERE { :b :s ?o }",
            &format!("--format {format}"),
        );
        assert_has(&graph.out, "urn:x:c");
    }
}

#[test]
fn a_second_stepbridge_answers_questions_and_joins() {
    let other = Server::of_data(None, "");
    let url = format!("http://127.0.0.1:{}/sparql", other.port);
    for question in ["bom", "location --param item=2001-10-30/B2", "empty-slots"] {
        let here = other
            .shell
            .sh(0, &format!("query --ask {question} --data plant.stp"))
            .out;
        let mut there = other.shell.command(&["query", "--endpoint", &url, "--ask"]);
        let there = there
            .args(question.split(' '))
            .env("no_proxy", "127.0.0.1")
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&there.stdout), here);
        assert!(here.lines().count() > 1, "{question}");
    }
    let text = format!("ASK {{ VALUES ?id {{ 'T_27' }} SERVICE <{url}> {{ ?tank sb:id ?id }} }}");
    assert_eq!(query(0, &[], &text, "--data local.ttl").out, "true\n");
}

#[test]
fn the_server_calls_only_what_is_allowed() {
    let (other, engine) = (library().serve(), library());
    let elsewhere = other.url.clone();
    let mock = Mock::start(move |request| match request.target.as_str() {
        "/moved" => Reply::new(302, "").header("Location", "/sparql"),
        "/away" => Reply::new(307, "").header("Location", &elsewhere),
        "/broken" => Reply::new(404, ""),
        _ => engine.answer(request),
    });
    let url = &mock.url;
    let allowed =
        ["sparql", "moved", "away", "broken"].map(|path| format!("--allow-service {url}/{path} "));
    let server = Server::of_data(None, &allowed.concat());
    let text = |service: &str| format!("{PREFIX} SELECT ?n {{ {service} {{ :c1 :name ?n }} }}");
    for path in ["sparql", "moved", "x/../sparql"] {
        assert_eq!(
            server.rows(&text(&format!("SERVICE <{url}/{path}>"))),
            ["class 1"]
        );
    }
    server
        .query(&text(&format!("SERVICE <{url}/broken>")))
        .gives(502);
    let before = mock.requests().len();
    for service in [
        format!("SERVICE <{}>", other.url),
        format!("SERVICE SILENT <{url}/sparql2>"),
        format!("SERVICE <{url}/sparql/../admin>"),
        format!("SERVICE <{url}/sparql?update=x>"),
        format!("SERVICE <{}/sparql>", url.replace("//", "//user:hidden@")),
        format!("VALUES ?e {{ <{}> }} SERVICE SILENT ?e", other.url),
        format!("SERVICE <{url}/sparql> {{ SERVICE <{}> {{}} }}", other.url),
        format!("SERVICE SILENT <{url}/away>"),
    ] {
        assert_has(
            &server.query(&text(&service)).gives(403).text,
            "--allow-service",
        );
    }
    assert_eq!(
        (mock.requests().len() - before, other.requests().len()),
        (1, 0)
    );
    assert!(!server.shell.get("log").contains("hidden"));
    let closed = Server::of_data(None, "");
    closed
        .query(&text(&format!("SERVICE <{url}/sparql>")))
        .gives(403);
}
