//! The options of every command that calls other servers.

use std::time::Duration;

use clap::{Args, value_parser};

use crate::Result;
use crate::remote::{AllowList, Client, Settings};

#[derive(Args)]
#[command(next_help_heading = "Other servers")]
pub(super) struct Calling {
    /// Give up on a request to another server after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    timeout: u32,
    /// Try again this often when a server is busy or a connection breaks
    #[arg(long, value_name = "COUNT", default_value_t = 2, value_parser = value_parser!(u32).range(..=20))]
    retries: u32,
    /// Refuse a larger answer from another server
    #[arg(long, value_name = "MIB", default_value_t = 256, value_parser = value_parser!(u32).range(1..))]
    max_response: u32,
}

impl Calling {
    /// A client that may call any URL.
    pub(super) fn client(&self) -> Result<Client> {
        self.client_within(None)
    }

    pub(super) fn client_within(&self, allowed: Option<AllowList>) -> Result<Client> {
        Client::new(Settings {
            timeout: Duration::from_secs(self.timeout.into()),
            retries: self.retries,
            max_bytes: usize::try_from(u64::from(self.max_response) << 20).unwrap_or(usize::MAX),
            allowed,
        })
    }
}
