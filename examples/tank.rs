//! Reads the example plant, converts it, keeps it in a store and asks what is in tank T_27.
//!
//! Run it with `cargo run --example tank`.

use stepbridge::{Format, Query, Reader, Store, Writer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let plant = Reader::new().read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/plant.stp"))?;

    let report = Writer::new(Format::Turtle).write_file(&plant, folder.path().join("plant.ttl"))?;
    eprintln!("{report}");

    let store = Store::open_or_create(folder.path().join("store"))?;
    store.import(&plant)?;

    let question = Query::question("contains")?.param("item", "T_27")?;
    for row in store.dataset()?.query(&question)? {
        if let Some(content) = row?.get("content") {
            println!("T_27 holds {}", content.as_str());
        }
    }
    Ok(())
}
