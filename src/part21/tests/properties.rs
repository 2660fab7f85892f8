//! What holds for any string and any damage.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{DATA, STRIDE, file, read, wrapped};
use crate::part21::{Exchange, Parameter, escape};
use crate::warning::Warnings;

const PIECES: &[&str] = &[
    "'",
    "''",
    "\\",
    "\\S\\",
    "\\X2\\",
    "\\X0\\",
    "\\X\\",
    "\\PE\\",
    "\\N\\",
    "D83D",
    "C:",
    "(",
    ")",
    ",",
    ";",
    "/*",
    "*/",
    "\n",
    "\0",
    "#",
    "=",
    "<",
    ">",
    "\"",
    ".",
    "@",
    "!",
    "Ё",
    "😀",
    ");#4=A(",
    ";#5=B();",
    "DATA;",
    "ENDSEC;",
    "ANCHOR;",
    "REFERENCE;",
    "SIGNATURE",
    "FILE_SCHEMA",
    "END-ISO-10303-21;",
    "",
];

fn piece() -> impl Strategy<Value = String> {
    prop_oneof![4 => select(PIECES).prop_map(String::from), 1 => any::<char>().prop_map(String::from)]
}

fn scanned(text: &str, stride: usize) -> String {
    let mut warnings = Warnings::default();
    match Exchange::scan_by(text, stride, &mut warnings) {
        Ok(exchange) => format!("{exchange:?} {warnings:?}"),
        Err(error) => error.to_string(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_string_reads_back(pieces in prop::collection::vec(piece(), 0..12), width in 1..80_usize) {
        let meant = pieces.concat();
        let mut written = String::new();
        escape(&meant, &mut written);
        prop_assert!(written.bytes().all(|byte| matches!(byte, b' '..=b'~')));
        let text = file(&format!("#1=A({written},{written});"));
        let found = read(&text).unwrap();
        prop_assert_eq!(&found.records[0].2[0].parameters, &vec![Parameter::Text(meant.into()); 2]);
        prop_assert!(found.warnings.is_empty());
        let text = wrapped(&text, width);
        prop_assert_eq!(read(&text).unwrap().records, found.records);
    }

    #[test]
    fn damage_never_panics_and_threads_change_nothing(
        edits in prop::collection::vec((any::<Index>(), 0..4_usize, piece()), 0..4),
        stride in 1..60_usize,
    ) {
        let mut text = file(&format!("{DATA}\n#6=a(';#7=B();');/*;#8=B();*/#9=C();#10=A();#11=C();"));
        for (place, length, piece) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), &piece);
        }
        prop_assert_eq!(scanned(&text, stride), scanned(&text, STRIDE));
        if let Err(error) = read(&text) {
            prop_assert!(error.line_and_column().is_some());
        }
    }
}

#[test]
fn no_single_slip_loses_a_record_in_silence() {
    let clean = file("#1=A('',',a',(#2));/* b */\n#2=(B(')')C());\n#3=A('c','');/* d */");
    for at in 0..clean.len() {
        for (length, piece) in [0, 1]
            .into_iter()
            .flat_map(|n| ["", "'", "(", ")", ";", "<", "\\"].map(|p| (n, p)))
        {
            let mut text = clean.clone();
            text.replace_range(at..at + length, piece);
            let mut warnings = Warnings::default();
            if let Ok(exchange) = Exchange::scan(&text, &mut warnings) {
                let told = warnings
                    .iter()
                    .any(|(kind, _)| kind.starts_with("record-in-"));
                assert!(exchange.len() == 3 || told, "{text}");
            }
        }
    }
}
