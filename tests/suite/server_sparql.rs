//! The SPARQL protocol and the ready questions.

use reqwest::Method;

use crate::common::assert_has;
use crate::server::{Exchange, Server, form};

const FORM: &str = "application/x-www-form-urlencoded";
const TANK: &str = "SELECT DISTINCT ?id { ?tank sb:id ?id FILTER(?id = 'T_27') }";
const GRAPH: &str = "CONSTRUCT { <urn:a> <urn:b> 'c' } {}";

#[test]
fn a_query_comes_in_three_ways() {
    let server = Server::start("");
    let encoded = form(&[("query", TANK), ("output", "for another server")]);
    for request in [
        server.get(&format!("/sparql?{encoded}")),
        server.post("/sparql", FORM, &encoded),
        server.post("/sparql", "Application/SPARQL-Query; charset=UTF-8", TANK),
    ] {
        let answer = request.gives(200).json();
        assert_eq!(answer["results"]["bindings"][0]["id"]["value"], "T_27");
    }
}

#[test]
fn the_format_is_negotiated() {
    let server = Server::start("");
    let json = "application/sparql-results+json";
    for (query, accept, wanted, start) in [
        (TANK, "*/*", json, "{"),
        (TANK, "application/json", "application/json", "{"),
        (TANK, "text/*", "text/csv", "id\r\n"),
        (TANK, "*/*, text/csv", "text/csv", "id\r\n"),
        (TANK, "text/csv;q=0.2, */*;q=0.3", json, "{"),
        (TANK, "text/*, text/csv;q=0", "text/tab-sep", "?id\n"),
        (
            TANK,
            "application/sparql-results+xml",
            "application/sparql-results+xml",
            "<?xml",
        ),
        (GRAPH, "*/*", "text/turtle", "@prefix"),
        (
            GRAPH,
            "application/n-triples",
            "application/n-triples",
            "<urn:a>",
        ),
        (
            GRAPH,
            "text/turtle;q=.5,application/rdf+xml",
            "application/rdf+xml",
            "<?xml",
        ),
        (GRAPH, "application/ld+json", "application/ld+json", "[{"),
    ] {
        let reply = server.query(query).header("accept", accept).gives(200);
        assert!(reply.header("content-type").starts_with(wanted), "{accept}");
        assert!(reply.text.starts_with(start), "{accept}: {}", reply.text);
    }
    for accept in ["text/turtle", "image/png", "*/*;q=0"] {
        let request = server.query(TANK).header("accept", accept);
        request.gives(406).has(json);
    }
    let named = |format: &str| {
        let path = format!("/sparql?{}", form(&[("query", TANK), ("format", format)]));
        server.get(&path).header("accept", json)
    };
    assert_eq!(named("csv").gives(200).text, "id\r\nT_27\r\n");
    named("turtle").gives(406);
    named("pdf").gives(400).has("no result format");
}

#[test]
fn a_spreadsheet_gets_no_formula_and_plain_csv_stays_exact() {
    let server = Server::start("");
    let query = r#"SELECT ?v { VALUES ?v { '=1+1' '+A1' '-inf' '@x' '\tx' '\rx' ' =2' -5 '+1.5e3' 'a,"b"' 'Ё' } }"#;
    let safe = "\u{feff}v\r\n'=1+1\r\n'+A1\r\n'-inf\r\n'@x\r\n\"'\tx\"\r\n\"'\rx\"\r\n' =2\r\n-5\r\n+1.5e3\r\n\"a,\"\"b\"\"\"\r\nЁ\r\n";
    let accepting = |accept: &str| server.query(query).header("accept", accept).gives(200).text;
    assert_eq!(accepting("text/csv;profile=spreadsheet"), safe);
    assert!(accepting("text/csv").starts_with("v\r\n=1+1\r\n+A1\r\n"));
    let fields = form(&[("query", query), ("format", "spreadsheet")]);
    assert_eq!(server.post("/sparql", FORM, fields).gives(200).text, safe);
    let command = ["query", query, "--store", "site", "--format", "spreadsheet"];
    assert_eq!(server.shell.run(0, &command).out, safe);
}

