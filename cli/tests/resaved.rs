//! The same content, saved in the ways that editors, spreadsheets and other systems save it.

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::{Value, json};

use crate::support::*;

const TABLE: &str = "name,xmin,ymin,xmax,ymax\nZürich,8.35,47.16,8.98,47.7\nGenève,5.95,46.13,6.31,46.33\n\
                     Vaud,6.06,46.2,7.24,46.98\nGraubünden,8.65,46.17,10.46,47.2\nÉvora,-8.65,38.2,-7.1,39\n";
const PAIRS: [&str; 2] = ["Genève,Vaud", "Zürich,Graubünden"];

fn features() -> Vec<Value> {
    let feature = |row: &str| {
        let (name, bounds) = row.split_once(',').unwrap();
        let geometry = json!({"type": "LineString", "coordinates": numbers(bounds).chunks(2).collect::<Vec<_>>()});
        json!({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    };
    TABLE.lines().skip(1).map(feature).collect()
}

#[track_caller]
fn assert_same(bytes: &[u8]) {
    let shown = String::from_utf8_lossy(bytes);
    assert_eq!(pipe("query - --id name", bytes).rows(), PAIRS, "{shown}");
    assert_eq!(
        pipe("query - -w 8.65,47.2,8.65,47.2", bytes).rows(),
        ["0,3"],
        "{shown}"
    );
}

#[test]
fn encodings_and_line_ends() {
    let collection = json!({"type": "FeatureCollection", "features": features()});
    for text in [TABLE.to_owned(), format!("{collection:#}\n")] {
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let text = text.replace('\n', line_end);
            assert_same(text.trim_end().as_bytes());
            for text in [format!("\u{feff}{text}"), text] {
                assert_same(text.as_bytes());
                assert_same(
                    &text
                        .encode_utf16()
                        .flat_map(u16::to_le_bytes)
                        .collect::<Vec<_>>(),
                );
                assert_same(
                    &text
                        .encode_utf16()
                        .flat_map(u16::to_be_bytes)
                        .collect::<Vec<_>>(),
                );
            }
        }
    }
}

#[test]
fn table_layouts() {
    let each_line = |change: &dyn Fn(&str) -> String| {
        TABLE
            .lines()
            .map(|line| change(line) + "\n")
            .collect::<String>()
    };
    for text in [
        TABLE.replace(',', "\t"),
        TABLE.replace(',', "|"),
        TABLE.replace(',', " , "),
        TABLE.replace(',', ";").replace('.', ","),
        TABLE.replace(',', "\t").replace('.', ","),
        TABLE.replace("name,xmin,ymin,xmax,ymax", " NAME ,X Min,Y Min,X Max,Y Max"),
        TABLE.replace("\nVaud", "\n\n   \n,,,,\n# checked\nVaud") + ",,,,\n\n\u{1a}",
        format!("sep=;\n{}", TABLE.replace(',', ";")),
        format!(
            "[draft] Cantons; west, east and north\n\nGeometry\nExported,2024-01-01,,,\n{TABLE}"
        ),
        each_line(&|line| format!("\"{}\"", line.replace(',', "\", \""))),
        each_line(&|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
        each_line(&|line| format!(",{line},")),
        each_line(&|line| format!("{line},\"two\nlines, \"\"quoted\"\"\"")),
        each_line(&|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
    ] {
        assert_same(text.as_bytes());
    }
}

#[test]
fn geojson_layouts() {
    let each = |start: &str| {
        features()
            .iter()
            .map(|feature| format!("{start}{feature}\n"))
            .collect::<String>()
    };
    let collections = features()
        .chunks(2)
        .map(|part| json!({"features": part}).to_string())
        .collect();
    for text in [
        each(""),
        each("\u{1e}"),
        each("\n  "),
        json!(features()).to_string(),
        collections,
    ] {
        assert_same(text.as_bytes());
    }
}

#[test]
fn code_pages_are_guessed_aloud_or_named() {
    let pages: [(&'static Encoding, &str); 3] = [
        (WINDOWS_1252, "Graubünden"),
        (WINDOWS_1251, "Московская область"),
        (SHIFT_JIS, "東京都の表ソース"),
    ];
    for (encoding, name) in pages {
        let point = json!({"type": "Point", "coordinates": [1, 1]});
        let feature = json!({"type": "Feature", "properties": {"name": name}, "geometry": point});
        for text in [
            format!("name,wkt\n{name},POINT (1 1)\n{name},POINT (1 1)\n"),
            format!("{feature}\n{feature}"),
        ] {
            let (bytes, pair) = (encoding.encode(&text).0, format!("{name},{name}"));
            assert_eq!(pipe("query -", &bytes).rows(), ["0,1"]);
            assert_eq!(
                pipe("query - --id name", &bytes)
                    .noting(encoding.name())
                    .rows(),
                [&pair]
            );
            assert_eq!(
                pipe(
                    &format!("query - --id name --encoding {}", encoding.name()),
                    &bytes
                )
                .rows(),
                [&pair]
            );
        }
    }
}

#[test]
fn a_stray_byte_matters_only_where_it_is_used() {
    let bytes = [TABLE.as_bytes(), b"Li\xe8ge,0,0,1,1\n"].concat();
    assert_eq!(pipe("query - -c", &bytes).text(), "2");
    pipe("query - --id name", &bytes)
        .fails(1, "line 7, column name: \"Li\u{fffd}ge\" is not UTF-8");
}

#[test]
fn long_files_are_decoded_across_buffers() {
    // Rows of 17 bytes put some buffer's end between a CR and its LF, at one of the offsets.
    for offset in 0..17 {
        let rows = format!(
            "{}\r\nname,xmin,ymin,xmax,ymax\r\n{}",
            " ".repeat(offset),
            "abcdefg,0,0,1,1\r\n".repeat(70_000)
        );
        pipe("info -", rows + "x,0,0,1,?").fails(1, "line 70003, column ymax");
    }
    let text = TABLE.replace("\nZ", &format!("\n{}Z", "far,0,0,1,1\n".repeat(100_000)));
    let line = "query - --id name -w 2,2,90,90";
    assert_eq!(
        pipe(line, WINDOWS_1252.encode(&text).0)
            .noting("windows-1252")
            .rows(),
        PAIRS
    );
    assert_eq!(
        pipe(
            line,
            text.encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>()
        )
        .rows(),
        PAIRS
    );
}
