//! The store, on a real file system.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use tempfile::{TempDir, tempdir};

use super::{Committed, Folder, NewRevision, Revision};
use crate::Result;
use crate::rdf::{Graph, Syntax, Triples};

fn graph(turtle: &str) -> Graph {
    Graph::parse(turtle, Syntax::Turtle, "urn:s").unwrap()
}

fn new<'a>(source: &'a str, graph: &'a str, triples: &'a dyn Triples) -> NewRevision<'a> {
    let report = json!({"mapped": 2});
    NewRevision {
        source,
        graph,
        file_name: "plant.ttl",
        file_hash: "h",
        report,
        triples,
    }
}

fn import(folder: &Folder, turtle: &str) -> Committed {
    folder
        .commit(&[new("a", "urn:a", &graph(turtle))])
        .unwrap()
        .remove(0)
}

fn store() -> (TempDir, Folder) {
    let dir = tempdir().unwrap();
    let folder = Folder::open_or_create(dir.path()).unwrap();
    (dir, folder)
}

fn text(folder: &Folder, revision: &Revision) -> Result<String> {
    let (triples, mut text) = (folder.read(revision)?, String::new());
    (0..triples.pieces()).for_each(|index| triples.piece(index, &mut text));
    Ok(text)
}

fn files(dir: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(dir).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn an_import_replaces_its_source_and_history_stays() {
    let (dir, folder) = store();
    let turtle = "PREFIX x: <x:> x:s x:p x:a, x:a-1, 'b' .";
    let first = import(&folder, turtle);
    let again = import(&folder, "<x:s> <x:p> 'b', <x:a>, <x:a-1> .");
    assert!(again.unchanged && !first.unchanged);
    assert_eq!(again.revision, first.revision);
    let sorted = "<x:s> <x:p> \"b\" .\n<x:s> <x:p> <x:a-1> .\n<x:s> <x:p> <x:a> .\n";
    let [file] = &files(&dir.path().join("revisions"))[..] else {
        panic!("one file")
    };
    assert_eq!(
        zstd::decode_all(&fs::read(file).unwrap()[..]).unwrap(),
        sorted.as_bytes()
    );

    let second = import(&folder, "").revision;
    assert_eq!((second.number, second.triples), (2, 0));
    assert_eq!(text(&folder, &second).unwrap(), "");
    assert_eq!(text(&folder, &first.revision).unwrap(), sorted);
    assert_eq!(
        folder.read(&first.revision).unwrap().prefixes(),
        [("x".into(), "x:".into())]
    );
    let catalogue = Folder::open(dir.path()).unwrap().catalogue().unwrap();
    assert_eq!(catalogue.generation, 2);
    assert_eq!(
        catalogue.sources["a"].revisions,
        [first.revision, second.clone()]
    );
    assert!(second.time.parse::<jiff::Timestamp>().is_ok());
}

#[test]
fn a_graph_of_many_frames_comes_back_sorted() {
    let (_dir, folder) = store();
    let mut lines: Vec<String> = (0..40_000)
        .map(|n| format!("<x:{}> <x:p> \"{n}\" .\n", n % 999))
        .collect();
    let revision = import(&folder, &lines.concat()).revision;
    lines.sort();
    assert_eq!(folder.read(&revision).unwrap().pieces(), 3);
    assert!(text(&folder, &revision).unwrap() == lines.concat());
}

#[test]
fn a_damaged_file_is_named_and_importing_again_mends_it() {
    let (dir, folder) = store();
    let revision = import(&folder, "<s> <p> 1 .").revision;
    let path = files(&dir.path().join("revisions")).remove(0);
    let whole = fs::read(&path).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        for bytes in [&flipped[..], &whole[..at]] {
            fs::write(&path, bytes).unwrap();
            let message = text(&folder, &revision).unwrap_err().to_string();
            assert!(message.starts_with(path.to_str().unwrap()) && message.contains("damaged"));
        }
    }
    assert!(import(&folder, "<s> <p> 1 .").unchanged);
    assert_eq!(text(&folder, &revision).unwrap().lines().count(), 1);
}

