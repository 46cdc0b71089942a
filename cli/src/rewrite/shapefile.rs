//! Writes the .shp and the .shx of a Shapefile again, and copies its other parts.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::change::Change;
use super::edit::Edit;
use super::form::Form;
use super::wkb::Axes;
use crate::failure::Failure;
use crate::input::{Held, Layer, Records};
use crate::kinds;
use crate::output::Sink;

const HEADER_BYTES: usize = 100;
/// A record starts with its number and its length.
const RECORD_HEADER_BYTES: usize = 8;
/// Where the header has the length of the file, and its bounds in x and y.
const LENGTH_AT: usize = 24;
const BOUNDS_AT: usize = 36;
/// The types of shape, without heights and measures.
const POINT: u32 = 1;
const POLYLINE: u32 = 3;
const POLYGON: u32 = 5;
const MULTIPOINT: u32 = 8;
const MULTIPATCH: u32 = 31;
const NULL_RECORD: [u8; 4] = [0; 4];
/// A measure below this stands for none.
const NO_MEASURE: f64 = -1e38;

/// The parts that do not depend on the geometries: columns, reference system and encoding. An
/// earlier output's must not outlive it.
const COPIED: [&str; 6] = ["dbf", "dbt", "fpt", "prj", "qpj", "cpg"];
/// Metadata and styles. They are copied too, but those beside an earlier output are never removed.
const DESCRIPTIONS: [&str; 3] = ["shp.xml", "qmd", "qml"];
/// Spatial indexes, which would be stale.
const INDEXES: [&str; 3] = ["qix", "sbn", "sbx"];

type Parts = [(String, Held)];

/// The name of a part beside a .shp, with its ending in the same case.
fn part_name(shp: &Path, ending: &str) -> PathBuf {
    if shp.extension().is_some_and(|own| own == "SHP") {
        shp.with_extension(ending.to_uppercase())
    } else {
        shp.with_extension(ending)
    }
}

pub fn all_parts(shp: &Path) -> Vec<PathBuf> {
    let endings = ["shx"]
        .iter()
        .chain(&COPIED)
        .chain(&DESCRIPTIONS)
        .chain(&INDEXES);
    endings
        .map(|ending| part_name(shp, ending))
        .chain([shp.into()])
        .collect()
}

/// Finds a part among those that were read, or else beside the .shp.
fn find(parts: &Parts, ending: &str) -> Option<PathBuf> {
    let read = |ending: &str| {
        parts
            .iter()
            .find(|part| part.0 == ending)
            .map(|part| part.1.path())
    };
    let beside = || Some(part_name(read("shp")?, ending)).filter(|path| path.is_file());
    read(ending).map(Path::to_owned).or_else(beside)
}

fn open(parts: &Parts, ending: &str) -> Result<Option<File>, String> {
    let file = find(parts, ending).map(File::open).transpose();
    file.map_err(|error| format!("cannot open its .{ending}: {error}"))
}

/// The content of each record. One that the layer has no shape for may be past reading, since the
/// .shx can point anywhere for a deleted record. It becomes a null shape.
fn read_records(layer: &Layer, parts: &Parts) -> Result<Vec<Vec<u8>>, String> {
    let shp = open(parts, "shp")?.ok_or("there is no .shp")?;
    let mut records = Records::new(shp, open(parts, "shx")?)?;
    let mut contents = Vec::new();
    for row in 0..records.count() {
        contents.push(match records.content(row) {
            Ok([]) => NULL_RECORD.to_vec(),
            Err(_) if layer.get(row).is_none() => NULL_RECORD.to_vec(),
            content => content?.to_vec(),
        });
    }
    Ok(contents)
}

pub fn forms(layer: &Layer, parts: &Parts) -> Result<Vec<Form>, String> {
    let records = read_records(layer, parts)?;
    Ok(records
        .iter()
        .map(|record| form(record).unwrap_or_default())
        .collect())
}

fn number_at(record: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*record.get(at..)?.first_chunk()?))
}

/// A record has its x and y, then its heights, and then its measures, which are optional. Except
/// in a point, heights and measures each start with their range.
fn form(record: &[u8]) -> Option<Form> {
    let shape_type = number_at(record, 0)?;
    let size = |at| number_at(record, at).map(|number| number as usize);
    let (kind, count, start) = match shape_type % 10 {
        _ if shape_type == MULTIPATCH => (kinds::COLLECTION, size(40)?, 44 + 8 * size(36)?),
        POINT => (kinds::POINT, 1, 4),
        MULTIPOINT => (kinds::MULTI_POINT, size(36)?, 40),
        POLYLINE => (kinds::MULTI_LINE_STRING, size(40)?, 44 + 4 * size(36)?),
        POLYGON => (kinds::MULTI_POLYGON, size(40)?, 44 + 4 * size(36)?),
        _ => return None,
    };
    let mut form = Form {
        kind,
        ..Form::default()
    };
    if shape_type < 10 {
        return Some(form);
    }
    let mut numbers = record.get(start..)?.as_chunks::<8>().0;
    let points = numbers.split_off(..2 * count)?;
    let range = if kind == kinds::POINT { 0 } else { 2 };
    let mut next_axis = || Some(&numbers.split_off(..range + count)?[range..]);
    let heights = if shape_type / 10 == 2 {
        None
    } else {
        next_axis()
    };
    let measures = next_axis();
    for at in 0..count {
        let value = |axis: Option<&[[u8; 8]]>| axis.map(|axis| f64::from_le_bytes(axis[at]));
        let [x, y] = [2 * at, 2 * at + 1].map(|at| f64::from_le_bytes(points[at]));
        let height = value(heights).unwrap_or(f64::NAN);
        let measure = value(measures).filter(|&measure| measure >= NO_MEASURE);
        form.vertices
            .push([x, y, height, measure.unwrap_or(f64::NAN)]);
    }
    form.axes = Axes {
        z: heights.is_some(),
        m: form.vertices.iter().any(|vertex| !vertex[3].is_nan()),
    };
    Some(form)
}

