//! Damage that must be refused, with its place and cause.

use super::{DATA, file, read};
use crate::part21::skip::{MAX_DEPTH, MAX_STRING};
use crate::part21::{Exchange, is_part21};
use crate::warning::Warnings;

fn refusal(text: &str) -> String {
    let scanned = Exchange::scan(text, &mut Warnings::default());
    scanned
        .map(|exchange| exchange.len())
        .expect_err(text.get(..400).unwrap_or(text))
        .to_string()
}

#[test]
fn the_scan_refuses_what_could_lose_a_record() {
    for (data, expected) in [
        ("#1=A()\n#2=B();", "line 9, column 1: expected ';'"),
        (
            "#1=A(1,\n#2=B();",
            "line 9, column 3: a record starts before",
        ),
        ("#1=A((1);\n#2=B());", "line 8, column 9: expected ')'"),
        ("#1=A(1));", "line 8, column 8: expected ';'"),
        (
            "#1=A('it's');\n#2=B('');",
            "line 8, column 6: no ',' or ')' follows",
        ),
        (
            "#1=A('a);\n#2=B('b');",
            "line 8, column 6: no ',' or ')' follows",
        ),
        (
            "#1=A('a);\n#2=B('');",
            "line 8, column 6: this string is never closed",
        ),
        (
            "#1=A(<);\n#2=B(>);",
            "line 8, column 6: this '<' is never closed",
        ),
        (
            "#1=A(); /*\n#2=B();",
            "line 8, column 9: this comment is never closed",
        ),
        ("#1=A();\n2=B();", "line 9, column 1: expected a record"),
        ("#1=A(\0\0);", "line 8, column 6: expected ')'"),
        ("#1=();", "line 8, column 5: expected the name of a part"),
        ("#1=&SCOPE", "line 8, column 4: the &SCOPE"),
        (
            "#18446744073709551616=A();",
            "line 8, column 2: this instance number",
        ),
        (
            "#1=A();\n#2=A(); #01=B();",
            "line 9, column 9: #1 is defined twice: here, and at line 8, column 1",
        ),
        (
            "#1=A();ENDSEC;\nREFERENCE;#1=<a>;",
            "line 9, column 11: #1 is defined twice",
        ),
        (
            "<<<<<<< ours\n#1=A();",
            "line 8, column 1: the file has merge-conflict",
        ),
        (
            "#1=A(\n=======\n);",
            "line 9, column 1: the file has merge-conflict",
        ),
        (
            "/*\n>>>>>>> theirs\n*/",
            "line 9, column 1: the file has merge-conflict",
        ),
    ] {
        let message = refusal(&file(data));
        assert!(message.starts_with(expected), "{data}: {message}");
    }
}

#[test]
fn a_faulty_header_hides_no_damaged_record() {
    for data in ["DATA #1=A();", "DATA;\n1=A();"] {
        let text = file("#2=A();").replace("'n'", "'n").replace("DATA;", data);
        assert!(refusal(&text).contains("expected"), "{data}");
    }
}

#[test]
fn a_conflict_around_the_whole_file_is_named() {
    let text = format!("<<<<<<< ours\n{0}=======\n{0}>>>>>>> theirs\n", file(DATA));
    assert!(is_part21(&text));
    assert!(refusal(&text).starts_with("line 1, column 1: the file has merge-conflict"));
}

#[test]
fn other_files_are_not_taken_for_part21() {
    for text in ["", "%PDF-1.7", "/* ISO-10303-21;", "<a>ISO-10303-21;</a>"] {
        assert!(!is_part21(text), "{text}");
    }
    assert!(refusal("%PDF-1.7").contains("no Part 21 file"));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let text = file(DATA);
    for end in "ISO-10303-21".len()..text.len() - ";\n".len() {
        let message = refusal(&text[..end]);
        assert!(message.contains("cut short"), "{end}: {message}");
    }
}

#[test]
fn limits_hold_exactly() {
    let nested = |depth: usize| file(&format!("#1=A{}{};", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(read(&nested(MAX_DEPTH)).unwrap().records.len(), 1);
    for depth in [MAX_DEPTH + 1, 200_000] {
        assert!(refusal(&nested(depth)).contains("nested deeper"));
    }
    let long = file(&format!("#1=A('{}');", "a".repeat(MAX_STRING + 1)));
    assert!(refusal(&long).contains("longer than the limit"));
}

#[test]
fn parsing_refuses_a_bad_value() {
    for (record, expected) in [
        ("A(1,,2)", "column 8: expected a value"),
        ("A(1 2)", "column 8: expected ',' or ')'"),
        ("A(9223372036854775808)", "is no number"),
        ("A(1.E999)", "is no number"),
        ("A(1.2.3)", "is no number"),
        ("A(.T)", "expected '.'"),
        ("A(\"0G\")", "expected a hexadecimal digit"),
        ("A(B(1,2))", "to end the typed value"),
        ("(A(1)A(2))", "the part A twice"),
    ] {
        let message = read(&file(&format!("#1={record};")))
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected), "{record}: {message}");
    }
}
