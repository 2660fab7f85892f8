//! Guesses the code page of a file that is not valid UTF-8.
//!
//! A general detector wants sentences, and an engineering file may have one short name. So each
//! candidate decodes the words that are not ASCII, each character is charged roughly the bits of
//! surprise that it would be in a name, and the cheapest reading wins.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GB18030, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};

const SAMPLE_SIZE: usize = 16 << 10;
/// High, but finite: a damaged file should fail in its own encoding, not pass in a wrong one.
const INVALID: u32 = 40;
/// Han characters that are frequent in the names of parts and equipment.
const FREQUENT_HAN: &str = "泵阀罐管板轴螺栓母钉垫圈盖座架体件零部装配机电器箱轮齿法兰筒套杆\
    储水油气压力热冷塔料门头接口上下左右前后内外大小中主支底面弹簧销键承密封连动图型号钢弁品組立軸";

/// UTF-8 if the bytes look like damaged UTF-8.
pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    if is_mostly_utf8(bytes) {
        return UTF_8;
    }
    let sample = sample(bytes);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let hint = detector.guess(None, Utf8Detection::Deny);
    let hint = if hint == GBK { GB18030 } else { hint };
    [WINDOWS_1252, WINDOWS_1251, GB18030, SHIFT_JIS]
        .into_iter()
        .min_by_key(|&encoding| cost(&sample, encoding) + u32::from(encoding != hint))
        .unwrap_or(WINDOWS_1252)
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0_usize, 0_usize);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        invalid += chunk.invalid().len();
    }
    valid > 2 * invalid
}

/// The distinct words that are not ASCII. No byte below `0` is ever part of a longer character.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let mut seen: BTreeSet<&[u8]> = BTreeSet::new();
    let mut sample = Vec::new();
    for word in bytes
        .split(|&byte| byte < b'0')
        .filter(|word| !word.is_ascii())
    {
        let lead = Encoding::ascii_valid_up_to(word).saturating_sub(16);
        let word = &word[lead..word.len().min(lead + SAMPLE_SIZE)];
        if seen.insert(word) {
            sample.extend_from_slice(word);
            sample.push(b' ');
        }
        if sample.len() >= SAMPLE_SIZE {
            break;
        }
    }
    sample
}

fn cost(sample: &[u8], encoding: &'static Encoding) -> u32 {
    let (text, _) = encoding.decode_without_bom_handling(sample);
    let chars: Vec<char> = "  ".chars().chain(text.chars()).chain([' ']).collect();
    // The East Asian code pages hold European letters too, but are seldom chosen for them.
    let foreign = if encoding.is_single_byte() { 0 } else { 4 };
    let charge = |&[earlier, before, c, after]: &[char; 4]| -> u32 {
        let beside_ascii = before.is_ascii_alphabetic() || after.is_ascii_alphabetic();
        let odd_case = (c.is_uppercase() && before.is_lowercase())
            || (c.is_lowercase() && before.is_uppercase() && earlier.is_uppercase() && c != 'ß');
        let case = u32::from(c.is_uppercase()) + 6 * u32::from(odd_case);
        let unless = |usual: bool, bits: u32| if usual { 0 } else { bits };
        match c {
            '\0'..='\x7f' if c.is_ascii_alphabetic() => 2,
            '\0'..='\x7f' => 0,
            '\u{80}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}' | '\u{fffd}' => INVALID,
            'Ø' | 'ø' | '×' if after.is_ascii_digit() && before.is_ascii() => 5 + foreign,
            c if is_latin(c) => {
                let crowd = u32::from(!before.is_ascii()) * if earlier.is_ascii() { 3 } else { 7 };
                latin(c) + case + crowd + unless(beside_ascii, 3) + foreign
            }
            c if is_cyrillic(c) => {
                cyrillic(c)
                    + case
                    + unless(is_cyrillic(before), 3)
                    + unless(!beside_ascii, 8)
                    + foreign
            }
            'ぁ'..='ヶ' | 'ー' => {
                if encoding == SHIFT_JIS {
                    7
                } else {
                    12
                }
            }
            'ﾞ' | 'ﾟ' if matches!(before, 'ﾊ'..='ﾎ') => 1,
            'ﾞ' if matches!(before, 'ｳ' | 'ｶ'..='ﾄ') => 2,
            'ｦ'..='ｰ' | 'ﾝ' if !matches!(before, 'ｦ'..='ﾟ') => 20,
            'ｰ' | 'ﾝ' | 'ｯ' | 'ﾄ' | 'ﾙ' | 'ｽ' => {
                4 + unless(matches!(before, 'ｦ'..='ﾟ'), 7)
            }
            'ｧ'..='ﾜ' => 7 + unless(matches!(before, 'ｦ'..='ﾟ'), 7),
            '一'..='\u{9fff}' => han(c, encoding) + unless(!beside_ascii, 3),
            '\u{3000}'..='】' | '！'..='～' | 'Α'..='ω' | '℃' => 12,
            c if "°±²³µ×½¼¾§®©™€№«»–—‘’“”„…ºª\u{a0}".contains(c) => {
                7 + foreign + unless(before.is_ascii() && after.is_ascii(), 3)
            }
            _ if encoding.is_single_byte() => 14,
            _ => 22,
        }
    };
    chars.array_windows().map(charge).sum()
}

fn is_latin(c: char) -> bool {
    matches!(c, 'À'..='ž') && c.is_alphabetic()
}

fn is_cyrillic(c: char) -> bool {
    matches!(c, 'Ѐ'..='ӿ')
}

fn is_among(letters: &str, c: char) -> bool {
    c.to_lowercase().all(|lower| letters.contains(lower))
}

fn latin(c: char) -> u32 {
    if is_among("äöüßéèàçñáíóúãõåøæêâô", c) {
        5
    } else {
        9
    }
}

fn cyrillic(c: char) -> u32 {
    [
        ("оаеинтрск", 3),
        ("лвпмду", 4),
        ("быьгзяйч", 5),
        ("шжхцфюі", 6),
        ("щэё", 8),
        ("їє", 10),
    ]
    .into_iter()
    .find(|(letters, _)| is_among(letters, c))
    .map_or(12, |(_, bits)| bits)
}

/// Both national standards put their everyday characters in a first level of their own.
fn han(c: char, encoding: &'static Encoding) -> u32 {
    if FREQUENT_HAN.contains(c) {
        return 8;
    }
    let mut buffer = [0; 4];
    let (code, _, _) = encoding.encode(c.encode_utf8(&mut buffer));
    match (encoding == SHIFT_JIS, &*code) {
        (true, [0x88..=0x98, _]) | (false, [0xb0..=0xd7, 0xa1..=0xfe]) => 12,
        (true, _) | (false, [0xd8..=0xf7, 0xa1..=0xfe]) => 18,
        (false, _) => 20,
    }
}
