//! What a file holds: its boxes in the library's layout, and any ids, groups and shapes.

use boxpairs::{Index, MAX_BOXES, MAX_DIMS, Set};
use boxpairs_columns::{Groups, fits_degrees};
use boxpairs_geometry::{Envelope, wkb};

use super::{Charset, Crs, Field, Original, Reading, TextColumn};
use crate::console::{counted, excerpt};
use crate::kinds;
use crate::plane::{self, Members};

/// The largest coordinate of a shape that the library compares.
const LARGEST: f64 = 1e150;
/// The types that are made of polygons.
const SURFACES: [u32; 7] = [
    kinds::POLYGON,
    kinds::MULTI_POLYGON,
    kinds::CURVE_POLYGON,
    kinds::MULTI_SURFACE,
    kinds::POLYHEDRAL_SURFACE,
    kinds::TIN,
    kinds::TRIANGLE,
];

/// How often something happened, and where first.
#[derive(Default)]
pub struct Incidents {
    pub count: u64,
    first: String,
}

impl Incidents {
    pub fn add(&mut self, place: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = place();
        }
        self.count += 1;
    }

    /// `word` gets the count with its noun.
    pub fn note(&self, word: impl FnOnce(String) -> String) -> Option<String> {
        let first = if self.count > 1 { "first at " } else { "" };
        let rows = counted(self.count, "row", "rows");
        (self.count > 0).then(|| format!("{} ({first}{})", word(rows), self.first))
    }
}

/// A skipped row holds NaN, so a row's number is always its id in the library.
#[derive(Default)]
pub struct Layer {
    pub dims: usize,
    pub boxes: Vec<f64>,
    /// The names of the axes, each empty where it has none.
    pub axes: Vec<String>,
    pub crs: Option<Crs>,
    /// Whether its format means degrees where it states no system. Not every writer does.
    pub implies_degrees: bool,
    /// The number of each row's group.
    pub groups: Vec<u32>,
    pub group_labels: Groups,
    /// Set if the source `keeps_original`.
    pub original: Option<Original>,
    pub has_polygons: bool,
    /// How the file was read, for `boxpairs info`.
    pub origin: Vec<(&'static str, String)>,
    pub remarks: Vec<String>,
    /// A file of one geometry may have been meant as a file of its members.
    pub first_members: Members,
    /// Rows that may cross the antimeridian.
    pub crossings: Incidents,
    /// The ids of all rows, end to end.
    labels: String,
    label_ends: Vec<usize>,
    pub(super) keeps_shapes: bool,
    keeps_original: bool,
    /// The WKB of every row, end to end.
    shapes: Vec<u8>,
    shape_ends: Vec<usize>,
    last_srid: Option<i32>,
    skips_invalid: bool,
    empty: Incidents,
    invalid: Incidents,
    groupless: Incidents,
}

const NO_MEMORY: &str = "the boxes do not fit in memory";

fn span(ends: &[usize], row: usize) -> Option<std::ops::Range<usize>> {
    let end = *ends.get(row)?;
    Some(row.checked_sub(1).map_or(0, |before| ends[before])..end)
}

fn append<T: Copy>(all: &mut Vec<T>, more: &[T]) -> Result<(), &'static str> {
    all.try_reserve(more.len()).map_err(|_| NO_MEMORY)?;
    all.extend_from_slice(more);
    Ok(())
}

impl Layer {
    fn new(dims: usize) -> Self {
        Self {
            dims,
            axes: vec![String::new(); dims],
            ..Self::default()
        }
    }

    pub(super) fn for_reading(reading: Reading, dims: usize, format: &str) -> Self {
        Self {
            origin: vec![("format", format.into())],
            keeps_shapes: reading.source.keeps_shapes,
            keeps_original: reading.source.keeps_original,
            skips_invalid: reading.dialect.skip_invalid,
            ..Self::new(dims)
        }
    }

    pub(super) fn from_index(index: &Index) -> Result<Self, String> {
        if index.set_count() != 1 {
            return Err("this index holds two sets, and only one can be used here".into());
        }
        let mut layer = Self::new(index.dims());
        for id in 0..index.box_count(Set::A) as u32 {
            match index.get_box(Set::A, id) {
                Some(bounds) => layer.push_box(&bounds)?,
                None => layer.push_empty()?,
            }
        }
        Ok(layer)
    }

    pub fn rows(&self) -> usize {
        self.boxes.len() / (2 * self.dims)
    }

    pub fn skipped(&self) -> u64 {
        self.empty.count + self.invalid.count
    }

    /// None for a skipped row.
    pub fn get(&self, row: usize) -> Option<&[f64]> {
        self.boxes
            .get(2 * self.dims * row..2 * self.dims * (row + 1))
            .filter(|bounds| !bounds[0].is_nan())
    }

    pub fn label(&self, row: usize) -> Option<&str> {
        Some(&self.labels[span(&self.label_ends, row)?])
    }

    /// A row's WKB, which has no bytes if the row was skipped. None unless shapes are kept.
    pub fn shape(&self, row: usize) -> Option<&[u8]> {
        Some(&self.shapes[span(&self.shape_ends, row)?])
    }

