//! The identifiers of plant objects, and an id for each that outlasts another export of the drawing.

use foldhash::{HashMap, HashSet};

use super::plant::{Kind, Plant};
use super::xml::At;
use crate::finding::Severity;

/// The role of an identifier that is unique in a plant.
const TAG: &str = "tag";

pub(super) struct Name {
    pub(super) id: String,
    /// Each with its role, the most telling first.
    pub(super) identifiers: Vec<(&'static str, String)>,
}

impl Name {
    pub(super) fn tag(&self) -> Option<&str> {
        let (role, text) = self.identifiers.first()?;
        (*role == TAG).then_some(text)
    }
}

pub(super) type Names = HashMap<At, Name>;

pub(super) fn names(plant: &mut Plant<'_>) -> Names {
    let (tree, objects) = (plant.tree, plant.objects());
    let (mut names, mut taken) = (Names::default(), HashSet::default());
    let mut siblings: HashMap<(Option<At>, String), usize> = HashMap::default();
    for &(at, kind) in &objects {
        let identifiers = identifiers(plant, at, kind);
        let own = identifiers.first().map_or(tree[at].class(), |own| &own.1);
        let name = Name {
            id: own.into(),
            identifiers,
        };
        match name.tag() {
            Some(tag) if !taken.insert(tag.to_owned()) => {
                let message = format!("the tag '{tag}' is used twice; the two stay apart");
                plant.fault(at, "duplicate-tag", Severity::Warning, message);
            }
            Some(_) => {}
            None => {
                *siblings
                    .entry((plant.whole(at), name.id.clone()))
                    .or_default() += 1
            }
        }
        names.insert(at, name);
    }
    for (at, _) in objects {
        let (name, whole) = (&names[&at], plant.whole(at));
        if name.tag().is_some() {
            continue;
        }
        let readable = match whole {
            _ if siblings[&(whole, name.id.clone())] > 1 => None,
            Some(whole) => Some(format!("{}.{}", names[&whole].id, name.id)),
            None if name.identifiers.is_empty() => None,
            // An actuating system mostly bears the number of its function.
            None if taken.contains(&name.id) => Some(format!("{}.{}", name.id, tree[at].class())),
            None => Some(name.id.clone()),
        };
        let id = readable
            .filter(|id| taken.insert(id.clone()))
            .unwrap_or_else(|| tree[at].get("ID").unwrap_or(tree[at].class()).into());
        names.entry(at).and_modify(|name| name.id = id);
    }
    names
}

fn identifiers(plant: &mut Plant<'_>, at: At, kind: Kind) -> Vec<(&'static str, String)> {
    let element = &plant.tree[at];
    let own_number = format!("{}Number", element.name);
    let sub_tag = ("sub-tag", "SubTagName");
    let attributes: &[(&'static str, &str)] = match kind {
        Kind::Equipment => &[(TAG, "TagName"), sub_tag],
        Kind::Nozzle => &[sub_tag],
        Kind::Line => &[("line number", "LineNumber")],
        Kind::Segment => &[("segment number", "SegmentNumber")],
        Kind::Component => &[
            ("component number", "PipingComponentNumber"),
            ("position number", "PositionNumber"),
            ("component name", "PipingComponentName"),
        ],
        Kind::Function => &[(TAG, &own_number)],
        Kind::Loop => &[("loop number", &own_number)],
        Kind::Instrument => &[("system number", &own_number), sub_tag],
    };
    let mut found: Vec<(&'static str, String)> = attributes
        .iter()
        .filter_map(|(role, name)| Some((*role, plant.take(at, name)?.into())))
        .collect();
    let mut joined = |start: &str, ends: &[&str]| -> String {
        let parts = ends
            .iter()
            .filter_map(|end| plant.take(at, &format!("{start}{end}")));
        parts.collect()
    };
    let written = element.get("TagName");
    match found.first_mut() {
        // The number alone is that of the loop; the letters in the bubble make it a tag.
        Some((_, number)) if element.name == "ProcessInstrumentationFunction" => {
            let letters = joined(&element.name, &["Category", "s"]);
            if !number.starts_with(&letters) {
                number.insert_str(0, &letters);
            }
        }
        Some(_) => {}
        None if kind == Kind::Equipment && written.is_none() => {
            let tag = joined("TagName", &["Prefix", "SequenceNumber", "Suffix"]);
            found.extend((!tag.is_empty()).then_some((TAG, tag)));
        }
        None => found.extend(written.map(|text| (attributes[0].0, text.into()))),
    }
    found
}
