//! The model to Part 21: strict, and the same bytes for the same content.

mod fit;
mod layout;
mod records;
mod values;

use std::io::Write;

use jiff::Timestamp;

pub(crate) use self::fit::{Fitted, admission_faults};
use self::records::Records;
use crate::model::Names;
use crate::part21::escape;
use crate::report::Report;
use crate::{Error, Result};

/// How much text is gathered before it is handed on.
const BLOCK: usize = 1 << 20;

impl Fitted {
    /// Writes the file, and adds the attributes that its form has no place for to `report`.
    pub(crate) fn write(&self, out: &mut dyn Write, report: &mut Report) -> Result<()> {
        let failed = |cause| Error::io("write the output", cause);
        let names = Names::of(&self.model);
        let mut records = Records::new(self, &names, self.header()?);
        for (index, node) in (0..).zip(&names.nodes) {
            if names.node(node.instance) == index {
                records.instance(node.instance, report);
            }
            if records.text.len() > BLOCK {
                out.write_all(records.text.as_bytes()).map_err(failed)?;
                records.text.clear();
            }
        }
        records.protocol_definition();
        records.text.push_str("ENDSEC;\nEND-ISO-10303-21;\n");
        out.write_all(records.text.as_bytes())
            .and_then(|()| out.flush())
            .map_err(failed)
    }

    fn header(&self) -> Result<String> {
        let schemas: Vec<String> = self.schemas.iter().map(|schema| quoted(schema)).collect();
        let (program, time) = (
            concat!("stepbridge ", env!("CARGO_PKG_VERSION")),
            time_stamp()?,
        );
        Ok(format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','{time:.0}',(''),(''),'{program}','{program}','');\n\
             FILE_SCHEMA(({}));\nENDSEC;\nDATA;\n",
            schemas.join(",")
        ))
    }
}

fn time_stamp() -> Result<Timestamp> {
    let Some(epoch) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|epoch| !epoch.is_empty())
    else {
        return Ok(Timestamp::now());
    };
    let time = epoch
        .to_str()
        .and_then(|seconds| Timestamp::from_second(seconds.trim().parse().ok()?).ok());
    time.ok_or_else(|| {
        Error::usage(format_args!(
            "SOURCE_DATE_EPOCH must be a number of seconds, and is {epoch:?}"
        ))
    })
}

fn quoted(text: &str) -> String {
    let mut out = String::new();
    escape(text, &mut out);
    out
}
