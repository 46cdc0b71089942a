//! One rim, walked with the edges that its stretches lie on.

use std::cmp::Ordering::{Equal, Less};

use super::Scene;
use super::stretch::{Address, Anchor, Cursor, Stretch};
use crate::exact::{Edge, are_in_range, turn};
use crate::measure::rounding_width;
use crate::order::{self, Cut};
use crate::{Buf, Envelope, Fallible, Point, Work, envelope};

/// A stretch of a rim, with all that is known of it.
#[derive(Clone, Copy)]
pub struct Step {
    pub address: Address,
    pub anchor: Anchor,
    pub stretch: Stretch,
    /// The whole edge that it lies on.
    pub edge: Edge,
    /// Where it ends, rounded.
    pub to: Point,
    /// Where exactly on the edge it starts and ends.
    cuts: [Cut; 2],
    /// How far the circle that the edge stands for lies from it.
    bulge: f64,
}

/// Appends the stretches of the rim through `start`. In a forged file it may append none.
pub fn walk_rim(work: Work, scene: &dyn Scene, start: Address, steps: &mut Buf<Step>) -> Fallible {
    let first = steps.len();
    if !push_steps(work, scene, start, steps)? {
        steps.truncate(first);
    }
    let rim = &mut steps[first..];
    for at in 0..rim.len() {
        let next_at = (at + 1) % rim.len();
        let next = rim[next_at];
        rim[at].to = next.stretch.from;
        if next.stretch.starts_at_crossing {
            rim[at].cuts[1] = Cut::Crossing(next.edge);
            rim[next_at].cuts[0] = Cut::Crossing(rim[at].edge);
        } else {
            rim[at].cuts[1] = Cut::Vertex(next.stretch.from);
        }
    }
    Ok(())
}

/// Returns whether the rim closed.
fn push_steps(
    work: Work,
    scene: &dyn Scene,
    start: Address,
    steps: &mut Buf<Step>,
) -> Fallible<bool> {
    let mut cursor = Cursor::at(scene, start);
    let mut owner = None;
    // A forged rim may run into a loop. The walk then comes back to this, which moves ever further.
    let mut milestone = start;
    let mut count = 0_usize;
    while let Some(here) = cursor {
        count += 1;
        work.tick_at(count)?;
        let Cursor {
            address, stretch, ..
        } = here;
        if owner.is_none_or(|(id, _)| id != address.shape) {
            owner = scene
                .shape(address.shape)
                .map(|shape| (address.shape, shape));
        }
        let Some((_, shape)) = owner else { break };
        let has_edge = (stretch.edge as usize) < shape.area().edge_id_limit().saturating_sub(1);
        if !has_edge || !are_in_range(&stretch.from) {
            break;
        }
        let edge = shape.area().edge(stretch.edge);
        steps.push(Step {
            address,
            anchor: here.anchor(),
            stretch,
            edge,
            to: stretch.from,
            cuts: [Cut::Vertex(stretch.from); 2],
            bulge: shape.extras().map_or(0.0, |extras| extras.bulge(edge)),
        })?;
        if count.is_power_of_two() {
            milestone = address;
        }
        cursor = here.next(scene);
        match cursor.map(|next| next.address) {
            Some(next) if next == start => return Ok(true),
            Some(next) if next == milestone => break,
            _ => {}
        }
    }
    Ok(false)
}

impl Step {
    /// A box that holds its true start.
    pub(super) fn start_bounds(&self) -> Envelope {
        let rounded = envelope::of_point(self.stretch.from);
        match self.cuts[0] {
            Cut::Vertex(_) => rounded,
            Cut::Crossing(other) => envelope::union(rounded, self.edge.crossing(other).1),
        }
    }

    /// Its rounded part of the gap's outline, with the gap on the left.
    pub(super) fn outline(&self) -> Edge {
        Edge {
            from: self.to,
            to: self.stretch.from,
        }
    }

    /// The greatest width that rounding, or cutting an arc into segments, could give a gap here.
    pub(super) fn allowance(&self) -> f64 {
        rounding_width(self.edge.bounds()) + 2.0 * self.bulge
    }

    /// Whether it cuts the ray that goes west from a hair above `point`.
    pub(super) fn passes_west_of(&self, point: Point) -> bool {
        let [start, end] = self
            .cuts
            .map(|cut| order::is_above(self.edge, cut, point[1]));
        let rising = if end { self.edge } else { self.edge.reversed() };
        start != end && turn(rising.from, rising.to, point) == Less
    }
}

/// Whether `other` runs the same way along some length of a stretch.
pub(super) fn runs_along(other: Edge, step: &Step) -> bool {
    let is_in_line = |point| turn(step.edge.from, step.edge.to, point) == Equal;
    let is_before = |a, b| order::along(step.edge, a, b) == Less;
    let [from, to] = [other.from, other.to].map(Cut::Vertex);
    is_in_line(other.from)
        && is_in_line(other.to)
        && is_before(from, to)
        && is_before(from, step.cuts[1])
        && is_before(step.cuts[0], to)
}
