//! Reads the records that the model holds as plain values: dates, integer spaces and quantities.

use super::Effect;
use super::decode::{Decoder, Trouble, text};
use crate::mappings::Form;
use crate::model::{Moment, Quantity, Space, Time};
use crate::part21::Parameter;

/// The records read here that can stand for nothing else.
pub(super) const RECORDS: [&str; 9] = [
    "CALENDAR_DATE",
    "COORDINATED_UNIVERSAL_TIME_OFFSET",
    "DATE_AND_TIME",
    "DATE_TIME",
    "FINITE_INTEGER_INTERVAL",
    "FINITE_SPACE",
    "INTEGER_INTERVAL_FROM_MIN",
    "INTEGER_INTERVAL_TO_MAX",
    "LOCAL_TIME",
];

const DATES: [&[&str]; 3] = [
    &["DATE", "CALENDAR_DATE"],
    &["DATE", "ORDINAL_DATE"],
    &["DATE", "WEEK_OF_YEAR_AND_DAY_DATE"],
];

const MEASURES: [&[&str]; 6] = [
    &["MEASURE_WITH_UNIT"],
    &["VALUE_WITH_UNIT"],
    &["AREA_MEASURE_WITH_UNIT"],
    &["LENGTH_MEASURE_WITH_UNIT"],
    &["MASS_MEASURE_WITH_UNIT"],
    &["VOLUME_MEASURE_WITH_UNIT"],
];

type Read<T> = Result<T, Trouble>;

impl<'a> Decoder<'_, 'a> {
    pub(super) fn moment(&mut self, parameter: &Parameter<'a>) -> Read<Moment> {
        let types = [&DATES[..], &[&["DATE_AND_TIME"], &["DATE_TIME"]]].concat();
        match self.follow(parameter, &types)? {
            ("DATE_AND_TIME" | "DATE_TIME", parameters) => {
                let [date, time] = exactly(&parameters)?;
                let (name, date) = self.follow(date, &DATES)?;
                self.date(name, &date)?
                    .at(self.time(time)?)
                    .map_err(impossible)
            }
            (name, parameters) => self.date(name, &parameters),
        }
    }

    fn date(&self, name: &str, parameters: &[Parameter<'a>]) -> Read<Moment> {
        let numbers = parameters
            .iter()
            .map(|parameter| optional(parameter, integer))
            .collect::<Read<Vec<_>>>()?;
        let date = match (name, self.source.form, numbers.as_slice()) {
            ("CALENDAR_DATE", Form::Arm, &[Some(year), Some(month), Some(day)])
            | ("CALENDAR_DATE", Form::Mim, &[Some(year), Some(day), Some(month)]) => {
                Moment::date(year, month, day)
            }
            ("ORDINAL_DATE", _, &[Some(year), Some(day)]) => Moment::ordinal_date(year, day),
            ("WEEK_OF_YEAR_AND_DAY_DATE", _, &[Some(year), Some(week), day]) => {
                Moment::week_date(year, week, day.unwrap_or(1))
            }
            _ => Err(format!("its {name} lacks a year, a month or a day")),
        };
        date.map_err(impossible)
    }

    fn time(&mut self, parameter: &Parameter<'a>) -> Read<Time> {
        let (_, time) = self.follow(parameter, &[&["LOCAL_TIME"]])?;
        let [hour, minute, second, zone] = exactly(&time)?;
        let (_, zone) = self.follow(
            zone,
            &[&["COORDINATED_UNIVERSAL_TIME_OFFSET"], &["TIME_OFFSET"]],
        )?;
        let [hour_offset, minute_offset, sense] = exactly(&zone)?;
        Ok(Time {
            hour: integer(hour)?,
            minute: optional(minute, integer)?,
            second: optional(second, real)?,
            sense: match item(sense).as_str() {
                "ahead" => 1,
                "behind" => -1,
                "exact" => 0,
                _ => {
                    return Err(impossible(
                        "its zone is not .AHEAD., .BEHIND. or .EXACT.".into(),
                    ));
                }
            },
            hour_offset: integer(hour_offset)?,
            minute_offset: optional(minute_offset, integer)?,
        })
    }

    pub(super) fn space(&mut self, parameter: &Parameter<'a>) -> Read<Space> {
        let types: &[&[&str]] = match self.source.form {
            Form::Mim => &[
                &["FINITE_INTEGER_INTERVAL"],
                &["INTEGER_INTERVAL_FROM_MIN"],
                &["INTEGER_INTERVAL_TO_MAX"],
                &["FINITE_SPACE"],
            ],
            Form::Arm => &[&["MATHS_SPACE"]],
        };
        let (name, parameters) = self.follow(parameter, types)?;
        let (minimum, maximum) = match (name, parameters.as_slice()) {
            ("FINITE_INTEGER_INTERVAL", [minimum, maximum]) => {
                (Some(integer(minimum)?), Some(integer(maximum)?))
            }
            ("INTEGER_INTERVAL_FROM_MIN", [minimum]) => (Some(integer(minimum)?), None),
            ("INTEGER_INTERVAL_TO_MAX", [maximum]) => (None, Some(integer(maximum)?)),
            ("FINITE_SPACE", [Parameter::List(members)]) if !members.is_empty() => {
                return members
                    .iter()
                    .map(integer)
                    .collect::<Read<_>>()
                    .map(Space::finite);
            }
            ("MATHS_SPACE", []) => {
                let why =
                    "the ARM's Maths_space has no attributes, so this cardinality has no bounds";
                self.fault("cardinality-without-bounds", Effect::Notice, why.into());
                (None, None)
            }
            _ => return Err(Trouble::Misfit(format!("is a {name} without its bounds"))),
        };
        Ok(Space {
            minimum,
            maximum,
            members: Vec::new(),
        })
    }

    pub(super) fn quantity(&mut self, parameter: &Parameter<'a>) -> Read<Quantity> {
        let (name, parameters) = self.follow(parameter, &MEASURES)?;
        let (value, unit) = match exactly(&parameters)? {
            [unit, value] if name == "VALUE_WITH_UNIT" => (value, unit),
            [value, unit] => (value, unit),
        };
        let measure = match value {
            Parameter::Typed(measure, _) => measure.to_ascii_lowercase(),
            _ => String::new(),
        };
        let is_count = matches!(measure.as_str(), "count_measure" | "any_number_value");
        Ok(Quantity {
            // A descriptive measure, such as 'as needed', is valid and is no number.
            value: real(value).map_err(|_| Trouble::Unmapped)?,
            measure: if is_count { String::new() } else { measure },
            unit: match self.unit(unit) {
                Err(Trouble::Unmapped) => {
                    self.notes
                        .partly
                        .push((self.id, Some("unit of the quantity")));
                    String::new()
                }
                unit => unit?,
            },
        })
    }

    fn unit(&mut self, parameter: &Parameter<'a>) -> Read<String> {
        if matches!(parameter, Parameter::Unset) {
            return Ok(String::new());
        }
        let types: &[&[&str]] = match self.source.form {
            Form::Mim => &[
                &["NAMED_UNIT", "SI_UNIT"],
                &["NAMED_UNIT", "CONTEXT_DEPENDENT_UNIT"],
                &["NAMED_UNIT", "CONVERSION_BASED_UNIT"],
            ],
            Form::Arm => &[
                &["UNIT"],
                &["CONTEXT_DEPENDENT_UNIT"],
                &["LENGTH_UNIT"],
                &["MASS_UNIT"],
                &["TIME_UNIT"],
            ],
        };
        let (kind, parameters) = self.follow(parameter, types)?;
        let name = match (self.source.form, kind, parameters.as_slice()) {
            (Form::Mim, "SI_UNIT", [_, prefix, name]) => return Ok(item(prefix) + &item(name)),
            (Form::Mim, _, [dimensions, name, factor @ ..]) => {
                if !factor.is_empty() {
                    self.notes
                        .partly
                        .push((self.id, Some("conversion_factor of the unit")));
                }
                self.notes
                    .used
                    .extend(self.record(dimensions).ok().map(|record| (self.id, record)));
                name
            }
            (Form::Arm, _, [name, _]) => name,
            _ => return Err(Trouble::Unmapped),
        };
        Ok(optional(name, text)?
            .unwrap_or_default()
            .text()
            .unwrap_or_default()
            .into())
    }
}

