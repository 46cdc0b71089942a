//! The shapes as the filter of the box index: it keeps the pairs that truly overlap.

use std::ops::ControlFlow;

use boxpairs_geometry::{Comparer, Rule, Shape};

use super::layer::Layer;
use super::parts::{self, Cover};
use crate::base::{Fallible, Job, Sets};
use crate::boxes::Visitor;
use crate::engine::{Filter, LibraryFilter};
use crate::file::stored;
use crate::{Candidates, Error, Options, Pair};

/// A job's size counts boxes. Reading or comparing this many bytes of shapes takes about as long as
/// indexing one box.
pub(super) const BYTES_AS_A_BOX: usize = 64;
/// So many pairs of even the smallest shapes are worth threads.
const ENOUGH_PAIRS: usize = 1024;
/// How many pairs ahead the shapes are fetched into the cache.
const PREFETCH_AHEAD: usize = 3;

/// The pairs in one task: few where a shape may be a whole country, and more where the queue's lock
/// would show.
pub(super) fn task_size(count: usize) -> usize {
    (count / 64).clamp(1, 1024)
}

stored! {
    /// The shapes of each set, and the rule by which they pair.
    #[derive(Clone)]
    pub(super) struct Shapes {
        pub rule: Rule,
        pub layers: Sets<Layer>,
    }
}

impl Shapes {
    /// The shapes of a pair, if both ids have one.
    #[inline]
    pub fn of(&self, pair: Pair) -> Option<[Shape<'_>; 2]> {
        Some([
            self.layers[0].shape(pair.first)?,
            self.layers[1].shape(pair.second)?,
        ])
    }

    /// The size of a job that compares the pairs, as far as it takes to tell whether that needs
    /// threads.
    pub fn weight(&self, pairs: &[Pair]) -> usize {
        if pairs.len() >= ENOUGH_PAIRS {
            return usize::MAX;
        }
        let shapes = pairs.iter().filter_map(|&pair| self.of(pair)).flatten();
        shapes.map(|shape| shape.weight() / BYTES_AS_A_BOX).sum()
    }

    /// Calls `body` with the options for the index of the envelopes, in which an id with no shape
    /// is a box to skip. If `covers` are given, their boxes find the candidates.
    pub fn as_filter<R>(
        &self,
        options: &Options,
        covers: Option<&Sets<Cover>>,
        body: impl FnOnce(&Options) -> R,
    ) -> R {
        let filter = ShapeFilter {
            shapes: self,
            covers,
        };
        let mut options = options.skip_invalid(true);
        options.rules.filter = Some(Filter::Library(&filter));
        // The shapes' own rule has it, by area.
        options.rules.min_overlap = None;
        body(&options)
    }
}

struct ShapeFilter<'a> {
    shapes: &'a Shapes,
    covers: Option<&'a Sets<Cover>>,
}

impl LibraryFilter for ShapeFilter<'_> {
    /// Keeps the pairs that the rule counts, each at the box around its overlap.
    fn judge(&self, job: Job, candidates: Candidates) -> Fallible {
        let shapes = self.shapes;
        let places = candidates.places.expect("shapes have no margin");
        let job = job.sized(shapes.weight(candidates.pairs));
        let size = match job.threads() {
            1 => candidates.pairs.len().max(1),
            _ => task_size(candidates.pairs.len()),
        };
        let tasks = (candidates.pairs.chunks(size))
            .zip(candidates.keep.chunks_mut(size))
            .zip(places.as_chunks_mut().0.chunks_mut(size));
        job.each(tasks, |((pairs, keep), places), job| {
            let mut comparer = Comparer::new(job.work());
            for (at, &pair) in pairs.iter().enumerate() {
                if let Some(ahead) = pairs.get(at + PREFETCH_AHEAD) {
                    shapes.layers[0].prefetch(ahead.first);
                    shapes.layers[1].prefetch(ahead.second);
                }
                let place = match shapes.of(pair) {
                    Some([a, b]) => comparer.place(&a, &b, &shapes.rule)?,
                    None => None,
                };
                match place {
                    Some(place) => places[at] = place,
                    None => keep[at] = false,
                }
                // An overlap takes far longer than a pair of neighbours.
                if place.is_some() || at % 256 == 255 {
                    job.tick()?;
                }
            }
            Ok(())
        })
    }

    fn each_candidate(&self, job: Job, visitor: Visitor) -> Option<Result<ControlFlow<()>, Error>> {
        Some(parts::each_pair(job, self.covers?, visitor))
    }
}
