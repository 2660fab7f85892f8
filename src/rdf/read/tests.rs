//! Reading: what each syntax gives, and what is refused.

use oxigraph::io::{RdfFormat, RdfParser};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::rdf::vocab::{DM, DM_ALIASES};
use crate::rdf::{Graph, Syntax, Term, Triples};

fn lines(triples: &dyn Triples) -> Vec<String> {
    let mut text = String::new();
    (0..triples.pieces()).for_each(|index| triples.piece(index, &mut text));
    text.lines().map(String::from).collect()
}

fn read(text: &str, syntax: Syntax) -> Vec<String> {
    lines(&Graph::parse(text, syntax, "urn:s").unwrap())
}

#[track_caller]
fn assert_refused(text: &str, syntax: Syntax, line: u64, cause: &str) {
    let error = Graph::parse(text, syntax, "urn:s").err().expect("an error");
    assert!(error.to_string().contains(cause), "{error}");
    assert_eq!(
        error.line_and_column().map(|at| at.0),
        Some(line),
        "{error}"
    );
}

fn xml(doctype: &str, properties: &str) -> String {
    format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{doctype}\n\
         <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='x:'>\n\
         <rdf:Description rdf:about='x:s'>\n{properties}\n</rdf:Description></rdf:RDF>"
    )
}

#[test]
fn trig_is_merged_and_its_nodes_are_named() {
    let text = "\u{FEFF}<g> { [] <p> <blank/1> } <h> { <a> <p> _:x } <a> <p> _:x, '01'^^<long> .";
    let graph = Graph::parse(text, Syntax::Turtle, "urn:s").unwrap();
    assert_eq!(
        lines(&graph),
        [
            "<urn:s/blank/2> <urn:s/p> <urn:s/blank/1> .",
            "<urn:s/a> <urn:s/p> <urn:s/blank/3> .",
            "<urn:s/a> <urn:s/p> \"01\"^^<urn:s/long> .",
        ]
    );
    assert_eq!(graph.named_graphs(), 2);
    let id = |iri: &str| graph.iri_id(iri).unwrap();
    assert_eq!(
        graph.subjects().collect::<Vec<_>>(),
        [id("urn:s/blank/2"), id("urn:s/a")]
    );
    assert!(graph.about(id("urn:s/p")).is_empty());
    assert_eq!(
        graph.term(graph.about(id("urn:s/a"))[1][2]),
        Term::Literal {
            value: "01".into(),
            datatype: "urn:s/long",
            language: None
        }
    );
    assert_eq!((graph.term_count(), graph.triples().len()), (6, 3));
}

#[test]
fn other_namespaces_for_part_2_become_dm() {
    let text = DM_ALIASES
        .map(|dm| format!("<x:s> <{dm}hasPart> <{dm}Thing> .\n"))
        .concat();
    for syntax in [Syntax::Turtle, Syntax::NTriples, Syntax::NQuads] {
        assert_eq!(
            read(&text, syntax),
            [format!("<x:s> <{DM}hasPart> <{DM}Thing> .")]
        );
    }
}

#[test]
fn many_chunks_read_as_one_pass_does() {
    let long = "x".repeat(100);
    let line = |n: usize| {
        format!(
            "_:b{} <x:p> <x:{n}> .\r\n<x:{n}> <x:q> \"{long}\" .\n",
            n % 7
        )
    };
    let text: String = (0..20_000).map(line).collect();
    let graph = Graph::parse(&text, Syntax::NTriples, "urn:s").unwrap();
    assert_eq!(graph.triples().len(), 40_000);
    assert_eq!(lines(&graph), read(&text, Syntax::Turtle));
    let mut expected = lines(&graph);
    expected.sort();
    assert_eq!(lines(&crate::rdf::sorted(&graph).unwrap()), expected);
    assert_eq!(Graph::collect(&graph).unwrap().triples().len(), 40_000);
    let error = Graph::parse(&(text + "<x:s> <x:p> <x:a b> ."), Syntax::NTriples, "urn:s");
    assert_eq!(error.err().unwrap().line_and_column(), Some((40_001, 13)));
}

#[test]
fn xml_text_is_read_as_xml_defines_it() {
    let doctype = "<!DOCTYPE r [<!-- <!ENTITY e 'no'> --><!ENTITY e 'é'><!ENTITY f \"&e;>\">]>";
    let text = xml(doctype, "<p> <![CDATA[<&]]>a<!-- -->b\r\nc&#13;&f;</p>");
    assert_eq!(
        read(&text, Syntax::RdfXml),
        ["<x:s> <x:p> \" <&ab\\nc\\ré>\" ."]
    );
}

