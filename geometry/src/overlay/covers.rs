//! Which outlines go around each face.
//!
//! Nothing goes around the outside. Stepping over an edge changes the winding numbers of just the
//! outlines that run along it, so a search from the outside gives those of every face.

use boxpairs_memory::{Buf, Fallible};

use super::graph::{Graph, OUTSIDE, twin};
use super::{Face, HalfEdge};
use crate::Work;
use crate::support::Lists;

/// How many times the outline with some label goes around a face, anticlockwise.
#[derive(Clone, Copy)]
pub struct Winding {
    pub label: u32,
    pub turns: i32,
}

/// The winding numbers of every face.
pub struct Covers {
    /// One list for each face, in the order that the search reached them.
    lists: Lists<Winding>,
    /// For each face, the number of its list.
    list_of: Buf<u32>,
}

impl Covers {
    /// `labels` has one label for each edge of the graph's input. The edges of a label must close.
    pub fn new(
        work: Work,
        graph: &Graph,
        borders: &Lists<HalfEdge>,
        labels: impl Iterator<Item = u32> + Clone,
    ) -> Fallible<Self> {
        const UNREACHED: u32 = u32::MAX;

        let keyed = (0..).zip(labels).flat_map(|(input, label)| {
            let pieces = graph.pieces(input).iter();
            pieces.map(move |&half| (half, label))
        });
        let labels_along = Lists::grouped(work, graph.half_edges().len(), keyed)?;

        let mut lists = Lists::new(work);
        let mut list_of = work.filled(graph.face_count() as usize, UNREACHED)?;
        let mut reached = work.with_capacity(list_of.len())?;
        let mut terms = work.buf();
        lists.end_list()?;
        list_of[OUTSIDE as usize] = 0;
        reached.push(OUTSIDE)?;
        let mut list = 0;
        while let Some(&face) = reached.get(list as usize) {
            work.tick_at(list as usize)?;
            for &half in &borders[face] {
                let beyond = graph.face(twin(half));
                if list_of[beyond as usize] != UNREACHED {
                    continue;
                }
                let along = |half, turns| {
                    let labels = labels_along[half].iter();
                    labels.map(move |&label| Winding { label, turns })
                };
                terms.clear();
                terms.extend_from_slice(&lists[list])?;
                terms.extend(along(half, -1))?;
                terms.extend(along(twin(half), 1))?;
                list_of[beyond as usize] = lists.count();
                add_sum(&mut lists, &mut terms)?;
                reached.push(beyond)?;
            }
            list += 1;
        }
        // Only edges that still cross can keep a face out of reach.
        for list in list_of.iter_mut().filter(|list| **list == UNREACHED) {
            *list = 0;
        }
        Ok(Self { lists, list_of })
    }

    /// The windings of a face that are not 0, in the order of their labels.
    #[inline]
    pub fn of(&self, face: Face) -> &[Winding] {
        &self.lists[self.list_of[face as usize]]
    }

    /// The labels whose outlines have a face on their left. Rounding can turn a sliver inside out,
    /// and such a face counts as outside.
    pub fn owners(&self, face: Face) -> impl Iterator<Item = u32> + Clone {
        let positive = self.of(face).iter().filter(|winding| winding.turns > 0);
        positive.map(|winding| winding.label)
    }
}

/// Adds up the terms of each label, as a new list.
fn add_sum(lists: &mut Lists<Winding>, terms: &mut [Winding]) -> Fallible {
    terms.sort_unstable_by_key(|term| term.label);
    for same in terms.chunk_by(|a, b| a.label == b.label) {
        let turns = same.iter().map(|term| term.turns).sum();
        if turns != 0 {
            lists.push(Winding { turns, ..same[0] })?;
        }
    }
    lists.end_list()
}
