//! Syntax errors, limits and parameters.

use super::*;

#[test]
fn a_fault_is_named_at_its_token() {
    // `§` marks the place.
    for (marked, message) in [
        ("§SELEC * {}", "`SELEC` is not expected"),
        ("SELECT * §WHER { ?s ?p ?o }", "`WHER` is not expected"),
        (
            "SELECT * {\r\n ?s ?p ?o\r\n §?a ?b ?c . ?d ?e ?f }",
            "`?a` is not expected",
        ),
        (
            "SELECT * { ?s rdfs:label 'Ёмкость' ; sb:id §} LIMIT 10",
            "`}` is not expected",
        ),
        (
            "SELECT * { ?s ?p -1.5e+3, 'a'@en, '1'^^xsd:int FILTER(?s<1&&?p>2 || §) }",
            "`)` is not expected",
        ),
        (
            "SELECT * { ?s ?p ?o } ORDER BY ?s LIMIT §x",
            "`x` is not expected",
        ),
        ("SELECT * §{ ?s ?p ?o # }", "`{` is never closed"),
        ("SELECT * { ?s ?p §\"open }", "string is never closed"),
        ("SELECT ?s§", "ends too early"),
        (
            "PREFIX a: <urn:a> SELECT * { ?s a:b/§ex:c ?o . ?o ?p ?q }",
            "prefix `ex:` is not declared",
        ),
        ("SELECT * { ?s §<relative> ?o }", "not a valid absolute IRI"),
        (
            "PREFIX a: <urn:a>\n§insert data { a:a a:b a:c }",
            "SPARQL update",
        ),
        ("§DROP ALL", "SPARQL update"),
        (
            "§SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }",
            "neither in GROUP BY nor aggregated",
        ),
        ("SELECT * { ?s ?p ?o BIND(1 AS ?o) §}", "already in use"),
        (
            "# a\n§#: param x colour required\nASK { ?x ?p ?o }",
            "declaration is not understood",
        ),
    ] {
        let text = marked.replace('§', "");
        let place = crate::error::Place::of(&text, marked.find('§').unwrap());
        let error = Query::parse(&text).unwrap_err();
        assert!(error.to_string().contains(message), "{marked}: {error}");
        assert_eq!(
            error.line_and_column(),
            Some((place.line, place.column)),
            "{error}"
        );
    }
    assert_eq!(
        Query::parse(" # nothing").unwrap_err().to_string(),
        "the query is empty"
    );
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// Queries that grow in every direction in which the parser or the engine recurses.
fn growing(n: usize) -> Vec<String> {
    let filter = |expression: String| format!("FILTER({expression})");
    [
        nested("{", "", "}", n),
        nested("{SELECT * {", "", "}}", n),
        nested("FILTER NOT EXISTS {", "", "}", n),
        format!("?s sb:p {}", nested("[ sb:p ", "1", "]", n)),
        format!("?s sb:p {}", nested("( ", "1", ")", n)),
        format!("?s {} ?o", nested("(", "sb:p", ")", n)),
        filter(nested("(", "1", ")", n)),
        filter(nested("!(", "1", ")", n)),
        filter(nested("SUBSTR(", "'a'", ", 1)", n)),
        filter(nested("xsd:string(", "1", ")", n)),
        filter(format!("?a<{}&&?b>1", nested("(", "1", ")", n))),
        filter(format!("{}1", "?a + ".repeat(n))),
        format!("?s {}sb:p ?o", "sb:p|".repeat(n)),
        "?s sb:p ?o . ".repeat(n),
        "OPTIONAL { ?s sb:p ?o } ".repeat(n),
        format!("{}{{}}", "{} UNION ".repeat(n)),
    ]
    .map(|pattern| format!("ASK {{ {pattern} }}"))
    .into()
}

#[test]
fn a_query_is_refused_or_answered_at_any_size() {
    let dataset = dataset(&[]);
    for text in growing(11) {
        assert!(
            dataset
                .query(&Query::parse(&text).unwrap())
                .unwrap()
                .boolean()
                .is_some()
        );
    }
    for text in [31, 62].into_iter().flat_map(growing) {
        match Query::parse(&text) {
            Ok(query) => assert!(dataset.query(&query).unwrap().boolean().is_some()),
            Err(error) => assert!(error.to_string().contains("more than"), "{error}"),
        }
    }
    for text in [600, 4_000, 100_000].into_iter().flat_map(growing) {
        let error = Query::parse(&text).unwrap_err().to_string();
        assert!(error.contains("more than"), "{error}");
    }
    assert!(
        Query::parse(&" ".repeat(5 << 20))
            .unwrap_err()
            .to_string()
            .contains("4 MiB")
    );
    let longest = format!("SELECT ({}1 AS ?n) {{}}", "1 + ".repeat(495));
    assert_eq!(select(&dataset, &longest), ["496"]);
    let values = format!(
        "SELECT (COUNT(*) AS ?n) {{ VALUES ?v {{ {} }} }}",
        "1 ".repeat(30_000)
    );
    assert_eq!(select(&dataset, &values), ["30000"]);
}

#[test]
fn the_prefix_of_a_query_wins() {
    let text = "\u{feff}PREFIX sb: <urn:mine:> SELECT (sb:a AS ?a) (step:b AS ?b) {}";
    assert_eq!(
        select(&dataset(&[]), text),
        ["urn:mine:a|urn:stepbridge:step#b"]
    );
}

#[test]
fn a_parameter_is_bound_everywhere() {
    let dataset = dataset(&[":a sb:id 'A' ; sb:role 'x' . :b sb:id 'B' ; sb:role 'A' ."]);
    for (text, value, expected) in [
        ("SELECT ?v ?s { ?s sb:id ?v } ORDER BY ?s", "A", "A|a"),
        ("SELECT * { ?s sb:id ?v }", "A", "a|A"),
        (
            "SELECT ?n { { SELECT (COUNT(*) AS ?n) { ?s sb:id ?v } } }",
            "A",
            "1",
        ),
        (
            "SELECT ?v (COUNT(*) AS ?n) { ?s sb:id|sb:role ?v } GROUP BY ?v",
            "A",
            "A|2",
        ),
        (
            "SELECT ?s { OPTIONAL { ?s sb:id ?v } FILTER(BOUND(?v)) }",
            "B",
            "b",
        ),
        (
            "SELECT ?s { ?s sb:id [] FILTER NOT EXISTS { ?s sb:id ?v } }",
            "A",
            "b",
        ),
        (
            "SELECT (COUNT(*) AS ?n) { ?s sb:id ?v MINUS { ?t sb:role ?v } }",
            "A",
            "0",
        ),
        (
            "SELECT ?o { ?s ?v ?o } ORDER BY ?o LIMIT 1",
            "<urn:stepbridge:vocab#role>",
            "A",
        ),
        (
            "CONSTRUCT { ?s sb:x ?v } { ?s sb:id ?v }",
            "A",
            "a|urn:stepbridge:vocab#x|A",
        ),
        ("SELECT ?v {}", "\" } DROP ALL # \\", "\" } DROP ALL # \\"),
        (
            "#: param v integer required\nSELECT (?v + 1 AS ?n) {}",
            "41",
            "42",
        ),
        (
            "#: param v iri required\nSELECT ?v {}",
            "sb:id",
            "urn:stepbridge:vocab#id",
        ),
        (
            "#: param v date required\nSELECT ?v {}",
            "2020-01-01T01:30:00+02:00",
            "2019-12-31T23:30:00Z",
        ),
    ] {
        let query = Query::parse(text).unwrap().param("v", value).unwrap();
        assert_eq!(rows(&dataset, &query).unwrap(), [expected], "{text}");
    }
    let describe = Query::parse("DESCRIBE ?v")
        .unwrap()
        .param("v", "<urn:stepbridge:data/a>")
        .unwrap();
    assert_eq!(rows(&dataset, &describe).unwrap().len(), 2);
}

#[test]
fn a_bad_parameter_is_refused() {
    let in_slot = || Query::question("in-slot").unwrap();
    let with = |text: &str| Query::parse(text).unwrap().param("v", "x").map(drop);
    for (outcome, message) in [
        (
            in_slot().param("name", "x").map(drop),
            "it takes date, slot",
        ),
        (
            in_slot().param("date", "2023-02-30").map(drop),
            "must be a date",
        ),
        (
            in_slot().param("date", "02.11.2023").map(drop),
            "must be a date",
        ),
        (
            in_slot()
                .param("slot", "a")
                .unwrap()
                .param("slot", "b")
                .map(drop),
            "given twice",
        ),
        (
            dataset(&[]).query(&in_slot()).map(drop),
            "`slot` is missing",
        ),
        (
            Query::question("nope").map(drop),
            "the questions are contains",
        ),
        (with("ASK { ?s ?v ?o }"), "only an IRI"),
        (with("ASK { BIND(1 AS ?v) }"), "gives it a value itself"),
        (with("ASK { ?s ?p '?v' }"), "no parameter \"v\""),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(error.kind(), crate::ErrorKind::Usage);
    }
}
