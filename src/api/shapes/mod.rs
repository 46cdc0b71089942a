//! An index of the shapes that truly overlap.
//!
//! It is an ordinary index of the shapes' envelopes, whose filter compares the shapes. So it stores
//! only true overlaps, each at the box around what the two shapes share, and an update compares
//! only the shapes that changed.

mod filter;
mod gaps;
mod layer;
mod mend;
mod overlaps;
mod parts;
mod records;
mod rule;
mod saving;
#[cfg(test)]
mod tests;
mod trie;

use std::fmt;

use boxpairs_geometry::{Flaw, Rule, Ruler};
use triomphe::Arc;

use crate::base::{Cause, Job, Sets, share};
use crate::boxes::{Input, check_limits};
use crate::engine::Edit;
use crate::{Boundary, Error, Index, Options, Set};
use filter::{BYTES_AS_A_BOX, Shapes};
use gaps::Gaps;
pub use gaps::{Gap, GapChanges};
use layer::{Layer, Source};
pub use mend::{FaultKind, Mend, Mended, Unmended};
pub use overlaps::{Measures, Overlap};
pub use rule::ShapeRule;
#[cfg(feature = "capi")]
pub(crate) use rule::check_min_width;
use rule::refuse_rules_of_boxes;

/// The share of a call's time that goes into reading and checking the shapes.
const READING: f32 = 0.35;
/// The share of a call's time that goes into the pairs, where gaps are kept too.
const PAIRS_BEFORE_GAPS: f32 = 0.5;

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

/// An immutable index of the shapes that truly overlap, within one set or between two. It needs the
/// `shapes` feature. Clones share their memory.
///
/// A shape is WKB, ISO or extended. An empty byte string means a null shape. Null and empty shapes
/// keep their ids and pair with nothing. An invalid shape is repaired, compared and
/// [listed](ShapeIndex::invalid).
///
/// ```
/// use boxpairs::{Options, Pair, ShapeIndex, ShapeRule};
///
/// fn triangle(corners: [[f64; 2]; 3]) -> Vec<u8> {
///     let mut wkb = vec![1, 3, 0, 0, 0, 1, 0, 0, 0, 4, 0, 0, 0]; // one ring of four points
///     let ring = corners.iter().chain(&corners[..1]);
///     wkb.extend(ring.flatten().flat_map(|value| value.to_le_bytes()));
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
#[derive(Clone)]
pub struct ShapeIndex {
    index: Index,
    shapes: Shapes,
    /// Only if the rule asks for them.
    gaps: Option<Arc<Gaps>>,
}