    /// The WKB of every row.
    pub fn shapes(&self) -> Vec<&[u8]> {
        (0..self.rows()).filter_map(|row| self.shape(row)).collect()
    }

    pub fn extent(&self) -> Option<Vec<f64>> {
        let mut boxes = self.present();
        let mut extent = boxes.next()?.to_vec();
        for bounds in boxes {
            for (at, (outer, &value)) in extent.iter_mut().zip(bounds).enumerate() {
                let outermost = if at < self.dims { f64::min } else { f64::max };
                *outer = outermost(*outer, value);
            }
        }
        Some(extent)
    }

    /// The boxes of the rows that were not skipped.
    pub fn present(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.rows()).filter_map(|row| self.get(row))
    }

    /// Whether its finite coordinates could be longitudes and latitudes.
    pub fn may_be_degrees(&self) -> bool {
        self.dims < 2 || self.present().all(plane::may_be_degrees)
    }

    /// Whether the file says so, and its coordinates do not contradict that.
    pub fn is_in_degrees(&self) -> bool {
        self.crs.as_ref().is_some_and(Crs::is_in_degrees) && self.may_be_degrees()
    }

    /// Makes axis `order[i]` the i-th.
    pub fn reorder_axes(&mut self, order: &[usize]) {
        if order.is_sorted() {
            return;
        }
        self.axes = order.iter().map(|&axis| self.axes[axis].clone()).collect();
        let mut old = vec![0.0; self.dims];
        for corner in self.boxes.chunks_exact_mut(self.dims) {
            old.copy_from_slice(corner);
            for (value, &axis) in corner.iter_mut().zip(order) {
                *value = old[axis];
            }
        }
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let degrees = self.crs.as_ref().filter(|crs| crs.is_in_degrees());
        let mislabelled = degrees.filter(|_| !self.may_be_degrees()).map(|crs| {
            format!("it states the reference system {crs}, but its coordinates cannot be degrees")
        });
        let crossings = self.crossings.note(|rows| {
            format!(
                "{rows} may cross the antimeridian. Boxes do not wrap: each runs from its least to \
                 its greatest longitude, the long way round"
            )
        });
        let skipped = |what| move |rows| format!("skipped {rows} with {what}");
        let as_one = |rows| format!("took {rows} with no group as one group");
        let notes = [
            mislabelled,
            crossings,
            self.empty.note(skipped("a null or empty geometry")),
            self.invalid.note(skipped("an invalid box")),
            self.groupless.note(as_one),
            self.group_labels.note(),
        ];
        self.remarks
            .iter()
            .cloned()
            .chain(notes.into_iter().flatten())
    }
}

/// What the readers call. Each `push` adds one row, but for `push_field`.
impl Layer {
    fn push(&mut self, bounds: &[f64], shape: &[u8]) -> Result<(), String> {
        if self.boxes.len() / 2 >= MAX_BOXES.saturating_mul(self.dims) {
            let most = counted(MAX_BOXES as u64, "row", "rows");
            return Err(format!("there are more than {most}"));
        }
        append(&mut self.boxes, bounds)?;
        if self.keeps_shapes {
            append(&mut self.shapes, shape)?;
            append(&mut self.shape_ends, &[self.shapes.len()])?;
        }
        Ok(())
    }

    /// As a shape, a box is its rectangle.
    pub(super) fn push_box(&mut self, bounds: &[f64]) -> Result<(), String> {
        let row = self.rows();
        match bounds.try_into() {
            Ok(envelope) if self.keeps_shapes => {
                let shape = wkb::write(&plane::rectangle(envelope));
                self.push_wkb(&shape, || format!("row {row}"))
            }
            _ => self.push(bounds, &[]),
        }
    }

    /// No bytes are a null geometry. `place` words where they are in the file.
    pub(super) fn push_wkb(
        &mut self,
        shape: &[u8],
        place: impl Fn() -> String,
    ) -> Result<(), String> {
        let envelope = match wkb::envelope(shape) {
            Ok(Some(envelope)) => envelope,
            Err(cause) if !shape.is_empty() => {
                return self.push_invalid(format!("{}: the WKB cannot be read: {cause}", place()));
            }
            _ => return self.push_empty(),
        };
        if self.keeps_shapes && envelope.iter().any(|value| value.abs() > LARGEST) {
            let fault = format!("a shape cannot be infinite, or reach beyond {LARGEST:e}");
            return self.push_invalid(format!("{}: {fault}", place()));
        }
        if let Some(srid) = wkb::srid(shape) {
            let declared = self.declare_srid(srid);
            declared.map_err(|cause| format!("{}: {cause}", place()))?;
        }
        let row = self.rows();
        let kind = kinds::of_wkb(shape).unwrap_or_default();
        let parts = || wkb::read(shape).unwrap_or_default();
        self.has_polygons |= SURFACES.contains(&kind);
        if row == 0 && plane::part_count(&parts()) > 1 {
            self.first_members = match kind {
                kinds::COLLECTION => Members::Geometries,
                _ => Members::Parts,
            };
        }
        if self.may_cross(envelope) && plane::has_long_edge(&parts()) {
            self.crossings.add(|| format!("row {row}"));
        }
        self.push(&envelope, shape)
    }

