//! One query of the pair table.
//!
//! Its time goes on cache misses, so it keeps many under way: opening a node prefetches the
//! children that it will need and puts it at the back of a queue. The queues are short, which keeps
//! the state small and lets it pause at any run.

use super::PairTable;
use crate::base::Context;
use crate::boxes::{Boxes, Key, Keys, Run, Sink, Window};
use crate::simd::{Hits, Kernel, LANES, Pair, Shape, bits, prefetch};
use crate::tree::{MAX_LEVELS, Scale};

/// The upper levels are taken breadth first while fewer nodes than this are open, and depth first
/// beyond.
const BREADTH: usize = UPPER - MAX_LEVELS;
/// The most nodes of those levels that are open at once.
const UPPER: usize = 32;
/// How many parents of leaves wait for their prefetches.
const LOWER: usize = 4;
/// A table of this many pairs stays in the cache, where prefetching only costs.
const CACHED: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(crate) struct TableQuery<'a> {
    pub context: &'a Context,
    pub boxes: &'a Boxes,
    pub scale: &'a Scale,
    pub table: &'a PairTable,
    pub window: &'a Window,
    /// The pairs' places in the table's order, or nothing if each is the overlap of its boxes.
    pub places: &'a [Key],
    /// The search gives up once it has taken this many more steps than its pairs have earned.
    pub credit: i64,
}

impl TableQuery<'_> {
    pub const UNLIMITED: i64 = i64::MAX;
}

/// The steps that each pair adds to the credit.
const PAIR_EARNS: i64 = 4;

/// Counts the pairs that a sink takes.
struct Counted<'a, S> {
    sink: &'a mut S,
    given: &'a mut usize,
}

impl<S: Sink> Sink for Counted<'_, S> {
    #[inline(always)]
    fn take<K: Kernel>(&mut self, kernel: K, run: Run) -> bool {
        let taken = self.sink.take(kernel, run);
        *self.given += if taken { run.len() } else { 0 };
        taken
    }
}

/// A node that has been tested.
#[derive(Clone, Copy)]
struct Open {
    /// Its number times `MAX_LEVELS`, plus its level.
    place: u32,
    /// The lanes still to visit.
    pending: u32,
    /// The lanes that lie inside the window.
    inside: u32,
}

impl Open {
    #[inline(always)]
    fn level(&self) -> usize {
        self.place as usize % MAX_LEVELS
    }

    #[inline(always)]
    fn child(&self, lane: u32) -> usize {
        self.place as usize / MAX_LEVELS * LANES + lane as usize
    }

    /// Offers the subtrees inside the window from `lane` on, as far as they are neighbours, as one
    /// slice.
    #[inline(always)]
    fn offer_whole<K: Kernel>(
        &mut self,
        kernel: K,
        table: &PairTable,
        lane: u32,
        sink: &mut impl Sink,
    ) -> bool {
        let after = lane + (self.inside >> lane).trailing_ones();
        let shift = 4 * self.level();
        let entries = self.child(lane) << shift..table.tree.count.min(self.child(after) << shift);
        let taken = sink.take(
            kernel,
            Run::Pairs(table.pairs().get(entries).unwrap_or(&[])),
        );
        if taken {
            self.pending &= !((1 << after) - (1 << lane));
        }
        taken
    }
}

/// A ring of open nodes.
struct Queue<const N: usize> {
    nodes: [Open; N],
    /// How many nodes have been taken from the front.
    front: usize,
    len: usize,
}

impl<const N: usize> Queue<N> {
    const EMPTY: Self = Self {
        nodes: [Open {
            place: 0,
            pending: 0,
            inside: 0,
        }; N],
        front: 0,
        len: 0,
    };

    #[inline(always)]
    fn at(&mut self, position: usize) -> &mut Open {
        &mut self.nodes[(self.front + position) % N]
    }

    /// Adds a node, unless it has nothing to visit. There must be room.
    #[inline(always)]
    fn push(&mut self, node: Open) {
        debug_assert!(self.len < N, "the first node would be overwritten");
        *self.at(self.len) = node;
        self.len += usize::from(node.pending != 0);
    }

    /// Removes the first node or the last.
    #[inline(always)]
    fn remove(&mut self, first: bool) {
        self.front += usize::from(first);
        self.len -= 1;
    }
}

pub(crate) struct TableSearch {
    /// The window's codes. None before the start.
    shape: Option<Shape>,
    /// The open nodes above the parents of leaves.
    upper: Queue<UPPER>,
    /// The open parents of leaves.
    lower: Queue<LOWER>,
    /// The pairs given.
    given: usize,
    /// The steps that the nodes opened so far will take.
    spent: i64,
    gave_up: bool,
}

