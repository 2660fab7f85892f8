//! The Graph Store Protocol, and a store that changes under a server.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{env, thread};

use flate2::write::GzEncoder;
use reqwest::Method;

use crate::common::{assert_has, assert_same_graph, edit, file, plus};
use crate::server::{Exchange, Server, TOKEN};

const PLANT: &str = include_str!("../../examples/plant.stp");

fn gzip(text: &str) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_source_is_put_read_and_deleted() {
    let server = Server::start("");
    let path = "/sources/Ёж%20%3Cb%3E";
    let renamed = edit(PLANT, "'T_27'", "'T_99'");
    let is_there = || server.query("ASK { ?x sb:id 'T_99' }").gives(200).json()["boolean"] == true;
    let created = server.put(&format!("{path}?name=a.stp"), PLANT).gives(201);
    assert_eq!(created.json()["report"]["format"], "STEP");
    assert!(!is_there());
    assert_eq!(server.put(path, PLANT).gives(200).json()["revision"], 1);
    assert_eq!(
        server.put(path, gzip(&renamed)).gives(200).json()["revision"],
        2
    );
    assert!(is_there());
    server.get(path).gives(200).has("rdfs:label").has("T_99");
    assert!(
        !server
            .get(&format!("{path}?revision=1"))
            .gives(200)
            .text
            .contains("T_99")
    );
    server.get(&format!("{path}?revision=3")).gives(404);
    server.get(&format!("{path}?revision=x")).gives(400);
    let head = server.request(Method::HEAD, path).gives(200);
    assert_has(head.header("content-type"), "text/turtle");

    let list = server.get("/sources").gives(200).json();
    assert!(list["writable"] == true && list["temporary"] == false);
    assert_eq!(list["prefixes"]["owl"], "http://www.w3.org/2002/07/owl#");
    assert_eq!(list["sources"][1]["name"], "Ёж <b>");
    assert_eq!(list["sources"][1]["revisions"][0]["file"], "a.stp");

    let delete = || server.request(Method::DELETE, path).bearer_auth(TOKEN);
    delete().gives(204);
    assert!(!is_there());
    delete().gives(404);
    server.get(path).gives(404);
}

#[test]
fn every_format_goes_out_and_comes_back() {
    let server = Server::start("");
    for (kind, options) in [
        ("text/turtle", ""),
        ("application/n-triples", ""),
        ("application/n-quads", ""),
        ("application/rdf+xml", ""),
        ("application/ld+json", ""),
        ("application/json", ""),
        ("model/step", "?form=arm"),
        ("model/step", ""),
    ] {
        server.put("/sources/plant", PLANT).gives(200);
        let get = server.get(&format!("/sources/plant{options}"));
        let sent = get.header("accept", kind).gives(200);
        assert_has(sent.header("content-type"), kind);
        let put = server.put("/sources/plant", &sent.text);
        let report = put.header("content-type", kind).gives(200).json();
        assert_eq!(report["report"]["form"] == "arm", !options.is_empty());
        let step = server.get("/sources/plant?format=step").gives(200);
        step.has("'T_27'");
        if options.is_empty() {
            assert_same_graph(&step.text, PLANT);
        }
    }
    server
        .get("/sources/plant")
        .header("accept", "image/png")
        .gives(406);
    // Only its Content-Type tells that this is Turtle.
    let bare = || server.put("/sources/bare", "[] a [] .");
    bare().gives(400);
    bare().header("content-type", "text/turtle").gives(201);
}

#[test]
fn a_download_says_what_step_cannot_hold() {
    let server = Server::start("");
    let get = |options: &str| server.get(&format!("/sources/plant?{options}"));
    assert_eq!(get("format=step").gives(200).header("stepbridge-lost"), "0");
    let more = get("format=ntriples").gives(200).text + "<urn:a> <urn:b> <urn:c> .\n";
    server.put("/sources/plant", more).gives(200);
    assert_eq!(get("format=step").gives(200).header("stepbridge-lost"), "1");
    get("format=step&strict").gives(422).has("cannot hold");
}

