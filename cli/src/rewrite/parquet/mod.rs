//! Copies a Parquet file with its schema and its row groups. Only the geometries and their
//! bounding boxes are encoded again. The other columns are copied without being decoded.

mod layout;
mod leaf;

use std::fs::File;
use std::io;
use std::path::Path;

use parquet::basic::Type;
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::{ByteArrayType, DoubleType, FloatType};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, KeyValue, ParquetMetaData};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use serde_json::json;

use super::change::Change;
use super::edit::Edit;
use super::form::Form;
use crate::attributes::parquet::{decoding, geo_metadata};
use crate::failure::Failure;
use crate::input::Held;
use crate::kinds;
use crate::output::Sink;
use layout::{Role, roles};
use leaf::Leaf;

/// GeoArrow nests the vertices of a multipolygon in three lists, and those of a polygon in two.
const MULTIPOLYGON_LISTS: i16 = 3;

fn open(path: &Path) -> Result<SerializedFileReader<File>> {
    SerializedFileReader::new(File::open(path)?)
}

/// Whether it is one file, with geometries in WKB or GeoArrow.
pub fn is_rewritable(files: &[Held], column: &str) -> bool {
    let [file] = files else {
        return false;
    };
    let roles = open(file.path()).map(|file| roles(file.metadata().file_metadata(), column));
    roles.is_ok_and(|roles| !roles.contains(&Role::Text))
}

/// The form of each row, or None where it is WKB, which the layer holds as it is.
pub fn forms(files: &[Held], column: &str) -> Result<Vec<Option<Form>>, String> {
    decoding(|| {
        let mut forms = Vec::new();
        for file in files {
            let file = open(file.path())?;
            let metadata = file.metadata().file_metadata();
            let roles = roles(metadata, column);
            let geo = geo_metadata(metadata);
            let encoding = geo["columns"][column]["encoding"]
                .as_str()
                .unwrap_or_default();
            for group in 0..file.num_row_groups() {
                forms.extend(group_forms(&*file.get_row_group(group)?, &roles, encoding)?);
            }
        }
        Ok(forms)
    })
}

fn group_forms(
    group: &dyn RowGroupReader,
    roles: &[Role],
    encoding: &str,
) -> Result<Vec<Option<Form>>> {
    let find = |wanted| roles.iter().position(|&role| role == wanted);
    if let Some(at) = find(Role::Text) {
        let texts = Leaf::<ByteArrayType>::read(group, at)?;
        let forms = texts
            .rows()
            .map(|row| Form::of_wkt(row[0].value.as_ref()?.as_utf8().ok()?));
        return Ok(forms.collect());
    }
    let rows = 0..group.metadata().num_rows();
    let mut forms: Vec<_> = rows.map(|_| Form::named(encoding)).collect();
    let leaves = [0, 1, 2, 3].map(|place| find(Role::Coordinate(place)));
    if leaves[2].is_none() && leaves[3].is_none() {
        return Ok(forms);
    }
    for (place, at) in leaves.into_iter().enumerate() {
        let Some(at) = at else { continue };
        let leaf = Leaf::<DoubleType>::read(group, at)?;
        for (form, entries) in forms.iter_mut().flatten().zip(leaf.rows()) {
            form.axes.z |= place == 2;
            form.axes.m |= place == 3;
            form.vertices.resize(entries.len(), [f64::NAN; 4]);
            for (vertex, entry) in form.vertices.iter_mut().zip(entries) {
                vertex[place] = entry.value.unwrap_or(f64::NAN);
            }
        }
    }
    Ok(forms)
}

pub fn write(edit: &Edit, path: &Path, column: &str, sink: &mut Sink) -> Result<(), Failure> {
    // The writer needs a file that it can own.
    let scratch = sink.scratch_file()?;
    let output = File::create(&scratch)?;
    let rows = decoding(|| copy(edit, path, column, output)).map_err(|cause| {
        Failure::Run(format!(
            "cannot write {} again: {cause}",
            edit.source.name()
        ))
    })?;
    edit.confirm(rows == edit.layer.rows())?;
    io::copy(&mut File::open(&scratch)?, sink)?;
    Ok(())
}

/// Returns the number of rows.
fn copy(edit: &Edit, path: &Path, column: &str, output: File) -> Result<usize> {
    let reader = open(path)?;
    let bytes = File::open(path)?;
    let metadata = reader.metadata();
    let roles = roles(metadata.file_metadata(), column);
    let schema = metadata.file_metadata().schema_descr().root_schema_ptr();
    let properties = properties(edit, metadata, column);
    let mut writer = SerializedFileWriter::new(output, schema, properties.into())?;
    let mut first_row = 0;
    for number in 0..reader.num_row_groups() {
        let group = reader.get_row_group(number)?;
        let rows = first_row..first_row + group.metadata().num_rows() as usize;
        let has_changed = edit.changes.range(rows.clone()).next().is_some();
        let mut group_writer = writer.next_row_group()?;
        for (at, &role) in roles.iter().enumerate() {
            if role == Role::Attribute || !has_changed {
                let chunk = as_written(group.metadata().column(at), rows.len());
                group_writer.append_column(&bytes, chunk)?;
            } else if let Some(column_writer) = group_writer.next_column()? {
                let change = |row| edit.changes.get(&(first_row + row));
                encode(&*group, at, role, change, column_writer)?;
            }
        }
        group_writer.close()?;
        first_row = rows.end;
    }
    writer.close()?;
    Ok(first_row)
}

