//! Deals boxes into stripes that fit the cache. Only ids are dealt: a stripe fetches its boxes when
//! it is swept.
//!
//! A box is copied to every stripe that it meets, and is marked as *continued* in all but the
//! first. A pair belongs to the stripe where the later of its boxes starts, so two continued boxes
//! are never a pair.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::plan::{MAX_STRIPE, Plan};
use super::source::Source;
use crate::base::{Buf, Fallible, Job};
use crate::simd::{CONTINUED, Kernel, Task, prefetch, with_dims};

/// Twice what any plan intends. It keeps the memory O(n) where the sample misjudged the boxes.
const MAX_COPIES_PER_BOX: usize = 6;
/// A deck's ids stay in the cache while they are dealt. Larger inputs get larger decks, or a stripe
/// would be in crumbs.
const DECK: usize = 1 << 15;
const MAX_DECKS: usize = 512;
/// The boxes whose stripes are found together, in vectors.
const AT_ONCE: usize = 128;
/// How far ahead the boxes are prefetched. The CPU's own prefetching stops at the end of each page.
const WORDS_AHEAD: usize = 256;

pub(super) struct Stripes {
    /// The axis to sweep along.
    pub along: usize,
    pub count: usize,
    /// Whether some box was left out as invalid.
    pub saw_invalid: bool,
    decks: Buf<Deck>,
}

/// A run of one set's boxes, dealt on its own so that threads do not wait for each other.
struct Deck {
    set: usize,
    /// Where each stripe starts in `ids`, and where the last ends.
    starts: Buf<u32>,
    ids: Buf<u32>,
}

/// What the threads that deal have in common.
struct Dealer<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan,
    /// Past this many copies of boxes, the plan is given up.
    most_copies: usize,
    /// The copies that the decks have asked for so far.
    copies: AtomicUsize,
    saw_invalid: AtomicBool,
}

impl Stripes {
    /// Nothing if the plan turns out to be a bad one.
    pub fn deal(job: Job, source: &Source, plan: &Plan) -> Fallible<Option<Self>> {
        let total = source.total();
        let count = plan.cut.stripes;
        let dealer = Dealer {
            source,
            plan,
            most_copies: MAX_COPIES_PER_BOX * total,
            copies: AtomicUsize::new(0),
            saw_invalid: AtomicBool::new(false),
        };
        let runs = job.collect(source.runs(DECK.max(total / MAX_DECKS)))?;
        let decks = job.map(runs.len(), |run, job| {
            let (set, positions) = runs[run].clone();
            job.simd().run(Deal {
                job,
                dealer: &dealer,
                set,
                positions,
            })
        })?;
        let stripes = Self {
            along: plan.along,
            count,
            saw_invalid: dealer.saw_invalid.into_inner(),
            decks,
        };
        let load = |stripe| -> usize { stripes.parts(stripe).map(|(_, ids)| ids.len()).sum() };
        let is_good = dealer.copies.into_inner() <= dealer.most_copies
            && (0..count).all(|stripe| load(stripe) <= MAX_STRIPE);
        Ok(is_good.then_some(stripes))
    }

    /// The ids of a stripe, in runs of one set each. Set A's come first.
    pub fn parts(&self, stripe: usize) -> impl Iterator<Item = (usize, &[u32])> {
        self.decks.iter().map(move |deck| {
            (
                deck.set,
                &deck.ids[deck.starts[stripe] as usize..deck.starts[stripe + 1] as usize],
            )
        })
    }
}

/// Deals one deck.
struct Deal<'a> {
    job: Job<'a>,
    dealer: &'a Dealer<'a>,
    set: usize,
    positions: Range<usize>,
}

