//! The planar structure of the paper's Theorem 10: O(log n + k) a query and O(n log n) space, on every input.
//!
//! A pair's *reference point* is the low corner of the overlap of its two boxes and the window. Where that point lies
//! decides which part reports the pair, so each comes once:
//!
//! | reference point | paper | part |
//! | --- | --- | --- |
//! | the window's low corner | C1, C4 | [`enclosure`]: every two boxes that hold that corner |
//! | on the window's left or bottom side | C5, C1, C4 | [`links`] |
//! | inside, a box's low corner | C2 | [`corners`] |
//! | inside, where a left side crosses a bottom side | C2, C3 | [`stretches`] |
//!
//! With two sets, every part pairs the boxes of one set with those of the other.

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
use self::ranks::{AXES, RankSpace};
use self::stretches::Stretches;
use crate::base::{Buf, Context, Fallible, Job, Sets};
use crate::boxes::{Keys, Members, Window};
use crate::file::stored;

/// Which two axes of the input make the plane. With one dimension, the second is constant.
pub(crate) type Plane = [usize; 2];

/// What a planar structure is asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Pairs,
    /// Only a box of each pair, as the grid needs, which takes less memory.
    Seeds,
}

stored! {
    /// What depends on one set's boxes alone. Arrays of two are by the axis that their segments run along.
    struct Layer {
        enclosure: PointEnclosure,
        /// The bottom sides, and the left sides.
        sides: [HiveGraph; 2],
        low_corners: Option<LowCorners>,
    }
}

stored! {
    /// Where one set's boxes meet those of the opposite set. The upright stretches are its own, and the level ones
    /// that they cross are the opposite set's.
    struct Contacts {
        links: [HiveGraph; 2],
        covered: CoveredCorners,
        stretches: [Stretches; 2],
    }
}

stored! {
    pub(crate) struct Planar {
        ranks: RankSpace,
        layers: Sets<Layer>,
        contacts: Sets<Contacts>,
    }
}

/// For progress, about how far a build has come after each step, and how far one layer has.
const RANKED: f32 = 0.1;
const LAYERED: f32 = 0.55;
const STRETCHED: f32 = 0.8;
const LAYER_LINKED: f32 = 0.55;
const LAYER_ENCLOSED: f32 = 0.9;

/// Two results made side by side.
fn both<T: Send>(job: Job, make: impl Fn(usize, Job) -> Fallible<T> + Sync) -> Fallible<[T; 2]> {
    let mut made = job.map(2, make)?;
    let (second, first) = (made.pop(), made.pop());
    Ok([first, second].map(|made| made.expect("a result for each task")))
}

impl Planar {
    pub fn build(
        job: Job,
        keys: Keys,
        members: Members,
        plane: Plane,
        purpose: Purpose,
    ) -> Fallible<Self> {
        let (job, sets) = (job.sized(members.total()), members.count());
        let (ranks, ranked) = RankSpace::build(job.stage(0.0, RANKED), keys, members, plane)?;
        let part = |from: f32, to: f32, set: usize| {
            job.stage(from, to)
                .stage(set as f32 / sets as f32, (set + 1) as f32 / sets as f32)
        };
        let mut links = [None, None];
        let layers = Sets::try_from_fn(sets, |set| {
            let job = part(RANKED, LAYERED, set);
            let [(bottoms, bottom_links), (lefts, left_links)] =
                both(job.stage(0.0, LAYER_LINKED), |axis, job| {
                    links::build(job, &ranked, set, AXES[axis])
                })?;
            links[set] = Some([bottom_links, left_links]);
            let enclosure =
                PointEnclosure::build(job.stage(LAYER_LINKED, LAYER_ENCLOSED), &ranked, set)?;
            let low_corners = (purpose == Purpose::Pairs)
                .then(|| LowCorners::build(job, &ranked, set))
                .transpose()?;
            Ok(Layer {
                enclosure,
                sides: [bottoms, lefts],
                low_corners,
            })
        })?;
        let mut stretches = Stretches::build_all(job.stage(LAYERED, STRETCHED), &ranked, purpose)?;
        let contacts = Sets::try_from_fn(sets, |set| {
            let enclosure = &layers[layers.opposite(set)].enclosure;
            let covered =
                CoveredCorners::build(part(STRETCHED, 1.0, set), &ranked, set, enclosure, purpose)?;
            let made = links[set].take().zip(stretches[set].take());
            let (links, stretches) = made.expect("links and stretches for each set");
            Ok(Contacts {
                links,
                covered,
                stretches,
            })
        })?;
        Ok(Self {
            ranks,
            layers,
            contacts,
        })
    }

    /// The paper's RecInt, in O(log n + found): adds the boxes of a set that meet the window. Gives up, returning
    /// false, soon after it has found `most`.
    pub fn search(
        &self,
        context: &Context,
        set: usize,
        window: &Window,
        found: &mut Buf<u32>,
        most: usize,
    ) -> Fallible<bool> {
        let (window, layer) = (self.ranks.window(context, window), &self.layers[set]);
        layer.enclosure.ids(context, window.low, found, most)?;
        for axis in AXES {
            for block in layer.sides[axis].stab(context, window.low[axis], window.across(axis)) {
                if found.len() > most {
                    return Ok(false);
                }
                block.add_items(context, found)?;
            }
        }
        if let Some(corners) = &layer.low_corners {
            corners.add_within(context, &window, found, most)?;
        }
        Ok(found.len() <= most)
    }

    /// The bytes of the parts that stand in for the paper's segment tree.
    #[cfg(feature = "internals")]
    pub fn link_bytes(&self) -> usize {
        let graphs = self
            .layers
            .iter()
            .map(|layer| &layer.sides)
            .chain(self.contacts.iter().map(|set| &set.links));
        graphs
            .map(|graphs| crate::file::Size::of(graphs).memory)
            .sum()
    }
}
