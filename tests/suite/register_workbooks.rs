//! Registers as XLSX.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, XlsxError};

use crate::common::{Plant, Shell, assert_has};
use crate::register::STAYS;

type Done = Result<(), XlsxError>;

fn saved(workbook: &mut Workbook) -> Result<Shell, XlsxError> {
    let shell = Shell::new();
    shell.put("t", workbook.save_to_buffer()?);
    Ok(shell)
}

#[test]
fn numbers_dates_and_merged_cells_are_read_as_they_are_shown() -> Done {
    let (mut workbook, plain) = (Workbook::new(), Format::new());
    let shown = |format: &str| Format::new().set_num_format(format);
    let sheet = workbook.add_worksheet();
    sheet.merge_range(0, 0, 0, 5, "Unit 1", &plain)?;
    sheet.merge_range(2, 0, 3, 0, "Tag", &plain)?;
    sheet.merge_range(2, 1, 3, 1, "Serial no.", &plain)?;
    sheet.merge_range(2, 2, 2, 3, "Dates", &plain)?;
    sheet.merge_range(2, 4, 2, 5, "Pressure", &plain)?;
    sheet.write_row(3, 2, ["Installed", "Removed", "min", "max"])?;
    sheet
        .merge_range(4, 0, 5, 0, "", &plain)?
        .write(4, 0, 12.0)?;
    sheet.write_with_format(4, 1, 42, &shown("00000"))?;
    sheet.write_with_format(
        4,
        2,
        ExcelDateTime::from_ymd(2019, 5, 4)?,
        &shown("mm/dd/yy"),
    )?;
    sheet.write(4, 3, 45190)?.write(4, 5, 2.5)?;
    sheet.write_with_format(5, 1, 12_000_000, &shown("0.0E+00"))?;
    sheet.write(5, 2, "21.09.2023")?;
    let shell = saved(&mut workbook)?;
    shell.sh(0, "convert t -o t.nt --strict");
    let plant = Plant::of(&shell.get("t.nt"));
    assert_eq!(
        plant.rows(STAYS),
        [
            "12|00042|2019-05-04T00:00:00Z|2023-09-21T00:00:00Z",
            "12|12000000|2023-09-21T00:00:00Z|"
        ]
    );
    plant.has("<@slot/12:built> ?p '2.5' . ?p rdfs:label 'Pressure max'");
    Ok(())
}

#[test]
fn sheets_are_read_together_or_by_name() -> Done {
    let mut workbook = Workbook::new();
    for (name, cells) in [
        ("Cover", ["Issue", "4"]),
        ("One", ["Tag", "A"]),
        ("Two", ["Tag", "B"]),
        ("Old", ["Tag", "C"]),
    ] {
        let sheet = workbook.add_worksheet().set_name(name)?;
        sheet.set_hidden(name == "Old").write_column(0, 0, cells)?;
    }
    let shell = saved(&mut workbook)?;
    let tags = || {
        Plant::of(&shell.get("t.nt")).rows("SELECT ?id { ?s a step:attachment_slot ; sb:id ?id }")
    };
    let said = shell.sh(0, "convert t -o t.nt").err;
    assert_has(&said, "passed over: sheet \"Cover\"");
    assert_has(&said, "passed over: sheet \"Old\" (hidden");
    assert_eq!(tags(), ["A", "B"]);
    shell.sh(0, "convert t -o t.nt --sheet old");
    assert_eq!(tags(), ["C"]);
    assert_has(
        &shell.sh(2, "convert t -o t.nt --sheet Three").err,
        "the sheets are \"Cover\", \"One\"",
    );
    Ok(())
}

#[test]
fn damaged_cells_are_named_by_sheet_and_row() -> Done {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Tags")?;
    sheet
        .write_column(0, 0, ["Tag", "A", "B", "C"])?
        .write(0, 1, "Serial")?;
    sheet.write(1, 1, Formula::new("1/0").set_result("#DIV/0!"))?;
    sheet.write(2, 1, 1.234_567_890_123_456_7e17)?;
    sheet.write_with_format(3, 1, 43599, &Format::new().set_num_format("d-mmm"))?;
    let found = saved(&mut workbook)?.sh(1, "validate t").out;
    for wanted in [
        "t:2:2: error[bad-cell]",
        "t:3:2: error[damaged-id]",
        "is a date cell",
        "sheet \"Tags\", row 4",
    ] {
        assert_has(&found, wanted);
    }
    Ok(())
}
