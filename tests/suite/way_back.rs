//! From our own RDF, or from the other form, to STEP.

use stepbridge::Form::{Arm, Mim};
use stepbridge::{Format, Writer};

use crate::common::*;

const DM: &str = "http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#";

fn schema(step: &str) -> &str {
    step.lines()
        .find_map(|line| line.strip_prefix("FILE_SCHEMA(('"))
        .unwrap()
        .split('\'')
        .next()
        .unwrap()
}

/// The sample's graph with one triple's object changed, as STEP. The subject is found by how it starts.
fn edited(subject: &str, property: &str, object: &str) -> Plant {
    let start = format!("<urn:stepbridge:data/t/{subject}> <{DM}{property}> ");
    let graph = ntriples(MIM);
    let old = graph
        .lines()
        .find(|line| line.starts_with(&start))
        .unwrap_or_else(|| panic!("no {start}"));
    Plant::of(
        &to_step(
            &edit(
                &graph,
                old,
                &format!(
                    "{start}{} .",
                    object.replace("<@", "<urn:stepbridge:data/t/")
                ),
            ),
            Mim,
        )
        .0,
    )
}

#[test]
fn nothing_that_was_mapped_is_lost() {
    for (text, form) in [(MIM, Mim), (ARM, Arm)] {
        for format in [
            Format::Turtle,
            Format::NQuads,
            Format::RdfXml,
            Format::JsonLd,
            Format::Json,
            Format::Step,
        ] {
            let (back, report) =
                to_step(&write(&read(text), &Writer::new(format).form(form)), form);
            assert!(
                !report.to_string().contains("lost") && !report.to_string().contains("left out"),
                "{report}"
            );
            assert_same_graph(&back, text);
        }
    }
}

#[test]
fn the_same_content_gives_the_same_bytes() {
    let shell = Shell::new();
    shell.put("a.stp", MIM).put(
        "b.nt",
        ntriples(MIM)
            .lines()
            .rev()
            .map(|line| format!("{line}\n"))
            .collect::<String>(),
    );
    let [a, b] = ["a.stp", "b.nt"].map(|file| {
        shell
            .command(&["convert", file, "-o", "-", "--to", "step"])
            .env("SOURCE_DATE_EPOCH", "86400")
            .output()
            .unwrap()
            .stdout
    });
    assert_has(&String::from_utf8_lossy(&a), "'1970-01-02T00:00:00Z'");
    assert_eq!(String::from_utf8(a), String::from_utf8(b));
}

#[test]
fn repeated_ids_keep_their_order() {
    let parts: String = (1..13)
        .map(|n| format!("#{n}=PART('P','{}',$);", 20 - n))
        .collect();
    let text = file("AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", &parts);
    let turtle = write(&read(&text), &Writer::new(Format::Turtle));
    assert_same_graph(&to_step(&turtle, Arm).0, &text);
}

