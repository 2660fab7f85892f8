//! Gives each instance a name, `kind/key`, made of business ids, and with that a canonical order.
//! Names depend on the order of the instances only where two have the same key.

use std::cmp::Ordering;
use std::fmt::Write;
use std::hash::BuildHasher;

use foldhash::HashMap;
use hashbrown::HashTable;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::{Id, Model, Value, is_blank};
use crate::mappings::Repeats;

/// Longer keys are cut and end in a hash, or assignments of assignments would grow without bound.
const LONGEST_KEY: usize = 160;
/// An instance is named after all that it refers to. Past this depth, it is in a cycle or as good as.
const DEEPEST: usize = 24;
const UNNAMED: u32 = u32::MAX;

/// What becomes one RDF node: an instance, or one member of an instance's `each` attribute.
#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) instance: Id,
    pub(crate) member: Option<Id>,
    path: Box<str>,
}

impl Node {
    pub(crate) fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn kind_and_key(&self) -> (&str, &str) {
        self.path.split_once('/').unwrap_or_default()
    }
}

#[derive(Debug)]
pub(crate) struct Names {
    /// Each comes after the nodes that it refers to, unless they refer back.
    pub(crate) nodes: Vec<Node>,
    /// For each instance, its first node.
    first: Vec<u32>,
}

impl Names {
    pub(crate) fn of(model: &Model) -> Self {
        let mut names = Self {
            nodes: Vec::with_capacity(model.instances.len()),
            first: vec![UNNAMED; model.instances.len()],
        };
        let mut taken = Taken {
            nodes: HashTable::with_capacity(model.instances.len()),
            ..Taken::default()
        };
        let identifiers = identifiers_of_the_nameless(model);
        let mut pending: Vec<Id> = model.ids().collect();
        for depth in 0..=DEEPEST {
            let is_ready = |id: &Id| {
                depth == DEEPEST
                    || model
                        .instance(*id)
                        .references()
                        .all(|target| names.node(target) != UNNAMED)
            };
            let ready: Vec<Id>;
            (ready, pending) = pending.into_par_iter().partition(is_ready);
            let mut round: Vec<Node> = (ready.par_iter())
                .flat_map_iter(|id| {
                    members(model, *id).map(|member| names.name(model, *id, member, &identifiers))
                })
                .collect();
            round.par_sort_unstable_by(|a, b| {
                a.path
                    .cmp(&b.path)
                    .then(a.instance.cmp(&b.instance))
                    .then(a.member.cmp(&b.member))
            });
            names.order_repeats(model, &mut round);
            names.add(model, round, &mut taken);
        }
        names
    }

    /// The index of an instance's first node.
    pub(crate) fn node(&self, id: Id) -> u32 {
        self.first[id as usize]
    }

    fn path(&self, id: Id) -> &str {
        self.nodes
            .get(self.node(id) as usize)
            .map_or("", Node::path)
    }

    fn name(
        &self,
        model: &Model,
        id: Id,
        member: Option<Id>,
        identifiers: &HashMap<Id, &str>,
    ) -> Node {
        let (entity, values) = (model.entity(id), &model.instance(id).values);
        let mut path = String::with_capacity(64);
        path.push_str(&entity.kind);
        for (position, &index) in entity.key.iter().enumerate() {
            path.push(if position == 0 { '/' } else { ':' });
            let key_of = |target: Id| {
                self.path(model.stand_in(target))
                    .split_once('/')
                    .map_or("_", |(_, key)| key)
            };
            match (
                &values[index],
                member.filter(|_| entity.each == Some(index)),
            ) {
                (_, Some(member)) => path.push_str(key_of(member)),
                (Value::Moment(moment), _) => push_segment(&moment.date.to_string(), &mut path),
                (Value::Integer(number), _) => push_segment(&number.to_string(), &mut path),
                (value @ (Value::Ref(_) | Value::Set(_)), _) => path.push_str(
                    value
                        .targets()
                        .iter()
                        .map(|target| key_of(*target))
                        .min()
                        .unwrap_or("_"),
                ),
                (Value::Text(text), _) if !is_blank(text) => push_segment(text, &mut path),
                _ if position == 0 => {
                    let other = identifiers
                        .get(&id)
                        .copied()
                        .unwrap_or(model.text(id, "name"));
                    push_segment(if is_blank(other) { "" } else { other }, &mut path);
                }
                _ => path.push('_'),
            }
        }
        if entity.key.is_empty() {
            path.push_str("/_");
        }
        Node {
            instance: id,
            member,
            path: shortened(path).into(),
        }
    }

    /// Sorts each run of nodes with one path by content, where its entity asks for that.
    fn order_repeats(&self, model: &Model, round: &mut [Node]) {
        let numbered = |node: &Node| model.entity(node.instance).repeats == Repeats::Numbered;
        for run in round
            .chunk_by_mut(|a, b| a.path == b.path)
            .filter(|run| run.len() > 1)
        {
            if !run.iter().any(numbered) {
                run.sort_by_cached_key(|node| self.content(model, node));
            }
        }
    }

