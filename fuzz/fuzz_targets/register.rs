//! Registers: separators, headers and dates.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = stepbridge::Reader::new().skip_invalid(true);
    stepbridge_fuzz::there_and_back(&reader, "in.csv", bytes);
});
