//! Shapes as the data of SVG paths: cut to the view, and without the vertices that are too close to
//! be seen.

use std::fmt::Write as _;

use boxpairs_geometry::{Parts, Point};

use super::view::View;

/// In pixels.
const FINEST_STEP: f64 = 0.5;

/// Lines and points are apart from rings, since a fill would close them.
pub struct Outline {
    pub rings: String,
    pub lines: String,
}

impl Outline {
    pub fn new(parts: &Parts, view: &View) -> Self {
        let mut outline = Self {
            rings: String::new(),
            lines: String::new(),
        };
        parts
            .polygons
            .iter()
            .flatten()
            .for_each(|ring| trace(ring, true, view, &mut outline.rings));
        parts
            .lines
            .iter()
            .for_each(|line| trace(line, false, view, &mut outline.lines));
        parts
            .points
            .iter()
            .for_each(|&point| trace(&[point], false, view, &mut outline.lines));
        outline
    }
}

fn trace(path: &[Point], is_ring: bool, view: &View, out: &mut String) {
    let frame = view.frame();
    let cut_at = |path: Vec<Point>, side: usize| cut(&path, is_ring, side, frame[side]);
    let path = (0..4).fold(path.to_vec(), cut_at);
    let mut pixels = path
        .iter()
        .map(|&[x, y]| [view.pixel(0, x), view.pixel(1, y)]);
    let Some(mut last) = pixels.next() else {
        return;
    };
    // A step of no length draws a dot where there is nothing more.
    let _ = write!(out, "M{:.1} {:.1}h0", last[0], last[1]);
    for [x, y] in pixels {
        if (x - last[0]).abs().max((y - last[1]).abs()) >= FINEST_STEP {
            let _ = write!(out, "L{x:.1} {y:.1}");
            last = [x, y];
        }
    }
    out.extend(is_ring.then_some('Z'));
}

/// Keeps what is inside one side of the frame (Sutherland and Hodgman). The rest runs along that
/// side, out of sight.
fn cut(path: &[Point], is_ring: bool, side: usize, limit: f64) -> Vec<Point> {
    let axis = side % 2;
    let is_inside = |point: Point| {
        if side < 2 {
            point[axis] >= limit
        } else {
            point[axis] <= limit
        }
    };
    let mut before = if is_ring { path.last() } else { path.first() }
        .copied()
        .unwrap_or_default();
    let mut kept = Vec::new();
    for &point in path {
        if is_inside(point) != is_inside(before) {
            // Halves, whose differences are finite.
            let share =
                (limit / 2.0 - before[axis] / 2.0) / (point[axis] / 2.0 - before[axis] / 2.0);
            let mut crossing = [limit; 2];
            crossing[1 - axis] = before[1 - axis] * (1.0 - share) + point[1 - axis] * share;
            kept.push(crossing);
        }
        kept.extend(is_inside(point).then_some(point));
        before = point;
    }
    kept
}
