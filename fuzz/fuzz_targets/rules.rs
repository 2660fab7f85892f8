//! Mapping files and their record patterns. A rule that loads must also run.
#![no_main]

use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(FOLDER.path().join("own.toml"), bytes).expect("a temporary file");
    if let Ok(reader) = stepbridge::Reader::new().mappings(FOLDER.path())
        && let Ok(document) = reader.read_bytes(
            "in.stp",
            *include_bytes!("../../tests/data/every-entity-mim.stp"),
        )
    {
        for format in [stepbridge::Format::NTriples, stepbridge::Format::Step] {
            _ = stepbridge::Writer::new(format).write(&document, std::io::sink());
        }
    }
});
