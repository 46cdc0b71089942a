//! Little-endian ISO WKB in two dimensions.

use super::{
    COLLECTION, LINE_STRING, MULTI_LINE_STRING, MULTI_POINT, MULTI_POLYGON, POINT, POLYGON,
};
use crate::{Parts, Point};

/// Writes the simplest type that holds the parts. No parts make an empty collection.
pub fn write(parts: &Parts) -> Vec<u8> {
    let container = match [parts.points.len(), parts.lines.len(), parts.polygons.len()] {
        [0, 0, 0] => Some(COLLECTION),
        [1, 0, 0] | [0, 1, 0] | [0, 0, 1] => None,
        [_, 0, 0] => Some(MULTI_POINT),
        [0, _, 0] => Some(MULTI_LINE_STRING),
        [0, 0, _] => Some(MULTI_POLYGON),
        _ => Some(COLLECTION),
    };
    write_in(container, parts)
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
