//! Every ready question, asked of the example plant through the command line.

use std::process::{Command, Output};

fn query(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_stepbridge"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["query", "--data", "examples/plant.stp", "--format", "csv"])
        .args(arguments)
        .output()
        .expect("the program starts")
}

/// The header and the rows, without the columns of IRIs, which come last.
fn rows(arguments: &[&str]) -> Vec<String> {
    let output = query(arguments);
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(output.stdout.as_slice());
    let records: Vec<csv::StringRecord> = reader
        .records()
        .map(|record| record.expect("valid CSV"))
        .collect();
    let width = records[0]
        .iter()
        .take_while(|column| !column.ends_with("iri"))
        .count();
    let line =
        |record: &csv::StringRecord| record.iter().take(width).collect::<Vec<&str>>().join("|");
    records.iter().map(line).collect()
}

/// The rows of a question, which must be the same by its name and from its file.
fn ask(name: &str, parameters: &[&str]) -> Vec<String> {
    let parameters: Vec<&str> = parameters
        .iter()
        .flat_map(|parameter| ["--param", parameter])
        .collect();
    let by_name = rows(&[&["--ask", name], parameters.as_slice()].concat());
    let file = format!("questions/{name}.rq");
    assert_eq!(
        rows(&[&["-f", file.as_str()], parameters.as_slice()].concat()),
        by_name
    );
    by_name
}

const FIRST_PUMP: &str =
    "SN-4711|Feed pump, original|2019-05-14T00:00:00Z|2023-09-21T00:00:00Z|realized";
const SECOND_PUMP: &str = "SN-5230|Feed pump, replacement|2023-09-21T00:00:00Z||realized";

#[test]
fn contains() {
    let batch = "2001-10-30/B2|Batch of nitrogen|T_27";
    assert_eq!(
        ask("contains", &["item=SK-1"]),
        ["content|name|container", "T_27|Buffer tank|SK-1", batch]
    );
    assert_eq!(ask("contains", &["item=A-0027"])[1..], [batch]);
}

#[test]
fn location() {
    assert_eq!(
        ask("location", &["item=2001-10-30/B2"]),
        [
            "depth|thing|relation|place|name",
            "1|2001-10-30/B2|contained in|T_27|Buffer tank",
            "2|T_27|contained in|SK-1|Gas skid"
        ]
    );
    assert_eq!(
        ask("location", &["item=SN-4711", "date=2020-01-01"])[1..],
        [
            "1|SN-4711|installed in|P-101A|Duty pump position",
            "2|P-101A|slot on|SK-1|Gas skid"
        ]
    );
    assert_eq!(ask("location", &["item=SN-4711"]).len(), 1);
}

#[test]
fn members() {
    assert_eq!(
        ask("members", &["class=VESSEL"]),
        [
            "member|name|classified_as",
            "T_27|Buffer tank|pressure vessel"
        ]
    );
    for class in [
        "class=PUMP",
        "class=RDS327239",
        "class=416834",
        "class=http://data.posccaesar.org/rdl/RDS327239",
    ] {
        assert_eq!(
            ask("members", &[class])[1..],
            [
                "SN-4711|Feed pump, original|CENTRIFUGAL PUMP",
                "SN-5230|Feed pump, replacement|CENTRIFUGAL PUMP"
            ]
        );
    }
}

#[test]
fn may_contain() {
    assert_eq!(
        ask("may-contain", &["class=pressure vessel"]),
        [
            "container|content|relationship|min|max|allowed|min_in|max_in|allowed_in",
            "vessel|gas|contained under pressure|0|2||0|1|"
        ]
    );
}

#[test]
fn over_capacity() {
    assert_eq!(
        ask("over-capacity", &[]),
        ["container|name|relationship|holds|max"]
    );
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tight.stp");
    let tight = include_str!("../../examples/plant.stp").replace("INTERVAL(0,2)", "INTERVAL(0,0)");
    std::fs::write(&file, tight).unwrap();
    assert_eq!(
        rows(&["--ask", "over-capacity", "--data", file.to_str().unwrap()])[1..],
        ["T_27|Buffer tank|contained under pressure|1|0"]
    );
}

#[test]
fn in_slot() {
    assert_eq!(
        ask("in-slot", &["slot=P-101A", "date=2019-05-13"]),
        ["item|name|from|until|stage"]
    );
    assert_eq!(
        ask("in-slot", &["slot=P-101A", "date=2023-09-20"])[1..],
        [FIRST_PUMP]
    );
    assert_eq!(
        ask("in-slot", &["slot=P-101A", "date=2023-09-21"])[1..],
        [SECOND_PUMP]
    );
    assert_eq!(ask("in-slot", &["slot=P-101A"])[1..], [SECOND_PUMP]);
}

#[test]
fn slot_history() {
    assert_eq!(
        ask("slot-history", &["slot=P-101A"])[1..],
        [FIRST_PUMP, SECOND_PUMP]
    );
}

#[test]
fn empty_slots() {
    let standby = "P-101B|Standby pump position|SK-1";
    assert_eq!(ask("empty-slots", &[]), ["slot|name|host", standby]);
    assert_eq!(
        ask("empty-slots", &["date=2019-01-01"])[1..],
        ["P-101A|Duty pump position|SK-1", standby]
    );
}

#[test]
fn item_history() {
    assert_eq!(
        ask("item-history", &["item=SN-4711"]),
        [
            "slot|host|from|until|stage",
            "P-101A|SK-1|2019-05-14T00:00:00Z|2023-09-21T00:00:00Z|realized"
        ]
    );
}

#[test]
fn bom() {
    assert_eq!(
        ask("bom", &[]),
        [
            "assembly|part|name|quantity",
            "CP-80|BRG-30|Bearing unit|2",
            "CP-80|IMP-80|Impeller|1",
            "CP-80|M12|Bolt|5"
        ]
    );
    assert_eq!(ask("bom", &["product=BRG-30"])[1..], ["BRG-30|M12|Bolt|2"]);
}

#[test]
fn a_wrong_request_fails_with_its_cause_and_no_output() {
    for (arguments, cause) in [
        ("--ask in-slot", "`slot` is missing"),
        (
            "--ask in-slot --param slot=P-101A --param date=2023-13-01",
            "must be a date",
        ),
        ("--ask contains --param thing=T_27", "it takes item"),
        ("--ask contents", "the questions are"),
    ] {
        let output = query(&arguments.split(' ').collect::<Vec<&str>>());
        assert_eq!(
            (output.status.code(), output.stdout.len()),
            (Some(2), 0),
            "{arguments}"
        );
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(cause),
            "{arguments}"
        );
    }
}
