//! From WKB to a shape's record.

use super::collect::Collected;
use super::measured;
use crate::exact::{LARGEST, by_position};
use crate::path_list::MAX_POINTS;
use crate::paths::{self, Paths};
use crate::{
    Buf, Envelope, Error, Failure, Fallible, Flaw, Role, Ruler, Work, area, envelope, points, wkb,
    words,
};

/// Real layers pass the poles by a rounding error, which is forgiven.
const LARGEST_LATITUDE: f64 = 90.001;
/// A shape with more edges keeps its area, so that comparing it with a small one stays cheap.
const MOST_EDGES_TO_MEASURE_AGAIN: usize = 1024;

/// Why there is no record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadError {
    /// The bytes are not a geometry that can be compared.
    Unreadable(Error),
    /// Memory was short, or the call was cancelled.
    Failed(Failure),
}

impl From<Failure> for ReadError {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// Reads shapes. It holds only scratch space, so keep one for many shapes.
pub struct ShapeReader<'w> {
    work: Work<'w>,
    ruler: Ruler,
    given: Collected,
}

impl<'w> ShapeReader<'w> {
    /// A reader for shapes that will be measured with `ruler`.
    pub fn new(work: Work<'w>, ruler: Ruler) -> Self {
        Self {
            work,
            ruler,
            given: Collected::new(work),
        }
    }

    /// Reads WKB, repairs it if it is invalid, and appends its record to `out`. It appends nothing
    /// for an empty geometry, for no bytes, and for bytes that are unreadable.
    pub fn read(&mut self, bytes: &[u8], out: &mut Buf<u64>) -> Result<(), ReadError> {
        if bytes.is_empty() {
            return Ok(());
        }
        self.given.clear();
        wkb::parse(bytes, &mut self.given).map_err(ReadError::Unreadable)?;
        self.check_limits()?;
        if self.given.bounds == envelope::NOTHING {
            return Ok(());
        }

        let start = out.len();
        let given = &mut self.given;
        let area_flaw = area::write(self.work, &mut given.rings, &given.members, out)?;
        let flaw = given.ring_flaw.or(area_flaw).or(given.line_flaw);
        let area = Paths::just_written(&out[start..]);
        let has_added_vertices = flaw.is_none() && area.edge_count() > given.rings.points().len();
        let is_plain = flaw.is_none()
            && !has_added_vertices
            && given.lines.is_empty()
            && given.points.is_empty()
            && given.chords.is_empty()
            && area.bounds() == given.bounds
            && area.edge_count() <= MOST_EDGES_TO_MEASURE_AGAIN;
        if is_plain {
            return Ok(());
        }
        if area.is_empty() {
            self.take_rings_as_lines()?;
        }
        let bounds = envelope::union(self.given.bounds, area.bounds());
        Ok(self.write_extras(
            bounds,
            measured(area, self.ruler),
            has_added_vertices,
            flaw,
            out,
        )?)
    }

    fn check_limits(&self) -> Result<(), ReadError> {
        let given = &self.given;
        let [_, south, _, north] = given.bounds;
        let count = given.rings.points().len() + given.lines.points().len() + given.points.len();
        let error = if count > MAX_POINTS {
            Error::TooManyPoints
        } else if count == 0 || given.outcome.is_err() {
            return Ok(given.outcome?);
        } else if envelope::magnitude(given.bounds) > LARGEST {
            Error::Huge
        } else if self.ruler == Ruler::Ellipsoid && north.max(-south) > LARGEST_LATITUDE {
            Error::Latitude
        } else {
            return Ok(());
        };
        Err(ReadError::Unreadable(error))
    }

    /// Polygons that enclose nothing still lie somewhere, and are compared as the lines they are.
    fn take_rings_as_lines(&mut self) -> Fallible {
        let Collected { rings, lines, .. } = &mut self.given;
        for (_, ring) in rings.iter() {
            ring.iter().try_for_each(|&point| lines.push(point))?;
            if ring.len() > 1 {
                lines.push(ring[0])?;
            }
            lines.end_path(Role::Line)?;
        }
        Ok(())
    }

    /// Writes what `Extras::from_words` reads.
    fn write_extras(
        &mut self,
        bounds: Envelope,
        area_size: f64,
        has_added_vertices: bool,
        flaw: Option<Flaw>,
        out: &mut Buf<u64>,
    ) -> Fallible {
        let work = self.work;
        let given = &mut self.given;
        words::put(out, &bounds)?;
        words::put(out, &[area_size])?;
        words::put(out, &[u64::from(has_added_vertices)])?;
        words::put_list(out, flaw.map(Flaw::to_words).as_slice().as_flattened())?;
        paths::write(work, &given.lines, out)?;

        let lines = given.lines.iter();
        let mut all_ends =
            work.collect(lines.flat_map(|(_, line)| [line[0], line[line.len() - 1]]))?;
        all_ends.sort_unstable_by(by_position);
        let odd = all_ends
            .chunk_by(|a, b| a == b)
            .filter(|same| same.len() % 2 == 1);
        let mut ends = work.collect(odd.map(|same| same[0]))?;
        points::arrange(work, &mut ends)?;
        words::put_list(out, &ends)?;

        given.points.sort_unstable_by(by_position);
        given.points.dedup();
        points::arrange(work, &mut given.points)?;
        words::put_list(out, &given.points)?;

        let chords = &mut given.chords;
        chords.sort_unstable_by(|a, b| by_position(&[a[0], a[1]], &[b[0], b[1]]));
        words::put_list(out, chords)
    }
}
