//! Each row of the mapping, from both forms.

use crate::common::*;

fn in_both_forms(check: impl Fn(&Plant)) {
    check(&Plant::of(MIM));
    check(&Plant::of(ARM));
}

#[test]
fn every_instance_of_the_samples_is_mapped() {
    for text in [MIM, ARM] {
        assert_eq!(read(text).report().not_mapped().collect::<Vec<_>>(), []);
    }
    assert_eq!(warnings(MIM), "");
}

#[test]
fn things_have_exactly_their_types() {
    in_both_forms(|plant| {
        for (node, entity, types) in [
            ("product/ALLOY", "product", "ClassOfArrangedIndividual"),
            (
                "product/ALLOY:1",
                "product_version",
                "ClassOfArrangedIndividual",
            ),
            ("product/WING", "part", "ClassOfArrangedIndividual"),
            (
                "product/WING:A",
                "part_version",
                "ClassOfArrangedIndividual",
            ),
            (
                "product/TANK:1",
                "class_of_product",
                "ClassOfArrangedIndividual",
            ),
            (
                "item/W-1",
                "product_as_individual",
                "MaterializedPhysicalObject WholeLifeIndividual",
            ),
            (
                "item/W-1:built",
                "product_as_realized",
                "ActualIndividual MaterializedPhysicalObject",
            ),
            (
                "item/W-1:planned",
                "product_as_planned",
                "MaterializedPhysicalObject",
            ),
            ("slot/PYLON", "attachment_slot", "ClassOfFunctionalObject"),
            (
                "slot/PYLON:design",
                "attachment_slot_design",
                "ClassOfFunctionalObject",
            ),
            (
                "slot/PYLON:plain",
                "attachment_slot_version",
                "ClassOfFunctionalObject",
            ),
            (
                "slot/PYLON:planned",
                "attachment_slot_as_planned",
                "FunctionalPhysicalObject",
            ),
            (
                "slot/PYLON:built",
                "attachment_slot_as_realized",
                "ActualIndividual FunctionalPhysicalObject",
            ),
            ("class/AW", "class", "Class"),
            ("class/fleet", "class_by_extension", "Class"),
            ("class/heavy", "class_by_intension", "Class"),
            ("view/WING:A:wing%20view", "part_view_definition", ""),
            ("view/W-1:built:flying", "product_as_individual_view", ""),
            (
                "view/PYLON:built:built%20view",
                "attachment_slot_definition",
                "",
            ),
        ] {
            let found = plant.rows(&format!(
                "SELECT (STRAFTER(STR(?type), '#') AS ?name) {{ <@{node}> a ?type }}"
            ));
            assert_eq!(
                found.join(" "),
                format!("{types} {entity}").trim(),
                "{node}"
            );
        }
    });
}

#[test]
fn a_version_is_tied_to_its_product() {
    in_both_forms(|plant| {
        let special =
            "a dm:Specialization ; dm:hasSubclass ?v ; dm:hasSuperclass ?p . ?v rdfs:subClassOf ?p";
        let member = "a dm:Classification ; dm:hasClassified ?v ; dm:hasClassifier ?p . ?v sb:classifiedAs ?p";
        for (product, version, tie) in [
            ("product/WING", "A", special),
            ("product/TANK", "1", special),
            ("slot/PYLON", "design", special),
            ("slot/PYLON", "plain", special),
            ("slot/PYLON", "planned", member),
            ("slot/PYLON", "built", member),
            (
                "item/W-1",
                "built",
                "a dm:TemporalWholePart ; dm:hasPart ?v ; dm:hasWhole ?p",
            ),
        ] {
            plant.has(&format!("VALUES (?v ?p) {{ (<@{product}:{version}> <@{product}>) }} ?v sb:versionOf ?p . ?tie {tie}"));
        }
        plant
            .has("<@item/W-1:planned> sb:versionOf <@item/W-1>")
            .lacks("?tie ?a <@item/W-1:planned> ; ?b <@item/W-1>");
    });
}

