//! A geometry, made ready to compare.

use crate::exact::by_position;
use crate::paths::Paths;
use crate::{Envelope, Error, Flaw, Parts, Point, area, envelope, wkb};

/// The orientation test is exact while no product of two coordinates overflows or underflows.
const LARGEST: f64 = 1e150;
const SMALLEST: f64 = 1e-135;
/// Edges are numbered in 32 bits, with room for the points that paths repeat.
const MAX_POINTS: usize = 1 << 30;

/// A valid, flat geometry that is not empty.
pub struct Shape {
    /// The rings of its polygons, each with the area on its left.
    pub(crate) area: Paths,
    /// Its lines and points.
    pub(crate) lines: Paths,
    /// The boundary of its lines, in order: the points where an odd number of them end.
    ends: Box<[Point]>,
    envelope: Envelope,
    flaw: Option<Flaw>,
}

impl Shape {
    /// Reads WKB, and repairs it if it is invalid. `None` for an empty geometry, or no bytes.
    pub fn read(bytes: &[u8]) -> Result<Option<Self>, Error> {
        if bytes.is_empty() {
            return Ok(None);
        }
        let Parts {
            mut points,
            mut lines,
            mut polygons,
        } = wkb::read(bytes)?;
        let (mut bounds, mut count) = (envelope::NOTHING, 0);
        for path in polygons
            .iter_mut()
            .flatten()
            .chain(&mut lines)
            .chain([&mut points])
        {
            for value in path.as_flattened_mut() {
                *value = if value.abs() < SMALLEST { 0.0 } else { *value };
            }
            path.dedup();
            (bounds, count) = (
                envelope::union(bounds, envelope::of_points(path)),
                count + path.len(),
            );
        }
        match count {
            0 => return Ok(None),
            _ if count > MAX_POINTS => return Err(Error::TooManyPoints),
            _ if envelope::magnitude(bounds) > LARGEST => return Err(Error::Huge),
            _ => {}
        }

        let line_flaw = lines
            .iter()
            .any(|line| line.len() == 1)
            .then_some(c"a line has only one distinct point");
        let (area, area_flaw) = area::of(&mut polygons, wkb::is_collection(bytes));
        if area.is_empty() {
            // Polygons that enclose nothing still lie somewhere, and are compared as the lines that they are.
            lines.extend(polygons.into_iter().flatten().map(|ring| closed(&ring)));
        }
        Ok(Some(Self {
            envelope: envelope::union(bounds, area.bounds()),
            area,
            ends: ends(&lines),
            lines: Paths::new(
                lines.iter().map(Vec::as_slice).chain(points.chunks(1)),
                false,
            ),
            flaw: area_flaw.or(line_flaw),
        }))
    }

    /// The smallest box around it as it was given.
    pub fn envelope(&self) -> Envelope {
        self.envelope
    }

    /// Why it needed repair, if it did.
    pub fn flaw(&self) -> Option<Flaw> {
        self.flaw
    }

    /// The bytes that it takes, its own included.
    pub fn memory_bytes(&self) -> usize {
        size_of::<Self>()
            + self.area.heap_bytes()
            + self.lines.heap_bytes()
            + size_of_val(&*self.ends)
    }

    pub(crate) fn has_end_at(&self, point: Point) -> bool {
        self.ends
            .binary_search_by(|end| by_position(end, &point))
            .is_ok()
    }
}

fn closed(ring: &[Point]) -> Vec<Point> {
    [ring, if ring.len() > 1 { &ring[..1] } else { &[] }].concat()
}

fn ends(lines: &[Vec<Point>]) -> Box<[Point]> {
    let mut ends: Vec<_> = lines
        .iter()
        .flat_map(|line| [line[0], line[line.len() - 1]])
        .collect();
    ends.sort_unstable_by(by_position);
    ends.chunk_by(Point::eq)
        .filter(|same| same.len() % 2 == 1)
        .map(|same| same[0])
        .collect()
}
