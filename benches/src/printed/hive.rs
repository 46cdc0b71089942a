//! SegInt: the level segments that an upright ray crosses, in order, in O(log N + k) time and O(N)
//! space.
//!
//! As in the library, the hive graph's cells are blocks of a few dozen segments. The blocks that
//! are alive at any x divide the segments alive there by level. Blocks are themselves level
//! segments, and are indexed in the same way.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// A block is retired when it has held more segments than this, or has fewer alive than `FEWEST`.
const MOST: usize = 64;
const FEWEST: usize = 6;
/// A new block holds between this many and twice as many, so that it lasts for many changes.
const FRESH: usize = 16;

/// The x that a segment covers: from `from` up to but not including `to`.
#[derive(Clone, Copy)]
pub struct Span {
    pub from: u32,
    pub to: u32,
}

/// A segment with its place in the order of levels, or a block with the first place that it is
/// responsible for.
#[derive(Clone, Copy)]
struct Entry {
    span: Span,
    key: u32,
    /// A block's number in its layer.
    block: u32,
}

#[derive(Default)]
struct Layer {
    entries: Vec<Entry>,
    /// For each block, its key and where its entries end.
    blocks: Vec<(u32, u32)>,
}

impl Layer {
    fn alive(&self, block: u32, x: u32) -> impl DoubleEndedIterator<Item = &Entry> {
        let start = block
            .checked_sub(1)
            .map_or(0, |before| self.blocks[before as usize].1);
        let entries = &self.entries[start as usize..self.blocks[block as usize].1 as usize];
        entries
            .iter()
            .filter(move |entry| (entry.span.from <= x) & (x < entry.span.to))
    }
}

struct OpenBlock {
    born: u32,
    members: Vec<Entry>,
    alive: usize,
}

/// Builds one layer by sweeping x.
#[derive(Default)]
struct Sweep {
    open: BTreeMap<u32, OpenBlock>,
    layer: Layer,
    retired: Vec<Entry>,
}

impl Sweep {
    fn run(entries: &[Entry]) -> Self {
        let ends = (0..)
            .zip(entries)
            .flat_map(|(at, entry)| [(entry.span.from, at), (entry.span.to, at)]);
        let mut events: Vec<(u32, u32)> = ends.filter(|&(x, _)| x < u32::MAX).collect();
        events.sort_unstable();
        let mut sweep = Self::default();
        sweep.start(0, Vec::new(), 0);
        for events in events.chunk_by(|a, b| a.0 == b.0) {
            let x = events[0].0;
            let mut touched = Vec::new();
            for entry in events.iter().map(|&(_, at)| entries[at as usize]) {
                let (&key, block) = sweep
                    .open
                    .range_mut(..=entry.key)
                    .next_back()
                    .expect("a block has the key 0");
                if entry.span.from == x {
                    block.members.push(entry);
                    block.alive += 1;
                } else {
                    block.alive -= 1;
                }
                touched.push(key);
            }
            touched
                .into_iter()
                .for_each(|key| sweep.renew_if_due(key, x));
        }
        while let Some((&key, _)) = sweep.open.first_key_value() {
            sweep.retire(key, u32::MAX);
        }
        sweep
    }

    fn start(&mut self, key: u32, members: Vec<Entry>, x: u32) {
        self.open.insert(
            key,
            OpenBlock {
                born: x,
                alive: members.len(),
                members,
            },
        );
    }

    /// Closes a block at `x`, and returns its members that live on, in order.
    fn retire(&mut self, key: u32, x: u32) -> Vec<Entry> {
        let OpenBlock {
            born, mut members, ..
        } = self
            .open
            .remove(&key)
            .expect("only open blocks are retired");
        members.sort_unstable_by_key(|entry| entry.key);
        if born < x {
            self.retired.push(Entry {
                span: Span { from: born, to: x },
                key,
                block: self.layer.blocks.len() as u32,
            });
            self.layer
                .entries
                .extend(members.iter().filter(|entry| entry.span.from < x));
            self.layer
                .blocks
                .push((key, self.layer.entries.len() as u32));
        }
        members.retain(|entry| entry.span.to > x);
        members
    }

