//! `boxpairs mend`. The tests in gis/ judge its files with GDAL, Arrow and GEOS.

use crate::support::*;

/// Two squares that overlap by 1 by 10, and the same again far away.
const LOTS: &str = "name,rank,surveyed,wkt
a,1,2024-03-01,\"POLYGON ((1000 0, 1011 0, 1011 10, 1000 10, 1000 0))\"
b,2,2023-12-31,\"POLYGON ((1010 0, 1020 0, 1020 10, 1010 10, 1010 0))\"
c,,2020-01-01,\"POLYGON ((2000 0, 2011 0, 2011 10, 2000 10, 2000 0))\"
d,-5,2020-01-02,\"POLYGON ((2010 0, 2020 0, 2020 10, 2010 10, 2010 0))\"
";

fn with_lots() -> Folder {
    let folder = Folder::new();
    folder.write("lots.csv", LOTS);
    folder
}

/// The names of the features that lost ground.
#[track_caller]
fn losers(folder: &Folder, options: &str) -> Vec<String> {
    let line =
        format!("mend lots.csv --gap-width 1 -o out.gpkg --changes changes.gpkg -q {options}");
    folder.run(&line).text();
    folder.select(
        "changes.gpkg",
        "SELECT name FROM changes WHERE lost = 10 ORDER BY 1",
    )
}

#[test]
fn check_passes_after_mend_and_a_second_mend_changes_nothing() {
    let folder = Folder::with_cantons();
    folder
        .run("mend cantons.gpkg --gap-width 300 -o narrow.gpkg")
        .text();
    assert_eq!(folder.run("check narrow.gpkg").code, Some(3));
    folder.run("check narrow.gpkg --max-gap-width 300").text();
    let again = folder.run("mend narrow.gpkg --gap-width 300 -o again.gpkg");
    assert!(again.text().ends_with("No feature changed."));
    let rows = |name| folder.select(name, "SELECT * FROM cantons");
    assert_eq!(rows("again.gpkg"), rows("narrow.gpkg"));
}

#[test]
fn priorities_are_numbers_or_dates() {
    let folder = with_lots();
    assert_eq!(losers(&folder, "--priority rank"), ["a", "c"]);
    assert_eq!(losers(&folder, "--priority Surveyed"), ["b", "c"]);
    let mend = |column| {
        folder.run(&format!(
            "mend lots.csv --gap-width 1 -o out.gpkg --priority {column}"
        ))
    };
    mend("rank").noting("1 feature has no rank").text();
    mend("name").fails(1, "needs numbers or dates, and a (row 0) has \"a\"");
    mend("size").fails(1, "The columns are \"name\", \"rank\", \"surveyed\"");
}

#[test]
fn priorities_follow_the_decimal_mark_of_their_table() {
    let folder = Folder::new();
    folder.write(
        "lots.csv",
        LOTS.replace("a,1,", "a,1.250,").replace("c,,", "c,n/a,"),
    );
    assert_eq!(losers(&folder, "--priority rank"), ["a", "c"]);
    assert_eq!(
        losers(&folder, "--priority rank --decimal comma"),
        ["b", "c"]
    );
    assert_eq!(
        folder.select("out.gpkg", "SELECT rank FROM lots LIMIT 1"),
        ["1.250"]
    );
}

#[test]
fn a_window_limits_the_mend() {
    let folder = with_lots();
    assert_eq!(
        losers(&folder, "--priority rank --window 1990,0,2030,10"),
        ["c"]
    );
    folder.run("check out.gpkg --window 1990,0,2030,10").text();
    assert_eq!(folder.run("check out.gpkg").code, Some(3));
}

#[test]
fn a_fault_that_stays_is_reported() {
    let folder = Folder::new();
    folder.write(
        "twins.wkt",
        "POLYGON ((1000 0, 1001 0, 1001 1, 1000 0))\n".repeat(2),
    );
    let outcome = folder.run("mend twins.wkt --gap-width 0 -o out.gpkg");
    assert!(
        outcome
            .text()
            .contains("1 fault was left unmended:\n  the overlap of row 0 and row 1: ")
    );
}

