//! From polygons as they come to the rings that comparing needs. These cross nowhere and have the area on their left,
//! and the wedge at each corner is all area.
//!
//! In this module a ring is held without its closing point.

pub mod overlay;
mod relink;
mod validity;

use std::cmp::Ordering::Greater;

use crate::exact::{by_position, turn};
use crate::paths::Paths;
use crate::{Flaw, Point, Polygon};

/// The area of `polygons`, and why they needed repair if they did. Those of a collection may overlap.
pub fn of(polygons: &mut [Polygon], is_collection: bool) -> (Paths, Option<Flaw>) {
    let mut unclosed = None;
    for ring in polygons.iter_mut().flatten().filter(|ring| ring.len() > 1) {
        if ring.first() == ring.last() {
            ring.pop();
        } else {
            unclosed = Some(c"a ring is not closed");
        }
    }
    let flaw = match checked(polygons) {
        Ok(area) => return (area, unclosed),
        Err(_) if is_collection => polygons
            .chunks_mut(1)
            .find_map(|alone| checked(alone).err()),
        Err(flaw) => Some(flaw),
    };
    // Should the overlay fail, the rings as they are still say where the shape is.
    let area = overlay::repair(polygons).unwrap_or_else(|| rings_of(polygons));
    (area, unclosed.or(flaw))
}

/// The area of polygons that are valid together. Turns their rings so that it is on the left.
fn checked(polygons: &mut [Polygon]) -> Result<Paths, Flaw> {
    for polygon in polygons.iter_mut() {
        for (position, ring) in polygon.iter_mut().enumerate() {
            if turns_left(ring) != (position == 0) {
                ring.reverse();
            }
        }
    }
    let rings = rings_of(polygons);
    let touches = validity::check(polygons, &rings)?;
    Ok(if touches.is_empty() {
        rings
    } else {
        relink::at(&touches, &rings)
    })
}

fn rings_of(polygons: &[Polygon]) -> Paths {
    Paths::new(polygons.iter().flatten().map(Vec::as_slice), true)
}

/// A simple ring turns the same way as its first corner in the order of position, which is convex.
fn turns_left(ring: &[Point]) -> bool {
    let first = (0..ring.len())
        .min_by(|&a, &b| by_position(&ring[a], &ring[b]))
        .unwrap_or(0);
    let before = first.checked_sub(1).unwrap_or(ring.len() - 1);
    turn(
        ring[before],
        ring[first],
        *ring.get(first + 1).unwrap_or(&ring[0]),
    ) == Greater
}