    /// All that a node says, in a form that instance numbers have no part in.
    fn content(&self, model: &Model, node: &Node) -> (String, Vec<Natural>) {
        let entity = model.entity(node.instance);
        let values = model.instance(node.instance).values.iter().enumerate().map(
            |(index, value)| match value {
                Value::Unset => String::new(),
                Value::Text(text) => format!("'{text}"),
                // One member stands for a set that is spread over nodes, which keeps this linear in the set's size.
                _ if entity.each == Some(index) => format!(
                    "{} {}",
                    node.member.map_or("", |member| self.path(member)),
                    value.targets().len()
                ),
                Value::Ref(_) | Value::Set(_) => {
                    let mut paths: Vec<&str> = value
                        .targets()
                        .iter()
                        .map(|target| self.path(*target))
                        .collect();
                    paths.sort_unstable();
                    paths.join(" ")
                }
                other => format!("{other:?}"),
            },
        );
        (entity.name.clone(), values.map(Natural).collect())
    }

    fn add(&mut self, model: &Model, round: Vec<Node>, taken: &mut Taken) {
        let mut repeated: (Box<str>, u32) = Default::default();
        let start = self.nodes.len();
        for mut node in round {
            let id = node.instance;
            let merges = model.entity(id).repeats == Repeats::Merged;
            let last = self.nodes[start..]
                .last()
                .filter(|last| merges && self.content(model, last) == self.content(model, &node));
            if last.is_none() {
                if taken.contains(&self.nodes, &node.path) && repeated.0 != node.path {
                    repeated = (node.path.clone(), 1);
                }
                while taken.contains(&self.nodes, &node.path) {
                    repeated.1 += 1;
                    node.path = format!("{}~{}", repeated.0, repeated.1).into();
                }
                self.nodes.push(node);
                taken.insert_last(&self.nodes);
            }
            let first = &mut self.first[id as usize];
            *first = (*first).min(self.nodes.len() as u32 - 1);
        }
    }
}

/// The paths in use, by the index of their node.
#[derive(Default)]
struct Taken {
    nodes: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl Taken {
    fn contains(&self, nodes: &[Node], path: &str) -> bool {
        self.nodes
            .find(self.hasher.hash_one(path), |node| {
                nodes[*node as usize].path() == path
            })
            .is_some()
    }

    fn insert_last(&mut self, nodes: &[Node]) {
        let hash = |node: &u32| self.hasher.hash_one(nodes[*node as usize].path());
        let last = nodes.len() as u32 - 1;
        self.nodes.insert_unique(hash(&last), last, hash);
    }
}

/// Text that sorts `9` before `10`.
#[derive(PartialEq, Eq)]
struct Natural(String);

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0.len(), &self.0).cmp(&(other.0.len(), &other.0))
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn members(model: &Model, id: Id) -> impl Iterator<Item = Option<Id>> {
    let members = model
        .entity(id)
        .each
        .map_or(&[][..], |index| model.instance(id).values[index].targets());
    (0..members.len().max(1)).map(|place| members.get(place).copied())
}

/// PLCS files leave `id` blank and assign an identification instead.
fn identifiers_of_the_nameless(model: &Model) -> HashMap<Id, &str> {
    let mut found: HashMap<Id, &str> = HashMap::default();
    for assignment in model.all("identification_assignment") {
        let identifier = model.text(assignment, "identifier");
        for &item in model.get(assignment, "items").targets() {
            if !is_blank(identifier) && is_blank(model.text(item, "id")) {
                found
                    .entry(item)
                    .and_modify(|least| *least = identifier.min(least))
                    .or_insert(identifier);
            }
        }
    }
    found
}

fn shortened(mut path: String) -> String {
    if path.len() > LONGEST_KEY {
        let hash = Sha256::digest(&path);
        path.truncate(path.floor_char_boundary(LONGEST_KEY - 20));
        // No cut may leave half of a `%XX`.
        if let Some(percent) = path.rfind('%').filter(|percent| percent + 3 > path.len()) {
            path.truncate(percent);
        }
        path.push('-');
        hash.iter()
            .take(8)
            .for_each(|byte| _ = write!(path, "{byte:02x}"));
    }
    path
}

/// Appends a user's text as one segment of an IRI. Different texts give different segments.
pub(crate) fn push_segment(text: &str, out: &mut String) {
    if text.is_empty() {
        return out.push('_');
    }
    // `_` stands for the empty text, and `.` and `..` would be resolved away.
    let reserved = matches!(text, "_" | "." | "..");
    for c in text.chars() {
        if !reserved && (c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.') || is_letter(c))
        {
            out.push(c);
        } else {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                let hex = |digit: u8| char::from(b"0123456789ABCDEF"[usize::from(digit)]);
                out.extend(['%', hex(byte >> 4), hex(byte & 15)]);
            }
        }
    }
}

/// Latin, Greek, Cyrillic, kana, Han and Hangul letters. Fixed ranges, since names must not change with Unicode's version.
fn is_letter(c: char) -> bool {
    matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ' | 'Α'..='Ρ' | 'Σ'..='ώ' | 'Ѐ'..='ѿ' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | 'ー' | '一'..='\u{9FA5}' | '가'..='힣')
}
