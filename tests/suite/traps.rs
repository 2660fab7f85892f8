//! Where the standards or real files surprise, and what is refused.

use stepbridge::{ErrorKind, Reader};

use crate::common::*;

#[test]
fn a_class_of_containment_has_one_of_its_two_types() {
    let shell = Shell::new();
    shell
        .put("t.stp", MIM)
        .sh(0, "convert t.stp -o t.ttl --class-containment containment");
    let plant = Plant::of(&shell.get("t.ttl"));
    plant.has("?r sb:id 'K1' ; a dm:ClassOfContainmentOfIndividual ; dm:hasClassOfLocator <@product/TANK:1> ; dm:hasClassOfLocated <@product/FUEL:1>");
    plant.lacks("?r sb:id 'K1' ; a dm:ClassOfConnectionOfIndividual");
    Plant::of(MIM).lacks("?r a dm:ClassOfContainmentOfIndividual");
}

#[test]
fn other_spellings_give_the_same_graph() {
    for (text, old, new) in [
        (MIM, "'twice',#109,#52", "'twice',#52,#109"),
        (ARM, "'twice',#52,#109", "'twice',#109,#52"),
        (MIM, "'attachment slot'", "'attachment_slot'"),
        (MIM, "'attachment slot'", "'Slot'"),
        (
            MIM,
            "#21=PRODUCT_DEFINITION_FORMATION('A',$,#20)",
            "#21=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('A',$,#20,.MADE.)",
        ),
        (
            MIM,
            "PRODUCT_DEFINITION('stock',$,#31,#3)",
            "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('stock',$,#31,#3,(#1))",
        ),
        (MIM, "PRODUCT('ENGINE','',", "PRODUCT('ENGINE',$,"),
        (MIM, "=CONTAINMENT_OF_INDIVIDUAL_PRODUCT", "=coi1"),
        (
            MIM,
            "CLASS('airworthy','may fly')",
            "(GROUP('airworthy','may fly')CLASS())",
        ),
        (
            MIM,
            "CALENDAR_DATE(2019,7,3)",
            "(CALENDAR_DATE(7,3)DATE(2019))",
        ),
        (MIM, "CALENDAR_DATE(2019,7,3)", "ORDINAL_DATE(2019,66)"),
        (
            MIM,
            "CALENDAR_DATE(2019,7,3)",
            "WEEK_OF_YEAR_AND_DAY_DATE(2019,10,4)",
        ),
        (MIM, "=CLASS(", "=GROUP("),
        (MIM, "EXTERNAL_CLASS_LIBRARY", "EXTERNAL_SOURCE"),
        (
            MIM,
            "'ATTACHMENT_SLOT_MIM',",
            "'ATTACHMENT_SLOT_MIM { 1 0 10303 1250 1 1 4 }','OTHER',",
        ),
        (
            MIM,
            "FILE_SCHEMA(('ATTACHMENT_SLOT_MIM','CARDINALITY_OF_RELATIONSHIP_MIM'));",
            "",
        ),
        (
            ARM,
            "FILE_SCHEMA(('ATTACHMENT_SLOT_ARM','CARDINALITY_OF_RELATIONSHIP_ARM'));",
            "",
        ),
        (ARM, "#3,(),#21)", "#3,(),#21,$,$,$)"),
        (
            ARM,
            "('F1',$,$,#22,#108,'fits')",
            "('F1',$,$,#22,#108,$,$,$,'fits')",
        ),
        (
            ARM,
            "VIEW_DEFINITION_CONTEXT('aviation','repair',$)",
            "ADDITIONAL_VIEW_DEFINITION_CONTEXT(LIFE_CYCLE_STAGE_ENUMERATION(.REPAIR.),$,APPLICATION_DOMAIN_STRING('aviation'))",
        ),
    ] {
        assert_eq!(ntriples(&edit(text, old, new)), ntriples(text), "{new}");
    }
}

#[test]
fn the_later_arm_orders_an_occurrence_differently() {
    let plant = Plant::of(&edit(
        ARM,
        "('U2',$,$,#12,#22,#25,$)",
        "(#12,#22,$,$,$,'E2',#25)",
    ));
    plant.has("?r sb:locationIndicator 'E2' ; sb:quantity 3 ; dm:hasClassOfWhole <@product/WING:A> ; dm:hasClassOfPart <@product/ENGINE:A>");
}

#[test]
fn a_later_mim_marks_an_individual_by_its_category() {
    let later = edit(MIM, "#50=PRODUCT_AS_INDIVIDUAL", "#50=PRODUCT");
    let later = edit(
        &later,
        "#51=PRODUCT_AS_REALIZED",
        "#51=PRODUCT_DEFINITION_FORMATION",
    );
    let later = edit(
        &later,
        "#52=PRODUCT_AS_INDIVIDUAL_VIEW",
        "#52=PRODUCT_DEFINITION",
    );
    assert_eq!(
        ntriples(&plus(
            &later,
            "#200=PRODUCT_RELATED_PRODUCT_CATEGORY('physically realized product',$,(#50));"
        )),
        ntriples(MIM)
    );
}

#[test]
fn a_slot_without_its_category_is_still_a_slot() {
    let text = edit(
        MIM,
        "#141=PRODUCT_RELATED_PRODUCT_CATEGORY('attachment slot',$,(#100));",
        "",
    );
    assert_eq!(ntriples(&text), ntriples(MIM));
    assert_has(
        &warnings(&text),
        "must be in the category 'attachment slot'",
    );
}

