//! An index under rules and edits as a plain list of boxes, with every answer worked out from the
//! definitions.

use std::ops::ControlFlow;
use std::sync::Mutex;

use boxpairs::{Boundary, Candidates, Grouping, Index, Measure, Options, Pair, Set};

use crate::inputs::{INF, Random};
use crate::oracle::{check_pairs, collect, sorted};

pub const SETS: [Set; 2] = [Set::A, Set::B];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Closed,
    Open,
    HalfOpen,
}

#[derive(Clone, Debug)]
pub struct Rules {
    pub edge: Edge,
    pub margin: Option<Vec<f64>>,
    pub grouping: Option<Grouping>,
    pub min_overlap: Option<(Measure, f64)>,
    pub filtered: bool,
}

impl Rules {
    /// A random combination, with at least one test or with none.
    pub fn random(random: &mut Random, dims: usize, tests: bool) -> Self {
        let margins = [
            0.0,
            0.1,
            0.1,
            0.2,
            1.0,
            5e-324,
            2f64.powi(-30),
            if dims > 2 { f64::MAX } else { 0.3 },
        ];
        let margin =
            (random.below(2) == 0).then(|| (0..dims).map(|_| random.pick(&margins)).collect());
        let edge = random.pick(&[Edge::Closed, Edge::Open, Edge::HalfOpen]);
        let mut rules = Self {
            edge,
            margin,
            grouping: None,
            min_overlap: None,
            filtered: false,
        };
        while tests && !rules.have_tests() {
            rules.grouping =
                random.pick(&[None, None, Some(Grouping::Same), Some(Grouping::Different)]);
            let least = (
                random.pick(&[Measure::Iou, Measure::OfSmaller]),
                random.pick(&[1e-9, 0.25, 1.0 / 3.0, 1.0]),
            );
            rules.min_overlap = (rules.margin.is_none() && random.below(3) == 0).then_some(least);
            rules.filtered = random.below(2) == 0;
        }
        rules
    }

    pub fn have_tests(&self) -> bool {
        self.grouping.is_some() || self.min_overlap.is_some() || self.filtered
    }
}

/// Whether `low` is below `high + margin`, or with `or_at` not above it, with no rounding.
fn before(low: f64, high: f64, margin: f64, or_at: bool) -> bool {
    let sum = high + margin;
    if sum == INF && high < INF {
        return low < INF;
    }
    // The larger term first, so that no step can overflow.
    let (large, small) = if high.abs() >= margin {
        (high, margin)
    } else {
        (margin, high)
    };
    let error = if high.is_finite() {
        small - (sum - large)
    } else {
        0.0
    };
    low < sum || low == sum && (error > 0.0 || error == 0.0 && or_at)
}

/// The filter: by the ids alone it drops a pair, or leaves each side of its place, or pulls it to
/// the other.
fn judge(pair: Pair, place: Option<&mut [f64]>) -> bool {
    let random = &mut Random(u64::from(pair.first) << 32 | u64::from(pair.second));
    let keep = random.below(3) > 0;
    if let Some(place) = place {
        let (lows, highs) = place.split_at_mut(place.len() / 2);
        for (low, high) in lows.iter_mut().zip(highs) {
            (*low, *high) =
                random.pick(&[(*low, *high), (*low, *high), (*low, *low), (*high, *high)]);
        }
    }
    keep
}

/// A box and its group. A box of NaN is skipped.
pub type Item = (Vec<f64>, u32);

#[derive(Clone)]
pub struct Model {
    pub dims: usize,
    pub rules: Rules,
    pub sets: Vec<Vec<Item>>,
}

pub fn is_valid(item: &Item) -> bool {
    !item.0[0].is_nan()
}

pub fn columns(items: &[Item]) -> (Vec<f64>, Vec<u32>) {
    (
        items.iter().flat_map(|item| item.0.clone()).collect(),
        items.iter().map(|item| item.1).collect(),
    )
}

impl Model {
    fn overlap_meets(&self, one: &[f64], other: &[f64], window: Option<&[f64]>) -> bool {
        (0..self.dims).all(|axis| {
            let (top, margin) = (
                self.dims + axis,
                self.rules
                    .margin
                    .as_ref()
                    .map_or(0.0, |margin| margin[axis]),
            );
            let low = one[axis].max(other[axis]);
            let first = window.map_or(low, |window| low.max(window[axis]));
            let holds = |of: &[f64]| match self.rules.edge {
                Edge::Closed => before(first, of[top], margin, true),
                Edge::Open => before(first, of[top], margin, false),
                Edge::HalfOpen => before(first, of[top], margin, false) || first == of[axis],
            };
            let closed = self.rules.edge != Edge::Open;
            holds(one)
                && holds(other)
                && window.is_none_or(|window| before(low, window[top], margin, closed))
        })
    }

