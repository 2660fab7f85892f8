//! `link`, its decisions and its staleness, and the questions that cross links.

use crate::common::{EXAMPLE, Shell, assert_has};

const PREFIXES: &str = "
    PREFIX dm: <http://rds.posccaesar.org/2008/02/OWL/ISO-15926-2_2003#> PREFIX sb: <urn:stepbridge:vocab#>
    PREFIX step: <urn:stepbridge:step#> PREFIX rdl: <http://data.posccaesar.org/rdl/> PREFIX : <x/>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

/// Foreign functional objects `:t0`, `:t1` and so on.
fn tags(ids: &[&str]) -> String {
    let tag = |(at, id)| format!(":t{at} a dm:FunctionalPhysicalObject ; sb:identifier '{id}' .\n");
    ids.iter().enumerate().map(tag).collect()
}

fn item(node: &str, id: &str) -> String {
    format!(
        ":{node}_ sb:id '{id}' . :{node} sb:versionOf :{node}_ ; a step:product_as_realized, dm:MaterializedPhysicalObject, dm:ActualIndividual .\n"
    )
}

fn slot(node: &str, id: &str) -> String {
    format!(
        ":{node}_ a step:attachment_slot ; sb:id '{id}' . :{node} sb:versionOf :{node}_ ; a step:attachment_slot_as_realized, dm:FunctionalPhysicalObject, dm:ActualIndividual .\n"
    )
}

fn import(shell: &Shell, source: &str, turtle: &str) -> String {
    shell.put(&format!("{source}.ttl"), format!("{PREFIXES}{turtle}"));
    shell.sh(0, &format!("import {source}.ttl --store s")).err
}

fn store(sources: &[(&str, String)]) -> Shell {
    let shell = Shell::new();
    for (source, turtle) in sources {
        import(&shell, source, turtle);
    }
    shell
}

/// The example plant, and a source `b`.
fn beside_the_plant(turtle: String) -> Shell {
    let shell = store(&[("b", turtle)]);
    shell.run(0, &["import", EXAMPLE, "--store", "s"]);
    shell
}

#[track_caller]
fn link(shell: &Shell, decisions: Option<&str>) -> Vec<String> {
    shell.put("d.txt", decisions.unwrap_or_default());
    let flag = decisions.map_or("", |_| " --decisions d.txt");
    let out = shell.sh(0, &format!("link --store s{flag}")).out;
    let row = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    out.lines().skip(1).map(row).collect()
}

#[track_caller]
fn ask(shell: &Shell, question: &str) -> Vec<String> {
    let out = shell
        .sh(0, &format!("query --store s --format csv --ask {question}"))
        .out;
    let out = out
        .replace("urn:stepbridge:data/", "")
        .replace("T00:00:00Z", "");
    out.lines().skip(1).map(String::from).collect()
}

fn holds(shell: &Shell, pattern: &str) -> bool {
    shell
        .run(
            0,
            &["query", "--store", "s", &format!("ASK {{ {pattern} }}")],
        )
        .out
        .trim()
        == "true"
}

#[test]
fn only_a_sure_match_is_linked() {
    let shell = store(&[
        (
            "a",
            tags(&["P-4711", "P-1-11", "V-007", "X-1", "x1", "K-1-11", "K-11-1"]),
        ),
        (
            "b",
            tags(&["p 4711", "P-11-1", "V7", "X1", "K.1.11", "K.11.1"]),
        ),
    ]);
    assert_eq!(
        link(&shell, None),
        [
            "linked tag a P-4711 b \"p 4711\" same tag P-4711",
            "linked tag a K-1-11 b K.1.11 same tag K-1-11",
            "linked tag a K-11-1 b K.11.1 same tag K-11-1",
            "doubtful tag a X-1 a x1 b X1 several things in one source have it",
            "doubtful tag a P-1-11 b P-11-1 equal only without separators",
            "doubtful tag a V-007 b V7 equal only without leading zeros",
        ]
    );
    let again = shell.sh(0, "link --store s --format json");
    assert_has(
        &again.err,
        "3 links, 3 doubtful; unchanged, still revision 1",
    );
    let json: serde_json::Value = serde_json::from_str(&again.out).unwrap();
    assert_eq!(
        json["links"][0]["ends"][1]["iri"],
        "urn:stepbridge:data/b/x/t0"
    );
}