#[test]
fn relating_is_end_2_and_related_is_end_1() {
    let other = ["OtherRelationship", "hasEnd2", "hasEnd1"];
    let member = ["Classification", "hasClassifier", "hasClassified"];
    let sides = [
        "ClassOfConnectionOfIndividual",
        "hasClassOfSide2",
        "hasClassOfSide1",
    ];
    let [wing, engine, tank, fuel] = [
        "item/W-1:built",
        "item/E-7:built",
        "product/TANK:1",
        "product/FUEL:1",
    ];
    let [design, planned, built] = [
        "slot/PYLON:design",
        "slot/PYLON:planned",
        "slot/PYLON:built",
    ];
    in_both_forms(|plant| {
        for (entity, [class, end2, end1], relating, related, shortcut) in [
            (
                "containment_of_individual_product",
                ["ContainmentOfIndividual", "hasLocator", "hasLocated"],
                wing,
                "item/FUEL-3:1",
                "sb:contains",
            ),
            (
                "composition_of_individual_product",
                ["CompositionOfIndividual", "hasWhole", "hasPart"],
                wing,
                engine,
                "sb:hasPart",
            ),
            (
                "connection_of_individual_product",
                ["ConnectionOfIndividual", "hasSide2", "hasSide1"],
                wing,
                engine,
                "sb:connectedTo",
            ),
            (
                "class_of_containment_of_product",
                sides,
                tank,
                fuel,
                "sb:mayContain",
            ),
            (
                "class_of_connection_of_product",
                sides,
                tank,
                fuel,
                "sb:mayConnectTo",
            ),
            (
                "class_of_composition_of_product",
                [
                    "ClassOfCompositionOfIndividual",
                    "hasClassOfWhole",
                    "hasClassOfPart",
                ],
                tank,
                fuel,
                "sb:hasComponent",
            ),
            (
                "next_assembly_usage",
                [
                    "ClassOfAssemblyOfIndividual",
                    "hasClassOfWhole",
                    "hasClassOfPart",
                ],
                "product/WING:A",
                "product/ENGINE:A",
                "sb:hasComponent",
            ),
            (
                "next_assembly_usage",
                ["AssemblyOfIndividual", "hasWhole", "hasPart"],
                wing,
                engine,
                "sb:hasPart",
            ),
            ("next_assembly_usage", other, wing, "product/ENGINE:A", ""),
            (
                "attachment_slot_on_product",
                [
                    "ClassOfCompositionOfIndividual",
                    "hasClassOfWhole",
                    "hasClassOfPart",
                ],
                "product/WING:A",
                design,
                "sb:hasSlot",
            ),
            (
                "attachment_slot_on_product",
                ["CompositionOfIndividual", "hasWhole", "hasPart"],
                wing,
                built,
                "sb:hasSlot",
            ),
            (
                "attachment_slot_on_product",
                other,
                wing,
                design,
                "sb:hasSlot",
            ),
            (
                "attachment_slot_planned_to_realized",
                other,
                planned,
                built,
                "sb:realizedAs",
            ),
            (
                "product_planned_to_realized",
                other,
                "item/W-1:planned",
                wing,
                "sb:realizedAs",
            ),
            (
                "product_in_attachment_slot",
                other,
                "product/ENGINE:A",
                design,
                "sb:fits",
            ),
            (
                "product_version_relationship",
                other,
                "product/WING:A",
                "product/WING:B",
                "",
            ),
            (
                "view_definition_usage",
                other,
                "product/ENGINE:A",
                "product/ALLOY:1",
                "",
            ),
            (
                "make_from_relationship",
                other,
                "product/WING:A",
                "product/ALLOY:1",
                "",
            ),
            (
                "promissory_usage",
                other,
                "product/WING:A",
                "product/ENGINE:A",
                "",
            ),
            (
                "attachment_slot_design_to_planned",
                member,
                design,
                planned,
                "^sb:classifiedAs",
            ),
            (
                "attachment_slot_design_to_realized",
                member,
                design,
                built,
                "^sb:classifiedAs",
            ),
            (
                "product_design_version_to_individual",
                member,
                "product/WING:A",
                wing,
                "^sb:classifiedAs",
            ),
            (
                "product_design_to_individual",
                member,
                "product/WING",
                "item/W-1",
                "^sb:classifiedAs",
            ),
            (
                "subset",
                ["Specialization", "hasSuperclass", "hasSubclass"],
                "class/AW",
                "class/fleet",
                "^rdfs:subClassOf",
            ),
            (
                "proper_subset",
                ["Specialization", "hasSuperclass", "hasSubclass"],
                "class/AW",
                "class/heavy",
                "^rdfs:subClassOf",
            ),
        ] {
            plant.has(&format!(
                "?r a step:{entity}, dm:{class} ; dm:{end2} <@{relating}> ; dm:{end1} <@{related}>"
            ));
            if !shortcut.is_empty() {
                plant.has(&format!("<@{relating}> {shortcut} <@{related}>"));
            }
        }
    });
}

