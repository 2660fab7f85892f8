//! Reads a user's confirmations and rejections, and finds the things that they name.

use std::collections::HashMap;
use std::fmt::Display;

use super::things::{Kind, Thing};
use crate::{Error, Result};

const FORM: &str = "a line is: confirm|reject tag|serial SOURCE ID SOURCE ID";

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub(super) confirms: bool,
    kind: Kind,
    /// The source, and the id or the IRI, of each end.
    ends: [[String; 2]; 2],
}

pub(super) struct Decision {
    pub(super) claim: Claim,
    pub(super) line: usize,
    offset: usize,
}

pub(crate) struct Decisions {
    file: String,
    pub(super) text: String,
    pub(super) list: Vec<Decision>,
}

impl Decisions {
    pub(crate) fn parse(file: &str, text: String) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let (mut list, mut offset) = (Vec::new(), 0);
        for (line, content) in (1..).zip(text.split_inclusive('\n')) {
            let claim = claim(content).map_err(|cause| {
                let error = Error::input(cause).at_offset(&text, offset);
                error.in_file(file).with_help(FORM)
            })?;
            list.extend(claim.map(|claim| Decision {
                claim,
                line,
                offset,
            }));
            offset += content.len();
        }
        Ok(Self {
            file: file.into(),
            text,
            list,
        })
    }

    pub(super) fn refuse(&self, decision: &Decision, cause: impl Display) -> Error {
        (Error::input(cause).at_offset(&self.text, decision.offset)).in_file(&self.file)
    }
}

fn claim(line: &str) -> Result<Option<Claim>, String> {
    let words = words(line)?;
    if words.is_empty() {
        return Ok(None);
    }
    let [verb, kind, source, id, other_source, other_id] =
        <[String; 6]>::try_from(words).map_err(|words| {
            format!(
                "expected 6 words and found {}; put an id with spaces in double quotes",
                words.len()
            )
        })?;
    let confirms = match &*verb {
        "confirm" => true,
        "reject" => false,
        _ => return Err(format!("expected confirm or reject, and found {verb:?}")),
    };
    let kind = match &*kind {
        "tag" => Kind::Tag,
        "serial" => Kind::Serial,
        _ => return Err(format!("expected tag or serial, and found {kind:?}")),
    };
    if source == other_source {
        return Err(format!(
            "both ends are in {source:?}, and a link joins two sources"
        ));
    }
    let ends = [[source, id], [other_source, other_id]];
    Ok(Some(Claim {
        confirms,
        kind,
        ends,
    }))
}

fn words(line: &str) -> Result<Vec<String>, String> {
    let (mut words, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() && !rest.starts_with('#') {
        let end = if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            let word = strings.next().and_then(Result::ok);
            words.push(word.ok_or("a quoted word is not closed, or has a \\ that is not doubled")?);
            strings.byte_offset()
        } else {
            let end = rest.find(char::is_whitespace).unwrap_or(rest.len());
            words.push(rest[..end].into());
            end
        };
        rest = rest[end..].trim_start();
    }
    Ok(words)
}

/// A source or an id as it is written in a decision.
pub(crate) fn word(text: &str) -> String {
    if text.starts_with(['#', '"']) || text.contains(char::is_whitespace) {
        serde_json::Value::from(text).to_string()
    } else {
        text.into()
    }
}

/// The things by each name that a decision can give them.
pub(super) struct Directory<'a>(HashMap<(Kind, &'a str, &'a str), Vec<usize>>);

impl<'a> Directory<'a> {
    pub(super) fn of(things: &'a [Thing]) -> Self {
        let mut all: HashMap<_, Vec<usize>> = HashMap::new();
        for (at, thing) in things.iter().enumerate() {
            for name in thing.ids.iter().map(|(id, _)| id).chain([&thing.iri]) {
                let found = all
                    .entry((thing.kind, &*thing.source, &**name))
                    .or_default();
                if found.last() != Some(&at) {
                    found.push(at);
                }
            }
        }
        Self(all)
    }

    /// The pairs that a claim is about, or why there are none.
    pub(super) fn pairs(&self, claim: &'a Claim) -> Result<Vec<[usize; 2]>, String> {
        let noun = claim.kind.noun();
        let find = |[source, id]: &'a [String; 2]| match self.0.get(&(claim.kind, source, id)) {
            None => Err(format!("no source {source:?} has the {noun} {id:?}")),
            Some(found) if claim.confirms && found.len() > 1 => Err(format!(
                "{} things in {source:?} have the {noun} {id:?}: name one by its IRI",
                found.len()
            )),
            Some(found) => Ok(found),
        };
        let (first, second) = (find(&claim.ends[0])?, find(&claim.ends[1])?);
        Ok((first
            .iter()
            .flat_map(|&a| second.iter().map(move |&b| [a, b])))
        .collect())
    }
}