impl TableSearch {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            shape: None,
            upper: Queue::EMPTY,
            lower: Queue::EMPTY,
            given: 0,
            spent: 0,
            gave_up: false,
        }
    }

    #[inline(always)]
    pub fn has_started(&self) -> bool {
        self.shape.is_some()
    }

    pub fn given(&self) -> usize {
        self.given
    }

    /// Whether it ended because the credit ran out. It does so at the same place however it was
    /// paused.
    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    /// Offers the remaining runs, and says whether the sink took all that the search will give.
    #[inline(always)]
    pub fn offer<K: Kernel>(
        &mut self,
        kernel: K,
        query: TableQuery,
        dims: usize,
        sink: &mut impl Sink,
    ) -> bool {
        let table = query.table;
        let upper = &mut self.upper;
        let lower = &mut self.lower;
        let sink = &mut Counted {
            sink,
            given: &mut self.given,
        };
        let mut next = self.shape.is_none().then_some((table.tree.top, 0));
        let shape = match &mut self.shape {
            Some(shape) => shape,
            none => none.insert(query.scale.window_with(kernel, query.window, dims)),
        };
        loop {
            if let Some(place) = next.take() {
                // A window that passes through many nodes and holds no leaf of one will want few of
                // its pairs.
                let grazing = lower.front > 0;
                let open = open(kernel, table, shape, place, grazing, dims);
                self.spent += i64::from((open.pending & !open.inside).count_ones());
                if self.spent - PAIR_EARNS * *sink.given as i64 > query.credit {
                    self.gave_up = true;
                    upper.len = 0;
                    lower.len = 0;
                    return true;
                }
                if place.0 == 1 {
                    lower.push(open)
                } else {
                    upper.push(open)
                }
            }
            if lower.len == LOWER || upper.len == 0 {
                if lower.len == 0 {
                    return true;
                }
                if !offer_leaves(kernel, query, shape, lower.at(0), dims, sink) {
                    return false;
                }
                lower.remove(true);
                continue;
            }
            query.context.count(1);
            let first = upper.len < BREADTH;
            let node = upper.at(if first { 0 } else { upper.len - 1 });
            let lane = node.pending.trailing_zeros();
            if node.inside >> lane & 1 == 0 {
                node.pending &= node.pending - 1;
                next = Some((node.level() - 1, node.child(lane)));
            } else if !node.offer_whole(kernel, table, lane, sink) {
                return false;
            }
            if node.pending == 0 {
                upper.remove(first);
            }
        }
    }
}

/// Tests a node, and prefetches what its children will need. A `grazing` window gets the pairs
/// prefetched only if it holds some leaf whole.
#[inline(always)]
fn open<K: Kernel>(
    kernel: K,
    table: &PairTable,
    shape: &Shape,
    (level, node): (usize, usize),
    grazing: bool,
    dims: usize,
) -> Open {
    let rows = table.tree.node(level, node, dims);
    let pending = kernel.hits(rows, shape).maybe;
    let inside = kernel.inside(rows, shape) & pending;
    let open = Open {
        place: (node * MAX_LEVELS + level) as u32,
        pending: pending.into(),
        inside: inside.into(),
    };
    if table.tree.count <= CACHED {
        return open;
    }
    for lane in bits(pending & !inside) {
        let child = node * LANES + lane;
        let rows = match level {
            1 => table.tree.narrow_leaf(child, dims),
            _ => table.tree.node(level - 1, child, dims),
        };
        rows.iter().for_each(prefetch);
    }
    if level == 1 && (inside != 0 || !grazing) {
        for lane in bits(pending) {
            let pairs = table.leaf(node * LANES + lane);
            pairs.iter().step_by(LANES / 2).for_each(prefetch);
        }
    }
    open
}

/// Offers the leaves of one node: first those inside the window, then the rest.
#[inline(always)]
fn offer_leaves<K: Kernel>(
    kernel: K,
    query: TableQuery,
    shape: &Shape,
    node: &mut Open,
    dims: usize,
    sink: &mut impl Sink,
) -> bool {
    while node.pending & node.inside != 0 {
        query.context.count(1);
        let lane = (node.pending & node.inside).trailing_zeros();
        if !node.offer_whole(kernel, query.table, lane, sink) {
            return false;
        }
    }
    let tree = &query.table.tree;
    let mut pending = node.pending;
    let frames = kernel.frames(tree.node(1, node.child(0) / LANES, dims), shape);
    while pending != 0 {
        query.context.count(1);
        let lane = pending.trailing_zeros() as usize % LANES;
        let leaf = node.child(pending.trailing_zeros());
        let Hits { maybe, sure } = kernel.narrow_hits(tree.narrow_leaf(leaf, dims), &frames, lane);
        if maybe != 0 {
            let pairs = query.table.leaf(leaf);
            let chosen = if maybe == sure {
                sure
            } else {
                sure | settle(
                    query.boxes,
                    query.places,
                    query.window,
                    (leaf, pairs),
                    maybe ^ sure,
                )
            };
            if !sink.take(kernel, Run::Picked(pairs, chosen)) {
                node.pending = pending;
                return false;
            }
        }
        pending &= pending - 1;
    }
    true
}

/// Those of the tied lanes whose places meet the window.
#[inline(never)]
fn settle(
    boxes: &Boxes,
    places: &[Key],
    window: &Window,
    (leaf, pairs): (usize, &[Pair; LANES]),
    tied: u16,
) -> u16 {
    if !places.is_empty() {
        let places = Keys {
            all: places,
            dims: boxes.dims,
        };
        let meets = |lane| places.meets((leaf * LANES + lane) as u32, &window.0);
        return bits(tied).fold(0, |lanes, lane| lanes | u16::from(meets(lane)) << lane);
    }
    let meets = |id: u32| boxes.keys().meets(id, &window.0);
    bits(tied).fold(0, |lanes, lane| {
        let Pair { first, second } = pairs[lane];
        lanes | u16::from(meets(first) & meets(second.wrapping_add(boxes.offset()))) << lane
    })
}
