//! A set of points, ordered so that the array is its own search tree.
//!
//! The middle point splits the others by x, the middle point of each half splits that half by y,
//! and so on in turn. Ties go by the other axis, so looking up one point follows one path.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::exact::by_position;
use crate::{Envelope, Fallible, Point, Work, envelope};

/// Distinct points in the order that `arrange` gives.
#[derive(Clone, Copy, Default)]
pub struct Points<'a>(pub &'a [Point]);

fn along(axis: usize, a: &Point, b: &Point) -> Ordering {
    by_position(&[a[axis], a[1 - axis]], &[b[axis], b[1 - axis]])
}

/// Puts distinct points in the order of the tree.
pub fn arrange(work: Work, points: &mut [Point]) -> Fallible {
    arrange_along(work, points, 0)
}

fn arrange_along(work: Work, points: &mut [Point], axis: usize) -> Fallible {
    if points.len() <= 1 {
        return Ok(());
    }
    if points.len() > 1024 {
        work.tick()?;
    }
    let middle = points.len() / 2;
    let (low, _, high) = points.select_nth_unstable_by(middle, |a, b| along(axis, a, b));
    arrange_along(work, low, 1 - axis)?;
    arrange_along(work, high, 1 - axis)
}

impl Points<'_> {
    pub fn contains(self, point: Point) -> bool {
        let mut points = self.0;
        let mut axis = 0;
        while !points.is_empty() {
            let middle = points.len() / 2;
            points = match along(axis, &point, &points[middle]) {
                Equal => return true,
                Less => &points[..middle],
                Greater => &points[middle + 1..],
            };
            axis = 1 - axis;
        }
        false
    }

    /// Visits the points in `window`, until `visit` fails.
    pub fn each_in<E>(
        self,
        window: Envelope,
        visit: &mut impl FnMut(Point) -> Result<(), E>,
    ) -> Result<(), E> {
        search(self.0, 0, window, visit)
    }
}

fn search<E>(
    points: &[Point],
    axis: usize,
    window: Envelope,
    visit: &mut impl FnMut(Point) -> Result<(), E>,
) -> Result<(), E> {
    let middle = points.len() / 2;
    let Some(&point) = points.get(middle) else {
        return Ok(());
    };
    if along(axis, &[window[0], window[1]], &point) == Less {
        search(&points[..middle], 1 - axis, window, visit)?;
    }
    if envelope::holds(window, envelope::of_point(point)) {
        visit(point)?;
    }
    if along(axis, &[window[2], window[3]], &point) == Greater {
        search(&points[middle + 1..], 1 - axis, window, visit)?;
    }
    Ok(())
}
