//! Says what a file seems to be, from its first bytes.

use memchr::memmem;

/// How much of a file is looked at.
pub(super) const HEAD: usize = 16 << 10;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"\x1f\x8b", "a gzip file"),
    (b"PK\x03\x04", "a zip archive or an Office document"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"\xfd7zXZ", "an xz file"),
    (b"BZh", "a bzip2 file"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file"),
    (
        b"\xd0\xcf\x11\xe0",
        "an older Office document or a native CAD file",
    ),
    (b"SQLite format 3", "an SQLite database"),
    (b"\x7fELF", "a program"),
    (b"AC10", "a DWG drawing"),
    (b"V5_CFV2", "a native CATIA file"),
    (b"#UGC:", "a native Creo file"),
    (b"**ABCDEFGHIJ", "a Parasolid file"),
    (b"glTF", "a glTF model"),
];

/// In lower case, and matched after leading blanks.
const OPENINGS: &[(&str, &str)] = &[
    ("version https://git-lfs", "a Git LFS pointer"),
    ("<<<<<<<", "a file with merge-conflict markers"),
    ("<!doctype html", "an HTML page"),
    ("<html", "an HTML page"),
    ("<http", "RDF in Turtle or N-Triples"),
    ("<urn:", "RDF in Turtle or N-Triples"),
    ("@prefix", "RDF in Turtle or N-Triples"),
    ("@base", "RDF in Turtle or N-Triples"),
    ("prefix ", "Turtle or a SPARQL query"),
    ("<", "an XML document"),
    ("{\\rtf", "an RTF document"),
    ("{", "JSON"),
    ("[", "JSON"),
    ("solid", "STL"),
    ("schema ", "an EXPRESS schema"),
    ("(*", "an EXPRESS schema"),
];

/// Completes "it looks like ...".
pub(crate) fn looks_like(bytes: &[u8]) -> &'static str {
    if let Some((_, name)) = SIGNATURES
        .iter()
        .find(|(magic, _)| bytes.starts_with(magic))
    {
        return name;
    }
    if is_binary_stl(bytes) {
        return "STL";
    }
    let head = &bytes[..bytes.len().min(HEAD)];
    let text = folded(head);
    let start = text.trim_ascii_start();
    let is_wide = head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff");
    let is_control = |byte: &u8| *byte < b' ' && !byte.is_ascii_whitespace();
    if starts_as_part21(head) {
        "a Part 21 file"
    } else if !is_wide && head.iter().any(is_control) {
        "binary data"
    } else if start.is_empty() && bytes.len() <= HEAD {
        "an empty file"
    } else if matches!(text.get(72..80), Some(b"s      1" | b"s0000001")) {
        "IGES"
    } else if start
        .strip_prefix(b"0")
        .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"section"))
    {
        "a DXF drawing"
    } else {
        (OPENINGS.iter())
            .find(|(opening, _)| start.starts_with(opening.as_bytes()))
            .map_or("plain text", |(_, name)| name)
    }
}

pub(super) fn starts_as_part21(head: &[u8]) -> bool {
    let text = folded(head);
    let mut rest = text.trim_ascii_start();
    while let Some(comment) = rest.strip_prefix(b"/*") {
        let Some(end) = memmem::find(comment, b"*/") else {
            return false;
        };
        rest = comment[end + 2..].trim_ascii_start();
    }
    rest.starts_with(b"iso-10303-21")
}

/// Lower case, without a byte order mark and without the zeros that UTF-16 puts between ASCII.
fn folded(head: &[u8]) -> Vec<u8> {
    let mark = encoding_rs::Encoding::for_bom(head).map_or(0, |(_, length)| length);
    let kept = head[mark..].iter().filter(|&&byte| byte != 0);
    kept.map(u8::to_ascii_lowercase).collect()
}

/// Binary STL has no signature, only a count of 50-byte triangles after an 80-byte header.
fn is_binary_stl(bytes: &[u8]) -> bool {
    let count = bytes.get(80..).and_then(<[u8]>::first_chunk::<4>);
    count.is_some_and(|count| 84 + 50 * u64::from(u32::from_le_bytes(*count)) == bytes.len() as u64)
}
