//! The commands that exchange a store's data with another server.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::options::open_store;
use super::remote::Calling;
use super::tell;
use crate::rdf::vocab::shorten;
use crate::report::Thousands;
use crate::{Result, exchange};

/// Fetch the labels, definitions and superclasses of the external classes that a store cites
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge pull https://data.posccaesar.org/rdl/sparql --store site")]
pub(super) struct Pull {
    /// The SPARQL endpoint of a reference data library
    url: String,
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// The source that keeps the result [default: library-HOST]
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    #[command(flatten)]
    calling: Calling,
}

impl Pull {
    pub(super) fn run(self) -> Result<()> {
        let client = self.calling.client()?;
        let (url, store) = (client.admit(&self.url)?, open_store(&self.store)?);
        let Some(pulled) = exchange::pull(&store, &client, &url, self.source.as_deref())? else {
            tell("the store cites no external class: nothing to pull");
            return Ok(());
        };
        for class in &pulled.unknown {
            tell(format_args!(
                "warning: the endpoint does not know {}",
                shorten(class)
            ));
        }
        let found = pulled.cited - pulled.unknown.len();
        let outcome = if pulled.committed.unchanged {
            "unchanged, still"
        } else {
            "pulled as"
        };
        tell(format_args!(
            "{found} of {} cited classes found, and {} more above them\n{}: {outcome} revision {}",
            pulled.cited,
            pulled.kept - found,
            pulled.source,
            pulled.committed.revision.number
        ));
        Ok(())
    }
}

/// Publish sources to a Graph Store Protocol server, each in place of its graph there
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge push http://localhost:7878/store --store site --ontology")]
pub(super) struct Push {
    /// The server's graph store, such as Oxigraph's /store or a stepbridge's /sources
    url: String,
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// Push only this source; may be repeated
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,
    /// Also push the built-in ontology, which the ready questions need
    #[arg(long)]
    ontology: bool,
    /// The largest body of one request
    #[arg(long, value_name = "N", default_value = "8388608")]
    chunk_bytes: NonZeroUsize,
    /// Swaps in a graph that needs several requests [default: guessed from URL]
    #[arg(long, value_name = "URL")]
    update_endpoint: Option<String>,
    /// Counts the triples afterwards [default: guessed from URL, or the graph is read back]
    #[arg(long, value_name = "URL")]
    query_endpoint: Option<String>,
    #[command(flatten)]
    calling: Calling,
}

impl Push {
    pub(super) fn run(self) -> Result<()> {
        let client = self.calling.client()?;
        let admit = |url: Option<String>| url.map(|url| client.admit(&url)).transpose();
        let push = exchange::Push {
            store: &open_store(&self.store)?,
            client: &client,
            url: &client.admit(&self.url)?,
            query: admit(self.query_endpoint)?,
            update: admit(self.update_endpoint)?,
            chunk_bytes: self.chunk_bytes.get(),
            sources: &self.source,
            with_ontology: self.ontology,
        };
        push.run(
            |exchange::Pushed {
                 name,
                 graph,
                 sent,
                 counted,
             }| {
                let merged = match sent - counted {
                    0 => String::new(),
                    count => format!(" ({} merged with an equal literal)", Thousands(count)),
                };
                tell(format_args!(
                    "{name}: {} triples counted in <{graph}>{merged}",
                    Thousands(counted)
                ));
            },
        )
    }
}
