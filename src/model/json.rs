//! The model as JSON, for programs that want neither Part 21 nor RDF. docs/json.md describes it.

use std::io::{BufWriter, Write};
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use super::{Id, Instance, Model, Names, Space, Value};
use crate::error::Place;
use crate::mappings::{Attribute, Mappings, Type};
use crate::{Error, Result};

pub(crate) const FORMAT: &str = "stepbridge-model";
const VERSION: u64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    #[serde(default)]
    protocol: Option<String>,
    instances: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    key: String,
    entity: String,
    #[serde(default)]
    attributes: Map<String, Json>,
}

/// Writes one instance a line, in canonical order.
pub(crate) fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let names = Names::of(model);
    let key = |id: Id| names.nodes[names.node(id) as usize].path();
    let json = |value: &Value| match value {
        Value::Unset => Json::Null,
        Value::Text(text) => text.as_str().into(),
        Value::Integer(number) => (*number).into(),
        Value::Ref(target) => key(*target).into(),
        Value::Set(targets) => targets
            .iter()
            .map(|target| key(*target))
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect(),
        Value::Moment(moment) => moment.to_string().into(),
        Value::Space(space) => serde_json::json!(space),
        Value::Quantity(quantity) => serde_json::json!(quantity),
    };
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let mut all = || {
        write!(
            out,
            "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"protocol\":{},\"instances\":[",
            Json::from(model.protocol.clone())
        )?;
        for (index, node) in (0..)
            .zip(&names.nodes)
            .filter(|(index, node)| names.node(node.instance) == *index)
        {
            let (entity, instance) = (model.entity(node.instance), model.instance(node.instance));
            let set = entity
                .attributes
                .iter()
                .zip(&instance.values)
                .filter(|(_, value)| !value.is_unset());
            let attributes = set
                .map(|(attribute, value)| (attribute.name.clone(), json(value)))
                .collect();
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            serde_json::to_writer(
                &mut out,
                &Entry {
                    key: node.path().into(),
                    entity: entity.name.clone(),
                    attributes,
                },
            )?;
        }
        out.write_all(b"\n]}\n")?;
        out.flush()
    };
    all().map_err(|cause| Error::io("write the output", cause))
}

pub(crate) fn read(text: &str, mappings: &Arc<Mappings>) -> Result<Model> {
    let file: File = serde_json::from_str(text).map_err(|cause| {
        let message = cause.to_string();
        let place = Place {
            line: cause.line() as u64,
            column: cause.column().max(1) as u64,
        };
        Error::input(
            message
                .rsplit_once(" at line ")
                .map_or(&*message, |(message, _)| message),
        )
        .at(place)
    })?;
    if file.format != FORMAT || file.version != VERSION {
        return Err(Error::input(format_args!(
            "this is {:?} version {}, and only {FORMAT:?} version {VERSION} can be read",
            file.format, file.version
        )));
    }
    let fault = |entry: &Entry, cause: String| {
        let key = Json::from(entry.key.as_str()).to_string();
        let is_declared = |(offset, _): &(usize, &str)| {
            text[..*offset]
                .trim_end()
                .trim_end_matches(':')
                .trim_end()
                .ends_with("\"key\"")
        };
        let error = Error::input(format_args!("instance {key}: {cause}"));
        match text.match_indices(&key).filter(is_declared).last() {
            Some((offset, _)) => error.at_offset(text, offset),
            None => error,
        }
    };
    let mut model = Model {
        protocol: file.protocol,
        ..Model::new(mappings.clone())
    };
    let mut ids: HashMap<&str, Id> = HashMap::default();
    for (id, entry) in (0..).zip(&file.instances) {
        let entity = mappings
            .find(&entry.entity)
            .filter(|entity| !entity.rdf.is_empty());
        model.instances.push(Instance::blank(
            entity.ok_or_else(|| fault(entry, format!("there is no entity {:?}", entry.entity)))?,
            id,
        ));
        if ids.insert(&entry.key, id).is_some() {
            return Err(fault(entry, "an earlier instance has the same key".into()));
        }
    }
    for (id, entry) in (0..).zip(&file.instances) {
        let entity = &mappings[model.instance(id).entity];
        for (name, json) in &entry.attributes {
            let index = entity
                .index(name)
                .filter(|index| !entity.attributes[*index].derived);
            let index = index.ok_or_else(|| {
                fault(entry, format!("{} has no attribute {name:?}", entity.name))
            })?;
            let value = value(&model, &ids, &entity.attributes[index], json)
                .map_err(|cause| fault(entry, format!("{name}: {cause}")))?;
            model.instances[id as usize].values[index] = value;
        }
        let mut attributes = entity.attributes.iter().zip(&model.instance(id).values);
        if let Some((attribute, _)) =
            attributes.find(|(attribute, value)| attribute.is_needed() && value.is_unset())
        {
            return Err(fault(entry, format!("{} is mandatory", attribute.name)));
        }
    }
    Ok(model)
}

fn value(
    model: &Model,
    ids: &HashMap<&str, Id>,
    attribute: &Attribute,
    json: &Json,
) -> Result<Value, String> {
    fn plain<'a, T: Deserialize<'a>>(json: &'a Json) -> Result<T, String> {
        T::deserialize(json).map_err(|cause| cause.to_string())
    }
    let target = |key: &str| match (ids.get(key), attribute.kind) {
        (None, _) => Err(format!("no instance has the key {key:?}")),
        (Some(id), Type::Entity(wanted)) if !model.entity(*id).is_a(wanted) => {
            Err(format!("{key:?} is no {}", model.mappings[wanted].name))
        }
        (Some(id), _) => Ok(*id),
    };
    Ok(match attribute.kind {
        _ if json.is_null() => Value::Unset,
        Type::Text => plain::<&str>(json)?.into(),
        Type::Integer => Value::Integer(plain(json)?),
        Type::Moment => Value::Moment(Box::new(plain::<&str>(json)?.parse()?)),
        Type::Quantity => Value::Quantity(plain(json)?),
        Type::Space => match plain::<Space>(json)? {
            space if space.members.is_empty() => Value::Space(space.into()),
            space => Value::Space(Space::finite(space.members).into()),
        },
        _ if attribute.set => Value::set_of(
            plain::<Vec<&str>>(json)?
                .into_iter()
                .map(target)
                .collect::<Result<Vec<_>, _>>()?,
        ),
        _ => Value::Ref(target(plain(json)?)?),
    })
}
