//! Turns bytes into text, never replacing what it cannot read.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::code_page;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Decoded {
    /// Without its byte order mark.
    pub(crate) text: String,
    /// "UTF-8" for ASCII.
    pub(crate) encoding: &'static str,
    /// Whether this is a legacy code page that was detected, not told.
    pub(crate) guessed: bool,
}

/// Detects the encoding unless `encoding` names one. UTF-8 keeps its buffer.
pub(crate) fn decode(mut bytes: Vec<u8>, encoding: Option<&str>) -> Result<Decoded> {
    let told = encoding.map(by_name).transpose()?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::input("the file is in UTF-32, which cannot be read")
            .with_help("save it as UTF-8"));
    }
    let is_wide = |encoding: &'static Encoding| encoding == UTF_16LE || encoding == UTF_16BE;
    let evident = match Encoding::for_bom(&bytes) {
        Some((marked, length)) => {
            bytes.drain(..length);
            Some(marked)
        }
        None => unmarked_utf16(&bytes),
    };
    let known = match (told, evident) {
        // The name "UTF-16" leaves the byte order open.
        (Some(told), Some(evident)) if is_wide(told) && is_wide(evident) => Some(evident),
        _ => told.or(evident),
    };
    let (encoding, text) = match known {
        Some(encoding) if encoding != UTF_8 => (encoding, transcode(&bytes, encoding)?),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (UTF_8, text),
            Err(error) => {
                let bytes = error.as_bytes();
                let encoding = known.unwrap_or_else(|| code_page::guess(bytes));
                (encoding, transcode(bytes, encoding)?)
            }
        },
    };
    Ok(Decoded {
        text,
        encoding: display_name(encoding),
        guessed: known.is_none() && encoding != UTF_8,
    })
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    let label = match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gb18030",
        "latin1" => "windows-1252",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::usage(format_args!("there is no encoding named {name:?}"))
            .with_help("try UTF-8, UTF-16, GB18030, Windows-1251, Windows-1252 or Shift-JIS")
    })
}

fn display_name(encoding: &'static Encoding) -> &'static str {
    match encoding.name() {
        "gb18030" => "GB18030",
        "windows-1251" => "Windows-1251",
        "windows-1252" => "Windows-1252",
        "Shift_JIS" => "Shift-JIS",
        name => name,
    }
}

/// Every format read here is rich in ASCII, which in UTF-16 makes every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let ascii = |low: usize| {
        let is_ascii = |unit: &&[u8; 2]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'~');
        units.iter().filter(is_ascii).count()
    };
    let (little, big) = (ascii(0), ascii(1));
    (little.max(big) * 3 > units.len().max(3)).then_some(if little > big {
        UTF_16LE
    } else {
        UTF_16BE
    })
}

fn transcode(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut done = 0;
    let malformed = loop {
        text.reserve(bytes.len() - done + 16);
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes[done..], &mut text, true);
        done += read;
        match result {
            DecoderResult::InputEmpty => break None,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(length, after) => {
                let end = done.saturating_sub(after.into());
                break Some(&bytes[end.saturating_sub(length.into())..end]);
            }
        }
    };
    if let Some(bad) = malformed {
        return Err(invalid(bad, encoding, &text, text.len()));
    }
    // The decoder passes the bytes that a Windows code page leaves undefined as C1 controls.
    if encoding.name().starts_with("windows-") {
        for at in memchr::memchr_iter(0xc2, text.as_bytes()) {
            if let byte @ 0x80..=0x9f = text.as_bytes()[at + 1] {
                return Err(invalid(&[byte], encoding, &text, at));
            }
        }
    }
    Ok(text)
}

fn invalid(bad: &[u8], encoding: &'static Encoding, text: &str, offset: usize) -> Error {
    let bad: Vec<String> = bad.iter().map(|byte| format!("0x{byte:02X}")).collect();
    Error::input(format_args!(
        "{} is not valid in {}",
        bad.join(" "),
        display_name(encoding)
    ))
    .at_offset(text, offset)
    .with_help("if the file is in another encoding, name it with --encoding")
}
