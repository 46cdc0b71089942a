//! The paper's BoxInt: the boxes that meet a query box, in O(log^d n + found) time and O(n log^d n) space.
//!
//! On one axis, a box meets the query if it holds the query's low side, which a segment tree over slabs finds, or if it
//! starts inside the query, which a range tree finds. Each node of those trees has the same structure for the next
//! axis. The two slabs that the query's sides cut are scanned, and so is any list that is as short as a slab.

use std::ops::Range;

use super::sample::sample;
use super::scan_size;
use super::slabs::{Slabs, slabs_of};
use crate::base::{Array, Buf, Context, Fallible, IdLists, Job, position};
use crate::boxes::{Key, Keys};
use crate::file::stored;
use crate::simd::plain;

plain! {
    /// A range of `ids` if it has no children. Otherwise a range of `fences`, and its children are laid out as [`Trees`].
    struct Node {
        start: u32,
        len: u32,
        children: u32,
    }
}

stored! {
    pub(super) struct BoxSearch {
        nodes: Array<Node>,
        fences: Array<Key>,
        ids: Array<u32>,
    }
}

/// Numbers the lists over this many slabs, a power of two. Tree nodes are numbered as in a heap.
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

    /// The boxes that start in the node's slabs. To save memory, only nodes of even height have this list.
    fn starting(self, node: usize) -> usize {
        2 * self.0 + node
    }

    /// The boxes that end in a slab and start before it.
    fn ending(self, slab: usize) -> usize {
        4 * self.0 + slab
    }

    fn path(self, slab: usize) -> impl Iterator<Item = usize> {
        (0..=self.0.ilog2()).map(move |height| (self.0 + slab) >> height)
    }

    /// The fewest nodes that make up some slabs.
    fn cover(self, slabs: Range<usize>) -> impl Iterator<Item = usize> {
        let (mut low, mut high) = (self.0 + slabs.start, self.0 + slabs.end);
        std::iter::from_fn(move || {
            while low < high && (low | high) % 2 == 0 {
                (low, high) = (low / 2, high / 2);
            }
            (low < high).then(|| {
                if low % 2 == 1 {
                    low += 1;
                    low - 1
                } else {
                    high -= 1;
                    high
                }
            })
        })
    }

    fn has_starting(self, node: usize) -> bool {
        (self.0.ilog2() - node.ilog2()).is_multiple_of(2)
    }

    fn lists_of(self, [low, high]: [usize; 2]) -> impl Iterator<Item = usize> {
        (self
            .path(low)
            .step_by(2)
            .map(move |node| self.starting(node)))
        .chain(
            self.cover(low + 1..high)
                .map(move |node| self.spanning(node)),
        )
        .chain((low < high).then(|| self.ending(high)))
    }
}

/// Splits boxes into the lists of one axis, unless they are to be kept as they are.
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
        let (start, children) = (position(self.fences.len())?, self.nodes.len());
        self.nodes[node] = Node {
            start,
            len: fences.len() as u32,
            children: position(children)?,
        };
        self.fences.extend_from_slice(&fences)?;
        self.nodes.resize(
            children + lists.count(),
            Node {
                start: 0,
                len: 0,
                children: 0,
            },
        )?;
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
        // A point has two facets, and is in one list on every second level of the tree over the slabs.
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
        let (total, samples) = (sizes.clone().sum::<usize>(), if axis == 0 { 12 } else { 1 });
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

struct Visit<'a, F> {
    search: &'a BoxSearch,
    context: &'a Context,
    keys: Keys<'a>,
    query: &'a [Key],
    found: &'a mut F,
    /// A query sees each node and id at most once, so this runs out only in a forged file whose lists are shared.
    fuel: usize,
}

impl<F: FnMut(u32) -> Fallible> Visit<'_, F> {
    /// Visits boxes that are known to meet the query on the axes before `axis`.
    fn node(&mut self, node: usize, axis: usize) -> Fallible {
        let Node {
            start,
            len,
            children,
        } = self.search.nodes.at(node);
        let (range, dims) = (
            start as usize..(start as usize).wrapping_add(len as usize),
            self.keys.dims,
        );
        if children == 0 || axis == dims {
            return self.list(node, axis < dims);
        }
        let fences = self.search.fences.range(range);
        if !self.spend(1) {
            return Ok(());
        }
        let [low, high] = slabs_of(
            self.context,
            fences,
            self.query[axis],
            self.query[dims + axis],
        );
        let (trees, child) = (Trees::over(fences.len()), |list: usize| {
            (children as usize).wrapping_add(list)
        });
        self.list(child(trees.ending(low)), true)?;
        self.list(child(trees.starting(trees.0 + low)), true)?;
        if high > low {
            self.list(child(trees.starting(trees.0 + high)), true)?;
        }
        trees
            .path(low)
            .try_for_each(|node| self.node(child(trees.spanning(node)), axis + 1))?;
        trees.cover(low + 1..high).try_for_each(|node| {
            let mut parts = if trees.has_starting(node) {
                node..node + 1
            } else {
                2 * node..2 * node + 2
            };
            parts.try_for_each(|part| self.node(child(trees.starting(part)), axis + 1))
        })
    }

    fn list(&mut self, node: usize, test: bool) -> Fallible {
        let Node { start, len, .. } = self.search.nodes.at(node);
        let ids = self
            .search
            .ids
            .range(start as usize..(start as usize).wrapping_add(len as usize));
        if self.spend(1 + ids.len()) {
            ids.iter()
                .filter(|&&id| !test || self.keys.meets(id, self.query))
                .try_for_each(|&id| (self.found)(id))?;
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.context.count(steps);
        self.fuel
            .checked_sub(steps)
            .map(|left| self.fuel = left)
            .is_some()
    }
}