#[test]
fn the_part_2_triples_overrule_the_shortcuts() {
    edited(
        "containment/W-1:built:FUEL-3:1",
        "hasLocated",
        "<@item/E-7:built>",
    )
    .has("<@item/W-1:built> sb:contains <@item/E-7:built>")
    .lacks("?any sb:contains <@item/FUEL-3:1>");
    edited("usage/W-1:built:E-7:built", "hasPart", "<@item/FUEL-3:1>").has(
        "?use sb:id 'U4' ; dm:hasPart <@item/FUEL-3:1> ; sb:relatedView/sb:viewOf <@item/FUEL-3:1>",
    );
    edited("product-tie/WING:B", "hasSuperclass", "<@product/ENGINE>")
        .has("<@product/ENGINE:B> sb:versionOf <@product/ENGINE>");
    edited(
        "cardinality1/TANK:1:FUEL:1",
        "hasMaximumCardinality",
        "\"7\"",
    )
    .has("?r sb:id 'K1' ; dm:hasEnd1Cardinality/dm:hasMaximumCardinality 7");
    let moved = edited(
        "classification/E-7:built:AW",
        "hasClassifier",
        "<@class/fleet>",
    );
    moved.has("<@item/E-7:built> sb:classifiedAs <@class/fleet> . <@item/W-1:built> sb:classifiedAs <@class/AW>").lacks("<@item/E-7:built> sb:classifiedAs <@class/AW>");
    edited(
        "installation-item/PYLON:built:E-7:built@2",
        "hasWhole",
        "<@item/FUEL-3:1>",
    )
    .has("?stay sb:item <@item/FUEL-3:1> ; sb:from '2021-05-04T00:00:00Z'^^xsd:dateTime");
    // The assembly shares this period, and keeps it as it was.
    let later = edited("time-utc/2019-03-07", "hasYear", "\"2018\"");
    later
        .has("?stay sb:from '2018-03-07T00:00:00Z'^^xsd:dateTime ; sb:period/sb:name 'first tour'");
    later.has("?assignment sb:appliesTo/sb:id 'U4' ; sb:period/sb:start '2019-03-07T00:00:00Z'^^xsd:dateTime");
}

#[test]
fn a_changed_type_and_a_removed_relationship_are_followed() {
    let graph = ntriples(MIM);
    let retyped = edit(
        &edit(
            &edit(
                &graph,
                "#ContainmentOfIndividual",
                "#CompositionOfIndividual",
            ),
            "#hasLocator",
            "#hasWhole",
        ),
        "#hasLocated",
        "#hasPart",
    );
    Plant::of(&to_step(&retyped, Mim).0)
        .has("?r a step:composition_of_individual_product ; sb:id 'C1'")
        .lacks("?a sb:contains ?b");
    let without: String = graph
        .lines()
        .filter(|line| !line.contains("t/containment/"))
        .map(|line| format!("{line}\n"))
        .collect();
    let (step, report) = to_step(&without, Mim);
    assert!(!step.contains("=CONTAINMENT_OF"));
    assert_has(
        &report.to_string(),
        "1 sb:contains that no Part 2 triples back",
    );
}

#[test]
fn the_schema_is_the_source_s_while_the_content_fits_it() {
    let design =
        "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('P','',$,(#2));";
    let individuals = "#4=PRODUCT_AS_INDIVIDUAL('A','',$,(#2));#5=PRODUCT_AS_REALIZED('1',$,#4);#6=PRODUCT_AS_REALIZED('2',$,#4);";
    let containment = format!("{individuals}#7=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','',$,#5,#6);");
    let slot =
        format!("{containment}#8=PRODUCT_RELATED_PRODUCT_CATEGORY('attachment slot',$,(#3));");
    let [ap221, ap239, ap242] = [
        "FUNCTIONAL_DATA_AND_SCHEMATIC_REPRESENTATION_MIM_LF",
        "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_MIM_LF",
        "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF",
    ];
    for (source, more, form, written, demanded) in [
        (
            "AUTOMOTIVE_DESIGN",
            "",
            Mim,
            "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
            "'automotive_design'",
        ),
        (
            "CONFIG_CONTROL_DESIGN",
            "",
            Mim,
            "CONFIG_CONTROL_DESIGN",
            "PRODUCT('P'",
        ),
        (
            "AUTOMOTIVE_DESIGN",
            "",
            Arm,
            "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF",
            "=PART('P'",
        ),
        (
            ap239,
            "",
            Mim,
            ap239,
            "PRODUCT_RELATED_PRODUCT_CATEGORY('part'",
        ),
        (
            ap239,
            individuals,
            Mim,
            ap239,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','product_life_cycle_support'",
        ),
        (ap242, individuals, Mim, ap242, "=PRODUCT('A'"),
        (
            ap239,
            &containment,
            Mim,
            ap221,
            "CONTAINMENT_OF_INDIVIDUAL_PRODUCT",
        ),
        (
            ap221,
            &slot,
            Mim,
            "ATTACHMENT_SLOT_MIM",
            "'attachment slot'",
        ),
    ] {
        let step = to_step(&ntriples(&file(source, &format!("{design}{more}"))), form).0;
        assert_eq!(schema(&step), written);
        assert_has(&step, demanded);
    }
}

