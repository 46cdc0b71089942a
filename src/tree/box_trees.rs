//! Packed trees over the boxes themselves, one for each set.

use super::descent::Descent;
use super::packed::Tree;
use super::records::{Entries, Records};
use super::scale::Scale;
use crate::base::{Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Keys, Members, Window};
use crate::file::stored;
use crate::simd::{Kernel, LANES, Shape, Task, bits, prefetch, with_dims};

/// For progress, about how far a build has come once the records are written.
const RECORDED: f32 = 0.15;
/// A search finds this many leaves before it reads any, so that their cache misses overlap.
const LEAVES_AHEAD: usize = 8;

stored! {
    /// A tree whose entries are boxes, each with its internal id.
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
        let id = self.ids[at];
        // The compiler knows this `dims`, and not the one in `self.keys`.
        let keys = Keys { dims, ..self.keys };
        self.scale.encode_with(kernel, keys.of(id), dims, record);
        record[2 * dims] = id as i32;
    }
}

impl BoxTree {
    pub fn build(job: Job, keys: Keys, scale: &Scale, ids: &[u32]) -> Fallible<Self> {
        let job = job.sized(ids.len());
        let entries = BoxEntries { keys, scale, ids };
        let records = Records::new(job.stage(0.0, RECORDED), entries, keys.dims)?;
        // This tree is mostly searched for its own boxes, so its windows add next to no size.
        let reach = 1.0 / ids.len().max(1) as f32;
        let tree = Tree::pack::<1>(job.stage(RECORDED, 1.0), records, reach)?;
        Ok(Self { tree })
    }

    pub fn for_each_set(
        job: Job,
        keys: Keys,
        scale: &Scale,
        members: Members,
    ) -> Fallible<Sets<Self>> {
        let progress = [
            0.0,
            members.a.len() as f32 / members.total().max(1) as f32,
            1.0,
        ];
        Sets::try_from_fn(members.count(), |set| {
            let job = job.stage(progress[set], progress[set + 1]);
            Self::build(job, keys, scale, members[set])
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

    /// The lanes of a leaf that meet a box. The box's `exact` keys settle any tie in its `shape`.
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
    /// A tree for each set, and the scale that they have in common.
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
        let count_step = |_: &Shape| {
            context.count(1);
            1
        };
        let tree = &boxes.tree;
        with_dims!(dims = keys.dims => {
            let keys = Keys { dims, ..keys };
            let shape = scale.window_with(kernel, window, dims);
            let mut descent = Descent::new(kernel, tree, dims, &shape, 0);
            let mut leaves = [0; LEAVES_AHEAD];
            while found.len() <= most {
                let mut count = 0;
                while count < LEAVES_AHEAD
                    && let Some((leaf, _)) = descent.next(kernel, tree, dims, &shape, count_step)
                {
                    tree.node(0, leaf, dims).iter().for_each(prefetch);
                    prefetch(boxes.leaf_ids(leaf));
                    leaves[count] = leaf;
                    count += 1;
                }
                for &leaf in &leaves[..count] {
                    let lanes = boxes.leaf_hits(kernel, keys, leaf, &shape, &window.0);
                    let ids = boxes.leaf_ids(leaf);
                    found.push_all(bits(lanes).map(|lane| ids[lane]))?;
                }
                if count < LEAVES_AHEAD {
                    break;
                }
            }
        });
        Ok(())
    }
}
