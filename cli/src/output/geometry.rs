//! The geometry of a row of results, in a form that GeoJSON and GeoPackage allow.

use boxpairs_geometry::{Parts, Point, wkb};

use crate::kinds;
use crate::plane;

/// The types whose polygons may overlap or share edges.
const COLLECTIONS: [u32; 3] = [kinds::COLLECTION, kinds::POLYHEDRAL_SURFACE, kinds::TIN];

#[derive(Default)]
pub struct Geometry {
    pub parts: Parts,
    /// Whether it must stay a collection, since its polygons would make an invalid MultiPolygon.
    pub is_collection: bool,
}

impl From<Parts> for Geometry {
    fn from(parts: Parts) -> Self {
        Self {
            parts,
            is_collection: false,
        }
    }
}

impl Geometry {
    /// WKB that cannot be read gives an empty geometry.
    pub fn from_wkb(shape: &[u8]) -> Self {
        Self {
            parts: wkb::read(shape).unwrap_or_default(),
            is_collection: kinds::of_wkb(shape).is_some_and(|kind| COLLECTIONS.contains(&kind)),
        }
    }

    /// Closes rings, and makes a line or a point of a path with too few vertices. Shells come to
    /// run counter-clockwise, as RFC 7946 asks. Returns None for an empty or infinite geometry.
    pub fn well_formed(self) -> Option<Self> {
        let mut values = plane::points(&self.parts).flatten().peekable();
        values.peek()?;
        if !values.all(|value| value.is_finite()) {
            return None;
        }
        drop(values);
        let mut parts = self.parts;
        for mut rings in std::mem::take(&mut parts.polygons) {
            rings.iter_mut().for_each(close);
            if rings[0].len() < 4 {
                parts.lines.push(rings.swap_remove(0));
                continue;
            }
            rings.retain(|ring| ring.len() >= 4);
            plane::orient(&mut rings, true);
            parts.polygons.push(rings);
        }
        let dots = parts.lines.extract_if(.., |line| line.len() < 2);
        parts.points.extend(dots.flatten());
        Some(Self { parts, ..self })
    }

    /// The WKB of a MultiPolygon, if the geometry has only polygons.
    pub fn to_multipolygon(&self) -> Option<Vec<u8>> {
        /// The start of a little-endian MultiPolygon of one member.
        const OF_ONE: [u8; 9] = [1, 6, 0, 0, 0, 1, 0, 0, 0];
        match self.parts.polygons.len() {
            count if count == 0 || count < plane::part_count(&self.parts) => None,
            1 => Some([&OF_ONE[..], &wkb::write(&self.parts)].concat()),
            _ => Some(wkb::write(&self.parts)),
        }
    }

    pub fn to_wkb(&self) -> Vec<u8> {
        if self.is_collection {
            wkb::write_collection(&self.parts)
        } else {
            wkb::write(&self.parts)
        }
    }
}

fn close(ring: &mut Vec<Point>) {
    if ring.first() != ring.last() {
        ring.push(ring[0]);
    }
}
