//! ZIP archives, folders and patterns: which of their files are layers, and how one is chosen.

use crate::support::*;

#[track_caller]
fn rows(folder: &Folder, options: &str) -> String {
    let info = folder.run(&format!("info {options} -q"));
    info.fact("box_count").into()
}

#[test]
fn a_shapefile_hides_no_other_layer() {
    let folder = Folder::with_town();
    folder.zip("both.zip", "roads.shp roads.dbf lots.parquet");
    let both = folder.run("query both.zip");
    both.fails(1, "Choose with --layer from \"roads\", \"lots\"");
    assert_eq!(rows(&folder, "both.zip --layer lots"), "6");
    assert_eq!(rows(&folder, "both.zip --layer roads"), "1");

    folder.zip("table.zip", "roads.shp small.csv");
    let guessed = folder.run("info table.zip");
    let guessed = guessed.noting("read \"roads.shp\" and not \"small.csv\"");
    assert_eq!(guessed.fact("layer"), "roads");
    assert_eq!(rows(&folder, "table.zip --layer small"), "4");
}

#[test]
fn every_layer_of_a_geopackage_in_an_archive_can_be_reached() {
    let folder = Folder::with_town();
    folder.zip("one.zip", "town.gpkg small.csv");
    assert_eq!(rows(&folder, "one.zip --layer roads"), "1");
    assert_eq!(rows(&folder, "one.zip --layer small"), "4");
    let unclear = folder.run("info one.zip --layer town");
    unclear.fails(1, "--layer town/NAME from \"lots\", \"roads\"");

    folder.zip("two.zip", "a/lots.gpkg=town.gpkg town.zip");
    for (layer, count) in [
        ("lots", "6"),
        ("lots/roads", "1"),
        ("a/lots.gpkg/roads", "1"),
        ("town/lots", "6"),
    ] {
        assert_eq!(rows(&folder, &format!("two.zip --layer {layer}")), count);
    }
}

#[test]
fn names_that_differ_in_case_are_different_layers() {
    let folder = Folder::with_town();
    let files = "Roads.shp=lots.shp Roads.dbf=lots.dbf roads.shp ROADS.DBF=roads.dbf";
    folder.zip("case.zip", files);
    let names = |layer| folder.run(&format!("query case.zip --layer {layer} --id name -q"));
    assert_eq!(names("Roads").rows(), LOT_PAIRS);
    assert!(names("roads").rows().is_empty());
    names("ROADS").fails(1, "there is no layer \"ROADS\"");
}

#[test]
fn a_member_is_unpacked_inside_the_temporary_folder_whatever_its_name() {
    let folder = Folder::with_town();
    folder.write("scratch/kept", "");
    folder.zip("up.zip", "../../up.shp=lots.shp ../../up.dbf=lots.dbf");
    let outcome = folder.shell("TMPDIR=scratch boxpairs query up.zip --id name -q");
    assert_eq!(outcome.rows(), LOT_PAIRS);
    assert_eq!(
        folder.shell("ls scratch up.*p | xargs").text(),
        "up.zip scratch: kept"
    );
}

#[test]
fn an_unusual_compression_is_not_called_damage() {
    let folder = Folder::new();
    folder.zip("small.zip", "small.csv");
    let mut bytes = folder.bytes("small.zip");
    let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02");
    // The method of bzip2, in both headers.
    bytes[8] = 12;
    bytes[directory.unwrap() + 10] = 12;
    pipe("query -", bytes).fails(1, "another method than Deflate. Unpack it first");
}

#[test]
fn a_folder_with_one_layer_is_that_layer() {
    let folder = Folder::with_town();
    for part in ["lots.shp", "lots.shx", "lots.dbf", "lots.prj", "lots.cpg"] {
        folder.write(&format!("data/2024/{part}"), folder.bytes(part));
    }
    assert_eq!(folder.run("query data --id name -q").rows(), LOT_PAIRS);
    assert_eq!(folder.run("info data/ -q").fact("crs"), "EPSG:32632");
    let overwriting = folder.run("query data -f csv -o data/2024/lots.cpg");
    overwriting.fails(2, "would be overwritten");
    folder.write("notes/readme.txt", "");
    let empty = folder.run("query notes");
    empty.fails(
        1,
        "no Shapefile or other layer. Its files are \"readme.txt\"",
    );
}

#[test]
fn parquet_parts_are_one_layer() {
    let folder = Folder::with_town();
    for part in ["town=New%20York/a", "town=Bern/a", "town=Bern/b", "_tmp/a"] {
        folder.write(&format!("d/{part}.parquet"), folder.bytes("odd.parquet"));
    }
    assert_eq!(rows(&folder, "d"), "9");
    assert_eq!(rows(&folder, "d/town*/a.parquet"), "6");
    assert_eq!(rows(&folder, "d --layer town=Bern/b"), "3");
    let last = "query d -q --different-group town -w 500008,5200008,inf,inf";
    assert_eq!(folder.run(last).rows(), ["2,8", "5,8"]);
    let named = folder.run(&format!("{last} --id town"));
    assert_eq!(named.rows(), ["Bern,New York"; 2]);

    folder.write("d/z.parquet", folder.bytes("plain.parquet"));
    let unlike = folder.run("query d");
    unlike.fails(1, "z.parquet: its boxes are in other columns");
}
