//! The paper's BoxInt: the boxes that meet a query box, in O(log^d n + found) time and O(n log^d n)
//! space.
//!
//! On one axis, a box meets the query if it holds the query's low side, which a segment tree over
//! slabs finds, or if it starts inside the query, which a range tree finds. Each node of those
//! trees has the same structure for the next axis. The two slabs that the query's sides cut are
//! scanned, and so is any list that is as short as a slab.

use std::ops::Range;

use super::sample::sample;
use super::scan_size;
use super::slabs::{Slabs, slabs_of};
use crate::base::{Array, Buf, Context, Fallible, IdLists, Job, position};
use crate::boxes::{Key, Keys};
use crate::file::stored;
use crate::simd::plain;

plain! {
    /// A range of `ids` if it has no children. Otherwise a range of `fences`, and its children are
    /// laid out as [`Trees`].
    struct Node {
        start: u32,
        len: u32,
        /// The position of its first child, or 0 if it has none.
        children: u32,
    }
}

impl Node {
    fn range(self) -> Range<usize> {
        let start = self.start as usize;
        start..start.wrapping_add(self.len as usize)
    }
}

stored! {
    pub(super) struct BoxSearch {
        nodes: Array<Node>,
        fences: Array<Key>,
        ids: Array<u32>,
    }
}

/// The layout of one axis's lists over this many slabs, which is a power of two. Tree nodes are
/// numbered as in a heap.
#[derive(Clone, Copy)]
struct Trees(usize);

impl Trees {
    fn over(slabs: usize) -> Self {
        Self(slabs.next_power_of_two())
    }

    fn lists(self) -> usize {
        5 * self.0
    }

    /// The boxes that span all the node's slabs, but not all its parent's.
    fn spanning(self, node: usize) -> usize {
        node
    }

    /// The boxes that start in the node's slabs. To save memory, only nodes of even height have
    /// this list.
    fn starting(self, node: usize) -> usize {
        2 * self.0 + node
    }

    /// The boxes that end in a slab and start before it.
    fn ending(self, slab: usize) -> usize {
        4 * self.0 + slab
    }

    /// The nodes from a slab's leaf up to the root.
    fn path(self, slab: usize) -> impl Iterator<Item = usize> {
        (0..=self.0.ilog2()).map(move |height| (self.0 + slab) >> height)
    }

    /// The fewest nodes that make up some slabs.
    fn cover(self, slabs: Range<usize>) -> impl Iterator<Item = usize> {
        let mut low = self.0 + slabs.start;
        let mut high = self.0 + slabs.end;
        std::iter::from_fn(move || {
            // Climb until one end of the range is a node whose sibling is outside it.
            while low < high && (low | high).is_multiple_of(2) {
                low /= 2;
                high /= 2;
            }
            if low >= high {
                None
            } else if low % 2 == 1 {
                low += 1;
                Some(low - 1)
            } else {
                high -= 1;
                Some(high)
            }
        })
    }

    fn has_starting(self, node: usize) -> bool {
        (self.0.ilog2() - node.ilog2()).is_multiple_of(2)
    }

    /// The lists that hold a box whose facets are in these two slabs.
    fn lists_of(self, [low, high]: [usize; 2]) -> impl Iterator<Item = usize> {
        let starting = self
            .path(low)
            .step_by(2)
            .map(move |node| self.starting(node));
        let spanning = self
            .cover(low + 1..high)
            .map(move |node| self.spanning(node));
        let ending = (low < high).then(|| self.ending(high));
        starting.chain(spanning).chain(ending)
    }
}

/// Splits boxes into the lists of one axis, and also returns its fences. Returns `None` if the
/// boxes are few enough to scan, or if no axis is left.
fn split(job: Job, keys: Keys, ids: &[u32], axis: usize) -> Fallible<Option<(Buf<Key>, IdLists)>> {
    if axis == keys.dims || ids.len() <= scan_size(job) {
        return Ok(None);
    }
    job.tick()?;
    let Slabs { fences, of_box } = Slabs::cut(job, keys, ids, axis, scan_size(job))?;
    let trees = Trees::over(fences.len());
    let lists = IdLists::build(job, trees.lists(), || {
        let lists = |(&id, slabs): (&u32, &[u32; 2])| {
            trees
                .lists_of(slabs.map(|at| at as usize))
                .map(move |at| (at, id))
        };
        ids.iter().zip(of_box.iter()).flat_map(lists)
    })?;
    Ok(Some((fences, lists)))
}

struct Builder<'a> {
    job: Job<'a>,
    keys: Keys<'a>,
    nodes: Buf<Node>,
    fences: Buf<Key>,
    ids: Buf<u32>,
}

impl Builder<'_> {
    fn fill(&mut self, node: usize, ids: &[u32], axis: usize) -> Fallible {
        let Some((fences, lists)) = split(self.job, self.keys, ids, axis)? else {
            self.nodes[node] = Node {
                start: position(self.ids.len())?,
                len: ids.len() as u32,
                children: 0,
            };
            return self.ids.extend_from_slice(ids);
        };
        let start = position(self.fences.len())?;
        let children = self.nodes.len();
        self.nodes[node] = Node {
            start,
            len: fences.len() as u32,
            children: position(children)?,
        };
        self.fences.extend_from_slice(&fences)?;
        self.nodes
            .resize(children + lists.count(), bytemuck::Zeroable::zeroed())?;
        (0..lists.count())
            .try_for_each(|list| self.fill(children + list, lists.get(list), axis + 1))
    }
}

