//! The pairs of a window, taken from one part of one tier after another.

use super::bridge::Bridge;
use super::changes::Placed;
use super::losses::Survivors;
use super::stack::{Home, Stack};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Among, Boxes, Count, Fill, Window};
use crate::engine::candidates::Probe;
use crate::engine::listed::StoredPairs;
use crate::engine::sieve::overlap;
use crate::engine::traversal::{Traversal, each_stored};
use crate::engine::{Counting, Query, Version, Walk};
use crate::simd::{Pair, Simd};

/// With less room than this in the caller's buffer, pairs are filtered aside, or a run of lost ones would take long.
const LEAST_ROOM: usize = 64;
/// Pairs are filtered this many at a time, while they are still in the cache.
const CHUNK: usize = 2048;

/// Some of a tier's pairs.
enum Part<'a> {
    Frozen,
    Table(&'a StoredPairs),
    Bridge(&'a Bridge),
    Buffered(Placed<'a>),
    /// The seed at this position.
    Seed(u32),
    Nothing,
}

/// One window, asked of all tiers.
#[derive(Clone, Copy)]
struct Asked<'a> {
    stack: Stack<'a>,
    context: &'a Context,
    window: &'a Window,
    /// Whether the buffer has taken a box from the window.
    disturbed: bool,
}

impl<'a> Asked<'a> {
    /// A tier's stored pairs come first, and then its bridges or else its seeds.
    #[inline(always)]
    fn part(&self, tier: usize, part: usize) -> Option<Part<'a>> {
        let level = self.stack.sealed(tier).map(|sealed| &*sealed.level);
        match (part.checked_sub(1), level) {
            (None, _) if tier == 0 => Some(Part::Frozen),
            (None, Some(level)) => Some(level.pairs.as_ref().map_or(Part::Nothing, Part::Table)),
            (None, None) => self
                .stack
                .buffer
                .map(|buffer| Part::Buffered(buffer.draft.placed())),
            (Some(at), Some(level)) if !level.bridges.is_empty() => {
                level.bridges.get(at).map(Part::Bridge)
            }
            (Some(at), _) => self
                .stack
                .changes(tier)?
                .seeds
                .get(at)
                .map(|&at| Part::Seed(at)),
        }
    }

    #[inline(always)]
    fn survivors(&self, tier: usize) -> Survivors<'a> {
        self.stack.losses(tier).survivors(
            self.stack.buffer.filter(|_| self.disturbed),
            self.stack.sets(),
        )
    }

    #[inline(always)]
    fn query(&self, boxes: &'a Boxes) -> Query<'a> {
        Query {
            context: self.context,
            boxes,
            window: self.window,
        }
    }

    fn each_buffered(
        &self,
        Placed { pairs, places }: Placed,
        mut give: impl FnMut(Pair) -> Fallible,
    ) -> Fallible {
        self.context.count(pairs.len());
        places.each_meeting(&self.window.0, |at| {
            pairs.get(at).map_or(Ok(()), |&pair| give(pair))
        })
    }

    /// A seed's partners in the window are the boxes that meet its own part of the window.
    fn each_of_seed(
        &self,
        tier: usize,
        at: u32,
        found: &mut Buf<u32>,
        mut give: impl FnMut(Pair) -> Fallible,
    ) -> Fallible {
        let Some(changes) = self.stack.changes(tier) else {
            return Ok(());
        };
        let (slot, keys) = (changes.slots.at(at as usize), changes.boxes.keys());
        self.context.count(1);
        if !keys.meets(at, &self.window.0)
            || !self.survivors(tier).has(slot)
            || !changes.boxes.entry(at).can_pair()
        {
            return Ok(());
        }
        let mut window = *self.window;
        window
            .0
            .iter_mut()
            .zip(overlap(keys.of(at), &self.window.0))
            .for_each(|(side, key)| *side = key);
        let probe = Probe {
            set: self.stack.opposite(slot.set()),
            window: &window,
            group: None,
            most: usize::MAX,
        };
        // Of two seeds in one tier, the earlier gives their pair.
        let is_given =
            |other: Home| other.tier == tier && other.at <= at && changes.is_seed(other.at);
        let visit = |other: Home| {
            if is_given(other) {
                Ok(())
            } else {
                give(slot.pair_with(other.slot))
            }
        };
        self.stack
            .each_meeting(self.context, probe, tier, found, |_| true, visit)
            .map(drop)
    }
}

/// How far a query has come through the tiers.
#[derive(Default)]
pub(crate) struct LevelWalk {
    tier: usize,
    part: usize,
    disturbed: bool,
    /// Pairs that are found and wait for room, from `given` on.
    waiting: Buf<Pair>,
    given: usize,
    found: Buf<u32>,
}

