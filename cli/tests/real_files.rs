//! Files as their publishers wrote them, from the folder that BOXPAIRS_DATA names.

use serde_json::Value;

use crate::support::*;

fn file(name: &str) -> Option<Vec<u8>> {
    let Some(data) = std::env::var_os("BOXPAIRS_DATA") else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "BOXPAIRS_DATA must be set in CI");
        // Straight to the stream, which the test harness does not capture.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped {name}: BOXPAIRS_DATA is not set\n").as_bytes(),
        )
        .unwrap();
        return None;
    };
    Some(std::fs::read(std::path::Path::new(&data).join("files").join(name)).unwrap())
}

/// Empty if there is no position.
fn bounds(coordinates: &Value) -> Vec<f64> {
    let items = coordinates.as_array().map_or(&[][..], Vec::as_slice);
    if let [Value::Number(x), Value::Number(y), ..] = items {
        return [x, y, x, y].map(|number| number.as_f64().unwrap()).to_vec();
    }
    let union = |a: Vec<f64>, b: Vec<f64>| vec![a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    items.iter().map(bounds).reduce(union).unwrap_or_default()
}

#[test]
fn natural_earth_matches_brute_force() {
    for (name, count, note) in [
        ("ne_110m_admin_0_countries.geojson", 177, None),
        ("ne_50m_rivers_lake_centerlines.geojson", 462, Some("skipped 1 row with a null or empty geometry (row 460)")),
    ] {
        let Some(bytes) = file(name) else { return };
        let collection: Value = serde_json::from_slice(&bytes).unwrap();
        let features = collection["features"].as_array().unwrap();
        let boxes: Vec<_> = features.iter().map(|feature| bounds(&feature["geometry"]["coordinates"])).collect();
        assert_eq!(boxes.len(), count);
        for window in ["-inf,-inf,inf,inf", ALPS] {
            let outcome = note.into_iter().fold(pipe(&format!("query - -w {window}"), &bytes), Outcome::noting);
            assert_eq!(outcome.rows(), brute_force(&boxes, None, Some(&numbers(window)), false));
        }
    }
}

#[test]
fn wkt_with_an_empty_and_a_null_row() {
    let Some(bytes) = file("data-multipolygon-wkt.csv") else { return };
    assert_eq!(pipe("query - --id col", bytes).noting("skipped 2 rows").rows(), ["0,1", "0,2", "1,2"]);
}

#[test]
fn an_uncut_polygon_across_the_antimeridian() {
    let Some(bytes) = file("antimeridian_issues-124.geojson") else { return };
    let expected = bounds(&serde_json::from_slice::<Value>(&bytes).unwrap()["coordinates"]);
    assert_eq!(numbers(pipe("info -", bytes).noting("antimeridian").fact("extent")), expected);
}

#[test]
fn other_gis_formats_point_the_way() {
    for name in ["world.gpkg", "gdal_sample.gpkg", "naturalearth_lowres.shp", "naturalearth_lowres.dbf"] {
        let Some(bytes) = file(name) else { return };
        let outcome = pipe("query -", bytes);
        outcome.fails(1, "ogr2ogr");
        outcome.fails(1, "SQLite extension");
    }
}
