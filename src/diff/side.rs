//! One of the two models, with its nodes found by name.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::model::{Id, Model, Names, Node, Value};

pub(super) struct Side<'m> {
    pub(super) model: &'m Model,
    names: Names,
    /// The indices of the nodes, in the order of their paths.
    by_path: Vec<u32>,
    /// For each period and each assignment of one, whether all its items are installations.
    dating: HashMap<Id, bool>,
}

impl<'m> Side<'m> {
    pub(super) fn of(model: &'m Model) -> Self {
        let names = Names::of(model);
        let mut by_path: Vec<u32> = (0..names.nodes.len() as u32).collect();
        by_path.sort_by_key(|node| names.nodes[*node as usize].path());
        let installation = model.mappings.get("product_in_attachment_slot").id;
        let mut dating: HashMap<Id, bool> = HashMap::default();
        for assignment in model.all("effectivity_assignment") {
            let only = model
                .get(assignment, "items")
                .targets()
                .iter()
                .all(|item| model.entity(*item).is_a(installation));
            for id in [assignment]
                .into_iter()
                .chain(model.target(assignment, "assigned_effectivity"))
            {
                *dating.entry(id).or_insert(true) &= only;
            }
        }
        Self {
            model,
            names,
            by_path,
            dating,
        }
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.names.nodes
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.names.nodes[self.names.node(id) as usize]
    }

    /// This side's node with the name of one from the other side.
    pub(super) fn find(&self, other: &Node) -> Option<&Node> {
        let node = |index: &u32| &self.names.nodes[*index as usize];
        self.by_path
            .binary_search_by_key(&other.path(), |index| node(index).path())
            .ok()
            .map(|place| node(&self.by_path[place]))
    }

    pub(super) fn only_dates_installations(&self, id: Id) -> bool {
        self.dating.get(&id) == Some(&true)
    }

    /// Whether another change already tells that this node has come or gone: that of its product, say.
    pub(super) fn goes_without_saying(&self, node: &Node, other: &Self) -> bool {
        let (model, id) = (self.model, node.instance);
        let is = |entity: &str| model.entity(id).is_a(model.mappings.get(entity).id);
        let is_scaffolding = [
            "product_view_definition",
            "view_definition_context",
            "product_context",
            "external_class",
            "external_class_library",
            "unmapped",
        ];
        is_scaffolding.into_iter().any(is)
            || is("product_in_attachment_slot")
            || self.only_dates_installations(id)
            || model
                .target(id, "of_product")
                .is_some_and(|product| other.find(self.node(product)).is_none())
    }

    /// An attribute as texts that can be compared between the sides: none, one, or a set's sorted members.
    pub(super) fn value(&self, node: &Node, attribute: &str) -> Vec<Cow<'_, str>> {
        let entity = self.model.entity(node.instance);
        let Some(index) = entity.index(attribute) else {
            return Vec::new();
        };
        let path = |id: &Id| Cow::Borrowed(self.node(*id).path());
        if entity.each == Some(index) {
            return node.member.iter().map(path).collect();
        }
        let text = match &self.model.instance(node.instance).values[index] {
            Value::Unset => return Vec::new(),
            Value::Text(text) if text.is_empty() && !entity.attributes[index].may_be_unset() => {
                return Vec::new();
            }
            Value::Text(text) => return vec![text.as_str().into()],
            value @ (Value::Ref(_) | Value::Set(_)) => {
                let mut paths: Vec<_> = value.targets().iter().map(path).collect();
                paths.sort();
                return paths;
            }
            Value::Integer(number) => number.to_string(),
            Value::Moment(moment) => moment.to_string(),
            Value::Quantity(quantity) => format!("{} {}", quantity.value, quantity.unit)
                .trim()
                .into(),
            Value::Space(space) if space.members.is_empty() => format!(
                "{}..{}",
                space.minimum.unwrap_or(0),
                space.maximum.map_or("*".into(), |most| most.to_string())
            ),
            Value::Space(space) => format!("{:?}", space.members),
        };
        vec![text.into()]
    }

    /// What a person calls an instance.
    pub(super) fn call(&self, id: Id) -> String {
        let is_library_class = self.model.target(id, "external_source").is_some()
            && !self.model.text(id, "name").is_empty();
        let ids = if is_library_class {
            self.model.text(id, "name").into()
        } else {
            self.model.business_ids(id).join(" to ")
        };
        if ids.is_empty() {
            self.node(id).path().into()
        } else {
            ids
        }
    }
}