#[test]
fn kinds_and_designs_stay_apart() {
    let role = |node: &str, role: &str, id: &str| {
        format!(":{node} a dm:FunctionalPhysicalObject ; sb:identifier '{id}' .
            [] a dm:ClassOfIdentification ; dm:hasRepresented :{node} ; sb:role '{role}' ; dm:hasPattern [ dm:hasContent '{id}' ] .\n")
    };
    let shell = beside_the_plant(
        tags(&["T-27", "CP-80"])
            + &item("part", "M12")
            + &item("twin", "P-101B")
            + &role("n", "sub-tag", "P-101B")
            + &role("p", "Tag name", "P101A")
            + &role("s", "serial number", "sn 4711"),
    );
    assert_eq!(
        link(&shell, None),
        [
            "linked tag b P101A plant P-101A same tag P101A",
            "linked serial b \"sn 4711\" plant SN-4711 same serial number sn 4711"
        ]
    );
    assert!(holds(
        &shell,
        "?a sb:sameTag ?b . ?b sb:sameTag ?a ; sb:id 'built'"
    ));
    assert!(!holds(
        &shell,
        "{ ?a sb:sameTag/sb:id 'design' } UNION { ?a owl:sameAs ?b }"
    ));
}

#[test]
fn decisions_outlive_the_run_and_what_they_name() {
    let shell = store(&[("a", tags(&["P 01", "Q1"])), ("b", tags(&["P1", "Q1"]))]);
    let decisions =
        "# checked on site\r\nconfirm tag a \"P 01\" b P1 # one pump\r\n\r\nreject tag b Q1 a Q1";
    let decided = ["linked tag a \"P 01\" b P1 confirmed by a decision"];
    assert_eq!(link(&shell, Some(decisions)), decided);
    assert_eq!(link(&shell, None), decided);
    shell.sh(0, "remove b --store s");
    assert_has(
        &shell.sh(0, "link --store s").err,
        "not used: line 2: no source \"b\" has the tag \"P1\"",
    );
    shell.sh(0, "import b.ttl --store s");
    assert_eq!(link(&shell, None), decided);
    assert_eq!(
        link(&shell, Some(""))[0],
        "linked tag a Q1 b Q1 same tag Q1"
    );
}

#[test]
fn a_rejection_holds_through_a_third_source() {
    let shell = store(&["a", "b", "c"].map(|source| (source, tags(&["P1"]))));
    assert_eq!(link(&shell, None).len(), 3);
    let reject = "reject tag a P1 b P1\n";
    let rows = link(&shell, Some(reject));
    assert_eq!(rows.len(), 1);
    assert_has(
        &rows[0],
        "doubtful tag a P1 b P1 c P1 linking all would break a rejection",
    );
    let rows = link(&shell, Some(&format!("{reject}reject tag a P1 c P1")));
    assert_eq!(rows, ["linked tag b P1 c P1 same tag P1"]);
    let rows = link(&shell, Some(&format!("{reject}confirm tag a P1 c P1")));
    assert_eq!(rows, ["linked tag a P1 c P1 confirmed by a decision"]);
}

#[test]
fn a_chain_never_joins_two_things_of_one_source() {
    let shell = store(&[("a", tags(&["P1", "P2"])), ("b", tags(&["P1', 'P2"]))]);
    let rows = link(&shell, None);
    assert!(
        rows.len() == 2 && rows.iter().all(|it| it.starts_with("doubtful")),
        "{rows:?}"
    );
}

#[test]
fn a_bad_decision_is_named_by_its_line_and_changes_nothing() {
    let shell = store(&[
        ("a", tags(&["P1", "X", "X"])),
        ("b", tags(&["P2"])),
        ("c", tags(&["P3"])),
    ]);
    for (line, cause) in [
        ("confirm tag a P 1 b P2", "found 7"),
        ("same tag a P1 b P2", "confirm or reject"),
        ("confirm tag a \"P1 b P2", "not closed"),
        ("confirm tag a P1 a X", "both ends"),
        ("confirm serial a P1 b P2", "has the serial number \"P1\""),
        ("confirm tag a X b P2", "name one by its IRI"),
        (
            "confirm tag a urn:stepbridge:data/a/x/t1 c P3",
            "two things of one source",
        ),
        ("reject tag a P1 c P3", "line 1 and line 2"),
    ] {
        shell.put(
            "d.txt",
            format!("confirm tag a P1 b P2\nconfirm tag b P2 c P3\n{line}"),
        );
        let error = shell.sh(2, "link --store s --decisions d.txt").err;
        assert_has(&error, "d.txt:3:");
        assert_has(&error, cause);
    }
    assert!(!shell.sh(0, "sources --store s").out.contains("links"));
}

#[test]
fn the_links_and_an_imported_source_never_replace_each_other() {
    let shell = store(&[("links", tags(&["P1"]))]);
    assert_has(&shell.sh(2, "link --store s").err, "was imported");
    shell.sh(0, "remove links --store s");
    link(&shell, None);
    assert_has(
        &shell.sh(2, "import links.ttl --store s").err,
        "holds the store's links",
    );
}

#[test]
fn a_change_to_a_linked_source_is_flagged() {
    const NOTE: &str = "the links to b are stale";
    let shell = store(&[("a", tags(&["P1"])), ("b", tags(&["P1"]))]);
    let stale = || {
        let facts = ask(&shell, "about --param tag=P1");
        facts.contains(&"links,stale link in,b,,".into())
    };
    link(&shell, None);
    assert!(!import(&shell, "c", &tags(&["Z"])).contains("stale") && !stale());
    assert_has(&shell.sh(0, "remove b --store s").err, NOTE);
    assert!(stale());
    // This is revision 1 again.
    assert_has(&import(&shell, "b", &tags(&["P1", "P2"])), NOTE);
    assert_has(&shell.sh(0, "sources --store s").err, NOTE);
    assert!(stale());
    link(&shell, None);
    assert!(shell.sh(0, "sources --store s").err.is_empty() && !stale());
}

#[test]
fn questions_cross_links() {
    let shell = beside_the_plant(
        slot("a", "P101A") + &slot("b", "P101B") + &item("new", "sn5230") + &item("spare", "S1")
            + &item("skid", "SK1") + &item("hall", "H") + &item("gas", "G") + &item("tank", "T27")
            + "[] sb:slot :a ; sb:item :new ; sb:from '2020-01-01T00:00:00Z'^^xsd:dateTime . [] sb:slot :b ; sb:item :spare .
               :hall sb:contains :skid . :tank sb:contains :gas .",
    );
    assert_eq!(ask(&shell, "slot-history --param slot=P101A").len(), 1);
    assert_eq!(ask(&shell, "empty-slots").len(), 1);
    link(&shell, None);
    let history = ask(&shell, "slot-history --param slot=P101A");
    let sources: Vec<_> = history
        .iter()
        .flat_map(|it| it.rsplit(',').next())
        .collect();
    assert_eq!(sources, ["plant", "b", "plant"]);
    assert_eq!(ask(&shell, "slot-history --param slot=P-101A"), history);
    assert_eq!(ask(&shell, "in-slot --param slot=P-101A"), history[1..]);
    assert_eq!(ask(&shell, "item-history --param item=SN-5230").len(), 2);
    assert_eq!(ask(&shell, "empty-slots"), [""; 0]);
    assert_eq!(ask(&shell, "contains --param item=H").len(), 4);
    assert_eq!(
        ask(&shell, "location --param item=G"),
        [
            "1,G,contained in,T27,,b/x/tank,b",
            "2,T_27,contained in,SK-1,Gas skid,plant/item/SK-1:1,plant",
            "3,SK1,contained in,H,,b/x/hall,b"
        ]
    );
    assert_eq!(ask(&shell, "disagreements"), [""; 0]);
    assert_eq!(
        ask(&shell, "disagreements --param date=2021-01-01"),
        ["P101A,installed item,b,sn5230,plant,SN-4711"]
    );
}

#[test]
fn classes_disagree_only_if_comparable_and_unrelated() {
    let ids = tags(&["SUB", "SUPER", "SPELLING", "LIBRARY", "EXTRA", "WRONG"]);
    let shell = store(&[
        ("a", ids.clone() + ":t0 sb:classifiedAs rdl:RDS1 . :t1 sb:classifiedAs rdl:RDS2 . :t2 sb:classifiedAs rdl:RDS1 .
            :t3 sb:classifiedAs rdl:RDS1 . :t4 sb:classifiedAs rdl:RDS1, rdl:RDS3 . :t5 sb:classifiedAs rdl:RDS1 ."),
        ("b", ids + ":t0 sb:classifiedAs rdl:RDS2 . :t1 sb:classifiedAs rdl:RDS1 . :t2 sb:classifiedAs <http://data.15926.org/rdl/RDS1> .
            :t3 sb:classifiedAs :Pump . :t4 sb:classifiedAs rdl:RDS1 . :t5 sb:classifiedAs rdl:RDS3 .
            rdl:RDS1 rdfs:subClassOf rdl:RDS2 ; rdfs:label 'one' . rdl:RDS3 rdfs:subClassOf rdl:RDS2 ; rdfs:label 'three' ."),
    ]);
    link(&shell, None);
    assert_eq!(ask(&shell, "disagreements"), ["WRONG,class,a,one,b,three"]);
}

#[test]
fn a_tag_is_missing_from_the_sources_that_are_asked_about() {
    let shell = beside_the_plant(tags(&["P101A", "E1"]));
    import(&shell, "c", &slot("e", "E-1"));
    link(&shell, None);
    assert_eq!(ask(&shell, "missing-tags"), ["P-101B,P&ID,plant"]);
    assert_eq!(
        ask(&shell, "missing-tags --param register=c"),
        ["P101A,register,b"]
    );
    assert_eq!(
        ask(&shell, "missing-tags --param pid=c --param register=b"),
        ["P101A,P&ID,b"]
    );
}
