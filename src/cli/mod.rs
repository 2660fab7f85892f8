//! The command line. Data goes to standard output, and all else to standard error.

mod completions;
mod convert;
mod diff;
mod exchange;
mod link;
mod options;
mod query;
mod remote;
mod serve;
mod store;
mod table;
mod validate;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{Error, ErrorKind, Result};

/// A bridge between ISO 10303 (STEP) and ISO 15926, with SPARQL over both
#[derive(Parser)]
#[command(name = "stepbridge", version, max_term_width = 100)]
#[command(after_help = "Examples:
  stepbridge convert plant.stp -o plant.ttl
  stepbridge query --data plant.stp --ask contains --param item=T_27
  stepbridge serve --data plant.stp

Exit status: 0 done; 1 the content breaks a rule; 2 it could not be done.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Convert),
    Validate(validate::Validate),
    Query(query::Ask),
    Serve(serve::Serve),
    Import(store::Import),
    Diff(diff::Diff),
    Export(convert::Export),
    Sources(store::Sources),
    Remove(store::Remove),
    Prune(store::Prune),
    Backup(store::Backup),
    Link(link::Link),
    Pull(exchange::Pull),
    Push(exchange::Push),
    Completions(completions::Completions),
}

/// Runs the command that the process's arguments give.
pub fn run() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Convert(command) => command.run(),
        Command::Validate(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Query(command) => command.run(),
        Command::Serve(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Sources(command) => command.run(),
        Command::Remove(command) => command.run(),
        Command::Prune(command) => command.run(),
        Command::Backup(command) => command.run(),
        Command::Link(command) => command.run(),
        Command::Pull(command) => command.run(),
        Command::Completions(command) => command.run(),
        Command::Push(command) => command.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever closed the pipe has all that they wanted.
        Err(error) if error.is_broken_pipe() => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("error: {error}"));
            ExitCode::from(if error.kind() == ErrorKind::Rule {
                1
            } else {
                2
            })
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, this survives a closed one.
fn tell(message: impl Display) {
    _ = writeln!(io::stderr(), "{}", harmless(message));
}

/// Writes a line for people to standard output.
fn print(line: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{}", harmless(line))
        .map_err(|cause| Error::io("write the output", cause))
}

/// Messages quote users' text, whose control characters must not drive the terminal.
fn harmless(message: impl Display) -> String {
    let text = message.to_string();
    text.chars()
        .map(|c| {
            if c.is_control() && c != '\n' {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}
