//! `boxpairs check`.

use serde_json::{Value, json};

use crate::support::*;

/// Four lots around a court of 2 by 2. The last overlaps the first by 1 by 4, and a bow tie lies
/// apart.
const COURT: &str = "lot,name,wkt
7,south,\"POLYGON ((1000 0, 1010 0, 1010 4, 1000 4, 1000 0))\"
8,north,\"POLYGON ((1000 6, 1010 6, 1010 10, 1000 10, 1000 6))\"
9,west,\"POLYGON ((1000 4, 1004 4, 1004 6, 1000 6, 1000 4))\"
10,east,\"POLYGON ((1006 3, 1010 3, 1010 6, 1006 6, 1006 3))\"
11,bow,\"POLYGON ((1020 0, 1022 2, 1022 0, 1020 2, 1020 0))\"
";

#[track_caller]
fn report(outcome: &Outcome) -> Value {
    let report: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(
        outcome.code,
        Some(if report["clean"] == true { 0 } else { 3 })
    );
    report
}

#[track_caller]
fn counts(options: &str) -> Value {
    let report = report(&pipe(&format!("check - --json {options}"), COURT));
    json!([report["invalid"], report["overlaps"], report["gaps"]])
}

#[test]
fn each_fault_is_counted_measured_and_placed() {
    let report = report(&pipe("check - --json --id lot", COURT));
    assert_eq!(report["features"], 5);
    assert_eq!(report["unit"], "unknown");
    assert_eq!(
        report["largest_overlaps"],
        json!([{"shapes": [7, 10], "area": 4.0, "width": 0.8}])
    );
    assert_eq!(
        report["largest_gaps"],
        json!([{"shapes": [7, 8, 9, 10], "area": 4.0, "width": 1.0}])
    );
    assert_eq!(report["first_invalid"][0]["place"], json!([1021.0, 1.0]));
    assert_eq!(
        report["widths"],
        json!([
            {"from": 0.1, "to": 1.0, "overlaps": 1, "gaps": 0},
            {"from": 1.0, "to": 10.0, "overlaps": 0, "gaps": 1},
        ])
    );
}

#[test]
fn options_leave_faults_out() {
    assert_eq!(counts(""), json!([1, 1, 1]));
    assert_eq!(counts("--min-width 0.9"), json!([1, 0, 1]));
    assert_eq!(counts("--min-area 5"), json!([1, 0, 0]));
    assert_eq!(counts("--max-gap-width 1"), json!([1, 1, 1]));
    assert_eq!(counts("--max-gap-width 0.99"), json!([1, 1, 0]));
    assert_eq!(counts("--no-gaps"), json!([1, 1, null]));
    assert_eq!(counts("--window 1004,5,1005,6"), json!([0, 0, 1]));
    assert_eq!(counts("--window 1020,0,1020.5,2"), json!([0, 0, 0]));
}

#[test]
fn the_report_names_features_and_says_what_it_left_out() {
    let outcome = pipe("check - --max-gap-width 0.5", COURT);
    for line in [
        "Widths and areas are in the unit of the coordinates.",
        "  south (row 0) and east (row 3): 4 units², 0.8 units wide",
        "1 gap is wider than 0.5 units and not counted.",
    ] {
        assert!(outcome.out.contains(line), "{}", outcome.out);
    }
    let escaped = pipe("check -", COURT.replace("south", "\x1b[2J"));
    assert!(escaped.out.contains("\\u{1b}[2J (row 0)"));
    let clean = pipe("check - --window 1000,8,1001,9", COURT);
    assert!(
        clean
            .text()
            .ends_with("Clean: no invalid shapes, overlaps or gaps.")
    );
}

