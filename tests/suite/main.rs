//! Tests of the product from outside: the library's public face and the binary.
//! They are one program, since each would take seconds to link.

mod command_line;
mod common;
mod dexpi;
mod dialects;
mod dialects_written;
mod diff;
mod exchange_pull;
mod exchange_push;
mod federation;
mod federation_faults;
mod foreign;
mod iris;
mod library;
mod link;
mod manual;
mod mapping;
mod mock;
mod questions;
mod register;
mod register_workbooks;
mod scale;
mod server;
mod server_access;
mod server_limits;
mod server_sources;
mod server_sparql;
mod store;
mod store_faults;
mod store_index;
mod traps;
mod tutorial;
mod validation;
mod way_back;
