//! Layouts, records and sections that must be read.

use super::{DATA, HEADER, file, read, wrapped};
use crate::part21::{Exchange, Parameter, is_part21};
use crate::warning::Warnings;

#[test]
fn every_kind_of_value_is_parsed() {
    use Parameter::*;
    let cases: Vec<(&str, Parameter<'_>, &[&str])> = vec![
        ("$", Unset, &[]),
        ("*", Derived, &[]),
        ("()", List(vec![]), &[]),
        (
            "((1),#7)",
            List(vec![List(vec![Integer(1)]), Reference(7)]),
            &[],
        ),
        ("+2", Integer(2), &[]),
        ("-9223372036854775808", Integer(i64::MIN), &[]),
        ("1.", Real(1.0), &[]),
        ("-1.5E+02", Real(-150.0), &[]),
        ("1E-5", Real(1e-5), &["real-without-point"]),
        ("-.5", Real(-0.5), &["real-without-point"]),
        (".5", Real(0.5), &["real-without-point"]),
        ("1.e3", Real(1000.0), &["lower-case"]),
        (".T.", Enumeration("T".into()), &[]),
        (".milli.", Enumeration("milli".into()), &["lower-case"]),
        ("\"1F0\"", Binary("1F0".into()), &[]),
        (
            "A(B(()))",
            Typed("A".into(), Typed("B".into(), List(vec![]).into()).into()),
            &[],
        ),
        ("@1", External("@1".into()), &[]),
        ("#PI", External("#PI".into()), &[]),
        ("@E", External("@E".into()), &[]),
        ("<a.stp?b='(;#c>", External("<a.stp?b='(;#c>".into()), &[]),
    ];
    for (written, value, warnings) in cases {
        let text = file(&format!("#1=A({written});"));
        let found = read(&text).unwrap();
        assert_eq!(found.records[0].2[0].parameters, [value], "{written}");
        assert_eq!(found.warnings, warnings, "{written}");
    }
}

#[test]
fn other_forms_of_a_file_give_the_same_content() {
    let clean = file(DATA);
    let with = |old: &str, new: &str| {
        assert!(clean.contains(old), "{old}");
        clean.replacen(old, new, 1)
    };
    let cases: Vec<(String, &[&str])> = vec![
        (clean.replace('\n', "\r\n"), &[]),
        (clean.replace('\n', "\r"), &[]),
        (clean.replace('\n', ""), &[]),
        (clean.replace('\n', "\t/* it's; #5=A(); */ "), &[]),
        (format!("\u{feff}\n/***\n/* banner */{clean}"), &[]),
        (
            with(
                "#2=(LENGTH_UNIT()",
                "#2\t/**/ = ( /*'*/ LENGTH_UNIT /*;*/ ( /*)*/ ) ",
            ),
            &[],
        ),
        (with("DATA;", "DATA('one',('OTHER'));"), &[]),
        (
            with("#2=", "ENDSEC;DATA;ENDSEC;DATA ( 'two', ('PLANT') ) ;#2="),
            &[],
        ),
        (with("'PLANT'", "' plant { 1 0 10303 214 } '"), &[]),
        (
            with("ENDSEC;", "SECTION_LANGUAGE($,'en');!OWN(1);ENDSEC;"),
            &[],
        ),
        (with("PRODUCT", "Product"), &["lower-case"]),
        (with("SI_UNIT", "si_unit"), &["lower-case"]),
        (
            with("ISO-10303-21;\nHEADER", "iso-10303-21;header"),
            &["lower-case"],
        ),
        (
            with("NAMED_UNIT(*)", "NAMED_UNIT(*)NAMED_UNIT(*)"),
            &["repeated-part"],
        ),
        (with("DATA", "data"), &["lower-case"]),
        (
            with("LENGTH_UNIT()NAMED_UNIT(*)", "NAMED_UNIT(*)LENGTH_UNIT()"),
            &["unsorted-parts"],
        ),
        (
            format!("{clean}Sent by mail, isn't it /*"),
            &["text-after-end"],
        ),
        (format!("{clean}\x1a\0\0"), &["text-after-end"]),
        (clean.repeat(2), &["text-after-end"]),
        (
            with("DATA;", "ANCHOR;<a>=#1{b:'c;'};<d>=(<e;>,1);ENDSEC;DATA;"),
            &["anchor-section"],
        ),
        (
            with("DATA;", "REFERENCE;#7=<a.stp#b>;@1=<c>;ENDSEC;DATA;"),
            &["reference-section"],
        ),
        (
            format!("{clean}SIGNATURE\nab/ENDSEC+=\nENDSEC;\nSIGNATURE;YQ==ENDSEC;"),
            &["signature-section"],
        ),
        (with("DATA;", ""), &["faulty-section"]),
        (with("ENDSEC;\nEND-", "END-"), &["faulty-section"]),
        (
            with("END-ISO-10303-21;", "END-ISO-10303-21"),
            &["faulty-section"],
        ),
        (with("#2=", ";#2="), &["faulty-section"]),
        (with("'n'", "'O'Brien'"), &["faulty-header"]),
        (
            with("'n'", "'O'Brien'").replace('\n', ""),
            &["faulty-header"],
        ),
        (with("'n'", "'DATA; isn't /* here'"), &["faulty-header"]),
        (with("'n'", "'n"), &["faulty-header"]),
        (with("'n','t',", ""), &["faulty-header"]),
        (with("'2;1');", "'2;1')"), &["faulty-header"]),
        (
            with("FILE_DESCRIPTION((''),'2;1');", ""),
            &["faulty-header"],
        ),
        (with("HEADER;", ""), &["faulty-header"]),
        (with("ENDSEC;", ""), &["faulty-header"]),
        (with("ENDSEC;", "ENDSEC"), &["faulty-header"]),
        (with("('PLANT')", "'PLANT'"), &["faulty-header"]),
        (with("('PLANT')", "/* names */ (PLANT)"), &["faulty-header"]),
        (
            with("ENDSEC;\nDATA;", ""),
            &["faulty-header", "faulty-section"],
        ),
        (
            with(
                &format!("{HEADER}DATA;"),
                "ISO-10303-21;DATA('a',('PLANT'));",
            ),
            &["faulty-header"],
        ),
        (with("'n'", r"'C:\dir\'"), &["bad-escape"]),
    ];
    let expected = read(&clean).unwrap();
    assert_eq!(expected.schemas, ["PLANT"]);
    assert_eq!(
        expected.records[1].1.names,
        ["LENGTH_UNIT", "NAMED_UNIT", "SI_UNIT"]
    );
    assert_eq!(expected.records[2].1.names, ["!OWN"]);
    for (text, warnings) in cases {
        assert!(is_part21(&text), "{text}");
        let found = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(found.records, expected.records, "{text}");
        assert_eq!(found.schemas, expected.schemas, "{text}");
        assert_eq!(found.warnings, warnings, "{text}");
    }
}

