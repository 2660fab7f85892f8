//! Reading templates.

use stepbridge::{Form, Reader};

use crate::common::{Plant, Shell, assert_has, edit, ntriples, read, to_step};

pub(crate) const SITE: &str = include_str!("../data/templates.ttl");

fn with(more: &str) -> String {
    format!("{SITE}{more}")
}

fn lost(text: &str) -> Vec<String> {
    let (_, report) = to_step(text, Form::Mim);
    report
        .lost()
        .map(|(what, count)| format!("{count} {what}"))
        .collect()
}

#[test]
fn instances_keep_their_triples_and_gain_part_2() {
    let site = |pattern: &str| pattern.replace("<#", "<http://example.org/site#");
    Plant::of(SITE)
        .has(&site("<#in-shed> a tpl:ContainmentOfAIndividual ; tpl:hasContainer <#shed>"))
        .has(&site(
            "?r a dm:ContainmentOfIndividual ; sb:fromTemplate <#in-shed> ; dm:hasLocator <#shed> ; dm:hasLocated <#drum>
             FILTER(STRSTARTS(STR(?r), 'urn:stepbridge:data/t/'))",
        ))
        .has(&site("<#drum> sb:contains <#oil> ; sb:identifier 'D-1', 'D-9' ; sb:classifiedAs <#Drum>"))
        .has(&site("<#Drum> sb:mayContain <#Oil> ; sb:hasComponent <#Bung> ; rdfs:subClassOf <http://example.org/rdl/Steel>"))
        .has(&site("?r sb:fromTemplate <#tag> ; sb:classifiedAs <http://example.org/rdl/Tag>"))
        .has(&site("?r sb:fromTemplate <#bungs> ; dm:hasEnd2Cardinality <#two>"))
        .lacks(&site("?r dm:hasEnd1Cardinality <#two>"));
}

#[test]
fn reading_again_adds_nothing_under_any_source() {
    let shell = Shell::new();
    shell
        .put("a.nt", ntriples(SITE))
        .sh(0, "convert a.nt -o b.nt --source other");
    let [a, b] = ["a.nt", "b.nt"].map(|name| shell.get(name).lines().count());
    assert_eq!(a, b);
    let found = shell.sh(0, "validate b.nt").out;
    assert_has(
        &found,
        "0 of 'drum' to 'bung', where at least 2 are expected",
    );
}

#[test]
fn the_questions_answer_from_a_store() {
    let shell = Shell::new();
    shell
        .put("site.ttl", SITE)
        .sh(0, "import site.ttl --store s");
    let ask = |question: &str, columns: usize| -> Vec<String> {
        let done = shell.sh(0, &format!("query --store s --ask {question}"));
        let cut = |row: &str| row.split(',').take(columns).collect::<Vec<_>>().join(",");
        done.out.lines().skip(1).map(cut).collect()
    };
    assert_eq!(
        ask("contains --param item=Kühlhaus", 3),
        ["OIL-7,,D-1", "D-1,Drum,Kühlhaus"]
    );
    assert_eq!(ask("contains --param item=D-9", 1), ["OIL-7"]);
    let places = ask("location --param item=OIL-7", 4).join("\n");
    assert_has(&places, "OIL-7,contained in,D-1");
    assert_has(&places, "D-1,contained in,Kühlhaus");
    assert_eq!(
        ask("may-contain --param class=drum", 8),
        ["drum,oil,,1,3,,0,"]
    );
    assert_has(
        &ask("bom --param product=drum", 9).join("\n"),
        "bung,bung,2",
    );
    shell.sh(
        0,
        "export --store s --source site -o out.ttl --profile part8",
    );
    assert_has(&shell.get("out.ttl"), "a iso:ContainmentOfIndividual");
}

#[test]
fn an_instance_without_an_end_and_an_unknown_one_are_counted() {
    let text = with(
        ":a a tpl:AssemblyOfAnIndividual ; tpl:hasWhole :shed .
         :b a tpl:AssemblyOfAnIndividual ; tpl:hasWhole :shed ; tpl:hasPart :drum, :oil .
         :c a tpl:AssemblyOfAnIndividual ; tpl:hasWhole :shed ; tpl:hasPart 'drum' .
         :d a tpl:IndividualHasMass ; tpl:hasPossessor :drum .",
    );
    let report = read(&text).report().to_string();
    assert_has(&report, "3 AssemblyOfAnIndividual without one hasPart");
    assert_has(&report, "1 IndividualHasMass");
    assert_has(&report, "[incomplete-template]");
    Plant::of(&text)
        .lacks("?whole sb:hasPart ?part")
        .has("?d a tpl:IndividualHasMass");
    assert_eq!(
        lost(&text),
        [
            "3 nodes of type tpl:AssemblyOfAnIndividual",
            "1 nodes of type tpl:IndividualHasMass"
        ]
    );
}

#[test]
fn step_gets_all_that_was_understood_under_the_senders_iris() {
    let (step, _) = to_step(SITE, Form::Mim);
    assert_eq!(lost(SITE), [""; 0]);
    assert_has(
        &step,
        "CONTAINMENT_OF_INDIVIDUAL_PRODUCT('http://example.org/site#in-drum','filled'",
    );
    assert_has(&step, "FINITE_INTEGER_INTERVAL(1,3)");
    assert!(!step.contains("urn:stepbridge"), "{step}");
    assert_eq!(
        lost(&with(":in-shed tpl:hasOwner :oil .")),
        ["1 values of tpl:hasOwner"]
    );
    let cited = with(":x a tpl:ClassOfContainmentDefinition ; tpl:hasClassOfContainer :Bung ;
        tpl:hasClassOfContained :Oil ; tpl:hasCardinalityOfContained <http://example.org/rdl/One> .");
    assert_eq!(lost(&cited), ["1 values of tpl:hasCardinalityOfContained"]);
}

#[test]
fn a_bound_that_is_no_count_is_refused() {
    let shell = Shell::new();
    shell.put("t.ttl", edit(SITE, "\"3\"^^", "\"2.5\"^^"));
    assert_has(
        &shell.sh(1, "validate t.ttl").out,
        "\"2.5\" is no whole number",
    );
}

#[test]
fn a_mapping_file_adds_a_set_in_both_directions() {
    let rule = "[template_set.site]\nprefix = 'site'\nnamespaces = ['http://example.org/templates/']\n\
        [[template]]\nnames = { site = 'Holds' }\ntype = 'dm:ContainmentOfIndividual'\n\
        roles = { holder = 'dm:hasLocator', held = 'dm:hasLocated' }";
    let shell = Shell::new();
    shell.put("m/site.toml", rule).put("t.ttl", SITE);
    shell.sh(0, "convert t.ttl -o a.ttl --mappings m --profile site");
    assert_has(&shell.get("a.ttl"), "site:holder");
    assert_has(
        &shell.sh(0, "convert a.ttl -o b.ttl --mappings m").err,
        "2 Holds",
    );
    shell.put("m/site.toml", edit(rule, "dm:hasLocated", "dm:hasPart"));
    let fault = Reader::new()
        .mappings(shell.path("m"))
        .unwrap_err()
        .to_string();
    assert_has(
        &fault,
        "template Holds: dm:ContainmentOfIndividual has no role dm:hasPart",
    );
}
