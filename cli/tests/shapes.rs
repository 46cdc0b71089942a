//! `--shapes`.

use roxmltree::Document;
use serde_json::{Value, json};

use crate::support::*;

const TRUE_PAIRS: [&str; 2] = ["Zürich,two,4.0", "next,wedge,4.0"];

fn features(outcome: &Outcome) -> Vec<Value> {
    serde_json::from_str::<Value>(outcome.text()).unwrap()["features"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn every_format_gives_the_same_true_overlaps() {
    let folder = Folder::with_town();
    // Its own GeoJSON, which holds every shape.
    folder
        .run("query lots.shp -q --shapes --per-box --id name -o lots.json")
        .text();
    for file in LOTS.into_iter().chain(["plain.parquet", "lots.json"]) {
        let id = if file == "lots.json" { "id" } else { "name" };
        let run = |options: &str| {
            folder
                .run(&format!("query {file} --shapes --id {id} {options}"))
                .noting("skipped 1")
        };
        assert_eq!(run("--area").rows(), TRUE_PAIRS, "{file}");
        assert_eq!(
            run("--touching").rows(),
            ["Zürich,next", "Zürich,two", "next,wedge"],
            "{file}"
        );
    }
}

#[test]
fn shapes_go_with_windows_groups_counts_and_indexes() {
    let folder = Folder::with_town();
    let run = |options: &str| folder.run(&format!("query lots.shp -q --shapes {options}"));
    assert_eq!(run("").text().lines().next(), Some("first,second"));
    assert_eq!(run("-w 500000,5000007,500009,5000009").rows(), ["0,3"]);
    assert_eq!(run("--same-group zone").rows(), ["4,5"]);
    assert_eq!(run("--min-area 4 -c").text(), "2");
    assert_eq!(run("--min-area 4.1 -c").text(), "0");
    assert_eq!(
        run("--clusters").rows(),
        ["0,0", "1,1", "2,2", "3,0", "4,4", "5,4"]
    );
    assert_eq!(
        run("--with roads.shp --id name").rows(),
        ["Zürich,lane", "court,lane"]
    );
    assert_eq!(
        run("--windows lots.shp --windows-id name --area").rows()[0],
        "Zürich,0,3,4.0"
    );
    folder.run("build lots.shp -q --shapes -o true.bpx").text();
    assert_eq!(folder.run("query true.bpx").rows(), ["0,3", "4,5"]);
    folder.run("build lots.shp -q -o boxes.bpx").text();
    folder
        .run("query boxes.bpx --shapes")
        .fails(1, "a saved index holds no shapes");
}

#[test]
fn saved_shapes_are_measured_and_drawn_as_their_file_is() {
    let folder = Folder::with_cantons();
    let rule = "--shapes --geographic --min-width 500 -q";
    folder
        .run(&format!("build cantons.gpkg {rule} -o saved.bpx"))
        .text();
    for (given, saved) in [
        ("--measures", "--measures"),
        ("-f geojson", "--shapes -f geojson -q"),
    ] {
        let direct = folder.run(&format!("query cantons.gpkg {rule} {given}"));
        assert!(direct.rows().len() > 5);
        assert_eq!(
            folder.run(&format!("query saved.bpx {saved}")).text(),
            direct.text()
        );
    }
    let outlines = folder.run("query saved.bpx --shapes --per-box -f geojson");
    assert_eq!(
        pipe(
            "query - --shapes -c --min-width 500 --geographic",
            outlines.text()
        )
        .text(),
        folder.run("query saved.bpx -c").text()
    );
    let piped = "boxpairs build small.csv --shapes -q -o - | boxpairs query - --shapes --area";
    assert_eq!(folder.shell(piped).rows(), ["0,1,1.0"]);
    assert_eq!(folder.run("info saved.bpx").fact("shapes"), "geographic");
    folder
        .run("query saved.bpx --shapes --min-area 1")
        .fails(2, "give --min-area to build");
    folder
        .run("query saved.bpx --shapes --with small.csv")
        .fails(1, "only be queried alone");
}

#[test]
fn overlaps_have_a_minimum_width_and_share() {
    let shapes = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))\n\
                  POLYGON ((9.5 0, 20 0, 20 10, 9.5 10, 9.5 0))\n\
                  POLYGON ((1 1, 9 1, 9 9, 1 9, 1 1))";
    let query = |options| pipe(&format!("query - --shapes {options}"), shapes);
    assert_eq!(
        query("--min-of-smaller 0.5 --measures").text(),
        "first,second,area,width,share\n0,2,64.0,4.0,1.0"
    );
    assert_eq!(query("--min-iou 0.65").rows(), [""; 0]);
    assert_eq!(query("--min-width 0.4").rows(), ["0,1", "0,2"]);
    assert_eq!(query("--min-width 0.5").rows(), ["0,2"]);
    pipe("query - --min-width 1", shapes).fails(2, "--min-width needs --shapes");
}

#[test]
fn degrees_are_measured_in_metres_on_request() {
    let folder = Folder::with_cantons();
    let count = |options| {
        folder
            .run(&format!(
                "query cantons.gpkg --shapes -c --min-area 1 {options}"
            ))
            .noting("invalid")
    };
    assert_eq!(count("").noting("Add --geographic").text(), "0");
    assert_eq!(count("--geographic").text(), "38");
    Folder::with_town()
        .run("query lots.parquet --shapes --geographic -q")
        .fails(1, "it is in EPSG:32632");
}