#[test]
fn lines_may_be_wrapped_at_any_column() {
    let clean = file(&format!("{DATA}/* a comment */"));
    for width in 1..=80 {
        assert_eq!(
            read(&wrapped(&clean, width)).unwrap(),
            read(&clean).unwrap(),
            "{width}"
        );
    }
}

#[test]
fn several_schemas_keep_their_order() {
    let text = file("").replace("'PLANT'", "'b{1 0}','A'");
    assert_eq!(read(&text).unwrap().schemas, ["B", "A"]);
}

#[test]
fn records_are_found_by_number() {
    for numbers in [
        vec![],
        vec![5, 3, 4],
        vec![30, 10, 20],
        vec![u64::MAX, 0, 1 << 40],
    ] {
        let data: Vec<String> = numbers.iter().map(|n| format!("#{n}=A();")).collect();
        let text = file(&data.concat());
        let exchange = Exchange::scan(&text, &mut Warnings::default()).unwrap();
        for number in (0..40).chain([1 << 32, 1 << 40, u64::MAX]) {
            let rank = numbers.iter().filter(|&&other| other < number).count() as u32;
            assert_eq!(
                exchange.find(number),
                numbers.contains(&number).then_some(rank)
            );
            if let Some(record) = exchange.find(number) {
                assert!(text[exchange.offset(record)..].starts_with(&format!("#{number}=")));
            }
        }
    }
}

#[test]
fn a_reference_section_defines_external_instances() {
    let text = file("#1=A(#7);").replace("DATA;", "REFERENCE;#7=<a>;@8=<b>;ENDSEC;DATA;");
    let exchange = Exchange::scan(&text, &mut Warnings::default()).unwrap();
    assert_eq!(
        [1, 7, 8].map(|n| exchange.is_external(n)),
        [false, true, false]
    );
    assert_eq!(exchange.find(7), None);
}

#[test]
fn valid_syntax_that_may_hide_a_record_is_reported() {
    for (data, warning) in [
        ("#1=A('a);\n#2=B(b');", "record-in-string"),
        ("#1=A(); /* a\n#2=B(); /* b */", "record-in-comment"),
    ] {
        assert_eq!(read(&file(data)).unwrap().warnings, [warning]);
    }
}
