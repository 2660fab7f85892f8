//! Plain Part 2 RDF, with none of our vocabulary, as STEP.

use stepbridge::Form::Mim;

use crate::common::*;

const HOLDS: &str = ":Drum a dm:ClassOfInanimatePhysicalObject . :Oil a dm:ClassOfCompound .
    :holds a dm:ClassOfContainmentOfIndividual ; dm:hasClassOfLocator :Drum ; dm:hasClassOfLocated :Oil .";

pub(crate) fn turtle(triples: &str) -> String {
    format!(
        "@prefix dm: <http://data.15926.org/dm/> . @prefix : <http://example.org/> . @prefix rdl: <http://data.posccaesar.org/rdl/> .
         @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n{triples}"
    )
}

#[track_caller]
fn whole(triples: &str) -> Plant {
    let (step, report) = to_step(&turtle(triples), Mim);
    assert_eq!(report.lost().collect::<Vec<_>>(), []);
    assert_eq!(warnings(&step), "");
    Plant::of(&step)
}

#[test]
fn all_four_namespaces_mean_the_same() {
    let text = turtle(
        "[] a dm:ContainmentOfIndividual ; dm:hasLocator :drum ; dm:hasLocated [ dm:hasId 'lot 7' ] .",
    );
    for namespace in [
        "http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#",
        "http://data.15926.org/dm/",
        "http://dm.rdlfacade.org/data#",
        "http://standards.iso.org/iso/ts/15926/-8/ed-1/tech/reference-data/data-model#",
    ] {
        let step = to_step(&edit(&text, "http://data.15926.org/dm/", namespace), Mim).0;
        assert_has(&step, "FUNCTIONAL_DATA_AND_SCHEMATIC_REPRESENTATION_MIM_LF");
        assert_eq!(
            Plant::of(&step).rows("SELECT ?a ?b { ?a sb:contains ?b }"),
            ["item/drum:1|item/lot%207:1"]
        );
    }
}

#[test]
fn the_id_is_the_first_of_four_and_the_iri_comes_back() {
    let plant = whole(
        ":a a dm:PhysicalObject ; dm:hasId 'by id' ; rdfs:label 'A' . :b a dm:Stream ; rdfs:label 'B' . :c a dm:PhysicalObject ; rdfs:label 'by label' .
         :by%20iri a dm:PhysicalObject . [] a dm:PhysicalObject ; dm:hasId 'blank' .
         [] a dm:ClassOfIdentification ; dm:hasRepresented :a ; dm:hasPattern [ a dm:ExpressString ; dm:hasContent 'other' ] .
         [] a dm:ClassOfIdentification ; dm:hasRepresented :b ; dm:hasPattern [ dm:hasContent 'by identification' ] .",
    );
    let ids = "SELECT ?id (STRAFTER(STR(?iri), 'org/') AS ?name) { ?v sb:versionOf/sb:id ?id OPTIONAL { ?v owl:sameAs ?iri } }";
    assert_eq!(
        plant.rows(ids),
        [
            "blank|",
            "by identification|b",
            "by id|a",
            "by iri|by%20iri",
            "by label|c"
        ]
    );
    plant.has("<@item/by%20id:1> sb:identifier 'other' ; rdfs:label 'A'");
    whole(HOLDS).has("<@product/Drum:1> owl:sameAs <http://example.org/Drum> . ?r sb:id 'holds' ; owl:sameAs <http://example.org/holds>");
}

#[test]
fn subtypes_are_read_as_the_mapped_classes() {
    let plant = whole(
        ":Bolted rdfs:subClassOf dm:DirectConnection . :j a :Bolted ; dm:hasSide2 :a ; dm:hasSide1 :b .
         [] a dm:ArrangementOfIndividual ; dm:hasWhole :a ; dm:hasPart :c . [] a dm:AssemblyOfIndividual ; dm:hasWhole :b ; dm:hasPart :c .",
    );
    plant.has("<@item/a:1> sb:connectedTo <@item/b:1> ; sb:hasPart <@item/c:1> . ?use a step:next_assembly_usage, dm:AssemblyOfIndividual");
}

