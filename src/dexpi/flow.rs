//! What is part of what, and what flows where: along segments, across pages and through equipment.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::naming::Names;
use super::plant::{Association, Kind, Plant};
use super::xml::{At, Tree};
use crate::finding::Severity;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Link {
    Part,
    Flow,
    Signal,
}

/// From the whole or the upstream end to the other, each once, with the element that says so.
#[derive(Default)]
pub(super) struct Links(pub(super) IndexMap<(Link, At, At), At>);

impl Links {
    fn add(&mut self, link: Link, from: At, to: At, origin: At) {
        if from != to {
            self.0.entry((link, from, to)).or_insert(origin);
        }
    }
}

/// One end of a `<Connection>`.
#[derive(Clone, Copy)]
struct End {
    connection: At,
    object: At,
    /// Whether the file marks the piping node there as the object's inlet or its outlet.
    is_inlet: Option<bool>,
}

pub(super) fn links(plant: &mut Plant<'_>, names: &Names) -> Links {
    let mut links = Links::default();
    for (at, _) in plant.objects() {
        if let Some(whole) = plant.whole(at) {
            links.add(Link::Part, whole, at, at);
        }
    }
    let mut ends: HashMap<At, [Vec<End>; 2]> = HashMap::default();
    for connection in plant.elements("Connection") {
        for (side, word) in ["From", "To"].into_iter().enumerate() {
            let end = end(plant, connection, word);
            if let Some(parent) = plant.tree[connection].parent {
                ends.entry(parent).or_default()[side].extend(end);
            }
        }
    }
    for (at, kind) in plant.objects() {
        if kind == Kind::Segment {
            segment(plant, at, ends.remove(&at).unwrap_or_default(), &mut links);
        }
    }
    associations(plant, &mut links);
    through_equipment(plant, names, &mut links);
    links
}

fn end(plant: &mut Plant<'_>, connection: At, side: &str) -> Option<End> {
    let tree = plant.tree;
    let target = plant.referred(connection, &format!("{side}ID"), Severity::Error)?;
    let object = plant.object(target);
    let in_segment = tree[connection]
        .parent
        .and_then(|parent| plant.kinds[parent]);
    if object.is_none() && in_segment == Some(Kind::Segment) {
        let message = format!(
            "{side}ID names a <{}>, which is not mapped",
            tree[target].name
        );
        plant.fault(connection, "unmapped-end", Severity::Warning, message);
    }
    let node = tree[connection].get(&format!("{side}Node"));
    Some(End {
        connection,
        object: object?,
        is_inlet: node.and_then(|node| is_inlet(tree, target, node)),
    })
}

fn is_inlet(tree: &Tree, object: At, node: &str) -> Option<bool> {
    let points = &tree[tree.children(object, "ConnectionPoints").next()?];
    match ["FlowIn", "FlowOut"].map(|mark| points.get(mark) == Some(node)) {
        [inlet, outlet] if inlet != outlet => Some(inlet),
        _ => None,
    }
}

/// For an off-page connector, whether the flow comes onto the page there.
fn enters_page(tree: &Tree, at: At) -> Option<bool> {
    let class = tree[at].class();
    (class.starts_with("FlowInPipe") || class.starts_with("FlowOutPipe"))
        .then(|| class.starts_with("FlowIn"))
}

/// What lies in a segment, in the order of the file.
fn items(plant: &Plant<'_>, segment: At) -> Vec<At> {
    let children = plant.tree[segment].children.iter().copied();
    children
        .filter(|child| matches!(plant.kinds[*child], Some(Kind::Component | Kind::Equipment)))
        .collect()
}

