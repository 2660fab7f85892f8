//! Deep, wide and oversized input, and the number of threads.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use crate::common::{Shell, file};

const SCHEMA: &str = "CLASSIFICATION_ASSIGNMENT_MIM','CONTAINMENT_OF_INDIVIDUAL_PRODUCT_MIM";

/// The instance number of an item's version.
fn version(item: usize) -> usize {
    11 + 3 * item
}

/// The items `I0`, `I1` and so on.
fn items(count: usize) -> String {
    let mut text = "#1=APPLICATION_CONTEXT('');\n#2=PRODUCT_CONTEXT('',#1,'');\n".to_owned();
    for item in 0..count {
        let (product, version) = (version(item) - 1, version(item));
        writeln!(
            text,
            "#{product}=PRODUCT_AS_INDIVIDUAL('I{item}','',$,(#2));\n\
             #{version}=PRODUCT_AS_REALIZED('1',$,#{product});"
        )
        .unwrap();
    }
    text
}

/// Each of so many items contains the next.
fn chain(links: usize) -> String {
    let link = |item| {
        let (outer, inner) = (version(item), version(item + 1));
        let number = outer + 1;
        format!("#{number}=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','in',$,#{outer},#{inner});\n")
    };
    (0..links).map(link).collect()
}

fn assignment(members: usize) -> String {
    let members: Vec<_> = (0..members).map(|n| format!("#{}", version(n))).collect();
    format!(
        "#3=CLASS('spare',$);\n#4=ID_ATTRIBUTE('SPARE',#3);\n#5=CLASSIFICATION_ROLE('use','use');\n\
         #6=APPLIED_CLASSIFICATION_ASSIGNMENT(#3,#5,({}));",
        members.join(",")
    )
}

/// Leaves the graph in `t.nt`, and the STEP file made from that in `back.stp`.
fn there_and_back(records: &str) -> Shell {
    let shell = Shell::new();
    shell.put("t.stp", file(SCHEMA, records));
    shell.sh(0, "convert t.stp -o t.nt --strict");
    shell.sh(0, "convert t.nt -o back.stp --strict");
    shell.sh(0, "convert back.stp -o again.nt --source t --strict");
    let [first, again] = ["t.nt", "again.nt"].map(|name| shell.get(name));
    let [first, again] = [&first, &again].map(|text| text.lines().collect::<BTreeSet<_>>());
    assert_eq!(first.symmetric_difference(&again).next(), None);
    shell.sh(0, "validate back.stp --strict");
    shell
}

#[test]
fn a_long_chain_goes_there_and_back_and_is_followed_to_its_end() {
    const LINKS: usize = 20_000;
    let records = items(LINKS + 1) + &chain(LINKS);
    let shell = there_and_back(&records);
    let ask = |question: &str, item: usize, columns: [usize; 2]| -> BTreeSet<String> {
        let line = format!("query --data back.stp --ask {question} --param item=I{item}");
        let answer = shell.sh(0, &line).out;
        assert_eq!(answer.lines().count(), LINKS + 1);
        let pick = |row: &str| columns.map(|n| row.split(',').nth(n).unwrap()).join(" ");
        answer.lines().skip(1).map(pick).collect()
    };
    let contents = (0..LINKS).map(|n| format!("I{} I{n}", n + 1));
    assert!(ask("contains", 0, [0, 2]) == contents.collect());
    let places = (1..=LINKS).map(|depth| format!("{depth} I{}", LINKS - depth));
    assert!(ask("location", LINKS, [0, 3]) == places.collect());

    let (last, first) = (version(LINKS), version(0));
    let ring =
        format!("{records}#3=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','in',$,#{last},#{first});");
    shell.put("ring.stp", file(SCHEMA, &ring));
    crate::common::assert_has(&shell.sh(1, "validate ring.stp").out, "cycle");
}

#[test]
fn a_wide_assignment_goes_there_and_back_as_one() {
    const MEMBERS: usize = 50_000;
    let shell = there_and_back(&(items(MEMBERS) + &assignment(MEMBERS)));
    let classified = shell.get("t.nt").matches("#classifiedAs>").count();
    assert_eq!(classified, MEMBERS);
    let back = shell.get("back.stp");
    let assignments = back.matches("=APPLIED_CLASSIFICATION_ASSIGNMENT(");
    assert_eq!(assignments.count(), 1);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    // Enough for the readers and writers to cut their work into several pieces.
    const COUNT: usize = 3_000;
    let records = items(COUNT) + &chain(COUNT - 1) + &assignment(COUNT);
    let shells = ["1", "4"].map(|threads| (threads, Shell::new()));
    for (_, shell) in &shells {
        shell.put("t.stp", file(SCHEMA, &records));
    }
    let run = |line: &str, output: &str| {
        shells.each_ref().map(|(threads, shell)| {
            let mut command = shell.command(&line.split(' ').collect::<Vec<_>>());
            command.envs([("RAYON_NUM_THREADS", *threads), ("SOURCE_DATE_EPOCH", "0")]);
            let done = command.output().unwrap();
            assert!(done.status.success(), "{line}: {done:?}");
            shell.get(output)
        })
    };
    let formats = ["nt", "ttl", "nq", "rdf", "jsonld", "json", "stp"];
    let conversions = formats.map(|to| ("t.stp", to)).into_iter();
    for (from, to) in conversions.chain([("out.nt", "stp")]) {
        let output = format!("out.{to}");
        let [one, four] = run(&format!("convert {from} -o {output}"), &output);
        assert!(one.contains("I2999") && one == four, "{from} to {to}");
    }
    let [one, four] = run("import t.stp --store s", "s/catalogue.json").map(|catalogue| {
        let catalogue: serde_json::Value = serde_json::from_str(&catalogue).unwrap();
        let revision = &catalogue["sources"]["t"]["revisions"][0];
        ["triples_hash", "stored_hash"].map(|key| revision[key].as_str().unwrap().to_owned())
    });
    assert_eq!(one, four);
}

