//! Puts pairs of boxes that meet through the tests, and keeps those that pass.

use super::rules::{Candidates, Filter, Rules};
use crate::base::{Buf, Cause, Error, Fallible, Job};
use crate::boxes::{Entry, INFINITY, Key, key_of, value_of};
use crate::simd::Pair;

/// Enough pairs for a filter to spread over threads or arrays, and few enough to stay in the cache.
const BATCH: usize = 8192;
/// The library's own filter starts threads for each batch, and needs more pairs to pay for that.
const BATCH_FOR_THREADS: usize = 4 * BATCH;

/// Pairs as the caller sees them. A pair's *place* is the box that a window must meet for the pair to be reported: the
/// overlap of its boxes, or what a filter left of that.
pub(super) struct PairList {
    pub pairs: Buf<Pair>,
    /// The keys of each pair's place, or nothing if all are overlaps.
    pub places: Buf<Key>,
}

impl PairList {
    pub fn new(job: Job) -> Self {
        Self {
            pairs: job.buf(),
            places: job.buf(),
        }
    }
}

/// The keys of the overlap of two boxes.
#[inline]
pub(super) fn overlap<'a>(
    one: &'a [Key],
    other: &'a [Key],
) -> impl ExactSizeIterator<Item = Key> + 'a {
    (0..one.len()).map(|at| {
        if at < one.len() / 2 {
            one[at].max(other[at])
        } else {
            one[at].min(other[at])
        }
    })
}

pub(super) struct Sieve<'a> {
    job: Job<'a>,
    rules: &'a Rules,
    filter: Option<Filter<'a>>,
    dims: usize,
    filter_has_places: bool,
    keeps_places: bool,
    /// The first `passed` pairs have passed every test, and the rest wait for the filter.
    list: PairList,
    passed: usize,
    /// For each waiting pair, the overlap of its boxes as they were given; and the filter's copy of that.
    overlaps: Buf<Key>,
    places: Buf<f64>,
    keep: Buf<bool>,
}

impl<'a> Sieve<'a> {
    /// It keeps the pairs' places if the filter can shrink them.
    pub fn new(job: Job<'a>, rules: &'a Rules, filter: Option<Filter<'a>>, dims: usize) -> Self {
        let filter_has_places = filter.is_some() && rules.sides.margin.is_none();
        let (list, overlaps, places, keep) = (PairList::new(job), job.buf(), job.buf(), job.buf());
        let keeps_places = filter_has_places;
        Self {
            job,
            rules,
            filter,
            dims,
            filter_has_places,
            keeps_places,
            list,
            passed: 0,
            overlaps,
            places,
            keep,
        }
    }

    pub fn keeping_places(self) -> Self {
        Self {
            keeps_places: true,
            ..self
        }
    }

    /// Then no overlap is worked out for a waiting pair, which would be work on one thread for nothing.
    #[inline]
    fn filter_sets_places(&self) -> bool {
        matches!(self.filter, Some(Filter::Library(_)))
    }

    #[inline]
    pub fn offer(&mut self, pair: Pair, one: Entry, other: Entry) -> Result<(), Error> {
        if !self.rules.admit(one, other) {
            return Ok(());
        }
        self.add(pair, one, other)
            .map_err(|failure| self.job.error(failure))?;
        if self.list.pairs.len() - self.passed >= BATCH {
            self.ask_filter()
        } else {
            Ok(())
        }
    }

    /// Whether a pair can be offered without its boxes.
    pub fn needs_only_ids(&self) -> bool {
        self.filter_sets_places()
            && self.rules.grouping.is_none()
            && self.rules.min_overlap.is_none()
    }

    pub fn offer_ids(&mut self, pairs: &[Pair]) -> Result<(), Error> {
        self.list
            .pairs
            .extend_from_slice(pairs)
            .map_err(|failure| self.job.error(failure))?;
        if self.list.pairs.len() - self.passed >= BATCH_FOR_THREADS {
            self.ask_filter()
        } else {
            Ok(())
        }
    }

