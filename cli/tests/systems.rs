//! Reference systems: compared between files, and kept in GeoJSON.

use serde_json::{Value, json};

use crate::support::*;

fn stated(name: &str) -> Value {
    json!({"type": "name", "properties": {"name": name}})
}

/// Two points at the same place.
fn collection(crs: Value, point: [i32; 2]) -> String {
    let feature = json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": point}});
    json!({"type": "FeatureCollection", "crs": crs, "features": [feature, feature]}).to_string()
}

fn written_system(outcome: &Outcome) -> Value {
    serde_json::from_str::<Value>(outcome.text()).unwrap()["crs"].clone()
}

#[test]
fn files_in_different_systems_are_refused() {
    let folder = Folder::with_town();
    folder.write(
        "degrees.json",
        collection(stated("urn:ogc:def:crs:OGC:1.3:CRS84"), [1, 2]),
    );
    folder.write(
        "metres.json",
        collection(stated("urn:ogc:def:crs:EPSG::32632"), [1, 2]),
    );
    folder.write("metres.csv", "SRID=32632;POINT(1 2)");
    for first in LOTS.into_iter().chain(["metres.json", "metres.csv"]) {
        for option in ["--with", "--windows"] {
            let outcome = folder.run(&format!("query {first} {option} degrees.json"));
            outcome.fails(1, "is in EPSG:32632 and degrees.json in EPSG:4326");
        }
        folder
            .run(&format!("query {first} --with metres.json -q"))
            .text();
    }
    folder
        .run("query small.csv --with metres.json --windows degrees.json")
        .fails(1, "EPSG:4326");
    pipe(
        "query -",
        folder.read("degrees.json") + &folder.read("metres.json"),
    )
    .fails(1, "mixes the reference systems");
    pipe("query -", "SRID=4326;POINT(1 2)\nSRID=3857;POINT(1 2)")
        .fails(1, "line 2, column 1: the file mixes");
}

#[test]
fn one_system_has_many_spellings() {
    let wkt = r#"PROJCRS["UTM",BASEGEOGCRS["WGS 84",ID["EPSG",4326]],ID["EPSG",32632]]"#;
    let names = [
        "EPSG:32632",
        "urn:ogc:def:crs:EPSG:6.6:32632",
        "http://www.opengis.net/def/crs/EPSG/0/32632",
        wkt,
    ];
    for crs in names
        .map(stated)
        .into_iter()
        .chain([json!({"type": "EPSG", "properties": {"code": 32632}})])
    {
        assert_eq!(
            pipe("info -", collection(crs, [1, 2])).fact("crs"),
            "EPSG:32632"
        );
    }
}

#[test]
fn a_file_without_a_system_goes_with_any() {
    let folder = Folder::with_town();
    folder.write("bare.json", collection(Value::Null, [500_005, 5_000_008]));
    folder.write("bare.csv", "POINT (500005 5000008)");
    let assumed = "states no reference system, and was taken to be in EPSG:32632";
    assert_eq!(
        folder
            .run("query roads.shp --with bare.json")
            .noting(assumed)
            .rows(),
        ["0,0", "0,1"]
    );
    assert!(
        folder
            .run("query small.csv --with roads.shp")
            .noting(assumed)
            .rows()
            .is_empty()
    );
    assert_eq!(
        folder.run("query bare.csv --with roads.shp").rows(),
        ["0,0"]
    );
    let output = folder.run("query bare.csv --with roads.shp -f geojson");
    assert_eq!(
        written_system(&output),
        stated("urn:ogc:def:crs:EPSG::32632")
    );
    assert!(
        written_system(
            &folder
                .run("query bare.json -f geojson")
                .noting("no reference system is known")
        )
        .is_null()
    );
}

#[test]
fn geojson_keeps_the_system() {
    let folder = Folder::with_town();
    folder.write("metres.json", collection(stated("EPSG:32632"), [1, 2]));
    for file in LOTS.into_iter().chain(["metres.json"]) {
        let outcome = folder.run(&format!("query {file} -q -f geojson"));
        assert_eq!(
            written_system(&outcome),
            stated("urn:ogc:def:crs:EPSG::32632"),
            "{file}"
        );
    }
    assert!(
        written_system(&pipe(
            "query - -f geojson",
            collection(stated("EPSG:4326"), [1, 2])
        ))
        .is_null()
    );
}

#[test]
fn a_system_without_a_code_is_compared_by_its_definition() {
    let folder = Folder::with_town();
    let own = folder
        .read("roads.prj")
        .replace("WGS_1984_UTM_Zone_32N", "Town_Grid");
    folder.write("roads.prj", &own);
    assert_eq!(
        written_system(&folder.run("query roads.shp -f geojson")),
        stated(&own)
    );
    let agreeing = folder.run("query roads.shp --with lots.shp --shapes -c");
    assert_eq!(agreeing.noting("skipped 1 row").text(), "2");
    folder.write("roads.prj", own.replace("500000.0", "400000.0"));
    folder
        .run("query roads.shp --with lots.shp")
        .fails(1, "roads.shp is in Town_Grid and lots.shp in EPSG:32632");
}

#[test]
fn every_case_of_two_systems_agrees_or_is_refused() {
    let cases: Value =
        serde_json::from_str(include_str!("../../tests/columns/cases.json")).unwrap();
    let folder = Folder::new();
    for case in cases["systems"].as_array().unwrap() {
        for file in ["first", "second"] {
            let name = case[file].as_str().unwrap();
            let crs = match &cases["definitions"][name] {
                Value::Null => stated(name),
                Value::String(wkt) => stated(wkt),
                projjson => projjson.clone(),
            };
            folder.write(file, collection(crs, [1, 2]));
        }
        let outcome = folder.run("query first --with second -c");
        match case["same"].as_bool() {
            Some(true) => assert_eq!(outcome.text(), "4", "{case}"),
            Some(false) => outcome.fails(1, "say so with --same-crs"),
            None => assert_eq!(outcome.noting("taken to be one").text(), "4"),
        }
        let vouched = folder.run("query first --with second -c --same-crs");
        assert_eq!(vouched.text(), "4");
    }
}

#[test]
fn metres_are_never_called_degrees() {
    let folder = Folder::with_town();
    // Like DuckDB's files, it has no system in its metadata.
    let areas = folder.run("query odd.parquet --shapes --area");
    assert_eq!(areas.rows(), ["0,1,1.0"]);
    let joined = folder.run("query odd.parquet --with roads.shp --shapes -c");
    assert_eq!(joined.noting("taken to be in EPSG:32632").text(), "0");
    let mislabelled = collection(stated("EPSG:4326"), [500_000, 5_000_000]);
    let outcome = pipe("query - --shapes --area", mislabelled);
    assert_eq!(outcome.noting("cannot be degrees").rows(), ["0,1,0.0"]);
}