#[test]
fn the_role_is_the_description_or_else_the_name() {
    Plant::of(MIM).has("?r sb:role 'legal state' ; sb:roleName 'state'");
    Plant::of(&edit(MIM, "('state','legal state')", "('state',$)"))
        .has("?r a dm:Classification ; sb:role 'state'");
}

#[test]
fn an_arm_cardinality_has_no_bounds_and_says_so() {
    Plant::of(ARM)
        .has("?r dm:hasEnd2Cardinality [ a dm:Cardinality ]")
        .lacks("?c dm:hasMinimumCardinality|dm:hasMaximumCardinality ?n");
    assert_has(
        &warnings(ARM),
        "has no bounds (and 1 more) [cardinality-without-bounds]",
    );
}

#[test]
fn a_classified_instance_that_is_not_mapped_is_kept_as_a_thing() {
    let text = plus(
        MIM,
        "#200=ACTION('overhaul',$,#1);#201=APPLIED_CLASSIFICATION_ASSIGNMENT(#60,#92,(#200));",
    );
    Plant::of(&text).has(
        "?thing a dm:Thing, step:action ; rdfs:label 'overhaul' ; sb:classifiedAs <@class/AW>",
    );
}

#[test]
fn placeholders_are_no_names_and_an_identification_names_the_node() {
    let plant = Plant::of(&file(
        "X_ARM",
        "#1=PART('/IGNORE','/IGNORE','/NULL');#2=IDENTIFICATION_ASSIGNMENT('P-9','/IGNORE',$,(#1));",
    ));
    plant
        .has("<@product/P-9> sb:id '' ; rdfs:label '' ; sb:identifier 'P-9'")
        .lacks("?any sb:role ?role")
        .lacks("<@product/P-9> rdfs:comment ?text");
}

#[test]
fn what_cannot_be_mapped_is_counted_and_never_misread() {
    for (records, entity) in [
        (
            "#200=CLASSIFICATION_ASSIGNMENT(#60,(#41));",
            "CLASSIFICATION_ASSIGNMENT",
        ),
        ("#200=CLASSIFICATION(#60,(#41));", "CLASSIFICATION"),
        (
            "#200=PRODUCT_DEFINITION_FORMATION('1',$,#201);#201=NEW_KIND('x');#202=PRODUCT_DEFINITION('v',$,#200,#3);",
            "PRODUCT_DEFINITION",
        ),
        (
            "#200=DATED_EFFECTIVITY('x',#201,#120);#201=EVENT_OCCURRENCE('','',$);",
            "DATED_EFFECTIVITY",
        ),
        (
            "#200=EXTERNAL_SOURCE(IDENTIFIER('wing.stp'));",
            "EXTERNAL_SOURCE",
        ),
        ("#200=GROUP('layer',$);", "GROUP"),
        ("#200=ID_ATTRIBUTE('second',#60);", "ID_ATTRIBUTE"),
        (
            "#200=APPLIED_CLASSIFICATION_ASSIGNMENT(#60,#90,());",
            "APPLIED_CLASSIFICATION_ASSIGNMENT",
        ),
    ] {
        let text = plus(MIM, records);
        assert_eq!(ntriples(&text), ntriples(MIM), "{records}");
        assert!(
            read(&text)
                .report()
                .not_mapped()
                .any(|found| found == (entity, 1)),
            "{records}"
        );
    }
}

#[test]
fn a_bad_reference_is_refused_with_its_place_unless_skipped() {
    let line = MIM.lines().count() - 1;
    for (record, cause) in [
        (
            "#200=PRODUCT_DEFINITION_FORMATION('1',$,#999);",
            "of_product refers to #999, which the file does not have",
        ),
        (
            "#200=PRODUCT_DEFINITION_FORMATION('1',$,#1);",
            "#1 APPLICATION_CONTEXT, which is of the wrong type",
        ),
        (
            "#200=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','',$,#71,#41);",
            "relating must be of type product_as_individual_version",
        ),
        (
            "#200=DATED_EFFECTIVITY('x',$,#201);#201=CALENDAR_DATE(2021,30,2);",
            "no day 30 of month 2 in year 2021",
        ),
        (
            "#200=(ATTACHMENT_SLOT_AS_PLANNED()ATTACHMENT_SLOT_DESIGN()PRODUCT_DEFINITION_FORMATION('x',$,#100));",
            "ONEOF",
        ),
    ] {
        let text = plus(MIM, record);
        assert_has(&refusal(&text), &format!("t.stp:{line}:1: #200"));
        assert_has(&refusal(&text), cause);
        let skipped = Reader::new()
            .skip_invalid(true)
            .read_bytes("t", text)
            .unwrap();
        assert_has(&skipped.report().to_string(), cause);
        assert_eq!(
            write(
                &skipped,
                &stepbridge::Writer::new(stepbridge::Format::NTriples)
            ),
            ntriples(MIM)
        );
    }
}

#[test]
fn strict_turns_a_warning_into_a_failure() {
    let strict = Reader::new().strict(true);
    assert!(strict.read_bytes("t", MIM).is_ok());
    assert_eq!(
        strict
            .read_bytes("t", edit(MIM, "PRODUCT('ENGINE',''", "PRODUCT('ENGINE',$"))
            .unwrap_err()
            .kind(),
        ErrorKind::Rule
    );
}

#[test]
fn assignments_that_point_at_each_other_still_get_names() {
    let text = plus(
        MIM,
        "#200=APPLIED_CLASSIFICATION_ASSIGNMENT(#62,#92,(#201));#201=APPLIED_CLASSIFICATION_ASSIGNMENT(#62,#92,(#200));",
    );
    Plant::of(&text).has("?a dm:hasClassified ?b . ?b dm:hasClassified ?a FILTER(?a != ?b)");
}
