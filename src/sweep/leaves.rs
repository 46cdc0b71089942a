//! Search, then sweep: joins the boxes in a window on the fly, leaf against leaf, in O(1) memory.
//!
//! A window with few boxes has them [gathered](Gathered) first.

use std::cell::Cell;
use std::ops::Range;

use super::gathered::Gathered;
use super::leaf_search::{LeafSearch, TreePair};
use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Boxes, Keys, Window};
use crate::simd::{Kernel, LANES, Pair, Shape, Task, with_dims};
use crate::tree::{BoxTrees, Descent};

/// The most leaves that one call matches, so that a long stretch without pairs can still be cancelled.
const STEPS: usize = 1 << 14;

/// Credit is counted in looks at a subtree. A pair earns about what it would cost in the planar structure.
const LEAF_COST: i64 = 6;
const PAIR_EARNS: usize = 4;

/// A join in progress over some leaves of set A.
pub(crate) struct Sweep {
    window: Option<Window>,
    shape: Shape,
    leaves: Range<usize>,
    gathered: Option<Gathered>,
    descent: Option<Descent>,
    search: LeafSearch,
    /// The work that it may still do, and how much more its pairs may add to that.
    credit: i64,
    earnable: usize,
    last_given: Option<[usize; 2]>,
}

/// Where a sweep puts its pairs.
enum Output<'a> {
    /// Listed, until there are this many or more.
    Pairs(&'a mut Buf<Pair>, usize),
    Count(&'a mut u64),
}

impl Sweep {
    pub fn new(
        trees: &BoxTrees,
        dims: usize,
        window: Option<&Window>,
        leaves: Range<usize>,
    ) -> Self {
        let shape = trees
            .scale
            .window(window.unwrap_or(&Window::everywhere(dims)), dims);
        Self {
            window: window.copied(),
            shape,
            leaves,
            gathered: None,
            descent: None,
            search: LeafSearch::FINISHED,
            credit: i64::MAX,
            earnable: 0,
            last_given: None,
        }
    }

    /// Makes it give up once it has done too much work for the pairs that it has found.
    pub fn on_credit(self, credit: u32, earnable: usize) -> Self {
        Self {
            credit: credit.into(),
            earnable,
            ..self
        }
    }

    pub fn gave_up(&self) -> bool {
        self.credit < 0
    }

    /// The near and the far leaf of the last pair found. Pairs of leaves are taken in rising order.
    pub fn last_given(&self) -> Option<[usize; 2]> {
        self.last_given
    }

    pub fn leaves_left(&self) -> usize {
        self.leaves.len()
    }

    /// Adds the next pairs, stopping soon after there are `enough`. Says whether there may be more.
    pub fn list(
        &mut self,
        context: &Context,
        boxes: &Boxes,
        trees: &BoxTrees,
        pairs: &mut Buf<Pair>,
        enough: usize,
    ) -> Fallible<bool> {
        context.simd.run(Advance {
            sweep: self,
            context,
            boxes,
            trees,
            output: Output::Pairs(pairs, enough),
        })
    }

    /// Counts the remaining pairs without listing them.
    pub fn count(&mut self, context: &Context, boxes: &Boxes, trees: &BoxTrees) -> Fallible<u64> {
        let mut count = 0;
        while context.simd.run(Advance {
            sweep: self,
            context,
            boxes,
            trees,
            output: Output::Count(&mut count),
        })? {}
        Ok(count)
    }
}

struct Advance<'a> {
    sweep: &'a mut Sweep,
    context: &'a Context,
    boxes: &'a Boxes,
    trees: &'a BoxTrees,
    output: Output<'a>,
}

impl Task for Advance<'_> {
    type Output = Fallible<bool>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible<bool> {
        with_dims!(dims = self.boxes.dims => {
            let keys = Keys { dims, ..self.boxes.keys() };
            if let Sweep { window: Some(window), shape, gathered: gathered @ None, descent: None, credit, .. } = self.sweep {
                *gathered = Gathered::new(kernel, self.trees, keys, (window, shape), spend(self.context, &Cell::new(*credit)))?;
            }
            if self.sweep.gathered.is_some() { self.advance_gathered(kernel, keys) } else { self.advance(kernel, keys) }
        })
    }
}

/// Pays for one look at a subtree, and says whether the credit covered it.
#[inline(always)]
fn spend<'a>(context: &'a Context, left: &'a Cell<i64>) -> impl Fn() -> bool + Copy + 'a {
    || {
        context.count(1);
        left.set(left.get() - 1);
        left.get() >= 0
    }
}

