//! Registers and CFIHOS's tables as text files.

use stepbridge::{Form, Format, Reader, Writer};

use crate::common::{
    Plant, Shell, assert_has, assert_same_graph, ntriples, read, refusal, to_step, warnings, write,
};

const EXAMPLE: &str = include_str!("../../examples/register.csv");
pub(crate) const STAYS: &str = "SELECT ?tag ?serial ?from ?until {
    ?stay sb:slot/sb:versionOf/sb:id ?tag ; sb:item/sb:versionOf/sb:id ?serial
    OPTIONAL { ?stay sb:from ?from } OPTIONAL { ?stay sb:until ?until } }";

#[test]
fn a_tag_over_several_rows_is_one_slot_with_a_history() {
    let plant = Plant::of(EXAMPLE);
    assert_eq!(
        plant.rows(STAYS),
        [
            "P-101A|SN-4711|2019-05-14T00:00:00Z|2023-09-21T00:00:00Z",
            "P-101A|SN-5320|2023-09-21T00:00:00Z|"
        ]
    );
    assert_eq!(
        plant
            .rows("SELECT ?s { ?s a step:attachment_slot_as_realized }")
            .len(),
        4
    );
    plant
        .has("<@slot/P-101A:built> a dm:ActualIndividual ; sb:classifiedAs rdl:RDS416834 ; rdfs:label 'Duty feed pump'")
        .has("<@item/SN-4711:1> <@property/Manufacturer> 'Example Pumps'")
        .has("<@slot/T-27:built> ?p 'Example Vessels' . ?p rdfs:label 'Manufacturer'");
    assert_eq!(warnings(EXAMPLE), "");
    assert_has(
        &read(EXAMPLE).report().to_string(),
        "D \"Serial number\": serial number",
    );
}

#[test]
fn json_keeps_all_and_step_reports_what_it_lacks() {
    let text =
        "Tag,Serial,Installed,Contained in,Parent,<a> \"b\"\nA,1,2020-01-02,B,B,x> .\nB,,,,,\n";
    let json = write(&read(&ntriples(text)), &Writer::new(Format::Json));
    assert_same_graph(text, &json);
    for form in [Form::Mim, Form::Arm] {
        let (step, report) = to_step(text, form);
        let lost: Vec<_> = report
            .lost()
            .filter_map(|(what, _)| what.split(',').next())
            .collect();
        assert_eq!(
            lost,
            ["containment_of_slot", "literal_property", "literal_value"]
        );
        let plant = Plant::of(&step);
        assert_eq!(plant.rows(STAYS), ["A|1|2020-01-02T00:00:00Z|"]);
        plant.has("<@slot/B:built> sb:hasSlot <@slot/A:built>");
    }
}

#[test]
fn files_as_people_save_them_give_the_same_graph() {
    let header = EXAMPLE.lines().next().unwrap();
    for text in [
        EXAMPLE.replace(',', "\t"),
        EXAMPLE.replace(',', " , ").replace('\n', "\r"),
        format!(
            "\u{feff}sep=;\r\n{}",
            EXAMPLE.replace(',', ";").replace('\n', "\r\n")
        ),
        format!("Tag\nUnit 1, issue 4\n\n{EXAMPLE},,,\n-----\n{header}\n"),
        EXAMPLE
            .replace("Tag,", "TAG_NAME,")
            .replace("Serial number", "equipment manufacturer serial number"),
        EXAMPLE
            .replace("2019-05-14", "5/14/2019")
            .replace("2023-09-21", "21 Sep 2023 00:00"),
        EXAMPLE
            .replace("SN-4711", "=\"SN-4711\"")
            .replace("834,,,,", "834,N/A,-,,"),
        EXAMPLE
            .replace("Duty feed", "Duty\u{a0}feed")
            .replace("RDS416834", "rdl:rds 416834"),
    ] {
        assert_same_graph(EXAMPLE, &text);
    }
    let wide: Vec<u8> = EXAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let document = Reader::new().read_bytes("t", wide).unwrap();
    assert_eq!(
        write(&document, &Writer::new(Format::NTriples)),
        ntriples(EXAMPLE)
    );
}