    fn overlap(&self, one: &[f64], other: &[f64]) -> Vec<f64> {
        (0..2 * self.dims)
            .map(|at| {
                if at < self.dims {
                    one[at].max(other[at])
                } else {
                    one[at].min(other[at])
                }
            })
            .collect()
    }

    fn ends(&self, pair: Pair) -> (&Item, &Item) {
        (
            &self.sets[0][pair.first as usize],
            &self.sets[self.sets.len() - 1][pair.second as usize],
        )
    }

    /// The pairs that pass every rule but the filter, in order.
    pub fn candidates(&self) -> Vec<Pair> {
        let volume = |of: &[f64]| {
            (0..self.dims)
                .map(|axis| of[self.dims + axis] - of[axis])
                .product::<f64>()
        };
        let large_enough = |one: &[f64], other: &[f64], (measure, least)| {
            let (a, b, common) = (
                volume(one),
                volume(other),
                volume(&self.overlap(one, other)),
            );
            common > 0.0
                && common
                    / if measure == Measure::Iou {
                        a + b - common
                    } else {
                        a.min(b)
                    }
                    >= least
        };
        let valid = |set: usize| {
            (0..)
                .zip(&self.sets[set])
                .filter(|(_, item)| is_valid(item))
                .collect::<Vec<(u32, _)>>()
        };
        let (others, mut pairs) = (valid(self.sets.len() - 1), Vec::new());
        for (at, (first, (one, group))) in valid(0).into_iter().enumerate() {
            for &(second, (other, other_group)) in
                &others[if self.sets.len() == 1 { at + 1 } else { 0 }..]
            {
                if self.overlap_meets(one, other, None)
                    && self.rules.grouping.is_none_or(|grouping| {
                        (group == other_group) == (grouping == Grouping::Same)
                    })
                    && self
                        .rules
                        .min_overlap
                        .is_none_or(|least| large_enough(one, other, least))
                {
                    pairs.push(Pair { first, second });
                }
            }
        }
        pairs
    }

    /// Those of the candidates that are reported in a window.
    pub fn pairs(&self, candidates: &[Pair], window: Option<&[f64]>) -> Vec<Pair> {
        let passes_filter = |pair: Pair, one: &[f64], other: &[f64]| {
            let mut place = self
                .rules
                .margin
                .is_none()
                .then(|| self.overlap(one, other));
            judge(pair, place.as_deref_mut())
                && place.zip(window).is_none_or(|(place, window)| {
                    (0..self.dims).all(|at| {
                        place[at] <= window[self.dims + at] && window[at] <= place[self.dims + at]
                    })
                })
        };
        let reported = |&pair: &Pair| {
            let ((one, _), (other, _)) = self.ends(pair);
            self.overlap_meets(one, other, window)
                && (!self.rules.filtered || passes_filter(pair, one, other))
        };
        candidates.iter().copied().filter(reported).collect()
    }

    /// Calls `body` with the rules in the options. Also gives the pairs that the filter was asked
    /// about, in order.
    pub fn with_rules<R>(
        &self,
        base: Options,
        groups: [Option<&[u32]>; 2],
        body: impl FnOnce(&Options) -> R,
    ) -> (R, Vec<Pair>) {
        let asked = Mutex::new(Vec::new());
        let filter = |Candidates {
                          pairs,
                          keep,
                          mut places,
                          ..
                      }: Candidates| {
            assert!(!pairs.is_empty() && keep.iter().all(|&keep| keep));
            assert_eq!(places.is_some(), self.rules.margin.is_none());
            for (at, &pair) in pairs.iter().enumerate() {
                let place = places
                    .as_deref_mut()
                    .map(|places| &mut places[at * 2 * self.dims..][..2 * self.dims]);
                let ((one, _), (other, _)) = self.ends(pair);
                assert!(
                    place
                        .as_deref()
                        .is_none_or(|place| place == self.overlap(one, other))
                );
                keep[at] = judge(pair, place);
            }
            asked.lock().unwrap().extend_from_slice(pairs);
            ControlFlow::Continue(())
        };
        let mut options: Options = base.skip_invalid(true);
        options = match self.rules.edge {
            Edge::Closed => options,
            Edge::Open => options.boundary(Boundary::Open),
            Edge::HalfOpen => options.half_open(),
        };
        options = self
            .rules
            .margin
            .iter()
            .fold(options, |options, margin| options.margin(margin));
        options = self
            .rules
            .min_overlap
            .iter()
            .fold(options, |options, least| {
                options.min_overlap(least.0, least.1)
            });
        for (set, groups) in SETS.into_iter().zip(groups) {
            if let Some((grouping, groups)) = self.rules.grouping.zip(groups) {
                options = options.grouping(grouping).groups(set, groups);
            }
        }
        let result = body(&if self.rules.filtered {
            options.filter(&filter)
        } else {
            options
        });
        (result, sorted(asked.into_inner().unwrap()))
    }

