//! From the rim of a gap to its record: the islands in it, its shape, and the shapes around it.

use std::cmp::Ordering::Less;

use super::Scene;
use super::record::GapRecord;
use super::steps::{Step, runs_along, walk_rim};
use super::stretch::{Address, Anchor};
use crate::compare::Disc;
use crate::exact::{Edge, are_in_range, by_position, flushed, turn};
use crate::paths::{self, Paths};
use crate::shape::Extras;
use crate::support::BoxTree;
use crate::{Buf, Envelope, Fallible, PathList, Point, Role, Ruler, Work, envelope, overlay, wkb};

/// A western corner of a shape. Every island has one at its first point in the order of position.
#[derive(Clone, Copy)]
struct Corner {
    address: Address,
    point: Point,
    /// Whether the ground just west of it is in the gap, going by the rims found so far.
    is_in_gap: bool,
    is_on_found_rim: bool,
}

/// Makes the records of gaps. Keep one for many, since it holds scratch.
pub struct Tracer<'a> {
    work: Work<'a>,
    scene: &'a dyn Scene,
    ruler: Ruler,
    /// The gap's outer rim, and then the rims of its islands.
    steps: Buf<Step>,
    /// From west to east.
    corners: Buf<Corner>,
    corner_tree: BoxTree,
    outline: Buf<Edge>,
    shapes: Buf<u32>,
    wkb: Buf<u8>,
}

impl<'a> Tracer<'a> {
    /// A tracer for the gaps of a scene.
    pub fn new(work: Work<'a>, scene: &'a dyn Scene, ruler: Ruler) -> Self {
        Self {
            work,
            scene,
            ruler,
            steps: work.buf(),
            corners: work.buf(),
            corner_tree: BoxTree::new(work),
            outline: work.buf(),
            shapes: work.buf(),
            wkb: work.buf(),
        }
    }

    /// The anchor of the rim through a stretch.
    pub fn anchor(&mut self, start: Address) -> Fallible<Option<Anchor>> {
        self.steps.clear();
        walk_rim(self.work, self.scene, start, &mut self.steps)?;
        Ok(self.steps.iter().map(|step| step.anchor).min())
    }

    /// Appends the record of the gap whose outer rim goes through `start`.
    pub fn trace(&mut self, start: Address, record: &mut Buf<u64>) -> Fallible {
        let Some(anchor) = self.anchor(start)? else {
            return Ok(());
        };
        // The same gap gets the same bytes, whichever stretch it is reached by.
        let first = self.steps.iter().position(|step| step.anchor == anchor);
        self.steps.rotate_left(first.unwrap_or(0));
        let rim_length = self.steps.len();
        let boxes = self.steps.iter().map(Step::start_bounds);
        let bounds = boxes.fold(envelope::NOTHING, envelope::union);
        self.add_islands(bounds)?;

        self.outline.clear();
        self.outline
            .extend(self.steps.iter().rev().map(Step::outline))?;
        let extent = self.ruler.extent(self.outline.iter().copied());
        let mut polygons = overlay::area_within(self.work, &self.outline)?;
        let is_hairline = self.is_hairline(&polygons)?;
        if polygons.is_empty() {
            polygons.push_path(Role::Shell, &thinnest_triangle(&self.outline))?;
        }
        self.wkb.clear();
        wkb::write_into(&polygons, &[], &mut self.wkb)?;
        self.find_shapes()?;

        let gap = GapRecord {
            anchor,
            rim_length: rim_length as u64,
            bounds: envelope::union(bounds, envelope::of_points(polygons.points())),
            area: extent.area,
            width: extent.width(),
            is_hairline,
            shapes: &self.shapes,
            wkb: &self.wkb,
        };
        gap.write(record)
    }

    /// Walks the rims of the islands in the gap.
    ///
    /// The corners are taken from west to east. So an island is found before anything that lies in
    /// its own gaps, and takes those corners out of this gap.
    fn add_islands(&mut self, bounds: Envelope) -> Fallible {
        self.find_corners(bounds)?;
        if self.corners.is_empty() {
            return Ok(());
        }
        let from_the_west = |a: &Corner, b: &Corner| by_position(&a.point, &b.point);
        self.work.sort_by(&mut self.corners, from_the_west)?;
        let points = self.corners.iter().map(|corner| corner.point);
        let boxes = points.map(envelope::of_point);
        self.corner_tree.rebuild(self.work, boxes)?;

        self.note_rim(0)?;
        for position in 0..self.corners.len() {
            let corner = self.corners[position];
            if corner.is_in_gap && !corner.is_on_found_rim {
                let first = self.steps.len();
                walk_rim(self.work, self.scene, corner.address, &mut self.steps)?;
                self.note_rim(first)?;
            }
        }
        Ok(())
    }

