//! GeoJSON input.

use crate::support::*;

fn feature(members: &str, geometry: &str) -> String {
    format!(r#"{{"type":"Feature",{members}"geometry":{geometry}}}"#)
}

const POINT: &str = r#"{"type":"Point","coordinates":[1,2]}"#;

#[test]
fn every_geometry_gives_its_bounds_in_the_plane() {
    for geometry in [
        r#"{"type":"MultiPoint","coordinates":[[1,4],[3,2]]}"#,
        r#"{"type":"MultiPoint","coordinates": [ [ ] , [ "1" , 4 ] , [ 3 , 2 , "NaN" , 0 ] ] }"#,
        r#"{"type":"GeometryCollection","geometries":[null,{},{"type":"Point","coordinates":null},
            {"type":"LineString","coordinates":[[1,4],[],[3,2]]}]}"#,
        r#"{"coordinates":[[1,4,99],[3,2,null]],"type":"LineString"}"#,
        r#"{"type":"MultiLineString","coordinates":[[],[[1,4],[3.0,2e0]]]}"#,
        r#"{"type":"Polygon","bbox":[0,0,9,9],"coordinates":[[[1,2],[3,2],[3,4],[1,2]]]}"#,
        r#"{"type":"MultiPolygon","coordinates":[[[[1,2],[2,2],[2,3],[1,2]]],[[[3,4],[2,4],[2,3],[3,4]]]]}"#,
        r#"{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]},
            {"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[3,4]}]}]}"#,
    ] {
        let decoy = r#""properties":{"coordinates":[50,50],"geometry":{"type":"Point","coordinates":[60,60]}},"#;
        for text in [geometry, &feature(decoy, geometry)] {
            assert_eq!(pipe("info -", text).fact("extent"), "1,2,3,4", "{text}");
        }
    }
}

#[test]
fn coordinates_are_read_to_the_last_bit() {
    // A parser that is only nearly exact reads the first of these one step off.
    let point = r#"{"type":"Point","coordinates":[-92.77777777777777,0.30000000000000004]}"#;
    assert_eq!(
        pipe("info -", point).fact("extent"),
        ["-92.77777777777777,0.30000000000000004"; 2].join(",")
    );
}

