//! Little-endian ISO WKB in two dimensions.

use super::{
    COLLECTION, LINE_STRING, MULTI_LINE_STRING, MULTI_POINT, MULTI_POLYGON, POINT, POLYGON,
};
use crate::{Buf, Fallible, Parts, PathList, Point, Role};

/// The simplest container for so many points, lines and polygons, if they need one.
fn container_for(counts: [usize; 3]) -> Option<u32> {
    match counts {
        [0, 0, 0] => Some(COLLECTION),
        [1, 0, 0] | [0, 1, 0] | [0, 0, 1] => None,
        [_, 0, 0] => Some(MULTI_POINT),
        [0, _, 0] => Some(MULTI_LINE_STRING),
        [0, 0, _] => Some(MULTI_POLYGON),
        _ => Some(COLLECTION),
    }
}

/// Writes the simplest type that holds the parts. No parts make an empty collection.
pub fn write(parts: &Parts) -> Vec<u8> {
    let counts = [parts.points.len(), parts.lines.len(), parts.polygons.len()];
    write_in(container_for(counts), parts)
}

/// As `write`, but appends to a buffer and cannot abort. It closes the rings.
pub fn write_into(paths: &PathList, points: &[Point], out: &mut Buf<u8>) -> Fallible {
    let header = |out: &mut Buf<u8>, kind: u32| {
        out.push(1)?;
        out.extend_from_slice(&kind.to_le_bytes())
    };
    let count = |out: &mut Buf<u8>, count: usize| out.extend((count as u32).to_le_bytes());
    let coordinates =
        |out: &mut Buf<u8>, points: &[Point]| out.extend_from_slice(bytemuck::cast_slice(points));

    let count_of = |wanted| paths.iter().filter(|&(role, _)| role == wanted).count();
    let counts = [points.len(), count_of(Role::Line), count_of(Role::Shell)];
    if let Some(kind) = container_for(counts) {
        header(out, kind)?;
        count(out, counts.iter().sum())?;
    }
    for (number, (role, path)) in paths.iter().enumerate() {
        match role {
            Role::Line => header(out, LINE_STRING)?,
            Role::Shell => {
                let later = number + 1..paths.len();
                let holes = later.take_while(|&ring| paths.role(ring) == Role::Hole);
                header(out, POLYGON)?;
                count(out, 1 + holes.count())?;
            }
            Role::Hole => {}
        }
        let closing = &path[..usize::from(role != Role::Line)];
        count(out, path.len() + closing.len())?;
        coordinates(out, path)?;
        coordinates(out, closing)?;
    }
    points.iter().try_for_each(|&point| {
        header(out, POINT)?;
        coordinates(out, &[point])
    })
}

/// Writes a collection, whose polygons may overlap where those of a multipolygon may not.
pub fn write_collection(parts: &Parts) -> Vec<u8> {
    write_in(Some(COLLECTION), parts)
}

fn write_in(container: Option<u32>, parts: &Parts) -> Vec<u8> {
    let mut out = Writer(Vec::new());
    if let Some(kind) = container {
        out.header(kind)
            .count(parts.points.len() + parts.lines.len() + parts.polygons.len());
    }
    for polygon in &parts.polygons {
        out.header(POLYGON).count(polygon.len());
        for ring in polygon {
            out.count(ring.len()).points(ring);
        }
    }
    for line in &parts.lines {
        out.header(LINE_STRING).count(line.len()).points(line);
    }
    for &point in &parts.points {
        out.header(POINT).points(&[point]);
    }
    out.0
}

struct Writer(Vec<u8>);

impl Writer {
    fn header(&mut self, kind: u32) -> &mut Self {
        self.0.push(1);
        self.0.extend(kind.to_le_bytes());
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        self.0.extend(
            u32::try_from(count)
                .expect("a count that WKB can hold")
                .to_le_bytes(),
        );
        self
    }

    fn points(&mut self, points: &[Point]) {
        self.0.extend(
            points
                .as_flattened()
                .iter()
                .flat_map(|value| value.to_le_bytes()),
        );
    }
}
