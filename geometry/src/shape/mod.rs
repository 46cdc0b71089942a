//! A geometry, made ready to compare.
//!
//! A shape is one *record* of 64-bit words, which holds no address and so can be saved and mapped
//! as it is. `ShapeReader` writes a record, and `Shape` views one. The record starts with the rings
//! of the shape's polygons. Most shapes have nothing else. The others go on with their `Extras`.

mod collect;
mod cover;
mod read;

pub use read::{ReadError, ShapeReader};

use crate::exact::{Edge, are_exact, are_in_range, by_position};
use crate::paths::Paths;
use crate::points::Points;
use crate::{Envelope, Flaw, Point, Ruler, words};

/// A segment that stands for a piece of a circle: the x and y of its middle, and its greatest
/// distance from the circle.
pub(crate) type Chord = [f64; 3];

/// A valid, flat geometry that is not empty.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub(crate) area: Paths<'a>,
    /// The rest of the record.
    extras: &'a [u64],
}

/// What only some shapes have, in the order of the record.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// The smallest box around the shape as it was given.
    envelope: Envelope,
    /// The area of its polygons, by the ruler that it was read with.
    area_size: f64,
    /// 1 if it is valid, but its rings have vertices that it was not given.
    has_added_vertices: u64,
    /// Empty if it is valid.
    flaw: &'a [u64],
    pub lines: Paths<'a>,
    /// The boundary of its lines: the points where an odd number of them end.
    pub ends: Points<'a>,
    pub points: Points<'a>,
    /// The segments that its arcs became, in the order of their middles.
    pub chords: &'a [Chord],
}

impl<'a> Extras<'a> {
    fn from_words(mut words: &'a [u64]) -> Option<Self> {
        let words = &mut words;
        Some(Self {
            envelope: words::take_one(words)?,
            area_size: words::take_one(words)?,
            has_added_vertices: words::take_one(words)?,
            flaw: words::take_list(words)?,
            lines: Paths::take(words)?,
            ends: Points(words::take_list(words)?),
            points: Points(words::take_list(words)?),
            chords: words::take_list(words)?,
        })
    }

    /// How far the circle that `edge` stands for lies from it. That is 0 for a straight edge.
    pub fn bulge(&self, edge: Edge) -> f64 {
        let middle = edge.middle();
        self.chords
            .binary_search_by(|&[x, y, _]| by_position(&[x, y], &middle))
            .map_or(0.0, |found| self.chords[found][2])
    }

    fn is_sound(&self) -> bool {
        are_in_range(&self.envelope)
            && self.lines.is_sound(false)
            && are_exact(self.ends.0)
            && are_exact(self.points.0)
            && self.chords.iter().all(|chord| chord[2].is_finite())
    }
}

impl<'a> Shape<'a> {
    /// The shape in a record that `ShapeReader` wrote, or that passed [`Shape::is_sound`]. `None`
    /// if there are too few words for one.
    #[inline(always)]
    pub fn from_record(mut record: &'a [u64]) -> Option<Self> {
        let area = Paths::take(&mut record)?;
        Some(Self {
            area,
            extras: record,
        })
    }

    /// Whether words from a file are safe to use as a record. They may still give wrong answers.
    pub fn is_sound(record: &[u64]) -> bool {
        let Some(Shape { area, extras }) = Shape::from_record(record) else {
            return false;
        };
        let has_sound_extras = match extras {
            [] => !area.is_empty(),
            _ => Extras::from_words(extras).is_some_and(|extras| extras.is_sound()),
        };
        has_sound_extras && area.is_sound(true)
    }

    #[inline(always)]
    pub(crate) fn extras(&self) -> Option<Extras<'a>> {
        if self.extras.is_empty() {
            return None;
        }
        Extras::from_words(self.extras)
    }

    /// The rings of its polygons, after repair, each with the area on its left. No two cross. Where
    /// two touch, both have a vertex.
    #[inline(always)]
    pub fn area(&self) -> Paths<'a> {
        self.area
    }

    /// The area of its polygons. `ruler` must be the one that it was read with.
    pub fn area_size(&self, ruler: Ruler) -> f64 {
        match self.extras() {
            Some(extras) => extras.area_size,
            None => measured(self.area, ruler),
        }
    }

    /// The smallest box around it as it was given.
    #[inline]
    pub fn envelope(&self) -> Envelope {
        self.extras()
            .map_or(self.area.bounds(), |extras| extras.envelope)
    }

    /// Whether it is valid, but got a vertex where one of its rings touches an edge of another.
    #[inline]
    pub fn has_added_vertices(&self) -> bool {
        self.extras()
            .is_some_and(|extras| extras.has_added_vertices != 0)
    }

    /// Why it needed repair, if it did.
    pub fn flaw(&self) -> Option<Flaw> {
        Flaw::from_words(self.extras()?.flaw)
    }

    /// Whether it has more than polygons.
    #[inline]
    pub fn has_lines_or_points(&self) -> bool {
        self.extras()
            .is_some_and(|extras| !extras.lines.is_empty() || !extras.points.0.is_empty())
    }

    /// The bytes of its record, roughly: a measure of the work that it takes.
    pub fn weight(&self) -> usize {
        self.area.edge_id_limit() * size_of::<Point>() + size_of_val(self.extras)
    }
}

fn measured(area: Paths, ruler: Ruler) -> f64 {
    ruler.extent(area.all_edges().map(|(_, edge)| edge)).area
}