impl Deal<'_> {
    /// Of those boxes at some positions that can pair, writes the ids and the *spans*: the first
    /// and the last stripe. Says how many they are.
    #[inline(always)]
    fn find_spans(
        &self,
        positions: Range<usize>,
        dims: usize,
        ids: &mut [u32],
        spans: &mut [[u32; 2]],
    ) -> usize {
        let Source { sets, form, .. } = self.dealer.source;
        let cut = &self.dealer.plan.cut;
        let sheet = sets[self.set];
        let form = *form;
        let axis = cut.axis % dims;
        let mut sides = [[0; 2]; AT_ONCE];
        let mut members = 0;
        let mut all_valid = true;
        for position in positions {
            let id = sheet.id(position);
            let words = sheet.words(id, dims);
            let ahead = 2 * dims * (id - sheet.first_id) as usize + WORDS_AHEAD;
            if let Some(word) = sheet.words.get(ahead) {
                prefetch(word);
            }
            let standing = sheet.standing(words, form);
            sides[members % AT_ONCE] = [words[axis], words[dims + axis]];
            ids[members] = id;
            members += usize::from(standing.can_pair);
            all_valid &= standing.valid;
        }
        if !all_valid && !self.dealer.saw_invalid.load(Relaxed) {
            self.dealer.saw_invalid.store(true, Relaxed);
        }
        let sides = sides[..members].as_flattened();
        cut.stripes_of(
            sides.iter().map(|&word| form.value(word)),
            spans[..members].as_flattened_mut(),
        );
        members
    }
}

impl Task for Deal<'_> {
    type Output = Fallible<Deck>;

    #[inline(always)]
    fn run<K: Kernel>(self, _: K) -> Fallible<Deck> {
        let Self {
            job, dealer, set, ..
        } = self;
        let cut = &dealer.plan.cut;
        let count = self.positions.len();
        let mut own_ids = job.zeros(count)?;
        let mut spans = job.zeros(count)?;
        let mut members = 0;
        for first in self.positions.clone().step_by(AT_ONCE) {
            let positions = first..self.positions.end.min(first + AT_ONCE);
            let ids = &mut own_ids[members..];
            let spans = &mut spans[members..];
            members += with_dims!(dims = dealer.source.dims => {
                self.find_spans(positions, dims, ids, spans)
            });
        }
        // For each stripe, how many boxes start and end there.
        let mut changes = job.zeros::<[u32; 2]>(cut.stripes)?;
        let tally = &mut changes[..];
        for &[first, last] in &spans[..members] {
            tally[first as usize][0] += 1;
            tally[last as usize][1] += 1;
        }
        // Each start is written one place late, and becomes the next one's as its stripe fills.
        let mut starts = job.zeros::<u32>(cut.stripes + 1)?;
        let mut present = 0;
        let mut copies = 0;
        for (&[starting, ending], start) in changes.iter().zip(&mut starts[1..]) {
            *start = copies as u32;
            copies += (present + starting) as usize;
            present = present + starting - ending;
        }
        if dealer.copies.fetch_add(copies, Relaxed) + copies > dealer.most_copies {
            return Ok(Deck {
                set,
                starts,
                ids: job.buf(),
            });
        }
        let mut ids = job.zeros(copies)?;
        let places = &mut starts[1..];
        let out = &mut ids[..];
        let spans = &spans[..members];
        let own_ids = &own_ids[..members];
        let mut put = |stripe: u32, id: u32| {
            let place = places[stripe as usize];
            places[stripe as usize] = place + 1;
            out[place as usize] = id;
        };
        // Whether a box crosses a border is hard to predict, so those that do are set aside without
        // a branch.
        let mut crossing = [0; AT_ONCE];
        for first in (0..members).step_by(AT_ONCE) {
            let mut count = 0;
            for at in first..members.min(first + AT_ONCE) {
                put(spans[at][0], own_ids[at]);
                crossing[count % AT_ONCE] = at;
                count += usize::from(spans[at][0] < spans[at][1]);
            }
            for &at in &crossing[..count] {
                let [first, last] = spans[at];
                for stripe in first + 1..last + 1 {
                    put(stripe, own_ids[at] | CONTINUED);
                }
            }
            job.tick_at(first + AT_ONCE - 1)?;
        }
        Ok(Deck { set, starts, ids })
    }
}
