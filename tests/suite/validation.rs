//! Each rule of `validate`, on STEP, on RDF and on a store.

use serde_json::Value;

use crate::common::*;
use crate::foreign::turtle;

const PLANT: &str = include_str!("../../examples/plant.stp");

/// Each finding as `severity rule ids`.
#[track_caller]
fn findings(shell: &Shell, input: &str) -> Vec<String> {
    let output = shell
        .command(&["validate", input, "--format", "json"])
        .output()
        .unwrap();
    let all: Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_eq!(output.status.code(), Some((all["errors"] != 0).into()));
    let line = |finding: &Value| {
        assert!(
            finding["line"].is_u64() || finding["iri"].is_string(),
            "{finding}"
        );
        let ids: Vec<_> = finding["ids"]
            .as_array()
            .unwrap()
            .iter()
            .map(|id| id.as_str().unwrap())
            .collect();
        format!(
            "{} {} {}",
            finding["severity"].as_str().unwrap(),
            finding["rule"].as_str().unwrap(),
            ids.join(" ")
        )
        .trim()
        .to_owned()
    };
    let mut lines: Vec<_> = all["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect();
    lines.sort();
    lines
}

#[test]
fn a_sound_plant_passes_in_every_shape() {
    let shell = Shell::new();
    shell
        .put("t.stp", PLANT)
        .put("t.nt", ntriples(PLANT))
        .sh(0, "import t.stp --store s");
    for input in ["t.stp", "t.nt", "s", "--store s"] {
        let done = shell.sh(0, &format!("validate {input} --strict"));
        assert_eq!(
            (done.out.as_str(), done.err.as_str()),
            ("", "0 errors, 0 warnings\n")
        );
    }
}

#[test]
fn the_sense_of_a_plant_is_checked_in_step_and_in_rdf() {
    let batch = |n: u32| {
        format!("#{n}0=PRODUCT_AS_INDIVIDUAL('B{n}','',$,(#3));#{n}1=PRODUCT_AS_REALIZED('1',$,#{n}0);#{n}2=CLASSIFICATION(#121,#400,#{n}1);
        #{n}3=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','',$,#211,#{n}1);#{n}4=CLASSIFICATION(#140,#400,#{n}3);")
    };
    let second_slot = |from: &str| {
        format!(
            "#900=PRODUCT_IN_ATTACHMENT_SLOT('','',$,#522,#232);#901=DATED_EFFECTIVITY('',$,#902);#902=CALENDAR_DATE({from});#903=APPLIED_EFFECTIVITY_ASSIGNMENT(#901,(#900));"
        )
    };
    for (text, wanted) in [
        (plus(PLANT, &batch(90)), vec![]),
        (
            plus(PLANT, &(batch(90) + &batch(91))),
            vec!["error cardinality-maximum T_27 2001-10-30/B2 B90 B91"],
        ),
        (
            edit(PLANT, "INTERVAL(0,2)", "INTERVAL(2,2)"),
            vec!["warning cardinality-minimum T_27 2001-10-30/B2"],
        ),
        (
            edit(PLANT, "FINITE_INTEGER_INTERVAL(0,2)", "FINITE_SPACE((0,2))"),
            vec!["warning cardinality-count T_27 2001-10-30/B2"],
        ),
        (
            edit(PLANT, "INTERVAL(0,1)", "INTERVAL(-1,1)"),
            vec!["error negative-cardinality VESSEL GAS"],
        ),
        (
            edit(
                PLANT,
                "#402=APPLIED_CLASSIFICATION_ASSIGNMENT(#121,#400,(#221));",
                "",
            ),
            vec!["warning end-not-member T_27 2001-10-30/B2"],
        ),
        (
            plus(
                PLANT,
                "#900=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','',$,#231,#231);",
            ),
            vec!["error WR1 SN-4711", "error containment-cycle SN-4711"],
        ),
        (
            plus(
                PLANT,
                "#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#612,#612,$);",
            ),
            vec!["error composition-cycle IMP-80"],
        ),
        (
            plus(
                PLANT,
                "#900=ATTACHMENT_SLOT_DESIGN_TO_REALIZED('','',$,#501,#521);",
            ),
            vec!["error WR1 P-101A P-101B"],
        ),
        (
            plus(PLANT, "#900=PROPER_SUBSET('','',$,#161,#161);"),
            vec!["error subset_different RDS445139"],
        ),
        (
            plus(PLANT, "#900=PRODUCT_DEFINITION_FORMATION('A',$,#610);"),
            vec!["warning UR1 IMP-80"],
        ),
        (plus(PLANT, &second_slot("2023,21,9")), vec![]),
        (
            plus(PLANT, &second_slot("2023,20,9")),
            vec!["error item-in-two-slots P-101B SN-4711 P-101A"],
        ),
        (
            edit(PLANT, "('E2',$,#531)", "('E2',$,#530)"),
            vec!["warning two-items-in-slot P-101A SN-5230 SN-4711"],
        ),
        (
            edit(PLANT, "('E1',#531,#530)", "('E1',#530,#531)"),
            vec!["error period-order E1 P-101A SN-4711"],
        ),
    ] {
        let shell = Shell::new();
        shell.put("t.stp", &text).put("t.nt", ntriples(&text));
        assert_eq!(findings(&shell, "t.stp"), wanted);
        assert_eq!(findings(&shell, "t.nt"), wanted);
    }
}

#[test]
fn all_faults_of_a_file_are_found_in_one_run() {
    let text = plus(
        PLANT,
        "#900=PRODUCT($,'a',$,(#3));\n#901=PRODUCT('b',7,$,(#3));\n#902=PRODUCT_AS_REALIZED('1',$,#999);\n#903=PRODUCT_AS_REALIZED('1',$,#600);
         #904=APPLIED_CLASSIFICATION_ASSIGNMENT(#121,#400,());\n#905=CLASSIFICATION_ASSIGNMENT(#121,#400);\n#906=PRODUCT_AS_INDIVIDUAL_VERSION('x',$,#210);
         #907=(CLASS()CLASS_BY_EXTENSION()CLASS_BY_INTENSION()GROUP('c',$));\n#908=DATED_EFFECTIVITY('d',$,#909);#909=CALENDAR_DATE(2023,29,2);
         #910=PRODUCT_DEFINITION_CONTEXT_ASSOCIATION(#202,#4,#911);#911=PRODUCT_DEFINITION_CONTEXT_ROLE('additional context',$);
         #912=CARDINALITY_OF_RELATED_CLASS('','',$,#913,#140);#913=FINITE_INTEGER_INTERVAL(2,1);#914=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','',$,#221,#201);",
    );
    let shell = Shell::new();
    shell.put("t.stp", &text);
    let wanted = [
        "error WR1 SK-1",
        "error WR1 VESSEL GAS",
        "error abstract",
        "error abstract T_27",
        "error attribute-type",
        "error attribute-type CP-80",
        "error containment-cycle SK-1 T_27 2001-10-30/B2",
        "error empty-set GAS",
        "error impossible-date d",
        "error mandatory a",
        "error missing-reference 1",
        "error oneof c",
        "warning cardinality-minimum 2001-10-30/B2 T_27",
    ];
    assert_eq!(findings(&shell, "t.stp"), wanted);
    let line = PLANT.lines().count() - 1;
    let first = format!(
        "t.stp:{line}:1: error[mandatory]: #900 PRODUCT 'a': id is mandatory, and is $\n  | #900=PRODUCT($,'a',$,(#3));\n"
    );
    assert_has(&shell.sh(1, "validate t.stp").out, &first);
}

#[test]
fn rdf_is_held_against_part_2() {
    let shell = Shell::new();
    shell.put(
        "t.ttl",
        turtle(
            ":both a dm:PhysicalObject, dm:ClassOfCompound ; dm:hasId 'both' . :Oil a dm:ClassOfCompound ; dm:hasId 'oil' . :drum a dm:PhysicalObject ; dm:hasId 'drum' .
             [] a dm:ContainmentOfIndividual ; dm:hasLocator :drum . [] a dm:ContainmentOfIndividual ; dm:hasLocator :drum ; dm:hasLocated :Oil .
             [] a dm:Classification ; dm:hasClassified :x, :y ; dm:hasClassifier 'text' . [] a dm:Cardinality ; dm:hasMinimumCardinality 'few' .",
        ),
    );
    let wanted = [
        "error disjoint-classes both",
        "error missing-role drum",
        "error repeated-role",
        "error role-type",
        "error role-type",
        "error role-type oil drum",
    ];
    assert_eq!(findings(&shell, "t.ttl"), wanted);
    shell.put("all.nt", ntriples(MIM));
    assert!(
        findings(&shell, "all.nt")
            .iter()
            .all(|finding| !finding.contains("role") && !finding.contains("disjoint"))
    );
}

#[test]
fn a_loop_of_parent_tags_is_a_cycle() {
    let shell = Shell::new();
    let out = shell
        .put(
            "r.csv",
            "Tag,Parent tag,Contained in\nA,B,\nB,A,\nC,,D\nD,,C\n",
        )
        .sh(1, "validate r.csv")
        .out;
    assert_has(&out, "error[composition-cycle]");
    assert_has(&out, "error[containment-cycle]");
}
