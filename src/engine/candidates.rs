//! Finds the *candidates* for the predicates: the pairs of boxes that meet.
//!
//! Where groups must be the same, the group becomes one more axis, so that boxes of different
//! groups lie apart and are never compared. In eight dimensions it takes the last axis's place, and
//! that axis is checked afterwards.

use std::ops::ControlFlow;

use super::rules::{Filter, Rules};
use super::sieve::{PairList, Sieve};
use crate::base::{Array, Buf, Context, Error, Fallible, Job, Set, Sets};
use crate::boxes::{
    Boundary, Boxes, INFINITY, Input, Key, Keys, Members, Visitor, Window, diagnose, key_of, meet,
    value_of,
};
use crate::file::stored;
use crate::simd::MAX_DIMS;
use crate::sweep;
use crate::tree::{BoxTrees, Scale};

/// The caller's side of the rules.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    /// For each set, the group of each box, or nothing if the rules have no groups.
    pub groups: [&'a [u32]; 2],
    pub filter: Option<Filter<'a>>,
    pub skip_invalid: bool,
}

impl Given<'_> {
    /// The error for a box that is not valid, unless such boxes are skipped.
    pub fn refuse(&self, values: &[f64], sets: usize, set: usize, id: u32) -> Result<(), Error> {
        if self.skip_invalid {
            return Ok(());
        }
        let (axis, fault) = diagnose(values);
        Err(Error::InvalidBox {
            set: (sets > 1).then(|| [Set::A, Set::B][set]),
            id,
            axis,
            fault,
        })
    }
}

/// Checks and copies the input under the rules. Also gives the boxes that can meet something.
pub(super) fn read(
    job: Job,
    input: &Input,
    rules: &Rules,
    given: &Given,
) -> Result<(Boxes, Sets<Buf<u32>>), Error> {
    if rules.grouping.is_none() && !rules.sides.hide_maxima() {
        return Boxes::copy(job, input, &Window::everywhere(input.dims));
    }
    let mut list = rules.box_list(job, input.dims, input.total())?;
    for set in input.counts.numbers() {
        for id in 0..input.counts[set] {
            let values = input.values(set as u32 * input.offset() + id as u32);
            let group = given.groups[set].get(id).copied().unwrap_or(0);
            job.tick_at(id)?;
            if !list.read(values, group)? {
                given.refuse(values, input.counts.count(), set, id as u32)?;
            }
        }
    }
    let boxes = list.finish(input.counts.b.map(|_| input.counts.a))?;
    Ok(boxes.surveyed(job)?)
}

fn dims_with_group(dims: usize) -> usize {
    MAX_DIMS.min(dims + 1)
}

/// A box or window with its group as the first axis. The group has an extent there, so that its
/// boxes do not tie. A window without a group spans all.
#[inline]
fn with_group(keys: &[Key], dims: usize, group: Option<u32>) -> Window {
    let wide = dims_with_group(dims);
    let mut out = [0; 2 * MAX_DIMS];
    (out[0], out[wide]) = group.map_or((-INFINITY, INFINITY), |at| {
        (key_of(at.into()), key_of(f64::from(at) + 0.5))
    });
    out[1..wide].copy_from_slice(&keys[..wide - 1]);
    out[wide + 1..2 * wide].copy_from_slice(&keys[dims..dims + wide - 1]);
    Window(out)
}

/// Hands `found` the candidates among the boxes that meet the window, until it breaks.
fn each(
    job: Job,
    boxes: &Boxes,
    rules: &Rules,
    window: &Window,
    found: Visitor,
) -> Result<ControlFlow<()>, Error> {
    let same_group = rules.need_same_group();
    let dims = if same_group {
        dims_with_group(boxes.dims)
    } else {
        boxes.dims
    };
    // Every key is a double's, so the join takes the closed boxes that the keys stand for, and
    // skips the others.
    let mut values = job.filled(boxes.keys().count() * 2 * dims, f64::NAN)?;
    for (id, values) in values.chunks_exact_mut(2 * dims).enumerate() {
        job.tick_at(id)?;
        let entry = boxes.entry(id as u32);
        if entry.can_pair() && meet(entry.keys, &window.0, boxes.dims) {
            let keys = if same_group {
                with_group(entry.keys, boxes.dims, Some(entry.group))
            } else {
                entry.window()
            };
            for (value, key) in values.iter_mut().zip(keys.0) {
                *value = value_of(key);
            }
        }
    }
    let (a, b) = values.split_at(boxes.tallies.a.count * 2 * dims);
    let b = boxes.tallies.b.map(|_| b);
    let input = Input::new(Sets { a, b }, dims, Boundary::Closed, true)?;
    sweep::join(job, &input, &Window::everywhere(dims), found)
}

