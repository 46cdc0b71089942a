//! Puts pairs of boxes that meet through the predicates, and keeps those that pass.

use super::rules::{Candidates, Filter, Rules};
use crate::base::{Buf, Cause, Error, Fallible, Job};
use crate::boxes::{Entry, INFINITY, Key, key_of, value_of};
use crate::simd::Pair;

/// Enough pairs for a filter to spread over threads or arrays, and few enough to stay in the cache.
const BATCH: usize = 8192;
/// The library's own filter starts threads for each batch, and needs more pairs to pay for that.
const BATCH_FOR_THREADS: usize = 4 * BATCH;

/// Pairs as the caller sees them. A pair's *place* is the box that a window must meet for the pair
/// to be reported: the overlap of its boxes, or what a filter left of that.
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
    /// Whether the filter is given the pairs' places.
    filter_has_places: bool,
    /// Whether the list gets them.
    keeps_places: bool,
    /// The first `passed` pairs have passed every predicate, and the rest wait for the filter.
    list: PairList,
    passed: usize,
    /// For each waiting pair, the overlap of its boxes as they were given.
    overlaps: Buf<Key>,
    /// The filter's copy of those overlaps, which it may shrink.
    places: Buf<f64>,
    /// The filter's verdict on each waiting pair.
    keep: Buf<bool>,
}

impl<'a> Sieve<'a> {
    /// It keeps the pairs' places if the filter can shrink them.
    pub fn new(job: Job<'a>, rules: &'a Rules, filter: Option<Filter<'a>>, dims: usize) -> Self {
        let filter_has_places = filter.is_some() && rules.sides.margin.is_none();
        Self {
            job,
            rules,
            filter,
            dims,
            filter_has_places,
            keeps_places: filter_has_places,
            list: PairList::new(job),
            passed: 0,
            overlaps: job.buf(),
            places: job.buf(),
            keep: job.buf(),
        }
    }

    pub fn keeping_places(self) -> Self {
        Self {
            keeps_places: true,
            ..self
        }
    }

    /// Then no overlap is worked out for a waiting pair, which would be work on one thread for
    /// nothing.
    #[inline]
    fn filter_sets_places(&self) -> bool {
        matches!(self.filter, Some(Filter::Library(_)))
    }

    #[inline]
    pub fn offer(&mut self, pair: Pair, one: Entry, other: Entry) -> Result<(), Error> {
        if !self.rules.admit(one, other) {
            return Ok(());
        }
        self.add(pair, one, other)?;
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
        self.list.pairs.extend_from_slice(pairs)?;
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
            let side = |at| {
                let inner = if at < dims { Key::max } else { Key::min };
                inner(one.given(at), other.given(at))
            };
            self.overlaps.extend((0..2 * dims).map(side))?;
        }
        self.list.pairs.push(pair)
    }

    /// Settles the waiting pairs.
    pub fn ask_filter(&mut self) -> Result<(), Error> {
        let first = self.passed;
        let waiting = self.list.pairs.len() - first;
        let width = 2 * self.dims;
        let Some(filter) = self.filter.filter(|_| waiting > 0) else {
            self.passed += waiting;
            return Ok(());
        };
        self.keep.clear();
        self.keep.resize(waiting, true)?;
        self.places.clear();
        let overlaps = self.overlaps.iter().map(|&key| value_of(key));
        self.places.extend(overlaps)?;
        if self.filter_sets_places() {
            self.places.resize(waiting * width, 0.0)?;
        }
        let candidates = Candidates {
            pairs: &self.list.pairs[first..],
            keep: &mut self.keep,
            places: self.filter_has_places.then_some(&mut self.places[..]),
        };
        filter.ask(self.job, candidates)?;
        for at in 0..waiting {
            if self.keep[at] {
                self.pass(first, at)?;
            }
        }
        self.list.pairs.truncate(self.passed);
        self.list.places.truncate(self.passed * width);
        self.overlaps.clear();
        Ok(())
    }

    /// Moves the pair that the filter saw at position `at`, and its place, to the end of those that
    /// have passed. The filter's first pair is at `first` in the list.
    #[inline]
    fn pass(&mut self, first: usize, at: usize) -> Result<(), Error> {
        let width = 2 * self.dims;
        let place_of = |position: usize| position * width..(position + 1) * width;
        let pair = self.list.pairs[first + at];
        let new = self.passed;
        self.list.pairs[new] = pair;
        self.passed += 1;
        if self.filter_sets_places() {
            let keys = self.places[place_of(at)].iter().map(|&side| key_of(side));
            return Ok(self.list.places.extend(keys)?);
        }
        let kept = &mut self.list.places;
        if self.keeps_places {
            kept.copy_within(place_of(first + at), new * width);
        }
        if self.filter_has_places {
            let given = &self.overlaps[place_of(at)];
            let shrunk = &self.places[place_of(at)];
            if !shrink(
                &mut kept[place_of(new)],
                given,
                shrunk,
                self.rules.sides.open,
            ) {
                let Pair { first, second } = pair;
                return Err(Cause::BadPlace { first, second }.invalid());
            }
        }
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

/// Cuts an overlap's keys down to a filter's place, and says whether that is a box which meets the
/// `given` overlap.
///
/// A half-open overlap whose place is its far side ends one key below its start, and meets the
/// windows that hold both.
fn shrink(keys: &mut [Key], given: &[Key], place: &[f64], open: bool) -> bool {
    let dims = keys.len() / 2;
    (0..dims).all(|axis| {
        let low = key_of(place[axis]);
        let high = key_of(place[dims + axis]);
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