#[test]
fn null_and_empty_geometries_keep_their_numbers() {
    let empties = [
        "null",
        "{}",
        r#"{"type":"Polygon","coordinates":[]}"#,
        r#"{"type":"GeometryCollection","geometries":[]}"#,
    ];
    let features: Vec<_> = [&[POINT], &empties[..], &[POINT]]
        .concat()
        .iter()
        .map(|shape| feature("", shape))
        .collect();
    assert_eq!(
        pipe("query -", features.join("\n"))
            .noting("skipped 4 rows with a null or empty")
            .rows(),
        ["0,5"]
    );
    assert_eq!(
        pipe("query -", r#"{"type":"FeatureCollection","features":[]}"#).text(),
        "first,second"
    );
}

#[test]
fn ids_come_from_a_property_or_the_feature() {
    let two = |a: &str, b: &str| feature(a, POINT) + &feature(b, POINT);
    let text = two(
        r#""id":12345678901234567890123,"properties":null,"#,
        r#""id":"x","properties":{"id":1.50},"#,
    );
    assert_eq!(
        pipe("query - --id id", text).rows(),
        ["12345678901234567890123,1.50"]
    );
    let text = two(
        r#""properties":{"NAME":"A","name":"\u00e4"},"#,
        r#""properties":{"Name":"B"},"#,
    );
    assert_eq!(pipe("query - --id name", &text).rows(), ["ä,B"]);
    pipe("query - --id label", &text).fails(
        1,
        "no feature has a property \"label\" to take ids from. The first one has \"NAME\"",
    );
    let text = two(r#""properties":{"name":"a"},"#, r#""properties":{},"#);
    assert_eq!(pipe("query - --id name", text).rows(), ["a,"]);
}

#[test]
fn crossing_the_antimeridian_is_announced() {
    let cut = r#"{"type":"MultiLineString","coordinates":[[[177,-20],[180,-18]],[[-180,-18],[-178,-16]]]}"#;
    for bbox in ["[177,-20,-178,-16]", "[177,-20,0,-178,-16,0]"] {
        let outcome = pipe("info -", feature(&format!(r#""bbox":{bbox},"#), cut));
        assert_eq!(
            outcome
                .noting("1 row may cross the antimeridian")
                .fact("extent"),
            "-180,-20,180,-16"
        );
    }
    let uncut = r#"{"type":"LineString","coordinates":[[177,-20],[-178,-16]]}"#;
    assert_eq!(
        pipe("info -", uncut).noting("antimeridian").fact("extent"),
        "-178,-20,177,-16"
    );
    for harmless in [
        uncut.replace("LineString", "MultiPoint"),
        uncut.replace("-20", "-2000"),
        cut.into(),
    ] {
        assert_eq!(pipe("info -", harmless).fact("box_count"), "1");
    }
}

#[test]
fn a_bad_geometry_is_named_or_skipped() {
    for (geometry, words) in [
        (r#"{"type":"Point","coordinates":[1]}"#, "lacks its x or y"),
        (
            r#"{"type":"Point","coordinates":[null,2]}"#,
            "lacks its x or y",
        ),
        (r#"{"type":"Point","coordinates":["1,5",2]}"#, "is text"),
        (
            r#"{"type":"Point","coordinates":[-Infinity,2]}"#,
            "NaN or infinite",
        ),
        (
            r#"{"type":"LineString","coordinates":[[1,2],[NaN,NaN]]}"#,
            "NaN or infinite",
        ),
        (r#"{"type":"Point"}"#, "has no coordinates"),
        (
            r#"{"type":"LineString","coordinates":[1,2,3,4]}"#,
            "nesting of their type",
        ),
        (
            r#"{"type":"LineString","coordinates":[[1,2],3]}"#,
            "unevenly",
        ),
        (
            r#"{"type":"Circle","coordinates":[1,2],"radius":5}"#,
            "\"Circle\" is not a type",
        ),
    ] {
        let text = [POINT, geometry, POINT]
            .map(|geometry| feature("", geometry))
            .join("\n");
        let outcome = pipe("query -", &text);
        outcome.fails(1, words);
        outcome.fails(1, "line 2, column ");
        assert_eq!(
            pipe("query - --skip-invalid", &text).noting(words).rows(),
            ["0,2"]
        );
    }
}

#[test]
fn nan_is_read_as_gdal_reads_it() {
    let odd =
        r#""properties":{"a":NaN,"b":[-Infinity,Infinity,-1e-5,null],"name":"NaN \" NaN \\"},"#;
    let high = r#"{"type":"Point","coordinates":[1,2,NaN]}"#;
    let empty = r#"{"type":"Point","coordinates":[NaN,NaN]}"#;
    let text = [POINT, empty, "NaN", high]
        .map(|geometry| feature(odd, geometry))
        .join("\n");
    assert_eq!(
        pipe("query -", &text)
            .noting("skipped 2 rows with a null")
            .rows(),
        ["0,3"]
    );
    assert_eq!(
        pipe("query - -q --id name", &text).rows(),
        [[r#""NaN "" NaN \""#; 2].join(",")]
    );
    // The reader's buffers end inside a word or an escape at one of these offsets.
    for offset in 0..7 {
        let padding = " ".repeat(offset) + &r#"NaN,"\"","#.repeat(130_000);
        assert_eq!(
            pipe("info -", feature(&format!(r#""a":[{padding}0],"#), POINT)).fact("extent"),
            "1,2,1,2"
        );
    }
}

#[test]
fn other_json_is_refused() {
    for (text, words) in [
        (
            r#"{"type":"FeatureCollection","features":[{"type":"Feature","#,
            "the file ends too early",
        ),
        (
            r#"{"type":"Point","coordinates":[NaM,1]}"#,
            "line 1, column 32: invalid JSON",
        ),
        ("// export\n{\"type\":\"Point\"}", "JSON has no comments"),
        (
            r#"{"type":"Point","coordinates":[1,2],"coordinates":[3,4]}"#,
            "a second geometry",
        ),
        (r#"{"type":"Topology","objects":{},"arcs":[]}"#, "TopoJSON"),
        (
            r#"{"features":[{"geometry":{"rings":[[[0,0]]]}}]}"#,
            "ogr2ogr -f GPKG",
        ),
        (r#"{"type":"FeatureCollection"}"#, "no features or geometry"),
        ("[[0,0,1,1]]", "expected a GeoJSON object"),
    ] {
        pipe("query - --skip-invalid", text).fails(1, words);
    }
}
