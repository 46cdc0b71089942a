//! The files of a Shapefile, as old or careless programs write them.

use crate::support::*;

/// A .dbf with the one column `name`, whose first two of six records have these values.
fn dbf(kind: u8, language: u8, values: [&[u8]; 2]) -> Vec<u8> {
    let mut bytes = vec![0; 65];
    bytes[..12].copy_from_slice(&[3, 99, 1, 1, 6, 0, 0, 0, 65, 0, 25, 0]);
    bytes[29] = language;
    bytes[32..36].copy_from_slice(b"name");
    bytes[43] = kind;
    bytes[48] = 24;
    bytes[64] = 0x0d;
    for value in values.into_iter().chain([&b""[..]; 4]) {
        bytes.extend(vec![b' '; 25 - value.len()]);
        bytes.extend(value);
    }
    bytes
}

/// Lists the pair of the first two lots alone.
const FIRST_PAIR: &str = "query lots.shp --id name -w 500005,5000005,500005,5000005";

fn first_pair(folder: &Folder, options: &str) -> Outcome {
    let outcome = folder.run(&format!("{FIRST_PAIR} {options}"));
    outcome.noting("skipped 1 row").noting(AS_BOXES)
}

#[test]
fn a_code_page_of_dos_is_known_by_the_header_the_cpg_or_the_option() {
    let folder = Folder::with_town();
    let lodz = &b"\x9d\xa2d\xab"[..];
    for (language, cpg, options, bytes, text) in [
        (0x64, "", "", lodz, "Łódź"),
        (0x57, "852", "", lodz, "Łódź"),
        (0x03, "OEM 852", "", lodz, "Łódź"),
        (0x01, "", "", b"\x9d", "¥"),
        (0x02, "", "", b"\x9d", "Ø"),
        (0x00, "UTF-8", "--encoding cp850", b"\x9d", "Ø"),
        (0x01, "", "", "Łódź".as_bytes(), "Łódź"),
    ] {
        folder.write("lots.dbf", dbf(b'C', language, [bytes, b"x"]));
        folder.write("lots.cpg", cpg);
        assert_eq!(first_pair(&folder, options).rows(), [format!("{text},x")]);
    }
    let table = [b"name,wkt\n", lodz, b",POINT (1 2)\nx,POINT (1 2)"].concat();
    let pairs = pipe("query - --id name --encoding IBM852", table);
    assert_eq!(pairs.rows(), ["Łódź,x"]);
}

#[test]
fn numbers_lose_their_padding_and_keep_their_digits() {
    let folder = Folder::with_town();
    for (values, pair) in [
        (["7.00000000000e+000", "-1.25000000000E-001"], "7,-0.125"),
        (["9007199254740993", "100.500"], "9007199254740993,100.5"),
    ] {
        folder.write("lots.dbf", dbf(b'N', 0, values.map(str::as_bytes)));
        assert_eq!(first_pair(&folder, "").rows(), [pair]);
    }
}

#[test]
fn a_faulty_dbf_matters_only_if_a_column_is_wanted() {
    let folder = Folder::with_town();
    let whole = folder.bytes("lots.dbf");
    for table in [&[][..], &whole[..200], &folder.bytes("roads.dbf")] {
        folder.write("lots.dbf", table);
        let count = folder.run("query lots.shp --shapes -c").noting("skipped 1");
        assert_eq!(count.noting("It was not used").text(), "2");
        folder.run(FIRST_PAIR).fails(1, "the .dbf");
    }
    folder.write("roads.dbf", whole);
    let longer = folder.run("query roads.shp -c");
    assert_eq!(longer.noting("has 6 records for 1 shapes").text(), "0");
}

#[test]
fn the_shx_finds_the_records_whatever_length_the_shp_states() {
    let folder = Folder::with_town();
    let mut shapes = folder.bytes("lots.shp");
    for words in [0, 100, u32::MAX, shapes.len() as u32] {
        shapes[24..28].copy_from_slice(&words.to_be_bytes());
        folder.write("lots.shp", &shapes);
        assert_eq!(folder.run("query lots.shp --id name -q").rows(), LOT_PAIRS);
    }
    // The length is now in bytes, which is clear without the .shx too.
    assert_eq!(pipe("query - -c -q", shapes).text(), "4");

    // An editor has moved the first record to the end.
    let mut index = folder.bytes("lots.shx");
    index[100..].rotate_right(8);
    folder.write("lots.shx", index);
    assert_eq!(folder.run("query lots.shp -c -q").text(), "4");
}

#[test]
fn sidecars_may_be_named_in_any_case() {
    let folder = Folder::with_town();
    folder
        .shell("mv lots.dbf lots.Dbf; mv lots.prj LOTS.prj; mv lots.cpg Lots.Cpg")
        .text();
    assert_eq!(first_pair(&folder, "").rows(), ["Zürich,court"]);
    assert_eq!(folder.run("info lots.shp -q").fact("crs"), "EPSG:32632");
}