#[test]
fn bad_xml_is_refused_with_its_place() {
    let refused =
        |text: &str, line: u64, cause: &str| assert_refused(text, Syntax::RdfXml, line, cause);
    refused(&xml("", "<p rdf:resource='x:a b'/>"), 4, "x:a b");
    refused(&xml("", "<p></q>"), 4, "</q>");
    refused(
        &xml("", "<p>a</p>").replace("</rdf:RDF>", ""),
        5,
        "ends inside",
    );
    refused("", 1, "no XML element");
    refused(
        &xml("<!DOCTYPE r [<!ENTITY e SYSTEM 'e.txt'>]>", "<p>&e;</p>"),
        1,
        "never fetched",
    );
    let doubling = |n: usize| format!("<!ENTITY e{} '&e{n};&e{n};'>", n + 1);
    let entities: String = (0..60).map(doubling).collect();
    refused(
        &xml(&format!("<!DOCTYPE r [<!ENTITY e0 'ha'>{entities}]>"), ""),
        1,
        "expand",
    );
    refused(&xml("", &"<p><T>".repeat(100_000)), 4, "nested");
}

#[test]
fn bad_json_ld_is_refused_with_its_place() {
    let refused =
        |text: &str, line: u64, cause: &str| assert_refused(text, Syntax::JsonLd, line, cause);
    refused(
        "{\n\"@context\": \"context.json\", \"a\": 1}",
        2,
        "never fetched",
    );
    refused("{\"x:p\": 1,\n\"@id\": \"pump 1\"}", 2, "not an IRI");
    refused("{\"x:p\": 1,\n\"name\": \"P-1\"}", 2, "not an IRI");
    refused("{\"x:p\": 1,\n\n}", 3, "");
    refused(&"{\"x:p\":".repeat(100_000), 1, "nested");
}

#[test]
fn json_ld_may_ignore_a_key_on_purpose() {
    let text =
        r#"{"@context": {"note": null, "@language": "EN"}, "@id": "a", "note": 1, "x:p": "v"}"#;
    assert_eq!(read(text, Syntax::JsonLd), ["<urn:s/a> <x:p> \"v\"@en ."]);
}

#[test]
fn dot_segments_in_an_absolute_iri_are_kept() {
    let line = "<urn:d/k/..> <x:p> <http://h/a/./b> .";
    assert_eq!(read(line, Syntax::Turtle), [line]);
    assert_eq!(
        read(&xml("", "<p rdf:resource='urn:d/k/..'/>"), Syntax::RdfXml),
        ["<x:s> <x:p> <urn:d/k/..> ."]
    );
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let turtle = format!(
        "<s> <p> {}1{} .",
        "[ <p> (".repeat(20_000),
        ")]".repeat(20_000)
    );
    assert_eq!(read(&turtle, Syntax::Turtle).len(), 60_001);
    let json = format!("{}1{}", "{\"x:p\":".repeat(256), "}".repeat(256));
    assert_eq!(read(&json, Syntax::JsonLd).len(), 256);
    let chain = |length: usize| {
        let terms: String = (0..length)
            .map(|n| format!("\"t{n}\":\"t{}:\",", n + 1))
            .collect();
        format!("{{\"@context\":{{{terms}\"t{length}\":\"x:\"}},\"@id\":\"x:s\",\"t0\":\"v\"}}")
    };
    assert_eq!(read(&chain(9_999), Syntax::JsonLd).len(), 1);
    assert_refused(&chain(10_000), Syntax::JsonLd, 1, "entries");
}

#[test]
fn a_turtle_error_gives_its_place_once() {
    let error = Graph::parse("<a> <b> <c> .\n<é> <b> no:c .", Syntax::Turtle, "urn:s");
    let message = error.err().unwrap().to_string();
    assert!(
        message.starts_with("line 2, column 9: The prefix no"),
        "{message}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(15926),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_short_cut_agrees_with_the_parser(
        line in r#"<x:[a%"]?> <x?:p> (<x:[a >]{0,2}>|"[a"\\n\t]{0,3}"?(@en|@EN|@|\^\^<x:t>|\^\^<t>|\^\^<http://www\.w3\.org/2001/XMLSchema#string>)?)( \.| \.|\.| \. #" \.| <x:g> \.)"#
    ) {
        let expected: Option<Vec<String>> = (RdfParser::from_format(RdfFormat::NTriples).for_slice(&line))
            .map(|quad| Some(format!("{} .", quad.ok()?)))
            .collect();
        let graph = Graph::parse(&line, Syntax::NTriples, "urn:s");
        prop_assert_eq!(graph.ok().map(|graph| lines(&graph)), expected);
    }
}
