//! An index of the shapes that truly overlap.
//!
//! It is an ordinary index of the shapes' envelopes, whose filter compares the shapes. So it stores only true overlaps,
//! each at the box around what the two shapes share, and an update compares only the shapes that changed.

mod layer;
mod overlaps;
mod rule;
mod trie;

use std::fmt;

use boxpairs_geometry::{Comparer, Flaw, Rule, Shape};

use crate::base::{Cause, Fallible, Job, Sets};
use crate::boxes::{Input, check_limits};
use crate::engine::{Edit, Filter};
use crate::{Boundary, Candidates, Error, Index, Options, Pair, Set, Strategy};
use layer::Layer;
pub use overlaps::Overlap;
pub use rule::ShapeRule;

/// A job's size counts boxes. Reading or comparing this many bytes of shapes takes about as long as indexing one.
const BYTES_AS_A_BOX: usize = 64;
/// So many pairs of even the smallest shapes are worth threads.
const ENOUGH_PAIRS: usize = 1024;
/// The share of a call's time that goes into reading and checking the shapes.
const READING: f32 = 0.35;

/// The items in one task: few where each may be a whole country, and more where the queue's lock would show.
fn task_size(count: usize) -> usize {
    (count / 128).clamp(1, 1024)
}

/// WKB values, however the caller holds them.
pub(crate) trait Wkb: Sync {
    fn count(&self) -> usize;
    fn get(&self, position: usize) -> &[u8];

    /// The size of a job over them.
    fn weight(&self) -> usize {
        (0..self.count()).fold(0, |sum, position| {
            sum.saturating_add(1 + self.get(position).len() / BYTES_AS_A_BOX)
        })
    }
}

impl<T: AsRef<[u8]> + Sync> Wkb for &[T] {
    fn count(&self) -> usize {
        self.len()
    }

    fn get(&self, position: usize) -> &[u8] {
        self[position].as_ref()
    }
}

/// An immutable index of the shapes that truly overlap, within one set or between two. It needs the `shapes` feature.
///
/// A shape is WKB, ISO or extended, in the plane. No bytes stand for a null shape. Null and empty shapes keep their ids
/// and pair with nothing. An invalid shape is repaired, compared and [listed](ShapeIndex::invalid).
///
/// ```
/// use boxpairs::{Options, Pair, ShapeIndex, ShapeRule};
///
/// fn triangle(corners: [[f64; 2]; 3]) -> Vec<u8> {
///     let mut wkb = vec![1, 3, 0, 0, 0, 1, 0, 0, 0, 4, 0, 0, 0]; // a polygon of one ring of four points
///     wkb.extend(corners.iter().chain(&corners[..1]).flatten().flat_map(|value| value.to_le_bytes()));
///     wkb
/// }
///
/// // All three have the same box. The first two only touch.
/// let shapes = [
///     triangle([[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]]),
///     triangle([[4.0, 0.0], [4.0, 4.0], [0.0, 4.0]]),
///     triangle([[0.0, 0.0], [4.0, 0.0], [4.0, 4.0]]),
/// ];
/// let options = Options::new();
/// let shapes = ShapeIndex::build(&shapes, ShapeRule::new(), &options)?;
/// assert_eq!(shapes.index().count(None)?, 2);
///
/// let pairs = shapes.index().query(Some(&[0.0, 0.0, 1.0, 1.0]))?;
/// assert_eq!(pairs, [Pair { first: 0, second: 2 }]);
/// assert_eq!(shapes.areas(&pairs, &options)?, [4.0]);
/// # Ok::<(), boxpairs::Error>(())
/// ```
///
/// Unlike an [`Index`], it may abort if the system refuses memory.
#[derive(Clone)]
pub struct ShapeIndex {
    index: Index,
    shapes: Shapes,
}

#[derive(Clone)]
struct Shapes {
    layers: Sets<Layer>,
    rule: Rule,
}

impl Shapes {
    /// The shapes of a pair, if both ids have one.
    #[inline]
    fn of(&self, pair: Pair) -> Option<[&Shape; 2]> {
        Some([
            self.layers[0].shape(pair.first)?,
            self.layers[1].shape(pair.second)?,
        ])
    }

