//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use stepbridge::{Dataset, Document, Format, Query, Reader, Writer};

pub(crate) const MIM: &str = include_str!("../data/every-entity-mim.stp");
pub(crate) const ARM: &str = include_str!("../data/every-entity-arm.stp");
pub(crate) const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/plant.stp");

/// A Part 21 file with these records.
pub(crate) fn file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// A file with more records.
pub(crate) fn plus(text: &str, records: &str) -> String {
    edit(
        text,
        "ENDSEC;\nEND-ISO",
        &format!("{records}\nENDSEC;\nEND-ISO"),
    )
}

/// A replacement that must find something to replace.
#[track_caller]
pub(crate) fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old}");
    text.replace(old, new)
}

#[track_caller]
pub(crate) fn read(text: &str) -> Document {
    Reader::new()
        .read_bytes("t", text)
        .unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub(crate) fn refusal(text: &str) -> String {
    Reader::new()
        .read_bytes("t.stp", text)
        .unwrap_err()
        .to_string()
}

pub(crate) fn write(document: &Document, writer: &Writer) -> String {
    let mut out = Vec::new();
    writer
        .write(document, &mut out)
        .unwrap_or_else(|error| panic!("{error}"));
    String::from_utf8(out).unwrap()
}

pub(crate) fn ntriples(text: &str) -> String {
    write(&read(text), &Writer::new(Format::NTriples))
}

pub(crate) fn warnings(text: &str) -> String {
    read(text)
        .report()
        .warnings()
        .collect::<Vec<_>>()
        .join("\n")
}

/// A graph to ask. `<@kind/key>` in a query is a node of the source `t`.
pub(crate) struct Plant(Dataset);

impl Plant {
    #[track_caller]
    pub(crate) fn of(text: &str) -> Self {
        Self(Dataset::from_documents([&read(text)]).unwrap())
    }

    #[track_caller]
    fn query(text: &str) -> Query {
        Query::parse(&text.replace("<@", "<urn:stepbridge:data/t/"))
            .unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    pub(crate) fn has(&self, pattern: &str) -> &Self {
        assert_eq!(
            self.0
                .query(&Self::query(&format!("ASK {{ {pattern} }}")))
                .unwrap()
                .boolean(),
            Some(true),
            "{pattern}"
        );
        self
    }

    #[track_caller]
    pub(crate) fn lacks(&self, pattern: &str) -> &Self {
        self.has(&format!("FILTER NOT EXISTS {{ {pattern} }}"))
    }

    /// The sorted rows, each with its values joined by `|`.
    #[track_caller]
    pub(crate) fn rows(&self, query: &str) -> Vec<String> {
        let rows = self.0.query(&Self::query(query)).unwrap().map(|row| {
            let row = row.unwrap();
            let cells: Vec<_> = row
                .values()
                .iter()
                .map(|value| value.as_ref().map_or("", |value| value.as_str()))
                .collect();
            cells.join("|").replace("urn:stepbridge:data/t/", "")
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort();
        rows
    }
}

/// A folder in which the binary runs.
pub(crate) struct Shell(tempfile::TempDir);

pub(crate) struct Done {
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Shell {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn put(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new("."))).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub(crate) fn get(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepbridge"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub(crate) fn run(&self, status: i32, arguments: &[&str]) -> Done {
        let Output {
            status: exit,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(exit.code(), Some(status), "{arguments:?}\n{out}\n{err}");
        Done { out, err }
    }

    /// Runs a command whose arguments hold no blanks.
    #[track_caller]
    pub(crate) fn sh(&self, status: i32, line: &str) -> Done {
        self.run(status, &line.split(' ').collect::<Vec<_>>())
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no {wanted:?} in:\n{text}");
}

/// A file as Part 21, and the report of that.
#[track_caller]
pub(crate) fn to_step(text: &str, form: stepbridge::Form) -> (String, stepbridge::Report) {
    let mut out = Vec::new();
    let report = Writer::new(Format::Step)
        .form(form)
        .write(&read(text), &mut out)
        .unwrap_or_else(|error| panic!("{error}"));
    (String::from_utf8(out).unwrap(), report)
}

#[track_caller]
pub(crate) fn assert_same_graph(a: &str, b: &str) {
    let (a, b) = (ntriples(a), ntriples(b));
    let [a, b] = [&a, &b].map(|text| text.lines().collect::<std::collections::BTreeSet<_>>());
    assert_eq!(a.symmetric_difference(&b).collect::<Vec<_>>(), [&""; 0]);
}