#[test]
fn each_kind_of_class_goes_to_its_owner() {
    Plant::of("Tag,Serial,Class,Equipment class\nA,007,CFIHOS-30000521,http://example.org/c#X\n,8,spare pump,\n")
        .has("<@slot/A:built> sb:classifiedAs <urn:stepbridge:cfihos#CFIHOS-30000521>")
        .has("<@item/007:1> sb:classifiedAs <http://example.org/c#X>")
        .has("<@item/8:1> sb:classifiedAs <@class/spare%20pump>");
}

#[test]
fn a_bad_row_is_named_and_can_be_skipped() {
    for (row, cause) in [
        ("B,2,2021-02-30,,", "no day 30 of month 2"),
        ("B,2,soon,,", "is no date"),
        ("B,2,2021-02-03,2020-01-01,", "before it was installed"),
        ("B,2,,,,x", "6 cells under 5 headers"),
        (",,2021-02-03,,", "neither a tag nor a serial number"),
        ("B,1.2E+07,,,", "has shortened"),
        ("#REF!,2,,,", "error value"),
        ("\"6\" pipe,2,,,", "after its closing quote"),
        ("B,2,,,B", "the row's own id"),
    ] {
        let text = format!("Tag,Serial,Installed,Removed,Parent\r\nA,1,,,\r\n\r\n{row}\r\n");
        let error = refusal(&text);
        assert_has(&error, "row 4: ");
        assert_has(&error, cause);
        let rest = Reader::new()
            .skip_invalid(true)
            .read_bytes("t", text)
            .unwrap();
        assert_has(&rest.report().warnings().collect::<String>(), "; skipped");
        assert_eq!(
            write(&rest, &Writer::new(Format::NTriples)),
            ntriples("Tag,Serial\nA,1")
        );
    }
}

#[test]
fn a_file_that_cannot_be_trusted_is_refused() {
    for (text, cause) in [
        (
            "Tag,Note\nA,\"open\nB,x\n",
            "row 2: this quoted cell is never closed",
        ),
        (
            "Tag,Note\nA,\"open\nB,\"x\"\n",
            "row 2: this quoted cell is never closed",
        ),
        ("Tag,Note,TAG\nA,b,c\n", "columns A and C are both headed"),
        ("Tag,Note\n", "no row below it"),
        (
            "Tag,Serial,Installed\nA,1,13/1/2020\nB,2,1/13/2020\n",
            "opposite order to \"13/1/2020\" in row 2",
        ),
    ] {
        assert_has(&refusal(text), cause);
    }
    let stray = Reader::new().read_bytes("t", b"\xef\xbb\xbfTag,Note\nA,\xff\n".to_vec());
    assert_has(&stray.unwrap_err().to_string(), "t:2:3: 0xFF is not valid");
}

#[test]
fn day_and_month_come_from_the_other_dates_or_the_option() {
    let open = "Tag,Serial,Installed\nA,1,03/04/2021\n";
    let stays = |text: &str| Plant::of(text).rows(STAYS).remove(0);
    assert_has(&stays(&format!("{open}B,2,13/04/2021")), "2021-04-03");
    assert_has(&stays(&format!("{open}B,2,04/13/2021")), "2021-03-04");
    let shell = Shell::new();
    shell.put("r.csv", open);
    assert_has(&shell.sh(2, "convert r.csv -o r.nt").err, "--date-order");
    for (order, date) in [("dmy", "2021-04-03"), ("mdy", "2021-03-04")] {
        shell.sh(0, &format!("convert r.csv -o r.nt --date-order {order}"));
        assert_has(&shell.get("r.nt"), date);
    }
}

