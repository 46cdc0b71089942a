//! GeoPackage, Shapefile, Parquet, FlatGeobuf, hexadecimal WKB and gzip.

use crate::support::*;

const NULL_ROW: &str = "skipped 1 row with a null or empty geometry (row 2)";

#[test]
fn every_format_gives_the_same_lots() {
    let folder = Folder::with_town();
    for file in LOTS.into_iter().chain(["plain.parquet --columns wkb"]) {
        assert_eq!(
            folder
                .run(&format!("query {file} --id name"))
                .noting(NULL_ROW)
                .noting(AS_BOXES)
                .rows(),
            LOT_PAIRS,
            "{file}"
        );
        assert_eq!(
            folder.run(&format!("info {file} -q")).fact("extent"),
            "500000,5000000,500022,5000022"
        );
    }
    for (name, options) in [
        ("town.gpkg", "--layer lots"),
        ("town.zip", "--layer lots"),
        ("lots.parquet", ""),
    ] {
        assert_eq!(
            pipe(
                &format!("query - -q --id name {options}"),
                folder.bytes(name)
            )
            .rows(),
            LOT_PAIRS
        );
    }
    assert_eq!(
        pipe("query - -c", folder.bytes("lots.shp"))
            .noting(NULL_ROW)
            .noting("only the .shp")
            .noting(AS_BOXES)
            .text(),
        "4"
    );
}

#[test]
fn a_layer_is_chosen_and_never_guessed() {
    let folder = Folder::with_town();
    for file in ["town.gpkg", "town.zip"] {
        folder
            .run(&format!("query {file}"))
            .fails(1, "2 layers. Choose with --layer from \"lots\", \"roads\"");
        folder
            .run(&format!("query {file} --layer x"))
            .fails(1, "there is no layer \"x\". The layers are");
        folder
            .run(&format!("query small.csv --with {file}"))
            .fails(1, "Choose with --with-layer");
        let both =
            format!("query {file} --layer roads --with {file} --with-layer lots --id name -q");
        assert_eq!(folder.run(&both).rows(), ["lane,Zürich", "lane,court"]);
        let windows = format!("query lots.shp --windows {file} --windows-layer roads -q");
        assert_eq!(folder.run(&windows).rows(), ["0,0,1"]);
    }
    folder
        .run("query small.csv --layer x")
        .fails(1, "has layers to choose from");
}

#[test]
fn a_geopackage_is_read_as_it_stands_and_left_so() {
    let folder = Folder::with_town();
    let database = rusqlite::Connection::open(folder.path("town.gpkg")).unwrap();
    database
        .execute_batch("PRAGMA journal_mode = WAL; DELETE FROM lots WHERE fid IN (2, 3)")
        .unwrap();
    let pairs = || {
        folder
            .run("query town.gpkg --layer lots --id fid")
            .noting(AS_BOXES)
    };
    assert_eq!(pairs().rows(), ["1,4", "1,5", "5,6"]);
    database
        .execute_batch("UPDATE gpkg_geometry_columns SET srs_id = -1")
        .unwrap();
    drop(database);
    assert_eq!(pairs().rows(), ["1,4", "1,5", "5,6"]);
    assert!(!folder.path("town.gpkg-wal").exists());
    assert!(
        !folder
            .run("info town.gpkg --layer lots")
            .text()
            .contains("crs")
    );
}

#[test]
fn a_shapefile_needs_only_its_shp() {
    let folder = Folder::with_town();
    let remove = |name| std::fs::remove_file(folder.path(name)).unwrap();
    let mut table = folder.bytes("lots.dbf");
    let court = table
        .windows(5)
        .position(|bytes| bytes == b"court")
        .unwrap();
    table[court - 1] = b'*';
    folder.write("lots.dbf", table);
    let kept = &LOT_PAIRS[1..];
    assert_eq!(
        folder
            .run("query lots.shp --id name")
            .noting("skipped 2 rows")
            .noting(AS_BOXES)
            .rows(),
        kept
    );
    remove("lots.shx");
    remove("lots.cpg");
    assert_eq!(
        folder
            .run("query lots.shp --id name")
            .noting("skipped 2 rows")
            .noting(AS_BOXES)
            .noting("windows-1252")
            .rows(),
        kept
    );
    remove("lots.dbf");
    assert_eq!(folder.run("query lots.shp -c -q").text(), "4");
    folder
        .run("query lots.shp --id name")
        .fails(1, "there is no .dbf");
    for part in ["roads.shx", "roads.dbf", "roads.prj"] {
        folder
            .run(&format!("query {part}"))
            .fails(1, "Name the .shp file");
    }
}

#[test]
fn the_shx_says_which_records_count() {
    let folder = Folder::with_town();
    let mut index = folder.bytes("lots.shx");
    index[100..116].rotate_left(8);
    folder.write("lots.shx", index);
    assert_eq!(
        folder.run("query lots.shp -q").rows(),
        ["0,1", "1,3", "1,4", "4,5"]
    );
}

#[test]
fn plain_parquet_is_a_table() {
    let folder = Folder::with_town();
    assert_eq!(
        folder
            .run("query plain.parquet --id name")
            .noting(NULL_ROW)
            .rows(),
        LOT_PAIRS
    );
    assert_eq!(
        folder.run("query plain.parquet --id xmax -q").rows()[0],
        "500010.00,500006.00"
    );
    let covering =
        "query lots.parquet --id name -q --columns bbox.xmin,bbox.ymin,bbox.xmax,bbox.ymax";
    assert_eq!(folder.run(covering).rows(), LOT_PAIRS);
    assert_eq!(
        folder
            .run("info plain.parquet --columns day,day")
            .noting("days since 1970")
            .fact("extent"),
        "2,2"
    );
    folder
        .run("query plain.parquet --id packed")
        .fails(1, "compressed with Brotli");
    folder
        .run("query plain.parquet --id tags.list.element")
        .fails(1, "holds lists");
    folder
        .run("query plain.parquet --columns name,name")
        .fails(1, "row 0, column name: \"Zürich\" is not a number");
}

