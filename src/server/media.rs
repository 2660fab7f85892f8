//! Media types, and the choice among them.

use std::cmp::Reverse;
use std::str::FromStr;

use axum::http::{HeaderMap, StatusCode, header};

use super::failure::Failure;
use super::request::{Parameters, text_of};
use crate::{Error, Format, ResultFormat};

/// A format and the Content-Type that it is sent with. In a list, the earlier is preferred.
pub(super) type Offer<T> = (T, &'static str);

const TURTLE: &str = "text/turtle; charset=utf-8";
const N_TRIPLES: &str = "application/n-triples";
const N_QUADS: &str = "application/n-quads";
const RDF_XML: &str = "application/rdf+xml";
const JSON_LD: &str = "application/ld+json";

const GRAPHS: [Offer<ResultFormat>; 7] = [
    (ResultFormat::Turtle, TURTLE),
    (ResultFormat::NTriples, N_TRIPLES),
    (ResultFormat::NQuads, N_QUADS),
    (ResultFormat::RdfXml, RDF_XML),
    (ResultFormat::JsonLd, JSON_LD),
    (ResultFormat::RdfXml, "application/xml"),
    (ResultFormat::NTriples, "text/plain; charset=utf-8"),
];

const ROWS: [Offer<ResultFormat>; 8] = [
    (ResultFormat::Json, "application/sparql-results+json"),
    (ResultFormat::Xml, "application/sparql-results+xml"),
    (ResultFormat::Csv, "text/csv; charset=utf-8"),
    (
        ResultFormat::Tsv,
        "text/tab-separated-values; charset=utf-8",
    ),
    (
        ResultFormat::Spreadsheet,
        "text/csv; charset=utf-8; profile=spreadsheet",
    ),
    (ResultFormat::Json, "application/json"),
    (ResultFormat::Xml, "application/xml"),
    (ResultFormat::Table, "text/plain; charset=utf-8"),
];

pub(super) const DOCUMENTS: [Offer<Format>; 8] = [
    (Format::Turtle, TURTLE),
    (Format::NTriples, N_TRIPLES),
    (Format::NQuads, N_QUADS),
    (Format::RdfXml, RDF_XML),
    (Format::JsonLd, JSON_LD),
    (Format::Step, "model/step"),
    (Format::Step, "application/p21"),
    (Format::Json, "application/json"),
];

pub(super) struct MediaType {
    /// The type and subtype, in lower case.
    pub(super) essence: String,
    parameters: Vec<(String, String)>,
}

impl MediaType {
    pub(super) fn parse(text: &str) -> Self {
        let text = text.to_ascii_lowercase();
        let mut parts = text.split(';');
        Self {
            essence: parts.next().unwrap_or_default().trim().into(),
            parameters: (parts.filter_map(|part| part.split_once('=')))
                .map(|(key, value)| (key.trim().into(), value.trim().trim_matches('"').into()))
                .collect(),
        }
    }

    pub(super) fn of_body(headers: &HeaderMap) -> Self {
        Self::parse(text_of(headers, header::CONTENT_TYPE).unwrap_or_default())
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&str> {
        let found = self.parameters.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.as_str())
    }

    /// How closely this range names `offer`, if it covers it at all.
    fn closeness(&self, offer: &Self) -> Option<u8> {
        let is_for_sheets = |it: &Self| it.parameter("profile") == Some("spreadsheet");
        if is_for_sheets(self) != is_for_sheets(offer) {
            return None;
        }
        match self.essence.strip_suffix('*') {
            None => (self.essence == offer.essence).then_some(2),
            Some("*/" | "") => Some(0),
            Some(family) => offer.essence.starts_with(family).then_some(1),
        }
    }

    /// The q-value, in thousandths.
    fn quality(&self) -> u16 {
        let given = self.parameter("q").and_then(|q| q.parse::<f32>().ok());
        (given.unwrap_or(1.0).clamp(0.0, 1.0) * 1000.0).round() as u16
    }
}

/// A graph also comes as rows of triples, but clients that ask for it in XML mean RDF/XML.
pub(super) fn answers(is_graph: bool) -> Vec<Offer<ResultFormat>> {
    if !is_graph {
        return ROWS.into();
    }
    let rows = ROWS.into_iter().filter(|it| it.0 != ResultFormat::Xml);
    GRAPHS.into_iter().chain(rows).collect()
}

/// The offer that the parameter `format` names, or else the best by the Accept header.
pub(super) fn choose<T: Copy + PartialEq + FromStr<Err = Error>>(
    offers: &[Offer<T>],
    parameters: &mut Parameters,
    headers: &HeaderMap,
) -> Result<Offer<T>, Failure> {
    // Some clients send `format` several times, with their own names for formats among the values.
    let names = parameters.all("format");
    let offer_of = |format: T| offers.iter().find(|(offered, _)| *offered == format);
    let named = |name: &String| {
        (name.parse().ok().and_then(offer_of))
            .or_else(|| offer_of(negotiate(offers, &format!("{name},application/{name}"))?.0))
    };
    let chosen = match (names.iter().find_map(named), names.first()) {
        (Some(offer), _) => Some(offer),
        (None, Some(name)) => name.parse::<T>().map(|_| None)?,
        (None, None) => {
            let lines = headers.get_all(header::ACCEPT).iter();
            let lines: Vec<&str> = lines.filter_map(|line| line.to_str().ok()).collect();
            negotiate(offers, &lines.join(","))
        }
    };
    chosen.copied().ok_or_else(|| {
        let types: Vec<&str> = offers.iter().map(|(_, name)| *name).collect();
        Failure::new(
            StatusCode::NOT_ACCEPTABLE,
            format_args!("this can be sent only as one of:\n{}", types.join("\n")),
        )
    })
}

/// RFC 9110, 12.5.1: the closest range gives an offer its quality.
fn negotiate<'a, T>(offers: &'a [Offer<T>], accept: &str) -> Option<&'a Offer<T>> {
    if accept.trim().is_empty() {
        return offers.first();
    }
    let ranges: Vec<MediaType> = accept.split(',').map(MediaType::parse).collect();
    let rated = offers.iter().filter_map(|offer| {
        let offered = MediaType::parse(offer.1);
        let (closeness, quality) = (ranges.iter())
            .filter_map(|range| Some((range.closeness(&offered)?, range.quality())))
            .max()?;
        (quality > 0).then_some((Reverse((quality, closeness)), offer))
    });
    rated.min_by_key(|(rank, _)| *rank).map(|(_, offer)| offer)
}
