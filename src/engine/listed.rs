//! The engine of an index with predicates: every pair that passed them is stored, so no query sees
//! one that did not.

use triomphe::Arc;

use super::candidates::{Finder, Probe};
use super::rules::Rules;
use super::sieve::{PairList, overlap};
use super::{Guarantee, Method, Query, Strategy};
use crate::base::{Array, Buf, Context, Fallible, Job, share, sort_by_key};
use crate::boxes::{Boxes, INFINITY, Key, Keys, Members, Slot};
use crate::file::stored;
use crate::simd::Pair;
use crate::table::{PairTable, TableQuery};
use crate::tree::Scale;

stored! {
    /// A pair table that needs no other structure beside it.
    pub(super) struct StoredPairs {
        scale: Scale,
        table: PairTable,
        /// The pairs' places in the table's order, or nothing if each is the overlap of its boxes.
        pub places: Array<Key>,
        /// With predicates, each pair both ways round, in order of the first slot: a search could
        /// not tell the partners.
        by_box: Array<[Slot; 2]>,
    }
}

impl StoredPairs {
    /// Stores pairs that have places.
    pub fn placed(
        job: Job,
        pairs: &[Pair],
        places: Keys,
        rules: &Rules,
        sets: usize,
    ) -> Fallible<Self> {
        let by_box = by_box(job, pairs, rules, sets)?;
        let job = job.sized(pairs.len());
        // Only a forged file holds keys that no double has.
        let sound = |&at: &u32| {
            places
                .of(at)
                .iter()
                .all(|key| (-INFINITY..=INFINITY).contains(key))
        };
        let mut positions = job.with_capacity(pairs.len())?;
        positions.push_all((0..pairs.len() as u32).filter(sound))?;
        let scale = Scale::fit(
            job,
            places,
            Members {
                a: &positions,
                b: None,
            },
        )?;
        let (table, places) = PairTable::build_placed(job, &scale, pairs, places, &positions)?;
        Ok(Self {
            scale,
            table,
            places,
            by_box,
        })
    }

    pub fn pairs(&self) -> &[Pair] {
        self.table.all()
    }

    #[inline(always)]
    pub fn query<'a>(&'a self, query: Query<'a>) -> TableQuery<'a> {
        TableQuery {
            places: &self.places,
            ..query.of_table(&self.scale, &self.table)
        }
    }

    pub fn partners(&self, context: &Context, slot: Slot) -> impl Iterator<Item = Slot> {
        let from = &self.by_box[context.search(&self.by_box, |pair| pair[0] < slot)..];
        from.iter()
            .take_while(move |pair| pair[0] == slot)
            .map(|pair| pair[1])
    }
}

fn by_box(job: Job, pairs: &[Pair], rules: &Rules, sets: usize) -> Fallible<Array<[Slot; 2]>> {
    if !rules.have_predicates() {
        return Ok(Array::default());
    }
    let mut both_ways = job.with_capacity(2 * pairs.len())?;
    for (step, [one, other]) in pairs.iter().map(|&pair| Slot::of(pair, sets)).enumerate() {
        job.tick_at(step)?;
        both_ways.extend([[one, other], [other, one]])?;
    }
    sort_by_key(job, &mut both_ways, |pair| pair[0].number.into())?;
    Array::new(both_ways)
}

stored! {
    pub(super) struct Listed {
        /// Answers the searches for boxes.
        finder: Arc<Finder>,
        pub pairs: Arc<StoredPairs>,
    }
}

impl Listed {
    #[inline(never)]
    pub fn build(
        job: Job,
        boxes: &Boxes,
        members: Members,
        rules: &Rules,
        list: PairList,
    ) -> Fallible<Self> {
        let PairList { mut pairs, places } = list;
        let keys = boxes.keys();
        let offset = boxes.offset();
        let sets = boxes.set_count();
        let table_time = pairs.len() as f32 / (pairs.len() + members.total()).max(1) as f32;
        let is_overlap = |(pair, place): (&Pair, &[Key])| {
            overlap(
                keys.of(pair.first),
                keys.of(pair.second.wrapping_add(offset)),
            )
            .eq(place.iter().copied())
        };
        let table_job = job.stage(0.0, table_time);
        let mut placed = pairs.iter().zip(places.chunks_exact(2 * boxes.dims));
        // Places that the boxes tell need not be stored.
        let pairs = if placed.all(is_overlap) {
            drop(places);
            let by_box = by_box(job, &pairs, rules, sets)?;
            let scale = Scale::fit(job, keys, members)?;
            pairs.iter_mut().for_each(|pair| pair.second += offset);
            let table = PairTable::build(table_job, boxes, &scale, pairs)?;
            StoredPairs {
                scale,
                table,
                places: Array::default(),
                by_box,
            }
        } else {
            let places = Keys {
                all: &places,
                dims: boxes.dims,
            };
            StoredPairs::placed(table_job, &pairs, places, rules, sets)?
        };
        let finder = Finder::build(job.stage(table_time, 1.0), boxes, members, rules)?;
        Ok(Self {
            finder: share(finder)?,
            pairs: share(pairs)?,
        })
    }
}

impl Method for Listed {
    fn strategy(&self) -> Strategy {
        Strategy::Auto
    }

    fn guarantee(&self, _: usize) -> Guarantee {
        Guarantee::Table
    }

    fn stored_pairs(&self) -> usize {
        self.pairs.pairs().len()
    }

    #[inline(always)]
    fn table<'a>(&'a self, query: Query<'a>) -> Option<TableQuery<'a>> {
        Some(self.pairs.query(query))
    }

    fn search(
        &self,
        context: &Context,
        boxes: &Boxes,
        probe: Probe,
        found: &mut Buf<u32>,
    ) -> Fallible {
        self.finder.search(context, boxes, probe, found)
    }
}