impl LevelWalk {
    /// Goes on with the present part. Gives how many pairs it wrote; it may add others to those that wait.
    #[inline(always)]
    fn advance(
        &mut self,
        asked: Asked,
        traversal: &mut Traversal,
        skip: &mut usize,
        out: &mut [Pair],
    ) -> Fallible<usize> {
        let Some(part) = asked.part(self.tier, self.part) else {
            (self.tier, self.part) = (self.tier + 1, 0);
            return Ok(0);
        };
        let (survivors, frozen, waiting) = (
            asked.survivors(self.tier),
            asked.stack.frozen,
            &mut self.waiting,
        );
        let room = if survivors.are_all() {
            out.len()
        } else {
            out.len().min(CHUNK)
        };
        let mut fill = Fill {
            out: &mut out[..room],
            written: 0,
            skip: *skip,
        };
        let finished = match part {
            Part::Frozen => {
                traversal.offer(&frozen.engine, asked.query(&frozen.boxes), &mut fill)?
            }
            Part::Table(stored) => {
                traversal.offer_table(stored.query(asked.query(&frozen.boxes)), &mut fill)
            }
            Part::Bridge(bridge) => {
                let finished =
                    traversal.offer(&bridge.engine, asked.query(&bridge.boxes), &mut fill)?;
                bridge.translate(&mut fill.out[..fill.written]);
                finished
            }
            Part::Buffered(placed) => {
                asked.each_buffered(placed, |pair| waiting.push(pair))?;
                true
            }
            Part::Seed(at) => {
                asked.each_of_seed(self.tier, at, &mut self.found, |pair| waiting.push(pair))?;
                true
            }
            Part::Nothing => true,
        };
        *skip = fill.skip;
        if finished {
            (self.part, *traversal) = (self.part + 1, Traversal::new());
        }
        asked.context.count(fill.written);
        Ok(survivors.retain(asked.context.simd, &mut fill.out[..fill.written]))
    }
}

/// The survivors among the boxes of the frozen tier, or of a bridge.
struct Living<'a> {
    simd: Simd,
    survivors: Survivors<'a>,
    frozen: &'a Boxes,
    bridge: Option<&'a Bridge>,
}

impl Among for Living<'_> {
    fn has(&self, id: u32) -> bool {
        self.survivors.has(self.bridge.map_or_else(
            || self.frozen.slot(id),
            |bridge| bridge.slots.at(id as usize),
        ))
    }

    fn retain(&self, pairs: &mut [Pair]) -> usize {
        self.bridge.inspect(|bridge| bridge.translate(pairs));
        self.survivors.retain(self.simd, pairs)
    }
}

impl Version {
    fn is_disturbed(&self, context: &Context, window: &Window) -> bool {
        self.stack()
            .buffer
            .is_some_and(|buffer| buffer.took_from(context, &window.0))
    }

    pub(in crate::engine) fn fill_from_levels(
        &self,
        context: &Context,
        window: &Window,
        Walk {
            traversal,
            skip,
            levels,
        }: &mut Walk,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        let walk = levels.get_or_insert_with(|| LevelWalk {
            disturbed: self.is_disturbed(context, window),
            ..Default::default()
        });
        let (asked, mut written) = (
            Asked {
                stack: self.stack(),
                context,
                window,
                disturbed: walk.disturbed,
            },
            0,
        );
        loop {
            if !walk.waiting.is_empty() {
                let count = (out.len() - written).min(walk.waiting.len() - walk.given);
                out[written..][..count].copy_from_slice(&walk.waiting[walk.given..][..count]);
                (written, walk.given) = (written + count, walk.given + count);
                if walk.given < walk.waiting.len() {
                    return Ok((written, false));
                }
                walk.waiting.clear();
                walk.given = 0;
            }
            if walk.tier > asked.stack.top() {
                return Ok((written, true));
            }
            let mut aside =
                (out.len() - written < LEAST_ROOM).then_some([Pair::default(); LEAST_ROOM]);
            let count = walk.advance(
                asked,
                traversal,
                skip,
                aside.as_mut().map_or(&mut out[written..], |aside| aside),
            )?;
            match &aside {
                Some(aside) => walk.waiting.extend_from_slice(&aside[..count])?,
                None => written += count,
            }
        }
    }

    pub(in crate::engine) fn count_in_levels(
        &self,
        context: &Context,
        window: &Window,
    ) -> Fallible<u64> {
        let asked = Asked {
            stack: self.stack(),
            context,
            window,
            disturbed: self.is_disturbed(context, window),
        };
        let (frozen, mut count, mut found) = (asked.stack.frozen, Count(0), Buf::default());
        for tier in 0..=asked.stack.top() {
            let survivors = asked.survivors(tier);
            let count_engine = |engine, boxes, bridge| {
                let living = Living {
                    simd: context.simd,
                    survivors,
                    frozen: &frozen.boxes,
                    bridge,
                };
                let among = (!survivors.are_all()).then_some(&living as &dyn Among);
                Counting {
                    among,
                    ..Counting::ALL
                }
                .pairs(engine, asked.query(boxes))
            };
            for part in (0..).map_while(|part| asked.part(tier, part)) {
                let one = |_| {
                    count.0 += 1;
                    Ok(())
                };
                match part {
                    Part::Frozen => count.0 += count_engine(&frozen.engine, &frozen.boxes, None)?,
                    Part::Bridge(bridge) => {
                        count.0 += count_engine(&bridge.engine, &bridge.boxes, Some(bridge))?
                    }
                    Part::Table(stored) => {
                        let table = stored.query(asked.query(&frozen.boxes));
                        match survivors.are_all() {
                            true => Traversal::new().offer_table(table, &mut count),
                            false => each_stored(table, |pairs| {
                                count.0 += survivors.retain(context.simd, pairs) as u64
                            }),
                        };
                    }
                    Part::Buffered(placed) => asked.each_buffered(placed, one)?,
                    Part::Seed(at) => asked.each_of_seed(tier, at, &mut found, one)?,
                    Part::Nothing => {}
                }
            }
        }
        Ok(count.0)
    }
}
