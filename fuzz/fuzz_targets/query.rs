//! A query's header, tokens and limits, and the binding of parameters.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (value, text) = text.split_once('\0').unwrap_or(("2021-06-30", text));
    if let Ok(query) = stepbridge::Query::parse(text) {
        for key in ["item", "slot", "class", "date", "tag"] {
            _ = query.clone().param(key, value);
        }
    }
});