    /// The size of a job that compares the pairs, as far as it takes to tell whether that needs threads.
    fn weight(&self, pairs: &[Pair]) -> usize {
        let shapes = pairs.iter().filter_map(|&pair| self.of(pair)).flatten();
        if pairs.len() >= ENOUGH_PAIRS {
            usize::MAX
        } else {
            shapes
                .map(|shape| shape.memory_bytes() / BYTES_AS_A_BOX)
                .sum()
        }
    }

    /// Calls `body` with the options for the index of the envelopes, where an id with no shape is a box to skip.
    fn as_filter<R>(&self, options: &Options, body: impl FnOnce(&Options) -> R) -> R {
        let judge = |job: Job, candidates: Candidates| self.judge(job, candidates);
        let mut options = options.skip_invalid(true);
        options.rules.filter = Some(Filter::Library(&judge));
        body(&options)
    }

    /// The index's filter: keeps the pairs that the rule counts, each at the box around its overlap.
    fn judge(
        &self,
        job: Job,
        Candidates {
            pairs,
            keep,
            places,
        }: Candidates,
    ) -> Fallible {
        let (places, size) = (
            places.expect("shapes have no margin").as_chunks_mut().0,
            task_size(pairs.len()),
        );
        let tasks = pairs
            .chunks(size)
            .zip(keep.chunks_mut(size))
            .zip(places.chunks_mut(size));
        job.sized(self.weight(pairs))
            .each(tasks, |((pairs, keep), places), _| {
                let mut comparer = Comparer::default();
                for ((&pair, keep), place) in pairs.iter().zip(keep).zip(places) {
                    match self
                        .of(pair)
                        .and_then(|[a, b]| comparer.place(a, b, self.rule))
                    {
                        Some(found) => *place = found,
                        None => *keep = false,
                    }
                }
                Ok(())
            })
    }
}

impl ShapeIndex {
    /// Indexes the pairs within one set. Of the options, threads, progress, the memory limit and groups apply. With
    /// [`Options::skip_invalid`], WKB that cannot be read is left out and listed as invalid.
    ///
    /// # Errors
    ///
    /// Fails on WKB that cannot be read, on a rule or an option that is out of range or only for boxes, when the memory
    /// limit is passed, and when cancelled.
    pub fn build(
        shapes: &[impl AsRef<[u8]> + Sync],
        rule: ShapeRule,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::build_sets(
            Sets {
                a: &shapes,
                b: None,
            },
            rule,
            options,
        )
    }

    /// Indexes the pairs with one shape from each set.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::build`].
    pub fn build_between(
        a: &[impl AsRef<[u8]> + Sync],
        b: &[impl AsRef<[u8]> + Sync],
        rule: ShapeRule,
        options: &Options,
    ) -> Result<Self, Error> {
        Self::build_sets(Sets { a: &a, b: Some(&b) }, rule, options)
    }

    pub(crate) fn build_sets(
        input: Sets<&dyn Wkb>,
        rule: ShapeRule,
        options: &Options,
    ) -> Result<Self, Error> {
        let rule = rule.checked()?;
        refuse_rules_of_boxes(options)?;
        check_limits(2, input.iter().map(|values| values.count() as u128).sum())?;
        let weight = input
            .iter()
            .map(|values| values.weight())
            .fold(0, usize::saturating_add);
        Job::run(&options.settings, weight, |job| {
            let share = READING / input.count() as f32;
            let (mut shapes, mut boxes) = (
                Shapes {
                    layers: input.map(|_| Layer::new()),
                    rule,
                },
                Vec::new(),
            );
            for (set, layer) in shapes.layers.iter_mut().enumerate() {
                let job = job.stage(share * set as f32, share * (set + 1) as f32);
                boxes.push(layer.put(
                    job,
                    (named(set, input.count()), |at| at as u32),
                    input[set],
                    options.skip_invalid,
                )?);
            }
            let boxes = Sets {
                a: boxes[0].as_flattened(),
                b: boxes.get(1).map(|b| b.as_flattened()),
            };
            let (job, boxes) = (
                job.stage(READING, 1.0),
                Input::new(boxes, 2, Boundary::Closed, true)?,
            );
            let index =
                shapes.as_filter(options, |options| Index::builder(&boxes, options)?(job))?;
            Ok(Self { index, shapes })
        })
    }

