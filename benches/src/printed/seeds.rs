//! Seed-then-sweep, after de Berg et al.: O(k) seeds, of which every pair in the window holds one,
//! and then ordinary intersection work at a logarithmic cost for each pair.

use std::ops::ControlFlow::{Break, Continue};

use boxpairs::Pair;

use super::structure::{Out, Printed, corners, real};
use crate::contenders::Contender;
use crate::contenders::filter::Join;
use crate::contenders::sweep::Sweep;
use crate::geometry::{Item, overlap, rects};

/// Sweeping this many boxes costs about as much as one search.
const BOXES_PER_SEED: usize = 4;

/// Takes its seeds from the structures of [`Printed`], so that the two differ only in how they get
/// from seeds to pairs.
pub struct SeedThenSweep {
    pub paper: Printed,
    sweep: Sweep<2>,
    is_seed: Vec<bool>,
    /// The seeds, and after them any other boxes that are swept.
    seeds: Vec<Item<2>>,
}

impl SeedThenSweep {
    pub fn new(paper: Printed) -> Self {
        Self {
            is_seed: vec![false; paper.space.boxes.len()],
            paper,
            sweep: Sweep::default(),
            seeds: Vec::new(),
        }
    }
}

impl Contender for SeedThenSweep {
    fn query(&mut self, window: &[f64], pairs: &mut [Pair]) -> usize {
        let Self {
            paper,
            sweep,
            is_seed,
            seeds,
        } = self;
        let ranked = &paper.space.window(&rects(window)[0]);
        let window = &real(ranked);

        let crossing = paper.crossing_both_ways(ranked);
        let mut plant = |id: usize| {
            if !std::mem::replace(&mut is_seed[id], true) {
                seeds.push(Item::new(real(&paper.space.boxes[id]), id));
            }
        };
        crossing
            .into_iter()
            .flatten()
            .flatten()
            .for_each(&mut plant);
        paper
            .end_tree
            .ids(window)
            .iter()
            .for_each(|&at| plant(paper.ends[at].id as usize));
        for corner in corners(ranked) {
            paper
                .box_tree
                .ids(&real(&corner))
                .iter()
                .copied()
                .for_each(&mut plant);
        }
        paper
            .segment_trees
            .iter()
            .for_each(|tree| tree.seeds(ranked, &mut plant));

        // A box can be in a pair without being a seed, as when it passes through the window around
        // its partner. If the seeds can pay for all the other boxes in the window, those are swept
        // too. If not, each seed searches for them.
        let seed_count = seeds.len();
        let others = paper.box_tree.visit(window, |id| {
            if !is_seed[id] {
                seeds.push(Item::new(real(&paper.space.boxes[id]), id));
            }
            if seeds.len() > BOXES_PER_SEED * seed_count {
                Break(())
            } else {
                Continue(())
            }
        });
        if others.is_break() {
            seeds.truncate(seed_count);
        }
        let mut out = Out {
            written: sweep.within(seeds, window, pairs),
            pairs,
        };
        for seed in seeds.iter().filter(|_| others.is_break()) {
            let partners = paper.box_tree.ids(&overlap(&seed.rect, window));
            partners
                .iter()
                .filter(|&&id| !is_seed[id])
                .for_each(|&id| out.put(seed.id as usize, id));
        }
        seeds
            .drain(..)
            .for_each(|seed| is_seed[seed.id as usize] = false);
        out.written
    }
}
