//! The checks of `validate`. docs/validation.md lists each rule.

mod cardinalities;
mod constraints;
mod cycles;
mod installations;
mod part2;

pub(crate) use self::part2::check_graph;
use crate::finding::{Finding, Severity};
use crate::mappings::Form;
use crate::model::{Id, Model};

/// What is wrong with a model, each with the instance that it is about.
struct Findings<'m> {
    model: &'m Model,
    all: Vec<(Id, Finding)>,
}

/// `form` is that of the STEP file which the model was read from. `lacks_periods` says that
/// some effectivities could not be read, so that an installation without one may still have dates.
pub(crate) fn check_model(
    model: &Model,
    form: Option<Form>,
    lacks_periods: bool,
) -> Vec<(Id, Finding)> {
    let run = |check: &dyn Fn(&mut Findings<'_>)| {
        let mut findings = Findings {
            model,
            all: Vec::new(),
        };
        check(&mut findings);
        findings.all
    };
    let (first, second) = rayon::join(
        || {
            [
                run(&|findings| constraints::check(findings, form)),
                run(&cardinalities::check),
            ]
        },
        || {
            [
                run(&cycles::check),
                run(&|findings| installations::check(findings, lacks_periods)),
            ]
        },
    );
    first.into_iter().chain(second).flatten().collect()
}

impl Findings<'_> {
    fn add(&mut self, id: Id, rule: &str, severity: Severity, message: String) {
        let finding = Finding {
            entity: self.model.entity(id).name.clone(),
            ids: self.model.business_ids(id),
            ..Finding::new(rule, severity, message)
        };
        self.all.push((id, finding));
    }

    /// Also lists the business ids of `others` with the last finding.
    fn involving(&mut self, others: impl IntoIterator<Item = Id>) {
        let Some((_, finding)) = self.all.last_mut() else {
            return;
        };
        for id in others
            .into_iter()
            .flat_map(|other| self.model.business_ids(other))
        {
            if !finding.ids.contains(&id) {
                finding.ids.push(id);
            }
        }
    }

    /// An instance as a message names it.
    fn name(&self, id: Id) -> String {
        let class_name = Some(self.model.text(id, "name")).filter(|name| {
            !name.is_empty()
                && self
                    .model
                    .entity(id)
                    .is_a(self.model.mappings.get("class").id)
        });
        format!(
            "'{}'",
            class_name.map_or_else(|| self.model.business_ids(id).join("' to '"), Into::into)
        )
    }
}

/// The versions at the relating and the related end of a relationship.
fn ends(model: &Model, relationship: Id) -> Option<[Id; 2]> {
    let end = |attribute: &str| {
        model
            .target(relationship, attribute)
            .map(|end| model.stand_in(end))
    };
    Some([end("relating")?, end("related")?])
}
