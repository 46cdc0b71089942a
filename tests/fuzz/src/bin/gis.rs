//! The parsers that the command has of its own. The first byte chooses one.
#![no_main]
#![expect(dead_code, reason = "the command uses more of these modules")]

#[path = "../../../../cli/src/input/shapefile/dbf.rs"]
mod dbf;
#[path = "../../../../cli/src/input/hex.rs"]
mod hex;
#[path = "../../../../cli/src/kinds.rs"]
mod kinds;
#[path = "../../../../cli/src/input/geojson/lenient.rs"]
mod lenient;
#[path = "../../../../cli/src/plane.rs"]
mod plane;
#[path = "../../../../cli/src/input/shapefile/record.rs"]
mod record;
#[path = "../../../../cli/src/input/shapefile/rings.rs"]
mod rings;
#[path = "../../../../cli/src/input/shapefile/shp.rs"]
mod shp;
#[path = "../../../../cli/src/input/wkt.rs"]
mod wkt;
mod input {
    pub const MAX_RECORD_BYTES: usize = 1 << 20;
}

use std::io::Cursor;

use boxpairs_columns::Crs;
use boxpairs_geometry::{Error, wkb};
use serde_json::Value;

const MAX_NESTING: usize = 32;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, bytes)) = bytes.split_first() else {
        return;
    };
    match choice % 7 {
        0 => _ = shapes(bytes, None),
        1 => {
            _ = bytes
                .split_at_checked(116)
                .map(|(shx, shp)| shapes(shp, Some(shx)))
        }
        2 => _ = table(bytes),
        3 => system(&String::from_utf8_lossy(bytes)),
        4 => json(bytes),
        6 => text(bytes),
        _ => assert!(!hex::is_wkb(bytes) || hex::decode(bytes).is_ok() || bytes.len() > 1 << 16),
    }
});

/// Making polygons of the rings loses no vertex.
fn shapes(shp: &[u8], shx: Option<&[u8]>) -> Result<(), String> {
    let mut records = shp::Records::new(Cursor::new(shp), shx.map(Cursor::new))?;
    let kind = records.shape_type;
    for row in 0..records.count() {
        let content = records.content(row)?;
        let vertices = |wants_polygons| {
            let shape = record::to_wkb(content, kind, wants_polygons);
            shape.map(|shape| plane::points(&wkb::read(&shape).unwrap_or_default()).count())
        };
        assert_eq!(vertices(true), vertices(false));
    }
    Ok(())
}

fn table(bytes: &[u8]) -> Result<(), String> {
    let mut table = dbf::Table::new(Cursor::new(bytes))?;
    for _ in 0..table.record_count {
        table
            .advance()
            .expect("the header was checked against the length");
        assert!((0..table.columns.len()).all(|column| !table.value(column).contains(&0)));
    }
    Ok(())
}

/// WKT that is accepted gives sound WKB. Only a member of the wrong type is left for that to find.
fn text(bytes: &[u8]) {
    if let Ok(shape) = wkt::to_wkb(bytes) {
        let outcome = wkb::envelope(&shape);
        assert!(matches!(outcome, Ok(_) | Err(Error::NotACurve(_))));
    }
}

fn system(text: &str) {
    let Some(crs) = Crs::parse(text) else {
        return;
    };
    assert_eq!(crs.is_same(&crs), Some(true));
    assert!(crs.geojson_name().is_some() || crs.to_string() == "EPSG:4326");
}

/// Where the pieces end makes no difference, and strict JSON stays as it is.
fn json(text: &[u8]) {
    let translate = |size: usize| {
        let (mut state, mut out) = (lenient::Lenient::default(), Vec::new());
        text.chunks(size)
            .chain([&[][..]])
            .for_each(|piece| state.translate(piece, &mut out));
        out
    };
    let whole = translate(usize::MAX);
    assert_eq!(translate(1), whole);
    assert!(whole == text || serde_json::from_slice::<Value>(text).is_err());
}
