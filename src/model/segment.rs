//! Users' text as a part of an IRI.

/// Appends a user's text as one segment of an IRI. Different texts give different segments.
pub(crate) fn push_segment(text: &str, out: &mut String) {
    if text.is_empty() {
        return out.push('_');
    }
    // `_` stands for the empty text, and `.` and `..` would be resolved away.
    let reserved = matches!(text, "_" | "." | "..");
    for c in text.chars() {
        if !reserved && (c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.') || is_letter(c))
        {
            out.push(c);
        } else {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                let hex = |digit: u8| char::from(b"0123456789ABCDEF"[usize::from(digit)]);
                out.extend(['%', hex(byte >> 4), hex(byte & 15)]);
            }
        }
    }
}

/// Latin, Greek, Cyrillic, kana, Han and Hangul letters. Fixed ranges, since names must not change with Unicode's version.
fn is_letter(c: char) -> bool {
    matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ' | 'Α'..='Ρ' | 'Σ'..='ώ' | 'Ѐ'..='ѿ' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | 'ー' | '一'..='\u{9FA5}' | '가'..='힣')
}
