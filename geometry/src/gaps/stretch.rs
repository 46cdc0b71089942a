//! A part of an edge that has empty ground on its right, and how it is stored.

use std::ops::Range;

use super::Scene;
use crate::paths::EdgeId;
use crate::{Fallible, Point};

const WORDS: usize = 5;
/// The third word holds the edge in its low half, and these bits.
const STARTS_AT_CROSSING: u64 = 1 << 32;
const IS_SHARED: u64 = 1 << 33;
const TURNS_LEFT_PAST_SOUTH: u64 = 1 << 34;
const TURNS_RIGHT_PAST_SOUTH: u64 = 1 << 35;

/// An edge of some shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeKey {
    pub shape: u32,
    pub edge: EdgeId,
}

impl EdgeKey {
    pub fn to_word(self) -> u64 {
        u64::from(self.shape) << 32 | u64::from(self.edge)
    }

    pub fn from_word(word: u64) -> Self {
        Self {
            shape: (word >> 32) as u32,
            edge: word as u32,
        }
    }
}

/// A part of an edge that has empty ground on its right. It ends where the next stretch starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    /// Where it starts.
    pub from: Point,
    /// Whether it starts where two edges cross, so that `from` is rounded.
    pub(crate) starts_at_crossing: bool,
    pub(crate) edge: EdgeId,
    /// The edge of the stretch before it in its rim.
    pub(crate) previous: EdgeKey,
    /// The edge of the stretch after it.
    pub(crate) next: EdgeKey,
    /// 1 if the rim's heading passes south as it turns left into this stretch, and -1 if it does as
    /// it turns right. The sum over a rim is its number of turns: 1 for an island, -1 for a gap.
    pub turning: i32,
    /// Whether an edge of another shape runs along some of it. Of edges that run together, the one
    /// with the lowest key has the stretch.
    pub(crate) is_shared: bool,
}

impl Stretch {
    pub(super) fn to_words(self) -> [u64; WORDS] {
        let bit = |is_set: bool, bit: u64| if is_set { bit } else { 0 };
        let flags = bit(self.starts_at_crossing, STARTS_AT_CROSSING)
            | bit(self.is_shared, IS_SHARED)
            | bit(self.turning > 0, TURNS_LEFT_PAST_SOUTH)
            | bit(self.turning < 0, TURNS_RIGHT_PAST_SOUTH);
        [
            self.from[0].to_bits(),
            self.from[1].to_bits(),
            u64::from(self.edge) | flags,
            self.previous.to_word(),
            self.next.to_word(),
        ]
    }

    #[inline(always)]
    fn from_words(&[x, y, edge_and_flags, previous, next]: &[u64; WORDS]) -> Self {
        let has = |bit: u64| edge_and_flags & bit != 0;
        Self {
            from: [x, y].map(f64::from_bits),
            starts_at_crossing: has(STARTS_AT_CROSSING),
            edge: edge_and_flags as u32,
            previous: EdgeKey::from_word(previous),
            next: EdgeKey::from_word(next),
            turning: i32::from(has(TURNS_LEFT_PAST_SOUTH)) - i32::from(has(TURNS_RIGHT_PAST_SOUTH)),
            is_shared: has(IS_SHARED),
        }
    }

    /// What a shape's stretches are sorted by. A rim goes from one edge to another at one place at
    /// most, so no two are equal.
    #[inline(always)]
    pub(super) fn order(&self) -> (EdgeId, EdgeKey) {
        (self.edge, self.previous)
    }
}

/// The stretches of one shape, in order. Any words are safe to view so.
#[derive(Clone, Copy, Default)]
pub struct Stretches<'a>(&'a [[u64; WORDS]]);

impl<'a> Stretches<'a> {
    /// Views the words that an [`Exposer`](super::Exposer) wrote.
    #[inline]
    pub fn from_record(record: &'a [u64]) -> Self {
        Self(record.as_chunks().0)
    }

    /// The stretch at a position.
    #[inline]
    pub fn get(self, position: u32) -> Option<Stretch> {
        self.0.get(position as usize).map(Stretch::from_words)
    }

