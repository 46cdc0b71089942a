//! Input that can be read, but may not mean what its author thinks.

use crate::support::*;

#[test]
fn rounded_integers() {
    let table = "tmin,tmax\n1700000000000000000,1700000000000000001\n1700000000000000050,1700000000000000100\n";
    let rounded = "\"1700000000000000001\" was rounded to 1700000000000000000";
    pipe("query -", table)
        .noting(&format!("line 2, column tmax: {rounded}"))
        .noting("the boxes are")
        .text();
    pipe(
        "info -",
        r#"{"type":"Point","coordinates":[1700000000000000001,0]}"#,
    )
    .noting(rounded)
    .text();
    pipe("query - -w 0,0,1700000000000000001,1", SMALL)
        .noting(&format!("--window: {rounded}"))
        .text();
    Folder::with_town()
        .run("info plain.parquet --columns stamp,stamp")
        .noting(rounded)
        .text();
    pipe(
        "info -",
        "xmin,ymin,xmax,ymax\n1700000000.123456789,0,1700000001,1\n",
    )
    .noting("was rounded")
    .text();
    for exact in [
        "9007199254740992",
        "1700000000000000000",
        "1e300",
        "0.1234567890123456789",
        "1700000000.1234567",
    ] {
        pipe("info -", format!("xmin,ymin,xmax,ymax\n0,0,{exact},1\n")).text();
    }
}

#[test]
fn a_row_that_looks_like_a_comment() {
    for mark in ["# old", "//old"] {
        let table = format!("name,xmin,ymin,xmax,ymax\na,0,0,2,2\n{mark},0,0,2,2\n");
        assert_eq!(
            pipe("query -", table)
                .noting("read 1 row starting with # or // as data")
                .rows(),
            ["0,1"]
        );
    }
}

#[test]
fn boxes_of_zero_extent_under_open() {
    let table = "wkt\nPOINT (1 1)\n\"LINESTRING (0 1, 2 1)\"\n\"LINESTRING (0 0, 2 2)\"\n";
    assert!(
        pipe("query - --open", table)
            .noting("2 boxes of zero extent")
            .rows()
            .is_empty()
    );
    pipe("query - --open", table)
        .noting("--half-open keeps them")
        .text();
    pipe("query - --min-iou 0.1", table)
        .noting("2 boxes of zero extent")
        .text();
    pipe("query - --open --margin 0,1", table)
        .noting("1 box of zero extent")
        .text();
    assert_eq!(pipe("query - --half-open", table).rows().len(), 3);
}

#[test]
fn a_file_that_is_one_collection() {
    let point = r#"{"type":"Point","coordinates":[1,2]}"#;
    let collection = format!(r#"{{"type":"GeometryCollection","geometries":[{point},{point}]}}"#);
    let multi = r#"{"type":"MultiPoint","coordinates":[[1,2],[1,2]]}"#;
    for text in [
        &collection,
        multi,
        "GEOMETRYCOLLECTION (POINT (1 2), POINT (1 2))",
    ] {
        assert!(
            pipe("query -", text)
                .noting("one geometry of several members, and so one box")
                .rows()
                .is_empty()
        );
    }
    assert_eq!(pipe("query -", collection.repeat(2)).rows(), ["0,1"]);
    assert!(pipe("query -", point).rows().is_empty());
}

#[test]
fn advice_names_gdal_only_for_its_formats() {
    for text in [
        &b"\x89PNG\0\0\0\0\0\0"[..],
        b"<html>",
        br#"{"images":[]}"#,
        b"\x28\xb5\x2f\xfd",
    ] {
        let outcome = pipe("query -", text);
        assert!(
            outcome.code == Some(1) && !outcome.err.contains("ogr2ogr"),
            "{outcome:?}"
        );
    }
}

#[test]
fn an_invalid_shape_is_named_as_the_output_names_it() {
    let folder = Folder::with_cantons();
    for (option, name) in [
        ("", "(row 20:"),
        ("--id fid", "(fid 21:"),
        ("--id name", "(name \"Ticino\":"),
    ] {
        let outcome = folder.run(&format!("query cantons.gpkg --shapes --count {option}"));
        outcome.noting(name).text();
    }
}

#[test]
fn a_margin_in_degrees_gets_a_note() {
    let points = "wkt\nSRID=4326;POINT(1 2)\nSRID=4326;POINT(50 2)";
    let outcome = pipe("query - --margin 100 --count", points);
    assert_eq!(outcome.noting("so --margin is too").text(), "1");
}
