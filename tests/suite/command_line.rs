//! The commands: what goes where, the exit status, and what is left behind.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::common::*;

const CONTENTS: &str = "SELECT ?id { ?tank sb:contains/sb:versionOf/sb:id ?id } ORDER BY ?id";

#[test]
fn every_rdf_format_gives_the_same_answer() {
    let shell = Shell::new();
    for output in ["p.ttl", "p.NT", "p.nq", "p.rdf", "p.jsonld"] {
        let done = shell.run(0, &["convert", EXAMPLE, "-o", output]);
        assert_eq!(done.out, "");
        assert_has(&done.err, " mapped, 0 not mapped; ");
        // Under a name that says nothing, the content tells the format.
        shell.put("data", shell.get(output));
        assert_eq!(
            shell.run(0, &["query", CONTENTS, "--data", "data"]).out,
            "id\r\n2001-10-30/B2\r\nT_27\r\n"
        );
    }
}

#[test]
fn the_report_counts_by_entity() {
    let shell = Shell::new();
    let done = shell
        .put("t.stp", plus(MIM, "#200=LINE('',$,$);#201=LINE('',$,$);"))
        .sh(0, "convert t.stp -o t.nt --report r.json");
    assert_has(&done.err, "2 LINE");
    let report: serde_json::Value = serde_json::from_str(&shell.get("r.json")).unwrap();
    assert_eq!(report["not_mapped"], serde_json::json!({"LINE": 2}));
    assert_eq!(report["mapped"]["CLASS_OF_PRODUCT"], 2);
    assert_eq!(report["triples"], shell.get("t.nt").lines().count());
}

#[test]
fn a_failure_leaves_the_output_and_the_store_as_they_were() {
    let shell = Shell::new();
    shell
        .put("bad.stp", &MIM[..2000])
        .put("t.stp", MIM)
        .put("t.ttl", "old")
        .put("p.pdf", b"%PDF-1.7\n\xe2\xe3\xcf\xd3\x81\x00\xff");
    assert_has(&shell.sh(2, "convert bad.stp -o t.ttl").err, "bad.stp:");
    assert_has(&shell.sh(2, "convert p.pdf -o t.ttl").err, "PDF");
    shell.sh(2, "convert t.stp -o t.ttl --report missing/r.json");
    shell.sh(2, "convert t.stp -o t.what");
    assert_has(
        &shell.sh(2, "convert t.stp -o ./t.stp").err,
        "over the input",
    );
    assert_has(&refusal("<?xml version='1.0'?><a/>"), "XML");
    assert_has(
        &shell.put("p.pdf", "").sh(2, "convert p.pdf -o t.ttl").err,
        "empty",
    );
    assert_has(
        &Shell::new()
            .put("e.ttl", "\n")
            .sh(2, "import e.ttl --store s")
            .err,
        "empty",
    );
    shell.sh(2, "import t.stp bad.stp --store s");
    shell.sh(2, "sources --store s");
    shell.sh(2, "query ASK{} --store s");
    assert_eq!(shell.get("t.ttl"), "old");
    assert_eq!(std::fs::read_dir(shell.path("")).unwrap().count(), 4);
}

#[test]
fn importing_a_source_again_replaces_it() {
    let shell = Shell::new();
    shell.run(0, &["import", EXAMPLE, "--store", "s"]);
    shell.put("t.stp", MIM).sh(0, "import t.stp --store s");
    assert_eq!(
        shell.run(0, &["query", CONTENTS, "--store", "s"]).out,
        "id\r\n2001-10-30/B2\r\nFUEL-3\r\nT_27\r\n"
    );
    shell.sh(0, "import t.stp --store s --source plant");
    assert_eq!(
        shell.run(0, &["query", CONTENTS, "--store", "s"]).out,
        "id\r\nFUEL-3\r\nFUEL-3\r\n"
    );
    let listing = shell.sh(0, "sources --store s").out;
    let rows: Vec<Vec<_>> = listing
        .lines()
        .map(|line| line.split_whitespace().take(2).collect())
        .collect();
    assert_eq!(rows, [["source", "revision"], ["plant", "2"], ["t", "1"]]);
}

#[test]
fn a_pipe_carries_the_data_and_may_close_early() {
    let shell = Shell::new();
    let parts: String = (1..20_000)
        .map(|n| format!("#{n}=PART('P{n}',$,$);"))
        .collect();
    let mut child = (shell
        .command(&["convert", "-", "-o", "-", "--to", "ntriples"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped()))
    .spawn()
    .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(file("X_ARM", &parts).as_bytes())
        .unwrap();
    let mut start = [0; 27];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"<urn:stepbridge:data/stdin>");
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), vec![]));
}

#[test]
fn a_legacy_encoding_is_named() {
    let shell = Shell::new();
    let text = file("X_ARM", "#1=PART('T_27','Ёмкость для газа',$);");
    shell.put("t.stp", encoding_rs::WINDOWS_1251.encode(&text).0);
    let done = shell.sh(0, "convert t.stp -o -");
    assert_has(&done.out, "Ёмкость для газа");
    assert_has(
        &done.err.to_lowercase(),
        "t.stp:8:17: the file is not utf-8, and was read as windows-1251",
    );
    shell.sh(1, "convert t.stp -o - --strict");
}

#[test]
fn the_query_may_follow_the_files() {
    let shell = Shell::new();
    shell.put("t.stp", MIM);
    assert_eq!(
        shell
            .run(0, &["query", "--data", EXAMPLE, "t.stp", CONTENTS])
            .out,
        "id\r\n2001-10-30/B2\r\nFUEL-3\r\nT_27\r\n"
    );
    assert_has(
        &shell.run(2, &["query", "--data", EXAMPLE, "t.stp"]).err,
        "there is no query",
    );
}

#[test]
fn a_syntax_error_points_into_the_query() {
    let shell = Shell::new();
    let done = shell
        .put("q.rq", "SELECT ?a {\n  ?a sb:id }")
        .run(2, &["query", "-f", "q.rq", "--data", EXAMPLE]);
    assert_has(&done.err, "q.rq:2:");
    assert_has(&done.err, "^");
}

#[test]
fn a_star_selects_the_columns_as_they_are_written() {
    let query = "SELECT DISTINCT * { ?tank sb:contains ?batch ; rdfs:label ?name } LIMIT 0";
    assert_eq!(
        Shell::new()
            .run(0, &["query", query, "--data", EXAMPLE])
            .out,
        "tank,batch,name\r\n"
    );
}
