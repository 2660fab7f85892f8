//! A number cell as text.

/// All its digits, without an exponent. A whole number under a format such as `00000` or
/// `"SN-"000-00` gets the zeros and the text that the format shows.
pub(super) fn shown(value: f64, format: &str) -> String {
    // A spreadsheet shows 15 digits, which hides the noise of binary fractions.
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    let plain = rounded.to_string();
    let is_whole = plain.bytes().all(|byte| byte.is_ascii_digit());
    let filled = is_whole.then(|| filled(&plain, format)).flatten();
    filled.unwrap_or(plain)
}

/// `None` for a format of quantities: one with decimals, thousands, an exponent or the like.
fn filled(digits: &str, format: &str) -> Option<String> {
    // Each character, and whether it is a place for a digit.
    let mut pattern: Vec<(char, bool)> = Vec::new();
    let mut chars = format.chars();
    while let Some(c) = chars.next() {
        match c {
            ';' => break,
            '0' | '#' => pattern.push((c, true)),
            '"' => pattern.extend(chars.by_ref().take_while(|c| *c != '"').map(|c| (c, false))),
            '\\' => pattern.push((chars.next()?, false)),
            '_' => _ = chars.next(),
            '-' | ' ' | '(' | ')' => pattern.push((c, false)),
            _ => return None,
        }
    }
    let first = pattern.iter().position(|(_, is_place)| *is_place)?;
    let (mut digits, mut reversed) = (digits.chars().rev(), Vec::new());
    for (index, (c, is_place)) in pattern.into_iter().enumerate().rev() {
        let digit = is_place.then(|| digits.next()).flatten();
        reversed.extend(digit.or((!is_place || c == '0').then_some(c)));
        if index == first {
            reversed.extend(digits.by_ref());
        }
    }
    Some(reversed.into_iter().rev().collect())
}

/// Whether a text is what a spreadsheet makes of a long number in a narrow column: `1.23457E+11`.
pub(super) fn is_abbreviated(text: &str) -> bool {
    text.split_once("E+").is_some_and(|(mantissa, exponent)| {
        mantissa.replace(',', ".").parse::<f64>().is_ok() && exponent.parse::<u8>().is_ok()
    })
}

#[cfg(test)]
mod tests {
    use super::shown;

    #[test]
    fn numbers_keep_their_digits_and_the_zeros_of_their_format() {
        for (value, format, text) in [
            (12.0, "General", "12"),
            (12.0, "0.00", "12"),
            (12_000_000.0, "0.00E+00", "12000000"),
            (1234.0, "#,##0", "1234"),
            (42.0, "00000", "00042"),
            (123_456.0, "000", "123456"),
            (4711.0, "\"SN-\"000\\-00", "SN-047-11"),
            (0.1 + 0.2, "", "0.3"),
            (1.5, "000", "1.5"),
        ] {
            assert_eq!(shown(value, format), text, "{format}");
        }
    }
}
