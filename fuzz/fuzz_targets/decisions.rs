//! The confirmations and rejections of `link`.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = stepbridge::parse_decisions(text) {
        assert!(error.to_string().starts_with("decisions:"), "{error}");
    }
});
