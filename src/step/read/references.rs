//! Follows a record's references to other records.

use super::decode::{Decoder, Trouble};
use super::{FOREIGN, NO_INSTANCE};
use crate::mappings::{Attribute, Type};
use crate::model::Id;
use crate::part21::Parameter;

impl<'a> Decoder<'_, 'a> {
    pub(super) fn target(
        &self,
        attribute: &Attribute,
        parameter: &Parameter<'a>,
    ) -> Result<Id, Trouble> {
        let record = self.record(parameter)?;
        match self.source.instance_of[record as usize] {
            NO_INSTANCE if attribute.kind == Type::Any => Ok(FOREIGN | record),
            NO_INSTANCE => Err(self.unwanted(record)),
            id => Ok(id),
        }
    }

    pub(super) fn record(&self, parameter: &Parameter<'a>) -> Result<u32, Trouble> {
        match parameter {
            Parameter::Reference(number) => match self.source.exchange.find(*number) {
                Some(record) => Ok(record),
                None if self.source.exchange.is_external(*number) => Err(Trouble::Unmapped),
                None => Err(Trouble::Invalid(
                    "missing-reference",
                    format!("refers to #{number}, which the file does not have"),
                )),
            },
            Parameter::External(_) => Err(Trouble::Unmapped),
            _ => Err(Trouble::Misfit("is no reference".into())),
        }
    }

    /// The trouble with citing a record of another type than the one that is needed.
    fn unwanted(&self, record: u32) -> Trouble {
        if self.source.plan(record).known {
            Trouble::Invalid(
                "attribute-type",
                format!(
                    "refers to {}, which is of the wrong type",
                    self.source.cite(record)
                ),
            )
        } else {
            Trouble::Unmapped
        }
    }

    /// Reads the record that `parameter` refers to, as the first of `types` that it is.
    /// A type lists its supertypes that have attributes, and then itself.
    pub(super) fn follow<'t>(
        &mut self,
        parameter: &Parameter<'a>,
        types: &[&[&'t str]],
    ) -> Result<(&'t str, Vec<Parameter<'a>>), Trouble> {
        let record = self.record(parameter)?;
        let plan = self.source.plan(record);
        let found = types.iter().find_map(|chain| {
            Some((
                *chain,
                *chain.last().filter(|name| plan.names.contains(name))?,
            ))
        });
        let (chain, name) = found.ok_or_else(|| self.unwanted(record))?;
        let mut parts = self
            .source
            .exchange
            .parse(record, &mut self.notes.warnings)?;
        self.notes.used.push((self.id, record));
        if !plan.complex {
            return Ok((name, parts.swap_remove(0).parameters));
        }
        let places = chain
            .iter()
            .filter_map(|link| plan.names.iter().position(|name| name == link));
        Ok((
            name,
            places
                .flat_map(|place| std::mem::take(&mut parts[place].parameters))
                .collect(),
        ))
    }
}
