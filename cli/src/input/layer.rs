//! The boxes of one file, in the library's layout.

use boxpairs::{Index, MAX_BOXES, MAX_DIMS, Set};
use encoding_rs::Encoding;

use crate::console::{counted, excerpt};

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
        (self.count > 0).then(|| format!("{} ({first}{})", word(counted(self.count, "row", "rows")), self.first))
    }
}

/// A skipped row holds NaN, so a row's number is always its id in the library.
#[derive(Default)]
pub struct Layer {
    pub dims: usize,
    pub boxes: Vec<f64>,
    /// How the file was read, for `boxpairs info`.
    pub origin: Vec<(&'static str, String)>,
    pub remarks: Vec<String>,
    labels: String,
    label_ends: Vec<usize>,
    empty: Incidents,
    invalid: Incidents,
}

const NO_MEMORY: &str = "the boxes do not fit in memory";

impl Layer {
    pub fn new(dims: usize) -> Self {
        Self { dims, ..Self::default() }
    }

    pub fn from_index(index: &Index) -> Result<Self, String> {
        if index.set_count() != 1 {
            return Err("this index holds two sets, and only one can be used here".into());
        }
        let mut layer = Self::new(index.dims());
        for id in 0..index.box_count(Set::A) as u32 {
            match index.get_box(Set::A, id) {
                Some(bounds) => layer.push(&bounds)?,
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
        self.boxes.get(2 * self.dims * row..2 * self.dims * (row + 1)).filter(|bounds| !bounds[0].is_nan())
    }

    pub fn label(&self, row: usize) -> Option<&str> {
        let end = *self.label_ends.get(row)?;
        Some(&self.labels[row.checked_sub(1).map_or(0, |before| self.label_ends[before])..end])
    }

    pub fn extent(&self) -> Option<Vec<f64>> {
        let mut boxes = (0..self.rows()).filter_map(|row| self.get(row));
        let mut extent = boxes.next()?.to_vec();
        for bounds in boxes {
            for (at, (outer, &value)) in extent.iter_mut().zip(bounds).enumerate() {
                *outer = if at < self.dims { outer.min(value) } else { outer.max(value) };
            }
        }
        Some(extent)
    }

    pub fn push(&mut self, bounds: &[f64]) -> Result<(), String> {
        if self.boxes.len() / 2 >= MAX_BOXES.saturating_mul(self.dims) {
            return Err(format!("there are more than {}", counted(MAX_BOXES as u64, "row", "rows")));
        }
        self.boxes.try_reserve(bounds.len()).map_err(|_| NO_MEMORY)?;
        self.boxes.extend_from_slice(bounds);
        Ok(())
    }

    pub fn push_empty(&mut self) -> Result<(), String> {
        let row = self.rows();
        self.empty.add(|| format!("row {row}"));
        self.push(&[f64::NAN; 2 * MAX_DIMS][..2 * self.dims])
    }

    pub fn push_invalid(&mut self, fault: String) -> Result<(), String> {
        self.invalid.add(|| fault);
        self.push(&[f64::NAN; 2 * MAX_DIMS][..2 * self.dims])
    }

    /// Names the row just pushed. Labels go with every row or with none.
    pub fn push_label(&mut self, label: &[u8]) -> Result<(), String> {
        let label = std::str::from_utf8(label)
            .map_err(|_| format!("{} is not UTF-8. Name the file's encoding with --encoding", excerpt(label)))?;
        self.labels.try_reserve(label.len()).and(self.label_ends.try_reserve(1)).map_err(|_| NO_MEMORY)?;
        self.labels.push_str(label);
        self.label_ends.push(self.labels.len());
        Ok(())
    }

    /// A guess is worth a note only if it can show in the output.
    pub fn record_encoding(&mut self, encoding: &'static Encoding, is_guessed: bool) {
        let name = encoding.name();
        self.origin.push(("encoding", if is_guessed { format!("{name} (a guess)") } else { name.into() }));
        let mut labels = (0..self.rows()).map_while(|row| Some((row, self.label(row)?)));
        if is_guessed && let Some((row, label)) = labels.find(|(_, label)| !label.is_ascii()) {
            let label = excerpt(label);
            self.remarks.push(format!(
                "not UTF-8, so read as {name}, which makes row {row} {label}. If that is wrong, use --encoding"
            ));
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let empty = self.empty.note(|rows| format!("skipped {rows} with a null or empty geometry"));
        let invalid = self.invalid.note(|rows| format!("skipped {rows} with an invalid box"));
        self.remarks.iter().cloned().chain(empty).chain(invalid)
    }
}

/// The bounds of the points seen so far, in the plane.
#[derive(Clone, Copy, Default)]
pub struct Envelope(pub Option<[f64; 4]>);

impl Envelope {
    pub fn add(&mut self, x: f64, y: f64) {
        let [left, bottom, right, top] = self.0.unwrap_or([x, y, x, y]);
        self.0 = Some([left.min(x), bottom.min(y), right.max(x), top.max(y)]);
    }
}
