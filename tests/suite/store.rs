//! The store's commands, through the binary. All of this holds in both builds.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::common::{Shell, assert_has};

/// Writes a file of `count` triples whose objects all are `mark`.
pub(crate) fn put_marked(shell: &Shell, name: &str, count: usize, mark: &str) {
    // Scattered numbers, so that the file does not compress to nothing.
    let subject = |number: usize| (number as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let line = |number| format!("<x:{name}/{:x}> <x:mark> \"{mark}\" .\n", subject(number));
    shell.put(name, (0..count).map(line).collect::<String>());
}

pub(crate) const MARKS: &str =
    "SELECT ?m (COUNT(*) AS ?n) { ?s <x:mark> ?m } GROUP BY ?m ORDER BY ?m";

/// The rows of an answer, with blanks between them.
#[track_caller]
pub(crate) fn ask(shell: &Shell, store: &str, query: &str) -> String {
    let out = shell.run(0, &["query", query, "--store", store]).out;
    out.lines().skip(1).collect::<Vec<_>>().join(" ")
}

/// Each mark in the store `s`, with its count.
#[track_caller]
pub(crate) fn marks(shell: &Shell) -> String {
    ask(shell, "s", MARKS)
}

/// Imports `count` marked triples into the store `s`.
#[track_caller]
pub(crate) fn import(shell: &Shell, source: &str, count: usize, mark: &str) -> String {
    put_marked(shell, &format!("{source}.nt"), count, mark);
    shell.sh(0, &format!("import {source}.nt --store s")).err
}

pub(crate) fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub(crate) fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for path in files(from) {
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy(&path, &target);
        } else {
            fs::copy(path, target).unwrap();
        }
    }
}

fn listing(shell: &Shell, options: &str) -> Vec<Value> {
    serde_json::from_str(&shell.sh(0, &format!("sources --format json {options}")).out).unwrap()
}

/// Every revision, as `a1 a2 b1`.
pub(crate) fn history(shell: &Shell, store: &str) -> String {
    let name = |it: &Value| format!("{}{}", it["source"].as_str().unwrap(), it["revision"]);
    let revisions = listing(shell, &format!("--history --store {store}"));
    revisions.iter().map(name).collect::<Vec<_>>().join(" ")
}

fn with_history() -> Shell {
    let shell = Shell::new();
    for (source, count, mark) in [
        ("a", 1, "x"),
        ("b", 2, "y"),
        ("a", 3, "x"),
        ("a", 4, "z"),
        ("b", 5, "y"),
    ] {
        import(&shell, source, count, mark);
    }
    shell
}

#[test]
fn sources_and_their_history_are_listed_and_queried() {
    let shell = with_history();
    assert_has(&import(&shell, "a", 4, "z"), "unchanged, still revision 3");
    assert_eq!(history(&shell, "s"), "a1 a2 a3 b1 b2");
    assert_eq!(shell.sh(0, "sources --store s").out.lines().count(), 3);
    assert_eq!(
        shell
            .sh(0, "sources --store s --history --source a")
            .out
            .lines()
            .count(),
        4
    );
    assert_has(
        &shell.sh(2, "sources --store s --source c").err,
        "no source \"c\"",
    );
    let [a] = &listing(&shell, "--store s --source a")[..] else {
        panic!("one revision")
    };
    assert_eq!(
        [&a["current"], &a["triples"], &a["file"]],
        [&json!(true), &json!(4), &json!("a.nt")]
    );

    let pattern = "<urn:stepbridge:catalogue> sb:currentRevision ?r .
        ?r a prov:Entity ; sb:sourceName 'a' ; prov:specializationOf ?g ; sb:revisionNumber ?n ;
           sb:tripleCount ?count ; prov:generatedAtTime ?time ; prov:wasRevisionOf/sb:tripleCount ?before ;
           prov:wasDerivedFrom [ sb:fileName ?file ; sb:fileHash ?hash ] ; prov:wasGeneratedBy/sb:report ?report
        FILTER (CONTAINS(?report, '\"file\":\"a.nt\"') && ?time <= NOW())";
    let [time, hash] = ["imported", "hash"].map(|key| a[key].as_str().unwrap());
    for graph in ["", "GRAPH <urn:stepbridge:catalogue>"] {
        let query =
            format!("SELECT ?g ?n ?count ?before ?file ?time ?hash {{ {graph} {{ {pattern} }} }}");
        assert_eq!(
            ask(&shell, "s", &query),
            format!("urn:stepbridge:data/a,3,4,3,a.nt,{time},{hash}")
        );
    }
    let undefined =
        "SELECT ?term { GRAPH <urn:stepbridge:catalogue> { { ?s ?term ?o } UNION { ?s a ?term } }
        FILTER (STRSTARTS(STR(?term), STR(sb:)) && NOT EXISTS { ?term rdfs:comment ?text }) }";
    assert_eq!(ask(&shell, "s", undefined), "");
}

#[test]
fn any_name_stays_text_in_the_catalogue() {
    let (shell, name) = (Shell::new(), "Ё <a>/1 \"%\\");
    put_marked(&shell, "a.nt", 1, "x");
    shell.run(0, &["import", "a.nt", "--store", "s", "--source", name]);
    assert_eq!(
        ask(&shell, "s", "SELECT ?n { ?r sb:sourceName ?n }"),
        "\"Ё <a>/1 \"\"%\\\""
    );
    shell.run(0, &["remove", name, "--store", "s"]);
    assert_eq!(history(&shell, "s"), "");
}