    /// As [`Index::update`]: a new index, in which first `removed` are taken out of a set, and then shape `ids[i]` becomes
    /// `shapes[i]`. Only the pairs of `ids` are compared, and the two indexes share all the other shapes. A null or empty
    /// shape can be removed like any other.
    ///
    /// # Errors
    ///
    /// As for [`ShapeIndex::build`] and [`Index::update`].
    pub fn update(
        &self,
        set: Set,
        ids: &[u32],
        shapes: &[impl AsRef<[u8]> + Sync],
        removed: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        self.update_from(set, ids, &shapes, removed, options)
    }

    pub(crate) fn update_from(
        &self,
        set: Set,
        ids: &[u32],
        values: &dyn Wkb,
        removed: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        let (number, set_count) = (self.index.set_number(set)?, self.index.set_count());
        if ids.len() != values.count() {
            return Err(Cause::ShapeCount {
                ids: ids.len(),
                shapes: values.count(),
            }
            .invalid());
        }
        refuse_rules_of_boxes(options)?;
        Job::run(&options.settings, usize::MAX, |job| {
            let mut shapes = self.shapes.clone();
            let layer = shapes
                .layers
                .iter_mut()
                .nth(number)
                .expect("the set is checked");
            // An id with no shape has no box to remove. The index judges every other id, and refuses one that is not there.
            let removed = job.collect(removed.iter().copied().filter(|&id| !layer.remove(id)));
            let removed = removed.map_err(|failure| job.error(failure))?;
            let reading = job.stage(0.0, READING).sized(values.weight());
            let boxes = layer.put(
                reading,
                (named(number, set_count), |at| ids[at]),
                values,
                options.skip_invalid,
            )?;
            let (job, edit) = (
                job.stage(READING, 1.0),
                Edit {
                    set: number,
                    ids,
                    boxes: boxes.as_flattened(),
                    removed: &removed,
                },
            );
            let index =
                shapes.as_filter(options, |options| self.index.updater(edit, options)?(job))?;
            Ok(Self { index, shapes })
        })
    }

    /// The index to query. Its boxes are the shapes' envelopes, and a pair is in a window when the box around its overlap
    /// meets the window. That box may be a little large, and is never small.
    pub fn index(&self) -> &Index {
        &self.index
    }

    fn layer(&self, set: Set) -> Option<&Layer> {
        self.shapes.layers.iter().nth(set as usize)
    }

    /// How many of a set's shapes are null or empty.
    pub fn empty_count(&self, set: Set) -> usize {
        self.layer(set).map_or(0, |layer| layer.empty_count)
    }

    /// The shapes of a set that were repaired or could not be read, in order, each with its [reason](ShapeIndex::reason).
    pub fn invalid(&self, set: Set) -> impl Iterator<Item = (u32, &'static str)> {
        self.layer(set)
            .into_iter()
            .flat_map(|layer| layer.flaws.iter())
            .map(|(id, &flaw)| (id, text(flaw)))
    }

    /// Why a shape is invalid, such as "a ring crosses itself", if it is.
    pub fn reason(&self, set: Set, id: u32) -> Option<&'static str> {
        self.flaw(set, id).map(text)
    }

    pub(crate) fn flaw(&self, set: Set, id: u32) -> Option<Flaw> {
        self.layer(set)?.flaws.get(id).copied()
    }
}

impl fmt::Debug for ShapeIndex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("ShapeIndex")
            .field("index", &self.index)
            .field("rule", &self.shapes.rule)
            .finish()
    }
}

fn text(flaw: Flaw) -> &'static str {
    flaw.to_str().expect("a flaw is ASCII")
}

/// A set as an error names it: only if there are two.
fn named(set: usize, set_count: usize) -> Option<Set> {
    (set_count > 1).then(|| [Set::A, Set::B][set])
}

fn refuse_rules_of_boxes(options: &Options) -> Result<(), Error> {
    let given = [
        (
            options.boundary != Boundary::Closed || options.rules.half_open,
            "a boundary",
        ),
        (options.rules.margin.is_some(), "a margin"),
        (options.rules.min_overlap.is_some(), "a least overlap"),
        (options.rules.filter.is_some(), "a filter"),
        (
            options.strategy != Strategy::Auto,
            "a strategy other than auto",
        ),
    ];
    given
        .into_iter()
        .find(|&(given, _)| given)
        .map_or(Ok(()), |(_, what)| Err(Cause::OnlyBoxes(what).invalid()))
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/shapes.md")]
struct Manual;