impl ShapeIndex {
    /// Indexes the pairs within one set. Of the options, threads, progress, the memory limit,
    /// groups and [`Options::min_overlap`] apply, the last by area. With [`Options::skip_invalid`],
    /// WKB that cannot be read is left out and listed as invalid.
    ///
    /// # Errors
    ///
    /// Fails on WKB that cannot be read, on a rule or an option that is out of range or only for
    /// boxes, when memory is short, and when cancelled.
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
        rule.check_gaps(input.count(), options)?;
        let keeps_gaps = rule.gaps;
        let rule = rule.checked(options)?;
        refuse_rules_of_boxes(options)?;
        check_limits(2, input.iter().map(|values| values.count() as u128).sum())?;
        let weights = input.iter().map(|values| values.weight());
        let weight = weights.fold(0, usize::saturating_add);
        Job::run(&options.settings, weight, |job| {
            if !keeps_gaps {
                return Self::build_pairs(job, input, rule, options);
            }
            let built = Self::build_pairs(job.stage(0.0, PAIRS_BEFORE_GAPS), input, rule, options)?;
            let job = job.stage(PAIRS_BEFORE_GAPS, 1.0);
            let gaps = Gaps::build(job, &built.shapes.layers[0], input.a.count(), &rule)?;
            let gaps = Some(share(gaps)?);
            Ok(Self { gaps, ..built })
        })
    }

    /// Reads the shapes and finds their pairs.
    fn build_pairs(
        job: Job,
        input: Sets<&dyn Wkb>,
        rule: Rule,
        options: &Options,
    ) -> Result<Self, Error> {
        let read = |set: usize| {
            let part = READING / input.count() as f32;
            let source = Source {
                values: input[set],
                ids: None,
                set: named(set, input.count()),
                ruler: rule.ruler,
                skip_unreadable: options.skip_invalid,
            };
            Layer::build(
                job.stage(part * set as f32, part * (set + 1) as f32),
                source,
            )
        };
        let (a, summary_a) = read(0)?;
        let (b, summary_b) = input.b.map(|_| read(1)).transpose()?.unzip();
        let summaries = Sets {
            a: summary_a,
            b: summary_b,
        };
        let shapes = Shapes {
            rule,
            layers: Sets { a, b },
        };

        let job = job.stage(READING, 1.0);
        let covers = parts::covers(job, &shapes.layers, &summaries)?;
        let envelopes = summaries.map(|summary| summary.boxes.as_flattened());
        let envelopes = Input::new(envelopes, 2, Boundary::Closed, true)?;
        let index = shapes.as_filter(options, covers.as_ref(), |options| {
            Index::builder(&envelopes, options)?(job)
        })?;
        Ok(Self {
            index,
            shapes,
            gaps: None,
        })
    }

    /// As [`Index::update`]: a new index, in which first `removed` are taken out of a set, and then
    /// shape `ids[i]` becomes `shapes[i]`. Only the pairs of `ids` are compared, and the two
    /// indexes share all other shapes. A null or empty shape can be removed like any other.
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
        let number = self.index.set_number(set)?;
        if ids.len() != values.count() {
            let cause = Cause::ShapeCount {
                ids: ids.len(),
                shapes: values.count(),
            };
            return Err(cause.invalid());
        }
        refuse_rules_of_boxes(options)?;
        Job::run(&options.settings, usize::MAX, |job| {
            self.updated(job, number, ids, values, removed, options)
        })
    }

    /// The work of an update whose arguments have been checked.
    fn updated(
        &self,
        job: Job,
        set: usize,
        ids: &[u32],
        values: &dyn Wkb,
        removed: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        let source = Source {
            values,
            ids: Some(ids),
            set: named(set, self.index.set_count()),
            ruler: self.shapes.rule.ruler,
            skip_unreadable: options.skip_invalid,
        };
        let pairs_end = if self.has_gaps() {
            PAIRS_BEFORE_GAPS
        } else {
            1.0
        };
        let pairing = job.stage(0.0, pairs_end);
        let mut shapes = self.shapes.clone();
        let layer = shapes.layers.iter_mut().nth(set);
        let layer = layer.expect("the set is checked");
        // An id with no shape has no box to remove. The box index gets every other id, and refuses
        // one that it does not have.
        let mut removed_boxes = job.buf();
        for (step, &id) in removed.iter().enumerate() {
            job.tick_at(step)?;
            if !layer.lacks_shape(id) {
                removed_boxes.push(id)?;
            }
            layer.remove(job, id)?;
        }
        let summary = layer.replace(pairing.stage(0.0, READING).sized(values.weight()), source)?;
        let edit = Edit {
            set,
            ids,
            boxes: summary.boxes.as_flattened(),
            removed: &removed_boxes,
        };
        let covers = parts::covers_for_update(job, &self.index, &shapes.layers, &edit)?;
        let index = shapes.as_filter(options, covers.as_ref(), |options| {
            self.index.updater(edit, options)?(pairing.stage(READING, 1.0))
        })?;

        let job = job.stage(pairs_end, 1.0);
        let layers = [&self.shapes.layers[0], &shapes.layers[0]];
        let edited = ids.iter().chain(removed).copied();
        let gaps = match &self.gaps {
            Some(old) => {
                let new = old.update(job, layers, edited, &shapes.rule, options)?;
                Some(share(new)?)
            }
            None => None,
        };
        Ok(Self {
            index,
            shapes,
            gaps,
        })
    }

    /// The index to query. Its boxes are the shapes' envelopes. A pair is in a window when the box
    /// around its overlap meets the window. That box may be a little too large, but never too
    /// small.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// Whether it was built [geographic](ShapeRule::geographic), and so measures in metres.
    pub fn is_geographic(&self) -> bool {
        self.shapes.rule.ruler == Ruler::Ellipsoid
    }

    fn layer(&self, set: Set) -> Option<&Layer> {
        self.shapes.layers.iter().nth(set as usize)
    }

    /// How many of a set's shapes are null or empty.
    pub fn empty_count(&self, set: Set) -> usize {
        self.layer(set).map_or(0, Layer::empty_count)
    }

    /// The shapes of a set that were repaired or could not be read, in order, each with its
    /// [reason](ShapeIndex::reason).
    pub fn invalid(&self, set: Set) -> impl Iterator<Item = (u32, &'static str)> {
        let flaws = self.layer(set).into_iter().flat_map(Layer::flaws);
        flaws.map(|(id, flaw)| (id, text(flaw)))
    }

    /// Why a shape is invalid, such as "a ring crosses itself", if it is.
    pub fn reason(&self, set: Set, id: u32) -> Option<&'static str> {
        self.flaw(set, id).map(text)
    }

    /// The x and y of the flaw that [`ShapeIndex::reason`] names, such as the point where a ring
    /// crosses itself. `None` for a shape that is valid or unreadable.
    pub fn flaw_place(&self, set: Set, id: u32) -> Option<[f64; 2]> {
        self.flaw(set, id)?.place
    }

    pub(crate) fn flaw(&self, set: Set, id: u32) -> Option<Flaw> {
        self.layer(set)?.flaw(id)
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
    flaw.reason.text().to_str().expect("a reason is ASCII")
}

/// A set as an error names it: only if there are two.
fn named(set: usize, set_count: usize) -> Option<Set> {
    (set_count > 1).then(|| [Set::A, Set::B][set])
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/shapes.md")]
struct Manual;