#[test]
fn names_fall_back_to_ids_and_versions_to_their_product() {
    in_both_forms(|plant| {
        plant.has(
            "<@product/WING> sb:id 'WING' ; rdfs:label 'Wing' ; rdfs:comment 'left and right'",
        );
        plant.has("<@product/WING:A> sb:id 'A' ; rdfs:label 'Wing' ; rdfs:comment 'first issue'");
        plant
            .has("<@product/ENGINE> rdfs:label 'ENGINE' . <@product/ENGINE:A> rdfs:label 'ENGINE'");
        plant
            .has("<@product/WING:B> rdfs:comment ''")
            .lacks("<@product/ENGINE> rdfs:comment ?any");
        plant.has("<@product/TANK:1> rdfs:label 'tanks' ; sb:classId 'TANKS' ; rdfs:comment 'as a class' ; sb:versionDescription 'as a version'");
        plant.has("<@product/FUEL:1> rdfs:label 'fuel' ; rdfs:comment 'only as a version'");
        plant.has("?r sb:id 'K1' ; rdfs:label 'holds fuel' ; sb:relationType 'containment' ; sb:relationshipDescription 'as a relationship'");
    });
    let nameless = Plant::of(&file("X", "#1=PRODUCT('','',$,());"));
    nameless.has("<@product/_> sb:id '' ; rdfs:label ''");
}

#[test]
fn each_occurrence_is_a_node_with_its_quantity() {
    in_both_forms(|plant| {
        let uses = "SELECT ?id ?at ?quantity ?unit { ?r a dm:ClassOfAssemblyOfIndividual ; sb:id ?id
            OPTIONAL { ?r sb:locationIndicator ?at } OPTIONAL { ?r sb:quantity ?quantity ; sb:unit ?unit } }";
        assert_eq!(plant.rows(uses), ["U1|E1||", "U2||3|each"]);
        plant.has("?r sb:id 'M1' ; sb:quantity 2.5 ; sb:unit 'kilogram' ; sb:priority 1");
    });
}

#[test]
fn an_assignment_gives_a_node_for_each_item() {
    in_both_forms(|plant| {
        let members = "SELECT ?item ?group { ?r dm:hasClassifier <@class/AW> ; dm:hasClassified ?item ; sb:role 'legal state' ; sb:group ?group . ?item sb:classifiedAs <@class/AW> }";
        assert_eq!(
            plant.rows(members),
            [
                "item/E-7:built|classification/E-7:built:AW",
                "item/W-1:built|classification/E-7:built:AW"
            ]
        );
        plant.has("?r a step:classification ; dm:hasClassified <@item/W-1:built> ; dm:hasClassifier <urn:example:rdl:C9> FILTER NOT EXISTS { ?r sb:role ?role }");
        plant.has("?r dm:hasClassifier <@class/heavy> ; dm:hasClassified <@item/E-7:built> ; sb:via <@view/E-7:built:flying>");
        let named = "SELECT ?item { ?r a dm:ClassOfIdentification ; dm:hasRepresented ?item ; sb:role 'serial number' ; rdfs:comment 'from the plate' ;
            dm:hasPattern [ a dm:ExpressString ; dm:hasContent 'SN 77' ] . ?item sb:identifier 'SN 77' }";
        assert_eq!(plant.rows(named), ["item/E-7", "item/E-7:built"]);
    });
}

#[test]
fn views_keep_their_contexts() {
    in_both_forms(|plant| {
        plant.has(
            "?view sb:viewOf <@product/WING:A> ; sb:id 'wing view' ; sb:name 'stress view' ; rdfs:comment 'for stress' ;
             sb:context [ sb:applicationDomain 'aviation' ; sb:lifeCycleStage 'operation' ; rdfs:comment 'as flown' ] ;
             sb:additionalContext/sb:lifeCycleStage 'repair'",
        );
        plant.has("?category sb:id 'RM' ; sb:name 'raw material' ; sb:member <@product/ALLOY>");
    });
}