#[test]
fn type_and_subclass_stand_for_relationships() {
    let plant = whole(
        ":Vessel a dm:ClassOfArrangedIndividual . :Drum a owl:Class ; rdfs:subClassOf :Vessel . :d a :Drum, dm:PhysicalObject, rdl:RDS445139 .
         :e a :Vessel . [] a dm:Classification ; dm:hasClassified :d ; dm:hasClassifier :Drum .",
    );
    let classes = "SELECT ?item ?class { [] a step:classification_assignment ; dm:hasClassified ?item ; dm:hasClassifier ?class }";
    assert_eq!(
        plant.rows(classes),
        [
            "item/d:1|class/Drum",
            "item/d:1|http://data.posccaesar.org/rdl/RDS445139",
            "item/e:1|product/Vessel:1"
        ]
    );
    plant.has(
        "[] a step:subset ; dm:hasSubclass <@class/Drum> ; dm:hasSuperclass <@product/Vessel:1>",
    );
}

#[test]
fn a_cardinality_is_found_through_a_signature() {
    let bounds =
        "[ a dm:Cardinality ; dm:hasMinimumCardinality 1 ; dm:hasMaximumCardinality 'INF' ]";
    for signature in [
        format!(":holds dm:hasEnd2Cardinality {bounds} ."),
        format!(":holds rdfs:subClassOf [ a dm:ClassOfRelationshipWithSignature ; dm:hasEnd2Cardinality {bounds} ] ."),
        format!(
            "[] a dm:Specialization ; dm:hasSubclass :holds ; dm:hasSuperclass :s . :s a dm:ClassOfRelationshipWithSignature ; dm:hasClassOfEnd2 :role .
             :role a dm:RoleAndDomain ; <urn:stepbridge:vocab#cardinality> {bounds} . [] a dm:SpecializationByDomain ; dm:hasSubclass :role ; dm:hasSuperclass :Drum ."
        ),
    ] {
        whole(&format!("{HOLDS}{signature}")).has("?r dm:hasEnd2Cardinality/dm:hasMinimumCardinality 1").lacks("?c dm:hasMaximumCardinality ?n");
        let shell = Shell::new();
        let step = shell.put("t.ttl", turtle(&format!("{HOLDS}{signature}"))).sh(0, "convert t.ttl -o - --to step --swap-cardinalities").out;
        assert_has(&step, "=CARDINALITY_OF_RELATED_CLASS");
    }
}

#[test]
fn temporal_parts_are_installations_and_versions() {
    let plant = whole(
        ":tag a dm:FunctionalPhysicalObject, dm:ActualIndividual . :pump a dm:MaterializedPhysicalObject .
         [] a dm:TemporalWholePart ; dm:hasPart :stay ; dm:hasWhole :tag . [] a dm:TemporalWholePart ; dm:hasPart :stay ; dm:hasWhole :pump .
         [] a dm:Beginning ; dm:hasWhole :stay ; dm:hasPart :t .
         [] a dm:ClassOfIdentification ; dm:hasRepresented :t ; dm:hasPattern [ dm:hasYear 2021 ; dm:hasMonth 6 ; dm:hasDay 30 ] .
         [] a dm:TemporalWholePart ; dm:hasPart :worn ; dm:hasWhole :pump .",
    );
    plant.has("?stay sb:slot <@slot/tag:1> ; sb:item <@item/pump:1> ; sb:from '2021-06-30T00:00:00Z'^^xsd:dateTime . <@item/pump:worn> sb:versionOf <@item/pump>");
}

#[test]
fn what_step_cannot_hold_is_counted_and_fails_strict() {
    let text = turtle(
        ":p a dm:PhysicalObject ; :weight 7 . :run a dm:Activity . [] a dm:Participation ; dm:hasWhole :run ; dm:hasPart :p . [] a dm:ContainmentOfIndividual ; dm:hasLocator :p .",
    );
    let (_, report) = to_step(&text, Mim);
    let lost: Vec<_> = report.lost().map(|(what, _)| what).collect();
    assert_eq!(
        lost,
        [
            "nodes of type dm:Activity",
            "nodes of type dm:ContainmentOfIndividual",
            "nodes of type dm:Participation",
            "values of <http://example.org/weight>"
        ]
    );
    let shell = Shell::new();
    assert_has(
        &shell
            .put("t.ttl", text)
            .sh(1, "convert t.ttl -o t.stp --strict")
            .err,
        "1 nodes of type dm:Activity",
    );
    assert!(!shell.path("t.stp").exists());
}
