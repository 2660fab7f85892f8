//! Strings as they are written, and as they must read.

use super::{file, read};
use crate::part21::{Parameter, escape};

const BAD: &[&str] = &["bad-escape"];
const LOOSE: &[&str] = &["loose-escape"];

#[test]
fn strings_are_decoded_and_harm_no_neighbour() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("", "", &[]),
        ("''it''s''", "'it's'", &[]),
        ("a\r\nb\tc'\n'", "ab\tc'", &[]),
        ("/* Ёж; ", "/* Ёж; ", &[]),
        (r"C:\\S\\", r"C:\S\", &[]),
        (r"\X\E9\X\0A", "é\n", &[]),
        (r"\X2\04010436\X0\", "Ёж", &[]),
        ("\\X\n2\\04\r\n01\\X0\n\\", "Ё", &[]),
        (r"\X4\0001F600\X0\", "😀", &[]),
        (r"\S\d\PE\\S\0\PI\\S\p", "äАğ", &[]),
        (r"\S\'", "§", &[]),
        (r"\S\' 5", "§ 5", &[]),
        (r"(\S\'), \S\',", "(§), §,", &[]),
        (r"\PA\\S\'\S\\", "§Ü", &[]),
        (r"\X2\00E9\X0\\S\'''", "é§'", &[]),
        (r"a\N\b", "ab", &[]),
        (r"\S\'' 5", "§ 5", LOOSE),
        (r"\X2\00e9\X0\\X\e9", "éé", LOOSE),
        (r"\X2\D83DDE00\X0\", "😀", LOOSE),
        (r"\X2\D83D\X0\\X2\DE00\X0\", "😀", LOOSE),
        (r"a\X2\\X0\b", "ab", LOOSE),
        (r"C:\dir\", r"C:\dir\", BAD),
        (r"C:\S\", r"C:\S\", BAD),
        (r"C:\dir\S\a\N\\X2\0401\X0\", r"C:\dir\S\a\N\Ё", BAD),
        (r"\\host\share", r"\\host\share", BAD),
        (r"\X2\00E\X0\ \X\E9", r"\X2\00E\X0\ é", BAD),
        (r"\X2\00E9", r"\X2\00E9", BAD),
        (r"\X2\D83D\X0\", r"\X2\D83D\X0\", BAD),
        (r"\X4\00110000\X0\", r"\X4\00110000\X0\", BAD),
        (r"\X\Ёж\S\ж", r"\X\Ёж\S\ж", BAD),
        ("a\x01", "a\x01", &["control-character"]),
    ];
    for &(written, meant, warnings) in cases {
        for next in ["", "x"] {
            let text = file(&format!(
                "#1=A('{written}','{next}');\n#2=A('{next}','{written}');"
            ));
            let found = read(&text).unwrap_or_else(|error| panic!("{written}: {error}"));
            let [meant, next] = [meant, next].map(|text| Parameter::Text(text.into()));
            assert_eq!(
                found.records[0].2[0].parameters,
                [meant.clone(), next.clone()]
            );
            assert_eq!(found.records[1].2[0].parameters, [next, meant]);
            assert_eq!(found.warnings, warnings, "{written}");
        }
    }
}

#[test]
fn the_writer_escapes_strictly() {
    let mut out = String::new();
    escape("a'\\Ё\n😀", &mut out);
    assert_eq!(out, r"'a''\\\X2\0401000A\X0\\X4\0001F600\X0\'");
}
