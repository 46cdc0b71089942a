//! What is written, and where.

use serde_json::{Value, json};

use crate::support::*;

/// A pair of boxes with this name and "b".
pub fn pair_named(name: &str) -> String {
    let line = json!({"type": "LineString", "coordinates": [[0, 0], [1, 1]]});
    let feature = |name| json!({"type": "Feature", "properties": {"name": name}, "geometry": line});
    json!([feature(name), feature("b")]).to_string()
}

fn features(outcome: &Outcome) -> Vec<Value> {
    let collection: Value = serde_json::from_str(outcome.text()).unwrap();
    assert_eq!(collection["type"], "FeatureCollection");
    collection["features"].as_array().unwrap().clone()
}

#[test]
fn text_stays_text() {
    for (name, cell) in [
        ("a,\"b\"\nc\\", "a,\"b\"\nc\\"),
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1,A2)", "'@SUM(A1,A2)"),
        ("\t=1", "'\t=1"),
        ("-12.5", "-12.5"),
    ] {
        let outcome = pipe("query - --id name", pair_named(name));
        let record = csv::Reader::from_reader(outcome.text().as_bytes())
            .into_records()
            .next()
            .unwrap()
            .unwrap();
        assert_eq!(record, vec![cell, "b"]);
        let found = features(&pipe("query - --id name -f geojson", pair_named(name)));
        assert_eq!(
            found[0]["properties"],
            json!({"first": name, "second": "b"})
        );
    }
    assert_eq!(
        pipe("query - --id name", pair_named("a;=1")).rows(),
        ["\"a;=1\",b"]
    );
}

#[test]
fn no_piece_of_a_later_cell_is_a_formula_where_semicolons_delimit() {
    for (name, cell) in [
        ("a;=1+1;b", "a;'=1+1;b"),
        ("a\n=1+1\nb", "a\n'=1+1\nb"),
        ("a;\"@b\t+c", "a;'\"@b\t'+c"),
        ("a;-1;b", "a;-1;b"),
    ] {
        let quoted = name.replace('"', "\"\"");
        let table = format!("name,xmin,ymin,xmax,ymax\nz,0,0,1,1\n\"{quoted}\",0,0,1,1\n");
        let outcome = pipe("query - --id name", table);
        let mut commas = csv::Reader::from_reader(outcome.text().as_bytes());
        assert_eq!(commas.records().next().unwrap().unwrap(), vec!["z", cell]);
        let mut semicolons = csv::ReaderBuilder::new()
            .delimiter(b';')
            .flexible(true)
            .from_reader(outcome.text().as_bytes());
        for record in semicolons.records().map(Result::unwrap) {
            assert!(record.iter().all(|cell| !cell.starts_with(['=', '@'])));
        }
    }
}

#[test]
fn geojson_of_malformed_shapes_is_well_formed() {
    let shapes = "POLYGON ((0 0, 1 0, 1 1))\nLINESTRING (5 5)\n\
                  GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 2 2, 0 0)), POLYGON ((0 0, 1 0, 1 1, 0 0)))";
    let found = features(&pipe("query - --shapes --per-box -f geojson -q", shapes));
    let triangle = |side: f64| {
        let ring = [[0.0, 0.0], [side, 0.0], [side, side], [0.0, 0.0]];
        json!({"type": "Polygon", "coordinates": [ring]})
    };
    assert_eq!(found[0]["geometry"], triangle(1.0));
    assert_eq!(
        found[1]["geometry"],
        json!({"type": "Point", "coordinates": [5.0, 5.0]})
    );
    assert_eq!(
        found[2]["geometry"],
        json!({"type": "GeometryCollection", "geometries": [triangle(2.0), triangle(1.0)]})
    );
}

#[test]
fn the_features_of_two_files_have_unique_ids() {
    let outcome = Folder::new().run("query small.csv --with small.csv --clusters -f geojson");
    let ids: Vec<_> = features(&outcome)
        .iter()
        .map(|feature| feature["id"].as_u64())
        .collect();
    assert_eq!(ids, (0..8).map(Some).collect::<Vec<_>>());
}

#[test]
fn a_geopackage_holds_the_pairs_and_their_reference_system() {
    let folder = Folder::with_town();
    let line = "query town.gpkg --layer lots --shapes --id fid -q -o pairs.gpkg";
    assert_eq!(folder.run(line).text(), "");
    assert_eq!(
        folder.select(
            "pairs.gpkg",
            "SELECT first, second, area FROM pairs ORDER BY 1"
        ),
        ["1|4|4.0", "5|6|4.0"]
    );
    assert_eq!(
        folder.select("pairs.gpkg", "SELECT DISTINCT typeof(first) FROM pairs"),
        ["integer"]
    );
    let bounds = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents";
    assert_eq!(
        folder.select("pairs.gpkg", bounds),
        ["500008.0|5000002.0|500014.0|5000010.0"]
    );
    let indexed = "SELECT id FROM rtree_pairs_geom WHERE minx < 500011";
    assert_eq!(folder.select("pairs.gpkg", indexed).len(), 1);
    assert_eq!(folder.run("info pairs.gpkg").fact("crs"), "EPSG:32632");

    let piped = folder.shell("boxpairs query small.csv --per-box -f gpkg | boxpairs query - -cq");
    assert_eq!(piped.text(), "2");
}

