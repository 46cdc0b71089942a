//! Parquet files: GeoParquet, or plain tables with box columns or a column of geometries.

mod column;
mod geo;
mod unstored;

use std::fs::File;

use boxpairs_columns::is_geometry_name;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, RowGroupReader, SerializedFileReader};

use super::columns::{self, BoxMaker, Columns};
use super::{
    Crs, Field, Held, Layer, Original, Reading, cause, cell, list, rounding_note, without_panic,
};
use column::{Cell, Column, damaged};
use geo::{Geometry, Nesting};
pub use unstored::Unstored;

/// The rows that are decoded at a time.
const BATCH_ROWS: usize = 4096;

/// Reads one file, or the parts of a dataset. Each has its path in the dataset, or an empty one.
pub fn read(reading: Reading, parts: &[(&str, Held)]) -> Result<Layer, String> {
    let mut whole: Option<Table> = None;
    for (at, (path, file)) in parts.iter().enumerate() {
        let report = |done: f64| {
            _ = reading
                .progress
                .fraction((at as f64 + done) / parts.len() as f64)
        };
        let outcome = without_panic(|| read_part(reading, path, file, whole.take(), report));
        match outcome.unwrap_or_else(|| Err(damaged("its data cannot be decoded"))) {
            Ok(table) => whole = Some(table),
            Err(cause) if path.is_empty() => return Err(cause),
            Err(cause) => return Err(format!("{path}: {cause}")),
        }
    }
    let table = whole.expect("a dataset has at least one part");
    let is_geometry = !matches!(table.content, Content::Numbers(_));
    let mut layer = table.layer;
    layer.remarks.extend(table.rounding);
    // DuckDB leaves out the system whatever the coordinates are in.
    if layer.implies_degrees && !layer.may_be_degrees() {
        layer.crs = None;
    }
    if parts.len() > 1 {
        layer.origin.push(("parts", parts.len().to_string()));
    }
    layer.keep(|| Original::Parquet {
        files: parts.iter().map(|(_, file)| file.clone()).collect(),
        paths: parts.iter().map(|&(path, _)| path.to_owned()).collect(),
        geometry: is_geometry.then(|| table.names[table.positions[0]].clone()),
    });
    Ok(layer)
}

fn read_part(
    reading: Reading,
    path: &str,
    file: &Held,
    earlier: Option<Table>,
    report: impl Fn(f64),
) -> Result<Table, String> {
    let file = File::open(file.path()).map_err(cause)?;
    let length = file.metadata().map_err(cause)?.len();
    let file = SerializedFileReader::new(file).map_err(|error| match error.to_string() {
        cause if cause.contains("encrypt") => {
            "the Parquet file is encrypted. Save it without encryption".into()
        }
        cause => damaged(cause),
    })?;
    let metadata = file.metadata().file_metadata();
    let mut table = Table::new(reading, metadata, path)?;
    if let Some(earlier) = earlier {
        table.follow(earlier)?;
    }
    let first_row = table.layer.rows();
    for group in 0..file.num_row_groups() {
        table.read_group(&*file.get_row_group(group).map_err(damaged)?, length)?;
        report((group + 1) as f64 / file.num_row_groups() as f64);
    }
    let found = table.layer.rows() - first_row;
    let stated = metadata.num_rows();
    if found as i64 != stated {
        return Err(damaged(format!("it has {found} of its {stated} rows")));
    }
    for (field, column) in &table.unstored {
        for row in 0..found {
            table
                .layer
                .push_field(*field, column.value(row).as_bytes())?;
        }
    }
    Ok(table)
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
    unstored: Vec<(Field, Unstored)>,
    layer: Layer,
    /// The numbers of one row, by column.
    values: Vec<f64>,
    rounding: Option<String>,
}

impl Table {
    fn new(reading: Reading, metadata: &FileMetaData, path: &str) -> Result<Self, String> {
        let leaves = metadata.schema_descr().columns();
        let mut names: Vec<String> = leaves.iter().map(|leaf| leaf.path().string()).collect();
        let geometries = geo::geometries(metadata)?;
        for geometry in &geometries {
            names[geometry.column].clone_from(&geometry.name);
        }
        let columns = find_columns(reading, &names, &geometries)?;
        let mut layer = columns.new_layer(reading, "parquet", &names)?;
        let mut positions = columns.positions();
        let maker = columns.boxes().map(BoxMaker::new);
        let mut content = maker.map_or(Content::Encoded, Content::Numbers);
        let mut geometries = geometries.into_iter();
        if let Some(geometry) = geometries.find(|geometry| positions == [geometry.column]) {
            if let Some((y, nesting)) = geometry.coordinates? {
                positions.push(y);
                content = Content::Coordinates(nesting);
            }
            if geometry.is_spherical {
                let note =
                    "its edges run on the globe, and were read as straight lines in the plane";
                layer.remarks.push(note.into());
            }
            layer.implies_degrees = geometry.implies_degrees;
            layer.crs = geometry.crs.or(geometry.implies_degrees.then(Crs::wgs_84));
        }

        let mut others = Unstored::find(metadata, path);
        others.retain(|(name, _)| !names.contains(name));
        names.extend(others.iter().map(|(name, _)| name.clone()));
        let mut fields = Vec::new();
        let mut unstored = Vec::new();
        for (field, at) in columns::find_fields(reading.source, &names)? {
            match at.checked_sub(leaves.len()) {
                Some(other) => unstored.push((field, others[other].1.clone())),
                None => fields.push((field, at)),
            }
        }

        let is_nested = matches!(content, Content::Coordinates(_));
        let plain = positions.iter().filter(|_| !is_nested);
        for &at in plain.chain(fields.iter().map(|(_, at)| at)) {
            let name = columns::name(&names, at);
            if leaves[at].max_rep_level() > 0 {
                return Err(format!(
                    "the column {name} holds lists, where one value for each row is needed"
                ));
            }
            if let Some(unit) = column::time_unit(&leaves[at]) {
                let note = format!("the column {name} was read as {unit}");
                layer.remarks.push(note);
            }
        }
        layer.remarks.dedup();
        Ok(Self {
            values: vec![0.0; names.len()],
            names,
            content,
            positions,
            fields,
            unstored,
            layer,
            rounding: None,
        })
    }

