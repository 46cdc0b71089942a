//! The geometry in one record of a .shp. Heights and measures follow x and y, and are left unread.

use boxpairs_geometry::{Parts, Point};

use super::rings;
use crate::plane::Members;

const CUT_SHORT: &str = "it is cut short";
/// The types of shape. Each but the last has a twin with heights, 10 above it, and one with measures, 20 above.
const NULL: u32 = 0;
const POINT: u32 = 1;
const POLYLINE: u32 = 3;
pub const POLYGON: u32 = 5;
const MULTIPOINT: u32 = 8;
const MULTIPATCH: u32 = 31;

struct Content<'a>(&'a [u8]);

impl<'a> Content<'a> {
    fn take<const N: usize>(&mut self, count: usize) -> Result<&'a [[u8; N]], &'static str> {
        Ok(self
            .0
            .split_off(..count.saturating_mul(N))
            .ok_or(CUT_SHORT)?
            .as_chunks()
            .0)
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<usize>, &'static str> {
        Ok(self
            .take(count)?
            .iter()
            .map(|&bytes| u32::from_le_bytes(bytes) as usize)
            .collect())
    }

    fn number(&mut self) -> Result<u32, &'static str> {
        Ok(u32::from_le_bytes(self.take(1)?[0]))
    }

    fn points(&mut self, count: usize) -> Result<Vec<Point>, &'static str> {
        let values = self.take::<8>(count.saturating_mul(2))?;
        Ok(values
            .as_chunks()
            .0
            .iter()
            .map(|point| point.map(f64::from_le_bytes))
            .collect())
    }
}

/// Rings come as lines unless polygons are wanted, since telling which hole lies in which shell takes time.
pub fn parse(
    content: &[u8],
    file_type: u32,
    wants_polygons: bool,
) -> Result<(Parts, Members), &'static str> {
    let mut content = Content(content);
    let kind = match content.number()? {
        NULL => return Ok(Default::default()),
        other if other != file_type => return Err("its type is not that of the file"),
        MULTIPATCH => MULTIPATCH,
        known @ ..MULTIPATCH if [POINT, POLYLINE, POLYGON, MULTIPOINT].contains(&(known % 10)) => {
            known % 10
        }
        _ => return Err("its type is unknown"),
    };
    let (mut starts, mut patch_types, mut count) = (Vec::new(), Vec::new(), 1);
    if kind != POINT {
        // The box that the record states may be stale.
        content.take::<8>(4)?;
        let part_count = if kind == MULTIPOINT {
            0
        } else {
            content.number()? as usize
        };
        count = content.number()? as usize;
        starts = content.numbers(part_count)?;
        patch_types = content.numbers(if kind == MULTIPATCH { part_count } else { 0 })?;
    }
    let points = content.points(count)?;
    if !points.as_flattened().iter().all(|value| value.is_finite()) {
        let is_empty_point = kind == POINT && points[0].iter().all(|value| value.is_nan());
        return if is_empty_point {
            Ok(Default::default())
        } else {
            Err("a coordinate is NaN or infinite")
        };
    }
    if kind == POINT || kind == MULTIPOINT {
        return Ok((
            Parts {
                points,
                ..Parts::default()
            },
            Members::Parts,
        ));
    }
    starts.push(count);
    if starts[0] != 0 || !starts.is_sorted() {
        return Err("its parts are out of order");
    }
    let paths = starts.windows(2).map(|ends| &points[ends[0]..ends[1]]);
    let filled = || {
        paths
            .clone()
            .filter(|path| !path.is_empty())
            .map(<[Point]>::to_vec)
            .collect()
    };
    Ok(match kind {
        POLYGON if wants_polygons => (
            Parts {
                polygons: rings::assemble(filled())?,
                ..Parts::default()
            },
            Members::Parts,
        ),
        MULTIPATCH => (
            Parts {
                polygons: faces(paths.zip(patch_types))?,
                ..Parts::default()
            },
            Members::Geometries,
        ),
        _ => (
            Parts {
                lines: filled(),
                ..Parts::default()
            },
            Members::Parts,
        ),
    })
}

/// The faces of a MultiPatch, as seen from above.
fn faces<'a>(
    patches: impl Iterator<Item = (&'a [Point], usize)>,
) -> Result<Vec<Vec<Vec<Point>>>, &'static str> {
    const STRIP: usize = 0;
    const FAN: usize = 1;
    const OUTER_RING: usize = 2;
    const INNER_RING: usize = 3;
    const FIRST_RING: usize = 4;
    const RING: usize = 5;
    let mut faces: Vec<Vec<Vec<Point>>> = Vec::new();
    let mut takes_holes = false;
    for (points, kind) in patches.filter(|(points, _)| !points.is_empty()) {
        match (kind, faces.last_mut().filter(|_| takes_holes)) {
            (STRIP | FAN, _) => faces.extend(points.windows(3).map(|three| {
                let first = if kind == FAN { points[0] } else { three[0] };
                vec![vec![first, three[1], three[2], first]]
            })),
            (INNER_RING | RING, Some(face)) => {
                face.push(points.to_vec());
                continue;
            }
            (OUTER_RING..=RING, _) => faces.push(vec![points.to_vec()]),
            _ => return Err("a patch is of an unknown type"),
        }
        takes_holes = kind == OUTER_RING || kind == FIRST_RING;
    }
    Ok(faces)
}
