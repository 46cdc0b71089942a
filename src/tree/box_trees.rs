//! Packed trees over the boxes themselves, one for each set.

use super::Scale;
use super::order::{Entries, Records};
use super::packed::{Descent, Tree};
use crate::base::{Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Keys, Members, Window};
use crate::file::stored;
use crate::simd::{Kernel, LANES, Shape, Task, bits, prefetch, with_dims};

/// The rough share of the time that making the records takes, for progress.
const RECORDS_SHARE: f32 = 0.15;
/// A search finds this many leaves before it reads any, so that their cache misses overlap.
const LEAVES_AHEAD: usize = 8;

stored! {
    pub(crate) struct BoxTree {
        pub tree: Tree,
    }
}

#[derive(Clone, Copy)]
struct BoxEntries<'a> {
    keys: Keys<'a>,
    scale: &'a Scale,
    ids: &'a [u32],
}

impl Entries for BoxEntries<'_> {
    const IDS: usize = 1;

    fn count(&self) -> usize {
        self.ids.len()
    }

    #[inline(always)]
    fn write<K: Kernel>(&self, kernel: K, dims: usize, at: usize, record: &mut [i32]) {
        self.scale.encode_with(
            kernel,
            Keys { dims, ..self.keys }.of(self.ids[at]),
            dims,
            record,
        );
        record[2 * dims] = self.ids[at] as i32;
    }
}

impl BoxTree {
    pub fn build(job: Job, keys: Keys, scale: &Scale, ids: &[u32]) -> Fallible<Self> {
        let job = job.sized(ids.len());
        let records = Records::new(
            job.stage(0.0, RECORDS_SHARE),
            BoxEntries { keys, scale, ids },
            keys.dims,
        )?;
        // The windows that this tree sees most are its own boxes, so they have next to no size of their own.
        Tree::pack::<1>(
            job.stage(RECORDS_SHARE, 1.0),
            records,
            1.0 / ids.len().max(1) as f32,
        )
        .map(|tree| Self { tree })
    }

    pub fn for_each_set(
        job: Job,
        keys: Keys,
        scale: &Scale,
        members: Members,
    ) -> Fallible<Sets<Self>> {
        let border = members.a.len() as f32 / members.total().max(1) as f32;
        let stages = [(0.0, border), (border, 1.0)];
        Sets::try_from_fn(members.count(), |set| {
            Self::build(
                job.stage(stages[set].0, stages[set].1),
                keys,
                scale,
                members[set],
            )
        })
    }

    /// The ids of all entries, in tree order.
    pub fn ids(&self) -> &[u32] {
        bytemuck::cast_slice(&self.tree.ids)
            .get(..self.tree.count)
            .unwrap_or(&[])
    }

    #[inline(always)]
    pub fn leaf_ids(&self, leaf: usize) -> &[u32; LANES] {
        self.tree
            .ids
            .get(leaf)
            .map_or(&[0; LANES], bytemuck::cast_ref)
    }

    /// Exactly the lanes of a leaf that meet a box, given as its shape and as its keys.
    #[inline(always)]
    pub fn leaf_hits<K: Kernel>(
        &self,
        kernel: K,
        keys: Keys,
        leaf: usize,
        shape: &Shape,
        exact: &[i64],
    ) -> u16 {
        let hits = kernel.hits(self.tree.node(0, leaf, keys.dims), shape);
        hits.settled(u16::MAX, |lane| {
            keys.meets(self.leaf_ids(leaf)[lane], exact)
        })
    }
}

stored! {
    pub(crate) struct BoxTrees {
        pub scale: Scale,
        pub sets: Sets<BoxTree>,
    }
}

impl BoxTrees {
    pub fn build(job: Job, keys: Keys, scale: Scale, members: Members) -> Fallible<Self> {
        Ok(Self {
            sets: BoxTree::for_each_set(job, keys, &scale, members)?,
            scale,
        })
    }

    /// Adds the boxes of a set that meet the window, until the list is longer than `most`.
    pub fn search(
        &self,
        context: &Context,
        keys: Keys,
        set: usize,
        window: &Window,
        found: &mut Buf<u32>,
        most: usize,
    ) -> Fallible {
        context.simd.run(Search {
            context,
            scale: &self.scale,
            boxes: &self.sets[set],
            keys,
            window,
            found,
            most,
        })
    }
}

struct Search<'a> {
    context: &'a Context,
    scale: &'a Scale,
    boxes: &'a BoxTree,
    keys: Keys<'a>,
    window: &'a Window,
    found: &'a mut Buf<u32>,
    most: usize,
}

impl Task for Search<'_> {
    type Output = Fallible;

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) -> Fallible {
        let Self {
            context,
            scale,
            boxes,
            keys,
            window,
            found,
            most,
        } = self;
        let counted = |_: &Shape| {
            context.count(1);
            1
        };
        with_dims!(dims = keys.dims => {
            let shape = scale.window_with(kernel, window, dims);
            let mut descent = Descent::new(kernel, &boxes.tree, dims, &shape, 0);
            let (mut leaves, mut count) = ([0; LEAVES_AHEAD], LEAVES_AHEAD);
            while count == LEAVES_AHEAD && found.len() <= most {
                count = 0;
                while count < LEAVES_AHEAD && let Some((leaf, _)) = descent.next(kernel, &boxes.tree, dims, &shape, counted) {
                    boxes.tree.node(0, leaf, dims).iter().for_each(prefetch);
                    prefetch(boxes.leaf_ids(leaf));
                    (leaves[count], count) = (leaf, count + 1);
                }
                for &leaf in &leaves[..count] {
                    let (lanes, ids) = (boxes.leaf_hits(kernel, Keys { dims, ..keys }, leaf, &shape, &window.0), boxes.leaf_ids(leaf));
                    found.push_all(bits(lanes).map(|lane| ids[lane]))?;
                }
            }
        });
        Ok(())
    }
}
