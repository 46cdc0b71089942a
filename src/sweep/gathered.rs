//! The join of a window with few boxes: they are first packed into full leaves of their own.
//!
//! Such a window takes a lane or two from each of many leaves, so matching the tree's own leaves
//! would mostly compare boxes that are not in it. The boxes keep their tree order, which keeps the
//! new leaves compact.

use std::cell::Cell;

use super::leaves::spend;
use super::output::{Batch, Joined, Output};
use crate::base::{Buf, Fallible};
use crate::boxes::{Keys, Window};
use crate::simd::{Kernel, LANES, Row, Shape, Task, bits, with_dims};
use crate::tree::{BoxTrees, Descent, PADDING, lane_shape, write_bounds};

/// A join in progress. It takes one *seed* after another, and finds its partners.
pub(crate) struct Gathered {
    /// The leaves, each followed by a row of its ids: the seeds', and with two sets then the other
    /// set's. After them come the nodes that bound the partners' leaves.
    rows: Buf<Row>,
    seeds: usize,
    /// How many seeds have been taken.
    done: usize,
    /// The first leaf that holds partners.
    first_far: usize,
    /// The number of leaves.
    leaves: usize,
}

/// The boxes of one leaf of a tree that meet the window.
struct LeafHits {
    set: usize,
    leaf: usize,
    lanes: u16,
}

/// Gathers the boxes of a window, unless they are too many or take too long to find.
pub(super) struct Gather<'a> {
    pub joined: Joined<'a>,
    pub window: &'a Window,
    /// The window's codes.
    pub shape: &'a Shape,
    pub most_boxes: usize,
    /// The most looks at a subtree.
    pub credit: i64,
}

impl Task for Gather<'_> {
    type Output = Fallible<Option<Gathered>>;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Self::Output {
        let keys = self.joined.keys;
        with_dims!(dims = keys.dims => self.gather(kernel, Keys { dims, ..keys }))
    }
}

impl Gather<'_> {
    #[inline(always)]
    fn gather<K: Kernel>(&self, kernel: K, keys: Keys) -> Fallible<Option<Gathered>> {
        let dims = keys.dims;
        let left = Cell::new(self.credit);
        let admit = spend(self.joined.context, &left);
        let mut counts = [0; 2];
        let mut hits = Buf::default();
        hits.reserve(64)?;
        for (set, boxes) in self.joined.trees.sets.iter().enumerate() {
            let mut descent = Descent::new(kernel, &boxes.tree, dims, self.shape, 0);
            while let Some((leaf, _)) =
                descent.next(kernel, &boxes.tree, dims, self.shape, |_| admit().into())
            {
                let lanes = boxes.leaf_hits(kernel, keys, leaf, self.shape, &self.window.0);
                counts[set] += lanes.count_ones() as usize;
                if counts[0] + counts[1] > self.most_boxes {
                    return Ok(None);
                }
                if lanes != 0 {
                    hits.push(LeafHits { set, leaf, lanes })?;
                }
            }
        }
        if !admit() {
            return Ok(None);
        }
        Gathered::pack(self.joined.trees, dims, &hits, counts).map(Some)
    }
}

impl Gathered {
    /// `counts` has the number of hits in each set.
    #[inline(always)]
    fn pack(
        trees: &BoxTrees,
        dims: usize,
        hits: &[LeafHits],
        counts: [usize; 2],
    ) -> Fallible<Self> {
        let sets = &trees.sets;
        let has_two_sets = sets.count() > 1;
        // The smaller of two sets gives the seeds.
        let near = usize::from(has_two_sets && counts[1] < counts[0]);
        let first_far = if has_two_sets {
            counts[near].div_ceil(LANES)
        } else {
            0
        };
        let far_leaves = counts[sets.opposite(near)].div_ceil(LANES);
        let leaves = first_far + far_leaves;
        let height = 2 * dims + 1;
        let node_rows = far_leaves.div_ceil(LANES) * 2 * dims;
        let mut rows = Buf::default();
        rows.resize(leaves * height + node_rows, PADDING)?;
        let (packed, nodes) = rows.split_at_mut(leaves * height);

        // For each set, the position of its next box.
        let mut next = [first_far * LANES; 2];
        next[near] = 0;
        for &LeafHits { set, leaf, lanes } in hits {
            let source = sets[set].tree.node(0, leaf, dims);
            let ids = sets[set].leaf_ids(leaf);
            for lane in bits(lanes).map(|lane| lane % LANES) {
                let new_leaf = &mut packed[next[set] / LANES * height..][..height];
                let new_lane = next[set] % LANES;
                for (row, source) in new_leaf.iter_mut().zip(source) {
                    row.lanes[new_lane] = source.lanes[lane];
                }
                new_leaf[2 * dims].lanes[new_lane] = ids[lane] as i32;
                next[set] += 1;
            }
        }
        for (child, leaf) in packed.chunks_exact(height).skip(first_far).enumerate() {
            write_bounds(&leaf[..2 * dims], dims, child, nodes);
        }
        Ok(Self {
            rows,
            seeds: counts[near],
            done: 0,
            first_far,
            leaves,
        })
    }

