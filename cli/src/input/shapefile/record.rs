//! The geometry in one record of a .shp. Heights and measures follow x and y, and are left unread.

use boxpairs_geometry::{Parts, Point, wkb};

use super::rings;

const CUT_SHORT: &str = "it is cut short";
// The types of shape. With heights a type is 10 higher, and with measures 20, but for the last.
const NULL: u32 = 0;
const POINT: u32 = 1;
const POLYLINE: u32 = 3;
pub const POLYGON: u32 = 5;
const MULTIPOINT: u32 = 8;
const MULTIPATCH: u32 = 31;

struct Content<'a>(&'a [u8]);

impl<'a> Content<'a> {
    fn take<const N: usize>(&mut self, count: usize) -> Result<&'a [[u8; N]], &'static str> {
        let bytes = self.0.split_off(..count.saturating_mul(N));
        Ok(bytes.ok_or(CUT_SHORT)?.as_chunks().0)
    }

    fn number(&mut self) -> Result<usize, &'static str> {
        Ok(u32::from_le_bytes(self.take(1)?[0]) as usize)
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<usize>, &'static str> {
        (0..count).map(|_| self.number()).collect()
    }

    fn points(&mut self, count: usize) -> Result<Vec<Point>, &'static str> {
        let (pairs, _) = self.take::<8>(count.saturating_mul(2))?.as_chunks();
        let points = pairs.iter().map(|pair| pair.map(f64::from_le_bytes));
        Ok(points.collect())
    }
}

/// Rings become lines unless polygons are wanted, since finding the shell of a hole takes time.
pub fn to_wkb(
    content: &[u8],
    file_type: u32,
    wants_polygons: bool,
) -> Result<Vec<u8>, &'static str> {
    let mut content = Content(content);
    let kind = match content.number()? as u32 {
        NULL => return Ok(Vec::new()),
        other if other != file_type => return Err("its type is not that of the file"),
        MULTIPATCH => MULTIPATCH,
        code @ ..MULTIPATCH if matches!(code % 10, POINT | POLYLINE | POLYGON | MULTIPOINT) => {
            code % 10
        }
        _ => return Err("its type is unknown"),
    };
    // The box that the record states may be stale.
    content.take::<8>(if kind == POINT { 0 } else { 4 })?;
    let has_paths = kind != POINT && kind != MULTIPOINT;
    let path_count = if has_paths { content.number()? } else { 0 };
    let point_count = if kind == POINT { 1 } else { content.number()? };
    let mut starts = content.numbers(path_count)?;
    let patch_types = content.numbers(if kind == MULTIPATCH { path_count } else { 0 })?;
    let points = content.points(point_count)?;
    if kind == POINT && points[0].iter().all(|value| value.is_nan()) {
        return Ok(Vec::new());
    }
    if !points.as_flattened().iter().all(|value| value.is_finite()) {
        return Err("a coordinate is NaN or infinite");
    }
    starts.push(point_count);
    if has_paths && (starts[0] != 0 || !starts.is_sorted()) {
        return Err("its parts are out of order");
    }
    let paths = starts.windows(2).map(|ends| &points[ends[0]..ends[1]]);
    let filled = paths.clone().filter(|path| !path.is_empty()).map(Vec::from);
    let mut parts = Parts::default();
    match kind {
        POINT | MULTIPOINT => parts.points.clone_from(&points),
        POLYGON if wants_polygons => parts.polygons = rings::assemble(filled.collect())?,
        MULTIPATCH => {
            parts.polygons = faces(paths.zip(patch_types))?;
            return Ok(wkb::write_collection(&parts));
        }
        _ => parts.lines = filled.collect(),
    }
    Ok(wkb::write(&parts))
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
