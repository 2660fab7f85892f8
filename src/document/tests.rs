//! Seeded properties: models generated from the mappings survive every format.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use sophia_api::source::TripleSource;
use sophia_api::term::SimpleTerm;

use super::*;
use crate::mappings::{Attribute, Entity, Mappings, Type};
use crate::model::{Id, Instance, Moment, Quantity, Space, Value, json};
use crate::{Form, Format};

/// One instance to make: which entity, and for each attribute a text and some choices.
type Recipe = (Index, Vec<(String, [Index; 3])>);

fn recipes(text: &'static str) -> impl Strategy<Value = Vec<Recipe>> {
    let text = prop_oneof![4 => text, 2 => "[ab]?", 1 => " |/IGNORE|/NULL|http://example\\.org/x|a~2|_|'|\\\\"];
    prop::collection::vec(
        (
            any::<Index>(),
            prop::collection::vec((text, any::<[Index; 3]>()), 9),
        ),
        100..260,
    )
}

/// A model that `form` can hold whole. An instance whose references cannot be met is not made.
fn model(recipes: &[Recipe], form: Form) -> Model {
    let mappings = Mappings::built_in().unwrap();
    let written = |entity: &&Entity| {
        mappings.protocols["modules"]
            .written(&mappings, form, entity)
            .is_some_and(|written| written.id == entity.id)
    };
    let entities: Vec<&Entity> = mappings
        .entities
        .iter()
        .filter(|entity| !entity.is_abstract && entity.layout(form).is_some())
        .filter(written)
        .collect();
    let mut model = Model {
        protocol: Some("modules".into()),
        ..Model::new(mappings.clone())
    };
    // The first round makes one of each, so that there is something to refer to.
    for (round, (choice, fields)) in recipes.iter().enumerate() {
        let entity = entities
            .get(round % (recipes.len() / 2).max(entities.len()))
            .unwrap_or_else(|| choice.get(&entities));
        let values = (0..).zip(&entity.attributes).zip(fields).map(
            |((index, attribute), (text, choices))| {
                let attached = form == Form::Mim
                    && entity
                        .attached
                        .iter()
                        .any(|part| part.attributes().any(|held| *held == index));
                let has_place = attached
                    || entity
                        .layouts
                        .iter()
                        .any(|layout| layout.form == form && layout.holds(index));
                let is_plain = attribute.twin_of.is_none() && attribute.default.is_none();
                if !(has_place && is_plain)
                    || (attribute.is_optional_in(form) && choices[0].index(3) == 0)
                {
                    return Some(Value::Unset);
                }
                value(&model, entity, attribute, form, text, choices)
            },
        );
        let values: Option<Box<[Value]>> = values.collect();
        model.instances.extend(values.map(|values| Instance {
            entity: entity.id,
            origin: 0,
            values,
        }));
    }
    model
}

fn value(
    model: &Model,
    entity: &Entity,
    attribute: &Attribute,
    form: Form,
    text: &str,
    choices: &[Index; 3],
) -> Option<Value> {
    let number = |below: usize| choices[1].index(below) as i64;
    let fits = |id: &Id| match attribute.kind {
        // A plain version of a part would be read as a part's version, and so on.
        Type::Entity(wanted)
            if ["of_product", "defined_version"].contains(&attribute.name.as_str())
                && entity.lineage.len() == 1 =>
        {
            model.instance(*id).entity == wanted
        }
        Type::Entity(wanted) => model.entity(*id).is_a(wanted),
        _ => true,
    };
    Some(match attribute.kind {
        Type::Text => text.into(),
        Type::Integer => Value::Integer(number(9)),
        Type::Moment => [
            "2019-03-07",
            "2020-02-29T23:30+01",
            "1999-12-31T05Z",
            "2021-01-01T00:00:01.5-05:30",
        ][number(4) as usize]
            .parse::<Moment>()
            .unwrap()
            .into(),
        Type::Quantity => Value::Quantity(
            Quantity {
                value: number(99) as f64 / 8.0,
                unit: text.into(),
                measure: String::new(),
            }
            .into(),
        ),
        Type::Space if form == Form::Arm => Value::Space(Box::default()),
        Type::Space if number(2) == 0 => Value::Space(Space::finite(vec![2, 4, number(7)]).into()),
        Type::Space => Value::Space(
            Space {
                minimum: Some(number(3)),
                maximum: (number(5) > 2).then_some(5),
                members: Vec::new(),
            }
            .into(),
        ),
        Type::Entity(_) | Type::Any => {
            let targets: Vec<Id> = model.ids().filter(fits).collect();
            let pick = |choice: &Index| targets.get(choice.index(targets.len().max(1))).copied();
            if attribute.set {
                Value::set_of([pick(&choices[1])?, pick(&choices[2])?])
            } else {
                pick(&choices[1])?.into()
            }
        }
    })
}

fn convert(text: &str, writer: Writer) -> String {
    let (document, mut out) = (Reader::new().read_bytes("t", text).unwrap(), Vec::new());
    let report = writer.write(&document, &mut out).unwrap();
    assert_eq!(report.lost().collect::<Vec<_>>(), []);
    String::from_utf8(out).unwrap()
}

fn assert_same_graph(a: &str, b: &str) {
    let [a, b] = [a, b].map(|text| convert(text, Writer::new(Format::NTriples)));
    let [first, second] = [&a, &b].map(|text| {
        sophia_turtle::parser::nt::parse_str(text)
            .collect_triples::<Vec<[SimpleTerm<'_>; 3]>>()
            .unwrap()
    });
    if !sophia_isomorphism::isomorphic_graphs(&first, &second).unwrap() {
        let only = |text: &str, other: &str| {
            text.lines()
                .filter(|line| !other.contains(line))
                .take(8)
                .collect::<Vec<_>>()
                .join("\n")
        };
        panic!("before:\n{}\nafter:\n{}", only(&a, &b), only(&b, &a));
    }
}

fn as_json(model: &Model) -> String {
    let mut out = Vec::new();
    json::write(model, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(15926), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn any_model_and_any_string_survive_step(recipes in recipes("(?s).{0,12}")) {
        for form in [Form::Mim, Form::Arm] {
            let original = as_json(&model(&recipes, form));
            let step = convert(&original, Writer::new(Format::Step).form(form));
            prop_assert!(step.is_ascii());
            assert_same_graph(&original, &step);
            let back = convert(&convert(&step, Writer::new(Format::NTriples)), Writer::new(Format::Step).form(form));
            assert_same_graph(&original, &back);
        }
    }

    #[test]
    fn any_model_survives_every_rdf_syntax(recipes in recipes("\\PC{0,12}")) {
        let original = as_json(&model(&recipes, Form::Mim));
        for format in [Format::Turtle, Format::NQuads, Format::RdfXml, Format::JsonLd] {
            assert_same_graph(&original, &convert(&convert(&original, Writer::new(format)), Writer::new(Format::Json)));
        }
    }
}
