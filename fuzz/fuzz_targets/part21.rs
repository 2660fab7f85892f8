//! Part 21: encodings, syntax and the mapping.
#![no_main]

use libfuzzer_sys::Corpus;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    // Anything else would spend the time in telling its format, which the other targets cover.
    if !bytes.starts_with(b"ISO-10303-21;") {
        return Corpus::Reject;
    }
    let reader = stepbridge::Reader::new().skip_invalid(true);
    // Writing takes far longer than reading.
    if bytes.len() % 8 < 2 {
        stepbridge_fuzz::there_and_back(&reader, "in.stp", bytes);
    } else {
        _ = reader.read_bytes("in.stp", bytes);
    }
    Corpus::Keep
});
