//! `query`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::options::{Reading, open_store};
use super::remote::Calling;
use super::{print, tell};
use crate::query::questions;
use crate::{Dataset, Error, Query, Result, ResultFormat, document, input};

/// Answer a SPARQL query or a ready question
#[derive(Args)]
#[command(group(ArgGroup::new("what")), group(ArgGroup::new("where")))]
#[command(after_help = "Examples:
  stepbridge query --ask
  stepbridge query --ask contains --param item=T_27 --data plant.stp
  stepbridge query 'SELECT ?a ?b { ?a sb:contains ?b }' --store site
  stepbridge query --ask bom --endpoint http://localhost:7878/sparql")]
pub(super) struct Ask {
    /// The query; - is standard input
    #[arg(group = "what")]
    text: Option<String>,
    /// A file that holds the query
    #[arg(short, long, group = "what")]
    file: Option<PathBuf>,
    /// A ready question. Without a name, list them
    #[arg(long, value_name = "NAME", group = "what", num_args = 0..=1, default_missing_value = "")]
    ask: Option<String>,
    /// Print the ready question's SPARQL, to read or copy, instead of running it
    #[arg(long, requires = "ask")]
    show: bool,
    /// The value of one of the query's variables; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// Files to ask; may be repeated
    #[arg(long, value_name = "FILE", group = "where", num_args = 1..)]
    data: Vec<PathBuf>,
    /// A store to ask
    #[arg(long, value_name = "DIR", group = "where")]
    store: Option<PathBuf>,
    /// Another engine's SPARQL endpoint to ask
    #[arg(long, value_name = "URL", group = "where")]
    endpoint: Option<String>,
    /// table, csv, spreadsheet, tsv, json or xml; for a graph also turtle, ntriples, nquads, rdfxml or jsonld
    /// [default: table on a terminal; else csv, or turtle for a graph]
    #[arg(long)]
    format: Option<ResultFormat>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    calling: Calling,
}

impl Ask {
    pub(super) fn run(mut self) -> Result<()> {
        if self.text.is_none() && self.file.is_none() && self.ask.is_none() {
            // `--data` takes any number of files, and so also a query that follows them.
            let is_query =
                self.data.len() > 1 && self.data.last().is_some_and(|last| !last.is_file());
            let text = self.data.pop_if(|_| is_query).ok_or_else(|| {
                Error::usage("there is no query")
                    .with_help("give its text, or -f FILE, or --ask NAME")
            })?;
            self.text = Some(text.to_string_lossy().into());
        }
        if self.ask.as_deref() == Some("") {
            return list_questions();
        }
        let query = self.query()?;
        if let Some(question) = questions()
            .iter()
            .find(|question| self.show && Some(question.name) == self.ask.as_deref())
        {
            return print(question.text.trim_end());
        }
        query.check()?;
        let format =
            self.format
                .unwrap_or(match (io::stdout().is_terminal(), query.gives_graph()) {
                    (true, _) => ResultFormat::Table,
                    (false, false) => ResultFormat::Csv,
                    (false, true) => ResultFormat::Turtle,
                });
        if let Some(endpoint) = &self.endpoint {
            let answer = query.run_at(&self.calling.client()?, endpoint)?;
            return answer.write(format, io::stdout().lock());
        }
        let dataset = match &self.store {
            Some(store) => open_store(store)?.dataset()?,
            None if self.data.is_empty() => {
                return Err(Error::usage("there is nothing to ask")
                    .with_help("name the data with --data FILE, --store DIR or --endpoint URL"));
            }
            None => Dataset::from_documents(&self.reading.documents(&self.data)?)?,
        };
        let answer = if query.has_service() {
            dataset
                .start(dataset.federate(&query, &self.calling.client()?, None, |line| tell(line))?)
        } else {
            dataset.query(&query)
        };
        let outcome = answer.and_then(|answer| answer.write(format, io::stdout().lock()));
        // The process is about to end, and freeing millions of triples one by one takes seconds.
        std::mem::forget(dataset);
        outcome
    }

    fn query(&self) -> Result<Query> {
        let stdin = (self.text.as_deref() == Some("-")).then(|| PathBuf::from("-"));
        let query = match (self.file.as_ref().or(stdin.as_ref()), &self.ask) {
            (Some(file), _) => {
                let (name, bytes) = document::load(file)?;
                input::decode(bytes, None)
                    .and_then(|decoded| Query::parse(&decoded.text))
                    .map_err(|error| error.in_file(name))?
            }
            (None, Some(name)) => Query::question(name)?,
            (None, None) => Query::parse(self.text.as_deref().unwrap_or_default())?,
        };
        self.param
            .iter()
            .try_fold(query, |query, pair| match pair.split_once('=') {
                Some((key, value)) => query.param(key, value),
                None => Err(Error::usage(format_args!(
                    "--param takes KEY=VALUE, and {pair:?} has no `=`"
                ))),
            })
    }
}

fn list_questions() -> Result<()> {
    for question in questions() {
        print(format_args!("{:<15} {}", question.name, question.summary))?;
        for parameter in &question.parameters {
            let name = if parameter.required {
                format!("{}=", parameter.name)
            } else {
                format!("[{}=]", parameter.name)
            };
            print(format_args!(
                "{:17} {name:<11} {}",
                "", parameter.description
            ))?;
        }
    }
    Ok(())
}
