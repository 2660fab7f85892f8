//! What each target demands of a file: it is refused by name, or all that is written from it can be read again.

use stepbridge::{Document, Form, Format, Reader, Writer};

pub fn there_and_back(reader: &Reader, name: &str, bytes: &[u8]) {
    let document = match reader.read_bytes(name, bytes) {
        Ok(document) => document,
        Err(error) => return assert!(error.to_string().contains(name), "{error}"),
    };
    let again = |document: &Document, writer: Writer, name: &str| {
        let mut out = Vec::new();
        writer.write(document, &mut out).ok()?;
        let read = |out| {
            reader
                .clone()
                .skip_invalid(false)
                .read_bytes(name, out)
                .expect("our own output is readable")
        };
        (!out.is_empty()).then(|| read(out))
    };
    // One way out for each input keeps the runs short, and the length varies enough to reach them all.
    let form = if bytes.len().is_multiple_of(2) {
        Form::Mim
    } else {
        Form::Arm
    };
    if let Some(graph) = again(&document, Writer::new(Format::NTriples), "out.nt") {
        again(&graph, Writer::new(Format::Step).form(form), "out.stp");
    }
}
