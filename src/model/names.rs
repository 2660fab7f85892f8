//! Gives each instance a name, `kind/key`, made of business ids, and with that a canonical order.
//! Names depend on the order of the instances only where two have the same key.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::hash::BuildHasher;

use foldhash::HashMap;
use hashbrown::HashTable;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::{Id, Model, Value, is_blank, push_segment};
use crate::mappings::{Entity, Repeats};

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
    /// Where the key starts in `path`.
    key_start: u16,
}

impl Node {
    pub(crate) fn path(&self) -> &str {
        &self.path
    }

    pub(crate) fn kind_and_key(&self) -> (&str, &str) {
        let start = usize::from(self.key_start);
        (&self.path[..start - 1], &self.path[start..])
    }
}

/// A node with what sorting and looking it up need, so that neither has to read its path.
struct Draft {
    /// The rank of its kind, and the first bytes of its key.
    order: u128,
    hash: u32,
    node: Node,
}

/// What naming a node needs beside the model.
struct Context<'m> {
    identifiers: HashMap<Id, &'m str>,
    /// For each entity, the place of its kind among all kinds.
    ranks: Vec<u8>,
    hasher: foldhash::fast::RandomState,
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
        let mut taken = HashTable::with_capacity(model.instances.len());
        let kinds: BTreeSet<&str> = model
            .mappings
            .entities
            .iter()
            .map(|entity| entity.kind.as_str())
            .collect();
        let rank = |entity: &Entity| {
            u8::try_from(kinds.range(..entity.kind.as_str()).count()).unwrap_or(u8::MAX)
        };
        let context = Context {
            identifiers: identifiers_of_the_nameless(model),
            ranks: model.mappings.entities.iter().map(rank).collect(),
            hasher: Default::default(),
        };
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
            let places: Vec<(Id, Option<Id>)> = ready
                .iter()
                .flat_map(|id| members(model, *id).map(|member| (*id, member)))
                .collect();
            let name =
                |path: &mut String, (id, member)| names.name(model, id, member, &context, path);
            let mut round: Vec<Draft> =
                places.into_par_iter().map_init(String::new, name).collect();
            fn rest(node: &Node) -> (&str, Id, Option<Id>) {
                (&node.path, node.instance, node.member)
            }
            round.par_sort_unstable_by(|a, b| {
                a.order
                    .cmp(&b.order)
                    .then_with(|| rest(&a.node).cmp(&rest(&b.node)))
            });
            names.order_repeats(model, &mut round);
            names.add(model, round, &context, &mut taken);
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
        context: &Context<'_>,
        path: &mut String,
    ) -> Draft {
        let (entity, values) = (model.entity(id), &model.instance(id).values);
        path.clear();
        path.push_str(&entity.kind);
        for (position, &index) in entity.key.iter().enumerate() {
            path.push(if position == 0 { '/' } else { ':' });
            let key_of = |target: Id| {
                let node = self.nodes.get(self.node(model.stand_in(target)) as usize);
                node.map_or("_", |node| node.kind_and_key().1)
            };
            match (
                &values[index],
                member.filter(|_| entity.each == Some(index)),
            ) {
                (_, Some(member)) => path.push_str(key_of(member)),
                (Value::Moment(moment), _) => push_segment(&moment.date.to_string(), path),
                (Value::Integer(number), _) => push_segment(&number.to_string(), path),
                (value @ (Value::Ref(_) | Value::Set(_)), _) => path.push_str(
                    value
                        .targets()
                        .iter()
                        .map(|target| key_of(*target))
                        .min()
                        .unwrap_or("_"),
                ),
                (Value::Text(text), _) if !is_blank(text) => push_segment(text, path),
                _ if position == 0 => {
                    let other = context
                        .identifiers
                        .get(&id)
                        .copied()
                        .unwrap_or(model.text(id, "name"));
                    push_segment(if is_blank(other) { "" } else { other }, path);
                }
                _ => path.push('_'),
            }
        }
        if entity.key.is_empty() {
            path.push_str("/_");
        }
        shorten(path);
        let key_start = entity.kind.len() + 1;
        let mut order = [context.ranks[usize::from(entity.id.0)]; 16];
        order[1..].fill(0);
        order[1..]
            .iter_mut()
            .zip(path[key_start..].bytes())
            .for_each(|(place, byte)| *place = byte);
        Draft {
            order: u128::from_be_bytes(order),
            hash: context.hasher.hash_one(path.as_str()) as u32,
            node: Node {
                instance: id,
                member,
                path: path.as_str().into(),
                key_start: key_start as u16,
            },
        }
    }

    /// Sorts each run of nodes with one path by content, where its entity asks for that.
    fn order_repeats(&self, model: &Model, round: &mut [Draft]) {
        let numbered =
            |draft: &Draft| model.entity(draft.node.instance).repeats == Repeats::Numbered;
        let runs = round.chunk_by_mut(|a, b| a.hash == b.hash && a.node.path == b.node.path);
        for run in runs.filter(|run| run.len() > 1 && !run.iter().any(numbered)) {
            run.sort_by_cached_key(|draft| self.content(model, &draft.node));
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

    /// `taken` has the index and the hash of each node so far.
    fn add(
        &mut self,
        model: &Model,
        round: Vec<Draft>,
        context: &Context<'_>,
        taken: &mut HashTable<(u32, u32)>,
    ) {
        // The table takes bits from both ends of a hash.
        let widen = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut repeated: (Box<str>, u32) = Default::default();
        for Draft {
            mut hash, mut node, ..
        } in round
        {
            let id = node.instance;
            let is_taken = |node: &Node, hash: u32| {
                let same = |known: &(u32, u32)| {
                    known.1 == hash && self.nodes[known.0 as usize].path == node.path
                };
                taken.find(widen(hash), same).is_some()
            };
            let is_repeat = is_taken(&node, hash);
            let is_merged = is_repeat
                && model.entity(id).repeats == Repeats::Merged
                && self
                    .nodes
                    .last()
                    .is_some_and(|last| self.content(model, last) == self.content(model, &node));
            if !is_merged {
                if is_repeat && repeated.0 != node.path {
                    repeated = (node.path.clone(), 1);
                }
                while is_repeat && is_taken(&node, hash) {
                    repeated.1 += 1;
                    node.path = format!("{}~{}", repeated.0, repeated.1).into();
                    hash = context.hasher.hash_one(node.path()) as u32;
                }
                taken.insert_unique(widen(hash), (self.nodes.len() as u32, hash), |known| {
                    widen(known.1)
                });
                self.nodes.push(node);
            }
            let first = &mut self.first[id as usize];
            *first = (*first).min(self.nodes.len() as u32 - 1);
        }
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

fn shorten(path: &mut String) {
    if path.len() > LONGEST_KEY {
        let hash = Sha256::digest(&*path);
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
}
