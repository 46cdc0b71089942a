//! Well-known binary: ISO and extended (PostGIS), in either byte order, with curves. Z and M are
//! passed over.

mod arc;
mod parser;
mod writer;

pub use writer::{write, write_collection, write_into};

use crate::{Envelope, Error, Parts, Point, envelope};
pub(crate) use arc::Arc;
use parser::Parser;
pub(crate) use parser::{PathKind, Sink};

const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
const MULTI_POINT: u32 = 4;
const MULTI_LINE_STRING: u32 = 5;
const MULTI_POLYGON: u32 = 6;
const COLLECTION: u32 = 7;
const CIRCULAR_STRING: u32 = 8;
const COMPOUND_CURVE: u32 = 9;
const CURVE_POLYGON: u32 = 10;
const MULTI_CURVE: u32 = 11;
const MULTI_SURFACE: u32 = 12;
const POLYHEDRAL_SURFACE: u32 = 15;
const TIN: u32 = 16;
const TRIANGLE: u32 = 17;

/// The smallest box around a geometry, with the bulges of its arcs. `None` if it has no point.
/// Allocates nothing.
pub fn envelope(bytes: &[u8]) -> Result<Option<Envelope>, Error> {
    let mut bounds = Bounds(envelope::NOTHING);
    Parser::new(bytes).geometry(&mut bounds)?;
    Ok(Some(bounds.0).filter(|&found| found != envelope::NOTHING))
}

/// A geometry's points, lines and polygons. An arc gets a vertex at every degree.
pub fn read(bytes: &[u8]) -> Result<Parts, Error> {
    let mut builder = Builder::default();
    Parser::new(bytes).geometry(&mut builder)?;
    Ok(builder.parts)
}

/// The reference system that extended WKB names.
pub fn srid(bytes: &[u8]) -> Option<i32> {
    Parser::new(bytes).header().ok()?.srid
}

/// Hands a geometry's paths to `sink`.
pub(crate) fn parse(bytes: &[u8], sink: &mut impl Sink) -> Result<(), Error> {
    Parser::new(bytes).geometry(sink)
}

struct Bounds(Envelope);

impl Bounds {
    #[inline]
    fn cover(&mut self, points: impl Iterator<Item = Point>) {
        self.0 = points.map(envelope::of_point).fold(self.0, envelope::union);
    }
}

impl Sink for Bounds {
    #[inline]
    fn vertices(&mut self, points: impl ExactSizeIterator<Item = Point>) {
        self.cover(points);
    }

    fn arc(&mut self, points: [Point; 3]) {
        let extremes = Arc::through(points).into_iter().flat_map(Arc::extremes);
        self.cover(points.into_iter().chain(extremes));
    }
}

#[derive(Default)]
struct Builder {
    parts: Parts,
    path: Vec<Point>,
    /// Whether the last polygon of `parts` is the one being read.
    in_polygon: bool,
}

impl Sink for Builder {
    #[inline]
    fn vertices(&mut self, points: impl ExactSizeIterator<Item = Point>) {
        self.path.extend(points);
    }

    fn arc(&mut self, points: [Point; 3]) {
        match Arc::through(points) {
            Some(arc) => self.path.extend(arc.flattened()),
            None => self.path.extend(&points[1..]),
        }
    }

    fn end(&mut self, kind: PathKind) {
        self.in_polygon &= kind == PathKind::Hole;
        if self.path.is_empty() {
            return;
        }
        match (kind, self.parts.polygons.last_mut()) {
            (PathKind::Point, _) => self.parts.points.append(&mut self.path),
            (PathKind::Line, _) => self.parts.lines.push(std::mem::take(&mut self.path)),
            (_, Some(polygon)) if self.in_polygon => polygon.push(std::mem::take(&mut self.path)),
            _ => {
                self.parts
                    .polygons
                    .push(vec![std::mem::take(&mut self.path)]);
                self.in_polygon = true;
            }
        }
    }
}