impl BoxSearch {
    pub fn build(job: Job, keys: Keys, ids: &[u32]) -> Fallible<Self> {
        let mut builder = Builder {
            job,
            keys,
            nodes: job.zeros(1)?,
            fences: job.buf(),
            ids: job.buf(),
        };
        builder.fill(0, ids, 0)?;
        let Builder {
            nodes, fences, ids, ..
        } = builder;
        Ok(Self {
            nodes: Array::new(nodes)?,
            fences: Array::new(fences)?,
            ids: Array::new(ids)?,
        })
    }

    /// About how many bytes `build` would take, from a few of the paths that it would follow.
    pub fn estimate(job: Job, keys: Keys, ids: &[u32]) -> Fallible<f64> {
        Self::estimate_from(job, keys, ids, 0, 0)
    }

    /// About how many bytes `build` would take for each of `count` points in `dims` dimensions.
    pub fn estimate_for_points(job: Job, count: f64, dims: usize) -> f64 {
        if dims == 0 || count <= scan_size(job) as f64 {
            return size_of::<u32>() as f64;
        }
        // A point has two facets, and is in one list on every second level of the tree over the
        // slabs.
        let lists = std::iter::successors(Some(scan_size(job) as f64 / 2.0), |len| Some(4.0 * len));
        lists
            .take_while(|&len| len < 2.0 * count)
            .map(|len| Self::estimate_for_points(job, len.min(count), dims - 1))
            .sum()
    }

    fn estimate_from(job: Job, keys: Keys, ids: &[u32], axis: usize, salt: usize) -> Fallible<f64> {
        let Some((fences, lists)) = split(job, keys, ids, axis)? else {
            return Ok(size_of_val(ids) as f64);
        };
        let sizes = (0..lists.count()).map(|list| lists.get(list).len());
        let total: usize = sizes.clone().sum();
        let samples = if axis == 0 { 12 } else { 1 };
        let mut bytes = (size_of_val(&fences[..]) + lists.count() * size_of::<Node>()) as f64;
        for list in sample(sizes, samples, salt) {
            let each = Self::estimate_from(job, keys, lists.get(list), axis + 1, salt + list)?
                / lists.get(list).len() as f64;
            bytes += each * total as f64 / samples as f64;
        }
        Ok(bytes)
    }

    /// Calls `found` once for each box that meets `query`.
    pub fn visit(
        &self,
        context: &Context,
        keys: Keys,
        query: &[Key],
        found: &mut impl FnMut(u32) -> Fallible,
    ) -> Fallible {
        let fuel = self.nodes.len() + self.ids.len();
        Visit {
            search: self,
            context,
            keys,
            query,
            found,
            fuel,
        }
        .node(0, 0)
    }
}

/// Which boxes of a list are reported.
#[derive(Clone, Copy, PartialEq)]
enum Listing {
    /// They are known to meet the query.
    All,
    /// Each is compared with the query first.
    Tested,
}

struct Visit<'a, F> {
    search: &'a BoxSearch,
    context: &'a Context,
    keys: Keys<'a>,
    query: &'a [Key],
    found: &'a mut F,
    /// A query sees each node and id at most once, so this runs out only in a forged file whose
    /// lists are shared.
    fuel: usize,
}

impl<F: FnMut(u32) -> Fallible> Visit<'_, F> {
    /// Visits boxes that are known to meet the query on the axes before `axis`.
    fn node(&mut self, number: usize, axis: usize) -> Fallible {
        let node = self.search.nodes.at(number);
        let dims = self.keys.dims;
        if axis == dims {
            return self.list(number, Listing::All);
        }
        if node.children == 0 {
            return self.list(number, Listing::Tested);
        }
        if !self.spend(1) {
            return Ok(());
        }
        let fences = self.search.fences.range(node.range());
        let [low, high] = slabs_of(
            self.context,
            fences,
            self.query[axis],
            self.query[dims + axis],
        );
        let trees = Trees::over(fences.len());
        let child = |list: usize| (node.children as usize).wrapping_add(list);

        // The boxes with a facet in a slab that the query's sides cut.
        self.list(child(trees.ending(low)), Listing::Tested)?;
        self.list(child(trees.starting(trees.0 + low)), Listing::Tested)?;
        if high > low {
            self.list(child(trees.starting(trees.0 + high)), Listing::Tested)?;
        }
        // The boxes that span the slab of its low side.
        for node in trees.path(low) {
            self.node(child(trees.spanning(node)), axis + 1)?;
        }
        // The boxes that start strictly between the two slabs.
        for node in trees.cover(low + 1..high) {
            if trees.has_starting(node) {
                self.node(child(trees.starting(node)), axis + 1)?;
            } else {
                self.node(child(trees.starting(2 * node)), axis + 1)?;
                self.node(child(trees.starting(2 * node + 1)), axis + 1)?;
            }
        }
        Ok(())
    }

    /// Visits the boxes of a node that has no children.
    fn list(&mut self, number: usize, listing: Listing) -> Fallible {
        let ids = self.search.ids.range(self.search.nodes.at(number).range());
        if !self.spend(1 + ids.len()) {
            return Ok(());
        }
        for &id in ids {
            if listing == Listing::All || self.keys.meets(id, self.query) {
                (self.found)(id)?;
            }
        }
        Ok(())
    }

    /// Counts some steps. Returns false if there is no fuel left for them.
    fn spend(&mut self, steps: usize) -> bool {
        self.context.count(steps);
        let Some(left) = self.fuel.checked_sub(steps) else {
            return false;
        };
        self.fuel = left;
        true
    }
}
