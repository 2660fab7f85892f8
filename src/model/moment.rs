//! A date, or a date and a time, with the precision and the zone that its source gave it.

use std::fmt;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment {
    pub(crate) date: Date,
    pub(crate) time: Option<Time>,
}

/// STEP's `local_time`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Time {
    pub(crate) hour: i64,
    pub(crate) minute: Option<i64>,
    pub(crate) second: Option<f64>,
    /// 1 ahead of UTC, -1 behind it, 0 exactly UTC.
    pub(crate) sense: i64,
    pub(crate) hour_offset: i64,
    pub(crate) minute_offset: Option<i64>,
}

impl Moment {
    pub(crate) fn date(year: i64, month: i64, day: i64) -> Result<Self, String> {
        let date = || {
            Date::new(
                year.try_into().ok()?,
                month.try_into().ok()?,
                day.try_into().ok()?,
            )
            .ok()
        };
        Self::on(date())
            .ok_or_else(|| format!("there is no day {day} of month {month} in year {year}"))
    }

    pub(crate) fn ordinal_date(year: i64, day: i64) -> Result<Self, String> {
        let date = || {
            Date::new(year.try_into().ok()?, 1, 1)
                .ok()?
                .with()
                .day_of_year(day.try_into().ok()?)
                .build()
                .ok()
        };
        Self::on(date()).ok_or_else(|| format!("there is no day {day} in year {year}"))
    }

    pub(crate) fn week_date(year: i64, week: i64, day: i64) -> Result<Self, String> {
        let date = || {
            let weekday = Weekday::from_monday_one_offset(day.try_into().ok()?).ok()?;
            Some(
                ISOWeekDate::new(year.try_into().ok()?, week.try_into().ok()?, weekday)
                    .ok()?
                    .date(),
            )
        };
        Self::on(date())
            .ok_or_else(|| format!("there is no day {day} of week {week} in year {year}"))
    }

    fn on(date: Option<Date>) -> Option<Self> {
        date.filter(|date| date.year() > 0)
            .map(|date| Self { date, time: None })
    }

    pub(crate) fn at(self, time: Time) -> Result<Self, String> {
        let below = |limit: i64, value: Option<i64>| (0..limit).contains(&value.unwrap_or(0));
        let minutes = below(60, time.minute) && below(60, time.minute_offset);
        let hours = below(24, Some(time.hour)) && below(24, Some(time.hour_offset));
        let second = time
            .second
            .is_none_or(|second| (0.0..=60.0).contains(&second) && time.minute.is_some());
        let zone =
            time.sense != 0 || (time.hour_offset == 0 && time.minute_offset.unwrap_or(0) == 0);
        let moment = Self {
            time: Some(time),
            ..self
        };
        if hours && minutes && second && zone {
            Ok(moment)
        } else {
            Err(format!("there is no time {moment}"))
        }
    }

    /// The instant in UTC. A plain date is its midnight.
    pub(crate) fn utc(&self) -> DateTime {
        let midnight = DateTime::from(self.date);
        let Some(time) = self.time else {
            return midnight;
        };
        let offset = time.sense * (time.hour_offset * 60 + time.minute_offset.unwrap_or(0));
        let minutes = SignedDuration::from_mins(time.hour * 60 + time.minute.unwrap_or(0) - offset);
        let seconds = SignedDuration::from_nanos((time.second.unwrap_or(0.0) * 1e9).round() as i64);
        midnight.saturating_add(minutes + seconds)
    }

    /// The plainest moment for an instant in UTC.
    pub(crate) fn from_utc(instant: DateTime) -> Self {
        let time = Time {
            hour: instant.hour().into(),
            minute: Some(instant.minute().into()),
            second: Some(
                f64::from(instant.second()) + f64::from(instant.subsec_nanosecond()) / 1e9,
            ),
            sense: 0,
            hour_offset: 0,
            minute_offset: None,
        };
        Self {
            date: instant.date(),
            time: (instant != DateTime::from(instant.date())).then_some(time),
        }
    }
}

/// ISO 8601, with just the parts that are set: `2019-03-07`, `2019-03-07T10:30+01`.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.date)?;
        let Some(time) = self.time else { return Ok(()) };
        let minutes = |f: &mut fmt::Formatter<'_>, minutes: Option<i64>| {
            minutes.map_or(Ok(()), |n| write!(f, ":{n:02}"))
        };
        write!(f, "T{:02}", time.hour)?;
        minutes(f, time.minute)?;
        if let Some(second) = time.second {
            write!(f, ":{}{second}", if second < 10.0 { "0" } else { "" })?;
        }
        if time.sense == 0 {
            return f.write_str("Z");
        }
        write!(
            f,
            "{}{:02}",
            if time.sense > 0 { '+' } else { '-' },
            time.hour_offset
        )?;
        minutes(f, time.minute_offset)
    }
}

impl FromStr for Moment {
    type Err = String;

    /// Reads what `Display` writes. A time without a zone is UTC.
    fn from_str(text: &str) -> Result<Self, String> {
        let unreadable =
            || format!("`{text}` is no date of the form 2021-06-30 or 2021-06-30T14:00:00Z");
        let number = |digits: &str| {
            digits
                .parse::<u32>()
                .map(i64::from)
                .map_err(|_| unreadable())
        };
        let (date, time) = text
            .split_once('T')
            .map_or((text.trim_end_matches('Z'), None), |(date, time)| {
                (date, Some(time))
            });
        let [year, month, day] = date.split('-').collect::<Vec<_>>()[..] else {
            return Err(unreadable());
        };
        if year.len() != 4 {
            return Err(unreadable());
        }
        let moment = Self::date(number(year)?, number(month)?, number(day)?)?;
        let Some(time) = time else { return Ok(moment) };
        let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let (sense, offset) = match zone.split_at_checked(1) {
            Some(("+", offset)) => (1, offset),
            Some(("-", offset)) => (-1, offset),
            None | Some(("Z", "")) => (0, "0"),
            _ => return Err(unreadable()),
        };
        let (mut clock, mut offset) = (clock.splitn(3, ':'), offset.splitn(2, ':'));
        moment.at(Time {
            hour: number(clock.next().unwrap_or_default())?,
            minute: clock.next().map(number).transpose()?,
            second: clock
                .next()
                .map(|second| second.parse().map_err(|_| unreadable()))
                .transpose()?,
            sense,
            hour_offset: number(offset.next().unwrap_or_default())?,
            minute_offset: offset.next().map(number).transpose()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_keeps_precision_and_zone_and_gives_the_instant() {
        for (text, utc) in [
            ("2019-03-07", "2019-03-07T00:00:00"),
            ("2019-03-07T00:30+01", "2019-03-06T23:30:00"),
            ("2019-03-07T10-05:30", "2019-03-07T15:30:00"),
            ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00"),
            ("2019-03-07T10:00:05.25Z", "2019-03-07T10:00:05.25"),
        ] {
            let moment: Moment = text.parse().unwrap();
            assert_eq!(
                (
                    moment.to_string().as_str(),
                    moment.utc().to_string().as_str()
                ),
                (text, utc)
            );
        }
    }

    #[test]
    fn impossible_moments_are_refused() {
        for text in [
            "2021-02-29",
            "2021-13-01",
            "2021-01-01T24:00Z",
            "2021-01-01T10:60Z",
            "21-01-01",
            "soon",
        ] {
            assert!(text.parse::<Moment>().is_err(), "{text}");
        }
    }
}