#[test]
fn each_form_has_its_own_order() {
    let (mim, arm) = (to_step(ARM, Mim).0, to_step(MIM, Arm).0);
    assert_has(&mim, "CALENDAR_DATE(2019,7,3)");
    assert_has(&arm, "CALENDAR_DATE(2019,3,7)");
    let number = |step: &str, view: &str| {
        step.lines()
            .find(|line| line.contains(view))
            .unwrap()
            .split('=')
            .next()
            .unwrap()
            .to_owned()
    };
    assert_has(
        &mim,
        &format!(
            "('F1','fits',$,{},{})",
            number(&mim, "('design view'"),
            number(&mim, "('engine view'")
        ),
    );
    assert_has(
        &arm,
        &format!(
            "('F1',$,$,{},{},'fits')",
            number(&arm, "('engine view'"),
            number(&arm, "('design view'")
        ),
    );
}

#[test]
fn what_a_form_cannot_hold_is_reported_and_fails_strict() {
    let shell = Shell::new();
    let done = shell
        .put("t.stp", MIM)
        .sh(0, "convert t.stp -o arm.stp --form arm");
    assert_has(&done.err, "4 the bounds of a cardinality");
    assert_has(
        &done.err,
        "1 containment_of_individual_product.id, which the ARM lacks",
    );
    assert_eq!(
        shell
            .sh(1, "convert t.stp -o - --to step --form arm --strict")
            .out,
        ""
    );
    shell.sh(0, "convert t.stp -o mim.stp --strict");
    let (_, report) = to_step(
        &ntriples(&plus(
            MIM,
            "#200=ACTION('overhaul',$,#1);#201=CLASSIFICATION(#60,#92,#200);",
        )),
        Mim,
    );
    assert_eq!(
        report.lost().collect::<Vec<_>>(),
        [
            ("action, of which only the name was kept", 1),
            ("classification without its items", 1)
        ]
    );
}

#[test]
fn a_store_exports_what_was_imported() {
    let shell = Shell::new();
    shell.put("t.stp", MIM).sh(0, "import t.stp --store s");
    shell.sh(0, "export --store s --source t -o back.stp");
    assert_same_graph(&shell.get("back.stp"), MIM);
    assert_has(
        &shell.sh(2, "export --store s --source other -o x.stp").err,
        "no source \"other\"",
    );
}

#[test]
fn faulty_json_is_refused_with_its_place() {
    let json = write(&read(MIM), &Writer::new(Format::Json));
    for (old, new, cause) in [
        (
            "\"of_product\":\"product/WING\"",
            "\"of_product\":\"product/W\"",
            "no instance has the key \"product/W\"",
        ),
        (
            "\"of_product\":\"item/W-1\"",
            "\"of_product\":\"product/WING\"",
            "is no product_as_individual",
        ),
        ("\"2019-03-07\"", "\"2019-02-30\"", "no day 30"),
        (
            "\"entity\":\"part\"",
            "\"entity\":\"prat\"",
            "no entity \"prat\"",
        ),
        (
            "\"name\":\"Wing\"",
            "\"nmae\":\"Wing\"",
            "no attribute \"nmae\"",
        ),
        ("\"name\":\"Wing\"", "\"name\":7", "expected a"),
        ("\n]}", "", "EOF"),
    ] {
        let message = refusal(&edit(&json, old, new));
        assert!(
            message.starts_with("t.stp:")
                && message.as_bytes()[6].is_ascii_digit()
                && message.contains(cause),
            "{message}"
        );
    }
}
