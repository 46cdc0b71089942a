//! Counts the pairs in a window in O(log n + min(k, m log m)), for m boxes in the window.
//!
//! Adding up runs is best while the answer is small. Once gathering partners has cost more than
//! sorting the window's boxes would, a sweep that counts without finding any pair takes over.

use super::ranks::Axis;
use super::{Planar, PlanarQuery, Purpose};
use crate::base::{Buf, Context, Fallible, Sets};
use crate::boxes::{Among, Key, Keys, Runs, Window};

/// About how many partners can be gathered in the time that the sweep takes for one box.
const PARTNERS_PER_BOX: usize = 64;

impl Planar {
    /// Counts the pairs among some boxes, or among all.
    pub fn count(
        &self,
        context: &Context,
        keys: Keys,
        window: &Window,
        among: Option<&dyn Among>,
    ) -> Fallible<u64> {
        let mut query = PlanarQuery::new(context, self, window, Purpose::Pairs);
        let mut runs = Runs::default();
        let mut count = 0;
        let mut gathered = 0;
        let mut next_try = 256 * PARTNERS_PER_BOX;
        loop {
            let more = query.step(context, self, &mut runs)?;
            gathered += runs.partners.len();
            count += runs.drain_count(among);
            if !more {
                return Ok(count);
            }
            // Each time that the work doubles, see whether the boxes are few enough to sweep.
            if gathered >= next_try {
                next_try = gathered.saturating_mul(2);
                let boxes = Sets::try_from_fn(self.own.count(), |set| {
                    let mut ids = Buf::default();
                    let complete =
                        self.search(context, set, window, &mut ids, gathered / PARTNERS_PER_BOX)?;
                    ids.retain(|&id| among.is_none_or(|among| among.has(id)));
                    Ok(complete.then_some(ids))
                })?;
                if let Ok(boxes) = boxes.try_map(|ids| ids.as_deref().ok_or(())) {
                    return self.count_by_sweep(context, keys, boxes);
                }
            }
        }
    }

    /// The number of pairs among some boxes.
    fn count_by_sweep(&self, context: &Context, keys: Keys, boxes: Sets<&[u32]>) -> Fallible<u64> {
        // Each side as its key, whether it is a high one, and its box's position.
        let sorted_sides = |axis| {
            let mut sides = Buf::<(Key, bool, u32)>::default();
            sides.grow_to(2 * boxes.total())?;
            for (at, id) in boxes.ids().enumerate() {
                let [low, high] = self.ranks.span(keys.of(id), axis);
                sides.extend([(low, false, at as u32), (high.max(low), true, at as u32)])?;
            }
            sides.sort_unstable();
            context.count(sides.len() * sides.len().max(1).ilog2() as usize);
            Ok(sides)
        };
        let mut ranks = Buf::<[u32; 2]>::default().into_zeros(boxes.total())?;
        for (rank, &(_, is_high, at)) in sorted_sides(Axis::Y)?.iter().enumerate() {
            ranks[at as usize][usize::from(is_high)] = rank as u32;
        }
        // For each set, the bottoms and the tops of the boxes that the sweep line meets.
        let counts = || {
            Buf::default()
                .into_zeros(2 * boxes.total() + 1)
                .map(RankCounts)
        };
        let mut live = [[counts()?, counts()?], [counts()?, counts()?]];
        let mut count = 0;
        for &(_, is_high, at) in sorted_sides(Axis::X)?.iter() {
            let set = usize::from(at as usize >= boxes.a.len());
            let [bottom, top] = ranks[at as usize];
            if !is_high {
                // Its partners start below its top, and do not end below its bottom.
                let [bottoms, tops] = &live[boxes.opposite(set)];
                count += (bottoms.below(top) - tops.below(bottom)) as u64;
            }
            let change = if is_high { -1 } else { 1 };
            live[set][0].add(bottom, change);
            live[set][1].add(top, change);
        }
        Ok(count)
    }
}

/// How many of a changing set of ranks lie below a given one: a Fenwick tree.
struct RankCounts(Buf<i32>);

impl RankCounts {
    fn add(&mut self, rank: u32, change: i32) {
        let mut at = rank as usize + 1;
        while let Some(sum) = self.0.get_mut(at) {
            *sum += change;
            at += at & at.wrapping_neg();
        }
    }

    fn below(&self, rank: u32) -> i32 {
        std::iter::successors(Some(rank as usize), |&at| (at > 0).then(|| at & (at - 1)))
            .map(|at| self.0[at])
            .sum()
    }
}