#[test]
fn each_period_gives_a_stay_in_utc() {
    in_both_forms(|plant| {
        let stays = "SELECT ?from ?until { ?stay a dm:FunctionalPhysicalObject, dm:MaterializedPhysicalObject ; sb:id 'I1' ; rdfs:label 'hangs' ;
            sb:slot <@slot/PYLON:built> ; sb:item <@item/E-7:built> ; sb:from ?from OPTIONAL { ?stay sb:until ?until }
            [] a dm:TemporalWholePart ; dm:hasPart ?stay ; dm:hasWhole <@slot/PYLON:built> .
            [] a dm:TemporalWholePart ; dm:hasPart ?stay ; dm:hasWhole <@item/E-7:built> }";
        assert_eq!(
            plant.rows(stays),
            [
                "2019-03-07T00:00:00Z|2020-01-31T23:30:00Z",
                "2021-05-04T00:00:00Z|"
            ]
        );
        let ending = "SELECT ?y ?m ?d ?h ?min { [] a dm:Ending ; dm:hasPart ?t . ?t a dm:PointInTime .
            [] a dm:ClassOfIdentification ; dm:hasRepresented ?t ; dm:hasPattern [ a dm:RepresentationOfGregorianDateAndUtcTime ;
            dm:hasYear ?y ; dm:hasMonth ?m ; dm:hasDay ?d ; dm:hasHour ?h ; dm:hasMinute ?min ] }";
        assert_eq!(plant.rows(ending), ["2020|1|31|23|30"]);
    });
}

#[test]
fn each_kind_of_space_gives_its_bounds() {
    let plant = Plant::of(MIM);
    let bounds = "SELECT ?id ?end ?min ?max { VALUES (?role ?end) { (dm:hasEnd1Cardinality 1) (dm:hasEnd2Cardinality 2) }
        ?r ?role ?c ; sb:id ?id OPTIONAL { ?c dm:hasMinimumCardinality ?min } OPTIONAL { ?c dm:hasMaximumCardinality ?max } }";
    assert_eq!(
        plant.rows(bounds),
        ["K1|1||1", "K1|2|2|4", "K2|1|2|3", "K2|2|1|"]
    );
    assert_eq!(
        plant.rows("SELECT ?n { ?c sb:id 'N1' ; sb:allowedCount ?n }"),
        ["2", "4"]
    );
    plant.has(
        "?r sb:id 'K1' ; dm:hasEnd2Cardinality ?c . [] a dm:Specialization ; dm:hasSubclass ?r ; dm:hasSuperclass ?signature .
         ?signature a dm:ClassOfRelationshipWithSignature ; dm:hasClassOfEnd2 ?role . ?role a dm:RoleAndDomain ; sb:cardinality ?c .
         [] a dm:SpecializationByDomain ; dm:hasSubclass ?role ; dm:hasSuperclass <@product/TANK:1>",
    );
    assert_has(
        &ntriples(MIM),
        r#"#hasMaximumCardinality> "4"^^<http://www.w3.org/2001/XMLSchema#long>"#,
    );
}

#[test]
fn an_external_class_is_its_library_s_iri() {
    for (library, id, name, iri) in [
        (
            "http://example.org/rdl/",
            "R1",
            "pump",
            "http://example.org/rdl/R1",
        ),
        ("urn:example:std", "R1", "pump", "urn:example:std:R1"),
        (
            "anything",
            "http://example.org/other#R1",
            "",
            "http://example.org/other#R1",
        ),
        (
            "urn:example:std",
            "/NULL",
            "Serial_code",
            "urn:example:std:Serial_code",
        ),
        (
            "urn:example:std",
            "/IGNORE",
            "urn:example:x:Part",
            "urn:example:x:Part",
        ),
        (
            "http://example.org/rdl#",
            "a <b> 5%",
            "",
            "http://example.org/rdl#a%20%3Cb%3E%205%25",
        ),
        (
            "our own list",
            "R1",
            "pump",
            "urn:stepbridge:data/t/external/R1",
        ),
    ] {
        let records = format!(
            "#1=EXTERNAL_CLASS_LIBRARY('{library}',$);#2=EXTERNAL_CLASS('{id}','{name}',$,#1);#3=PART('P',$,$);#4=CLASSIFICATION_ASSIGNMENT(#2,(#3),$);"
        );
        Plant::of(&file("X_ARM", &records)).has(&format!("<@product/P> sb:classifiedAs <{iri}>"));
    }
}
