//! Writes a layer of any format as a new GeoPackage.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use rusqlite::types::{Value, ValueRef};

use super::edit::Edit;
use super::form::Form;
use super::wkb::Axes;
use crate::attributes::{self, Column};
use crate::console::excerpt;
use crate::failure::Failure;
use crate::input::Original;
use crate::kinds::{self, TYPE_NAMES};
use crate::output::geopackage::{GeoPackage, LayerWriter};
use crate::output::{Schema, Sink};

pub fn write(
    edit: &Edit,
    original: &Original,
    forms: &[Form],
    sink: &mut Sink,
) -> Result<(), Failure> {
    let layer = edit.layer;
    let mut columns = attributes::read(original, &|_| true).map_err(|cause| edit.fault(cause))?;
    edit.confirm(
        columns
            .iter()
            .all(|column| column.values.len() == layer.rows()),
    )?;
    make_names_unique(edit, &mut columns);
    let fids = columns
        .iter()
        .find(|column| column.is_key)
        .and_then(rising_integers);
    let deleted = match original {
        Original::Shapefile { deleted, .. } => &deleted[..],
        _ => &[],
    };
    if let Original::GeoPackage { table, .. } = original {
        let view = excerpt(table);
        edit.console.note(&format!(
            "{view} is a view, so it was written alone, as a table"
        ));
    }

    let shape = |row| match edit.changes.get(&row) {
        Some(change) => change.to_wkb(),
        None => forms[row].restore(layer.shape(row).unwrap_or_default()),
    };
    let shapes: Vec<Vec<u8>> = (0..layer.rows()).map(shape).collect();
    let present: BTreeSet<u32> = shapes
        .iter()
        .filter_map(|shape| kinds::of_wkb(shape))
        .collect();
    let common_kind = present.first().filter(|_| present.len() == 1);
    let filled = || {
        forms
            .iter()
            .zip(&shapes)
            .filter(|(_, shape)| !shape.is_empty())
    };
    let presence = |has: fn(Axes) -> bool| match filled().filter(|(form, _)| has(form.axes)).count()
    {
        0 => 0,
        count if count == filled().count() => 1,
        _ => 2,
    };
    let name = layer_name(edit, original);
    let schema = Schema {
        name: &name,
        columns: columns
            .iter()
            .map(|column| (&*column.name, &*column.sql_type))
            .collect(),
        geometry_type: TYPE_NAMES[common_kind.map_or(0, |&kind| kind as usize)],
        axes: [presence(|axes| axes.z), presence(|axes| axes.m)],
    };

    let package = GeoPackage::new(sink, edit.crs)?;
    let mut writer = LayerWriter::create(&package, &schema)?;
    for &kind in present.range(kinds::CIRCULAR_STRING..) {
        writer.allow_type(&package, TYPE_NAMES[kind as usize])?;
    }
    for (row, shape) in shapes.iter().enumerate() {
        if deleted.get(row) != Some(&true) {
            let fid = fids.as_ref().map_or(row as i64 + 1, |fids| fids[row]);
            let values = columns
                .iter()
                .map(|column| ValueRef::from(&column.values[row]));
            writer.add(&package, Some(fid), shape, values)?;
        }
    }
    writer.finish(&package)?;
    package.finish(sink)
}

/// The name of the input's layer or file. SQLite and GeoPackage keep some names for themselves.
fn layer_name(edit: &Edit, original: &Original) -> String {
    let name = match original {
        Original::GeoPackage { table, .. } => table.clone(),
        _ => {
            let title = edit.source.title();
            let stem = Path::new(title.trim_end_matches(".gz")).file_stem();
            stem.map_or("layer".into(), |stem| stem.to_string_lossy().into_owned())
        }
    };
    let lower = name.to_lowercase();
    let is_reserved = ["gpkg", "sqlite_", "rtree_"]
        .iter()
        .any(|start| lower.starts_with(start));
    if is_reserved {
        format!("layer_{name}")
    } else {
        name
    }
}

/// SQLite refuses two columns whose names differ only in case.
fn make_names_unique(edit: &Edit, columns: &mut [Column]) {
    let mut taken = HashSet::new();
    for column in columns {
        let old = std::mem::take(&mut column.name);
        column.name = if old.is_empty() {
            "unnamed".into()
        } else {
            old.clone()
        };
        while !taken.insert(column.name.to_ascii_lowercase()) {
            column.name.push('_');
        }
        if column.name != old {
            let [old, new] = [&old, &column.name].map(excerpt);
            edit.console
                .note(&format!("the column {old} was renamed {new}, to be unique"));
        }
    }
}

/// A GeoPackage orders its rows by feature id, so only ids that rise can be its feature ids.
fn rising_integers(key: &Column) -> Option<Vec<i64>> {
    let integer = |value: &Value| match *value {
        Value::Integer(id) if id >= 0 => Some(id),
        _ => None,
    };
    let ids: Vec<i64> = key.values.iter().map(integer).collect::<Option<_>>()?;
    ids.is_sorted_by(|a, b| a < b).then_some(ids)
}