#[test]
fn geojson_keeps_every_byte_but_coordinates_and_boxes() {
    let text = |right: &str, spike: &str, left: &str| {
        format!(
            r#"{{"bbox": [{left},0.0,1020.0,10.0], "type": "FeatureCollection", "note": [NaN], "features": [
 null, {{"Type": "Feature", "id": "x", "properties": {{"rank": 1.50, "n": -Infinity}}, "bbox": [{left},0.0,{right},10.0],
   "geometry": {{"coordinates": {spike}, "type": "Polygon", "mine": true}}}},
 {{"type": "Feature", "properties": {{"rank": 2}}, "geometry": {{"type": "Polygon",
   "coordinates": [[[1010, 0], [1020, 0], [1020, 1e1], [1010, 10], [1010, 0]]]}}}}]}}"#
        )
    };
    let spiked = "[[[1000,0],[1010,0],[1010,10],[1000,10],[990,10],[1000,10],[1000,0]]]";
    let folder = Folder::new();
    folder.write("in.json", text("1011", spiked, "990"));
    folder
        .run("mend in.json --gap-width 0 -q -o out.json")
        .text();
    let written = folder.read("out.json");
    let coordinates = written
        .split("{\"coordinates\": ")
        .nth(1)
        .unwrap()
        .split(", ")
        .next()
        .unwrap();
    assert_eq!(written, text("1010.0", coordinates, "1000.0"));
    folder.run("check out.json -q").text();

    folder
        .run("mend in.json --gap-width 0 -q -o out.gpkg")
        .text();
    assert_eq!(
        folder.select("out.gpkg", "SELECT id, rank, n FROM 'in'"),
        ["NULL|NULL|NULL", "x|1.5|-inf", "NULL|2.0|NULL"]
    );
}

#[test]
fn what_a_new_shape_cannot_keep_needs_consent() {
    let winner = "b,2,\"POLYGON ((1001 -5, 1009 -5, 1009 5, 1001 5, 1001 -5))\"";
    for (shape, loss) in [
        (
            "CURVEPOLYGON (CIRCULARSTRING (998 0, 1002 0, 998 0))",
            "arcs",
        ),
        (
            "POLYGON M ((998 0 1, 1002 0 1, 1002 2 1, 998 0 1))",
            "measures",
        ),
        (
            "POLYGON Z ((998 0 1, 1002 0 1, 1002 2 5, 998 0 1))",
            "differing heights",
        ),
        (
            "GEOMETRYCOLLECTION (POINT (990 0), POLYGON ((998 0, 1002 0, 1002 2, 998 0)))",
            "points or lines",
        ),
    ] {
        let folder = Folder::new();
        folder.write(
            "in.csv",
            format!("name,rank,wkt\na,1,\"{shape}\"\n{winner}"),
        );
        let line = "mend in.csv --gap-width 0 --priority rank -o out.gpkg";
        let refusal = folder.run(line);
        refusal.fails(1, &format!("a (row 0) must change, and has {loss}"));
        refusal.fails(1, "--accept-loss");
        assert!(!folder.path("out.gpkg").exists());
        folder
            .run(&format!("{line} --accept-loss"))
            .noting(loss)
            .text();
        folder.run("check out.gpkg").text();
    }
}

#[test]
fn bad_requests_are_refused_before_any_work() {
    let folder = with_lots();
    for (options, words) in [
        ("-o out.gpkg", "needs --gap-width"),
        ("--gap-width 1", "needs -o"),
        ("--gap-width -1 -o out.gpkg", "a width of 0 or more"),
        ("--gap-width 1 -o out.csv", "must end in .gpkg"),
        ("--gap-width 1 -o out.shp", "a name that ends in .gpkg"),
        (
            "--gap-width 1 -o out.gpkg --changes out.gpkg",
            "the same place",
        ),
        (
            "--gap-width 1 -o out.gpkg --changes lots.csv",
            "overwritten",
        ),
    ] {
        folder
            .run(&format!("mend lots.csv {options}"))
            .fails(2, words);
    }
    folder.write(
        "uncut.csv",
        "wkt\n\"SRID=4326;POLYGON ((179 0, -179 0, -179 1, 179 1, 179 0))\"",
    );
    folder
        .run("mend uncut.csv --gap-width 1 -o out.gpkg")
        .fails(1, "crosses the antimeridian uncut");
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_output() {
    let folder = Folder::with_cantons();
    folder.write("out.gpkg", "old");
    let before = folder.shell("ls -A");
    folder
        .shell(
            "trap '' XFSZ; ulimit -f 20; boxpairs mend cantons.gpkg --gap-width 1000 -o out.gpkg",
        )
        .fails(1, "cannot write");
    assert_eq!(folder.read("out.gpkg"), "old");
    assert_eq!(folder.shell("ls -A").text(), before.text());
}