#[test]
fn the_protocol_names_the_dataset() {
    let server = Server::start("");
    for name in ["a", "b"] {
        let triple = format!("<urn:s> <urn:p> \"{name}\" .\n");
        server.put(&format!("/sources/{name}"), triple).gives(201);
    }
    let (a, b) = ("urn:stepbridge:data/a", "urn:stepbridge:data/b");
    let values = |from: &str, graphs: &[(&str, &str)]| {
        let query = format!(
            "SELECT ?d ?n {from} {{ {{ <urn:s> ?p ?d }} UNION {{ GRAPH ?g {{ <urn:s> ?p ?n }} }} }} ORDER BY ?d ?n"
        );
        let path = format!("/sparql?format=csv&{}", form(graphs));
        let reply = server
            .post(&path, "application/sparql-query", query)
            .gives(200);
        reply.text.lines().skip(1).collect::<Vec<_>>().join(" ")
    };
    let (default, named) = ("default-graph-uri", "named-graph-uri");
    assert_eq!(values("", &[]), ",a ,b a, b,");
    assert_eq!(values("", &[(default, a)]), "a,");
    assert_eq!(values("", &[(named, a)]), ",a");
    assert_eq!(
        values("", &[(default, a), (default, b), (named, b)]),
        ",b a, b,"
    );
    assert_eq!(values(&format!("FROM <{a}>"), &[]), "a,");
    assert_eq!(values(&format!("FROM <{a}>"), &[(default, b)]), "b,");
}

#[test]
fn a_parameter_stays_text() {
    let server = Server::start("");
    let fields = form(&[
        ("query", "SELECT ?x { FILTER(BOUND(?x)) }"),
        ("$x", "' } #"),
    ]);
    let answer = server.post("/sparql", FORM, fields).gives(200).json();
    assert_eq!(answer["results"]["bindings"][0]["x"]["value"], "' } #");
}

#[test]
fn the_service_describes_itself() {
    let server = Server::start("");
    let reply = server.get("/sparql?format=ntriples").gives(200);
    reply.has(&format!(
        "#endpoint> <http://127.0.0.1:{}/sparql>",
        server.port
    ));
    reply
        .has("#SPARQL11Query>")
        .has("#name> <urn:stepbridge:data/plant>");
}

#[test]
fn each_fault_has_its_status() {
    let server = Server::start("--max-query-size 1");
    server
        .query("SELECT *\n{ ?a ?b }")
        .gives(400)
        .has("line 2, column");
    let deep = format!("ASK {}{}", "{".repeat(400), "}".repeat(400));
    server.query(&deep).gives(400).has("nested");
    for (parameters, message) in [
        ("query=ASK{}&query=ASK{}", "twice"),
        ("default-graph-uri=urn:a", "missing"),
        ("query=ASK{}&named-graph-uri=no+iri", "cannot name a graph"),
        ("query=ASK{}&$x=1", "no parameter"),
        ("query=%FF", "UTF-8"),
        ("update=CLEAR+ALL", "belongs to the tool"),
        ("query=CLEAR+ALL", "update"),
    ] {
        server
            .get(&format!("/sparql?{parameters}"))
            .gives(400)
            .has(message);
        server
            .post("/sparql", FORM, parameters)
            .gives(400)
            .has(message);
    }
    let update = server.post("/sparql", "application/sparql-update", "CLEAR ALL");
    update.gives(400).has("belongs to the tool");
    server.post("/sparql", "text/plain", "ASK {}").gives(415);
    server
        .post(
            "/sparql",
            "application/sparql-query;charset=utf-16",
            "ASK {}",
        )
        .gives(415);
    let long = format!("ASK{{}}#{}", "x".repeat(1024));
    server.query(&long).gives(413);
    server
        .get(&format!("/sparql?{}", form(&[("query", &long)])))
        .gives(413);
    let refused = server.request(Method::PATCH, "/sparql").gives(405);
    assert_has(refused.header("allow"), "POST");
    server.get("/nothing").gives(404);
}

#[test]
fn questions_are_answered_as_on_the_command_line() {
    let server = Server::start("");
    let listed = server.get("/questions").gives(200).json();
    assert!(listed.as_array().unwrap().len() >= 10);
    assert_eq!(listed[0]["parameters"][0]["kind"], "text");
    let sorted = |text: &str| {
        let mut lines: Vec<String> = text.lines().map(String::from).collect();
        lines.sort();
        lines
    };
    let values = [
        ("tag", "P-101A"),
        ("item", "T_27"),
        ("slot", "P-101A"),
        ("class", "VESSEL"),
    ];
    for question in listed.as_array().unwrap() {
        let name = question["name"].as_str().unwrap();
        let mut path = format!("/questions/{name}?format=csv");
        let mut command = format!("query --store site --ask {name}");
        for parameter in question["parameters"].as_array().unwrap() {
            if let Some((key, value)) = values.iter().find(|(key, _)| parameter["name"] == *key) {
                path += &format!("&{key}={value}");
                command += &format!(" --param {key}={value}");
            }
        }
        let answer = server.get(&path).gives(200).text;
        assert_eq!(sorted(&answer), sorted(&server.shell.sh(0, &command).out));
    }
    server
        .get("/questions/contains?item=T_27")
        .gives(200)
        .has("2001-10-30/B2");
    server
        .get("/questions/contains")
        .gives(400)
        .has("`item` is missing");
    server.get("/questions/contains?item=a&iten=b").gives(400);
    server.get("/questions/nothing").gives(404);
}
