//! Runs a query on a thread of its own, and hands its rows over in batches.
//!
//! The engine recurses as deep as the query, so it cannot rely on the caller's stack.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::vec;

use indexmap::IndexSet;
use oxigraph::model::{Term, Triple};
use oxigraph::sparql::{CancellationToken, QueryEvaluationError, QueryResults};

use super::limits;
use super::rollup::RollUp;
use super::value::{Cells, Value};
use crate::{Error, Result};

const MAX_BATCH: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Solutions,
    Boolean(bool),
    Graph,
}

enum Message {
    Start(Form, Vec<String>),
    Rows(Vec<Cells>),
    Failed(Error),
    /// Without this, a thread that died would look like a complete answer.
    End,
}

pub(super) struct Running {
    pub(super) form: Form,
    pub(super) columns: Vec<String>,
    batch: vec::IntoIter<Cells>,
    messages: Option<Receiver<Message>>,
    cancellation: CancellationToken,
}

pub(super) fn start(
    execute: impl FnOnce() -> Result<QueryResults<'static>, QueryEvaluationError> + Send + 'static,
    roll_up: Option<RollUp>,
    cancellation: CancellationToken,
) -> Result<Running> {
    let (sender, messages) = mpsc::sync_channel(4);
    let work = move || {
        let outcome = execute()
            .map_err(explain)
            .and_then(|results| produce(results, roll_up, &sender));
        // If nobody listens, nobody needs to be told.
        sender
            .send(outcome.map_or_else(Message::Failed, |()| Message::End))
            .ok();
    };
    limits::roomy_thread()
        .spawn(work)
        .map_err(|cause| Error::io("start a thread", cause))?;
    match messages.recv() {
        Ok(Message::Start(form, columns)) => Ok(Running {
            form,
            columns,
            batch: Vec::new().into_iter(),
            messages: Some(messages),
            cancellation,
        }),
        Ok(Message::Failed(error)) => Err(error),
        _ => Err(stopped()),
    }
}

fn produce(
    results: QueryResults<'static>,
    roll_up: Option<RollUp>,
    sender: &SyncSender<Message>,
) -> Result<()> {
    type Rows = Box<dyn Iterator<Item = Result<Cells>>>;
    let (form, mut columns, mut rows): (Form, Vec<String>, Rows) = match results {
        QueryResults::Boolean(value) => (
            Form::Boolean(value),
            Vec::new(),
            Box::new(std::iter::empty()),
        ),
        QueryResults::Solutions(solutions) => {
            let columns: Vec<String> = solutions
                .variables()
                .iter()
                .map(|v| v.as_str().into())
                .collect();
            let width = columns.len();
            let rows = solutions.map(move |solution| {
                let solution = solution.map_err(explain)?;
                Ok((0..width)
                    .map(|at| solution.get(at).cloned().map(Value))
                    .collect())
            });
            (Form::Solutions, columns, Box::new(rows))
        }
        QueryResults::Graph(triples) => {
            // DESCRIBE gives a subject's triples together, each once for every graph that holds it.
            let mut of_subject: IndexSet<Triple> = IndexSet::new();
            let distinct = triples.filter(move |triple| {
                let Ok(triple) = triple else { return true };
                if (of_subject.first()).is_some_and(|first| first.subject != triple.subject) {
                    of_subject = IndexSet::new();
                }
                of_subject.insert(triple.clone())
            });
            let rows = distinct.map(|triple| {
                let triple = triple.map_err(explain)?;
                let terms: [Term; 3] = [
                    triple.subject.into(),
                    triple.predicate.into(),
                    triple.object,
                ];
                Ok(terms.map(|term| Some(Value(term))).into())
            });
            (
                Form::Graph,
                ["subject", "predicate", "object"].map(String::from).into(),
                Box::new(rows),
            )
        }
    };
    if let Some(roll_up) = roll_up {
        let finished;
        (columns, finished) = roll_up.apply(&columns, &rows.collect::<Result<Vec<Cells>>>()?)?;
        rows = Box::new(finished.into_iter().map(Ok));
    }
    // Batches start small, so that the first rows of a slow query are not held back. The first is
    // computed before the start is announced: a query that fails at once then writes nothing.
    let mut size = 1;
    let mut batch: Vec<Cells> = rows.by_ref().take(size).collect::<Result<_>>()?;
    sender
        .send(Message::Start(form, columns))
        .map_err(|_| stopped())?;
    loop {
        let last = batch.len() < size;
        sender.send(Message::Rows(batch)).map_err(|_| stopped())?;
        if last {
            return Ok(());
        }
        size = MAX_BATCH.min(size * 2);
        batch = rows.by_ref().take(size).collect::<Result<_>>()?;
    }
}

fn explain(cause: QueryEvaluationError) -> Error {
    use QueryEvaluationError as E;
    match cause {
        E::UnsupportedService(_) => {
            Error::usage("SERVICE cannot be called: only local data is queried")
        }
        E::UnsupportedCustomFunction(iri) => {
            Error::input(format_args!("there is no function {iri}"))
        }
        E::UnsupportedCustomFunctionArity { .. } | E::UnboundService | E::InvalidServiceName(_) => {
            Error::input(cause)
        }
        _ => Error::failed(format_args!("the query failed: {cause}")),
    }
}

fn stopped() -> Error {
    Error::failed("the query stopped before its answer was complete")
}

impl Iterator for Running {
    type Item = Result<Cells>;

    fn next(&mut self) -> Option<Result<Cells>> {
        loop {
            if let Some(cells) = self.batch.next() {
                return Some(Ok(cells));
            }
            let messages = self.messages.take()?;
            match messages.recv() {
                Ok(Message::Rows(batch)) => {
                    (self.batch, self.messages) = (batch.into_iter(), Some(messages))
                }
                Ok(Message::End) => return None,
                Ok(Message::Failed(error)) => return Some(Err(error)),
                Ok(Message::Start(..)) | Err(_) => return Some(Err(stopped())),
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}
