//! One planar query, as a sequence of steps that each find some runs.

use super::border::Border;
use super::hive::Segment;
use super::range_tree::Points;
use super::ranks::{AXES, Axis, Rank, RankBox, RankWindow};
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
    /// Where two stretches cross that both pass through the window.
    Crossing,
}

/// How far a call has taken a phase.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Finished,
    /// The runs are full, and the next step goes on with the same phase.
    Paused,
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
    /// Whether the present phase was paused, and so has been set up already.
    resuming: bool,
    /// Whether one of this set's vertical stretches passes through the window. Only then do the
    /// horizontal ones have any pair to report.
    vertical_crosses: bool,
    /// The corners or ends that the present phase has yet to take.
    points: Points,
    /// With two sets, the keys at which the present border is probed.
    probes: Buf<Rank>,
    next_probe: usize,
    /// With one set, the boxes around the window's low corner. With two, scratch.
    boxes: Buf<RankBox>,
    /// Scratch for a border.
    sides: Buf<Segment>,
}

impl PlanarQuery {
    pub fn new(context: &Context, planar: &Planar, window: &Window, purpose: Purpose) -> Self {
        Self {
            window: planar.ranks.window(context, window),
            purpose,
            position: 0,
            resuming: false,
            vertical_crosses: false,
            points: Points::default(),
            probes: Buf::default(),
            next_probe: 0,
            boxes: Buf::default(),
            sides: Buf::default(),
        }
    }

