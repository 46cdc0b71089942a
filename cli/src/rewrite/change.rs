//! A new geometry for a row, in the type and with the axes of the old one.

use boxpairs_geometry::{Envelope, Polygon};

use super::form::Form;
use super::wkb::{Axes, Vertex, Writer};
use crate::kinds;
use crate::plane;

pub struct Change {
    /// Its type, as a code of WKB.
    pub kind: u32,
    pub axes: Axes,
    /// The rings of each polygon, the shell first.
    pub polygons: Vec<Vec<Vec<Vertex>>>,
    pub envelope: Envelope,
}

impl Change {
    /// Returns None for an empty shape, which a mend never makes.
    pub fn new(polygons: &[Polygon], old: &Form) -> Option<Self> {
        let kind = match old.kind {
            kinds::POLYGON | kinds::CURVE_POLYGON | kinds::TRIANGLE if polygons.len() == 1 => {
                kinds::POLYGON
            }
            kinds::COLLECTION | kinds::MULTI_SURFACE => old.kind,
            _ => kinds::MULTI_POLYGON,
        };
        let mut lift = old.lifter();
        let mut lifted = Vec::new();
        for rings in polygons {
            let rings = rings
                .iter()
                .map(|ring| ring.iter().map(|&point| lift(point)).collect());
            lifted.push(rings.collect());
        }
        Some(Self {
            kind,
            axes: old.axes,
            polygons: lifted,
            envelope: polygons
                .iter()
                .flatten()
                .flatten()
                .fold(None, plane::widen)?,
        })
    }

    pub fn rings(&self) -> impl Iterator<Item = &Vec<Vertex>> {
        self.polygons.iter().flatten()
    }

    pub fn to_wkb(&self) -> Vec<u8> {
        let mut writer = Writer::new(self.axes);
        if self.kind != kinds::POLYGON {
            writer.header(self.kind);
            writer.count(self.polygons.len());
        }
        for rings in &self.polygons {
            writer.header(kinds::POLYGON);
            writer.count(rings.len());
            for ring in rings {
                writer.count(ring.len());
                ring.iter().for_each(|&vertex| writer.vertex(vertex));
            }
        }
        writer.bytes
    }
}
