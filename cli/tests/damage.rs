//! A damaged file is an error that names the cause, and never a crash.

use crate::support::*;

/// Each file, and how to read it.
const FILES: [(&str, &str); 10] = [
    ("town.gpkg", "town.gpkg --layer lots"),
    ("town.gpkg.gz", "town.gpkg.gz --layer lots"),
    ("town.zip", "town.zip --layer lots"),
    ("lots.shp", "lots.shp"),
    ("lots.shx", "lots.shp"),
    ("lots.dbf", "lots.shp"),
    ("lots.parquet", "lots.parquet"),
    ("lots-geoarrow.parquet", "lots-geoarrow.parquet"),
    ("plain.parquet", "plain.parquet"),
    ("lots.fgb", "lots.fgb"),
];

#[test]
fn a_file_that_is_cut_short_says_so() {
    let folder = Folder::with_town();
    for (name, file) in FILES {
        let whole = folder.bytes(name);
        for length in [110, whole.len() / 2, whole.len() - 3] {
            folder.write(name, &whole[..length]);
            folder
                .run(&format!("query {file} --id name"))
                .fails(1, "cut short");
        }
        folder.write(name, whole);
    }
    let packed = gzip(SMALL);
    pipe("query -", &packed[..packed.len() - 1]).fails(1, "the gzip data is cut short");
}

#[test]
fn checksums_are_checked() {
    let folder = Folder::with_town();
    let mut packed = gzip(SMALL);
    let checksum = packed.len() - 6;
    packed[checksum] ^= 1;
    pipe("query -", packed).fails(1, "the gzip data is damaged");
    for (name, mark, offset, options, words) in [
        (
            "town.zip",
            "town/lots.shp",
            40,
            "--layer lots",
            "the ZIP archive is damaged",
        ),
        (
            "lots.parquet",
            "court",
            0,
            "--id name",
            "the Parquet file is damaged",
        ),
    ] {
        let mut bytes = folder.bytes(name);
        let at = bytes
            .windows(mark.len())
            .position(|bytes| bytes == mark.as_bytes())
            .unwrap();
        bytes[at + offset] ^= 1;
        pipe(&format!("query - {options}"), bytes).fails(1, words);
    }
}

#[test]
fn a_damaged_geometry_is_named_or_skipped() {
    let folder = Folder::with_town();
    let database = rusqlite::Connection::open(folder.path("town.gpkg")).unwrap();
    database
        .execute_batch("UPDATE lots SET geom = substr(geom, 1, 60) WHERE fid = 1")
        .unwrap();
    let mut shapes = folder.bytes("lots.shp");
    // The number of points of the first record.
    shapes[150] = 0x7f;
    folder.write("lots.shp", shapes);
    for file in ["town.gpkg --layer lots", "lots.shp"] {
        folder.run(&format!("query {file}")).fails(1, "row 0: the ");
        let skipped = folder
            .run(&format!("query {file} --skip-invalid"))
            .noting("cut short")
            .noting(AS_BOXES)
            .noting("null or empty");
        assert_eq!(skipped.rows(), ["4,5"]);
    }
    folder.write("lots.dbf", folder.bytes("roads.dbf"));
    folder
        .run("query lots.shp --skip-invalid --id name")
        .fails(1, "the .dbf has 1 records for 6 shapes");
}

#[test]
fn changed_bytes_never_crash() {
    let (folder, mut random) = (Folder::with_town(), fastrand::Rng::with_seed(7));
    let rounds =
        std::env::var("BOXPAIRS_DAMAGE_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    for (name, file) in FILES {
        let (whole, mut refused) = (folder.bytes(name), 0);
        let used: Vec<usize> = (0..whole.len())
            .filter(|&at| whole[at] != 0 || whole.len() < 20_000)
            .collect();
        for round in 0..rounds {
            let mut bytes = whole.clone();
            for _ in 0..=round % 16 {
                bytes[used[random.usize(..used.len())]] =
                    [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)];
            }
            folder.write(name, bytes);
            let outcome = folder.run(&format!("query {file} --id name -q"));
            let is_clean = matches!(outcome.code, Some(0 | 1)) && outcome.err.lines().count() <= 1;
            assert!(is_clean, "{name}, round {round}: {outcome:?}");
            refused += usize::from(outcome.code == Some(1));
        }
        assert!(refused > 0, "{name}");
        folder.write(name, whole);
    }
}
