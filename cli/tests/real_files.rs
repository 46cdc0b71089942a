//! Files as their publishers wrote them, from the folder that BOXPAIRS_DATA names.

use serde_json::Value;

use crate::support::*;

fn file(name: &str) -> Option<Vec<u8>> {
    Some(std::fs::read(path(name)?).unwrap())
}

/// Runs a command line on a file, which may have others beside it.
fn run(command: &str, name: &str, options: &str) -> Option<Outcome> {
    let mut program = std::process::Command::new(PROGRAM);
    program
        .arg(command)
        .arg(path(name)?)
        .args(options.split_whitespace());
    Some(feed(program, b""))
}

fn path(name: &str) -> Option<std::path::PathBuf> {
    let Some(data) = std::env::var_os("BOXPAIRS_DATA") else {
        assert!(
            std::env::var("CI").as_deref() != Ok("true"),
            "BOXPAIRS_DATA must be set in CI"
        );
        // Straight to the stream, which the test harness does not capture.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped {name}: BOXPAIRS_DATA is not set\n").as_bytes(),
        )
        .unwrap();
        return None;
    };
    Some(std::path::Path::new(&data).join("files").join(name))
}

/// Empty if there is no position.
fn bounds(coordinates: &Value) -> Vec<f64> {
    let items = coordinates.as_array().map_or(&[][..], Vec::as_slice);
    if let [Value::Number(x), Value::Number(y), ..] = items {
        return [x, y, x, y].map(|number| number.as_f64().unwrap()).to_vec();
    }
    let union = |a: Vec<f64>, b: Vec<f64>| {
        vec![
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[2].max(b[2]),
            a[3].max(b[3]),
        ]
    };
    items.iter().map(bounds).reduce(union).unwrap_or_default()
}

#[test]
fn natural_earth_matches_brute_force() {
    for (name, count, note) in [
        ("ne_110m_admin_0_countries.geojson", 177, AS_BOXES),
        (
            "ne_50m_rivers_lake_centerlines.geojson",
            462,
            "skipped 1 row with a null or empty geometry (row 460)",
        ),
    ] {
        let Some(bytes) = file(name) else { return };
        let collection: Value = serde_json::from_slice(&bytes).unwrap();
        let features = collection["features"].as_array().unwrap();
        let boxes: Vec<_> = features
            .iter()
            .map(|feature| bounds(&feature["geometry"]["coordinates"]))
            .collect();
        assert_eq!(boxes.len(), count);
        for window in ["-inf,-inf,inf,inf", ALPS] {
            let outcome = pipe(&format!("query - -w {window}"), &bytes).noting(note);
            assert_eq!(
                outcome.rows(),
                brute_force(&boxes, None, Some(&numbers(window)), false)
            );
        }
    }
}

#[test]
fn wkt_with_an_empty_and_a_null_row() {
    let Some(bytes) = file("data-multipolygon-wkt.csv") else {
        return;
    };
    assert_eq!(
        pipe("query - --id col", bytes)
            .noting("skipped 2 rows")
            .noting(AS_BOXES)
            .rows(),
        ["0,1", "0,2", "1,2"]
    );
}

#[test]
fn an_uncut_polygon_across_the_antimeridian() {
    let Some(bytes) = file("antimeridian_issues-124.geojson") else {
        return;
    };
    let expected = bounds(&serde_json::from_slice::<Value>(&bytes).unwrap()["coordinates"]);
    assert_eq!(
        numbers(pipe("info -", bytes).noting("antimeridian").fact("extent")),
        expected
    );
}

/// The pairs of boxes, and of shapes whose interiors meet, as GEOS 3.14 counts them.
const PAIRS: [(&str, &str, [&str; 2]); 6] = [
    ("blockgroups.zip", "", ["2500", "0"]),
    (
        "blockgroups_multishapefile.zip",
        "--layer blockgroups2",
        ["2500", "0"],
    ),
    ("naturalearth_lowres.shp", "", ["490", "0"]),
    ("world.gpkg", "", ["490", "10"]),
    ("example.parquet", "", ["1", "0"]),
    ("data-multipolygon-encoding_wkb.parquet", "", ["3", "3"]),
];

#[test]
fn gis_files_have_the_pairs_that_geos_finds() {
    for (name, options, [boxes, shapes]) in PAIRS {
        let Some(outcome) = run("query", name, &format!("{options} -c -q")) else {
            return;
        };
        assert_eq!(outcome.text(), boxes, "{name}");
        assert_eq!(
            run(
                "query",
                name,
                &format!("{options} -c -q --shapes --min-area 0")
            )
            .unwrap()
            .text(),
            shapes,
            "{name}"
        );
    }
}

#[test]
fn gis_files_keep_their_rows_names_and_systems() {
    for (name, options, fact, value) in [
        ("naturalearth_lowres.shp", "", "crs", "EPSG:4326"),
        ("world.gpkg", "", "crs", "EPSG:4326"),
        ("example.parquet", "", "crs", "EPSG:4326"),
        ("data-point-encoding_wkb.parquet", "", "skipped_count", "2"),
        (
            "data-linestring-encoding_wkb.parquet",
            "",
            "extent",
            "10,10,40,40",
        ),
        ("REL.zip", "", "format", "shapefile"),
        ("gdal_sample.gpkg", "--layer point2d", "extent", "1,2,1,2"),
        (
            "gdal_sample.gpkg",
            "--layer multipolygon3d",
            "skipped_count",
            "1",
        ),
    ] {
        let Some(outcome) = run("info", name, &format!("{options} -q")) else {
            return;
        };
        assert_eq!(outcome.fact(fact), value, "{name}");
    }
    let pairs = run(
        "query",
        "naturalearth_lowres.shp",
        "--id name -w -3,9.5,-3,9.5",
    )
    .unwrap();
    assert!(pairs.noting(AS_BOXES).text().contains("Côte d'Ivoire"));
    run("query", "gdal_sample.gpkg", "")
        .unwrap()
        .fails(1, "there are 16 layers. Choose with --layer from");
    run("query", "naturalearth_lowres.dbf", "")
        .unwrap()
        .fails(1, "Name the .shp file");
    let latin = path("latin1.shp").unwrap();
    let twice = format!("--with {} --id Name -q --encoding latin1", latin.display());
    assert_eq!(
        run("query", "latin1.shp", &twice).unwrap().rows(),
        ["Ñandú,Ñandú"]
    );
}
