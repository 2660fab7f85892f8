//! `completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::Result;

/// Print the script with which a shell completes commands and options
#[derive(Args)]
#[command(after_help = "Examples:
  source <(stepbridge completions bash)
  stepbridge completions fish > ~/.config/fish/completions/stepbridge.fish")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        // The generator panics if its output fails, as a closed pipe does.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut super::Arguments::command(),
            "stepbridge",
            &mut script,
        );
        super::print(
            String::from_utf8_lossy(&script)
                .replace('\t', "    ")
                .trim_end(),
        )
    }
}