fn encode(change: &Change, shape_type: u32) -> Vec<u8> {
    let vertices: Vec<_> = change.rings().flatten().collect();
    let mut record = shape_type.to_le_bytes().to_vec();
    record.extend(change.envelope.map(f64::to_le_bytes).as_flattened());
    record.extend((change.rings().count() as u32).to_le_bytes());
    record.extend((vertices.len() as u32).to_le_bytes());
    let mut start = 0;
    for ring in change.rings() {
        record.extend(u32::to_le_bytes(start));
        start += ring.len() as u32;
    }
    for &&[x, y, ..] in &vertices {
        record.extend([x, y].map(f64::to_le_bytes).as_flattened());
    }
    let axes = Axes {
        z: shape_type / 10 == 1,
        m: shape_type / 10 == 2 || change.axes.m,
    };
    for place in axes.places().skip(2) {
        let none = if place == 3 { f64::MIN } else { f64::NAN };
        let values = vertices.iter().map(|vertex| vertex[place]);
        let range = [f64::min, f64::max].map(|pick| values.clone().fold(f64::NAN, pick));
        for value in range.into_iter().chain(values) {
            record.extend(if value.is_nan() { none } else { value }.to_le_bytes());
        }
    }
    record
}

/// Writes the .shp to `shp`, and returns the drafts of the other parts.
pub fn write(
    edit: &Edit,
    parts: &Parts,
    path: &Path,
    shp: &mut Sink,
) -> Result<Vec<Sink>, Failure> {
    let open = |ending| open(parts, ending).map_err(|cause| edit.fault(cause));
    let mut records = read_records(edit.layer, parts).map_err(|cause| edit.fault(cause))?;
    edit.confirm(records.len() == edit.layer.rows())?;
    let mut header = [0; HEADER_BYTES];
    open("shp")?.map_or(Ok(()), |mut file| file.read_exact(&mut header))?;
    for (&row, change) in &edit.changes {
        let shape_type = number_at(&records[row], 0).unwrap_or_default();
        if shape_type % 10 != POLYGON {
            return Err(edit.fault("a MultiPatch cannot be written. Give -o a name in .gpkg"));
        }
        records[row] = encode(change, shape_type);
    }
    if let Some(extent) = edit.extent() {
        header[BOUNDS_AT..][..32].copy_from_slice(extent.map(f64::to_le_bytes).as_flattened());
    }

    let mut shx = Sink::create(Some(&part_name(path, "shx")))?;
    write_records(header, &records, shp, &mut shx)?;
    let mut sinks = vec![shx];
    for ending in COPIED.into_iter().chain(DESCRIPTIONS) {
        match open(ending)? {
            Some(mut part) => {
                let mut sink = Sink::create(Some(&part_name(path, ending)))?;
                io::copy(&mut part, &mut sink)?;
                sinks.push(sink);
            }
            None if DESCRIPTIONS.contains(&ending) => {}
            None => shp.supersede(part_name(path, ending)),
        }
    }
    for ending in INDEXES {
        shp.supersede(part_name(path, ending));
    }
    if let Some(ending) = INDEXES.iter().find(|ending| find(parts, ending).is_some()) {
        edit.console.note(&format!(
            "the spatial index in the .{ending} file was not copied, since it would be out of date"
        ));
    }
    Ok(sinks)
}

fn write_records(
    mut header: [u8; HEADER_BYTES],
    records: &[Vec<u8>],
    shp: &mut Sink,
    shx: &mut Sink,
) -> Result<(), Failure> {
    // Lengths are big-endian, and count words of two bytes.
    let words = |bytes: usize| match i32::try_from(bytes / 2) {
        Ok(words) => Ok(words.to_be_bytes()),
        Err(_) => Err(Failure::Run(
            "the result is too large for a Shapefile".into(),
        )),
    };
    let index_bytes = HEADER_BYTES + RECORD_HEADER_BYTES * records.len();
    let content_bytes: usize = records.iter().map(Vec::len).sum();
    for (sink, length) in [
        (&mut *shp, index_bytes + content_bytes),
        (&mut *shx, index_bytes),
    ] {
        header[LENGTH_AT..][..4].copy_from_slice(&words(length)?);
        sink.write_all(&header)?;
    }
    let mut offset = HEADER_BYTES;
    for (number, record) in (1_u32..).zip(records) {
        shx.write_all([words(offset)?, words(record.len())?].as_flattened())?;
        shp.write_all([number.to_be_bytes(), words(record.len())?].as_flattened())?;
        shp.write_all(record)?;
        offset += RECORD_HEADER_BYTES + record.len();
    }
    Ok(())
}
