//! One planar query, as a sequence of steps that each find some runs.

use super::hive::Segment;
use super::links::Border;
use super::range_tree::Points;
use super::ranks::{Axis, Rank, RankBox, RankWindow};
use super::{Planar, Purpose};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Runs, Window};

/// The places where a reference point can lie, in the order that they are taken.
#[derive(Clone, Copy)]
enum Phase {
    WindowCorner,
    /// On the window's side that the low sides along this axis cross.
    Border(Axis),
    BoxCorners,
    /// On a stretch along this axis that ends in the window.
    Ends(Axis),
    Crossing,
}

const PHASES: [Phase; 7] = [
    Phase::WindowCorner,
    Phase::Border(Axis::X),
    Phase::Border(Axis::Y),
    Phase::BoxCorners,
    Phase::Ends(Axis::Y),
    Phase::Ends(Axis::X),
    Phase::Crossing,
];

pub(crate) struct PlanarQuery {
    window: RankWindow,
    /// With `Seeds`, the seeds may lack their partners.
    purpose: Purpose,
    /// The phases are taken for each set in turn; this counts through them all.
    position: usize,
    started: bool,
    /// Whether one of this set's upright stretches crosses the window. Only then do level stretches have work.
    upright_crosses: bool,
    points: Points,
    probes: Buf<Rank>,
    next_probe: usize,
    boxes: Buf<RankBox>,
    sides: Buf<Segment>,
}

impl PlanarQuery {
    pub fn new(context: &Context, planar: &Planar, window: &Window, purpose: Purpose) -> Self {
        Self {
            window: planar.ranks.window(context, window),
            purpose,
            position: 0,
            started: false,
            upright_crosses: false,
            points: Points::default(),
            probes: Buf::default(),
            next_probe: 0,
            boxes: Buf::default(),
            sides: Buf::default(),
        }
    }

    /// Adds some runs, and says whether there may be more.
    pub fn step(&mut self, context: &Context, planar: &Planar, runs: &mut Runs) -> Fallible<bool> {
        while self.position < planar.layers.count() * PHASES.len() {
            let (set, phase) = (
                self.position / PHASES.len(),
                PHASES[self.position % PHASES.len()],
            );
            self.started = !self.advance(context, planar, set, phase, runs)?;
            self.position += usize::from(!self.started);
            if runs.is_full() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Works on a phase until it is finished, which it reports, or `runs` is full.
    fn advance(
        &mut self,
        context: &Context,
        planar: &Planar,
        set: usize,
        phase: Phase,
        runs: &mut Runs,
    ) -> Fallible<bool> {
        let (window, two_sets) = (&self.window, planar.layers.count() > 1);
        let (contacts, others) = (
            &planar.contacts[set],
            &planar.layers[planar.layers.opposite(set)].enclosure,
        );
        let [levels, uprights] = &contacts.stretches;
        let has_inside = !window.along(Axis::X).is_empty() && !window.along(Axis::Y).is_empty();
        match phase {
            Phase::WindowCorner if set > 0 => {}
            Phase::WindowCorner if two_sets => add_corner_product(context, planar, window, runs)?,
            Phase::WindowCorner => {
                others.boxes(context, window.low, &mut self.boxes)?;
                runs.partners.extend(self.boxes.iter().map(|of| of.id))?;
                for (at, of) in self.boxes.iter().enumerate().skip(1) {
                    runs.add_seed(of.id, 0..at)?;
                }
            }
            Phase::Border(axis) => {
                let (sides, links) = (&planar.layers[set].sides[axis], &contacts.links[axis]);
                let border = Border {
                    context,
                    axis,
                    window,
                    sides,
                    links,
                };
                if !two_sets {
                    return border
                        .add_pairs_within(&self.boxes, &mut self.sides, runs)
                        .map(|()| true);
                }
                if !self.started {
                    border.find_probes(&mut self.probes)?;
                    self.next_probe = 0;
                }
                while let Some(&probe) = self.probes.get(self.next_probe) {
                    let previous = self.probes.get(self.next_probe.wrapping_sub(1)).copied();
                    border.add_pairs_between(
                        others,
                        (previous, probe),
                        (&mut self.boxes, &mut self.sides),
                        runs,
                    )?;
                    self.next_probe += 1;
                    if runs.is_full() {
                        return Ok(false);
                    }
                }
            }
            _ if !has_inside => {}
            Phase::BoxCorners => {
                let corners = &contacts.covered;
                if !self.started {
                    corners.tree.find(
                        context,
                        window.along(Axis::X),
                        window.along(Axis::Y),
                        &mut self.points,
                    )?;
                    self.upright_crosses =
                        uprights.crossing(context, Axis::Y, window).next().is_some();
                }
                while let Some(number) = corners
                    .tree
                    .next(context, &mut self.points, |next| corners.warm(next))
                {
                    match self.purpose {
                        Purpose::Pairs => corners.add_pairs(context, number, others, runs)?,
                        Purpose::Seeds => runs.add_seed(corners.id(number), 0..0)?,
                    }
                    if runs.is_full() {
                        return Ok(false);
                    }
                }
            }
            Phase::Ends(Axis::X) | Phase::Crossing if !self.upright_crosses => {}
            Phase::Ends(axis) => {
                let (own, crossing) =
                    (&contacts.stretches[axis], &contacts.stretches[axis.other()]);
                if !self.started {
                    own.tree.find(
                        context,
                        window.across(axis),
                        window.along(axis),
                        &mut self.points,
                    )?;
                }
                while let Some(number) = own.tree.next(context, &mut self.points, |next| {
                    own.warm(next, axis, crossing)
                }) {
                    match self.purpose {
                        Purpose::Pairs => {
                            own.add_pairs(context, number, axis, crossing, window, runs)?
                        }
                        Purpose::Seeds => runs.add_seed(own.id(number), 0..0)?,
                    }
                    if runs.is_full() {
                        return Ok(false);
                    }
                }
            }
            Phase::Crossing => {
                add_product(
                    levels.crossing(context, Axis::X, window),
                    uprights.crossing(context, Axis::Y, window),
                    runs,
                )?;
            }
        }
        Ok(true)
    }
}

/// Pairs every seed with every partner. If there is no seed, the partners are not listed.
fn add_product(
    seeds: impl Iterator<Item = u32>,
    partners: impl Iterator<Item = u32>,
    runs: &mut Runs,
) -> Fallible {
    let (mut seeds, start) = (seeds.peekable(), runs.partners.len());
    if seeds.peek().is_some() {
        runs.partners.push_all(partners)?;
    }
    seeds.try_for_each(|seed| runs.end_seed(seed, start))
}

/// The pairs of two sets around the window's low corner. Neither set is listed unless both have a box there.
fn add_corner_product(
    context: &Context,
    planar: &Planar,
    window: &RankWindow,
    runs: &mut Runs,
) -> Fallible {
    let around = |set: usize, most| {
        let mut ids = Buf::default();
        planar.layers[set]
            .enclosure
            .ids(context, window.low, &mut ids, most)
            .map(|()| ids)
    };
    if around(0, 0)?.is_empty() {
        return Ok(());
    }
    match around(1, usize::MAX)? {
        partners if partners.is_empty() => Ok(()),
        partners => add_product(
            around(0, usize::MAX)?.iter().copied(),
            partners.iter().copied(),
            runs,
        ),
    }
}
