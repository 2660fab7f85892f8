//! What the tests of the reader share.

mod forms;
mod properties;
mod refusals;
mod strings;

use super::records::STRIDE;
use super::{Exchange, Kind, Part};
use crate::Result;
use crate::warning::Warnings;

/// Six lines, so that the first record of [`file`] is on line 8.
const HEADER: &str = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
    FILE_NAME('n','t',(''),(''),'','','');\nFILE_SCHEMA(('PLANT'));\nENDSEC;\n";

fn file(data: &str) -> String {
    format!("{HEADER}DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

#[derive(Debug, PartialEq)]
struct Read<'a> {
    schemas: Vec<String>,
    records: Vec<(u64, Kind, Vec<Part<'a>>)>,
    warnings: Vec<String>,
}

fn read(text: &str) -> Result<Read<'_>> {
    let mut warnings = Warnings::default();
    let exchange = Exchange::scan(text, &mut warnings)?;
    let mut records = Vec::new();
    for record in 0..exchange.len() as u32 {
        let kind = exchange.kinds()[exchange.kind(record) as usize].clone();
        let parts = exchange.parse(record, &mut warnings)?;
        assert_eq!(parts.len(), kind.names.len());
        records.push((exchange.number(record), kind, parts));
    }
    Ok(Read {
        schemas: exchange.schemas().to_vec(),
        records,
        warnings: warnings.iter().map(|(kind, _)| kind.into()).collect(),
    })
}

fn wrapped(text: &str, width: usize) -> String {
    let chars: Vec<char> = text.chars().filter(|&c| c != '\n').collect();
    let lines: Vec<String> = chars.chunks(width).map(String::from_iter).collect();
    lines.join("\r\n")
}

/// One of everything.
const DATA: &str = r#"#1=PRODUCT('it''s /* no comment; #9=X(','\X2\0401\X0\\S\'',$,(#2,#30));
#2=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#30=!OWN(MEASURE(-12.5E-3),"0AF",((1,+2),()),'');"#;
