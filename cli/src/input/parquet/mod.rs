//! A Parquet file: GeoParquet, or a plain table with box columns or a column of geometries.

mod column;
mod geo;

use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use boxpairs::MAX_DIMS;
use boxpairs_columns::is_geometry_name;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;

use super::columns::{self, BoxMaker, Columns};
use super::{Field, Layer, Reading, list, rounding_note, wkt};
use crate::console::excerpt;
use column::{Cell, Column, damaged};
use geo::{Geometry, Nesting};

/// The rows that are decoded at a time.
const BATCH_ROWS: usize = 4096;

pub fn read(reading: Reading, path: &Path) -> Result<Layer, String> {
    // The decoder asserts some of what a sound file guarantees.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| read_file(reading, path)));
    panic::set_hook(hook);
    outcome.unwrap_or_else(|_| Err(damaged("its data cannot be decoded")))
}

fn read_file(reading: Reading, path: &Path) -> Result<Layer, String> {
    let file = File::open(path).map_err(|error| error.to_string())?;
    let length = file.metadata().map_err(|error| error.to_string())?.len();
    let file = SerializedFileReader::new(file).map_err(|error| match error.to_string() {
        cause if cause.contains("encrypt") => {
            "the Parquet file is encrypted. Save it without encryption".into()
        }
        cause => damaged(cause),
    })?;
    let metadata = file.metadata().file_metadata();
    let mut table = Table::new(reading, metadata.schema_descr(), geo::geometries(metadata)?)?;
    for group in 0..file.num_row_groups() {
        table.read_group(&*file.get_row_group(group).map_err(damaged)?, length)?;
        let _ = reading
            .progress
            .fraction((group + 1) as f64 / file.num_row_groups() as f64);
    }
    let (found, stated) = (table.layer.rows(), metadata.num_rows());
    if found as i64 != stated {
        return Err(damaged(format!("it has {found} of its {stated} rows")));
    }
    table.layer.remarks.extend(table.rounding);
    Ok(table.layer)
}

/// What the columns of the boxes hold.
enum Content {
    Numbers(BoxMaker),
    /// WKB, or WKT in a column of text.
    Encoded,
    /// A column of x and one of y, in lists.
    Coordinates(Nesting),
}

struct Table {
    /// Those of the leaves of the schema, which are what Parquet stores.
    names: Vec<String>,
    content: Content,
    positions: Vec<usize>,
    fields: Vec<(Field, usize)>,
    layer: Layer,
    /// The numbers of one row, by column.
    values: Vec<f64>,
    rounding: Option<String>,
}

impl Table {
    fn new(
        reading: Reading,
        schema: &SchemaDescriptor,
        geometries: Vec<Geometry>,
    ) -> Result<Self, String> {
        let mut names: Vec<String> = schema
            .columns()
            .iter()
            .map(|leaf| leaf.path().string())
            .collect();
        geometries
            .iter()
            .for_each(|geometry| names[geometry.column].clone_from(&geometry.name));
        let columns = find_columns(reading, &names, &geometries)?;
        let mut layer = columns.new_layer(reading, "parquet", &names)?;
        let mut positions = columns.positions();
        let mut content = match &columns {
            Columns::Numbers(boxes) => Content::Numbers(BoxMaker::new(boxes)),
            Columns::Geometry(_) => Content::Encoded,
        };
        if let Some(geometry) = geometries
            .into_iter()
            .find(|geometry| positions == [geometry.column])
        {
            if let Some((y, nesting)) = geometry.coordinates? {
                positions.push(y);
                content = Content::Coordinates(nesting);
            }
            if geometry.is_spherical {
                layer.remarks.push(
                    "its edges run on the globe, and were read as straight lines in the plane"
                        .into(),
                );
            }
            layer.crs = geometry.crs;
        }
        let fields = columns::find_fields(reading.source, &names)?;
        let plain = positions
            .iter()
            .filter(|_| !matches!(content, Content::Coordinates(_)));
        for &at in plain.chain(fields.iter().map(|(_, at)| at)) {
            let (leaf, name) = (schema.column(at), columns::name(&names, at));
            if leaf.max_rep_level() > 0 {
                return Err(format!(
                    "the column {name} holds lists, where one value for each row is needed"
                ));
            }
            layer.remarks.extend(
                column::time_unit(&leaf)
                    .map(|unit| format!("the column {name} was read as {unit}")),
            );
        }
        layer.remarks.dedup();
        Ok(Self {
            values: vec![0.0; names.len()],
            names,
            content,
            positions,
            fields,
            layer,
            rounding: None,
        })
    }

