//! P&IDs: what they become, where their flow leads, and which are refused.

use stepbridge::{Form, Format, Reader, Writer};

use crate::common::{
    Plant, Shell, assert_has, assert_same_graph, edit, read, refusal, to_step, warnings, write,
};

const PID: &str = include_str!("../../examples/pid.xml");

fn pid(content: &str) -> String {
    format!("<PlantModel>\n{content}\n</PlantModel>")
}

/// Equipment with the nozzles `TAG1` and `TAG2`.
fn vessel(tag: &str) -> String {
    format!(
        r#"<Equipment ID="{tag}" TagName="{tag}"><Nozzle ID="{tag}1"/><Nozzle ID="{tag}2"/></Equipment>"#
    )
}

fn line(content: &str) -> String {
    format!(
        "<PipingNetworkSystem><PipingNetworkSegment>{content}</PipingNetworkSegment></PipingNetworkSystem>"
    )
}

fn pipe(from: &str, to: &str) -> String {
    line(&format!(r#"<Connection FromID="{from}" ToID="{to}"/>"#))
}

/// The depth and the tag of each row.
fn ask(text: &str, question: &str, tag: &str) -> Vec<String> {
    let shell = Shell::new();
    let link = r#"@prefix sb: <urn:stepbridge:vocab#> .
        <urn:x:slot> sb:versionOf [ sb:id "P-101A" ] ; sb:sameTag <urn:stepbridge:data/t/function/P101A:1> .
        <urn:stepbridge:data/t/function/P101A:1> sb:sameTag <urn:x:slot> ."#;
    shell.put("t.xml", text).put("links.ttl", link);
    let command = format!("query --data t.xml links.ttl --ask {question} --param tag={tag}");
    let out = shell.sh(0, &command).out;
    let rows = out.lines().skip(1);
    rows.map(|row| row.split(',').take(2).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn each_plant_object_is_one_functional_node() {
    let plant = Plant::of(PID);
    assert_eq!(
        plant.rows("SELECT ?tag ?class { ?x a dm:FunctionalPhysicalObject ; sb:identifier ?tag ; sb:classifiedAs ?c .
            [] dm:hasRepresented ?x ; sb:role 'tag' BIND(STRAFTER(STR(?c), STR(rdl:)) AS ?class) }"),
        ["E102|RDS13971182", "P101A|RDS416834", "P101B|RDS416969", "T27|RDS445139"]
    );
    // Four items with seven nozzles, and two lines with six segments and three components.
    assert_eq!(
        plant
            .rows("SELECT ?x { ?x a dm:FunctionalPhysicalObject }")
            .len(),
        22
    );
    plant
        .lacks("?x a dm:MaterializedPhysicalObject")
        .lacks("?x a dm:ActualIndividual")
        .has("<@function/T27:1> sb:hasPart <@function/T27.N1:1> ; sb:connectedTo+ <@function/E102:1>")
        .has("<@function/L2:1> sb:hasPart/sb:hasPart <@function/L2.S3.BallValve:1>")
        .lacks("<@function/E102:1> sb:connectedTo ?x")
        .lacks("<@function/P101A:1> sb:connectedTo+ <@function/P101B:1>");
}

#[test]
fn it_survives_turtle_and_goes_to_step_as_planned_individuals() {
    let turtle = write(&read(PID), &Writer::new(Format::Turtle));
    assert_same_graph(PID, &write(&read(&turtle), &Writer::new(Format::Json)));
    for form in [Form::Mim, Form::Arm] {
        let (step, report) = to_step(PID, form);
        assert_eq!(report.lost().collect::<Vec<_>>(), []);
        assert_eq!(step.matches("=PRODUCT_AS_PLANNED(").count(), 22);
        Plant::of(&step).has("?t sb:identifier 'T27' ; sb:connectedTo+/sb:identifier 'E102'");
    }
    let (alone, _) = to_step(&pid(r#"<Equipment TagName="A"/>"#), Form::Mim);
    assert_has(&alone, "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_MIM_LF");
    assert_has(&alone, "'physically realized product'");
}

#[test]
fn a_class_is_the_iri_that_the_file_cites() {
    for iri in [
        "urn:x:pump",
        "http://x.example/a#b:c",
        "http://x.example/a/",
        "http://x.example/a?b=%20",
    ] {
        Plant::of(&pid(&format!(r#"<Equipment ComponentClassURI="{iri}"/>"#)))
            .has(&format!("?x sb:classifiedAs <{iri}>"));
    }
    let text = pid(r#"<Equipment ComponentClass="Pump" ComponentClassURI="a b"/>"#);
    assert_has(&warnings(&text), "'a b' is no IRI");
    Plant::of(&text).has("?x sb:classifiedAs <@class/Pump>");
}

#[test]
fn shapes_are_not_plant_and_the_report_counts_what_is_left() {
    let text = pid(
        r#"<Equipment ID="a" TagName="A"><Label/><GenericAttributes><GenericAttribute Name="Mass" Value="1"/>
        </GenericAttributes></Equipment><ShapeCatalogue><Equipment ID="a" TagName="B"/></ShapeCatalogue>"#,
    );
    assert_eq!(
        Plant::of(&text).rows("SELECT ?tag { ?x sb:identifier ?tag }"),
        ["A"]
    );
    assert_eq!(
        read(&text).report().not_mapped().collect::<Vec<_>>(),
        [
            ("@Mass", 1),
            ("GenericAttributes", 1),
            ("Label", 1),
            ("ShapeCatalogue", 1),
            ("elements in the ShapeCatalogue", 1)
        ]
    );
}

#[test]
fn the_questions_go_nearest_first_and_cross_a_link() {
    assert_eq!(
        ask(PID, "downstream", "T27"),
        ["1 P101A", "1 P101B", "2 E102", "2 E102"]
    );
    assert_eq!(ask(PID, "upstream", "P-101A"), ["1 T27"]);
    assert_eq!(ask(PID, "downstream", "P-101A"), ["1 E102"]);
    let ring = pid(&[vessel("A"), vessel("B"), pipe("A2", "B1"), pipe("B2", "A1")].concat());
    assert_eq!(ask(&ring, "downstream", "A"), ["1 B", "2 A"]);
}

#[test]
fn the_sides_of_an_exchanger_stay_apart() {
    let exchanger = r#"<Equipment TagName="X">
        <Nozzle ID="X1"><Association Type="is located in" ItemID="shell"/></Nozzle>
        <Nozzle ID="X2"><Association Type="is located in" ItemID="shell"/></Nozzle>
        <Equipment ID="shell" ComponentClass="Chamber"/>
        <Equipment ID="tubes" ComponentClass="Chamber"><Nozzle ID="X3"/><Nozzle ID="X4"/></Equipment></Equipment>"#;
    let pipes = [
        pipe("A2", "X1"),
        pipe("X2", "B1"),
        pipe("C2", "X3"),
        pipe("X4", "D1"),
    ]
    .concat();
    let text = pid(&(["A", "B", "C", "D"].map(vessel).concat() + exchanger + &pipes));
    assert_eq!(ask(&text, "downstream", "A"), ["1 X", "2 B"]);
    assert_eq!(ask(&text, "upstream", "D"), ["1 X", "2 C"]);
    assert_eq!(ask(&text, "downstream", "X"), ["1 B", "1 D"]);
}

#[test]
fn flow_follows_marks_and_connectors_but_no_signal() {
    let flows = |content: &str| {
        Plant::of(&pid(&(vessel("A") + &vessel("B") + content)))
            .rows("SELECT ?a ?b { ?x sb:identifier ?a ; sb:connectedTo+/sb:identifier ?b FILTER(?a != ?b) }")
    };
    let dual = r#"<GenericAttributes><GenericAttribute Name="FlowDirectionSpecialization" Value="DualFlowPipingNetworkSegment"/>
        </GenericAttributes><Connection FromID="A2" ToID="B1"/>"#;
    assert_eq!(flows(&line(dual)), ["A|B", "B|A"]);
    let valve = |tag: &str| {
        format!(
            r#"<PipingComponent ID="{tag}" TagName="{tag}"><ConnectionPoints FlowIn="1" FlowOut="2"/></PipingComponent>"#
        )
    };
    let joined = |nodes: &str| {
        valve("V") + &valve("W") + &line(&format!(r#"<Connection FromID="V" ToID="W" {nodes}/>"#))
    };
    assert_eq!(flows(&joined(r#"FromNode="1" ToNode="2""#)), ["W|V"]);
    assert_eq!(flows(&joined(r#"FromNode="1" ToNode="1""#)), ["V|W"]);
    let ordered = valve("V") + &valve("W") + r#"<Connection FromID="A2" ToID="W"/>"#;
    assert_eq!(flows(&line(&ordered)), ["A|V", "A|W", "V|W"]);
    let out = r#"<PipeOffPageConnector ID="o" ComponentClass="FlowOutPipeOffPageConnector"><PipeOffPageConnectorReference>
        <Association Type="refers to" ItemID="i"/></PipeOffPageConnectorReference></PipeOffPageConnector><Connection FromID="A2" ToID="o"/>"#;
    let into = r#"<PipeOffPageConnector ID="i" ComponentClass="FlowInPipeOffPageConnector"/><Connection FromID="i" ToID="B1"/>"#;
    assert_eq!(flows(&(line(out) + &line(into))), ["A|B"]);
    let signal = r#"<ProcessInstrumentationFunction ID="c" TagName="LC1"><ActuatingFunction ID="v" TagName="LV1"/><InformationFlow>
        <Association Type="has logical start" ItemID="c"/><Association Type="has logical end" ItemID="v"/>
        <Connection FromID="A2" ToID="B1"/></InformationFlow></ProcessInstrumentationFunction>"#;
    assert_eq!(flows(signal), ["LC1|LV1"]);
}

#[test]
fn broken_references_are_errors_that_can_be_skipped() {
    for (text, fault) in [
        (
            pid(&format!("{}\n{}", vessel("A"), pipe("A2", "Z"))),
            "3:44: ",
        ),
        (
            pid(&format!("{}\n <Nozzle ID=\"A\"/>", vessel("A"))),
            "3:2: ",
        ),
    ] {
        assert_has(&refusal(&text), fault);
        let shell = Shell::new();
        assert_has(
            &shell.put("t.xml", &text).sh(1, "validate t.xml").out,
            &format!("t.xml:{fault}error["),
        );
        let done = shell.sh(0, "convert t.xml -o t.ttl --skip-invalid");
        assert_has(&done.err, "; skipped");
        assert_has(&shell.get("t.ttl"), "sb:identifier \"A\"");
    }
    let twice = edit(PID, "\"P101B\"", "\"P101A\"");
    assert_has(&warnings(&twice), "the tag 'P101A' is used twice");
}

#[test]
fn what_is_no_sound_proteus_file_is_refused_by_its_cause() {
    let with_entity = |content: &str| {
        format!(
            "<!DOCTYPE PlantModel [<!ENTITY e SYSTEM \"other.xml\">]>{}",
            pid(content)
        )
    };
    let second = r#"<Model><Import prefix="Core" source="https://data.dexpi.org/models/2.0.0/Core.xml"/></Model>"#;
    for (text, cause) in [
        (edit(PID, "</PlantModel>", ""), "cut off in <PlantModel>"),
        (
            pid(&"<Equipment>".repeat(100_000)),
            "2:1090: elements are nested more than 100 deep",
        ),
        (pid("") + &pid(""), "follows the end"),
        (
            with_entity("&e;"),
            "2:1: the XML cannot be read: unrecognized entity `e`",
        ),
        (with_entity("<Equipment TagName='&e;'/>"), "never expanded"),
        (second.into(), "DEXPI 2"),
    ] {
        assert_has(&refusal(&text), cause);
    }
    for length in (0..PID.trim_end().len()).step_by(37) {
        assert!(
            Reader::new().read_bytes("t.xml", &PID[..length]).is_err(),
            "{length}"
        );
    }
}

#[test]
fn the_declared_encoding_is_used() {
    let bytes = b"<?xml version='1.0' encoding='ISO-8859-2'?><PlantModel><Equipment TagName='\xa31'/></PlantModel>";
    let document = Reader::new().read_bytes("t.xml", *bytes).unwrap();
    assert_eq!(document.report().warnings().count(), 0);
    assert_has(&write(&document, &Writer::new(Format::Turtle)), "\"Ł1\"");
}