#[test]
fn geojson_holds_each_true_overlap() {
    let square = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))";
    for (other, kind, area, extent) in [
        ("POLYGON ((2 2, 2 8, 8 2, 2 2))", "Polygon", 4.0, "2,2,4,4"),
        (
            "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((3 3, 5 3, 5 5, 3 5, 3 3)))",
            "MultiPolygon",
            1.5,
            "0,0,4,4",
        ),
        ("LINESTRING (2 2, 2 9)", "LineString", 0.0, "2,2,2,4"),
        ("MULTIPOINT (1 1, 2 3, 9 9)", "MultiPoint", 0.0, "1,1,2,3"),
    ] {
        let outcome = pipe(
            "query - --shapes -f geojson",
            format!("{square}\n{other}\n"),
        );
        let [feature] = &features(&outcome)[..] else {
            panic!("{outcome:?}")
        };
        assert_eq!(
            feature["properties"],
            json!({"first": 0, "second": 1, "area": area})
        );
        assert_eq!(feature["geometry"]["type"], kind);
        assert_eq!(pipe("info -", outcome.text()).fact("extent"), extent);
    }
}

#[test]
fn geojson_of_every_type_is_read_and_written_whole() {
    let (shell, hole) = (
        json!([[0., 0.], [9., 0.], [0., 9.], [0., 0.]]),
        json!([[1., 1.], [1., 2.], [2., 1.], [1., 1.]]),
    );
    let far = json!([[[20., 0.], [29., 0.], [20., 9.], [20., 0.]]]);
    let mut geometries: Vec<Value> = [
        ("MultiPolygon", json!([[shell, hole], far])),
        ("MultiLineString", json!([shell, hole])),
        ("Point", json!([1., 2.])),
    ]
    .map(|(kind, coordinates)| json!({"type": kind, "coordinates": coordinates}))
    .into();
    geometries.push(json!({"type": "GeometryCollection", "geometries": geometries}));
    geometries.push(json!({"type": "Polygon", "coordinates": [shell, hole]}));
    geometries.push(json!({"type": "LineString", "coordinates": hole}));
    geometries.push(json!({"type": "MultiPoint", "coordinates": [[1., 2.], [3., 4.]]}));
    let written = features(&pipe(
        "query - --shapes --per-box -f geojson",
        json!(geometries).to_string(),
    ));
    assert_eq!(
        written
            .iter()
            .map(|feature| feature["geometry"].clone())
            .collect::<Vec<_>>(),
        geometries
    );
}

#[test]
fn geoarrow_keeps_its_parts_apart() {
    let folder = Folder::with_town();
    for (column, coordinates) in [
        ("multipoint", json!([[0., 0.], [4., 4.]])),
        ("linestring", json!([[0., 0.], [4., 0.], [4., 4.]])),
        (
            "multilinestring",
            json!([[[0., 0.], [4., 0.]], [[4., 4.], [4., 0.]]]),
        ),
        ("polygon", json!([[[0., 0.], [4., 0.], [4., 4.], [0., 0.]]])),
    ] {
        let rows = folder.run(&format!(
            "query nestings.parquet --columns {column} -q --shapes --per-box -f geojson"
        ));
        assert_eq!(features(&rows)[0]["geometry"]["coordinates"], coordinates);
    }
}

#[test]
fn what_is_repaired_or_assumed_is_noted() {
    let bow = "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))\n";
    let outcome = pipe(
        "query - --shapes",
        format!("POINT (1 2)\n{bow}POINT (2 1)\n{}", bow.replace('4', "-4")),
    );
    assert_eq!(
        outcome
            .noting("2 rows with an invalid shape after repair (first at row 1")
            .rows(),
        ["0,1"]
    );
    assert_eq!(
        pipe("query - --shapes", SMALL)
            .noting("the rectangle of its box")
            .rows(),
        ["0,1"]
    );
    pipe("query - --shapes --columns xmin,xmax", SMALL)
        .fails(1, "--shapes needs geometries or boxes of two axes");
    pipe("query - --shapes --min-area 1", "wkt\nSRID=4326;POINT(1 2)")
        .noting("square degrees")
        .text();
}

#[test]
fn a_plot_draws_the_shapes_cut_to_its_view() {
    let folder = Folder::new();
    folder.write(
        "two.csv",
        "POLYGON ((-1000 -1000, 1000 1000, -1000 1000, -1000 -1000))\nPOLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))\n",
    );
    folder
        .run("query two.csv --shapes -w 0,0,4,4 --plot plot.svg")
        .text();
    let text = folder.read("plot.svg");
    let svg = Document::parse(&text).unwrap();
    let vertices = |id: &str| -> Vec<Vec<f64>> {
        let group = svg
            .descendants()
            .find(|node| node.attribute("id") == Some(id))
            .unwrap();
        let path = group
            .first_element_child()
            .unwrap()
            .attribute("d")
            .unwrap()
            .replace("h0", "")
            .replace(' ', ",");
        path.split(['M', 'L', 'Z'])
            .filter(|vertex| !vertex.is_empty())
            .map(numbers)
            .collect()
    };
    // The overlap is a triangle on the diagonal, and the long edge that made it still runs along
    // that after the cut.
    let mut overlap = vertices("overlaps");
    overlap.pop();
    assert_eq!(overlap.len(), 3);
    let diagonal = overlap
        .iter()
        .map(|vertex| vertex[0] + vertex[1])
        .fold(0.0, f64::max);
    let large = vertices("boxes-A");
    assert!(
        large
            .iter()
            .flatten()
            .all(|pixel| (-8.0..900.0).contains(pixel))
    );
    assert!(
        large
            .iter()
            .filter(|vertex| (vertex[0] + vertex[1] - diagonal).abs() < 0.3)
            .count()
            >= 2
    );
    assert!(text.contains("1 overlapping pair in the window, among 2 shapes"));
}
