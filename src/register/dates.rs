//! Dates as people type them, and as spreadsheets count them.

use jiff::SignedDuration;
use jiff::civil::date;

use crate::model::Moment;

/// Which comes first in a date such as 03/04/2021.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    /// The day first
    #[value(name = "dmy")]
    DayFirst,
    /// The month first
    #[value(name = "mdy")]
    MonthFirst,
}

/// Each month in English, German and French. Three letters or more stand for the one month that starts so.
const MONTHS: [&str; 12] = [
    "january januar janvier",
    "february februar février",
    "march märz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august août",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
];
/// A year of two digits is in the 2000s below this, and else in the 1900s.
const PIVOT: i64 = 50;

/// A date in its parts, which may not yet be known to be day and month.
pub(super) struct Typed {
    year: i64,
    /// The day and the month; where `is_open`, in the order written.
    pair: [i64; 2],
    is_open: bool,
    pub(super) lacks_century: bool,
    /// As ISO 8601 has it after the `T`.
    time: Option<String>,
}

impl Typed {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (day, time) = match text.find(':') {
            Some(colon) => {
                let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
                (
                    before.trim_end_matches([' ', 'T', ',']),
                    Some(clock(&text[before.len()..])?),
                )
            }
            None => (text, None),
        };
        let day = day.to_lowercase();
        let mut words: Vec<&str> = (day
            .split(|c: char| !c.is_alphanumeric() || "年月日".contains(c)))
        .filter(|word| !word.is_empty() && *word != "of" && !is_weekday(word))
        .collect();
        if let [compact] = words[..] {
            words = match compact.len() {
                8 => vec![compact.get(..4)?, compact.get(4..6)?, compact.get(6..)?],
                9 => vec![compact.get(..2)?, compact.get(2..5)?, compact.get(5..)?],
                _ => return None,
            };
        }
        let [a, b, c] = words[..] else { return None };
        let (year, pair, is_open) = match (month(a), month(b)) {
            (Some(month), _) => (c, [small(b)?, month], false),
            (_, named) if a.len() == 4 && a.parse::<u16>().is_ok() => {
                (a, [small(c)?, named.or(small(b))?], false)
            }
            (_, Some(month)) => (c, [small(a)?, month], false),
            // 19-05-14 could also start with its year.
            _ if c.len() == 2 && day.contains('-') => return None,
            _ => (c, [small(a)?, small(b)?], true),
        };
        let number: i64 = year.parse().ok()?;
        let century = match year.len() {
            4 => 0,
            2 if number < PIVOT => 2000,
            2 => 1900,
            _ => return None,
        };
        Some(Self {
            year: century + number,
            pair,
            is_open,
            lacks_century: century > 0,
            time,
        })
    }

    /// The order that this date proves, by being possible in only one.
    pub(super) fn proves(&self) -> Option<DateOrder> {
        match self.readings() {
            [Ok(_), Err(_)] => Some(DateOrder::DayFirst),
            [Err(_), Ok(_)] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub(super) fn is_ambiguous(&self) -> bool {
        matches!(self.readings(), [Ok(one), Ok(other)] if one != other)
    }

    fn readings(&self) -> [Result<Moment, String>; 2] {
        [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| self.moment(order))
    }

    pub(super) fn moment(&self, order: DateOrder) -> Result<Moment, String> {
        let [mut day, mut month] = self.pair;
        if self.is_open && order == DateOrder::MonthFirst {
            (day, month) = (month, day);
        }
        let date = Moment::date(self.year, month, day)?;
        let Some(time) = &self.time else {
            return Ok(date);
        };
        let moment: Moment = format!("{date}T{time}").parse()?;
        // Exports add midnight to plain dates.
        Ok(if moment.utc() == date.utc() {
            date
        } else {
            moment
        })
    }
}

fn small(word: &str) -> Option<i64> {
    let bare = ["st", "nd", "rd", "th"]
        .iter()
        .find_map(|ending| word.strip_suffix(ending));
    Some(bare.unwrap_or(word))
        .filter(|digits| digits.len() <= 2)?
        .parse()
        .ok()
}

fn starts_one_of(word: &str, names: &str) -> bool {
    word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
}

fn is_weekday(word: &str) -> bool {
    starts_one_of(
        word,
        "monday tuesday wednesday thursday friday saturday sunday",
    )
}

fn month(word: &str) -> Option<i64> {
    let mut found = (1..)
        .zip(MONTHS)
        .filter(|(_, names)| starts_one_of(word, names));
    found
        .next()
        .filter(|_| found.next().is_none())
        .map(|(number, _)| number)
}

fn clock(text: &str) -> Option<String> {
    let text: String = text.to_uppercase().split_whitespace().collect();
    let text = text.replace("UTC", "").replace("GMT", "");
    let (hour, rest) = text.split_once(':')?;
    let hour: u8 = hour.parse().ok()?;
    let (hour, rest) = match (rest.strip_suffix("AM"), rest.strip_suffix("PM")) {
        (None, None) => (hour, rest),
        _ if hour > 12 => return None,
        (Some(rest), _) => (hour % 12, rest),
        (_, Some(rest)) => (hour % 12 + 12, rest),
    };
    let mut clock = format!("{hour}:{rest}");
    if let Some(sign) = clock.rfind(['+', '-'])
        && clock.len() == sign + 5
        && clock[sign + 1..].bytes().all(|byte| byte.is_ascii_digit())
    {
        clock.insert(sign + 3, ':');
    }
    Some(clock)
}

/// A spreadsheet's count of days, to the second.
pub(super) fn of_day_number(days: f64, from_1904: bool) -> Option<Moment> {
    // Excel counts a 29 February 1900, which never was.
    let epoch = match days {
        _ if !(0.0..3e6).contains(&days) => return None,
        _ if from_1904 => date(1904, 1, 1),
        ..60.0 => date(1899, 12, 31),
        ..61.0 => return None,
        _ => date(1899, 12, 30),
    };
    let since = SignedDuration::from_secs((days * 86_400.0).round() as i64);
    epoch
        .at(0, 0, 0, 0)
        .checked_add(since)
        .ok()
        .map(Moment::from_utc)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_dates_give_their_instant() {
        for (text, utc) in [
            ("2019-05-14", "2019-05-14T00:00:00"),
            ("2019/5/14", "2019-05-14T00:00:00"),
            ("20190514", "2019-05-14T00:00:00"),
            ("2019年5月14日", "2019-05-14T00:00:00"),
            ("14.05.2019 7:30", "2019-05-14T07:30:00"),
            ("14-May-19", "2019-05-14T00:00:00"),
            ("14MAY2019", "2019-05-14T00:00:00"),
            ("14/5/87", "1987-05-14T00:00:00"),
            ("3. März 2019", "2019-03-03T00:00:00"),
            ("14th of May 2019", "2019-05-14T00:00:00"),
            ("Tuesday, May 14, 2019 12:05 AM", "2019-05-14T00:05:00"),
            ("5/14/2019 1:05:09 PM", "2019-05-14T13:05:09"),
            ("2019-05-14T10:00:00+0200", "2019-05-14T08:00:00"),
        ] {
            let typed = Typed::parse(text).expect(text);
            let moment = typed.moment(typed.proves().unwrap_or(DateOrder::MonthFirst));
            assert_eq!(moment.unwrap().utc().to_string(), utc, "{text}");
        }
        for text in [
            "May 2019",
            "2019",
            "19-05-14",
            "1 jui 2019",
            "soon",
            "10:30",
            "1/2/201",
            "ééééé",
        ] {
            assert!(Typed::parse(text).is_none(), "{text}");
        }
    }
}
