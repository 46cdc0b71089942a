//! Counts the pairs of a window in all tiers, without listing more of them than it must.

use super::bridge::Bridge;
use super::part::{Part, TierQuery};
use super::survivors::Survivors;
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Among, Boxes, Count, Window};
use crate::engine::listed::StoredPairs;
use crate::engine::traversal::{Traversal, each_stored};
use crate::engine::{Counting, Engine, Query, Version};
use crate::simd::{Pair, Simd};

impl Engine {
    /// How many pairs the engine has anywhere. It may stop at `most`.
    pub(super) fn count_up_to(&self, context: &Context, boxes: &Boxes, most: u64) -> Fallible<u64> {
        let query = Query {
            context,
            boxes,
            window: &Window::everywhere(boxes.dims),
        };
        Counting { among: None, most }.pairs(self, query)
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
        let slot = match self.bridge {
            Some(bridge) => bridge.slots.at(id as usize),
            None => self.frozen.slot(id),
        };
        self.survivors.has(slot)
    }

    fn retain(&self, pairs: &mut [Pair]) -> usize {
        if let Some(bridge) = self.bridge {
            bridge.translate(pairs);
        }
        self.survivors.retain(self.simd, pairs)
    }
}

impl TierQuery<'_> {
    /// Counts the living pairs of a bridge, or without one, of the frozen engine.
    fn count_in_engine(&self, survivors: Survivors, bridge: Option<&Bridge>) -> Fallible<u64> {
        let frozen = self.stack.frozen;
        let (engine, boxes) = match bridge {
            Some(bridge) => (&bridge.engine, &bridge.boxes),
            None => (&frozen.engine, &frozen.boxes),
        };
        let living = Living {
            simd: self.context.simd,
            survivors,
            frozen: &frozen.boxes,
            bridge,
        };
        let counting = Counting {
            among: (!survivors.are_all()).then_some(&living as &dyn Among),
            ..Counting::ALL
        };
        counting.pairs(engine, self.of(boxes))
    }

    fn count_in_table(&self, survivors: Survivors, stored: &StoredPairs) -> u64 {
        let table = stored.query(self.of(&self.stack.frozen.boxes));
        let mut count = Count(0);
        if survivors.are_all() {
            Traversal::new().offer_table(table, &mut count);
        } else {
            each_stored(table, |pairs| {
                count.0 += survivors.retain(self.context.simd, pairs) as u64;
            });
        }
        count.0
    }

    /// Counts the living pairs of one tier. `found` is scratch.
    pub fn count_in_tier(&self, tier: usize, found: &mut Buf<u32>) -> Fallible<u64> {
        let survivors = self.survivors(tier);
        let mut count = 0;
        for part in (0..).map_while(|part| self.part(tier, part)) {
            let add_one = |_| {
                count += 1;
                Ok(())
            };
            match part {
                Part::Frozen => count += self.count_in_engine(survivors, None)?,
                Part::Bridge(bridge) => count += self.count_in_engine(survivors, Some(bridge))?,
                Part::Table(Some(stored)) => count += self.count_in_table(survivors, stored),
                Part::Table(None) => {}
                Part::Buffered(placed) => self.each_buffered(placed, add_one)?,
                Part::Hub(hub) => self.each_of_hub(tier, hub, found, add_one)?,
            }
        }
        Ok(count)
    }
}

impl Version {
    /// `Version::count`, for a version with edits.
    pub(in crate::engine) fn count_in_tiers(
        &self,
        context: &Context,
        window: &Window,
    ) -> Fallible<u64> {
        let query = TierQuery::new(self.stack(), context, window);
        let mut found = Buf::default();
        (0..=query.stack.top())
            .map(|tier| query.count_in_tier(tier, &mut found))
            .sum()
    }
}