#[test]
fn geoarrow_nests_in_every_way() {
    let folder = Folder::with_town();
    for column in [
        "point",
        "multipoint",
        "linestring",
        "multilinestring",
        "polygon",
    ] {
        let info = folder
            .run(&format!("info nestings.parquet --columns {column}"))
            .noting("skipped 2 rows");
        assert_eq!(
            ["box_count", "extent", "crs"].map(|name| info.fact(name)),
            ["4", "0,0,4,4", "EPSG:4326"]
        );
    }
}

#[test]
fn wkb_in_hexadecimal_is_read_as_databases_write_it() {
    let little = "0101000000000000000000F03F0000000000000040";
    for cell in [
        little,
        "00000000013ff00000000000004000000000000000",
        "0101000020E6100000000000000000F03F0000000000000040",
        "01E9030000000000000000F03F00000000000000400000000000000840",
        &format!("\\x{little}"),
        &format!("0x{little}"),
        &format!("X'47500001E6100000{little}'"),
    ] {
        for table in [
            format!("id,geom\n1,{cell}\n"),
            format!("id,outline\n1,{cell}\n"),
            cell.into(),
        ] {
            assert_eq!(pipe("info -", &table).fact("extent"), "1,2,1,2", "{table}");
        }
    }
    assert_eq!(
        pipe(
            "info -",
            "0101000020E6100000000000000000F03F0000000000000040"
        )
        .fact("crs"),
        "EPSG:4326"
    );
}

#[test]
fn gzip_may_hold_any_format_in_several_members() {
    let (head, tail) = SMALL.split_at(30);
    assert_eq!(
        pipe("query -", [gzip(head), gzip(tail)].concat()).rows(),
        ["0,1", "1,2"]
    );
    assert_eq!(
        pipe("info -", gzip(r#"{"type":"Point","coordinates":[1,2]}"#)).fact("extent"),
        "1,2,1,2"
    );
    let folder = Folder::with_town();
    folder.run("build small.csv -o small.bpx").text();
    assert_eq!(
        pipe("query - -c", gzip(folder.bytes("small.bpx"))).text(),
        "2"
    );
    assert_eq!(
        pipe("query - -c -q", gzip(folder.bytes("lots.parquet"))).text(),
        "4"
    );
    pipe("query -", gzip(gzip(gzip(gzip(SMALL))))).fails(1, "packed more than 3 times");
}

#[test]
fn a_second_layer_needs_no_second_file_name() {
    let folder = Folder::with_town();
    let both = folder.run("query town.gpkg --layer roads --with-layer lots --id name -q");
    assert_eq!(both.rows(), ["lane,Zürich", "lane,court"]);
    let windows = folder.run("query town.zip --layer lots --windows-layer roads -q");
    assert_eq!(windows.rows(), ["0,0,1"]);
}

#[test]
fn a_view_is_read_in_the_order_of_its_ids_and_may_call_the_standard_functions() {
    let folder = Folder::with_town();
    let database = rusqlite::Connection::open(folder.path("town.gpkg")).unwrap();
    let views = "
        CREATE VIEW backwards AS SELECT geom, fid AS number, name FROM lots ORDER BY fid DESC;
        CREATE VIEW wide AS SELECT zone, fid, geom, name FROM lots
            WHERE NOT ST_IsEmpty(geom) AND ST_SRID(geom) = 32632
              AND ST_MaxX(geom) - ST_MinX(geom) >= 10 AND ST_MaxY(geom) - ST_MinY(geom) >= 10
              AND ST_GeometryType(geom) = 'MULTIPOLYGON';
        INSERT INTO gpkg_contents (table_name, data_type)
            VALUES ('backwards', 'features'), ('wide', 'features');
        INSERT INTO gpkg_geometry_columns VALUES
            ('backwards', 'geom', 'GEOMETRY', 32632, 0, 0), ('wide', 'geom', 'GEOMETRY', 32632, 0, 0)";
    database.execute_batch(views).unwrap();
    let backwards = folder.run("query town.gpkg --layer backwards -q");
    assert_eq!(backwards.rows(), ["0,1", "0,3", "0,4", "4,5"]);
    let wide = folder.run("query town.gpkg --layer wide --id name -q");
    assert_eq!(wide.rows(), ["Zürich,two"]);
}

#[test]
fn parquet_may_have_half_floats_uuids_a_range_of_ids_and_nan_in_its_metadata() {
    let folder = Folder::with_town();
    let pairs = |options: &str| folder.run(&format!("query odd.parquet -q {options}"));
    assert_eq!(pairs("--id lot").rows(), ["101,103"]);
    assert_eq!(
        pairs("--id key").rows(),
        ["00000000-0000-0000-0000-000000000001,ffffffff-0000-0000-0000-0000000000ab"]
    );
    let halves = folder.run("info odd.parquet --columns half,half");
    assert_eq!(halves.fact("extent"), "-0.25,1024");
}

#[test]
fn rows_without_stored_ids_are_numbered_as_gdal_does() {
    let folder = Folder::with_town();
    std::fs::remove_file(folder.path("lots.dbf")).unwrap();
    for file in ["lots.shp", "lots.fgb", "town.zip --layer lots"] {
        let pairs = folder.run(&format!("query {file} --id FID -q"));
        assert_eq!(pairs.rows(), ["0,1", "0,3", "0,4", "4,5"]);
    }
}
