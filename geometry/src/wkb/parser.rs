//! The one walk over WKB. It neither recurses nor trusts a count, so no input can exhaust the stack
//! or the heap.

use super::*;
use crate::Reader;

/// What a run of vertices turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub enum PathKind {
    Point,
    Line,
    Shell,
    Hole,
}

/// Takes a geometry's paths, each as its vertices and then its kind.
pub trait Sink {
    /// A polygon or multipolygon starts that is no part of another. It may overlap the others.
    fn begin_member(&mut self) {}
    fn vertices(&mut self, points: impl ExactSizeIterator<Item = Point>);
    /// An arc from the last vertex, which is `points[0]`.
    fn arc(&mut self, points: [Point; 3]);
    fn end(&mut self, _kind: PathKind) {}
}

#[derive(Clone, Copy)]
pub struct Header {
    code: u32,
    /// The type without its axes and flags.
    pub kind: u32,
    /// The bytes of Z and M after each x and y.
    extra: usize,
    pub srid: Option<i32>,
}

pub struct Parser<'a>(Reader<'a>);

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Reader::new(bytes))
    }

    pub fn header(&mut self) -> Result<Header, Error> {
        const HAS_SRID: u32 = 1 << 29;

        self.0 = match self.0.byte()? {
            order @ (0 | 1) => Reader::new(self.0.rest()).little_endian(order == 1),
            order => return Err(Error::ByteOrder(order)),
        };
        let code = self.0.u32()?;
        // ISO marks Z and M in the thousands, and extended WKB in the two high bits.
        let plain = code & (HAS_SRID - 1);
        let axes = (code >> 30).max(plain / 1000);
        if axes > 3 {
            return Err(Error::UnknownType(code));
        }
        let srid = if code & HAS_SRID == 0 {
            None
        } else {
            Some(self.0.u32()?.cast_signed())
        };
        Ok(Header {
            code,
            kind: plain % 1000,
            extra: 8 * axes.count_ones() as usize,
            srid,
        })
    }

    pub fn geometry(&mut self, sink: &mut impl Sink) -> Result<(), Error> {
        // A container is only a count followed by whole geometries, so a tally does the job of
        // recursion at any depth.
        let mut pending = 1_u64;
        let mut left_in_multipolygon = 0;
        while pending > 0 {
            pending -= 1;
            let header = self.header()?;
            if left_in_multipolygon > 0 {
                left_in_multipolygon -= 1;
            } else if is_areal(header.kind) {
                sink.begin_member();
            }
            match header.kind {
                POINT => {
                    // Two NaNs are WKB's way to write an empty point.
                    let points = self.0.points(1, header.extra)?;
                    if !points.clone().all(|[x, y]| x.is_nan() && y.is_nan()) {
                        sink.vertices(checked(points)?);
                    }
                    sink.end(PathKind::Point);
                }
                LINE_STRING | CIRCULAR_STRING | COMPOUND_CURVE => {
                    self.curve(header, sink)?;
                    sink.end(PathKind::Line);
                }
                POLYGON | TRIANGLE | CURVE_POLYGON => self.polygon(header, sink)?,
                MULTI_POINT | MULTI_LINE_STRING | MULTI_POLYGON | COLLECTION | MULTI_CURVE
                | MULTI_SURFACE | POLYHEDRAL_SURFACE | TIN => {
                    let count = self.0.u32()?;
                    pending = pending.saturating_add(count.into());
                    if is_areal(header.kind) {
                        left_in_multipolygon = count;
                    }
                }
                _ => return Err(Error::UnknownType(header.code)),
            }
        }
        // Other formats can start like a short geometry: MySQL's reads as a point.
        if !self.0.rest().is_empty() {
            return Err(Error::LeftOver);
        }
        Ok(())
    }

    fn polygon(&mut self, header: Header, sink: &mut impl Sink) -> Result<(), Error> {
        for ring in 0..self.0.u32()? {
            let curve = if header.kind == CURVE_POLYGON {
                self.header()?
            } else {
                Header {
                    kind: LINE_STRING,
                    ..header
                }
            };
            self.curve(curve, sink)?;
            sink.end(if ring == 0 {
                PathKind::Shell
            } else {
                PathKind::Hole
            });
        }
        Ok(())
    }

    fn curve(&mut self, header: Header, sink: &mut impl Sink) -> Result<(), Error> {
        if header.kind != COMPOUND_CURVE {
            return self.simple_curve(header, sink);
        }
        for _ in 0..self.0.u32()? {
            let member = self.header()?;
            self.simple_curve(member, sink)?;
        }
        Ok(())
    }

    fn simple_curve(&mut self, header: Header, sink: &mut impl Sink) -> Result<(), Error> {
        if !matches!(header.kind, LINE_STRING | CIRCULAR_STRING) {
            return Err(Error::NotACurve(header.code));
        }
        let count = self.0.u32()? as usize;
        let mut points = checked(self.0.points(count, header.extra)?)?;
        if header.kind == LINE_STRING {
            sink.vertices(points);
            return Ok(());
        }
        let Some(mut start) = points.next() else {
            return Ok(());
        };
        sink.vertices([start].into_iter());
        while let Some(middle) = points.next() {
            match points.next() {
                Some(end) => sink.arc([std::mem::replace(&mut start, end), middle, end]),
                None => sink.vertices([middle].into_iter()),
            }
        }
        Ok(())
    }
}

/// Whether a type is one polygon, or polygons that must not overlap.
fn is_areal(kind: u32) -> bool {
    matches!(
        kind,
        POLYGON | TRIANGLE | CURVE_POLYGON | MULTI_POLYGON | MULTI_SURFACE
    )
}

#[inline]
fn checked<I: Iterator<Item = Point> + Clone>(points: I) -> Result<I, Error> {
    let has_nan = |found, [x, y]: Point| found | x.is_nan() | y.is_nan();
    if points.clone().fold(false, has_nan) {
        Err(Error::Nan)
    } else {
        Ok(points)
    }
}
