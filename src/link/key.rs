//! The forms in which ids are compared.

/// The runs of letters, of digits and of other signs in an id, without case, width or separators.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(String);

#[derive(Clone, Copy, PartialEq)]
enum Run {
    Letters,
    Digits,
    /// These are kept: in IEC 81346, `=P1` is a function and `+P1` a location.
    Signs,
}

impl Key {
    /// `None` for an id that names nothing.
    pub(super) fn of(id: &str) -> Option<Self> {
        let (mut key, mut last) = (String::new(), None);
        let folded = (id.chars().map(narrow))
            .flat_map(char::to_uppercase)
            .flat_map(char::to_lowercase);
        for c in folded {
            let run = run_of(c);
            if run.is_some() {
                if run != last && !key.is_empty() {
                    key.push(' ');
                }
                key.push(c);
            }
            last = run;
        }
        let is_placeholder = matches!(&*key, "n a" | "na" | "none" | "unknown" | "tbd" | "tba");
        (key.contains(char::is_alphanumeric) && !is_placeholder).then_some(Self(key))
    }

    pub(super) fn without_separators(&self) -> String {
        self.0.replace(|c: char| !c.is_alphanumeric(), "")
    }

    pub(super) fn without_zeros(&self) -> String {
        let runs = self.0.split(|c: char| !c.is_alphanumeric());
        runs.map(|run| match run.trim_start_matches('0') {
            "" if !run.is_empty() => "0",
            rest => rest,
        })
        .collect()
    }
}

/// A full-width form as its ASCII character.
fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        _ => c,
    }
}

fn run_of(c: char) -> Option<Run> {
    match c {
        '-' | '_' | '.' | '/' | '\\' | ':' | ',' | '\u{AD}' | '\u{200B}' | '\u{FEFF}' => None,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{FE58}' | '\u{FE63}' => None,
        _ if c.is_whitespace() => None,
        _ if c.is_numeric() => Some(Run::Digits),
        _ if c.is_alphabetic() => Some(Run::Letters),
        _ => Some(Run::Signs),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_is_forgiven_and_structure_is_not() {
        for same in [
            "p 4711",
            "P4711",
            " P\u{2013}4711",
            "Ｐ－４７１１",
            "P_/4711",
        ] {
            assert_eq!(Key::of(same), Key::of("P-4711"), "{same}");
        }
        let others = [
            "P-1-11", "P-11-1", "P111", "P0111", "+P111", "=P111", "Р111",
        ];
        let keys: std::collections::HashSet<Key> = others.into_iter().flat_map(Key::of).collect();
        assert_eq!(keys.len(), others.len());
        assert_eq!(["", "--", "?", "N/A"].map(Key::of), [const { None }; 4]);
    }
}
