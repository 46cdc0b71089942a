//! Seeded indexes under each rule, with edits to make. The hosting tests and the fuzz seeds use
//! them too.

use std::ops::ControlFlow;

use boxpairs::{Candidates, Error, Grouping, Index, Measure, Options, Set, Strategy};

use crate::kinds::{Kind, Layout, kinds};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Plain,
    Margin,
    HalfOpen,
    Groups(Grouping),
    LeastOverlap,
    Filter,
}

pub struct Edit {
    set: Set,
    ids: Vec<u32>,
    boxes: Vec<f64>,
    removed: Vec<u32>,
}

pub struct History {
    pub kind: Kind,
    pub rule: Rule,
    pub boxes: Vec<f64>,
    /// From large to small, so that each leaves a level and the last a buffer.
    pub edits: Vec<Edit>,
    groups: Vec<u32>,
}

/// Every rule, for one set and two, and every strategy that takes it.
pub fn histories(dims: usize, count: usize) -> Vec<History> {
    use Rule::*;
    let tests = [
        Groups(Grouping::Same),
        Groups(Grouping::Different),
        LeastOverlap,
        Filter,
    ];
    let mixed = kinds(dims, count)
        .into_iter()
        .filter(|kind| kind.layout == Layout::Mixed);
    let rules = mixed.enumerate().flat_map(|(turn, kind)| {
        let rules = match kind.strategy {
            Strategy::Auto => [&[Plain, Margin, HalfOpen][..], &tests].concat(),
            _ => vec![[Plain, Margin, HalfOpen][turn / 2]],
        };
        rules.into_iter().map(move |rule| History::new(kind, rule))
    });
    rules.collect()
}

/// Keeps two pairs in three, each at the low corner of its overlap.
fn filter(
    Candidates {
        pairs,
        keep,
        places,
        ..
    }: Candidates,
) -> ControlFlow<()> {
    keep.iter_mut()
        .zip(pairs)
        .for_each(|(keep, pair)| *keep = (pair.first + pair.second) % 3 > 0);
    if let Some(places) = places {
        let width = places.len() / pairs.len();
        places
            .chunks_mut(width)
            .for_each(|place| place.copy_within(..width / 2, width / 2));
    }
    ControlFlow::Continue(())
}

impl History {
    fn new(kind: Kind, rule: Rule) -> Self {
        let (width, in_set) = (2 * kind.dims, (kind.count / kind.sets) as u32);
        let spare = Kind {
            layout: Layout::Sparse,
            ..kind
        }
        .boxes();
        let (mut spare, mut unused) =
            (spare.rchunks(width).flatten(), (2..in_set).rev().step_by(3));
        let edits = [
            (Set::A, kind.count / 16),
            (Set::B, kind.count / 64),
            (Set::A, 1),
        ]
        .map(|(set, count)| {
            let mut boxes: Vec<f64> = spare.by_ref().take(count * width).copied().collect();
            // One that meets many, and so becomes a seed.
            boxes
                .iter_mut()
                .take(width)
                .enumerate()
                .for_each(|(at, side)| *side = [400.0, 600.0][at / kind.dims]);
            let (ids, removed) = (
                unused.by_ref().take(count).collect(),
                unused.by_ref().take(count / 4).collect(),
            );
            Edit {
                set: if kind.sets == 1 { Set::A } else { set },
                ids,
                boxes,
                removed,
            }
        });
        let groups = (0..kind.count as u32).map(|id| id % 3).collect();
        Self {
            kind,
            rule,
            boxes: kind.boxes(),
            edits: edits.into(),
            groups,
        }
    }

    fn ruled<'a>(&'a self, options: Options<'a>, counts: &[(Set, usize)]) -> Options<'a> {
        match self.rule {
            Rule::Plain => options,
            Rule::Margin => options.margin(&[0.1; 8][..self.kind.dims]),
            Rule::HalfOpen => options.half_open(),
            Rule::Groups(grouping) => counts
                .iter()
                .fold(options.grouping(grouping), |all, &(set, count)| {
                    all.groups(set, &self.groups[..count])
                }),
            Rule::LeastOverlap => options.min_overlap(Measure::OfSmaller, 0.25),
            Rule::Filter => options.filter(&filter),
        }
    }

    /// The options of a build or join.
    pub fn options<'a>(&'a self, options: &Options<'a>) -> Options<'a> {
        let (count, half) = (self.kind.count, self.kind.count / 2);
        let counts = [
            (Set::A, if self.kind.sets == 1 { count } else { half }),
            (Set::B, count - half),
        ];
        self.ruled(*options, &counts[..self.kind.sets])
    }

    pub fn build(&self, options: &Options) -> Result<Index, Error> {
        self.kind.build(&self.boxes, &self.options(options))
    }

    pub fn apply(&self, index: &Index, edit: &Edit, options: &Options) -> Result<Index, Error> {
        let options = self.ruled(*options, &[(edit.set, edit.ids.len())]);
        index.update(edit.set, &edit.ids, &edit.boxes, &edit.removed, &options)
    }

    /// Makes all the edits.
    pub fn edit(&self, index: &Index, options: &Options) -> Result<Index, Error> {
        self.edits.iter().try_fold(index.clone(), |index, edit| {
            self.apply(&index, edit, options)
        })
    }

    /// The index before the edits, and after.
    pub fn versions(&self, options: &Options) -> [Index; 2] {
        let built = self.build(options).unwrap();
        [built.clone(), self.edit(&built, options).unwrap()]
    }
}
