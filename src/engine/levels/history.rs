//! What the last few updates changed, so that two versions can be compared by that alone.
//!
//! Each update adds a *step*, which lists its slots and points to the step before. A version keeps
//! the chain of steps that it ends, and the chain before that. A chain is cut when it gets long or
//! heavy, so old steps are freed.

use triomphe::Arc;

use super::draft::Draft;
use super::stack::Stack;
use crate::base::{Buf, Fallible, Job, share};
use crate::boxes::Slot;
use crate::file::Writer;
use crate::simd::Pair;

/// The most steps of a chain.
const MOST_STEPS: usize = 64;
/// A chain is also cut once it holds a slot for one in this many frozen boxes.
const SLOTS_ONE_IN: usize = 4;
/// Any chain may hold this many slots.
const FEW_SLOTS: usize = 1024;
/// An update's pairs are kept if they are at most this many for each slot,
const KEPT_PAIRS_PER_SLOT: usize = 32;
/// and this many more.
const FEW_PAIRS: usize = 128;

/// One update, or the build or opening that a history starts with.
#[derive(Default)]
struct Step {
    /// How many updates lead to it.
    depth: u64,
    /// The slots that it changed.
    slots: Buf<Slot>,
    /// Nothing for the first step of a chain.
    before: Option<Arc<Step>>,
    /// How many steps its chain has before it.
    steps_before: usize,
    /// How many slots those hold.
    slots_before: usize,
}

/// What one update changes, gathered while it runs.
pub(super) struct Record {
    slots: Buf<Slot>,
    /// The most slots that a chain of this index holds.
    most_slots: usize,
    /// Nothing once some pairs are not known, or are too many.
    pairs: Option<EditedPairs>,
}

/// All the pairs of an update's slots, before and after it.
struct EditedPairs {
    /// The old pairs, and then the new.
    list: Buf<Pair>,
    old_count: usize,
}

impl Record {
    pub fn new(job: Job, stack: Stack, edited: &[Slot]) -> Fallible<Self> {
        let mut slots = job.with_capacity(edited.len())?;
        slots.extend_from_slice(edited)?;
        let frozen_boxes = stack.frozen.boxes.keys().count();
        Ok(Self {
            slots,
            most_slots: FEW_SLOTS.max(frozen_boxes / SLOTS_ONE_IN),
            pairs: Some(EditedPairs {
                list: job.buf(),
                old_count: 0,
            }),
        })
    }

    pub fn forget_pairs(&mut self) {
        self.pairs = None;
    }

    /// The list of pairs, if it is kept and may grow by `more`.
    #[inline]
    fn room_for(&mut self, more: usize) -> Option<&mut EditedPairs> {
        let most = FEW_PAIRS + KEPT_PAIRS_PER_SLOT * self.slots.len();
        self.pairs.take_if(|pairs| pairs.list.len() + more > most);
        self.pairs.as_mut()
    }

    #[inline]
    pub fn add_old_pair(&mut self, pair: Pair) -> Fallible {
        if let Some(pairs) = self.room_for(1) {
            pairs.list.push(pair)?;
            pairs.old_count += 1;
        }
        Ok(())
    }

    pub fn add_new_pairs(&mut self, draft: &Draft) -> Fallible {
        if !draft.patch.hubs.is_empty() {
            self.forget_pairs();
        }
        let new = draft.placed().pairs;
        match self.room_for(new.len()) {
            Some(pairs) => pairs.list.extend_from_slice(new),
            None => Ok(()),
        }
    }
}

/// The history of one version. Two versions with the same newest step have the same pairs.
#[derive(Clone)]
pub(in crate::engine) struct History(Arc<Recent>);

struct Recent {
    newest: Arc<Step>,
    /// The last step of the chain before that of `newest`.
    earlier_chain: Option<Arc<Step>>,
    /// Those of the newest step, if they were kept.
    pairs: Option<EditedPairs>,
}

impl History {
    /// A history that has nothing in common with any other.
    pub fn new() -> Fallible<Self> {
        let recent = Recent {
            newest: share(Step::default())?,
            earlier_chain: None,
            pairs: None,
        };
        share(recent).map(Self)
    }

    /// This history and one more update.
    pub(super) fn after(&self, record: Record) -> Fallible<Self> {
        let last = &self.0.newest;
        let mut step = Step {
            depth: last.depth + 1,
            slots: record.slots,
            ..Step::default()
        };
        let steps_before = last.steps_before + 1;
        let slots_before = last.slots_before + last.slots.len();
        let earlier_chain = if steps_before < MOST_STEPS && slots_before < record.most_slots {
            step.before = Some(last.clone());
            step.steps_before = steps_before;
            step.slots_before = slots_before;
            self.0.earlier_chain.clone()
        } else {
            Some(last.clone())
        };
        let recent = Recent {
            newest: share(step)?,
            earlier_chain,
            pairs: record.pairs,
        };
        share(recent).map(Self)
    }

    /// From the newest to the oldest that is remembered.
    fn steps(&self) -> impl Iterator<Item = &Step> {
        let chains = [Some(&*self.0.newest), self.0.earlier_chain.as_deref()];
        chains
            .into_iter()
            .flat_map(|last| std::iter::successors(last, |step| step.before.as_deref()))
    }

    /// If this is one update after `before`, and its pairs were kept: the pairs of its slots before
    /// the update, and after it.
    pub(super) fn pairs_since(&self, before: &Self) -> Option<(&[Pair], &[Pair])> {
        let pairs = self.0.pairs.as_ref()?;
        let follows = std::ptr::eq(self.steps().nth(1)?, &*before.0.newest);
        follows.then(|| pairs.list.split_at(pairs.old_count))
    }

    /// The sorted slots that either history has changed since the last step that they have in
    /// common. Nothing if they remember no such step.
    pub(super) fn slots_between(&self, other: &Self) -> Fallible<Option<Buf<Slot>>> {
        let mut slots = Buf::default();
        let mut ours = self.steps().peekable();
        let mut theirs = other.steps().peekable();
        while let (Some(&one), Some(&other)) = (ours.peek(), theirs.peek()) {
            if std::ptr::eq(one, other) {
                slots.sort_unstable();
                slots.dedup();
                return Ok(Some(slots));
            }
            if one.depth >= other.depth {
                slots.extend_from_slice(&one.slots)?;
                ours.next();
            } else {
                slots.extend_from_slice(&other.slots)?;
                theirs.next();
            }
        }
        Ok(None)
    }

    /// Shows a writer the memory that it holds.
    pub fn show_memory(&self, writer: &mut dyn Writer) {
        if !writer.enters(self.0.as_ptr().addr()) {
            return;
        }
        let pairs = self.0.pairs.as_ref();
        let pair_bytes = pairs.map_or(0, |pairs| pairs.list.capacity() * size_of::<Pair>());
        writer.overhead(size_of::<Recent>() + pair_bytes);
        for step in self.steps() {
            if writer.enters(std::ptr::from_ref(step).addr()) {
                writer.overhead(size_of::<Step>() + size_of_val::<[Slot]>(&step.slots));
            }
        }
    }
}
