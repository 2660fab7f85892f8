//! RDF in each syntax, the model as JSON, and the way from any graph to STEP.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = stepbridge::Reader::new().skip_invalid(true);
    stepbridge_fuzz::there_and_back(&reader, "graph", bytes);
});
