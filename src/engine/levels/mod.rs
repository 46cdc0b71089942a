//! Edits: a short stack of immutable *tiers*, which versions share.
//!
//! Tier 0 is the frozen index. On it lie the *levels*, from large and old to small and new. On top
//! is the *buffer* of the last few edits, which every update copies. Each tier above the frozen one
//! holds a *patch*: the new boxes of some ids.
//!
//! A box lives in the newest tier that names its id. A pair belongs to the newer of its two boxes'
//! tiers. A box is *lost* once a newer tier names its id, and its pairs are lost with it. Lost
//! boxes and pairs stay where they are, and queries skip them, until their tier is merged into a
//! new one.
//!
//! A tier stores its pairs, except those of its *hubs*: boxes that came with too many partners to
//! list. A query finds a hub's partners by searching its tier and those below. A level with many
//! hubs has *bridges* instead.
//!
//! The invariant is that each level weighs several times as much as all those above it, so there
//! are O(log n) levels. [`schedule`] says when a merge must restore it.
//!
//! | files | job |
//! | --- | --- |
//! | `patch`, `draft`, `buffer`, `level`, `bridge` | what a tier holds |
//! | `losses`, `survivors` | what a tier has lost, and skipping it |
//! | `edits`, `stack`, `tiers` | the tiers of one version |
//! | `lookup`, `part`, `walk`, `count` | queries |
//! | `edit`, `pairs`, `update` | the steps of an update |
//! | `schedule`, `merge`, `rebuild`, `catch_up`, `memo` | merges |
//! | `background`, `task` | merges on other threads |
//! | `history`, `difference` | comparing versions |

mod background;
mod bridge;
mod buffer;
mod catch_up;
mod count;
mod difference;
mod draft;
mod edit;
mod edits;
mod history;
mod level;
mod lookup;
mod losses;
mod memo;
mod merge;
mod pairs;
mod part;
mod patch;
mod rebuild;
mod schedule;
mod stack;
mod survivors;
mod task;
mod tiers;
mod update;
#[cfg(feature = "internals")]
mod validate;
mod walk;

pub(crate) use difference::Difference;
pub(crate) use edit::Edit;
pub(super) use edits::Edits;
pub(super) use history::History;
pub(crate) use schedule::Merging;
pub(super) use walk::LevelWalk;
