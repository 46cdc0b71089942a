//! Lists the pairs of a window, from one part of one tier after another.

use super::part::{Part, TierQuery};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Fill, Window};
use crate::engine::traversal::Traversal;
use crate::engine::{Version, Walk};
use crate::simd::Pair;

/// With less room than this in the caller's buffer, pairs are filtered elsewhere first. Otherwise a
/// long run of lost pairs would be read a few at a time.
const LEAST_ROOM: usize = 64;
/// Pairs are filtered this many at a time, while they are still in the cache.
const CHUNK: usize = 2048;

/// How far a query has come through the tiers.
#[derive(Default)]
pub(crate) struct LevelWalk {
    tier: usize,
    part: usize,
    /// As in the `TierQuery`, which would have to scan the buffer to learn it again.
    lost_to_buffer: bool,
    /// Pairs that are found, and wait for room in the caller's buffer.
    waiting: Buf<Pair>,
    /// How many of `waiting` the caller has had.
    given: usize,
    /// Scratch for searches.
    found: Buf<u32>,
}

impl LevelWalk {
    /// Writes as many waiting pairs as fit, and returns how many that is.
    #[inline(always)]
    fn give_waiting(&mut self, out: &mut [Pair]) -> usize {
        if self.waiting.is_empty() {
            return 0;
        }
        let rest = &self.waiting[self.given..];
        let count = out.len().min(rest.len());
        out[..count].copy_from_slice(&rest[..count]);
        self.given += count;
        if self.given == self.waiting.len() {
            self.waiting.clear();
            self.given = 0;
        }
        count
    }

    /// Goes on with the present part. Returns how many pairs it wrote. It may add others to those
    /// that wait.
    #[inline(always)]
    fn advance(
        &mut self,
        query: TierQuery,
        traversal: &mut Traversal,
        skip: &mut usize,
        out: &mut [Pair],
    ) -> Fallible<usize> {
        let Some(part) = query.part(self.tier, self.part) else {
            self.tier += 1;
            self.part = 0;
            return Ok(0);
        };
        let survivors = query.survivors(self.tier);
        let frozen = query.stack.frozen;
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
        let wait = |pair| self.waiting.push(pair);
        let finished = match part {
            Part::Frozen => traversal.offer(&frozen.engine, query.of(&frozen.boxes), &mut fill)?,
            Part::Table(None) => true,
            Part::Table(Some(stored)) => {
                traversal.offer_table(stored.query(query.of(&frozen.boxes)), &mut fill)
            }
            Part::Bridge(bridge) => {
                let of_bridge = query.of(&bridge.boxes);
                let finished = traversal.offer(&bridge.engine, of_bridge, &mut fill)?;
                bridge.translate(&mut fill.out[..fill.written]);
                finished
            }
            Part::Buffered(placed) => {
                query.each_buffered(placed, wait)?;
                true
            }
            Part::Hub(hub) => {
                query.each_of_hub(self.tier, hub, &mut self.found, wait)?;
                true
            }
        };
        *skip = fill.skip;
        if finished {
            self.part += 1;
            *traversal = Traversal::new();
        }
        query.context.count(fill.written);
        Ok(survivors.retain(query.context.simd, &mut fill.out[..fill.written]))
    }
}

impl Version {
    /// `Version::fill`, for a version with edits.
    pub(in crate::engine) fn fill_from_tiers(
        &self,
        context: &Context,
        window: &Window,
        walk: &mut Walk,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        let stack = self.stack();
        let Walk {
            traversal,
            skip,
            levels,
        } = walk;
        let walk = levels.get_or_insert_with(|| LevelWalk {
            lost_to_buffer: TierQuery::new(stack, context, window).lost_to_buffer,
            ..LevelWalk::default()
        });
        let query = TierQuery {
            stack,
            context,
            window,
            lost_to_buffer: walk.lost_to_buffer,
        };

        let mut written = 0;
        loop {
            written += walk.give_waiting(&mut out[written..]);
            if !walk.waiting.is_empty() {
                return Ok((written, false));
            }
            if walk.tier > stack.top() {
                return Ok((written, true));
            }
            let has_room = out.len() - written >= LEAST_ROOM;
            let mut aside = (!has_room).then_some([Pair::default(); LEAST_ROOM]);
            let target = match &mut aside {
                Some(aside) => &mut aside[..],
                None => &mut out[written..],
            };
            // One call for both targets, since it is inlined and long.
            let count = walk.advance(query, traversal, skip, target)?;
            match &aside {
                Some(aside) => walk.waiting.extend_from_slice(&aside[..count])?,
                None => written += count,
            }
        }
    }
}