    fn may_cross(&self, envelope @ [west, _, east, _]: Envelope) -> bool {
        let is_implied = self.implies_degrees && west >= -180.0 && east <= 180.0;
        let is_stated = || self.crs.as_ref().and_then(Crs::is_geographic);
        east - west > 180.0 && is_stated().unwrap_or(is_implied) && fits_degrees(envelope)
    }

    pub(super) fn push_empty(&mut self) -> Result<(), String> {
        let row = self.rows();
        self.empty.add(|| format!("row {row}"));
        self.push(&[f64::NAN; 2 * MAX_DIMS][..2 * self.dims], &[])
    }

    /// Fails with the fault, unless invalid rows are to be skipped.
    pub(super) fn push_invalid(&mut self, fault: String) -> Result<(), String> {
        if !self.skips_invalid {
            return Err(format!("{fault}. --skip-invalid skips such rows"));
        }
        self.invalid.add(|| fault);
        self.push(&[f64::NAN; 2 * MAX_DIMS][..2 * self.dims], &[])
    }

    /// Gives a value to the first row that has none. A field goes with every row or with none.
    pub(super) fn push_field(&mut self, field: Field, value: &[u8]) -> Result<(), String> {
        match (field, &mut self.original) {
            (Field::Id, _) => self.push_label(value),
            (Field::Group, _) => self.push_group(value),
            (
                Field::Kept(at),
                Some(Original::Table { columns, .. } | Original::Shapefile { columns, .. }),
            ) => {
                let text = String::from_utf8_lossy(value);
                columns[at].values.push(text.into());
                Ok(())
            }
            (Field::Kept(_), _) => {
                unreachable!("a column is kept only for an original with columns")
            }
        }
    }

    fn push_group(&mut self, label: &[u8]) -> Result<(), String> {
        let row = self.groups.len();
        if label.is_empty() && self.get(row).is_some() {
            self.groupless.add(|| format!("row {row}"));
        }
        let number = self.group_labels.number(label).map_err(|_| NO_MEMORY)?;
        Ok(append(&mut self.groups, &[number])?)
    }

    fn push_label(&mut self, label: &[u8]) -> Result<(), String> {
        let label = str::from_utf8(label).map_err(|_| {
            let label = excerpt(label);
            format!("{label} is not UTF-8. Name the file's encoding with --encoding")
        })?;
        let room = self.labels.try_reserve(label.len());
        room.map_err(|_| NO_MEMORY)?;
        self.labels.push_str(label);
        Ok(append(&mut self.label_ends, &[self.labels.len()])?)
    }

    pub(super) fn keep(&mut self, original: impl FnOnce() -> Original) {
        self.original = self.keeps_original.then(original);
    }

    /// If the original is wanted, keeps every column of a table, and gives the fields to push.
    pub(super) fn keep_table(
        &mut self,
        names: &[String],
        geometry: Option<usize>,
    ) -> Vec<(Field, usize)> {
        let kept = if self.keeps_original { names } else { &[] };
        let column = |name: &String| TextColumn {
            name: name.clone(),
            ..TextColumn::default()
        };
        let columns = kept.iter().map(column).collect();
        self.keep(|| Original::Table { columns, geometry });
        (0..kept.len()).map(|at| (Field::Kept(at), at)).collect()
    }

    /// For formats in which any row may state a reference system.
    pub(super) fn declare(&mut self, crs: Crs) -> Result<(), String> {
        match &self.crs {
            Some(earlier) if earlier.is_same(&crs) == Some(false) => Err(format!(
                "the file mixes the reference systems {earlier} and {crs}. Bring it into one"
            )),
            Some(_) => Ok(()),
            None => {
                self.crs = Some(crs);
                Ok(())
            }
        }
    }

    pub(super) fn declare_srid(&mut self, srid: i32) -> Result<(), String> {
        if self.last_srid.replace(srid) == Some(srid) {
            return Ok(());
        }
        Crs::from_srid(srid.into()).map_or(Ok(()), |crs| self.declare(crs))
    }

    /// A guess is worth a note only if it can show in the output.
    pub(super) fn record_encoding(&mut self, encoding: Charset, is_guessed: bool) {
        let name = encoding.name();
        let doubt = if is_guessed { " (a guess)" } else { "" };
        self.origin.push(("encoding", format!("{name}{doubt}")));
        let mut labels = (0..self.rows()).map_while(|row| Some((row, self.label(row)?)));
        if is_guessed && let Some((row, label)) = labels.find(|(_, label)| !label.is_ascii()) {
            let label = excerpt(label);
            self.remarks.push(format!(
                "the text is not UTF-8, so it was read as {name}, which makes row {row} {label}. \
                 If that is wrong, use --encoding"
            ));
        }
    }
}
