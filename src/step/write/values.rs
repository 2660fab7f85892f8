//! Writes the records of dates, integer spaces and quantities.

use std::fmt::Display;

use super::quoted;
use super::records::Records;
use crate::mappings::Form;
use crate::model::{Moment, Quantity, Space};
use crate::report::Report;

const SI_PREFIXES: [&str; 17] = [
    "", "exa", "peta", "tera", "giga", "mega", "kilo", "hecto", "deca", "deci", "centi", "milli",
    "micro", "nano", "pico", "femto", "atto",
];
const SI_NAMES: [&str; 28] = [
    "metre",
    "gram",
    "second",
    "ampere",
    "kelvin",
    "mole",
    "candela",
    "radian",
    "steradian",
    "hertz",
    "newton",
    "pascal",
    "joule",
    "watt",
    "coulomb",
    "volt",
    "farad",
    "ohm",
    "siemens",
    "weber",
    "tesla",
    "henry",
    "degree_celsius",
    "lumen",
    "lux",
    "becquerel",
    "gray",
    "sievert",
];

impl Records<'_> {
    pub(super) fn moment(&mut self, moment: &Moment) -> u64 {
        let (year, month, day) = (moment.date.year(), moment.date.month(), moment.date.day());
        let (second, third, zone, with_time) = match self.fitted.form {
            Form::Mim => (
                day,
                month,
                "COORDINATED_UNIVERSAL_TIME_OFFSET",
                "DATE_AND_TIME",
            ),
            Form::Arm => (month, day, "TIME_OFFSET", "DATE_TIME"),
        };
        let date = self.share(format!("CALENDAR_DATE({year},{second},{third})"));
        let Some(time) = moment.time else { return date };
        let sense = ["BEHIND", "EXACT", "AHEAD"][(time.sense.signum() + 1) as usize];
        let zone = self.share(format!(
            "{zone}({},{},.{sense}.)",
            time.hour_offset,
            optional(time.minute_offset)
        ));
        let time = self.share(format!(
            "LOCAL_TIME({},{},{},#{zone})",
            time.hour,
            optional(time.minute),
            optional(time.second.map(real))
        ));
        self.share(format!("{with_time}(#{date},#{time})"))
    }

    pub(super) fn space(&mut self, space: &Space, report: &mut Report) -> u64 {
        let has_bounds = *space != Space::default();
        let record = match (self.fitted.form, space.minimum, space.maximum) {
            (Form::Arm, ..) => {
                report.lost.add(
                    "the bounds of a cardinality: the ARM's Maths_space has no attributes",
                    has_bounds.into(),
                );
                "MATHS_SPACE()".into()
            }
            _ if !space.members.is_empty() => {
                let members: Vec<String> = space
                    .members
                    .iter()
                    .map(|member| format!("MATHS_INTEGER({member})"))
                    .collect();
                format!("FINITE_SPACE(({}))", members.join(","))
            }
            (_, Some(minimum), Some(maximum)) => {
                format!("FINITE_INTEGER_INTERVAL({minimum},{maximum})")
            }
            (_, None, Some(maximum)) => format!("INTEGER_INTERVAL_TO_MAX({maximum})"),
            // No bounds allow any count, and so does this.
            (_, minimum, None) => format!("INTEGER_INTERVAL_FROM_MIN({})", minimum.unwrap_or(0)),
        };
        self.share(record)
    }

    pub(super) fn quantity(&mut self, quantity: &Quantity, report: &mut Report) -> u64 {
        let Quantity {
            value,
            unit,
            measure,
        } = quantity;
        let si = SI_PREFIXES.iter().find_map(|prefix| {
            unit.strip_prefix(prefix)
                .filter(|name| SI_NAMES.contains(name))
                .map(|name| (prefix, name))
        });
        let is_writable = match self.fitted.form {
            Form::Mim => {
                measure.ends_with("_measure")
                    && measure.starts_with(char::is_alphabetic)
                    && measure
                        .bytes()
                        .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
            }
            Form::Arm => matches!(measure.as_str(), "length_measure" | "plane_angle_measure"),
        };
        report.lost.add(
            "the type of measure of a quantity",
            (!is_writable && !measure.is_empty()).into(),
        );
        let typed = |plain: &str| {
            format!(
                "{}({})",
                if is_writable { measure } else { plain }.to_ascii_uppercase(),
                real(*value)
            )
        };
        if self.fitted.form == Form::Arm {
            let unit = self.share(format!(
                "UNIT({},{})",
                quoted(unit),
                if si.is_some() { ".T." } else { ".F." }
            ));
            return self.share(format!(
                "VALUE_WITH_UNIT(#{unit},{})",
                typed("any_number_value")
            ));
        }
        let unit = match si {
            Some((prefix, name)) => format!(
                "SI_UNIT(*,{},.{name}.)",
                optional((!prefix.is_empty()).then(|| format!(".{prefix}.")))
            )
            .to_ascii_uppercase(),
            None => {
                // ISO 10303-41 demands that a unit has the dimensions of its measure.
                let (length, mass, time) = match measure.trim_start_matches("positive_") {
                    "length_measure" => (1, 0, 0),
                    "area_measure" => (2, 0, 0),
                    "volume_measure" => (3, 0, 0),
                    "mass_measure" => (0, 1, 0),
                    "time_measure" => (0, 0, 1),
                    _ => (0, 0, 0),
                };
                let dimensions = self.share(format!(
                    "DIMENSIONAL_EXPONENTS({length}.,{mass}.,{time}.,0.,0.,0.,0.)"
                ));
                format!("CONTEXT_DEPENDENT_UNIT(#{dimensions},{})", quoted(unit))
            }
        };
        let unit = self.share(unit);
        self.share(format!(
            "MEASURE_WITH_UNIT({},#{unit})",
            typed("count_measure")
        ))
    }
}

fn optional(value: Option<impl Display>) -> String {
    value.map_or("$".into(), |value| value.to_string())
}

/// Rust writes no exponent and, for a whole number, no point. Part 21 demands the point.
fn real(value: f64) -> String {
    format!("{value}{}", if value.fract() == 0.0 { "." } else { "" })
}
