//! The command that links sources.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::{Listing, open_store, write_json};
use super::store::counted;
use super::{table, tell};
use crate::link::{Decisions, End, Match, link, word};
use crate::revisions::LINKS;
use crate::revisions::disk::cannot;
use crate::{Result, input};

/// Link the same tag, or the same serial number, in different sources of a store
#[derive(Args)]
#[command(after_help = "Example:
  stepbridge link --store site --decisions decisions.txt

Each line of the decisions is: confirm|reject tag|serial SOURCE ID SOURCE ID")]
pub(super) struct Link {
    /// The store's folder
    #[arg(long, value_name = "DIR")]
    store: PathBuf,
    /// Confirmations and rejections. They replace the earlier ones, and are kept for later runs
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// JSON also has the IRI of each end
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Listing,
}

impl Link {
    pub(super) fn run(self) -> Result<()> {
        let decisions = self.decisions.as_deref().map(read).transpose()?;
        let store = open_store(&self.store)?;
        let linked = link(&store, decisions.as_ref())?;
        store.refresh_index();
        for cause in &linked.unused_decisions {
            tell(format_args!(
                "note: a decision is kept but not used: {cause}"
            ));
        }
        if self.format == Listing::Json {
            write_json("-".as_ref(), &linked)?;
        } else {
            let links = linked.links.iter().map(|it| row("linked", it));
            let doubts = linked.doubtful.iter().map(|it| row("doubtful", it));
            table::print(["state", "kind", "between", "reason"], links.chain(doubts))?;
        }
        tell(format_args!(
            "{LINKS}: {}, {} doubtful; {} revision {}",
            counted(linked.links.len(), "link"),
            linked.doubtful.len(),
            if linked.unchanged {
                "unchanged, still"
            } else {
                "kept as"
            },
            linked.revision
        ));
        Ok(())
    }
}

fn read(path: &Path) -> Result<Decisions> {
    let name = path.display().to_string();
    let bytes = if name == "-" {
        let mut bytes = Vec::new();
        std::io::copy(&mut std::io::stdin(), &mut bytes).map(|_| bytes)
    } else {
        std::fs::read(path)
    };
    let decoded = input::decode(bytes.map_err(cannot("read", path))?, None);
    Decisions::parse(&name, decoded.map_err(|error| error.in_file(&name))?.text)
}

/// The ends are spelled as a decision takes them.
fn row(state: &str, found: &Match) -> [String; 4] {
    const SHOWN: usize = 6;
    let end = |end: &End| {
        let is_twin = |it: &&End| it.source == end.source && it.id == end.id;
        let has_twin = found.ends.iter().filter(is_twin).nth(1).is_some();
        let name = if has_twin { &end.iri } else { &end.id };
        format!("{} {}", word(&end.source), word(name))
    };
    let mut ends: Vec<String> = found.ends.iter().take(SHOWN).map(end).collect();
    if found.ends.len() > SHOWN {
        ends.push(format!("and {} more", found.ends.len() - SHOWN));
    }
    [
        state.into(),
        found.kind.word().into(),
        ends.join("  "),
        found.reason.clone(),
    ]
}