#[test]
fn a_geopackage_that_is_open_elsewhere_is_not_replaced() {
    let folder = Folder::new();
    folder.write("pairs.gpkg", "old");
    folder.write("pairs.gpkg-wal", "unsaved edits");
    folder
        .run("query small.csv -o pairs.gpkg")
        .fails(1, "another program");
    assert_eq!(folder.read("pairs.gpkg"), "old");
}

#[test]
fn messages_spell_out_control_characters() {
    pipe("query -", format!("{SMALL}e,\x1b[2J,0,1,1")).fails(1, "\"\\u{1b}[2J\" is not a number");
}

#[test]
fn geojson_holds_each_overlap() {
    for (second, geometry) in [
        (
            "1,1,3,3",
            json!({"type": "Polygon", "coordinates": [[[1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [1.0, 1.0]]]}),
        ),
        (
            "2,1,3,3",
            json!({"type": "LineString", "coordinates": [[2.0, 1.0], [2.0, 2.0]]}),
        ),
        (
            "2,2,3,3",
            json!({"type": "Point", "coordinates": [2.0, 2.0]}),
        ),
        ("-inf,1,3,3", Value::Null),
    ] {
        let found = features(&pipe(
            "query - -f geojson",
            format!("xmin,ymin,xmax,ymax\n-inf,0,2,2\n{second}"),
        ));
        assert_eq!(
            found,
            [
                json!({"type": "Feature", "properties": {"first": 0, "second": 1}, "geometry": geometry})
            ]
        );
    }
    assert!(features(&pipe("query - -f geojson -n 0 -q", SMALL)).is_empty());
    let found = features(
        &Folder::new().run("query small.csv --windows small.csv --windows-id name -f geojson"),
    );
    assert_eq!(found.len(), 4);
    assert_eq!(
        found[0]["properties"],
        json!({"window": "a", "first": 0, "second": 1})
    );
}

#[test]
fn the_name_of_the_output_sets_its_format() {
    let folder = Folder::new();
    assert_eq!(folder.run("query small.csv -o pairs.GeoJSON").text(), "");
    assert_eq!(folder.run("info pairs.GeoJSON").fact("extent"), "1,1,3,3");
    assert_eq!(folder.run("query small.csv --open -o pairs.txt").text(), "");
    assert_eq!(folder.read("pairs.txt"), "first,second\n0,1\n");
    assert_eq!(folder.run("query small.csv -c -o /dev/stdout").text(), "2");
    folder.write("named.json", pair_named("a, \tb"));
    assert_eq!(
        folder.run("query named.json --id name -o pairs.tsv").text(),
        ""
    );
    assert_eq!(folder.read("pairs.tsv"), "first\tsecond\n\"a, \tb\"\tb\n");
    assert_eq!(
        folder
            .run("query small.csv --windows small.csv -c -f tsv")
            .rows()[0],
        "0\t1"
    );
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = Folder::new();
    for name in [
        "x.SHP",
        "x.parquet",
        "x.xlsx",
        "x.csv.gz",
        "x.geojsonl",
        "x.svg",
    ] {
        folder
            .run(&format!("query small.csv -o {name}"))
            .fails(2, "would not be a .");
        assert!(!folder.path(name).exists());
    }
    folder
        .run("query small.csv --plot x.png")
        .fails(2, "A plot is SVG");
    folder
        .run("query small.csv -c -o x.geojson")
        .fails(2, "counts have no geometry");
    folder
        .run("build small.csv -o x.gpkg")
        .fails(2, "build saves an index");
    assert_eq!(folder.run("query small.csv -f csv -o x.gpkg").text(), "");
}

#[test]
#[cfg(unix)]
fn no_file_is_lost() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("small.csv", folder.path("link.csv")).unwrap();
    for line in [
        "query small.csv -o ./small.csv",
        "query small.csv --plot link.csv",
        "build small.csv -o small.csv",
    ] {
        folder.run(line).fails(2, "would be overwritten");
    }
    folder
        .run("query small.csv -o same --plot ./same")
        .fails(2, "the same place");
    folder
        .run("query provinces.csv --windows absent.csv -o small.csv")
        .fails(1, "absent.csv");
    folder
        .run("query small.csv --plot absent/plot.svg")
        .fails(1, "cannot write absent/plot.svg");
    folder
        .shell("trap '' XFSZ; ulimit -f 1; boxpairs query provinces.csv -o small.csv")
        .fails(1, "cannot write");
    assert_eq!(folder.read("small.csv"), SMALL);
    assert_eq!(
        folder.shell("ls -A").text(),
        "link.csv\nprovinces.csv\nsmall.csv"
    );

    assert_eq!(folder.run("query provinces.csv -c -o link.csv").text(), "");
    assert_eq!(folder.read("small.csv"), "15190\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    // Five thousand million pairs: only stopping at the closed pipe lets this finish.
    folder.write(
        "dense.csv",
        format!("xmin,ymin,xmax,ymax\n{}", "0,0,1,1\n".repeat(100_000)),
    );
    assert_eq!(
        folder.shell("boxpairs query dense.csv | head -1").text(),
        "first,second"
    );
    assert_eq!(
        folder
            .shell("boxpairs query provinces.csv --windows provinces.csv | head -1")
            .text(),
        "window,first,second"
    );
    assert_eq!(
        folder
            .shell("boxpairs query provinces.csv --id name --plot all.svg | true")
            .text(),
        ""
    );
    assert!(folder.read("all.svg").contains("15,190 overlapping pairs"));
}
