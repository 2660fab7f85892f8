//! Gathers triples as they are read, alone or as one part of a larger text.

use std::borrow::Cow;
use std::collections::BTreeSet;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Quad, TermRef};

use super::Triples;
use super::ntriples::{escape_literal, split_piece};
use super::terms::{TermId, Terms};
use super::vocab::{DM, DM_ALIASES};
use crate::Result;

#[derive(Default)]
pub(super) struct Builder {
    /// A blank node's key is `_:label` until [`Builder::name_blanks`].
    pub(super) terms: Terms,
    pub(super) triples: Vec<[TermId; 3]>,
    pub(super) graph_names: BTreeSet<String>,
    pub(super) prefixes: Vec<(String, String)>,
    scratch: String,
}

/// The IRI as we spell it, if it is in another publisher's namespace for ISO 15926-2.
pub(super) fn unalias(iri: &str) -> Cow<'_, str> {
    match DM_ALIASES.iter().find_map(|alias| iri.strip_prefix(alias)) {
        // A second `#` would make the result no IRI.
        Some(local) if !local.contains('#') => Cow::Owned(format!("{DM}{local}")),
        _ => Cow::Borrowed(iri),
    }
}

impl Builder {
    pub(super) fn clear(&mut self) {
        self.terms.clear();
        self.triples.clear();
        self.graph_names.clear();
    }

    /// The last triple's subject, if it has this key. It usually has, which saves a look-up.
    pub(super) fn same_subject(&self, key: &str) -> Option<TermId> {
        let [subject, ..] = *self.triples.last()?;
        (self.terms.key(subject) == key).then_some(subject)
    }

    /// Holds one piece in place of all that it held. `text` is a buffer.
    pub(super) fn read_piece(
        &mut self,
        triples: &dyn Triples,
        index: usize,
        text: &mut String,
    ) -> Result<()> {
        text.clear();
        self.clear();
        triples.piece(index, text);
        split_piece(text).try_for_each(|keys| self.add_keys(keys?))
    }

    pub(super) fn add_keys(&mut self, [subject, predicate, object]: [&str; 3]) -> Result<()> {
        let subject = match self.same_subject(subject) {
            Some(id) => id,
            None => self.terms.intern(subject)?,
        };
        let triple = [
            subject,
            self.terms.intern(predicate)?,
            self.terms.intern(object)?,
        ];
        self.triples.push(triple);
        Ok(())
    }

    pub(super) fn add_quad(&mut self, quad: &Quad) -> Result<()> {
        let triple = [
            self.add_term(quad.subject.as_ref().into())?,
            self.add_term(quad.predicate.as_ref().into())?,
            self.add_term(quad.object.as_ref())?,
        ];
        self.triples.push(triple);
        if !quad.graph_name.is_default_graph() {
            self.graph_names.insert(quad.graph_name.to_string());
        }
        Ok(())
    }

    fn add_term(&mut self, term: TermRef<'_>) -> Result<TermId> {
        let key = &mut self.scratch;
        key.clear();
        match term {
            TermRef::NamedNode(iri) => return self.terms.intern(&unalias(iri.as_str())),
            TermRef::BlankNode(node) => key.extend(["_:", node.as_str()]),
            TermRef::Literal(literal) => {
                key.push('"');
                escape_literal(literal.value(), key);
                key.push('"');
                if let Some(language) = literal.language() {
                    key.extend(["@", language]);
                } else if literal.datatype() != xsd::STRING {
                    key.extend(["^^<", literal.datatype().as_str(), ">"]);
                }
            }
        }
        self.terms.intern(key)
    }

    /// Adds the part of the text that comes next. Terms get the numbers that one pass would give.
    pub(super) fn append(&mut self, part: &mut Self) -> Result<()> {
        let ids = (part.terms.ids())
            .map(|id| self.terms.intern(part.terms.key(id)))
            .collect::<Result<Vec<TermId>>>()?;
        let triples = part.triples.iter();
        (self.triples).extend(triples.map(|triple| triple.map(|id| ids[id as usize])));
        self.graph_names.append(&mut part.graph_names);
        Ok(())
    }

    /// Turns the blank nodes into IRIs, and returns them in ascending order.
    pub(super) fn name_blanks(&mut self, namespace: &str) {
        let is_blank = |id: &TermId| self.terms.key(*id).starts_with("_:");
        let blanks: Vec<TermId> = self.terms.ids().filter(is_blank).collect();
        let mut names = (1_u64..).map(|number| format!("{namespace}/blank/{number}"));
        for &id in &blanks {
            // An edited export already uses some of these names, for other nodes.
            if let Some(name) = names.find(|name| self.terms.find(name).is_none()) {
                self.terms.rename(id, &name);
            }
        }
    }
}