    /// Gives the next pairs, and says whether there may be more.
    pub(super) fn advance(&mut self, joined: Joined, output: &mut Output) -> Fallible<bool> {
        joined.context.simd.run(Advance {
            gathered: self,
            joined,
            output,
        })
    }

    /// The codes and the ids of a leaf.
    #[inline(always)]
    fn leaf(&self, leaf: usize, dims: usize) -> (&[Row], &[u32; LANES]) {
        let rows = &self.rows[leaf * (2 * dims + 1)..][..2 * dims + 1];
        (&rows[..2 * dims], bytemuck::cast_ref(&rows[2 * dims]))
    }
}

struct Advance<'a, 'o> {
    gathered: &'a mut Gathered,
    joined: Joined<'a>,
    output: &'a mut Output<'o>,
}

impl Task for Advance<'_, '_> {
    type Output = Fallible<bool>;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Fallible<bool> {
        let keys = self.joined.keys;
        let batch = &mut Batch::new(self.joined.offset);
        with_dims!(dims = keys.dims => {
            while self.gathered.done < self.gathered.seeds && !self.output.is_full() {
                self.take_seed(kernel, Keys { dims, ..keys }, batch)?;
            }
        });
        batch.flush(self.output)?;
        Ok(self.gathered.done < self.gathered.seeds)
    }
}

impl Advance<'_, '_> {
    #[inline(always)]
    fn take_seed<K: Kernel>(&mut self, kernel: K, keys: Keys, batch: &mut Batch) -> Fallible {
        let dims = keys.dims;
        let own_leaf = self.gathered.done / LANES;
        let own_lane = self.gathered.done % LANES;
        self.gathered.done += 1;
        let gathered = &*self.gathered;
        let (own_rows, own_ids) = gathered.leaf(own_leaf, dims);
        let shape = lane_shape(own_rows, own_lane);
        let seed = own_ids[own_lane];

        let nodes = gathered.rows[gathered.leaves * (2 * dims + 1)..].chunks_exact(2 * dims);
        // Within one set, each pair is found from its earlier box.
        let first_node = own_leaf.saturating_sub(gathered.first_far) / LANES;
        for (node, bounds) in nodes.enumerate().skip(first_node) {
            let first_leaf = gathered.first_far + node * LANES;
            let present = !(u32::MAX << LANES.min(gathered.leaves - first_leaf));
            let not_earlier = u32::MAX << own_leaf.saturating_sub(first_leaf);
            let children = kernel.hits(bounds, &shape).maybe & (present & not_earlier) as u16;
            for far in bits(children).map(|child| first_leaf + child) {
                self.joined.context.count(1);
                let (rows, ids) = gathered.leaf(far, dims);
                let later = if far == own_leaf {
                    0xFFFE << own_lane
                } else {
                    u16::MAX
                };
                let hits = kernel.hits(rows, &shape);
                let partners = hits.settled(later, |tied| keys.meets(ids[tied], keys.of(seed)));
                if batch.needs_flush() {
                    batch.flush(self.output)?;
                }
                match self.output {
                    Output::Count(_) => batch.len += partners.count_ones() as usize,
                    Output::Pairs { .. } => batch.write(kernel, seed, ids, partners),
                }
            }
        }
        Ok(())
    }
}