    /// Lists the exposed western corners of the rings that lie wholly within `bounds`.
    fn find_corners(&mut self, bounds: Envelope) -> Fallible {
        self.corners.clear();
        for (step, &shape) in self.scene.shapes_meeting(bounds)?.iter().enumerate() {
            self.work.tick_at(step)?;
            let Some(area) = self.scene.shape(shape).map(|shape| shape.area()) else {
                continue;
            };
            area.each_path_near(bounds, &mut |ring| {
                let ring_bounds = area.bounds_of(ring);
                if !envelope::holds(bounds, ring_bounds) {
                    return Ok(());
                }
                let stretches = self.scene.stretches(shape).on(ring.edges());
                let western = stretches.filter(|(_, stretch)| {
                    let is_sound = are_in_range(&stretch.from);
                    stretch.turning > 0 && stretch.from[0] == ring_bounds[0] && is_sound
                });
                self.corners
                    .push_all(western.map(|(position, stretch)| Corner {
                        address: Address { shape, position },
                        point: stretch.from,
                        is_in_gap: false,
                        is_on_found_rim: false,
                    }))
            })?;
        }
        Ok(())
    }

    /// Moves the corners that a rim goes around into the gap, or out of it. The rim is the steps
    /// from `first` on.
    fn note_rim(&mut self, first: usize) -> Fallible {
        let rim = &self.steps[first..];
        let boxes = rim.iter().map(|step| step.edge.bounds());
        // A ray going west from a corner east of the whole rim cuts the rim an even number of
        // times, so such corners need no look.
        let [_, _, east, _] = boxes.fold(envelope::NOTHING, envelope::union);
        for (count, step) in rim.iter().enumerate() {
            self.work.tick_at(count)?;
            let [west, bottom, _, top] = step.edge.bounds();
            let beside = [west, bottom, east, top];
            self.corner_tree.search(beside, &mut |position, _| {
                let corner = &mut self.corners[position as usize];
                corner.is_on_found_rim |= corner.address == step.address;
                corner.is_in_gap ^= step.passes_west_of(corner.point);
                Fallible::Ok(())
            })?;
        }
        Ok(())
    }

    /// The mean width settles most. It would miss a small gap with a long hairline for a tail, so
    /// then a disc is tried beside each stretch.
    fn is_hairline(&self, polygons: &PathList) -> Fallible<bool> {
        let allowed = |step: &Step| step.allowance() * step.outline().length();
        let area = Ruler::Plane.extent(self.outline.iter().copied()).area;
        if polygons.is_empty() {
            return Ok(true);
        }
        if 2.0 * area > self.steps.iter().map(allowed).sum() {
            return Ok(false);
        }
        let mut words = self.work.buf();
        paths::write(self.work, polygons, &mut words)?;
        let gap = Paths::just_written(&words);
        let width = self.steps.iter().map(Step::allowance).fold(0.0, f64::max);
        for (count, &edge) in self.outline.iter().enumerate() {
            self.work.tick_at(count)?;
            if Disc::beside(edge, width, 0.0)
                .is_some_and(|disc| disc.fits(&gap, &Extras::default(), 0.0))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Lists the shapes that have an edge along one of the rims.
    fn find_shapes(&mut self) -> Fallible {
        self.shapes.clear();
        for (count, step) in self.steps.iter().enumerate() {
            self.work.tick_at(count)?;
            if self.shapes.last() != Some(&step.address.shape) {
                self.shapes.push(step.address.shape)?;
            }
            if !step.stretch.is_shared {
                continue;
            }
            let bounds = step.edge.bounds();
            for &id in self.scene.shapes_meeting(bounds)?.iter() {
                let area = self.scene.shape(id).map(|shape| shape.area());
                let is_along = |edge| runs_along(edge, step);
                if area.is_some_and(|area| area.any_edge_near(bounds, is_along)) {
                    self.shapes.push(id)?;
                }
            }
        }
        self.shapes.sort_unstable();
        self.shapes.dedup();
        Ok(())
    }
}

/// Stands for a gap that is too thin to be a polygon of doubles: a triangle on its longest side.
fn thinnest_triangle(outline: &[Edge]) -> [Point; 3] {
    const LEAST_STEP: f64 = 1e-130;

    let longest = outline
        .iter()
        .max_by(|a, b| a.length().total_cmp(&b.length()));
    let Edge { from, mut to } = *longest.expect("a rim has a stretch");
    let nudged = |mut point: Point, axis: usize| {
        let step = (2.0 * f64::EPSILON * point[axis].abs()).max(LEAST_STEP);
        point[axis] -= step.copysign(point[axis]);
        flushed(point)
    };
    if from == to {
        to = nudged(to, 0);
    }
    let [wide, high] = Edge { from, to }.step().map(f64::abs);
    let apex = nudged(to, usize::from(wide > high));
    if turn(from, to, apex) == Less {
        [from, apex, to]
    } else {
        [from, to, apex]
    }
}