    /// Adds some runs. Returns true if there may be more.
    pub fn step(&mut self, context: &Context, planar: &Planar, runs: &mut Runs) -> Fallible<bool> {
        while self.position < planar.own.count() * PHASES.len() {
            let set = self.position / PHASES.len();
            let phase = PHASES[self.position % PHASES.len()];
            let outcome = self.advance(context, planar, set, phase, runs)?;
            self.resuming = outcome == Outcome::Paused;
            if outcome == Outcome::Finished {
                self.position += 1;
            }
            if runs.is_full() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Works on a phase until it is finished or `runs` is full.
    fn advance(
        &mut self,
        context: &Context,
        planar: &Planar,
        set: usize,
        phase: Phase,
        runs: &mut Runs,
    ) -> Fallible<Outcome> {
        let window = &self.window;
        let has_inside = !window.along(Axis::X).is_empty() && !window.along(Axis::Y).is_empty();
        match phase {
            // One turn finds the corner's pairs for both sets.
            Phase::WindowCorner if set > 0 => {}
            Phase::WindowCorner if planar.own.count() > 1 => {
                add_corner_product(context, planar, window, runs)?
            }
            Phase::WindowCorner => self.add_corner_pairs(context, planar, runs)?,
            Phase::Border(axis) => return self.follow_border(context, planar, set, axis, runs),
            _ if !has_inside => {}
            Phase::BoxCorners => return self.take_corners(context, planar, set, runs),
            Phase::Ends(Axis::X) | Phase::Crossing if !self.vertical_crosses => {}
            Phase::Ends(axis) => return self.take_ends(context, planar, set, axis, runs),
            Phase::Crossing => {
                let stretches = &planar.contacts[set].stretches;
                let passing = |axis: Axis| stretches[axis].crossing(context, axis, window);
                add_product(passing(Axis::X), passing(Axis::Y), runs)?;
            }
        }
        Ok(Outcome::Finished)
    }

    /// With one set, pairs every two boxes that hold the window's low corner.
    fn add_corner_pairs(
        &mut self,
        context: &Context,
        planar: &Planar,
        runs: &mut Runs,
    ) -> Fallible {
        debug_assert!(
            runs.partners.is_empty(),
            "the first phase numbers partners from 0"
        );
        let enclosure = &planar.own.a.enclosure;
        enclosure.boxes(context, self.window.low, &mut self.boxes)?;
        runs.partners.extend(self.boxes.iter().map(|of| of.id))?;
        for (at, of) in self.boxes.iter().enumerate().skip(1) {
            runs.add_seed(of.id, 0..at)?;
        }
        Ok(())
    }

    fn follow_border(
        &mut self,
        context: &Context,
        planar: &Planar,
        set: usize,
        axis: Axis,
        runs: &mut Runs,
    ) -> Fallible<Outcome> {
        let border = Border {
            context,
            axis,
            window: &self.window,
            sides: &planar.own[set].sides[axis],
            links: &planar.contacts[set].links[axis],
        };
        if planar.own.count() == 1 {
            border.add_pairs_within(&self.boxes, &mut self.sides, runs)?;
            return Ok(Outcome::Finished);
        }
        if !self.resuming {
            border.find_probes(&mut self.probes)?;
            self.next_probe = 0;
        }
        let others = &planar.own[planar.own.opposite(set)].enclosure;
        while let Some(&probe) = self.probes.get(self.next_probe) {
            let previous = self.probes[..self.next_probe].last().copied();
            border.add_pairs_between(
                others,
                previous,
                probe,
                &mut self.boxes,
                &mut self.sides,
                runs,
            )?;
            self.next_probe += 1;
            if runs.is_full() {
                return Ok(Outcome::Paused);
            }
        }
        Ok(Outcome::Finished)
    }

    /// Takes the boxes whose low corner is in the window and in another box.
    fn take_corners(
        &mut self,
        context: &Context,
        planar: &Planar,
        set: usize,
        runs: &mut Runs,
    ) -> Fallible<Outcome> {
        let window = &self.window;
        let contacts = &*planar.contacts[set];
        let corners = &contacts.covered;
        if !self.resuming {
            let [x, y] = AXES.map(|axis| window.along(axis));
            corners.tree.find(context, x, y, &mut self.points)?;
            let mut passing = contacts.stretches[Axis::Y].crossing(context, Axis::Y, window);
            self.vertical_crosses = passing.next().is_some();
        }
        let others = &planar.own[planar.own.opposite(set)].enclosure;
        let warm = |numbers: &[u32]| corners.warm(numbers);
        while let Some(number) = corners.tree.next(context, &mut self.points, warm) {
            match self.purpose {
                Purpose::Pairs => corners.add_pairs(context, number, others, runs)?,
                Purpose::Seeds => runs.add_seed(corners.id(number), 0..0)?,
            }
            if runs.is_full() {
                return Ok(Outcome::Paused);
            }
        }
        Ok(Outcome::Finished)
    }

    /// Takes the stretches along `axis` that end in the window.
    fn take_ends(
        &mut self,
        context: &Context,
        planar: &Planar,
        set: usize,
        axis: Axis,
        runs: &mut Runs,
    ) -> Fallible<Outcome> {
        let window = &self.window;
        let stretches = &planar.contacts[set].stretches;
        let own = &stretches[axis];
        let crossing = &stretches[axis.other()];
        if !self.resuming {
            let keys = window.across(axis);
            own.tree
                .find(context, keys, window.along(axis), &mut self.points)?;
        }
        let warm = |numbers: &[u32]| own.warm(numbers, axis, crossing);
        while let Some(number) = own.tree.next(context, &mut self.points, warm) {
            match self.purpose {
                Purpose::Pairs => own.add_pairs(context, number, axis, crossing, window, runs)?,
                Purpose::Seeds => runs.add_seed(own.id(number), 0..0)?,
            }
            if runs.is_full() {
                return Ok(Outcome::Paused);
            }
        }
        Ok(Outcome::Finished)
    }
}

/// Pairs every seed with every partner. If there is no seed, the partners are not listed.
fn add_product(
    seeds: impl Iterator<Item = u32>,
    partners: impl Iterator<Item = u32>,
    runs: &mut Runs,
) -> Fallible {
    let mut seeds = seeds.peekable();
    let start = runs.partners.len();
    if seeds.peek().is_some() {
        runs.partners.push_all(partners)?;
    }
    seeds.try_for_each(|seed| runs.end_seed(seed, start))
}

/// The pairs of two sets around the window's low corner. Neither set is listed unless both have a
/// box there.
fn add_corner_product(
    context: &Context,
    planar: &Planar,
    window: &RankWindow,
    runs: &mut Runs,
) -> Fallible {
    let around = |set: usize, most| -> Fallible<Buf<u32>> {
        let mut ids = Buf::default();
        let enclosure = &planar.own[set].enclosure;
        enclosure.ids(context, window.low, &mut ids, most)?;
        Ok(ids)
    };
    // With `most` at 0, the search stops soon after its first box.
    if around(0, 0)?.is_empty() {
        return Ok(());
    }
    let partners = around(1, usize::MAX)?;
    if partners.is_empty() {
        return Ok(());
    }
    let seeds = around(0, usize::MAX)?;
    add_product(seeds.iter().copied(), partners.iter().copied(), runs)
}