fn impossible(why: String) -> Trouble {
    Trouble::Invalid("impossible-date", format!("is impossible: {why}"))
}

fn exactly<'p, 'a, const N: usize>(
    parameters: &'p [Parameter<'a>],
) -> Read<&'p [Parameter<'a>; N]> {
    let misfit = |_| {
        Trouble::Misfit(format!(
            "refers to a record with {} attributes where {N} are expected",
            parameters.len()
        ))
    };
    parameters.try_into().map_err(misfit)
}

fn optional<T>(
    parameter: &Parameter<'_>,
    read: impl Fn(&Parameter<'_>) -> Read<T>,
) -> Read<Option<T>> {
    (!matches!(parameter, Parameter::Unset))
        .then(|| read(parameter))
        .transpose()
}

pub(super) fn integer(parameter: &Parameter<'_>) -> Read<i64> {
    match parameter {
        Parameter::Integer(number) => Ok(*number),
        Parameter::Real(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            Ok(*number as i64)
        }
        Parameter::Typed(_, inner) => integer(inner),
        _ => Err(Trouble::Misfit(
            "has something else where an integer is expected".into(),
        )),
    }
}

fn real(parameter: &Parameter<'_>) -> Read<f64> {
    match parameter {
        Parameter::Integer(number) => Ok(*number as f64),
        Parameter::Real(number) if number.is_finite() => Ok(*number),
        Parameter::Typed(_, inner) => real(inner),
        _ => Err(Trouble::Misfit(
            "has something else where a number is expected".into(),
        )),
    }
}

/// An enumeration's item in lower case; empty for anything else.
fn item(parameter: &Parameter<'_>) -> String {
    match parameter {
        Parameter::Enumeration(item) => item.to_ascii_lowercase(),
        _ => String::new(),
    }
}