    /// Every stretch, with its position.
    pub fn iter(self) -> impl Iterator<Item = (u32, Stretch)> + 'a {
        (0..).zip(self.0.iter().map(Stretch::from_words))
    }

    /// The position of the stretch that comes onto `edge` from `previous`.
    fn find(self, edge: EdgeId, previous: EdgeKey) -> Option<u32> {
        let order = |words: &[u64; WORDS]| Stretch::from_words(words).order();
        let found = self.0.binary_search_by_key(&(edge, previous), order);
        found.ok().map(|position| position as u32)
    }

    /// The stretches on the edges before `edge`, and the others.
    pub(super) fn split_at_edge(self, edge: EdgeId) -> [Self; 2] {
        let is_before = |words: &[u64; WORDS]| Stretch::from_words(words).edge < edge;
        let (before, rest) = self.0.split_at(self.0.partition_point(is_before));
        [Self(before), Self(rest)]
    }

    pub(super) fn words(self) -> &'a [u64] {
        self.0.as_flattened()
    }

    /// Visits the stretches that `other` lacks, with their positions. A shared stretch does not say
    /// which shapes share it, and those may have changed, so it is always visited.
    pub fn each_not_in(
        self,
        other: Self,
        mut visit: impl FnMut(u32, Stretch) -> Fallible,
    ) -> Fallible {
        let mut others = other.0;
        for (position, words) in (0..).zip(self.0) {
            let stretch = Stretch::from_words(words);
            while let [first, rest @ ..] = others
                && Stretch::from_words(first).order() < stretch.order()
            {
                others = rest;
            }
            match others {
                [first, rest @ ..] if first == words && !stretch.is_shared => others = rest,
                _ => visit(position, stretch)?,
            }
        }
        Ok(())
    }

    /// The stretches on some edges, with their positions.
    pub(super) fn on(self, edges: Range<EdgeId>) -> impl Iterator<Item = (u32, Stretch)> + 'a {
        let [before, rest] = self.split_at_edge(edges.start);
        let from_first = (before.0.len() as u32..).zip(rest.0.iter().map(Stretch::from_words));
        from_first.take_while(move |(_, stretch)| stretch.edge < edges.end)
    }
}

/// Where a stretch is in one version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// The id of its shape.
    pub shape: u32,
    /// Its position among that shape's stretches.
    pub position: u32,
}

/// Names a stretch in every version that has it. A gap is known by the lowest anchor of its rim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Anchor {
    pub(super) edge: EdgeKey,
    pub(super) previous: EdgeKey,
}

impl Anchor {
    /// Where the stretch is, if the scene has it.
    pub fn address(self, scene: &dyn Scene) -> Option<Address> {
        let EdgeKey { shape, edge } = self.edge;
        let position = scene.stretches(shape).find(edge, self.previous)?;
        Some(Address { shape, position })
    }
}

/// A place in a walk along a rim.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub address: Address,
    pub stretch: Stretch,
    /// Those of the same shape.
    siblings: Stretches<'a>,
}

impl<'a> Cursor<'a> {
    pub fn at(scene: &'a dyn Scene, address: Address) -> Option<Self> {
        let siblings = scene.stretches(address.shape);
        Some(Self {
            address,
            stretch: siblings.get(address.position)?,
            siblings,
        })
    }

    pub fn anchor(&self) -> Anchor {
        Anchor {
            edge: EdgeKey {
                shape: self.address.shape,
                edge: self.stretch.edge,
            },
            previous: self.stretch.previous,
        }
    }

    /// The next stretch of the rim. Only a forged file has none.
    #[inline]
    pub fn next(&self, scene: &'a dyn Scene) -> Option<Self> {
        let here = self.anchor().edge;
        let EdgeKey { shape, edge } = self.stretch.next;
        let mut siblings = self.siblings;
        let mut position = self.address.position + 1;
        if shape != here.shape {
            siblings = scene.stretches(shape);
        }
        let follows = |stretch: Stretch| stretch.order() == (edge, here);
        if !siblings.get(position).is_some_and(follows) {
            position = siblings.find(edge, here)?;
        }
        Some(Self {
            address: Address { shape, position },
            stretch: siblings.get(position)?,
            siblings,
        })
    }
}
