//! Part 21: encodings, syntax and the mapping.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = stepbridge::Reader::new().skip_invalid(true);
    stepbridge_fuzz::there_and_back(&reader, "in.stp", bytes);
});