#[test]
fn a_client_that_sends_all_before_it_reads_learns_why_it_was_refused() {
    let server = Server::start("");
    let body = " ".repeat(30 << 20);
    let head = format!(
        "PUT /sources/a HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}",
        body.len()
    );
    assert_has(&server.exchange(&format!("{head}\r\n\r\n{body}")), " 401 ");
}

#[test]
fn a_source_is_found_by_its_graph_and_keeps_it() {
    let server = Server::start("");
    server
        .shell
        .put("b.stp", PLANT)
        .sh(0, "import b.stp --store site --base http://example.org/x");
    server
        .put("/sources/b", edit(PLANT, "'T_27'", "'T_99'"))
        .gives(200);
    server
        .get("/sources?graph=http://example.org/x/b")
        .gives(200)
        .has("T_99");
    server
        .put("/sources?graph=urn:stepbridge:data/new", PLANT)
        .gives(201);
    server.get("/sources/new").gives(200);
    server
        .put("/sources?graph=urn:stepbridge:data/b", PLANT)
        .gives(404);
    server.put("/sources?graph=urn:other", PLANT).gives(404);
    server.put("/sources?default", PLANT).gives(400);
}

#[test]
fn a_bad_upload_changes_nothing() {
    let server = Server::start("--max-upload 1");
    let before = server.get("/sources").gives(200).text;
    let put = |body: &[u8]| server.put("/sources/plant", body);
    let dangling = plus(PLANT, "#9001=PRODUCT_DEFINITION_FORMATION('1',$,#9999);");
    let invalid = plus(PLANT, "#9001=PRODUCT('X',$,$,(#3));");
    let huge = plus(PLANT, &" ".repeat(1 << 20));

    let cut = put(&PLANT.as_bytes()[..3000]).gives(400).json();
    assert_has(cut["error"].as_str().unwrap(), "plant:");
    put(b"").gives(400);
    put(b"\x89PNG\0\0\0").gives(400);
    let refused = put(dangling.as_bytes()).gives(422).json();
    assert_has(&refused["findings"].to_string(), "#9999");
    let strict = server.put("/sources/plant?strict", &invalid).gives(422);
    assert_has(&strict.json()["findings"].to_string(), "9001");
    server.put("/sources/plant?strikt", &invalid).gives(400);
    put(PLANT.as_bytes())
        .header("content-type", "multipart/form-data")
        .gives(415);
    put(&gzip(&huge)).gives(400).has("limit of 1 MiB");
    let head = format!(
        "PUT /sources/plant HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nAuthorization: Bearer {TOKEN}\r\n"
    );
    let declared = format!("{head}Content-Length: {}\r\n\r\n", huge.len());
    assert_has(&server.exchange(&declared), " 413 ");
    let chunked = format!(
        "{head}Transfer-Encoding: chunked\r\n\r\n100001\r\n{}",
        &huge[..0x100001]
    );
    assert_has(&server.exchange(&chunked), " 413 ");
    // What did arrive would be a valid file.
    drop(server.raw(&format!(
        "{}Content-Length: 99\r\n\r\n<urn:a> <urn:b> <urn:c> .\n",
        head.replace("plant", "cut")
    )));
    server.logs("PUT /sources/cut");

    let checked = server
        .post("/check?name=d.stp", "model/step", &dangling)
        .gives(200)
        .json();
    assert!(checked["errors"].as_u64() > Some(0));
    assert_has(checked["summary"].as_str().unwrap(), "d.stp (STEP");
    server.post("/check", "model/step", "nonsense").gives(400);
    assert_eq!(server.get("/sources").gives(200).text, before);

    let taken = put(invalid.as_bytes()).gives(200).json();
    assert_has(&taken["findings"].to_string(), "9001");
    assert_eq!(taken["revision"], 2);
}

