//! What a file holds: its boxes in the library's layout, and its ids, groups and shapes where they are wanted.

use boxpairs::{Index, MAX_BOXES, MAX_DIMS, Set};
use boxpairs_geometry::{Envelope, Parts, wkb};
use encoding_rs::Encoding;

use super::groups::Groups;
use super::{Crs, Field};
use crate::console::{counted, excerpt};
use crate::plane::{self, Members};

/// How often something happened, and where first.
#[derive(Default)]
pub struct Incidents {
    count: u64,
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
        (self.count > 0).then(|| {
            format!(
                "{} ({first}{})",
                word(counted(self.count, "row", "rows")),
                self.first
            )
        })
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
    /// Whether its format means longitude and latitude where it states no system, though not every writer does.
    pub implies_degrees: bool,
    pub groups: Groups,
    /// How the file was read, for `boxpairs info`.
    pub origin: Vec<(&'static str, String)>,
    pub remarks: Vec<String>,
    /// A file of one geometry may have been meant as a file of its members.
    pub first_members: Members,
    /// Rows that may cross the antimeridian.
    pub crossings: Incidents,
    labels: String,
    label_ends: Vec<usize>,
    keeps_shapes: bool,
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

impl Layer {
    pub(super) fn new(dims: usize, keeps_shapes: bool, skips_invalid: bool) -> Self {
        Self {
            dims,
            axes: vec![String::new(); dims],
            keeps_shapes,
            skips_invalid,
            ..Self::default()
        }
    }

    pub(super) fn from_index(index: &Index) -> Result<Self, String> {
        if index.set_count() != 1 {
            return Err("this index holds two sets, and only one can be used here".into());
        }
        let mut layer = Self::new(index.dims(), false, false);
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
        let mut boxes = (0..self.rows()).filter_map(|row| self.get(row));
        let mut extent = boxes.next()?.to_vec();
        for bounds in boxes {
            for (at, (outer, &value)) in extent.iter_mut().zip(bounds).enumerate() {
                *outer = if at < self.dims {
                    outer.min(value)
                } else {
                    outer.max(value)
                };
            }
        }
        Some(extent)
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
            corner
                .iter_mut()
                .zip(order)
                .for_each(|(value, &axis)| *value = old[axis]);
        }
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let crossings = self.crossings.note(|rows| {
            format!(
                "{rows} may cross the antimeridian. Boxes do not wrap: each runs from its least to its greatest \
                 longitude, the long way round"
            )
        });
        let empty = self
            .empty
            .note(|rows| format!("skipped {rows} with a null or empty geometry"));
        let invalid = self
            .invalid
            .note(|rows| format!("skipped {rows} with an invalid box"));
        let groupless = self
            .groupless
            .note(|rows| format!("took {rows} with no group as one group"));
        self.remarks
            .iter()
            .cloned()
            .chain([crossings, empty, invalid, groupless].into_iter().flatten())
    }
}

/// What the readers call. Each `push` adds one row, but for `push_field`.
impl Layer {
    pub(super) fn push(&mut self, bounds: &[f64], shape: &[u8]) -> Result<(), String> {
        if self.boxes.len() / 2 >= MAX_BOXES.saturating_mul(self.dims) {
            return Err(format!(
                "there are more than {}",
                counted(MAX_BOXES as u64, "row", "rows")
            ));
        }
        self.boxes
            .try_reserve(bounds.len())
            .map_err(|_| NO_MEMORY)?;
        self.boxes.extend_from_slice(bounds);
        if self.keeps_shapes {
            self.shapes
                .try_reserve(shape.len())
                .and(self.shape_ends.try_reserve(1))
                .map_err(|_| NO_MEMORY)?;
            self.shapes.extend_from_slice(shape);
            self.shape_ends.push(self.shapes.len());
        }
        Ok(())
    }

    /// As a shape, a box is its rectangle.
    pub(super) fn push_box(&mut self, bounds: &[f64]) -> Result<(), String> {
        match *bounds {
            [left, bottom, right, top] if self.keeps_shapes => {
                self.push_parts(&plane::rectangle([left, bottom, right, top]), Members::One)
            }
            _ => self.push(bounds, &[]),
        }
    }