/// The flow runs from the source through the segment itself and its items to the target.
fn segment(plant: &mut Plant<'_>, at: At, [from, to]: [Vec<End>; 2], links: &mut Links) {
    let tree = plant.tree;
    let mut chain = items(plant, at);
    let is_among =
        |ends: &[End], item: Option<&At>| ends.iter().any(|end| Some(&end.object) == item);
    if is_among(&from, chain.last()) || is_among(&to, chain.first()) {
        chain.reverse();
    }
    let is_own = |end: &End| end.object == at || tree[end.object].parent == Some(at);
    // One mark alone proves nothing: exporters write defaults, and a tee has more nodes than marks.
    let marked = |ends: &[End], inlet: bool| {
        ends.iter()
            .any(|end| !is_own(end) && end.is_inlet == Some(inlet))
    };
    let connector = |ends: &[End], enters: bool| {
        ends.iter()
            .any(|end| enters_page(tree, end.object) == Some(enters) && is_own(end))
    };
    let is_backwards = (marked(&from, true) && marked(&to, false))
        || connector(&from, false)
        || connector(&to, true);
    if is_backwards {
        let message = "its Connection runs against the flow marks at its ends, which are followed";
        plant.fault(at, "flow-direction", Severity::Warning, message.into());
    }
    let is_dual = (plant.take(at, "FlowDirection")).is_some_and(|flow| flow.starts_with("Dual"));
    let starts_inside = is_among(&from, chain.first())
        || chain
            .first()
            .is_some_and(|first| enters_page(tree, *first) == Some(true));
    chain.insert(usize::from(starts_inside), at);

    let mut steps: Vec<(At, At, At)> = chain.windows(2).map(|two| (two[0], two[1], at)).collect();
    for end in from.iter().filter(|end| !is_own(end)) {
        // What leaves another segment has passed all its items.
        let source = (plant.kinds[end.object] == Some(Kind::Segment))
            .then(|| items(plant, end.object).pop())
            .flatten();
        steps.push((source.unwrap_or(end.object), chain[0], end.connection));
    }
    for end in to.iter().filter(|end| !is_own(end)) {
        steps.push((chain[chain.len() - 1], end.object, end.connection));
    }
    for (source, target, origin) in steps {
        if is_dual || !is_backwards {
            links.add(Link::Flow, source, target, origin);
        }
        if is_dual || is_backwards {
            links.add(Link::Flow, target, source, origin);
        }
    }
    for end in from.iter().chain(&to) {
        plant.used[end.connection] = true;
    }
}

/// Chambers' nozzles, loops' functions, pairs of off-page connectors, and signal lines.
fn associations(plant: &mut Plant<'_>, links: &mut Links) {
    let tree = plant.tree;
    let mut signals: IndexMap<At, [Vec<(At, At)>; 2]> = IndexMap::new();
    for Association { at, from, verb, to } in plant.associations.clone() {
        // A file may state either direction, or both.
        let (from, verb, to) = match verb {
            "is the location of" => (to, "is located in", from),
            "is a collection including" => (to, "is a part of", from),
            "is referenced by" => (to, "refers to", from),
            "is logical start of" => (to, "has logical start", from),
            "is logical end of" => (to, "has logical end", from),
            _ => (from, verb, to),
        };
        let (link, from, to) = match (plant.kinds[from], verb, plant.kinds[to]) {
            (Some(Kind::Nozzle), "is located in", Some(Kind::Equipment))
            | (Some(_), "is a part of", Some(_)) => (Link::Part, to, from),
            (None, "has logical start" | "has logical end", Some(Kind::Function)) => {
                signals.entry(from).or_default()[usize::from(verb.ends_with("end"))].push((to, at));
                continue;
            }
            (_, "refers to", _) => {
                let connector = |at: At| {
                    let object = plant.object(at)?;
                    Some((object, enters_page(tree, object)?))
                };
                match (connector(from), connector(to)) {
                    (Some((out, false)), Some((into, true)))
                    | (Some((into, true)), Some((out, false))) => (Link::Flow, out, into),
                    _ => continue,
                }
            }
            _ => continue,
        };
        links.add(link, from, to, at);
        plant.used[at] = true;
    }
    for (line, [starts, ends]) in signals {
        let (Some(&(start, _)), Some(&(end, _))) = (starts.first(), ends.first()) else {
            continue;
        };
        links.add(Link::Signal, start, end, line);
        plant.used[line] = true;
        for (function, at) in starts.into_iter().chain(ends) {
            plant.used[at] = function == start || function == end;
        }
    }
}

/// A nozzle that a pipe leads to is an inlet, and one that a pipe leaves is an outlet.
fn through_equipment(plant: &Plant<'_>, names: &Names, links: &mut Links) {
    let tree = plant.tree;
    let piped = links.0.keys().filter(|(link, ..)| *link == Link::Flow);
    let nozzles: Vec<(At, bool)> = piped
        .flat_map(|(_, from, to)| [(*from, false), (*to, true)])
        .filter(|(end, _)| plant.kinds[*end] == Some(Kind::Nozzle))
        .collect();
    for (nozzle, is_inlet) in nozzles {
        let Some(holder) = plant.whole(nozzle) else {
            continue;
        };
        // The nozzle of a column's section, or of a chamber, is one of the tagged whole.
        let mut owner = holder;
        while names[&owner].tag().is_none()
            && let Some(whole) = plant.whole(owner)
            && plant.kinds[whole] == Some(Kind::Equipment)
        {
            owner = whole;
        }
        if tree[holder].class() == "Chamber" {
            links.add(Link::Part, owner, nozzle, nozzle);
        }
        let (from, to) = if is_inlet {
            (nozzle, owner)
        } else {
            (owner, nozzle)
        };
        links.add(Link::Flow, from, to, nozzle);
    }
}
