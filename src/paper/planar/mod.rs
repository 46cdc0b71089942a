//! The planar structure of the paper's Theorem 10: O(log n + k) a query and O(n log n) space, on
//! every input.
//!
//! A pair's *reference point* is the low corner of the overlap of its two boxes and the window.
//! Where that point lies decides which part reports the pair, so each comes once:
//!
//! | reference point | paper | part |
//! | --- | --- | --- |
//! | the window's low corner | C1, C4 | [`enclosure`]: every two boxes that hold that corner |
//! | on the window's left or bottom side | C5, C1, C4 | [`links`], [`border`] |
//! | inside, a box's low corner | C2 | [`corners`] |
//! | inside, where a left side crosses a bottom side | C2, C3 | [`stretches`] |
//!
//! With two sets, every part pairs the boxes of one set with those of the other.

mod border;
mod corners;
mod count;
mod enclosure;
mod hive;
mod hive_build;
mod links;
mod query;
mod range_tree;
mod rank_set;
mod ranks;
mod stretches;

pub(crate) use query::PlanarQuery;

use self::corners::{CoveredCorners, LowCorners};
use self::enclosure::PointEnclosure;
use self::hive::HiveGraph;
use self::ranks::{AXES, Axis, RankSpace, Ranked};
use self::stretches::Stretches;
use crate::base::{Boxed, Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Keys, Members, Window};
use crate::file::stored;

/// Which two axes of the input make the plane. With one dimension, the second is constant.
pub(crate) type Plane = [usize; 2];

/// What a planar structure is asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Pairs,
    /// Only one box of each pair, which is all that the grid needs. This takes less memory.
    Seeds,
}

stored! {
    /// What depends on one set's boxes alone. Arrays of two are by the axis that their segments run
    /// along.
    struct Own {
        enclosure: PointEnclosure,
        /// The bottom sides, and the left sides.
        sides: [HiveGraph; 2],
        /// Only for `Purpose::Pairs`.
        low_corners: Option<LowCorners>,
    }
}

stored! {
    /// Where one set's boxes meet those of the opposite set. With one set, that is the same set.
    struct Contacts {
        links: [HiveGraph; 2],
        covered: CoveredCorners,
        /// The opposite set's horizontal stretches, and this set's vertical ones, which cross them.
        stretches: [Stretches; 2],
    }
}

stored! {
    pub(crate) struct Planar {
        ranks: RankSpace,
        own: Sets<Boxed<Own>>,
        contacts: Sets<Boxed<Contacts>>,
    }
}

// For progress, about how far a build has come after each step.
const RANKED: f32 = 0.1;
const OWN_PARTS_BUILT: f32 = 0.55;
// The same, within the build of one set's own parts.
const LINKED: f32 = 0.55;
const ENCLOSED: f32 = 0.9;
// The same, within the build of one set's contacts.
const STRETCHED: f32 = 0.55;

/// Makes a result for each axis, side by side.
fn for_both_axes<T: Send>(
    job: Job,
    make: impl Fn(Axis, Job) -> Fallible<T> + Sync,
) -> Fallible<[T; 2]> {
    let mut made = job.map(2, |axis, job| make(AXES[axis], job))?;
    let mut made = made.drain();
    Ok(AXES.map(|_| made.next().expect("a result for each task")))
}

impl Own {
    /// Also returns the set's links, which are made from the blocks of its sides.
    fn build(
        job: Job,
        ranked: &Ranked,
        set: usize,
        purpose: Purpose,
    ) -> Fallible<(Boxed<Self>, [HiveGraph; 2])> {
        let build_sides = |axis, job: Job| links::build(job, ranked, set, axis);
        let [(bottoms, bottom_links), (lefts, left_links)] =
            for_both_axes(job.stage(0.0, LINKED), build_sides)?;
        let enclosure = PointEnclosure::build(job.stage(LINKED, ENCLOSED), ranked, set)?;
        let low_corners = match purpose {
            Purpose::Pairs => Some(LowCorners::build(job, ranked, set)?),
            Purpose::Seeds => None,
        };
        let own = Self {
            enclosure,
            sides: [bottoms, lefts],
            low_corners,
        };
        Ok((Boxed::new(job.buf(), own)?, [bottom_links, left_links]))
    }
}

impl Planar {
    /// The most bytes that a structure takes besides its arrays, which is with two sets.
    pub const HEADER_BYTES: usize = size_of::<Self>() + 2 * size_of::<(Own, Contacts)>();

    pub fn build(
        job: Job,
        keys: Keys,
        members: Members,
        plane: Plane,
        purpose: Purpose,
    ) -> Fallible<Self> {
        let job = job.sized(members.total());
        let sets = members.count();
        let (ranks, ranked) = RankSpace::build(job.stage(0.0, RANKED), keys, members, plane)?;

        let mut links = job.buf();
        let own = Sets::try_from_fn(sets, |set| {
            let job = job.stage(RANKED, OWN_PARTS_BUILT).equal_stage(set, sets);
            let (own, own_links) = Own::build(job, &ranked, set, purpose)?;
            links.push(own_links)?;
            Ok(own)
        })?;

        let mut links = links.drain();
        let contacts = Sets::try_from_fn(sets, |set| {
            let job = job.stage(OWN_PARTS_BUILT, 1.0).equal_stage(set, sets);
            let stretches = Stretches::build(job.stage(0.0, STRETCHED), &ranked, set, purpose)?;
            let others = &own[own.opposite(set)].enclosure;
            let job = job.stage(STRETCHED, 1.0);
            let contacts = Contacts {
                links: links.next().expect("links for each set"),
                covered: CoveredCorners::build(job, &ranked, set, others, purpose)?,
                stretches,
            };
            Boxed::new(job.buf(), contacts)
        })?;
        Ok(Self {
            ranks,
            own,
            contacts,
        })
    }

    /// The paper's RecInt, in O(log n + found): adds the boxes of a set that meet the window. Gives
    /// up, returning false, soon after it has found `most`.
    pub fn search(
        &self,
        context: &Context,
        set: usize,
        window: &Window,
        found: &mut Buf<u32>,
        most: usize,
    ) -> Fallible<bool> {
        let window = self.ranks.window(context, window);
        let own = &*self.own[set];
        // The low corner of a box's overlap with the window is the window's own low corner, or lies
        // on one of its two low sides, or is the box's low corner.
        own.enclosure.ids(context, window.low, found, most)?;
        for axis in AXES {
            for block in own.sides[axis].stab(context, window.low[axis], window.across(axis)) {
                if found.len() > most {
                    return Ok(false);
                }
                block.add_items(context, found)?;
            }
        }
        if let Some(corners) = &own.low_corners {
            corners.add_within(context, &window, found, most)?;
        }
        Ok(found.len() <= most)
    }

    /// The bytes of the parts that stand in for the paper's segment tree.
    #[cfg(feature = "internals")]
    pub fn link_bytes(&self) -> usize {
        let sides = self.own.iter().map(|own| &own.sides);
        let graphs = sides.chain(self.contacts.iter().map(|contacts| &contacts.links));
        graphs
            .map(|graphs| crate::file::Size::of(graphs).memory)
            .sum()
    }
}
