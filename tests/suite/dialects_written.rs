//! Writing templates and LIS-14.

use stepbridge::{Form, Format, Writer};

use crate::common::{MIM, Plant, Shell, assert_has, assert_same_graph, read, to_step, write};
use crate::dialects::SITE;

const PLANT: &str = include_str!("../../examples/plant.stp");

fn profile(text: &str, name: &str) -> String {
    write(&read(text), &Writer::new(Format::NTriples).profile(name))
}

#[test]
fn step_comes_back_the_same_through_each_set() {
    for name in ["templates", "pca", "15926org"] {
        for text in [MIM, PLANT] {
            let templates = profile(text, name);
            assert!(
                !templates.contains("2003#hasLocator>") && !templates.contains("vocab#contains>")
            );
            let (step, report) = to_step(&templates, Form::Mim);
            assert_eq!(report.lost().count(), 0, "{name}: {report}");
            assert_same_graph(&step, &to_step(text, Form::Mim).0);
        }
    }
}

#[test]
fn templates_pass_from_one_set_to_another() {
    for name in ["part8", "pca", "15926org"] {
        let (step, report) = to_step(&profile(SITE, name), Form::Mim);
        assert_eq!(report.lost().count(), 0, "{name}: {report}");
        assert_same_graph(&step, &to_step(SITE, Form::Mim).0);
    }
    assert_has(&profile(SITE, "pca"), "tpl/SpecializationByCompoundType>");
}

#[test]
fn the_contents_of_one_container_are_the_cardinality_of_the_contained() {
    Plant::of(&profile(SITE, "pca"))
        .has("?t tpl:hasCardinalityOfContained/dm:hasMaximumCardinality 3")
        .has("?t a tpl:ClassOfAssemblyDefinition ; tpl:hasCardinalityOfWhole sb:AnyNumber")
        .lacks("?t dm:hasEnd1Cardinality sb:AnyNumber");
}

#[test]
fn lis14_has_direct_properties_and_says_only_what_is_true() {
    let text = profile(PLANT, "ido");
    for namespace in [
        "15926-2_2003#",
        "stepbridge:vocab",
        "stepbridge:step",
        "someValuesFrom",
    ] {
        assert!(!text.contains(namespace), "{namespace}");
    }
    let lis = |name: &str| format!("<http://rds.posccaesar.org/ontology/lis14/rdl/{name}>");
    let plant = Plant::of(&text);
    plant
        .has(&format!("<@item/SK-1> {} <@item/T_27> . <@item/T_27> a rdl:RDS445139", lis("contains")))
        .has(&format!(
            "?may rdfs:subPropertyOf {} ; rdfs:domain ?vessel ; rdfs:range ?gas . <@item/T_27> ?may ?batch .
             ?vessel rdfs:label 'vessel' ; rdfs:subClassOf [ owl:onProperty ?may ; owl:onClass ?gas ; owl:maxQualifiedCardinality 2 ] .
             ?gas rdfs:subClassOf [ owl:onProperty/owl:inverseOf ?may ; owl:maxQualifiedCardinality 1 ]",
            lis("contains")
        ));
    assert_eq!(
        plant.rows(&format!(
            "SELECT ?item ?slot {{ ?item {} ?slot }}",
            lis("installedAs")
        )),
        ["item/SN-5230|slot/P-101A:built"]
    );
}

#[test]
fn losses_and_wrong_profiles_are_told() {
    let shell = Shell::new();
    shell.put("p.stp", PLANT);
    let loss = shell
        .sh(1, "convert p.stp -o out.ttl --profile lis14 --strict")
        .err;
    assert_has(&loss, "1 installations that have an end");
    let unknown = shell.sh(2, "convert p.stp -o out.ttl --profile part9").err;
    assert_has(
        &unknown,
        "part2, part8, templates, pca, 15926org, lis14, ido",
    );
    for output in ["out.stp", "out.json"] {
        let done = shell.sh(2, &format!("convert p.stp -o {output} --profile pca"));
        assert_has(&done.err, "a dialect of RDF");
    }
    assert!(!shell.path("out.ttl").exists());
    let kept = shell
        .sh(0, "convert p.stp -o out.ttl --profile pca --strict")
        .err;
    assert_has(&kept, "kept as Part 2");
}