/// Elsewhere `ulimit -v` is not enforced.
#[cfg(target_os = "linux")]
mod limits {
    use std::io::{Cursor, Write};
    use std::process::Command;

    use flate2::{Compression, write::GzEncoder};
    use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

    use crate::common::{EXAMPLE, Shell, assert_has, file};

    const MIB: usize = 1 << 20;
    /// What the packed files unpack to, which is more than the cap on memory.
    const BOMB_MIB: usize = 1_100;
    const DEEP: usize = 1_000_000;

    /// Runs within 1,000 MiB of address space and 10 s of CPU time, which a busy machine does not stretch.
    #[track_caller]
    fn assert_refused(name: &str, content: impl AsRef<[u8]>, cause: &str) {
        let shell = Shell::new();
        shell.put(name, content);
        let arguments: &[&str] = if name.ends_with(".rq") {
            &["query", "-f", name, "--data", EXAMPLE]
        } else {
            &["convert", name, "-o", "out.nt"]
        };
        let script = "ulimit -c 0 && ulimit -v 1024000 && ulimit -t 10 && exec \"$@\"";
        let done = Command::new("sh")
            .args(["-c", script, "sh", env!("CARGO_BIN_EXE_stepbridge")])
            .args(arguments)
            .env("RAYON_NUM_THREADS", "2")
            .current_dir(shell.path(""))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert_eq!(done.status.code(), Some(2), "{}: {said}", done.status);
        assert_has(&said, cause);
        assert!(said.len() < 2_000, "a message of {} bytes", said.len());
        assert!(done.stdout.is_empty() && !shell.path("out.nt").exists());
    }

    fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
        open.repeat(depth) + middle + &close.repeat(depth)
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut packed = GzEncoder::new(Vec::new(), Compression::best());
        packed.write_all(bytes).unwrap();
        packed.finish().unwrap()
    }

    #[test]
    fn part_21() {
        let record = |values: String| file("AP242", &format!("#1=PRODUCT({values});"));
        let deep = record(nested("(", "1", ")", DEEP));
        assert_refused("t.stp", deep, "deeper than the limit of 64");
        let long = record(format!("'{}'", "a".repeat(64 * MIB + 1)));
        assert_refused("t.stp", long, "longer than the limit of 64 MiB");
    }

    #[test]
    fn containers() {
        assert_refused("t.stpZ", gzip(&vec![b' '; MIB]).repeat(BOMB_MIB), "256 MiB");
        let onion = (0..4).fold(file("AP242", "").into_bytes(), |inner, _| gzip(&inner));
        assert_refused("t.stpZ", onion, "packed more than 3 times");
    }

    #[test]
    fn a_workbook() {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file("part", SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&vec![b' '; MIB]).unwrap();
        let mut part = ZipArchive::new(zip.finish().unwrap()).unwrap();
        let mut workbook = ZipWriter::new(Cursor::new(Vec::new()));
        let sheets = (0..BOMB_MIB).map(|n| format!("xl/{n}.xml"));
        for name in sheets.chain(["[Content_Types].xml", "xl/workbook.xml"].map(String::from)) {
            (workbook.raw_copy_file_rename(part.by_index(0).unwrap(), name)).unwrap();
        }
        assert_refused("t.xlsx", workbook.finish().unwrap().into_inner(), "256 MiB");
    }

    #[test]
    fn xml_and_json_ld() {
        let equipment = nested("<Equipment>", "", "</Equipment>", DEEP);
        let pid = format!("<PlantModel>{equipment}</PlantModel>");
        assert_refused("t.xml", pid, "nested more than 100 deep");
        let nodes = nested("<rdf:Seq><rdf:li>", "", "</rdf:li></rdf:Seq>", DEEP);
        let rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
        let graph = format!("<rdf:RDF xmlns:rdf=\"{rdf}\">{nodes}</rdf:RDF>");
        assert_refused("t.rdf", graph, "nested more than 1000 deep");
        let objects = nested("{\"@id\":\"urn:a\",\"urn:p\":", "1", "}", DEEP);
        assert_refused("t.jsonld", objects, "nested more than 256 deep");
    }

    #[test]
    fn queries() {
        let filter = |test: String| format!("ASK {{ FILTER({test}) }}");
        for (query, cause) in [
            (" ".repeat(4 * MIB) + "ASK {}", "longer than 4 MiB"),
            (filter("1+".repeat(DEEP) + "1"), "more than 20000 tokens"),
            (filter(nested("(", "1", ")", DEEP)), "more than 64 deep"),
            (filter(nested("!(", "1", ")", 60)), "more than 12 deep"),
            (filter("1+".repeat(9_000) + "1"), "more than 500 patterns"),
        ] {
            assert_refused("t.rq", query, cause);
        }
    }
}
