//! The join of a window with few boxes: they are first packed into full leaves of their own.
//!
//! Such a window takes a lane or two from each of many leaves, so matching the tree's own leaves would mostly compare
//! boxes that are not in it. The boxes keep their tree order, which keeps the new leaves compact.

use crate::base::{Buf, Context, Fallible};
use crate::boxes::{Keys, Window};
use crate::simd::{Kernel, LANES, Row, Shape, bits};
use crate::tree::{BoxTrees, Descent, PADDING, lane_shape, write_bounds};

/// Enough for a line through a hundred thousand dense boxes. With more, whole leaves lie in the window anyway.
const MOST_BOXES: usize = 4096;

pub(super) struct Gathered {
    /// The leaves, each followed by a row of its ids: the seeds', and with two sets then the other set's. After them
    /// come the nodes that bound the partners' leaves.
    rows: Buf<Row>,
    seeds: usize,
    done: usize,
    /// The leaves that hold the partners.
    first_far: usize,
    leaves: usize,
}

impl Gathered {
    /// Nothing if the window has more than a few boxes or a small share of all, or if `admit`, which is asked
    /// before each look at a subtree, starts to refuse.
    #[inline(always)]
    pub fn new<K: Kernel>(
        kernel: K,
        trees: &BoxTrees,
        keys: Keys,
        (window, shape): (&Window, &Shape),
        admit: impl Fn() -> bool,
    ) -> Fallible<Option<Self>> {
        let (dims, sets) = (keys.dims, &trees.sets);
        let most = MOST_BOXES.min(sets.iter().map(|set| set.tree.count / 4).sum());
        let (mut hits, mut counts) = (Buf::default(), [0; 2]);
        hits.reserve(64)?;
        for (set, boxes) in sets.iter().enumerate() {
            let mut descent = Descent::new(kernel, &boxes.tree, dims, shape, 0);
            while let Some((leaf, _)) =
                descent.next(kernel, &boxes.tree, dims, shape, |_| admit().into())
            {
                let lanes = boxes.leaf_hits(kernel, keys, leaf, shape, &window.0);
                counts[set] += lanes.count_ones() as usize;
                if counts[0] + counts[1] > most {
                    return Ok(None);
                }
                if lanes != 0 {
                    hits.push((set, leaf, lanes))?;
                }
            }
        }
        if !admit() {
            return Ok(None);
        }
        // The smaller of two sets gives the seeds.
        let near = usize::from(sets.count() > 1 && counts[1] < counts[0]);
        let first_far = if sets.count() > 1 {
            counts[near].div_ceil(LANES)
        } else {
            0
        };
        let leaves = first_far + counts[sets.opposite(near)].div_ceil(LANES);
        let (mut rows, mut next, height) = (Buf::default(), [first_far * LANES; 2], 2 * dims + 1);
        next[near] = 0;
        rows.resize(
            leaves * height + (leaves - first_far).div_ceil(LANES) * 2 * dims,
            PADDING,
        )?;
        let (packed, nodes) = rows.split_at_mut(leaves * height);
        for &(set, leaf, lanes) in hits.iter() {
            let (source, ids) = (sets[set].tree.node(0, leaf, dims), sets[set].leaf_ids(leaf));
            for lane in bits(lanes).map(|lane| lane % LANES) {
                let (target, at) = (
                    &mut packed[next[set] / LANES * height..][..height],
                    next[set] % LANES,
                );
                target
                    .iter_mut()
                    .zip(source)
                    .for_each(|(target, source)| target.lanes[at] = source.lanes[lane]);
                target[2 * dims].lanes[at] = ids[lane] as i32;
                next[set] += 1;
            }
        }
        for (child, leaf) in packed.chunks_exact(height).skip(first_far).enumerate() {
            write_bounds(&leaf[..2 * dims], dims, child, nodes);
        }
        Ok(Some(Self {
            rows,
            seeds: counts[near],
            done: 0,
            first_far,
            leaves,
        }))
    }

    /// Takes the next seed, if there is one, and calls `found` with its id, a leaf's ids, and those that are partners.
    #[inline(always)]
    pub fn step<K: Kernel>(
        &mut self,
        kernel: K,
        context: &Context,
        keys: Keys,
        mut found: impl FnMut(u32, &[u32; LANES], u16) -> Fallible,
    ) -> Fallible<bool> {
        if self.done == self.seeds {
            return Ok(false);
        }
        let (own, lane, dims) = (self.done / LANES, self.done % LANES, keys.dims);
        self.done += 1;
        let (packed, nodes) = self.rows.split_at(self.leaves * (2 * dims + 1));
        let leaf = |at: usize| {
            let rows = &packed[at * (2 * dims + 1)..][..2 * dims + 1];
            (
                &rows[..2 * dims],
                bytemuck::cast_ref::<_, [u32; LANES]>(&rows[2 * dims]),
            )
        };
        let (shape, seed) = (lane_shape(leaf(own).0, lane), leaf(own).1[lane]);
        // Within one set, each pair is found from its earlier box.
        let earlier = own.saturating_sub(self.first_far);
        for (node, bounds) in nodes
            .chunks_exact(2 * dims)
            .enumerate()
            .skip(earlier / LANES)
        {
            let first = self.first_far + node * LANES;
            let present = !(u32::MAX << LANES.min(self.leaves - first))
                & u32::MAX << own.saturating_sub(first);
            for far in
                bits(kernel.hits(bounds, &shape).maybe & present as u16).map(|child| first + child)
            {
                context.count(1);
                let ((rows, ids), later) = (
                    leaf(far),
                    if far == own { 0xFFFE << lane } else { u16::MAX },
                );
                let partners = kernel
                    .hits(rows, &shape)
                    .settled(later, |tied| keys.meets(ids[tied], keys.of(seed)));
                found(seed, ids, partners)?;
            }
        }
        Ok(true)
    }
}