/// Writes the pairs of `seed` with the chosen ids to the front of `out`.
#[inline(always)]
fn write_partners<K: Kernel>(
    kernel: K,
    seed: u32,
    ids: &[u32; LANES],
    chosen: u16,
    offset: u32,
    mut out: &mut [Pair],
) {
    for (ids, chosen) in ids.as_chunks().0.iter().zip(chosen.to_le_bytes()) {
        if let Some(out) = out.first_chunk_mut() {
            kernel.pick_partners(seed, ids, chosen, offset, out);
        }
        out = &mut out[chosen.count_ones() as usize..];
    }
}

impl Advance<'_> {
    /// The boxes are few, so this takes no credit.
    #[inline(always)]
    fn advance_gathered<K: Kernel>(mut self, kernel: K, keys: Keys) -> Fallible<bool> {
        let Some(gathered) = &mut self.sweep.gathered else {
            return Ok(false);
        };
        let (mut batch, mut batched, offset) =
            ([Pair::default(); LANES * LANES], 0, self.boxes.offset());
        loop {
            let more = gathered.step(
                kernel,
                self.context,
                keys,
                #[inline(always)]
                |seed, ids, partners| {
                    match &mut self.output {
                        Output::Count(count) => **count += u64::from(partners.count_ones()),
                        Output::Pairs(pairs, _) => {
                            if batched > batch.len() - LANES {
                                pairs.extend_from_slice(&batch[..std::mem::take(&mut batched)])?;
                            }
                            write_partners(
                                kernel,
                                seed,
                                ids,
                                partners,
                                offset,
                                &mut batch[batched..],
                            );
                            batched += partners.count_ones() as usize;
                        }
                    }
                    Ok(())
                },
            )?;
            match &mut self.output {
                Output::Pairs(pairs, enough) if !more || pairs.len() >= *enough => {
                    return pairs.extend_from_slice(&batch[..batched]).map(|()| more);
                }
                _ if !more => return Ok(false),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn advance<K: Kernel>(mut self, kernel: K, keys: Keys) -> Fallible<bool> {
        let Sweep {
            window,
            shape,
            leaves,
            descent,
            search,
            credit,
            earnable,
            last_given,
            ..
        } = self.sweep;
        let (sets, dims, offset) = (&self.trees.sets, keys.dims, self.boxes.offset());
        let trees = TreePair {
            keys,
            near: &sets.a,
            far: &sets[1],
            once: sets.count() == 1,
            either_way: true,
            window: window.as_ref().map(|window| (window, &*shape)),
        };
        let descent = descent.get_or_insert(Descent::new(
            kernel,
            &sets.a.tree,
            dims,
            shape,
            leaves.start,
        ));
        let mut batch = [Pair::default(); 2 * LANES * LANES];
        let (mut batched, mut more, left) = (0, true, Cell::new(*credit));
        let admit = spend(self.context, &left);
        for _ in 0..STEPS {
            let mut found = 0;
            let far = match &mut self.output {
                Output::Count(_) => search.step(
                    kernel,
                    &trees,
                    admit,
                    #[inline(always)]
                    |_, _, _, partners| found += partners.count_ones() as usize,
                ),
                Output::Pairs(pairs, enough) => {
                    if batched > LANES * LANES {
                        pairs.extend_from_slice(&batch[..std::mem::take(&mut batched)])?;
                        if pairs.len() >= *enough {
                            break;
                        }
                    }
                    search.step(
                        kernel,
                        &trees,
                        admit,
                        #[inline(always)]
                        |_, seed, ids, partners| {
                            write_partners(
                                kernel,
                                seed,
                                ids,
                                partners,
                                offset,
                                &mut batch[batched + found..],
                            );
                            found += partners.count_ones() as usize;
                        },
                    )
                }
            };
            match &mut self.output {
                Output::Count(count) => **count += found as u64,
                Output::Pairs(..) => batched += found,
            }
            if let Some(far) = far {
                let earned = (PAIR_EARNS * found).min(*earnable);
                *earnable -= earned;
                left.set(left.get() + earned as i64 - LEAF_COST);
                if found > 0 {
                    *last_given = Some([search.leaf, far]);
                }
            } else if let Some((leaf, _)) =
                descent.next(kernel, &sets.a.tree, dims, shape, |_| admit().into())
                && leaf < leaves.end
            {
                (*search, leaves.start) = (LeafSearch::new(kernel, &trees, leaf), leaf);
                left.set(left.get() - LEAF_COST);
            } else {
                more = false;
                break;
            }
        }
        *credit = left.get();
        if let Output::Pairs(pairs, _) = self.output {
            pairs.extend_from_slice(&batch[..batched])?;
        }
        Ok(more && *credit >= 0)
    }
}