    pub(super) fn push_parts(&mut self, parts: &Parts, members: Members) -> Result<(), String> {
        let (Some(envelope), row) = (plane::envelope(parts), self.rows()) else {
            return self.push_empty();
        };
        if self.keeps_shapes && !envelope.iter().all(|value| value.is_finite()) {
            return self.push_invalid(format!("row {row}: a shape cannot be infinite"));
        }
        if row == 0 && plane::part_count(parts) > 1 {
            self.first_members = members;
        }
        if self.may_cross(envelope) && plane::has_long_edge(parts) {
            self.crossings.add(|| format!("row {row}"));
        }
        let shape = match members {
            _ if !self.keeps_shapes => Vec::new(),
            Members::Geometries => wkb::write_collection(parts),
            _ => wkb::write(parts),
        };
        self.push(&envelope, &shape)
    }

    /// No bytes are a null geometry. `place` words where they are in the file.
    pub(super) fn push_wkb(
        &mut self,
        shape: &[u8],
        place: impl Fn() -> String,
    ) -> Result<(), String> {
        let envelope = match if shape.is_empty() {
            Ok(None)
        } else {
            wkb::envelope(shape)
        } {
            Ok(Some(envelope)) => envelope,
            Ok(None) => return self.push_empty(),
            Err(cause) => {
                return self.push_invalid(format!("{}: the WKB cannot be read: {cause}", place()));
            }
        };
        if self.keeps_shapes && !envelope.iter().all(|value| value.is_finite()) {
            return self.push_invalid(format!("{}: a shape cannot be infinite", place()));
        }
        if let Some(srid) = wkb::srid(shape) {
            self.declare_srid(srid)
                .map_err(|cause| format!("{}: {cause}", place()))?;
        }
        let (row, parts) = (self.rows(), || wkb::read(shape).unwrap_or_default());
        if row == 0 && plane::part_count(&parts()) > 1 {
            self.first_members = Members::Parts;
        }
        if self.may_cross(envelope) && plane::has_long_edge(&parts()) {
            self.crossings.add(|| format!("row {row}"));
        }
        self.push(&envelope, shape)
    }

    fn may_cross(&self, [west, _, east, _]: Envelope) -> bool {
        east - west > 180.0
            && self
                .crs
                .as_ref()
                .is_some_and(|crs| crs.is_geographic() == Some(true))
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
        if field == Field::Group {
            let row = self.groups.numbers.len();
            if value.is_empty() && self.get(row).is_some() {
                self.groupless.add(|| format!("row {row}"));
            }
            return Ok(self.groups.push(value).ok_or(NO_MEMORY)?);
        }
        let label = std::str::from_utf8(value).map_err(|_| {
            format!(
                "{} is not UTF-8. Name the file's encoding with --encoding",
                excerpt(value)
            )
        })?;
        self.labels
            .try_reserve(label.len())
            .and(self.label_ends.try_reserve(1))
            .map_err(|_| NO_MEMORY)?;
        self.labels.push_str(label);
        self.label_ends.push(self.labels.len());
        Ok(())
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
        let is_new = self.last_srid.replace(srid) != Some(srid);
        is_new
            .then(|| Crs::from_srid(srid.into()))
            .flatten()
            .map_or(Ok(()), |crs| self.declare(crs))
    }

    /// A guess is worth a note only if it can show in the output.
    pub(super) fn record_encoding(&mut self, encoding: &'static Encoding, is_guessed: bool) {
        let name = encoding.name();
        self.origin.push((
            "encoding",
            if is_guessed {
                format!("{name} (a guess)")
            } else {
                name.into()
            },
        ));
        let mut labels = (0..self.rows()).map_while(|row| Some((row, self.label(row)?)));
        if is_guessed && let Some((row, label)) = labels.find(|(_, label)| !label.is_ascii()) {
            let label = excerpt(label);
            self.remarks.push(format!(
                "not UTF-8, so read as {name}, which makes row {row} {label}. If that is wrong, use --encoding"
            ));
        }
    }
}
