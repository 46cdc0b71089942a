//! Nesting and record size: large real shapes pass, and input without end is refused.

use crate::support::*;

#[test]
fn nesting_stops_at_32_levels() {
    let wkt = |levels: usize| {
        format!(
            "wkt\n{}POINT(1 2){}",
            "GEOMETRYCOLLECTION(".repeat(levels - 1),
            ")".repeat(levels - 1)
        )
    };
    let json = |levels: usize| {
        let (open, close) = (
            r#"{"type":"GeometryCollection","geometries":["#.repeat(levels - 1),
            "]}".repeat(levels - 1),
        );
        format!(
            r#"{{"type":"Feature","geometry":{open}{{"type":"Point","coordinates":[1,2]}}{close}}}"#
        )
    };
    for nest in [&wkt as &dyn Fn(usize) -> String, &json] {
        assert_eq!(pipe("info -", nest(32)).fact("extent"), "1,2,1,2");
        pipe("info -", nest(33)).fails(1, "more than 32 levels");
        pipe("info -", nest(100_000)).fails(1, "more than 32 levels");
    }
    let unnamed = wkt(33).replace("wkt", "outline");
    pipe("info -", unnamed).fails(1, "more than 32 levels");
    let brackets = "[".repeat(1_000_000) + &"]".repeat(1_000_000);
    pipe("info -", format!(r#"{{"coordinates":{brackets}}}"#)).fails(1, "more than 32 levels");
    let deep_properties =
        format!(r#"{{"type":"Feature","properties":{{"a":{brackets}}},"geometry":null}}"#);
    assert_eq!(pipe("info - -q", deep_properties).fact("box_count"), "1");
}

#[test]
fn a_shape_of_many_megabytes_is_read() {
    let table = format!(
        "id,outline\n1,\"LINESTRING ({}3 4)\"\n",
        "1 2, ".repeat(1_000_000)
    );
    let json = format!(
        r#"{{"type":"LineString","coordinates":[{}[3,4]]}}"#,
        "[1,2],".repeat(1_000_000)
    );
    for text in [table, json] {
        assert_eq!(pipe("info -", text).fact("extent"), "1,2,3,4");
    }
}

#[test]
fn an_endless_record_is_refused() {
    let folder = Folder::new();
    for (start, words) in [
        ("wkt\n\"", "line 2: the row is longer than 256 MiB"),
        ("{\"name\":\"", "row 0: the feature is longer than 256 MiB"),
    ] {
        folder
            .shell(&format!(
                "(printf '{start}'; tr '\\0' a </dev/zero) 2>/dev/null | boxpairs info -"
            ))
            .fails(1, words);
    }
    pipe("info -", format!("{SMALL}{}", ",".repeat(70_000)))
        .fails(1, "line 6: there are more than 65,536 columns");
}
