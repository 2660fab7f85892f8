//! From the bytes of a file to its text: containers, encodings and telling formats apart.

mod code_page;
mod container;
mod encoding;
mod sniff;
#[cfg(test)]
mod tests;

pub(crate) use container::{Unpacked, unpack, unpack_within};
pub(crate) use encoding::decode;
pub(crate) use sniff::looks_like;