/// Streams the candidates in a window through a sieve, and calls `after` between batches, until
/// that breaks.
fn sift<'a>(
    job: Job<'a>,
    (boxes, rules): (&Boxes, &'a Rules),
    filter: Option<Filter<'a>>,
    window: &Window,
    mut after: impl FnMut(&mut Sieve) -> ControlFlow<()>,
) -> Result<Option<Sieve<'a>>, Error> {
    /// How many candidates ahead the boxes are fetched.
    const AHEAD: usize = 16;
    let mut sieve = Sieve::new(job.stage(0.0, 0.0), rules, filter, boxes.dims);
    let mut outcome = Ok(());
    let offset = boxes.offset();
    let lacks_an_axis = rules.need_same_group() && boxes.dims == MAX_DIMS;
    let found: Visitor = &mut |pairs| {
        if sieve.needs_only_ids() {
            outcome = sieve.offer_ids(pairs);
            return if outcome.is_ok() {
                after(&mut sieve)
            } else {
                ControlFlow::Break(())
            };
        }
        for (at, &pair) in pairs.iter().enumerate() {
            if let Some(ahead) = pairs.get(at + AHEAD) {
                boxes.keys().prefetch(ahead.first);
                boxes.keys().prefetch(ahead.second + offset);
            }
            let one = boxes.entry(pair.first);
            let other = boxes.entry(pair.second + offset);
            if !lacks_an_axis || meet(one.keys, other.keys, boxes.dims) {
                if let Err(error) = sieve.offer(pair, one, other) {
                    outcome = Err(error);
                    return ControlFlow::Break(());
                }
                after(&mut sieve)?;
            }
        }
        ControlFlow::Continue(())
    };
    let by_filter = match filter {
        Some(Filter::Library(own)) if !rules.need_same_group() => own.each_candidate(job, found),
        _ => None,
    };
    let flow = by_filter.unwrap_or_else(|| each(job, boxes, rules, window, found))?;
    outcome.map(|()| flow.is_continue().then_some(sieve))
}

/// All the pairs that pass the predicates.
pub(super) fn list(
    job: Job,
    boxes: &Boxes,
    rules: &Rules,
    filter: Option<Filter>,
) -> Result<PairList, Error> {
    let everywhere = &Window::everywhere(boxes.dims);
    let go_on = |_: &mut Sieve| ControlFlow::Continue(());
    let sieve = sift(job, (boxes, rules), filter, everywhere, go_on)?;
    sieve.ok_or(Error::Cancelled)?.finish()
}

/// The one-shot join, under any rules.
pub(crate) fn join(
    job: Job,
    input: &Input,
    (rules, given): (&Rules, &Given),
    window: &Window,
    visitor: Visitor,
) -> Result<ControlFlow<()>, Error> {
    /// The fraction of the time that reading takes.
    const READING: f32 = 0.15;
    if rules.are_plain() {
        return sweep::join(job, input, window, visitor);
    }
    let (boxes, _) = read(job.stage(0.0, READING), input, rules, given)?;
    let job = job.stage(READING, 1.0);
    if !rules.have_predicates() {
        return each(job, &boxes, rules, window, visitor);
    }
    let mut deliver = |PairList { pairs, places }: &mut PairList| {
        let mut shrunk = places.chunks_exact(2 * input.dims);
        pairs.retain(|_| {
            shrunk
                .next()
                .is_none_or(|place| meet(place, &window.0, input.dims))
        });
        let flow = if pairs.is_empty() {
            ControlFlow::Continue(())
        } else {
            visitor(pairs)
        };
        pairs.clear();
        places.clear();
        flow
    };
    let after = |sieve: &mut Sieve| {
        sieve
            .take_settled()
            .map_or(ControlFlow::Continue(()), &mut deliver)
    };
    match sift(job, (&boxes, rules), given.filter, window, after)? {
        Some(sieve) => Ok(deliver(&mut sieve.finish()?)),
        None => Ok(ControlFlow::Break(())),
    }
}

/// A search for the boxes of one set that meet a window.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub set: usize,
    pub window: &'a Window,
    /// If given, boxes of other groups need not be found.
    pub group: Option<u32>,
    /// The search may stop once its list is longer than this.
    pub most: usize,
}

stored! {
    /// Finds the boxes in a window, and with that the candidates of one box.
    pub(super) struct Finder {
        trees: BoxTrees,
        /// Where groups must be the same, the trees are over these: the boxes with their groups.
        grouped: Option<Array<Key>>,
    }
}

impl Finder {
    pub fn build(job: Job, boxes: &Boxes, members: Members, rules: &Rules) -> Fallible<Self> {
        let job = job.sized(members.total());
        let dims = dims_with_group(boxes.dims);
        let count = boxes.keys().count();
        let with_groups = || {
            let mut keys = job.with_capacity(count * 2 * dims)?;
            for (id, entry) in (0..count).map(|id| (id, boxes.entry(id as u32))) {
                job.tick_at(id)?;
                keys.extend_from_slice(
                    &with_group(entry.keys, boxes.dims, Some(entry.group)).0[..2 * dims],
                )?;
            }
            Array::new(keys)
        };
        let grouped = rules.need_same_group().then(with_groups).transpose()?;
        let keys = grouped
            .as_ref()
            .map_or(boxes.keys(), |all| Keys { all, dims });
        Ok(Self {
            trees: BoxTrees::build(job, keys, Scale::fit(job, keys, members)?, members)?,
            grouped,
        })
    }

    pub fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        let Some(all) = &self.grouped else {
            return self.trees.search(
                context,
                boxes.keys(),
                probe.set,
                probe.window,
                found,
                probe.most,
            );
        };
        let keys = Keys {
            all,
            dims: dims_with_group(boxes.dims),
        };
        let window = &probe.window.0;
        let grouped = &with_group(window, boxes.dims, probe.group);
        self.trees
            .search(context, keys, probe.set, grouped, found, usize::MAX)?;
        // The group has taken the place of the last axis.
        if boxes.dims == MAX_DIMS {
            found.retain(|&id| boxes.keys().meets(id, window));
        }
        Ok(())
    }
}