fn as_written(chunk: &ColumnChunkMetaData, rows: usize) -> ColumnCloseResult {
    ColumnCloseResult {
        bytes_written: chunk.compressed_size() as u64,
        rows_written: rows as u64,
        metadata: chunk.clone(),
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    }
}

/// Writes a stored column that depends on the geometries.
fn encode<'a>(
    group: &dyn RowGroupReader,
    at: usize,
    role: Role,
    change: impl Fn(usize) -> Option<&'a Change>,
    writer: SerializedColumnWriter,
) -> Result<()> {
    let leaf = group.metadata().column(at).column_descr();
    match role {
        Role::Coordinate(place) => {
            let lists = leaf.max_rep_level();
            let mut changes = (0..group.metadata().num_rows() as usize).filter_map(&change);
            if lists < MULTIPOLYGON_LISTS && changes.any(|change| change.polygons.len() > 1) {
                return Err(ParquetError::General(
                    "a mended shape has several parts, and the column holds single polygons. Give \
                     -o a name in .gpkg, or save the input with its geometries as WKB"
                        .into(),
                ));
            }
            let values = |row| Some(coordinates(change(row)?, place, lists));
            Leaf::<DoubleType>::read(group, at)?.write(writer, values)
        }
        Role::Bound(side) if leaf.physical_type() == Type::FLOAT => {
            let value = |row| Some(vec![(outward(change(row)?.envelope[side], side), 0)]);
            Leaf::<FloatType>::read(group, at)?.write(writer, value)
        }
        Role::Bound(side) => {
            let value = |row| Some(vec![(change(row)?.envelope[side], 0)]);
            Leaf::<DoubleType>::read(group, at)?.write(writer, value)
        }
        _ => {
            let value = |row| Some(vec![(change(row)?.to_wkb().into(), 0)]);
            Leaf::<ByteArrayType>::read(group, at)?.write(writer, value)
        }
    }
}

/// One place of each vertex, with the number of lists that it shares with the vertex before.
fn coordinates(change: &Change, place: usize, lists: i16) -> Vec<(f64, i16)> {
    let mut values = Vec::new();
    let mut shared = 0;
    for rings in &change.polygons {
        for ring in rings {
            for vertex in ring {
                values.push((vertex[place], shared));
                shared = lists;
            }
            shared = lists - 1;
        }
        shared = lists - 2;
    }
    values
}

/// Rounds one side of a box so that the box still holds its shape.
fn outward(value: f64, side: usize) -> f32 {
    let rounded = value as f32;
    match side {
        0 | 1 if f64::from(rounded) > value => rounded.next_down(),
        2 | 3 if f64::from(rounded) < value => rounded.next_up(),
        _ => rounded,
    }
}

/// Keeps each column's compression, and the file's metadata.
fn properties(edit: &Edit, metadata: &ParquetMetaData, column: &str) -> WriterProperties {
    let mut pairs = metadata.file_metadata().key_value_metadata().cloned();
    let geo = pairs.iter_mut().flatten().find(|pair| pair.key == "geo");
    if let Some(KeyValue { value, .. }) = geo.filter(|_| !edit.changes.is_empty()) {
        let mut geo = geo_metadata(metadata.file_metadata());
        if let Some(facts) = geo["columns"].get_mut(column) {
            update_facts(edit, facts);
        }
        *value = Some(geo.to_string());
    }
    let mut builder = WriterProperties::builder()
        .set_key_value_metadata(pairs)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true);
    for chunk in metadata
        .row_groups()
        .iter()
        .take(1)
        .flat_map(|group| group.columns())
    {
        builder = builder.set_column_compression(chunk.column_path().clone(), chunk.compression());
    }
    builder.build()
}

/// Brings the bounds and the list of types that GeoParquet states for a column up to date.
fn update_facts(edit: &Edit, facts: &mut serde_json::Value) {
    let bbox = facts.get_mut("bbox").and_then(|bbox| bbox.as_array_mut());
    if let (Some(bbox), Some(extent)) = (bbox.filter(|bbox| bbox.len() >= 4), edit.extent()) {
        let dims = bbox.len() / 2;
        for (place, value) in [0, 1, dims, dims + 1].into_iter().zip(extent) {
            bbox[place] = json!(value);
        }
    }
    // An empty list says that the types are not known.
    let types = facts
        .get_mut("geometry_types")
        .and_then(|types| types.as_array_mut());
    let Some(types) = types.filter(|types| !types.is_empty()) else {
        return;
    };
    for change in edit.changes.values() {
        let name = match change.kind {
            kinds::POLYGON => "Polygon",
            kinds::MULTI_POLYGON => "MultiPolygon",
            _ => continue,
        };
        let name = json!(format!("{name}{}", if change.axes.z { " Z" } else { "" }));
        if !types.contains(&name) {
            types.push(name);
        }
    }
}