#[test]
fn a_failed_commit_changes_nothing() {
    struct Garbage;
    impl Triples for Garbage {
        fn pieces(&self) -> usize {
            1
        }
        fn piece(&self, _: usize, out: &mut String) {
            out.push_str("garbage\n");
        }
        fn prefixes(&self) -> Vec<(String, String)> {
            Vec::new()
        }
    }
    let (dir, folder) = store();
    import(&folder, "<s> <p> 1 .");
    let revisions = dir.path().join("revisions");
    let state = || {
        (
            folder.catalogue().unwrap(),
            files(dir.path()),
            files(&revisions),
        )
    };
    let (before, good) = (state(), graph("<s> <p> 2 ."));
    for (bad, cause) in [
        (new("c", "urn:c", &Garbage), "garbage"),
        (new("b", "urn:c", &good), "both be"),
        (new("c", "urn:a", &good), "belongs to the source \"a\""),
        (
            new("c", "urn:stepbridge:ontology", &good),
            "belongs to the ontology",
        ),
        (new("", "urn:c", &good), "empty"),
    ] {
        let error = folder.commit(&[new("b", "urn:b", &good), bad]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(state(), before);
    }
}

#[test]
fn only_a_vacant_place_becomes_a_store() {
    let dir = tempdir().unwrap();
    assert!(Folder::open(&dir.path().join("none")).is_err());
    assert!(Folder::open(dir.path()).is_err());
    assert!(files(dir.path()).is_empty());
    for name in ["notes.txt", "catalogue.json"] {
        let file = dir.path().join(name);
        fs::write(&file, "{}").unwrap();
        for path in [dir.path(), &file] {
            let error = Folder::open_or_create(path).unwrap_err();
            assert!(error.to_string().contains("not a store"), "{error}");
        }
        assert_eq!(files(dir.path()), std::slice::from_ref(&file));
        fs::remove_file(file).unwrap();
    }
    fs::write(dir.path().join("stepbridge.draft"), "{\"form").unwrap();
    assert_eq!(
        import(&Folder::open_or_create(dir.path()).unwrap(), "")
            .revision
            .number,
        1
    );
}

#[test]
fn a_newer_or_damaged_catalogue_is_refused() {
    let (dir, folder) = store();
    let hash = import(&folder, "").revision.stored_hash;
    let path = dir.path().join("catalogue.json");
    let json = fs::read_to_string(&path).unwrap();
    for (json, cause) in [
        (
            r#"{"sources":7,"format":"stepbridge-store","version":2}"#,
            "version 2",
        ),
        (&json[..json.len() / 2], "damaged"),
        (&json.replace(&hash, "../other"), "not valid"),
    ] {
        fs::write(&path, json).unwrap();
        let error = Folder::open_or_create(dir.path()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), json);
    }
}

#[test]
fn writers_at_once_lose_nothing_whatever_the_names() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("new/store");
    let names = [
        "../up",
        "/root",
        "a\0b",
        "NUL",
        "Ёж \"1\"\n",
        "catalogue.json",
    ];
    std::thread::scope(|scope| {
        for (index, name) in names.into_iter().enumerate() {
            let path = &path;
            scope.spawn(move || {
                let folder = Folder::open_or_create(path).unwrap();
                for round in 0..3 {
                    let triples = graph(&format!("<s> <p> {round} ."));
                    folder
                        .commit(&[new(name, &format!("urn:{index}"), &triples)])
                        .unwrap();
                    for (_, revision) in folder.catalogue().unwrap().current() {
                        assert_eq!(text(&folder, revision).unwrap().lines().count(), 1);
                    }
                }
            });
        }
    });
    let catalogue = Folder::open(&path).unwrap().catalogue().unwrap();
    assert_eq!(
        names.map(|name| catalogue.sources[name].current().number),
        [3; 6]
    );
    assert_eq!(files(&dir.path().join("new")), [path]);
}