#[test]
fn a_layer_in_degrees_is_measured_in_metres() {
    let pair = "POLYGON ((0 0, 0.02 0, 0.02 0.01, 0 0.01, 0 0))\n\
                POLYGON ((0.01 0, 0.03 0, 0.03 0.01, 0.01 0.01, 0.01 0))";
    let stated = format!("wkt\nSRID=4326;{pair}");
    let area = |outcome: Outcome| report(&outcome)["overlap_area"].as_f64().unwrap();
    // A hundredth of a degree at the equator is 1,113.2 m by 1,105.7 m.
    assert!((area(pipe("check - --json", &stated)) - 1_230_907.0).abs() < 1000.0);
    assert!((area(pipe("check - --json --geographic", pair)) - 1_230_907.0).abs() < 1000.0);
    assert!((area(pipe("check - --json --planar", &stated)) - 1e-4).abs() < 1e-12);
    assert!((area(pipe("check - --json", pair).noting("add --geographic")) - 1e-4).abs() < 1e-12);
    pipe("check - --geographic", COURT).fails(1, "cannot be degrees");
}

#[test]
fn the_geopackage_has_a_layer_for_each_kind() {
    let folder = Folder::new();
    folder.write("court.csv", COURT);
    assert_eq!(
        folder.run("check court.csv --id lot -o faults.gpkg").code,
        Some(3)
    );
    let select = |sql| folder.select("faults.gpkg", sql);
    assert_eq!(
        select("SELECT first, second, second_name, area, width FROM overlaps"),
        ["7|10|east|4.0|0.8"]
    );
    assert_eq!(
        select("SELECT shapes, area, width FROM gaps"),
        ["7, 8, 9, 10|4.0|1.0"]
    );
    assert_eq!(select("SELECT shape, name FROM invalid"), ["11|bow"]);
    for (layer, extent) in [
        ("overlaps", "1006,3,1010,4"),
        ("gaps", "1004,4,1006,6"),
        ("invalid", "1021,1,1021,1"),
    ] {
        assert_eq!(
            folder
                .run(&format!("info faults.gpkg --layer {layer}"))
                .fact("extent"),
            extent
        );
    }
}

#[test]
fn geojson_csv_and_the_plot_hold_every_fault() {
    let folder = Folder::new();
    folder.write("court.csv", COURT);
    folder.run("check court.csv -o faults.geojson --plot faults.svg");
    let collection: Value = serde_json::from_str(&folder.read("faults.geojson")).unwrap();
    let features = collection["features"].as_array().unwrap().iter();
    let kinds = features.map(|one| json!([one["properties"]["fault"], one["geometry"]["type"]]));
    assert_eq!(
        kinds.collect::<Value>(),
        json!([
            ["overlap", "Polygon"],
            ["gap", "Polygon"],
            ["invalid", "Point"]
        ])
    );
    folder.run("check court.csv -o faults.csv");
    assert!(folder.read("faults.csv").ends_with(",,,1021.0,1.0\n"));

    let picture = folder.read("faults.svg");
    let picture = roxmltree::Document::parse(&picture).unwrap();
    for id in ["overlaps", "gaps", "flaws"] {
        let group = picture
            .descendants()
            .find(|node| node.attribute("id") == Some(id));
        assert_eq!(
            group
                .unwrap()
                .children()
                .filter(|node| node.is_element())
                .count(),
            1
        );
    }
}

#[test]
fn layers_that_are_no_coverage_get_a_message() {
    pipe("check -", "LINESTRING (0 0, 1 1)\nPOINT (1 0)").fails(1, "only points or lines");
    let mixed = "POLYGON ((0 0, 9 0, 9 9, 0 0))\nLINESTRING (0 1, 9 1)";
    pipe("check - --planar", mixed)
        .noting("1 feature is points or lines")
        .text();
    let uncut = "wkt\n\"SRID=4326;POLYGON ((179 0, -179 0, -179 1, 179 1, 179 0))\"";
    assert!(
        pipe("check -", uncut)
            .err
            .contains("1 shape crosses the antimeridian uncut")
    );
    let folder = Folder::new();
    folder.run("build small.csv -o small.bpx").text();
    folder.run("check small.bpx").fails(1, "saved index");
}

#[test]
fn the_verdict_outlasts_a_closed_pipe() {
    let folder = Folder::with_cantons();
    assert_eq!(
        folder.shell("boxpairs check cantons.gpkg | true").code,
        Some(3)
    );
    folder
        .run("check cantons.gpkg -o cantons.gpkg")
        .fails(2, "overwritten");
    folder
        .run("check cantons.gpkg -o -")
        .fails(2, "standard output");
}
