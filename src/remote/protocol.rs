//! Single operations of the SPARQL 1.1 Protocol.

use oxigraph::model::Variable;
use reqwest::{Method, Url};

use super::Client;
use super::client::Request;
use super::response::Response;
use super::results::{self, Blanks, Results, Row};
use super::retry::Effect;
use crate::Result;

const FORM: (&str, &str) = ("content-type", "application/x-www-form-urlencoded");
const ACCEPT: (&str, &str) = (
    "accept",
    "application/sparql-results+json, application/sparql-results+xml;q=0.8",
);

/// The rows of one reply, which may be fewer than the query has.
pub(super) struct Page {
    pub(super) rows: Vec<Row>,
    pub(super) bytes: usize,
    /// The server says that it has reached its cap.
    pub(super) at_cap: bool,
}

fn form(key: &str, value: &str) -> Vec<u8> {
    let mut form = form_urlencoded::Serializer::new(String::new());
    form.append_pair(key, value).finish().into_bytes()
}

impl Client {
    pub(crate) fn ask(&self, endpoint: &str, query: &str) -> Result<bool> {
        // Virtuoso 7.2 answers with this column, and with a row if the answer is yes.
        let column = [Variable::new_unchecked("__ASK_RETVAL")];
        let reply = self.query(&self.admit(endpoint)?, query)?;
        match results::read(&reply, &column, &mut Blanks::default())? {
            Results::Boolean(value) => Ok(value),
            Results::Solutions(named, rows) if named == [column[0].as_str()] => {
                let yes = Some(oxigraph::model::Literal::from(1).into());
                Ok(rows.iter().any(|row| row[0] == yes))
            }
            Results::Solutions(..) => Err(reply.fault("answered ASK with rows")),
        }
    }

    pub(super) fn page(
        &self,
        url: &Url,
        query: &str,
        variables: &[Variable],
        blanks: &mut Blanks,
    ) -> Result<Page> {
        let reply = self.query(url, query)?;
        let Results::Solutions(named, rows) = results::read(&reply, variables, blanks)? else {
            return Err(reply.fault("answered SELECT with a boolean"));
        };
        let is_named = |variable: &Variable| named.iter().any(|name| name == variable.as_str());
        if !rows.is_empty() && !variables.is_empty() && !variables.iter().any(is_named) {
            return Err(reply.fault("sent rows with none of the query's variables"));
        }
        let cap = reply.header("x-sparql-maxrows");
        Ok(Page {
            at_cap: cap.is_some_and(|cap| cap.trim().parse().is_ok_and(|cap| rows.len() >= cap)),
            bytes: reply.body.len(),
            rows,
        })
    }

    fn query(&self, url: &Url, query: &str) -> Result<Response> {
        whole(self.perform(Request {
            method: Method::POST,
            url: url.clone(),
            headers: &[FORM, ACCEPT],
            body: form("query", query),
            effect: Effect::Query,
        })?)
    }
}

/// When its time is up, Virtuoso sends what it has found so far, with status 200 or 206.
fn whole(reply: Response) -> Result<Response> {
    if reply.header("x-sql-state").map(str::trim) == Some("S1TAT") || reply.status == 206 {
        return Err(reply.fault("ran out of time, and sent only a part of the answer"));
    }
    reply.success()
}
