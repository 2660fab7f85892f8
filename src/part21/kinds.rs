//! Numbers the entity names, and the sets of them, that a file uses.

use std::borrow::Cow;

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::cursor::{check_case, has_lower_case, unwrapped};
use crate::warning::Warnings;

/// What a record is an instance of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kind {
    /// In upper case, sorted and distinct. A user-defined name keeps its `!`.
    pub(crate) names: Vec<String>,
    pub(crate) complex: bool,
}

/// In order of first appearance.
pub(super) type Kinds = IndexSet<Kind, foldhash::fast::RandomState>;

#[derive(Clone, Copy)]
struct Spelling {
    kind: usize,
    lower_case: bool,
    unsorted: bool,
    repeated: bool,
}

/// Looks names up as they are written, so that a record allocates nothing.
#[derive(Default)]
pub(super) struct Spellings<'a> {
    simple: HashMap<&'a str, Spelling>,
    complex: HashMap<Vec<&'a str>, Spelling>,
    pub(super) kinds: Kinds,
}

impl<'a> Spellings<'a> {
    #[inline]
    pub(super) fn simple(
        &mut self,
        name: &'a str,
        offset: usize,
        warnings: &mut Warnings,
    ) -> usize {
        let spelling =
            *(self.simple.entry(name)).or_insert_with(|| learn(&mut self.kinds, &[name], false));
        if spelling.lower_case {
            check_case(name, offset, warnings);
        }
        spelling.kind
    }

    pub(super) fn complex(
        &mut self,
        names: &[&'a str],
        offset: usize,
        warnings: &mut Warnings,
    ) -> usize {
        let spelling = self.complex.get(names).copied().unwrap_or_else(|| {
            let spelling = learn(&mut self.kinds, names, true);
            self.complex.insert(names.to_vec(), spelling);
            spelling
        });
        if spelling.lower_case {
            names
                .iter()
                .for_each(|name| check_case(name, offset, warnings));
        }
        if spelling.repeated {
            warnings.add("repeated-part", offset, || {
                "this complex instance has a part twice".into()
            });
        }
        if spelling.unsorted {
            warnings.add("unsorted-parts", offset, || {
                "the parts of this complex instance should be in alphabetical order".into()
            });
        }
        spelling.kind
    }
}

#[cold]
fn learn(kinds: &mut Kinds, written: &[&str], complex: bool) -> Spelling {
    let mut names: Vec<String> = written
        .iter()
        .map(|name| canonical(name).into_owned())
        .collect();
    let unsorted = !names
        .iter()
        .filter(|name| !name.starts_with('!'))
        .is_sorted();
    names.sort();
    names.dedup();
    Spelling {
        repeated: names.len() < written.len(),
        kind: kinds.insert_full(Kind { names, complex }).0,
        lower_case: written.iter().any(|name| has_lower_case(name)),
        unsorted,
    }
}

pub(super) fn canonical(name: &str) -> Cow<'_, str> {
    let mut name = unwrapped(name);
    if has_lower_case(&name) {
        name.to_mut().make_ascii_uppercase();
    }
    name
}
