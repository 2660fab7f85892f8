//! `pull`, and libraries in files.

use crate::common::{EXAMPLE, Shell, assert_has};
use crate::mock::{Engine, Mock, Reply};
use crate::server::{Exchange, Server};

const LIBRARY: &str = include_str!("../data/library.ttl");
const PLANT: &str = "
    @prefix : <http://example.org/> . @prefix sb: <urn:stepbridge:vocab#> .
    @prefix rdl: <http://data.posccaesar.org/rdl/> . @prefix dm: <http://dm.rdlfacade.org/data#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    :a sb:classifiedAs rdl:RDS416834 ; a rdl:RDS416834, <http://posccaesar.org/rdl/RDS416834> .
    :b sb:classifiedAs <https://posccaesar.org/rdl/RDS416834> .
    :c a :Booster, dm:PhysicalObject . :Booster rdfs:label 'booster' ; rdfs:subClassOf rdl:RDS1 .
    [] dm:hasClassified :d ; dm:hasClassifier rdl:RDS327239 .
    :e sb:classifiedAs rdl:RDS999 .";
const PUMPS: [&str; 4] = [
    ",,CENTRIFUGAL PUMP,http://example.org/a",
    ",,CENTRIFUGAL PUMP,http://example.org/b",
    ",,PUMP,http://example.org/d",
    ",,booster,http://example.org/c",
];

fn store_with(plant: &str) -> Shell {
    let shell = Shell::new();
    shell
        .put("plant.ttl", plant)
        .sh(0, "import plant.ttl --store s");
    shell
}

fn rows(shell: &Shell, query: &[&str]) -> Vec<String> {
    let done = shell.run(
        0,
        &[&["query", "--store", "s", "--format", "csv"], query].concat(),
    );
    done.out.lines().skip(1).map(String::from).collect()
}

fn members(shell: &Shell, class: &str) -> Vec<String> {
    rows(
        shell,
        &["--ask", "members", "--param", &format!("class={class}")],
    )
}

fn pull(shell: &Shell, status: i32, url: &str) -> String {
    shell
        .sh(status, &format!("pull {url} --store s --retries 0"))
        .err
}

#[test]
fn pumps_are_found_offline_whatever_their_spelling() {
    let shell = store_with(PLANT);
    assert_eq!(members(&shell, "PUMP"), [""; 0]);
    let said = pull(&shell, 0, &Engine::holding(LIBRARY).serve().url);
    assert_has(
        &said,
        "does not know rdl:RDS999\n3 of 4 cited classes found, and 2 more",
    );
    for class in [
        "PUMP",
        "MACHINE",
        "327239",
        "https://data.15926.org/rdl/RDS327239",
    ] {
        assert_eq!(members(&shell, class), PUMPS, "{class}");
    }
    let path = "SELECT ?x { ?x sb:classifiedAs/rdfs:subClassOf* rdl:RDS327239 } ORDER BY ?x";
    assert_eq!(
        rows(&shell, &[path]),
        ["http://example.org/a", "http://example.org/b"]
    );
    let texts = "SELECT ?l ?c { ?x rdfs:label ?l ; rdfs:comment ?c FILTER(?x IN (rdl:RDS327239, rdl:RDS416834)) } ORDER BY ?l";
    assert_eq!(
        rows(&shell, &[texts]),
        [
            r#"CENTRIFUGAL PUMP,"Has an ""impeller"".""#,
            "PUMP,Moves a liquid."
        ]
    );
    assert_eq!(rows(&shell, &["SELECT * { rdl:RDS4 ?p ?o }"]), [""; 0]);
}

#[test]
fn a_library_in_a_file_gives_the_same_members() {
    let shell = store_with(PLANT);
    shell
        .put("library.ttl", LIBRARY)
        .sh(0, "import library.ttl --store s");
    for class in ["PUMP", "DEVICE", "RDS327239"] {
        assert_eq!(members(&shell, class), PUMPS, "{class}");
    }
    let said = pull(&shell, 2, &Engine::holding(LIBRARY).serve().url);
    assert_has(
        &said,
        "knows none of the classes that the store cites, such as <http://data.posccaesar.org/rdl/RDS999>",
    );
}

#[test]
fn a_step_file_pulls_from_another_stepbridge() {
    let server = Server::start("");
    server.put("/sources/library", LIBRARY).gives(201);
    let shell = Shell::new();
    shell.run(0, &["import", EXAMPLE, "--store", "s"]);
    pull(
        &shell,
        0,
        &format!("http://127.0.0.1:{}/sparql", server.port),
    );
    let pumps = members(&shell, "MACHINE");
    assert_eq!(pumps.len(), 2);
    assert_eq!(pumps, members(&shell, "PUMP"));
}

#[test]
fn a_pull_follows_the_store_and_not_an_earlier_pull() {
    let shell = store_with(PLANT);
    let mock = Engine::holding(&format!("{LIBRARY} <urn:g> {{ rdl:RDS999 a dm:Class }}")).serve();
    assert_has(&pull(&shell, 0, &mock.url), "4 of 4 cited");
    assert_has(&pull(&shell, 0, &mock.url), "unchanged, still revision 1");
    let asked = mock
        .requests()
        .into_iter()
        .filter_map(|it| it.parameter("query"));
    let asked: String = asked.collect();
    assert!(!asked.contains("example.org") && !asked.contains("PhysicalObject"));
    shell.put(
        "plant.ttl",
        "<urn:x> a <http://data.posccaesar.org/rdl/RDS2> .",
    );
    shell.sh(0, "import plant.ttl --store s");
    assert_has(
        &pull(&shell, 0, &mock.url),
        "1 of 1 cited classes found, and 1 more",
    );
    assert_eq!(rows(&shell, &["SELECT * { rdl:RDS1 ?p ?o }"]), [""; 0]);
    let said = pull(&shell, 2, &format!("{} --source plant", mock.url));
    assert_has(&said, "a pull would replace it");
}

#[test]
fn a_fault_at_a_later_level_changes_nothing() {
    let shell = store_with(PLANT);
    let before = shell.sh(0, "sources --store s --history").out;
    for fault in [
        Reply::new(500, "broken"),
        Reply::new(429, "busy"),
        Reply::new(200, "<html>Log in</html>").header("Content-Type", "text/html"),
        Reply::new(200, "{\"head\": {}}").cut_off(),
    ] {
        let engine = Engine::holding(LIBRARY);
        let mock = Mock::start(move |request| match request.parameter("query") {
            Some(query) if query.contains("/RDS3>") => fault.clone(),
            _ => engine.answer(request),
        });
        assert_has(&pull(&shell, 2, &mock.url), &mock.url);
        assert_eq!(shell.sh(0, "sources --store s --history").out, before);
    }
}
