//! `serve`.

use std::env;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, value_parser};

use super::options::{Reading, open_store};
use super::remote::Calling;
use super::tell;
use crate::progress::Progress;
use crate::remote::AllowList;
use crate::server::{self, Access, Limits, Shared};
use crate::store::Live;
use crate::{Error, Result, Store};

/// Serve a SPARQL endpoint and a page to explore the plant
#[derive(Args)]
#[command(group(ArgGroup::new("where").required(true)))]
#[command(after_help = "Examples:
  stepbridge serve --data plant.stp
  STEPBRIDGE_TOKEN=... stepbridge serve --store site --bind 0.0.0.0:7878

Writing needs the bearer token in STEPBRIDGE_TOKEN. On any address but loopback, reading does too.")]
pub(super) struct Serve {
    /// A store to serve
    #[arg(long, value_name = "DIR", group = "where")]
    store: Option<PathBuf>,
    /// Files to serve, from a store that is removed at the end; may be repeated
    #[arg(long, value_name = "FILE", group = "where", num_args = 1..)]
    data: Vec<PathBuf>,
    /// The address to listen on; port 0 is any free one
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7878")]
    bind: SocketAddr,
    /// Let everyone who can reach the address read without the token
    #[arg(long)]
    public_read: bool,
    /// A host name to answer to, beside localhost and IP addresses; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// An origin whose pages may call the server, such as https://tools.example.org; may be repeated
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    /// An endpoint that queries may call with SERVICE; may be repeated
    #[arg(long, value_name = "URL")]
    allow_service: Vec<String>,
    #[command(flatten)]
    limits: Limiting,
    #[command(flatten)]
    calling: Calling,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct Limiting {
    /// Stop a query after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    query_timeout: u32,
    /// Refuse a longer query
    #[arg(long, value_name = "KIB", default_value_t = 1024, value_parser = value_parser!(u32).range(1..=4096))]
    max_query_size: u32,
    /// Stop a query if the server's memory grows by this much while it runs (Linux only)
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = value_parser!(u32).range(1..))]
    max_query_memory: u32,
    /// Refuse a larger file, packed or unpacked
    #[arg(long, value_name = "MIB", default_value_t = 256, value_parser = value_parser!(u32).range(1..))]
    max_upload: u32,
    /// Work on this many requests at once; long ones are sure of only half of them
    #[arg(long, value_name = "COUNT", default_value_t = 32, value_parser = value_parser!(u16).range(2..=256))]
    max_concurrent: u16,
    /// Drop a client that neither sends nor reads for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    client_timeout: u32,
}

impl From<&Limiting> for Limits {
    fn from(given: &Limiting) -> Self {
        Self {
            query_time: Duration::from_secs(given.query_timeout.into()),
            query_bytes: u64::from(given.max_query_size) << 10,
            query_memory: u64::from(given.max_query_memory) << 20,
            upload_bytes: u64::from(given.max_upload) << 20,
            concurrency: given.max_concurrent.into(),
            patience: Duration::from_secs(given.client_timeout.into()),
        }
    }
}

impl Serve {
    pub(super) fn run(self) -> Result<()> {
        let token = env::var_os("STEPBRIDGE_TOKEN");
        let access = Access::new(
            self.bind,
            token.as_ref().map(|token| token.as_encoded_bytes()),
            self.public_read,
            &self.allow_host,
            &self.allow_origin,
        )?;
        let client = (self.calling).client_within(Some(AllowList::new(&self.allow_service)?))?;
        let (folder, _scratch) = match &self.store {
            Some(folder) => (folder.clone(), None),
            None => {
                let scratch =
                    private_folder().map_err(|cause| Error::io("make a temporary store", cause))?;
                (scratch.path().join("store"), Some(scratch))
            }
        };
        server::serve(self.bind, move || {
            let temporary = self.store.is_none();
            if temporary {
                let documents = self.reading.documents(&self.data)?;
                Store::open_or_create(&folder)?.import_all(&documents)?;
            } else if token.is_some_and(|token| !token.is_empty()) {
                // Only a server that can be written to has a use for an empty store.
                Store::open_or_create(&folder)?;
            }
            let open = if temporary {
                Live::in_memory
            } else {
                Live::open
            };
            let live = open(open_store(&folder)?)?;
            live.dataset()?;
            let mut reader = self.reading.reader()?;
            reader.progress = Progress::default();
            let limits = Limits::from(&self.limits);
            Ok(Shared::new(
                live,
                temporary,
                reader,
                access,
                limits,
                client,
                |line| tell(line),
            ))
        })
    }
}

/// Other users share the temporary folder, and have no token.
fn private_folder() -> std::io::Result<tempfile::TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("stepbridge-").tempdir()
}
