//! The options that say what counts as a pair, and the checks on them.

use std::ops::ControlFlow;

use crate::base::{Cause, Sets};
use crate::boxes::{INFINITY, Input, Sides, key_of, value_of};
use crate::engine::{Filter, Given, Rules};
use crate::{Boundary, Candidates, Error, Grouping, MAX_DIMS, Measure, Options, Set, Strategy};

#[derive(Clone, Copy, Default)]
pub(crate) struct RuleOptions<'a> {
    pub half_open: bool,
    pub margin: Option<&'a [f64]>,
    pub groups: [Option<&'a [u32]>; 2],
    pub grouping: Grouping,
    pub min_overlap: Option<(Measure, f64)>,
    pub filter: Option<Filter<'a>>,
}

/// Rules. They apply to builds and joins, and combine, except that a margin excludes a least
/// overlap. Groups, a least overlap and a filter are settled once, as a box enters the index, so no
/// query spends time on a pair that they reject. Those three need [`Strategy::Auto`].
impl<'a> Options<'a> {
    /// Sets the half-open boundary, in place of a [`Boundary`]: a box holds its minima and not its
    /// maxima, and a zero extent is that one coordinate. So tiles do not pair, and a point pairs
    /// with exactly one of them. The window is closed.
    pub fn half_open(mut self) -> Self {
        self.boundary = Boundary::Closed;
        self.rules.half_open = true;
        self
    }

    /// Makes boxes pair across a gap. The margin has one finite value of 0 or more for each axis,
    /// which is added without rounding to every maximum, the window's too. Closed boxes then pair
    /// across a gap of at most the margin, and open ones across a smaller gap.
    ///
    /// ```
    /// use boxpairs::{Index, Options};
    ///
    /// let wires = [0.0, 1.0, 3.0, 4.0, 7.0, 8.0];
    /// assert_eq!(Index::build(&wires, 1, &Options::new().margin(&[2.0]))?.count(None)?, 1);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    pub fn margin(mut self, margin: &'a [f64]) -> Self {
        self.rules.margin = Some(margin);
        self
    }

    /// Gives each of a set's boxes a group number. Two boxes pair only if their groups differ, or
    /// with [`Grouping::Same`] only if they are equal.
    pub fn groups(mut self, set: Set, groups: &'a [u32]) -> Self {
        self.rules.groups[set as usize] = Some(groups);
        self
    }

    /// Sets how the groups of a pair must compare. The default is [`Grouping::Different`].
    pub fn grouping(mut self, grouping: Grouping) -> Self {
        self.rules.grouping = grouping;
        self
    }

    /// Keeps a pair only if its overlap has a volume above 0 that, divided by the measure, is at
    /// least `least`. That must be above 0 and at most 1. Volumes are products of extents, in
    /// doubles, in the order of the axes.
    pub fn min_overlap(mut self, measure: Measure, least: f64) -> Self {
        self.rules.min_overlap = Some((measure, least));
        self
    }

    /// Sets a filter. It receives batches of the pairs that pass the other rules, and sets
    /// `keep[i]` to false to drop pair i. It runs on the calling thread, and cancels the call by
    /// returning `Break`.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use boxpairs::{Candidates, Index, Options, Pair};
    ///
    /// let not_neighbours = |batch: Candidates| {
    ///     for (keep, pair) in batch.keep.iter_mut().zip(batch.pairs) {
    ///         *keep = pair.second > pair.first + 1;
    ///     }
    ///     ControlFlow::Continue(())
    /// };
    /// let options = Options::new().filter(&not_neighbours);
    /// let index = Index::build(&[0.0, 1.0].repeat(3), 1, &options)?;
    /// assert_eq!(index.query(None)?, [Pair { first: 0, second: 2 }]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    pub fn filter(mut self, filter: &'a (dyn Fn(Candidates) -> ControlFlow<()> + Sync)) -> Self {
        self.rules.filter = Some(Filter::Caller(filter));
        self
    }

    /// The rules of a build or join.
    #[inline]
    pub(crate) fn rules_for(&self, input: &Input) -> Result<(Rules, Given<'a>), Error> {
        let RuleOptions {
            half_open,
            margin,
            groups,
            grouping,
            min_overlap,
            filter,
        } = self.rules;
        let grouping = groups.iter().any(Option::is_some).then_some(grouping);
        let margin = margin
            .map(|margin| checked_margin(margin, input.dims))
            .transpose()?;
        if let Some((_, least)) = min_overlap {
            check_least_overlap(least)?;
            if margin.is_some() {
                return Err(Cause::MarginWithOverlap.invalid());
            }
        }
        let predicates = [
            (grouping.is_some(), "groups"),
            (min_overlap.is_some(), "a least overlap"),
            (filter.is_some(), "a filter"),
        ];
        if let Some((_, name)) = predicates
            .into_iter()
            .find(|&(given, _)| given && self.strategy != Strategy::Auto)
        {
            return Err(Cause::OnlyAuto(name).invalid());
        }
        if grouping.is_some() {
            self.check_groups(input.counts)?;
        }
        let sides = Sides {
            open: input.open,
            half_open,
            margin,
        };
        Ok((
            Rules {
                sides,
                grouping,
                min_overlap,
                filtered: filter.is_some(),
            },
            self.given(),
        ))
    }

    pub(crate) fn given(&self) -> Given<'a> {
        let groups = self.rules.groups.map(Option::unwrap_or_default);
        Given {
            groups,
            filter: self.rules.filter,
            skip_invalid: self.skip_invalid,
        }
    }

    fn check_groups(&self, counts: Sets<usize>) -> Result<(), Error> {
        if counts.b.is_none() && self.rules.groups[1].is_some() {
            return Err(Cause::GroupsOfNoSet.invalid());
        }
        counts
            .numbers()
            .try_for_each(|set| self.check_group_count(set, counts.count(), counts[set]))
    }

    pub(crate) fn check_group_count(
        &self,
        set: usize,
        sets: usize,
        boxes: usize,
    ) -> Result<(), Error> {
        let groups = self.rules.groups[set].map_or(0, <[u32]>::len);
        let set = (sets > 1).then(|| [Set::A, Set::B][set]);
        if groups == boxes {
            Ok(())
        } else {
            Err(Cause::GroupCount { set, groups, boxes }.invalid())
        }
    }
}

pub(crate) fn checked_margin(given: &[f64], dims: usize) -> Result<[f64; MAX_DIMS], Error> {
    if given.len() != dims {
        return Err(Cause::MarginLength {
            len: given.len(),
            dims,
        }
        .invalid());
    }
    let mut checked = [0.0; MAX_DIMS];
    for (axis, (checked, &margin)) in checked.iter_mut().zip(given).enumerate() {
        match key_of(margin) {
            key @ 0..INFINITY => *checked = value_of(key),
            _ => return Err(Cause::Margin { axis, margin }.invalid()),
        }
    }
    Ok(checked)
}

pub(crate) fn check_least_overlap(least: f64) -> Result<(), Error> {
    if least > 0.0 && least <= 1.0 {
        Ok(())
    } else {
        Err(Cause::LeastOverlap(least).invalid())
    }
}