    #[inline]
    fn add(&mut self, pair: Pair, one: Entry, other: Entry) -> Fallible {
        let dims = self.dims;
        if self.filter_sets_places() {
            return self.list.pairs.push(pair);
        }
        if self.keeps_places {
            self.list.places.extend(overlap(one.keys, other.keys))?;
        }
        if self.filter_has_places {
            let side =
                |at| if at < dims { Key::max } else { Key::min }(one.given(at), other.given(at));
            self.overlaps.extend((0..2 * dims).map(side))?;
        }
        self.list.pairs.push(pair)
    }

    /// Settles the waiting pairs.
    pub fn ask_filter(&mut self) -> Result<(), Error> {
        let (first, waiting, width) = (
            self.passed,
            self.list.pairs.len() - self.passed,
            2 * self.dims,
        );
        let Some(filter) = self.filter.filter(|_| waiting > 0) else {
            self.passed += waiting;
            return Ok(());
        };
        let filter_sets_places = self.filter_sets_places();
        self.keep.clear();
        self.places.clear();
        let asked = self.keep.resize(waiting, true).and_then(|()| {
            self.places
                .extend(self.overlaps.iter().map(|&key| value_of(key)))?;
            if filter_sets_places {
                self.places.resize(waiting * width, 0.0)?;
            }
            let places = self.filter_has_places.then_some(&mut self.places[..]);
            filter.ask(
                self.job,
                Candidates {
                    pairs: &self.list.pairs[first..],
                    keep: &mut self.keep,
                    places,
                },
            )
        });
        asked.map_err(|failure| self.job.error(failure))?;
        for at in (0..waiting).filter(|&at| self.keep[at]) {
            let PairList { pairs, places } = &mut self.list;
            let pair = pairs[first + at];
            pairs[self.passed] = pair;
            if filter_sets_places {
                let keys = self.places[at * width..][..width]
                    .iter()
                    .map(|&side| key_of(side));
                places
                    .extend(keys)
                    .map_err(|failure| self.job.error(failure))?;
            } else if self.keeps_places {
                places.copy_within(
                    (first + at) * width..(first + at + 1) * width,
                    self.passed * width,
                );
            }
            if self.filter_has_places && !filter_sets_places {
                let (given, shrunk) = (
                    &self.overlaps[at * width..][..width],
                    &self.places[at * width..][..width],
                );
                if !shrink(
                    &mut places[self.passed * width..][..width],
                    given,
                    shrunk,
                    self.rules.sides.open,
                ) {
                    return Err(Cause::BadPlace {
                        first: pair.first,
                        second: pair.second,
                    }
                    .invalid());
                }
            }
            self.passed += 1;
        }
        self.list.pairs.truncate(self.passed);
        self.list.places.truncate(self.passed * width);
        self.overlaps.clear();
        Ok(())
    }

    /// The pairs so far, if none is waiting. The caller must empty the list.
    pub fn take_settled(&mut self) -> Option<&mut PairList> {
        (self.passed > 0 && self.passed == self.list.pairs.len()).then(|| {
            self.passed = 0;
            &mut self.list
        })
    }

    pub fn finish(mut self) -> Result<PairList, Error> {
        self.ask_filter().map(|()| self.list)
    }
}

/// Cuts an overlap's keys down to a filter's place, and says whether that is a box which meets the `given` overlap.
///
/// A half-open overlap whose place is its far side ends one key below its start, and meets the windows that hold both.
fn shrink(keys: &mut [Key], given: &[Key], place: &[f64], open: bool) -> bool {
    let dims = keys.len() / 2;
    (0..dims).all(|axis| {
        let (low, high) = (key_of(place[axis]), key_of(place[dims + axis]));
        // An open window's maximum is one key less, but the place is closed.
        keys[axis] = keys[axis].max(low - Key::from(open));
        keys[dims + axis] = keys[dims + axis].min(high);
        -INFINITY <= low
            && low <= high
            && high <= INFINITY
            && low <= given[dims + axis]
            && given[axis] <= high
    })
}
