//! The IRIs that a source's nodes get.

use std::collections::BTreeSet;

use stepbridge::Reader;

use crate::common::*;

#[test]
fn a_source_states_each_triple_once_and_only_about_its_own_nodes() {
    let text = ntriples(&plus(
        MIM,
        "#200=SUBSET('','',$,#68,#60);#201=APPLIED_CLASSIFICATION_ASSIGNMENT(#60,#90,(#41,#68));",
    ));
    assert!(
        text.lines()
            .all(|line| line.starts_with("<urn:stepbridge:data/t"))
            && !text.contains("_:")
    );
    assert_eq!(
        text.lines().collect::<BTreeSet<_>>().len(),
        text.lines().count()
    );
}

#[test]
fn instance_numbers_change_nothing() {
    for text in [MIM, ARM] {
        let mut pieces = text.split('#');
        let head = pieces.next().unwrap().to_owned();
        let renumbered = pieces.fold(head, |text, piece| {
            let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap());
            format!(
                "{text}#{}{rest}",
                7_000_000_000 - 1000 * number.parse::<u64>().unwrap()
            )
        });
        assert_eq!(ntriples(&renumbered), ntriples(text));
    }
}

#[test]
fn repeated_ids_never_merge() {
    let plant = Plant::of(&file(
        "X_ARM",
        "#9=PART('P','c',$);#2=PART('P','a',$);#5=PART('P','b',$);#1=PART('P~2','d',$);#3=PART_VERSION('1',$,#5);",
    ));
    assert_eq!(
        plant.rows("SELECT ?p ?name { ?p a step:part ; rdfs:label ?name }"),
        [
            "product/P%7E2|d",
            "product/P|a",
            "product/P~2|b",
            "product/P~3|c"
        ]
    );
    plant.has("<@product/P~2:1> sb:versionOf <@product/P~2>");
}

#[test]
fn ids_stay_text_in_iris() {
    let plant = Plant::of(&file(
        "X_ARM",
        r#"#1=PART('a/b> <c#"%',$,$);#2=PART('..',$,$);#3=PART('Ёж',$,$);"#,
    ));
    assert_eq!(
        plant.rows("SELECT ?p { ?p a step:part }"),
        [
            "product/%2E%2E",
            "product/a%2Fb%3E%20%3Cc%23%22%25",
            "product/Ёж"
        ]
    );
    let document = Reader::new()
        .base("http://example.org/")
        .source("a b")
        .read_bytes("x", ARM)
        .unwrap();
    assert_has(
        &write(
            &document,
            &stepbridge::Writer::new(stepbridge::Format::NQuads),
        ),
        "<http://example.org/a%20b/product/WING> <http://example.org/a%20b> .",
    );
}