#[test]
fn a_removed_source_is_gone_and_can_come_back() {
    let shell = with_history();
    shell.sh(0, "remove a --store s");
    assert_eq!(marks(&shell), "y,5");
    assert_eq!(files(&shell.path("s/revisions")).len(), 2);
    assert_eq!(
        ask(&shell, "s", "SELECT DISTINCT ?n { ?r sb:sourceName ?n }"),
        "b"
    );
    assert_has(&shell.sh(2, "remove a --store s").err, "no source \"a\"");
    import(&shell, "a", 6, "w");
    assert_eq!(
        [marks(&shell), history(&shell, "s")],
        ["w,6 y,5", "a1 b1 b2"]
    );
    for command in ["remove a", "prune --keep 1", "backup copy"] {
        assert_has(
            &shell.sh(2, &format!("{command} --store none")).err,
            "no store",
        );
    }
    assert!(!shell.path("none").exists() && !shell.path("copy").exists());
}

#[test]
fn a_shared_triple_counts_once_in_any_spelling() {
    let shell = Shell::new();
    let import = |source: &str, objects: &str| {
        let prefix = "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";
        shell.put("t.ttl", format!("{prefix} <x:s> <x:mark> {objects} ."));
        shell.sh(0, &format!("import t.ttl --store s --source {source}"));
        marks(&shell)
    };
    assert_eq!(import("a", "1, '1'^^xsd:long"), "1,1");
    assert_eq!(import("a", "1"), "1,1");
    assert_eq!(import("b", "'01'^^xsd:int, 2"), "1,1 2,1");
    assert_eq!(import("a", "2"), "1,1 2,1");
    assert_eq!(import("b", "2, 3"), "2,1 3,1");
    shell.sh(0, "remove b --store s");
    assert_eq!(marks(&shell), "2,1");
}

#[test]
fn a_prune_keeps_the_newest_and_deletes_what_crashes_left() {
    let shell = with_history();
    let orphan = format!("s/revisions/{}.nt.zst", "0".repeat(64));
    shell
        .put(&orphan, "left")
        .put("s/stepbridge.draft", "over")
        .put("s/revisions/notes.txt", "");
    assert_has(
        &shell.sh(0, "prune --store s --keep 3").err,
        "0 revisions deleted, 8 bytes freed",
    );
    shell.sh(2, "prune --store s --keep 0");
    shell.sh(2, "prune --store s --keep 1 --source c");
    assert_has(
        &shell.sh(0, "prune --store s --keep 1 --source b").err,
        "1 revision deleted",
    );
    assert_eq!(history(&shell, "s"), "a1 a2 a3 b2");
    // The first revision's file becomes that of the fourth too.
    import(&shell, "a", 1, "x");
    shell.sh(0, "prune --store s --keep 2");
    assert_eq!(
        [marks(&shell), history(&shell, "s")],
        ["x,1 y,5", "a3 a4 b2"]
    );
    assert_eq!(files(&shell.path("s/revisions")).len(), 4);
    let export = "export --store s --source a -o - --to ntriples --revision";
    assert_eq!(shell.sh(0, &format!("{export} 4")).out.lines().count(), 1);
    assert_has(&shell.sh(2, &format!("{export} 2")).err, "it has 3, 4");
    assert_eq!(
        ask(
            &shell,
            "s",
            "SELECT (COUNT(*) AS ?n) { ?a prov:wasRevisionOf ?b }"
        ),
        "1"
    );
}

#[test]
fn a_backup_is_a_store_and_overwrites_nothing() {
    let shell = with_history();
    fs::create_dir(shell.path("empty")).unwrap();
    for target in ["copy", "empty"] {
        assert_has(
            &shell.sh(0, &format!("backup --store s {target}")).err,
            "2 sources with 5 revisions",
        );
        assert_eq!(history(&shell, target), "a1 a2 a3 b1 b2");
        assert_eq!(ask(&shell, target, MARKS), "y,5 z,4");
    }
    for target in ["copy", "s", "a.nt"] {
        assert_has(
            &shell.sh(2, &format!("backup --store s {target}")).err,
            "exists already",
        );
    }
    shell.sh(0, "import a.nt --store copy --source c");
    assert_eq!(history(&shell, "s"), "a1 a2 a3 b1 b2");
}

#[test]
fn a_store_of_format_1_still_opens() {
    let shell = Shell::new();
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/store-1"),
        &shell.path("s"),
    );
    assert_eq!(history(&shell, "s"), "design1 design2 notes1");
    let note = "SELECT ?name ?note { ?tank rdfs:label ?name ; <urn:example:note> ?note }";
    assert_eq!(ask(&shell, "s", note), "Surge tank,Inspect in spring");
    let old = shell
        .sh(
            0,
            "export --store s --source design --revision 1 -o - --to step",
        )
        .out;
    assert!(
        old.contains("'Buffer tank'") && !old.contains("Surge tank"),
        "{old}"
    );
    shell.sh(0, "backup --store s copy");
    import(&shell, "notes", 1, "x");
    assert_eq!([marks(&shell), ask(&shell, "s", note)], ["x,1", ""]);
}
