//! Which elements are plant, what their IDs refer to, and the count of what was used.

use foldhash::HashMap;

use super::xml::{At, Tree};
use crate::finding::{Finding, Severity};
use crate::report::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Equipment,
    Nozzle,
    Line,
    Segment,
    /// What can sit in a segment.
    Component,
    /// An instrumentation function with a tag.
    Function,
    Loop,
    /// The hardware systems that fulfil functions, and their components.
    Instrument,
}

impl Kind {
    fn of(element: &str) -> Option<Self> {
        Some(match element {
            "Equipment" => Self::Equipment,
            "Nozzle" => Self::Nozzle,
            "PipingNetworkSystem" => Self::Line,
            "PipingNetworkSegment" => Self::Segment,
            "PipingComponent"
            | "PipeOffPageConnector"
            | "PipeConnectorSymbol"
            | "PropertyBreak"
            | "ProcessInstrument"
            | "InstrumentComponent" => Self::Component,
            "ProcessInstrumentationFunction"
            | "ProcessSignalGeneratingFunction"
            | "ActuatingFunction"
            | "ActuatingElectricalFunction" => Self::Function,
            "InstrumentationLoopFunction" => Self::Loop,
            "ActuatingSystem"
            | "ActuatingSystemComponent"
            | "ActuatingElectricalSystem"
            | "ActuatingElectricalSystemComponent"
            | "ProcessSignalGeneratingSystem"
            | "ProcessSignalGeneratingSystemComponent" => Self::Instrument,
            _ => return None,
        })
    }
}

/// An `<Association>`, from the element that holds it.
#[derive(Clone, Copy)]
pub(super) struct Association<'a> {
    pub(super) at: At,
    pub(super) from: At,
    pub(super) verb: &'a str,
    pub(super) to: At,
}

pub(super) struct Plant<'a> {
    pub(super) tree: &'a Tree,
    /// For each element that is a plant object, its kind.
    pub(super) kinds: Vec<Option<Kind>>,
    /// The elements that something in the model came from.
    pub(super) used: Vec<bool>,
    pub(super) faults: Vec<(usize, Finding)>,
    pub(super) associations: Vec<Association<'a>>,
    /// The elements of the shape catalogue, and those that are skipped.
    outside: Vec<bool>,
    ids: HashMap<&'a str, At>,
}

impl<'a> Plant<'a> {
    pub(super) fn of(tree: &'a Tree) -> Self {
        let count = tree.all().len();
        let mut plant = Self {
            tree,
            kinds: vec![None; count],
            used: vec![false; count],
            faults: Vec::new(),
            associations: Vec::new(),
            outside: vec![false; count],
            ids: HashMap::default(),
        };
        for at in tree.all() {
            let element = &tree[at];
            plant.outside[at] = element.name == "ShapeCatalogue"
                || element.parent.is_some_and(|parent| plant.outside[parent]);
            if let Some(kind) = Kind::of(&element.name).filter(|_| !plant.outside[at]) {
                plant.outside[at] = !plant.claim_id(at);
                plant.kinds[at] = (!plant.outside[at]).then_some(kind);
            }
        }
        // Plant objects came first, so that a symbol never takes the ID of one.
        for at in tree.all() {
            if plant.kinds[at].is_none() && !plant.outside[at] {
                plant.claim_id(at);
            }
        }
        for at in plant.elements("Association") {
            if let Some(to) = plant.referred(at, "ItemID", Severity::Warning) {
                plant.associations.push(Association {
                    at,
                    from: tree[at].parent.unwrap_or(at),
                    verb: tree[at].get("Type").unwrap_or_default(),
                    to,
                });
            }
        }
        plant
    }

    fn claim_id(&mut self, at: At) -> bool {
        let Some(id) = self.tree[at].get("ID") else {
            return true;
        };
        let first = *self.ids.entry(id).or_insert(at);
        if first != at {
            let message = format!("another <{}> has the same ID", self.tree[first].name);
            self.fault(at, "duplicate-id", Severity::Error, message);
        }
        first == at
    }

    pub(super) fn fault(&mut self, at: At, rule: &str, severity: Severity, message: String) {
        let tree = self.tree;
        let named = tree.outwards(at).find(|at| tree[*at].get("ID").is_some());
        let subject = &tree[named.unwrap_or(at)];
        let finding = Finding {
            entity: subject.name.to_string(),
            ids: subject.get("ID").map(Into::into).into_iter().collect(),
            ..Finding::new(rule, severity, message)
        };
        self.faults.push((tree[at].offset, finding));
    }

    /// The element whose ID an attribute holds. It is a fault if there is none.
    pub(super) fn referred(&mut self, at: At, attribute: &str, severity: Severity) -> Option<At> {
        let id = self.tree[at].get(attribute)?;
        let found = self.ids.get(id).copied();
        if found.is_none() {
            let message = format!("{attribute} is '{id}', and nothing in the plant has that ID");
            self.fault(at, "missing-reference", severity, message);
        }
        found
    }

    pub(super) fn elements(&self, name: &str) -> Vec<At> {
        let is_wanted = |at: &At| self.tree[*at].name == name && !self.outside[*at];
        self.tree.all().filter(is_wanted).collect()
    }

    pub(super) fn objects(&self) -> Vec<(At, Kind)> {
        let kinds = self.tree.all().zip(&self.kinds);
        kinds
            .filter_map(|(at, kind)| Some((at, (*kind)?)))
            .collect()
    }

    /// The plant object that an element is, or lies in.
    pub(super) fn object(&self, at: At) -> Option<At> {
        self.tree.outwards(at).find(|at| self.kinds[*at].is_some())
    }

    /// The plant object around this one.
    pub(super) fn whole(&self, at: At) -> Option<At> {
        self.object(self.tree[at].parent?)
    }

    /// The value of a generic attribute, which then counts as mapped. `name` lacks DEXPI's suffixes.
    pub(super) fn take(&mut self, at: At, name: &str) -> Option<&'a str> {
        let tree = self.tree;
        let sets = tree.children(at, "GenericAttributes");
        let (attribute, value) = sets
            .flat_map(|set| tree.children(set, "GenericAttribute"))
            .filter(|attribute| {
                let suffix = tree[*attribute]
                    .get("Name")
                    .and_then(|own| own.strip_prefix(name));
                matches!(suffix, Some("" | "AssignmentClass" | "Specialization"))
            })
            .find_map(|attribute| Some((attribute, tree[attribute].get("Value")?)))?;
        self.used[attribute] = true;
        Some(value)
    }

    /// Counts every element once. What lies in the shape catalogue goes under that name.
    pub(super) fn report(&self) -> Report {
        let tree = self.tree;
        let mut report = Report {
            instances: Some(tree.all().len() as u64),
            ..Report::default()
        };
        for at in tree.all() {
            let element = &tree[at];
            let is_shape = |around: At| around != at && tree[around].name == "ShapeCatalogue";
            let name = match (element.name.as_str(), element.get("Name")) {
                _ if tree.outwards(at).any(is_shape) => "elements in the ShapeCatalogue".into(),
                ("GenericAttribute", Some(name)) => format!("@{name}"),
                (name, _) => name.into(),
            };
            if at == 0 || self.used[at] || self.kinds[at].is_some() {
                report.mapped.add(name, 1);
            } else {
                report.not_mapped.add(name, 1);
            }
        }
        report
    }
}
