//! Writing: whatever is written reads back the same.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};

use oxigraph::model::Literal;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sophia_api::prelude::{TripleParser, TripleSource};
use sophia_api::term::SimpleTerm;
use sophia_isomorphism::isomorphic_graphs;
use sophia_turtle::parser::turtle::TurtleParser;

use super::*;
use crate::rdf::{Graph, escape_literal};

const SYNTAXES: [Syntax; 5] = [
    Syntax::Turtle,
    Syntax::NTriples,
    Syntax::NQuads,
    Syntax::RdfXml,
    Syntax::JsonLd,
];

struct Pieces(Vec<String>);

impl Triples for Pieces {
    fn pieces(&self) -> usize {
        self.0.len()
    }

    fn piece(&self, index: usize, out: &mut String) {
        out.push_str(&self.0[index]);
    }

    fn prefixes(&self) -> Vec<(String, String)> {
        [
            ("p", "urn:d/p/"),
            ("dm", "urn:other#"),
            ("urn", "urn:d/"),
            ("no good", "x:"),
        ]
        .map(|(name, namespace)| (name.into(), namespace.into()))
        .into()
    }
}

fn text(triples: &dyn Triples, syntax: Syntax) -> Result<String> {
    let mut out: Vec<u8> = Vec::new();
    write(triples, syntax, "urn:g", &mut out, &|_| {})?;
    Ok(String::from_utf8(out).unwrap())
}

fn streamed_turtle(triples: &dyn Triples) -> String {
    let mut out = String::new();
    let mut put = |text: &str| {
        out.push_str(text);
        Ok(())
    };
    let prefixes = Prefixes::new(triples.prefixes());
    stream(triples, Syntax::Turtle, "", &prefixes, &mut put, &|_| {}).unwrap();
    out
}

fn sophia(turtle: &str) -> Vec<[SimpleTerm<'static>; 3]> {
    TurtleParser::new()
        .parse_str(turtle)
        .collect_triples()
        .unwrap()
}

#[track_caller]
fn assert_reads_back(pieces: &Pieces, written: &str, syntax: Syntax) {
    let graph = Graph::parse(written, syntax, "urn:s").unwrap();
    let again = text(&graph, Syntax::NTriples).unwrap();
    let expected = sophia(&pieces.0.concat());
    assert!(
        isomorphic_graphs(&expected, &sophia(&again)).unwrap(),
        "{written}\n{again}"
    );
    if syntax == Syntax::Turtle {
        assert!(
            isomorphic_graphs(&expected, &sophia(written)).unwrap(),
            "{written}"
        );
    }
}

