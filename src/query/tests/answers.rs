//! The union of graphs, and the formats of an answer.

use std::io;

use super::*;

#[test]
fn a_triple_in_two_graphs_counts_once() {
    let dataset = dataset(&[
        ":a sb:id 1, 2 .",
        ":a sb:id 2, 3 .",
        ":a sb:id 3, 4 .",
        ":b sb:id 5 .",
    ]);
    let all = "SELECT ?n { ?s sb:id ?n } ORDER BY ?n";
    assert_eq!(select(&dataset, all), ["1", "2", "3", "4", "5"]);
    assert_eq!(
        select(
            &dataset,
            "SELECT ?g { GRAPH ?g { ?s sb:id 3 } } ORDER BY ?g"
        ),
        ["urn:g1", "urn:g2"]
    );
    assert_eq!(
        select(&dataset, "SELECT ?n FROM <urn:g1> { ?s ?p ?n } ORDER BY ?n"),
        ["2", "3"]
    );
    dataset
        .load("urn:g0", &turtle(":a sb:id 4, 6 ."), &|_| {})
        .unwrap();
    assert_eq!(select(&dataset, all), ["1", "2", "3", "4", "5", "6"]);
}

#[test]
fn a_blank_node_belongs_to_its_graph() {
    let dataset = dataset(&["_:x sb:id 1 ; sb:role 1 .", "_:x sb:id 2 ; sb:role 2 ."]);
    assert_eq!(
        select(
            &dataset,
            "SELECT ?a ?b { [] sb:id ?a ; sb:role ?b } ORDER BY ?a"
        ),
        ["1|1", "2|2"]
    );
}

#[test]
fn a_failed_load_adds_nothing() {
    let dataset = dataset(&[]);
    let mut lines = turtle(":a sb:id 1 .");
    lines.0.push("<urn:cut".into());
    assert!(dataset.load("urn:g", &lines, &|_| {}).is_err());
    assert_eq!(select(&dataset, "SELECT ?n { ?s sb:id ?n }"), [""; 0]);
}

#[test]
fn the_ontology_is_in_the_default_graph() {
    let ask = "ASK { dm:ContainmentOfIndividual rdfs:subClassOf+ dm:Relationship }";
    assert_eq!(
        written(&dataset(&[]), ask, ResultFormat::Table).unwrap(),
        "true\n"
    );
}

#[test]
fn a_table_is_aligned_short_and_harmless() {
    let dataset = dataset(&[r#":a sb:id "泵站" . rdl:RDS1 sb:id "\u001B[2J\n" ."#]);
    let table = written(
        &dataset,
        "SELECT ?id ?s ?none { ?s sb:id ?id } ORDER BY ?s",
        ResultFormat::Table,
    );
    let expected = [
        "id           s         none",
        "-----------  --------  ----",
        r"\u{1b}[2J\n  rdl:RDS1",
        "泵站         a",
        "(2 rows)",
    ];
    assert_eq!(table.unwrap().lines().collect::<Vec<&str>>(), expected);
}

#[test]
fn the_standard_formats_are_exact() {
    let dataset = dataset(&[]);
    let text = r#"SELECT * { VALUES (?a ?b ?c) { (<urn:x> "=1,\"" UNDEF) } }"#;
    let write = |name: &str| written(&dataset, text, name.parse().unwrap());
    assert_eq!(write("csv").unwrap(), "a,b,c\r\nurn:x,\"=1,\"\"\",\r\n");
    assert_eq!(
        write("tsv").unwrap(),
        "?a\t?b\t?c\n<urn:x>\t\"=1,\\\"\"\t\n"
    );
    let json: serde_json::Value = serde_json::from_str(&write("json").unwrap()).unwrap();
    assert_eq!(json["results"]["bindings"][0]["b"]["value"], "=1,\"");
    assert!(
        write("xml")
            .unwrap()
            .contains("<binding name=\"a\"><uri>urn:x</uri>")
    );
    assert!(
        write("turtle")
            .unwrap_err()
            .to_string()
            .contains("CONSTRUCT")
    );
    let control = written(&dataset, r#"SELECT ("\b" AS ?c) {}"#, ResultFormat::Xml);
    assert!(control.unwrap_err().to_string().contains("U+0008"));
}

#[test]
fn a_graph_is_written_as_rdf_or_as_rows() {
    let dataset = dataset(&[":a sb:id 'A' ."]);
    let text = "DESCRIBE <urn:stepbridge:data/a>";
    assert!(Query::parse(text).unwrap().gives_graph());
    for (name, extension) in [
        ("turtle", "ttl"),
        ("n-triples", "nt"),
        ("nquads", "nq"),
        ("rdfxml", "rdf"),
        ("jsonld", "jsonld"),
    ] {
        let out = written(&dataset, text, name.parse().unwrap()).unwrap();
        let parser = RdfParser::from_format(RdfFormat::from_extension(extension).unwrap());
        let read: Vec<String> = parser
            .for_slice(&out)
            .map(|quad| quad.unwrap().to_string())
            .collect();
        assert_eq!(
            read,
            ["<urn:stepbridge:data/a> <urn:stepbridge:vocab#id> \"A\""],
            "{out}"
        );
    }
    let csv = written(&dataset, text, ResultFormat::Csv).unwrap();
    assert_eq!(
        csv,
        "subject,predicate,object\r\nurn:stepbridge:data/a,urn:stepbridge:vocab#id,A\r\n"
    );
}

#[test]
fn an_endless_answer_ends_with_its_pipe() {
    let dataset = dataset(&[]);
    let query = Query::parse("SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }").unwrap();
    for name in ["table", "csv", "tsv", "json", "xml"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let error = dataset
            .query(&query)
            .unwrap()
            .write(name.parse().unwrap(), writer)
            .unwrap_err();
        assert!(error.is_broken_pipe(), "{name}: {error}");
    }
}

#[test]
fn what_the_engine_lacks_is_an_error() {
    let dataset = dataset(&[]);
    for (text, message) in [
        (
            "SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }",
            "cannot be called",
        ),
        ("SELECT (sb:f(1) AS ?x) {}", "no function"),
    ] {
        let error = dataset.query(&Query::parse(text).unwrap()).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