    fn renew_if_due(&mut self, mut key: u32, x: u32) {
        let alone = self.open.len() == 1;
        if !self
            .open
            .get(&key)
            .is_some_and(|block| block.members.len() > MOST || (block.alive < FEWEST && !alone))
        {
            return;
        }
        let mut alive = self.retire(key, x);
        while alive.len() < FRESH {
            let Some((&other, _)) = self
                .open
                .range(..key)
                .next_back()
                .or(self.open.range(key..).next())
            else {
                break;
            };
            alive.extend(self.retire(other, x));
            key = key.min(other);
        }
        alive.sort_unstable_by_key(|entry| entry.key);
        let parts = alive.len().div_ceil(2 * FRESH).max(1);
        for part in 0..parts {
            let members =
                alive[part * alive.len() / parts..(part + 1) * alive.len() / parts].to_vec();
            self.start(if part == 0 { key } else { members[0].key }, members, x);
        }
    }
}

pub struct Hive {
    /// From the segments' own blocks upward.
    layers: Vec<Layer>,
    /// The top layer has one block at a time. This is where each ends.
    root_ends: Vec<u32>,
}

impl Hive {
    /// Takes the segments in the order of their levels.
    pub fn new(spans: impl Iterator<Item = Span>) -> Self {
        let mut entries: Vec<_> = (0..)
            .zip(spans)
            .map(|(key, span)| Entry {
                span,
                key,
                block: 0,
            })
            .collect();
        let mut layers = Vec::new();
        loop {
            let Sweep {
                mut layer, retired, ..
            } = Sweep::run(&entries);
            layer.entries.shrink_to_fit();
            layers.push(layer);
            if retired.iter().all(|block| block.key == 0) {
                return Self {
                    layers,
                    root_ends: retired.iter().map(|block| block.span.to).collect(),
                };
            }
            entries = retired;
        }
    }

    pub fn bytes(&self) -> usize {
        let layers = self
            .layers
            .iter()
            .map(|layer| size_of_val(&layer.entries[..]) + size_of_val(&layer.blocks[..]));
        layers.sum::<usize>() + size_of_val(&self.root_ends[..])
    }

    /// Fills `path[layer..]` with the blocks that are responsible for `key` at `x`.
    fn locate(&self, layer: usize, x: u32, key: u32, path: &mut [u32]) {
        let Some(above) = self.layers.get(layer + 1) else {
            path[layer] = self.root_ends.partition_point(|&end| end <= x) as u32;
            return;
        };
        self.locate(layer + 1, x, key, path);
        let mut parent = path[layer + 1];
        path[layer] = loop {
            if let Some(entry) = above.alive(parent, x).rfind(|entry| entry.key <= key) {
                break entry.block;
            }
            // The parent's first block starts above the key, so the answer is the last block of the
            // parent below.
            let mut other = path.to_vec();
            self.locate(
                layer + 1,
                x,
                above.blocks[parent as usize].0 - 1,
                &mut other,
            );
            parent = other[layer + 1];
        };
    }

    fn descend(
        &self,
        layer: usize,
        block: u32,
        x: u32,
        least: u32,
        visit: &mut impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.layers[layer]
            .alive(block, x)
            .filter(|entry| entry.key >= least)
            .try_for_each(|entry| match layer {
                0 => visit(entry.key as usize),
                _ => self.descend(layer - 1, entry.block, x, 0, visit),
            })
    }

    /// Visits the segments over `x`, from the one in place `first` upward, until `visit` breaks.
    pub fn walk(&self, x: u32, first: usize, mut visit: impl FnMut(usize) -> ControlFlow<()>) {
        // Each layer has at most a sixth as many alive as the one below.
        let mut path = [0; 16];
        self.locate(0, x, first as u32, &mut path);
        let _ = (0..self.layers.len()).try_for_each(|layer| {
            self.descend(
                layer,
                path[layer],
                x,
                first as u32 + u32::from(layer > 0),
                &mut visit,
            )
        });
    }
}