    fn read_group(&mut self, group: &dyn RowGroupReader, file_bytes: u64) -> Result<(), String> {
        let wanted = self
            .positions
            .iter()
            .chain(self.fields.iter().map(|(_, at)| at));
        let mut columns = wanted
            .map(|&at| Column::open(group, at, file_bytes))
            .collect::<Result<Vec<_>, _>>()?;
        let mut left = usize::try_from(group.metadata().num_rows()).map_err(damaged)?;
        while left > 0 {
            let rows = left.min(BATCH_ROWS);
            columns
                .iter_mut()
                .try_for_each(|column| column.advance(rows))?;
            let (boxes, fields) = columns.split_at(self.positions.len());
            if let Content::Coordinates(nesting) = self.content {
                geo::push_rows(&mut self.layer, nesting, &boxes[0], &boxes[1])?;
            } else {
                (0..rows).try_for_each(|row| self.push_row(boxes, row))?;
            }
            for (&(field, _), column) in self.fields.iter().zip(fields) {
                column
                    .cells
                    .iter()
                    .try_for_each(|cell| self.layer.push_field(field, &cell.text()))?;
            }
            left -= rows;
        }
        Ok(())
    }

    fn push_row(&mut self, columns: &[Column], at: usize) -> Result<(), String> {
        let Self {
            names,
            layer,
            positions,
            values,
            ..
        } = self;
        let row = layer.rows();
        let place = |column| format!("row {row}, column {}", columns::name(names, column));
        if columns.iter().all(|column| column.cells[at].is_null()) {
            return layer.push_empty();
        }
        let Content::Numbers(maker) = &mut self.content else {
            let place = || place(positions[0]);
            return match &columns[0].cells[at] {
                Cell::Bytes(bytes) => layer.push_wkb(bytes.data(), place),
                other => wkt::push(layer, other.text().trim_ascii(), place),
            };
        };
        for (&position, column) in positions.iter().zip(columns) {
            let cell = &column.cells[at];
            let Some(value) = cell.number() else {
                let fault = if cell.is_null() {
                    "the number is missing".into()
                } else {
                    not_a_number(cell)
                };
                return layer.push_invalid(format!("{}: {fault}", place(position)));
            };
            values[position] = value;
            if self.rounding.is_none() && cell.may_be_rounded() {
                self.rounding = rounding_note(&cell.text(), value)
                    .map(|note| format!("{}: {note}", place(position)));
            }
        }
        let bounds = &mut [0.0; 2 * MAX_DIMS][..2 * layer.dims];
        match maker.make(values, names, bounds) {
            Ok(()) => layer.push_box(bounds),
            Err((column, fault)) => layer.push_invalid(format!("{}: {fault}", place(column))),
        }
    }
}

fn not_a_number(cell: &Cell) -> String {
    format!("{} is not a number", excerpt(cell.text()))
}

/// A geometry that the file declares comes first. Otherwise the rules are those of any table.
fn find_columns(
    reading: Reading,
    names: &[String],
    geometries: &[Geometry],
) -> Result<Columns, String> {
    let Reading {
        source, dialect, ..
    } = reading;
    let all = || list(names, 12);
    if let Some(wanted) = &source.columns {
        let missing = || {
            format!(
                "it lacks some of the columns {}. Its columns are {}",
                wanted.join(","),
                all()
            )
        };
        return Columns::chosen(
            reading,
            names,
            &columns::find_all(names, wanted)?.ok_or_else(missing)?,
        );
    }
    let only = |found: Vec<usize>| match found[..] {
        [a, b, ..] => Err(format!(
            "columns {} and {} may both be the geometry. Choose with --columns",
            a + 1,
            b + 1
        )),
        _ => Ok(found.first().copied().map(Columns::Geometry)),
    };
    let is_shapes = |&at: &usize| is_geometry_name(&names[at]) || columns::is_wkb_name(&names[at]);
    let declared = || {
        only(
            geometries
                .iter()
                .filter(|one| one.is_primary)
                .map(|one| one.column)
                .collect(),
        )
    };
    let named = || only((0..names.len()).filter(is_shapes).collect());
    let ends = || Columns::found(boxpairs_columns::find_ends(names), names);
    let any = || Columns::found(boxpairs_columns::find(names, dialect.anchor), names);
    let rules: [&dyn Fn() -> Result<Option<Columns>, String>; 4] = if source.keeps_shapes {
        [&declared, &named, &ends, &any]
    } else {
        [&declared, &ends, &named, &any]
    };
    rules.iter().find_map(|rule| rule().transpose()).unwrap_or_else(|| {
        Err(format!(
            "no box columns (such as xmin,ymin,xmax,ymax) and no geometry were found among {}. Choose with --{}columns",
            all(),
            source.prefix
        ))
    })
}