    fn with_input<R>(
        &self,
        base: Options,
        body: impl FnOnce(&[f64], Option<&[f64]>, &Options) -> R,
    ) -> (R, Vec<Pair>) {
        let sets: Vec<_> = self.sets.iter().map(|items| columns(items)).collect();
        let groups = [0, 1].map(|set| sets.get(set).map(|set| &set.1[..]));
        self.with_rules(base, groups, |options| {
            body(&sets[0].0, sets.get(1).map(|b| &b.0[..]), options)
        })
    }

    pub fn build(&self, base: Options) -> (Index, Vec<Pair>) {
        self.with_input(base, |a, b, options| match b {
            None => Index::build(a, self.dims, options).unwrap(),
            Some(b) => Index::build_between(a, b, self.dims, options).unwrap(),
        })
    }

    pub fn join(&self, window: Option<&[f64]>, base: Options) -> Vec<Pair> {
        let mut pairs = Vec::new();
        let (flow, _) = self.with_input(base, |a, b, options| match b {
            None => boxpairs::join(a, self.dims, window, options, collect(&mut pairs)),
            Some(b) => {
                boxpairs::join_between(a, b, self.dims, window, options, collect(&mut pairs))
            }
        });
        assert!(flow.unwrap().is_continue());
        pairs
    }

    /// Checks every query of one window, and gives the pairs in the index's order.
    pub fn check_window(
        &self,
        index: &Index,
        candidates: &[Pair],
        window: Option<&[f64]>,
        label: &str,
    ) -> Vec<Pair> {
        let expected = self.pairs(candidates, window);
        let pairs = check_pairs(index, window, &expected, label);
        let offset = if self.sets.len() > 1 {
            self.sets[0].len()
        } else {
            0
        };
        let ends = expected
            .iter()
            .map(|pair| [pair.first as usize, pair.second as usize + offset]);
        let mut labels: Vec<u32> =
            (0..self.sets.iter().map(Vec::len).sum::<usize>() as u32).collect();
        let mut counts = vec![0; labels.len()];
        ends.clone().flatten().for_each(|at| counts[at] += 1);
        while ends
            .clone()
            .any(|[one, other]| labels[one] != labels[other])
        {
            for [one, other] in ends.clone().chain(ends.clone().rev()) {
                let least = labels[one].min(labels[other]);
                (labels[one], labels[other]) = (least, least);
            }
        }
        assert!(
            index.clusters(window).unwrap() == labels,
            "clusters: {label}"
        );
        for (number, items) in self.sets.iter().enumerate() {
            let counts = &counts[number * offset..][..items.len()];
            assert!(
                index.pair_counts(SETS[number], window).unwrap() == counts,
                "counts: {label}"
            );
            let meeting = (0..)
                .zip(items)
                .filter(|(_, of)| is_valid(of) && self.overlap_meets(&of.0, &of.0, window));
            let found = sorted(index.query_boxes(SETS[number], window).unwrap());
            assert!(
                found.into_iter().eq(meeting.map(|of| of.0)),
                "boxes in {window:?}: {label}"
            );
        }
        pairs
    }

    /// Checks each box, its partners, and the facts about all.
    pub fn check_boxes(&self, index: &Index, candidates: &[Pair], label: &str) {
        let mut partners: Vec<Vec<Vec<u32>>> = self
            .sets
            .iter()
            .map(|items| vec![Vec::new(); items.len()])
            .collect();
        for Pair { first, second } in self.pairs(candidates, None) {
            partners[0][first as usize].push(second);
            partners[self.sets.len() - 1][second as usize].push(first);
        }
        for ((set, items), partners) in SETS.into_iter().zip(&self.sets).zip(partners) {
            let skipped = items.iter().filter(|item| !is_valid(item)).count();
            assert_eq!(
                (index.box_count(set), index.skipped_count(set)),
                (items.len(), skipped),
                "{label}"
            );
            for ((id, item), partners) in (0..).zip(items).zip(partners) {
                assert_eq!(
                    index.get_box(set, id).as_deref(),
                    is_valid(item).then_some(&item.0[..]),
                    "{id}: {label}"
                );
                assert_eq!(
                    sorted(index.partners(set, id).unwrap()),
                    sorted(partners),
                    "partners of {id}: {label}"
                );
            }
        }
        let valid = self
            .sets
            .iter()
            .flatten()
            .filter(|item| is_valid(item))
            .map(|item| item.0.clone());
        let extent = valid.reduce(|all, of| {
            (0..2 * self.dims)
                .map(|at| {
                    if at < self.dims {
                        all[at].min(of[at])
                    } else {
                        all[at].max(of[at])
                    }
                })
                .collect()
        });
        assert_eq!(index.extent().as_deref(), extent.as_deref(), "{label}");
        let facts = (index.margin(), index.is_half_open(), index.has_groups());
        let rules = &self.rules;
        assert_eq!(
            facts,
            (
                rules.margin.as_deref(),
                rules.edge == Edge::HalfOpen,
                rules.grouping.is_some()
            ),
            "{label}"
        );
    }
}