    /// Takes over the rows of the parts before this one.
    fn follow(&mut self, earlier: Self) -> Result<(), String> {
        let own = std::mem::replace(&mut self.layer, earlier.layer);
        self.rounding = earlier.rounding;
        if own.origin != self.layer.origin {
            return Err(
                "its boxes are in other columns than those of the files before it. Name \
                        one file, or a pattern for those that belong together"
                    .into(),
            );
        }
        if let (Content::Numbers(own), Content::Numbers(earlier)) =
            (&mut self.content, earlier.content)
        {
            own.is_reversed = earlier.is_reversed;
        }
        self.layer.implies_degrees &= own.implies_degrees;
        own.crs.map_or(Ok(()), |crs| self.layer.declare(crs))
    }

    fn read_group(&mut self, group: &dyn RowGroupReader, file_bytes: u64) -> Result<(), String> {
        let wanted = self.fields.iter().map(|(_, at)| at);
        let mut columns = Vec::new();
        for &at in self.positions.iter().chain(wanted) {
            columns.push(Column::open(group, at, file_bytes)?);
        }
        let mut left = usize::try_from(group.metadata().num_rows()).map_err(damaged)?;
        while left > 0 {
            let rows = left.min(BATCH_ROWS);
            for column in &mut columns {
                column.advance(rows)?;
            }
            let (boxes, fields) = columns.split_at(self.positions.len());
            if let Content::Coordinates(nesting) = self.content {
                geo::push_rows(&mut self.layer, nesting, &boxes[0], &boxes[1])?;
            } else {
                (0..rows).try_for_each(|row| self.push_row(boxes, row))?;
            }
            for (&(field, _), column) in self.fields.iter().zip(fields) {
                for cell in &column.cells {
                    self.layer.push_field(field, &cell.text())?;
                }
            }
            left -= rows;
        }
        Ok(())
    }

    fn push_row(&mut self, columns: &[Column], at: usize) -> Result<(), String> {
        let layer = &mut self.layer;
        let row = layer.rows();
        let place = |column| format!("row {row}, column {}", columns::name(&self.names, column));
        if columns.iter().all(|column| column.cells[at].is_null()) {
            return layer.push_empty();
        }
        let Content::Numbers(maker) = &mut self.content else {
            let place = || place(self.positions[0]);
            return match &columns[0].cells[at] {
                Cell::Bytes(bytes) => layer.push_wkb(bytes.data(), place),
                other => cell::push(layer, other.text().trim_ascii(), place),
            };
        };
        for (&position, column) in self.positions.iter().zip(columns) {
            let cell = &column.cells[at];
            let Some(value) = cell.number() else {
                return layer.push_invalid(columns::not_a_number(&place(position), &cell.text()));
            };
            self.values[position] = value;
            if self.rounding.is_none() && cell.may_be_rounded() {
                let note = rounding_note(&cell.text(), value);
                self.rounding = note.map(|note| format!("{}: {note}", place(position)));
            }
        }
        maker.push(layer, &self.values, &self.names, place)
    }
}

/// A geometry that the file declares comes first. Otherwise the rules are those of any table.
fn find_columns(
    reading: Reading,
    names: &[String],
    geometries: &[Geometry],
) -> Result<Columns, String> {
    let source = reading.source;
    let all = list(names, 12);
    if let Some(wanted) = &source.columns {
        let positions = columns::find_all(names, wanted)?.ok_or_else(|| {
            let wanted = wanted.join(",");
            format!("it lacks some of the columns {wanted}. Its columns are {all}")
        })?;
        return Columns::chosen(reading, names, &positions);
    }
    let primary = geometries.iter().filter(|geometry| geometry.is_primary);
    let declared = columns::only_geometry(primary.map(|geometry| geometry.column));
    let is_named = |&at: &usize| is_geometry_name(&names[at]) || columns::is_wkb_name(&names[at]);
    let named = columns::only_geometry((0..names.len()).filter(is_named));
    let [declared, named] = [declared, named].map(|found| Ok(found?.map(Columns::Geometry)));
    let ends = Columns::found(boxpairs_columns::find_ends(names), names);
    let any = Columns::found(boxpairs_columns::find(names, reading.dialect.anchor), names);
    let outcomes = if source.keeps_shapes {
        [declared, named, ends, any]
    } else {
        [declared, ends, named, any]
    };
    let first = outcomes.into_iter().find_map(Result::transpose);
    first.ok_or_else(|| {
        format!(
            "no box columns (such as xmin,ymin,xmax,ymax) and no geometry were found among {all}. \
             Choose with --{}columns",
            source.prefix
        )
    })?
}
