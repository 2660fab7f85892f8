//! Gets all the rows of a SELECT from a server that may cap its replies, with or without saying so.

use std::sync::PoisonError;

use oxigraph::model::Term;
use reqwest::Url;
use spargebra::SparqlParser;
use spargebra::algebra::OrderExpression;

use super::address::shown;
use super::results::{Blanks, Row};
use super::{Client, Rows, Select};
use crate::{Error, Result};

/// Whether Virtuoso refuses a page that lies beyond `MaxSortedTopRows`.
fn is_too_deep(error: &Error) -> bool {
    error.to_string().contains("Error SR353")
}

/// What the requests for one answer share.
pub(super) struct Fetch<'a> {
    client: &'a Client,
    url: Url,
    pub(super) blanks: Blanks,
    bytes: usize,
}

impl Client {
    /// All the rows, or an error. The query is standard SPARQL, and declares its prefixes.
    pub(crate) fn select(&self, endpoint: &str, query: &str) -> Result<Rows> {
        let query = (SparqlParser::new().parse_query(query)).map_err(Error::input)?;
        self.select_all(endpoint, &Select::of(&query))
    }

    pub(crate) fn select_all(&self, endpoint: &str, select: &Select) -> Result<Rows> {
        Ok(Rows {
            rows: Fetch::new(self, endpoint)?.all(select)?,
            variables: select.variables.clone(),
        })
    }
}

impl<'a> Fetch<'a> {
    pub(super) fn new(client: &'a Client, endpoint: &str) -> Result<Self> {
        Ok(Self {
            client,
            url: client.admit(endpoint)?,
            blanks: Blanks::default(),
            bytes: 0,
        })
    }

    pub(super) fn all(&mut self, select: &Select) -> Result<Vec<Row>> {
        let (rows, at_cap) = match self.page(select, &select.to_string()) {
            Err(error) if is_too_deep(&error) => {
                let total = self.count(select)?;
                return self.pages(select, total, 1000, true);
            }
            page => page?,
        };
        let count = rows.len();
        if select.length.is_some_and(|length| count > length) {
            let url = shown(&self.url);
            return Err(Error::failed(format_args!(
                "{url} ignored the query's LIMIT"
            )));
        }
        if select.length == Some(count)
            || !at_cap
                && (count == 0 || count < self.longest(count) || !self.has_more(select, count)?)
        {
            return Ok(rows);
        }
        // An engine that ignores OFFSET always seems to have more.
        let total = self.count(select)?;
        if total == count {
            return Ok(rows);
        }
        match self.pages(select, total, count, at_cap) {
            Err(error) if !at_cap && is_too_deep(&error) => self.pages(select, total, count, true),
            rows => rows,
        }
    }

    fn count(&mut self, select: &Select) -> Result<usize> {
        let counting = select.counting();
        let (rows, _) = self.page(&counting, &counting.to_string())?;
        let total: Option<usize> = match rows.concat().as_slice() {
            [Some(Term::Literal(total))] => total.value().parse().ok(),
            _ => None,
        };
        let total = total.ok_or_else(|| {
            let url = shown(&self.url);
            Error::failed(format_args!(
                "{url} may have cut its answer, and does not count its rows"
            ))
        })?;
        Ok((total.saturating_sub(select.start)).min(select.length.unwrap_or(usize::MAX)))
    }

    fn page(&mut self, select: &Select, text: &str) -> Result<(Vec<Row>, bool)> {
        let page = (self.client).page(&self.url, text, &select.variables, &mut self.blanks)?;
        self.bytes += page.bytes;
        self.client.check_size(&self.url, self.bytes)?;
        Ok((page.rows, page.at_cap))
    }

    fn longest(&self, count: usize) -> usize {
        let mut all = (self.client.longest.lock()).unwrap_or_else(PoisonError::into_inner);
        let longest = all.entry(self.url.to_string()).or_default();
        *longest = count.max(*longest);
        *longest
    }

    /// Whether there is a row after the first `count`. That needs no order, so it is cheap.
    fn has_more(&mut self, select: &Select, count: usize) -> Result<bool> {
        let next = Select {
            order: Vec::new(),
            reduced: false,
            start: select.start.saturating_add(count),
            length: Some(1),
            ..select.clone()
        };
        Ok(!self.page(select, &next.to_string())?.0.is_empty())
    }

    /// Each page starts with the last row of the one before, which shows that the order has held.
    /// With `nested`, the order is that of a subquery: Virtuoso keeps it, and sorts any number of rows there.
    fn pages(
        &mut self,
        select: &Select,
        wanted: usize,
        size: usize,
        nested: bool,
    ) -> Result<Vec<Row>> {
        let mut sorted = Select {
            reduced: false,
            start: 0,
            length: None,
            ..select.clone()
        };
        let keys = select.variables.iter();
        let keys = keys.map(|variable| OrderExpression::Asc(variable.clone().into()));
        let keys: Vec<_> = keys.filter(|key| !select.order.contains(key)).collect();
        sorted.order.extend(keys);
        if nested {
            sorted = sorted.nested();
        }
        let mut rows: Vec<Row> = Vec::new();
        while rows.len() < wanted {
            let overlap = rows.len().min(1);
            let offset = rows.len() - overlap;
            sorted.start = select.start.saturating_add(offset);
            sorted.length = Some(size.max(2).min(wanted - offset));
            let (page, _) = self.page(select, &sorted.to_string())?;
            if !self.blanks.last() {
                return Err(self.capped(size, "blank nodes cannot be matched from page to page"));
            }
            if overlap == 1 && page.first() != rows.last() {
                return Err(self.capped(size, "its pages do not fit together"));
            }
            if page.len() == overlap || Some(page.len()) > sorted.length {
                return Err(self.capped(size, "its pages do not add up to its count of rows"));
            }
            rows.extend(page.into_iter().skip(overlap));
        }
        Ok(rows)
    }

    fn capped(&self, size: usize, why: &str) -> Error {
        let url = shown(&self.url);
        Error::failed(format_args!(
            "{url} cuts its answers at {size} rows, and {why}"
        ))
        .with_help("ask for fewer rows")
    }
}
