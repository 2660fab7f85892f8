//! `peers ruststep|scan|ntriples FILE` reads a file with another parser, and prints how many
//! instances or triples it found.

use std::error::Error;
use std::{env, fs, iter, mem};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().collect();
    let [_, peer, path] = arguments.as_slice() else {
        return Err("usage: peers ruststep|scan|ntriples FILE".into());
    };
    let bytes = fs::read(path)?;
    let count: usize = match peer.as_str() {
        "ruststep" => {
            let exchange = ruststep::parser::parse(str::from_utf8(&bytes)?)?;
            let count = exchange.data.iter().map(|data| data.entities.len()).sum();
            // Freeing the tree is no part of parsing.
            mem::forget(exchange);
            count
        }
        "scan" => {
            let mut scanner = ifc_lite_core::EntityScanner::new(&bytes);
            iter::from_fn(|| scanner.next_entity()).count()
        }
        "ntriples" => oxttl::NTriplesParser::new()
            .for_slice(&bytes)
            .try_fold(0, |count, triple| triple.map(|_| count + 1))?,
        _ => return Err(format!("there is no peer {peer}").into()),
    };
    println!("{count}");
    Ok(())
}
