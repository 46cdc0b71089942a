//! Edits: a short stack of immutable *tiers* over the frozen boxes, which versions share.
//!
//! Tier 0 is the frozen index. On it lie the [`Level`]s, large and old to small and new, and on top is the [`Buffer`] of
//! the last few changes, which every update copies. A box lives in the newest tier that names it. A pair belongs to the
//! newer tier of its two boxes, and is *lost* once a still newer tier changes either. Lost boxes and pairs stay where
//! they are, and queries pass them by, until their tier is merged into a new one.
//!
//! A tier stores the pairs of its boxes, except those of its *seeds*: boxes that came with too many partners to list. A
//! query finds a seed's partners by searching its tier and those below, or, once seeds are many, through [`bridge`]s.

mod bridge;
mod changes;
mod difference;
mod edit;
mod level;
mod losses;
mod pairs;
mod rebuild;
mod stack;
mod update;
mod walk;

pub(crate) use difference::Difference;
pub(crate) use edit::Edit;
pub(super) use walk::LevelWalk;

use triomphe::Arc;

use self::changes::Buffer;
use self::level::Level;
use self::losses::Losses;
use super::frozen::Frozen;
use crate::base::{Buf, Sets};
use crate::boxes::{Extent, Tally, check_limits};
use crate::file::stored;

stored! {
    /// A level, and what it has lost by the time of one version.
    #[derive(Clone)]
    struct Sealed {
        level: Arc<Level>,
        losses: Losses,
    }
}

stored! {
    /// All that one version has besides the frozen boxes.
    pub(super) struct Edits {
        pub tallies: Sets<Tally>,
        /// The bounds of the valid boxes, unless one that reached them has gone.
        extent: Option<Extent>,
        frozen_losses: Losses,
        levels: Buf<Sealed>,
        buffer: Option<Buffer>,
    }
}

impl Edits {
    /// Whether edits from a file could be those of these boxes, as far as lengths show.
    pub fn agree_with(&self, frozen: &Frozen) -> bool {
        let levels = self.levels.iter().map(|sealed| &sealed.level);
        let changes = levels
            .clone()
            .map(|level| &level.changes)
            .chain(self.buffer.iter().map(Buffer::changes));
        let changed: usize = changes.clone().map(|changes| changes.slots.len()).sum();
        let counts = self.tallies.iter().zip(frozen.boxes.tallies.iter());
        self.tallies.count() == frozen.boxes.set_count()
            && check_limits(
                frozen.boxes.dims,
                self.tallies.iter().map(|tally| tally.count as u128).sum(),
            )
            .is_ok()
            && counts.into_iter().all(|(now, then)| {
                (then.count..=then.count + changed).contains(&now.count) && now.skipped <= now.count
            })
            && changes
                .into_iter()
                .all(|changes| changes.agree_with(frozen))
            && levels
                .flat_map(|level| level.bridges.iter())
                .all(|bridge| frozen.could_hold(&bridge.boxes))
    }

    /// How many levels there are, and how many of them have bridges.
    #[cfg(feature = "internals")]
    pub fn level_counts(&self) -> (usize, usize) {
        (
            self.levels.len(),
            self.levels
                .iter()
                .filter(|sealed| !sealed.level.bridges.is_empty())
                .count(),
        )
    }
}
