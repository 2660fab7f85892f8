//! Containers, encodings and formats as they occur.

use std::io::{Cursor, Write};

use encoding_rs::Encoding;
use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::container::unpack_within;
use super::{decode, looks_like, unpack};

const STEP: &[u8] = b"/* a */ ISO-10303-21;";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn containers_are_opened() {
    for (packed, name) in [
        (STEP.to_vec(), None),
        (gzip(STEP), None),
        (
            [gzip(&STEP[..5]), gzip(&STEP[5..]), vec![0; 9]].concat(),
            None,
        ),
        (gzip(&zip(&[("a.gz", &gzip(STEP))])), Some("a.gz")),
        (
            zip(&[("d/", b""), ("d/a", STEP), ("__MACOSX/d/a", STEP)]),
            Some("d/a"),
        ),
        (
            zip(&[("notes", b"on ISO-10303-21"), ("a", STEP)]),
            Some("a"),
        ),
        (
            zip(&[("a", STEP), ("ISO-10303.p21", STEP)]),
            Some("ISO-10303.p21"),
        ),
    ] {
        let file = unpack(packed).unwrap();
        assert_eq!((&file.bytes[..], file.inner_name.as_deref()), (STEP, name));
    }
    let workbook = zip(&[("xl/workbook.xml", b""), ("[Content_Types].xml", b"")]);
    assert_eq!(unpack(workbook.clone()).unwrap().bytes, workbook);
}

#[test]
fn bad_containers_are_refused() {
    let large = vec![b' '; 1001];
    for (packed, expected) in [
        (zip(&[]), "holds no file"),
        (zip(&[("a", STEP), ("b", STEP)]), r#""a", "b""#),
        (zip(&[("a", STEP)])[..40].to_vec(), "cut short"),
        (gzip(STEP)[..20].to_vec(), "cut short"),
        ([&gzip(STEP), STEP].concat(), "other data follows"),
        (gzip(&gzip(&gzip(&gzip(STEP)))), "packed more than 3 times"),
        (gzip(&large), "limit"),
        (gzip(&large[..600]).repeat(2), "limit"),
        (zip(&[("a", &large)]), "limit"),
    ] {
        let message = unpack_within(packed, 1000).unwrap_err().to_string();
        assert!(message.contains(expected), "{expected}: {message}");
    }
}

#[test]
fn unicode_is_detected() {
    let text = "ISO-10303-21; Ёж 😀";
    for mark in ["", "\u{feff}"] {
        let marked = format!("{mark}{text}");
        let wide =
            |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for (bytes, name, told) in [
            (marked.clone().into_bytes(), "UTF-8", "utf8"),
            (wide(u16::to_le_bytes), "UTF-16LE", "utf-16"),
            (wide(u16::to_be_bytes), "UTF-16BE", "utf-16"),
        ] {
            for told in [None, Some(told)] {
                let found = decode(bytes.clone(), told).unwrap();
                assert_eq!(
                    (&*found.text, found.encoding, found.guessed),
                    (text, name, false)
                );
            }
        }
    }
}

#[test]
fn utf8_keeps_its_buffer() {
    let bytes = STEP.to_vec();
    let address = bytes.as_ptr();
    assert_eq!(decode(bytes, None).unwrap().text.as_ptr(), address);
}

#[test]
fn one_short_name_gives_the_code_page_away() {
    let mut wrong: Vec<String> = Vec::new();
    for (encoding, names) in [
        (
            "Windows-1251",
            "Ёмкость 27|Насос|Вал|БОЛТ М12|Гайка|ось|Корпус_1|Деталь1|СБОРКА|Труба 57х3|Шайба ГОСТ 11371|Кран №5|Фланец|Крышка|бак",
        ),
        (
            "Windows-1252",
            "Kreiselpumpe Größe 1|Gehäuse|Ø25|90°|Écrou|pièce à souder|Válvula|conexão|Öl|TRÄGER|5 µm|m³/h|Kjøler|Maß|Tank – 2|Füße",
        ),
        (
            "GB18030",
            "储罐|泵|阀门|螺栓M12|螺母|零件1|装配体|法兰|离心泵|换热器|支架|垫片|反应釜|过滤器|手柄|默认|实体|Ёмкость Größe",
        ),
        (
            "Shift-JIS",
            "ポンプ表|ポンプ|表|部品1|ボルト|ねじ|ﾎﾟﾝﾌﾟ|ﾎﾞﾙﾄ|ﾅｯﾄ|配管|軸受|組立図|熱交換器|ソケット|歯車|本体",
        ),
    ] {
        for name in names.split('|') {
            let text = format!("ISO-10303-21;\n#1=PRODUCT('P-1','{name}',$);");
            let (bytes, _, lossy) = Encoding::for_label(encoding.as_bytes())
                .unwrap()
                .encode(&text);
            assert!(!lossy, "{name}");
            let found = decode(bytes.into_owned(), None).unwrap();
            if (&found.text, found.encoding, found.guessed) != (&text, encoding, true) {
                wrong.push(format!("{name}: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_named_encoding_overrides_the_guess() {
    let found = decode(b"Gr\xf6\xdfe".to_vec(), Some("cp1251")).unwrap();
    assert_eq!((&*found.text, found.guessed), ("GrцЯe", false));
    let error = decode(Vec::new(), Some("morse")).unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Usage);
}

#[test]
fn invalid_bytes_are_refused_with_their_place() {
    let damaged = ["Ёмкость\nab".as_bytes(), b"\xff"].concat();
    let cases: [(&[u8], Option<&str>, &str); 5] = [
        (&damaged, None, "0xFF is not valid in UTF-8"),
        (b"\xef\xbb\xbf\nab\xe9", None, "0xE9 is not valid in UTF-8"),
        (
            b"\xff\xfe\n\0a\0b\0\0\xd8c\0",
            None,
            "not valid in UTF-16LE",
        ),
        (
            b"\nab\x83'",
            Some("cp932"),
            "0x83 is not valid in Shift-JIS",
        ),
        (
            b"\nab\x81",
            Some("latin-1"),
            "0x81 is not valid in Windows-1252",
        ),
    ];
    for (bytes, told, expected) in cases {
        let error = decode(bytes.to_vec(), told).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(error.line_and_column(), Some((2, 3)), "{error}");
    }
}

#[test]
fn other_formats_are_named() {
    let iges = format!("{:72}S      1\n", "");
    let stl = [&[7; 80][..], &[1, 0, 0, 0], &[0; 50]].concat();
    let cases: [(&[u8], &str); 10] = [
        (b"", "an empty file"),
        (b"%PDF-1.7", "a PDF document"),
        (b"\xef\xbb\xbf <?xml", "an XML document"),
        (b"<!DOCTYPE html>", "an HTML page"),
        (iges.as_bytes(), "IGES"),
        (b"solid part", "STL"),
        (&stl, "STL"),
        (
            b"version https://git-lfs.github.com/spec/v1",
            "a Git LFS pointer",
        ),
        (b"\0\x01\x02", "binary data"),
        (b"hello", "plain text"),
    ];
    for (bytes, name) in cases {
        assert_eq!(looks_like(bytes), name);
    }
}
