//! The ways to put a geometry in a cell of a table.

use crate::support::*;

fn table(header: &str, cells: &[&str]) -> String {
    let quoted = |cell: &&str| format!("x,\"{}\"\n", cell.replace('"', "\"\""));
    format!("name,{header}\n") + &cells.iter().map(quoted).collect::<String>()
}

#[test]
fn every_form_gives_its_bounds_in_a_column_of_any_name() {
    let line = r"\x01\x02\x00\x00\x00\x02\x00\x00\x00 0\xF0? 0\x00@ 0\x08@ 0\x10@";
    let line = line.replace(" 0", &r"\x00".repeat(6));
    for cell in [
        "MULTIPOINT (EMPTY, (1 2), 3 4, (NaN NaN))",
        "MULTIPOLYGON (EMPTY, ((1 2, 3 2, 3 4, 1 2), EMPTY))",
        "GEOMETRYCOLLECTION (POINT Z (1 2 9), POINT (3 4), POINTM(2 3 9))",
        "POLYGON Z ((1 2 1, 3 2 NaN, 3 4 -nan, 1 2 1))",
        "LINESTRING ZM (1 2 0 NULL, 3 4 0 NULL)",
        "MULTISURFACE (((1 2, 2 2, 2 3, 1 2)), CURVEPOLYGON ((3 4, 2 4, 2 3, 3 4)))",
        "CIRCULARSTRING (1 3, 3 3, 1 3)",
        "MULTICURVE (COMPOUNDCURVE (CIRCULARSTRING (1 3, 2 4, 3 3), (3 3, 3 2)))",
        "TIN Z (((1 2 0, 3 2 0, 3 4 0, 1 2 0)))",
        "TRIANGLE ((1 2, 3 2, 3 4, 1 2))",
        "POLYHEDRALSURFACE Z (((1 2 0, 3 2 0, 3 4 0, 1 2 0)))",
        "BOX(1 2,3 4)",
        "BOX3D(1 2 0, 3 4 9)",
        r#"{"type": "LineString", "coordinates": [[1, 2], [3, 4, NaN]]}"#,
        r#"{"type":"Feature","geometry":{"coordinates":[[1,2],[3,4]],"type":"MultiPoint"}}"#,
        &line,
        &format!("b'{}'", line.replace("F0", "f0")),
    ] {
        for header in ["geom", "outline"] {
            let info = pipe("info -", table(header, &[cell]));
            assert_eq!(info.fact("extent"), "1,2,3,4", "{cell}");
        }
    }
}

#[test]
fn forms_may_be_mixed_and_compared_as_shapes() {
    let cells = [
        "CURVEPOLYGON (CIRCULARSTRING (-9 0, 9 0, -9 0))",
        "BOX(0 0,2 2)",
        r#"{"type":"Polygon","coordinates":[[[7,7],[9,7],[9,9],[7,7]]]}"#,
        "MULTISURFACE (((8 7, 9 7, 9 8, 8 8, 8 7)))",
    ];
    let outcome = pipe("query - --shapes --area", table("geom", &cells));
    assert_eq!(outcome.rows(), ["0,1,4.0", "2,3,1.0"]);
}

#[test]
fn a_bad_cell_is_named_or_skipped() {
    for (cell, words) in [
        (r#"{"type":"Point","coordinates":[1]}"#, "lacks its x or y"),
        (r#"{"type":"Point","coordinates":[1,2]} x"#, "not GeoJSON"),
        (r"\x01\x01\x0", "a broken escape"),
        ("BOX(3 4,1 2)", "is not WKT"),
        ("POINT (1 2 x)", "a number should come before \"x)\""),
        // MySQL puts an SRID before the WKB.
        (
            "0x000000000101000000000000000000F03F0000000000000040",
            "left over",
        ),
        ("POINT (1e200 0)", "beyond 1e150"),
    ] {
        let table = table("geom", &["POINT (1 2)", cell, "POINT (1 2)"]);
        pipe("query - --shapes", &table).fails(1, words);
        let skipped = pipe("query - --shapes --skip-invalid", &table);
        assert_eq!(skipped.noting(words).rows(), ["0,2"]);
    }
}
