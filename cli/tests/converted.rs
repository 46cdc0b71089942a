//! Formats that go through ogr2ogr. Here a script stands in for it; gdal.sh tests with the real
//! one.

use crate::support::*;

/// The start of a file in each format, the format's name, and its driver.
const FORMATS: [(&str, &str, &str); 11] = [
    ("\u{feff}<?xml version='1.0'?><kml/>", "KML", "KML"),
    ("<gpx/>", "GPX", "GPX"),
    ("<a xmlns:gml='http://www.opengis.net/gml'/>", "GML", "GML"),
    ("<osm/>", "OpenStreetMap", "OSM"),
    (r#"{"arcs":[],"type":"Topology"}"#, "TopoJSON", "TopoJSON"),
    (
        r#"{"geometryType":"esriGeometryPoint"}"#,
        "Esri JSON",
        "ESRIJSON",
    ),
    (JSON_FG, "JSON-FG", "JSONFG"),
    ("!table\r\n!version 300", "MapInfo TAB", "MapInfo File"),
    (
        "Version 300\nColumns 1\n a Integer\nData\n",
        "MapInfo MIF",
        "MapInfo File",
    ),
    (
        "999\nmade by hand\n  0\nSECTION\n  2\nENTITIES",
        "DXF",
        "DXF",
    ),
    ("ARROW1\0\0", "Feather", "Arrow"),
];
const JSON_FG: &str = r#"{"type":"Feature","coordRefSys":"[EPSG:25832]","geometry":null,
    "place":{"type":"Point","coordinates":[500000,5200000]}}"#;

/// Runs the command with only the folder `bin` to find programs in.
fn run(folder: &Folder, line: &str) -> Outcome {
    let mut command = folder.command(line);
    command.env("PATH", folder.path("bin"));
    feed(command, b"")
}

/// Installs an ogr2ogr that records its call, writes town.gpkg and then runs `last`.
fn install(folder: &Folder, driver: &str, last: &str) {
    let script = format!(
        r#"#!/bin/sh
        PATH=/usr/bin:/bin
        if [ "$1" = --formats ]; then
            printf '  %s -vector- (rw): x\n' OGR_VRT '{driver}' GPKG CSV
            exit
        fi
        printf '%s\n' "$GDAL_SKIP" "$@" > call
        for word; do case $word in *.gpkg) cp town.gpkg "$word";; esac; done
        {last}"#
    );
    folder.write("script", script);
    folder.shell("install -D script bin/ogr2ogr").text();
}

#[test]
fn without_ogr2ogr_the_error_names_the_format_and_the_way_out() {
    let folder = Folder::new();
    let check = |file: &str, format: &str| {
        let outcome = run(&folder, &format!("query {file}"));
        outcome.fails(1, &format!("this is {format}"));
        outcome.fails(
            1,
            "`ogr2ogr -f GPKG out.gpkg FILE`, which keeps the coordinates",
        );
    };
    for (start, format, _) in FORMATS {
        folder.write("file", start);
        check("file", format);
    }
    folder.write("a.gdb/a00000001.gdbtable", "");
    folder.zip("gdb.zip", "a.gdb/a00000001.gdbtable");
    check("a.gdb", "a file geodatabase");
    check("gdb.zip", "a file geodatabase");
    folder.write("doc.kml", "<kml/>");
    folder.zip("one.kmz", "doc.kml");
    folder.zip("two.kmz", "doc.kml layers/a.kml=doc.kml");
    check("one.kmz", "KML");
    check("two.kmz", "KMZ");
    let database = rusqlite::Connection::open(folder.path("a.db")).unwrap();
    database
        .execute_batch("CREATE TABLE geometry_columns (a)")
        .unwrap();
    check("a.db", "SpatiaLite");
}

#[test]
fn ogr2ogr_gets_an_absolute_path_and_one_driver() {
    let folder = Folder::with_town();
    for (start, format, driver) in FORMATS {
        install(&folder, driver, "");
        // GDAL would take this name for a database, and a shell for two commands.
        folder.write("PG:a;b", start);
        let outcome = run(&folder, "query PG:a;b --layer lots --id name");
        let outcome = outcome.noting(&format!("this is {format}"));
        assert_eq!(outcome.noting("skipped").noting(AS_BOXES).rows(), LOT_PAIRS);
        let call = folder.read("call");
        let ["OGR_VRT,CSV", .., input, "lots"] = call.lines().collect::<Vec<_>>()[..] else {
            panic!("{call}")
        };
        assert!(input.starts_with('/'), "{call}");
    }
}

#[test]
fn what_ogr2ogr_says_is_passed_on() {
    let folder = Folder::with_town();
    folder.write("a.gpx", "<gpx/>");
    let info = || run(&folder, "info a.gpx --layer roads");
    install(&folder, "GPX", "echo 'Warning 1: odd' >&2");
    let warned = info().noting("which said: Warning 1: odd");
    assert_eq!(warned.fact("format"), "GPX, through ogr2ogr");
    install(&folder, "GPX", "echo 'ERROR 1: cut short' >&2");
    info().fails(1, "ogr2ogr failed: ERROR 1: cut short");
    install(&folder, "GPX", "exit 3");
    info().fails(1, "ogr2ogr failed: exit status: 3");
    install(&folder, "KML", "");
    info().fails(1, "lacks the driver GPX");
}

#[test]
fn json_fg_is_read_from_its_copy_in_degrees_with_a_note() {
    let folder = Folder::new();
    let point = r#"{"type":"Point","coordinates":[9,47]}"#;
    folder.write("a.json", JSON_FG.replace("null", point));
    let info = run(&folder, "info a.json").noting("this is JSON-FG");
    assert_eq!(info.fact("extent"), "9,47,9,47");
    let town = format!(r#"{{"type":"Feature","place":"Chur","geometry":{point}}}"#);
    assert_eq!(pipe("info -", town).fact("extent"), "9,47,9,47");
}