#[test]
fn a_check_needs_no_token_and_counts_what_it_does_not_list() {
    let server = Server::of_data(None, "");
    let faults: String = (9000..10_200)
        .map(|n| format!("#{n}=PRODUCT('X{n}',$,$,(#3));\n"))
        .collect();
    let checked = server
        .post("/check", "", plus(PLANT, &faults))
        .gives(200)
        .json();
    assert_eq!(checked["findings"].as_array().unwrap().len(), 1000);
    assert!(checked["errors"].as_u64().unwrap() + checked["warnings"].as_u64().unwrap() >= 1200);
}

/// Both revisions have 200 products, and no id in common.
fn revision(mark: &str) -> String {
    let products: String = (10..210)
        .map(|n| format!("#{n}=PRODUCT('{mark}-{n}','x',$,(#2));\n"))
        .collect();
    let contexts = "#1=APPLICATION_CONTEXT('');\n#2=PRODUCT_CONTEXT('',#1,'');";
    file("ATTACHMENT_SLOT_MIM", &format!("{contexts}\n{products}"))
}

#[test]
fn sixteen_clients_never_see_half_an_import() {
    const MARKS: &str = "SELECT ?mark (COUNT(*) AS ?n) {
        ?x sb:id ?id BIND(STRBEFORE(?id, '-') AS ?mark) FILTER(?mark IN ('old', 'new')) } GROUP BY ?mark";
    let seconds = env::var("STEPBRIDGE_SOAK_SECONDS").map_or(3, |it| it.parse().unwrap());
    let server = Server::start("");
    server.shell.put("new.stp", revision("new"));
    server.put("/sources/soak", revision("old")).gives(201);
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        let client = || {
            let mut answers = 0;
            while !done.load(SeqCst) {
                let rows = server.rows(MARKS);
                assert!(rows == ["old,200"] || rows == ["new,200"], "{rows:?}");
                answers += 1;
            }
            answers
        };
        let clients: Vec<_> = (0..16).map(|_| scope.spawn(client)).collect();
        let importer = scope.spawn(|| {
            let (start, mut imports) = (Instant::now(), 0);
            while imports == 0 || start.elapsed() < Duration::from_secs(seconds) {
                server
                    .shell
                    .sh(0, "import new.stp --store site --source soak");
                assert_eq!(server.rows(MARKS), ["new,200"]);
                server.put("/sources/soak", revision("old")).gives(200);
                assert_eq!(server.rows(MARKS), ["old,200"]);
                let asked = server.shell.run(0, &["query", MARKS, "--store", "site"]);
                assert_eq!(asked.out, "mark,n\r\nold,200\r\n");
                imports += 2;
            }
            imports
        });
        let imports = importer.join();
        done.store(true, SeqCst);
        let answers: Vec<u64> = clients.into_iter().map(|it| it.join().unwrap()).collect();
        assert!(!answers.contains(&0));
        println!(
            "{} answers during {} imports",
            answers.iter().sum::<u64>(),
            imports.unwrap()
        );
    });
}

#[test]
fn a_register_and_a_pid_are_uploaded_like_any_file() {
    let server = Server::start("");
    let register = "Tag,Serial number,Installed\nP-7,S1,03/04/2021\n";
    server
        .put("/sources/r", register)
        .gives(400)
        .has("date-order");
    server.put("/sources/r?date-order=dmy", register).gives(201);
    assert_eq!(
        server.rows("SELECT ?from { ?stay sb:item/sb:versionOf/sb:id 'S1' ; sb:from ?from }"),
        ["2021-04-03T00:00:00Z"]
    );
    server
        .put("/sources/p", include_str!("../../examples/pid.xml"))
        .gives(201);
    assert_eq!(
        server.rows("SELECT ?tag { ?x sb:identifier ?tag FILTER(?tag = 'E102') }"),
        ["E102"]
    );
}