fn triple() -> impl Strategy<Value = String> {
    let iri = "<(urn:d/p/|urn:d/|urn:stepbridge:step#|step:|http://h/)([-a1:~._é×·Ж&'/]|%20|%C3%A9){0,4}>";
    let predicate = prop_oneof![
        Just(format!("<{TYPE}>")),
        "<(urn:d/p/|http://h/#|p:)(1|%C3%A9)?[aЖ][-.1]?>"
    ];
    let value = prop_oneof![
        any::<Vec<char>>().prop_map(String::from_iter),
        "([ \t\r\n\"\\\\<&a\u{85}\u{2028}]|\\]\\]>){0,5}",
        "[-+]?[0-9.e]{1,3}|true"
    ];
    let suffix = r"|@en-gb|\^\^<step:t>|\^\^<http://www\.w3\.org/2001/XMLSchema#(long|integer|decimal|double|boolean)>";
    let literal =
        (value, suffix).prop_map(|(value, suffix)| format!("{}{suffix}", Literal::from(value)));
    (
        prop_oneof![iri, "<urn:d/p/s>"],
        predicate,
        prop_oneof![iri, literal],
    )
        .prop_map(|(s, p, o)| format!("{s} {p} {o} .\n"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(15926),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_is_escaped_as_oxigraph_does(chars: Vec<char>) {
        let value = String::from_iter(chars) + "\u{FFFE}";
        for value in [value.trim_end_matches('\u{FFFE}'), &value] {
            let mut key = String::from('"');
            escape_literal(value, &mut key);
            key.push('"');
            prop_assert_eq!(&key, &Literal::from(value).to_string());
            let back = crate::rdf::Term::from_key(&key);
            prop_assert!(matches!(back, crate::rdf::Term::Literal { value: back, .. } if back == value), "{key}");
        }
    }

    #[test]
    fn any_graph_reads_back(lines in prop::collection::btree_set(triple(), 0..8)) {
        let mut pieces = Pieces(vec![String::new(); 3]);
        for (index, line) in lines.iter().enumerate() {
            pieces.0[1 + index % 2].push_str(line);
        }
        assert_reads_back(&pieces, &streamed_turtle(&pieces), Syntax::Turtle);
        for syntax in SYNTAXES {
            match text(&pieces, syntax) {
                Ok(written) => assert_reads_back(&pieces, &written, syntax),
                Err(error) => {
                    prop_assert_eq!(syntax, Syntax::RdfXml);
                    prop_assert!(error.to_string().contains("the character U+"), "{error}");
                }
            }
        }
        let sorted = text(&crate::rdf::sorted(&pieces).unwrap(), Syntax::NTriples).unwrap();
        prop_assert_eq!(sorted, String::from_iter(lines));
    }
}

#[test]
fn turtle_is_grouped_and_laid_out_alike_by_both_writers() {
    let pieces = Pieces(vec![format!(
        "<urn:d/p/a> <urn:d/p/n> \"1\" .\n<urn:d/p/b> <urn:d/p/n> <urn:d/p/c.> .\n\
         <urn:d/p/a> <{TYPE}> <urn:d/p/T> .\n<urn:d/p/a> <urn:d/p/n> \"2\" .\n"
    )]);
    let expected = "PREFIX p: <urn:d/p/>\n\np:a a p:T;\n  p:n \"1\",\n    \"2\".\n\np:b\n  p:n <urn:d/p/c.>.\n";
    assert_eq!(text(&pieces, Syntax::Turtle).unwrap(), expected);
    assert!(streamed_turtle(&pieces).ends_with(expected));
}

#[test]
fn a_literal_of_many_lines_does_not_overflow_the_stack() {
    let literal = format!("\"{}\"", "\\n".repeat(200_000));
    let pieces = Pieces(vec![format!("<x:s> <x:p> {literal} .\n")]);
    assert!(text(&pieces, Syntax::Turtle).unwrap().contains(&literal));
}

#[test]
fn xml_refuses_what_it_cannot_hold() {
    for (rest, cause) in [
        ("<x:p> \"\\u0001\"", "U+0001"),
        ("<x:p/1> \"a\"", "XML name"),
        (
            "<http://www.w3.org/1999/02/22-rdf-syntax-ns#li> \"a\"",
            "reserves",
        ),
    ] {
        let error = text(&Pieces(vec![format!("<x:s> {rest} .\n")]), Syntax::RdfXml).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let piece = |n: usize| {
        (0..30)
            .map(|m| format!("<x:{n}> <x:p> \"{m}\" .\n"))
            .collect()
    };
    let pieces = Pieces((0..100).map(piece).collect());
    for syntax in SYNTAXES {
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let (mut out, done) = (Vec::<u8>::new(), AtomicU64::new(0));
            let progress = |pieces: u64| _ = done.fetch_add(pieces, Ordering::Relaxed);
            let count = pool
                .unwrap()
                .install(|| write(&pieces, syntax, "urn:g", &mut out, &progress));
            assert_eq!((count.unwrap(), done.into_inner()), (3_000, 100));
            String::from_utf8(out).unwrap()
        });
        assert_eq!(one, five);
        let graph = Graph::parse(&one, syntax, "urn:s").unwrap();
        assert_eq!(text(&graph, Syntax::NTriples).unwrap(), pieces.0.concat());
        assert_eq!(graph.named_graphs(), usize::from(syntax == Syntax::NQuads));
    }
}

#[test]
fn a_closed_pipe_is_recognised() {
    let pieces = Pieces(vec!["<x:s> <x:p> <x:o> .\n".repeat(10_000)]);
    for syntax in SYNTAXES {
        let (reader, mut pipe) = io::pipe().unwrap();
        drop(reader);
        let error = write(&pieces, syntax, "urn:g", &mut pipe, &|_| {}).unwrap_err();
        assert!(error.is_broken_pipe(), "{error}");
    }
}