#[test]
fn contradictions_and_gaps_are_kept_and_told() {
    let text = "Tag,Description,Class,Serial,Installed,Note,Note\nA,one,X,1,,p,q\nA,two,Y,2,,,\nB,,,,2020-01-02,,\n";
    let said = warnings(text);
    assert_has(
        &said,
        "row 3: Description of \"A\" is \"two\", but \"one\" in row 2",
    );
    assert_has(
        &said,
        "row 4: Installed \"2020-01-02\" has no serial number",
    );
    Plant::of(text)
        .has("<@slot/A:built> rdfs:label 'one' ; <@property/Description> 'two' ; sb:classifiedAs <@class/X>, <@class/Y>")
        .has("<@slot/A:built> <@property/Note> 'p' ; <@property/Note%20%282%29> 'q'")
        .has("<@slot/B:built> <@property/Installed> '2020-01-02'");
    let shell = Shell::new();
    shell.put(
        "r.csv",
        "Tag,Serial,Installed\nA,1,2020-01-01\nA,2,2021-01-01\n",
    );
    assert_has(
        &shell.sh(0, "validate r.csv").out,
        "| row 3: A | 2 | 2021-01-01",
    );
    assert_has(
        &shell.sh(0, "convert r.csv -o r.nt").err,
        "warning: r.csv:3:1: row 3",
    );
}

#[test]
fn containment_is_found_for_tags_and_for_items() {
    let text = "Tag,Serial,Contained in\nV-1,,\nLT-1,,V-1\n,BOX,\nP-1,7,BOX\n";
    let shell = Shell::new();
    shell.put("r.csv", text);
    for (item, content) in [("V-1", "\nLT-1,"), ("BOX", "\n7,")] {
        let asked = format!("query --data r.csv --ask contains --param item={item} --format csv");
        assert_has(&shell.sh(0, &asked).out, content);
    }
    Plant::of(&to_step(text, Form::Mim).0).has("<@item/BOX:1> sb:contains <@item/7:1>");
}

#[test]
fn a_columns_file_names_unusual_headers() {
    let shell = Shell::new();
    shell.put("r.csv", "Pos;Werk-Nr;Type;Farbe\nA;01;x;rot\n");
    assert_has(&shell.sh(2, "convert r.csv -o r.nt").err, "--columns");
    let command = "convert r.csv -o r.nt --source t --columns c.toml";
    shell.put(
        "c.toml",
        "tag = 'pos'\nserial_number = 'Werk Nr'\nclass = ''\nitem_properties = ['Farbe']",
    );
    shell.sh(0, command);
    Plant::of(&shell.get("r.nt"))
        .has("<@slot/A:built> <@property/Type> 'x' . <@item/01:1> <@property/Farbe> 'rot'");
    for (toml, cause) in [
        ("tag = 'Pos'\nserial = 'Nr'", "names the header \"Nr\""),
        ("tga = 'Pos'", "no key \"tga\""),
    ] {
        assert_has(&shell.put("c.toml", toml).sh(2, command).err, cause);
    }
}

#[test]
fn cfihos_tables_lead_from_a_name_to_codes_and_rds_numbers() {
    let shell = Shell::new();
    shell
        .put(
            "classes.csv",
            "parent tag class name,CFIHOS unique code,tag class name,tag class definition,tag class synonym\n\
             Pump,CFIHOS-30000521,centrifugal pump,Spins.,\n,CFIHOS-30000550,pump,Moves fluid.,mover; lifter\n",
        )
        .put(
            "same.csv",
            "CFIHOS unique code,coding source code,CFIHOS code equivalent value\nCFIHOS-30000521,POSC CAESAR,RDS416834\n",
        )
        .put("r.csv", "Tag,Serial,Class\nA,,CFIHOS-30000521\n,7,RDS416834\nT,,RDS445139\n");
    shell.sh(0, "import same.csv r.csv classes.csv --store s");
    shell.sh(0, "validate --store s --strict");
    for class in ["pump", "lifter", "RDS416834", "CFIHOS-30000521"] {
        let out = shell
            .sh(
                0,
                &format!("query --store s --ask members --param class={class} --format csv"),
            )
            .out;
        let members: Vec<_> = out
            .lines()
            .skip(1)
            .filter_map(|line| line.split(',').next())
            .collect();
        assert_eq!(members, ["7", "A"], "{class}");
        assert_has(&out, "A,A,centrifugal pump,");
    }
}
