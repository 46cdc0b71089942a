//! The pairs of one row, in time that depends on that row and not on the table.

use std::ops::ControlFlow;

use boxpairs::{Index, Options, Pair, Set};

use super::{Key, Snapshot};
use crate::error::Result;
use crate::table::Wanted;

impl Snapshot {
    /// The pairs in the window whose `id_a`, or else whose `id_b`, is `id`.
    pub fn pairs_of(
        &self,
        is_id_a: bool,
        id: i64,
        window: Option<&[f64]>,
        key: &Key,
    ) -> Result<Vec<Pair>> {
        let index = self.index();
        let last = self.last_set();
        let (set, other) = if is_id_a {
            (Set::A, last)
        } else {
            (last, Set::A)
        };
        let slot = self.ledger(usize::from(set == Set::B)).slot(id);
        let Some((slot, own)) = slot.and_then(|slot| Some((slot, index.get_box(set, slot)?)))
        else {
            return Ok(Vec::new());
        };
        let Key { reading, rules, .. } = key;
        // Rounding the sum can only let a box through.
        let is_beyond =
            |a: &[f64], b: &[f64]| (0..2).any(|axis| a[axis] > b[axis + 2] + rules.margin[axis]);
        if window.is_some_and(|window| is_beyond(&own, window) || is_beyond(window, &own)) {
            return Ok(Vec::new());
        }
        let is_wanted = |pair: &Pair| {
            id == if is_id_a {
                self.row_ids(*pair).0
            } else {
                self.row_ids(*pair).1
            }
        };
        let pair_with = |partner: u32| match (set == other, is_id_a) {
            (true, _) => Pair {
                first: slot.min(partner),
                second: slot.max(partner),
            },
            (false, true) => Pair {
                first: slot,
                second: partner,
            },
            (false, false) => Pair {
                first: partner,
                second: slot,
            },
        };
        let mut partners = index.partners(set, slot)?;
        partners.retain(|&partner| is_wanted(&pair_with(partner)));
        let mut pairs = Vec::new();
        pairs.try_reserve_exact(partners.len())?;

        let cuts_the_box = |window: &[f64]| {
            (0..2).any(|axis| own[axis] <= window[axis] || window[axis + 2] <= own[axis + 2])
        };
        match (
            window.filter(|window| !partners.is_empty() && cuts_the_box(window)),
            reading.wanted,
        ) {
            (None, _) => pairs.extend(partners.into_iter().map(pair_with)),
            // A small index of the box and its partners makes margins and boundaries mean what they
            // do in a search.
            (Some(window), Wanted::Boxes) => {
                let boxes = boxes_of(index, other, &partners)?;
                let met = Index::build_between(&own, &boxes, 2, &rules.meeting(Options::new()))?
                    .query(Some(window))?;
                pairs.extend(
                    met.into_iter()
                        .map(|pair| pair_with(partners[pair.second as usize])),
                );
            }
            // Only the index knows where two shapes overlap, but it is somewhere in the shape's own
            // box.
            (Some(window), Wanted::Shapes) => {
                let part = [
                    own[0].max(window[0]),
                    own[1].max(window[1]),
                    own[2].min(window[2]),
                    own[3].min(window[3]),
                ];
                let _ = index.visit(Some(&part), |found| {
                    pairs.extend(found.iter().copied().filter(is_wanted));
                    ControlFlow::Continue(())
                })?;
            }
        }
        Ok(pairs)
    }
}

fn boxes_of(index: &Index, set: Set, slots: &[u32]) -> Result<Vec<f64>> {
    let mut boxes = Vec::new();
    boxes.try_reserve_exact(4 * slots.len())?;
    for &slot in slots {
        boxes.extend_from_slice(&index.get_box(set, slot).expect("a partner is in its index"));
    }
    Ok(boxes)
}
