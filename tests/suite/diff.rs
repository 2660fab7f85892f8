//! `diff` speaks the plant's language.

use crate::common::*;
use crate::foreign::turtle;

const PLANT: &str = include_str!("../../examples/plant.stp");

/// The example before its pump was replaced.
fn earlier() -> String {
    let lines = PLANT.lines().filter(|line| !line.starts_with("#55"));
    edit(
        &lines.map(|line| format!("{line}\n")).collect::<String>(),
        "('E1',#531,#530)",
        "('E1',$,#530)",
    )
}

#[track_caller]
fn diff(old: &str, new: &str) -> String {
    Shell::new()
        .put("old", old)
        .put("new", new)
        .sh(0, "diff old new")
        .out
}

#[test]
fn a_replacement_is_one_line() {
    assert_eq!(
        diff(&earlier(), PLANT),
        "P-101A: SN-4711 removed, SN-5230 installed (2023-09-21)\n"
    );
    assert_eq!(
        diff(PLANT, &earlier()),
        "P-101A: SN-5230 removed, SN-4711 still installed, not removed on 2023-09-21\n"
    );
}

#[test]
fn each_kind_of_change_is_told() {
    for (new, wanted) in [
        (
            edit(PLANT, "'holds',$,#211,#221", "'holds',$,#211,#231"),
            "T_27: no longer contains 2001-10-30/B2, now contains SN-4711\n",
        ),
        (
            edit(PLANT, "'Buffer tank'", "'Surge tank'"),
            "T_27: name changed from 'Buffer tank' to 'Surge tank'\n",
        ),
        (
            edit(PLANT, "(#231,#241));", "(#231));"),
            "SN-5230: no longer classified as CENTRIFUGAL PUMP\n",
        ),
        (
            edit(PLANT, "'A-0027'", "'A-0028'"),
            "T_27: no longer identified as A-0027, now identified as A-0028\n",
        ),
        (
            edit(PLANT, "INTERVAL(0,2)", "INTERVAL(0,3)"),
            "cardinality changed from '0..2' to '0..3'\n",
        ),
        (
            edit(PLANT, "(2019,14,5)", "(2019,15,5)"),
            "P-101A: SN-4711 installation moved from 2019-05-14 (2019-05-15)\n",
        ),
        (
            plus(
                PLANT,
                "#900=PRODUCT_AS_INDIVIDUAL('T_28','',$,(#3));#901=PRODUCT_AS_REALIZED('1',$,#900);",
            ),
            "T_28: item added\n",
        ),
        (
            plus(PLANT, "#900=PRODUCT_DEFINITION_FORMATION('B',$,#610);"),
            "IMP-80: version B added\n",
        ),
        (
            plus(
                PLANT,
                "#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('U7','third bolt',$,#622,#632,$);",
            ),
            "BRG-30: one more M12\n",
        ),
    ] {
        assert_has(&diff(PLANT, &new), wanted);
    }
}

#[test]
fn format_and_numbering_are_no_change() {
    assert_eq!(diff(PLANT, &ntriples(PLANT)), "");
    assert_eq!(diff(MIM, &to_step(MIM, stepbridge::Form::Mim).0), "");
}

#[test]
fn a_change_that_only_rdf_can_say_is_not_missed() {
    let told = diff(
        &turtle(":p a dm:PhysicalObject ; :weight 7 ."),
        &turtle(":p a dm:PhysicalObject ; :weight 8 ."),
    );
    assert_has(&told, "1 triples removed, 1 added");
}

#[test]
fn revisions_are_compared_in_the_store() {
    let shell = Shell::new();
    shell
        .put("t.stp", earlier())
        .sh(0, "import t.stp --store s");
    assert_has(&shell.sh(2, "diff --store s").err, "only one revision");
    shell.put("t.stp", PLANT).sh(0, "import t.stp --store s");
    for revisions in ["", " --source t", " 1 2", " t@1 t", " t"] {
        assert_eq!(
            shell.sh(0, &format!("diff --store s{revisions}")).out,
            diff(&earlier(), PLANT)
        );
    }
    let json: serde_json::Value =
        serde_json::from_str(&shell.sh(0, "diff --store s --format json").out).unwrap();
    let wanted = r#"{"subject":"P-101A","action":"added","text":"SN-5230 installed","entity":"product_in_attachment_slot","object":"SN-5230","date":"2023-09-21"}"#;
    assert_eq!(json["changes"][1].to_string(), wanted);
    assert_has(&shell.sh(2, "diff --store s 1 3").err, "no revision 3");
}
