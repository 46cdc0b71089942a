//! The shared cases of groups and reference systems, and what only this crate's callers can see.

use boxpairs_columns::{Crs, Groups, ZeroFraction};
use serde_json::{Value, json};

fn cases() -> Value {
    serde_json::from_str(include_str!("../../tests/columns/cases.json")).unwrap()
}

fn system(name: &str) -> Crs {
    match cases()["definitions"].get(name) {
        Some(definition) => Crs::from_json(definition).unwrap(),
        None => Crs::parse(name).unwrap(),
    }
}

#[test]
fn systems_are_compared_by_meaning() {
    for case in cases()["systems"].as_array().unwrap() {
        let first = system(case["first"].as_str().unwrap());
        let second = system(case["second"].as_str().unwrap());
        assert_eq!(first.is_same(&second), case["same"].as_bool(), "{case}");
        assert_eq!(second.is_same(&first), case["same"].as_bool(), "{case}");
        let rewritten = Crs::parse(first.wkt().unwrap()).unwrap();
        assert_eq!(rewritten.is_same(&first), Some(true), "{case}");
    }
}

#[test]
fn a_system_has_a_name_and_a_unit() {
    for (name, shown, unit) in [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326", "degree"),
        ("EPSG:4807", "EPSG:4807", "grad"),
        ("EPSG:2222", "EPSG:2222", "foot"),
        ("EPSG:28992+5709", "EPSG:28992", "metre"),
        ("UTM .prj", "EPSG:26915", "metre"),
        ("Web .prj", "EPSG:3857", "metre"),
        ("British .prj with heights", "EPSG:27700", "metre"),
        (
            "UTM .prj in feet",
            "NAD_1983_UTM_Zone_15N (US survey foot)",
            "US survey foot",
        ),
    ] {
        let crs = system(name);
        assert_eq!(crs.to_string(), shown);
        assert_eq!(crs.unit_name(), Some(unit));
        assert_eq!(crs.is_in_degrees(), unit == "degree");
    }
}

#[test]
fn an_unknown_datum_is_neither_the_same_nor_different() {
    let own = system("UTM .prj")
        .definition()
        .replace("North_American_1983", "Town");
    let own = Crs::parse(&own.replace("NAD_1983", "Town")).unwrap();
    assert_eq!(own.is_same(&system("EPSG:26915")), None);
    assert_eq!(own.is_same(&system("EPSG:26916")), Some(false));
}

#[test]
fn a_placeholder_is_no_system() {
    for text in [
        "",
        "undefined",
        "SRID:0",
        r#"LOCAL_CS["Undefined Cartesian SRS"]"#,
        "{}",
    ] {
        assert!(Crs::parse(text).is_none(), "{text}");
    }
}

#[test]
fn a_damaged_definition_is_never_taken_for_another_system() {
    let other = system("EPSG:32632");
    for name in ["New York .prj", "Bound PROJJSON"] {
        let whole = system(name);
        let wkt = whole.wkt().unwrap();
        for crs in (0..wkt.len())
            .step_by(7)
            .filter_map(|end| Crs::parse(&wkt[..end]))
        {
            assert_ne!(crs.is_same(&other), Some(true));
        }
    }
    let deep = Crs::parse(&"COMPD_CS[a,".repeat(100_000)).unwrap();
    assert_eq!(deep.is_same(&other), None);
}

#[test]
fn labels_are_numbered() {
    for case in cases()["groups"].as_array().unwrap() {
        let in_command = case.get("in the command").unwrap_or(&case["groups"]);
        for (zero_fraction, expected) in [
            (ZeroFraction::Significant, &case["groups"]),
            (ZeroFraction::Ignored, in_command),
        ] {
            let mut groups = Groups::new(zero_fraction);
            let mut numbers = Vec::new();
            for label in case["labels"].as_array().unwrap() {
                let text = label.as_str().map_or(label.to_string(), str::to_owned);
                numbers.push(groups.number(text.as_bytes()).unwrap());
            }
            assert_eq!(&json!(numbers), expected, "{case}");
            match case["note"].as_str() {
                Some(words) => assert!(groups.note().unwrap().contains(words), "{case}"),
                None => assert_eq!(groups.note(), None),
            }
        }
    }
}

#[test]
fn a_second_table_takes_the_numbers_of_the_first() {
    let [mut first, second] = [["a", "7", "b"], ["c", "7.0", "a"]].map(|labels| {
        let mut groups = Groups::default();
        for label in labels {
            groups.number(label.as_bytes()).unwrap();
        }
        groups
    });
    assert_eq!(first.absorb(&second).unwrap(), [3, 1, 0]);
    assert_eq!(first.count(), 4);
}
