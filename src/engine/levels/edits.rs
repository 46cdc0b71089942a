//! All that one version has besides the frozen boxes.

use std::io;

use triomphe::Arc;

use super::background::Running;
use super::buffer::Buffer;
use super::level::Level;
use super::losses::Losses;
use super::memo::Memo;
use super::task::Task;
use crate::base::{Buf, Error, Sets};
use crate::boxes::{Extent, Tally, check_limits};
use crate::engine::Version;
use crate::engine::frozen::Frozen;
use crate::file::{Reader, Stored, Writer, stored};

stored! {
    /// A level, and what it has lost by the time of one version.
    #[derive(Clone)]
    pub(super) struct LevelTier {
        pub level: Arc<Level>,
        pub losses: Losses,
    }
}

pub(in crate::engine) struct Edits {
    pub tallies: Sets<Tally>,
    /// The bounds of the valid boxes, or nothing once a box that reached them has gone.
    pub(super) extent: Option<Extent>,
    pub(super) frozen_losses: Losses,
    /// From old to new. The first is tier 1.
    pub(super) levels: Buf<LevelTier>,
    pub(super) buffer: Option<Buffer>,
    /// The background merges that no update has adopted yet, oldest first. They are not saved.
    pub(super) running: Buf<Running>,
    /// The thread that frees what the last background merge replaced. Not saved.
    pub(super) disposal: Option<Arc<Task<()>>>,
    /// This version with the merges that it is due for, once an update has made them. Not saved.
    pub(super) caught_up: Memo<Version>,
}

impl Edits {
    /// Whether edits from a file could be those of these boxes, as far as lengths show.
    pub fn agree_with(&self, frozen: &Frozen) -> bool {
        let levels = self.levels.iter().map(|tier| &tier.level);
        let buffered = self.buffer.iter().map(Buffer::patch);
        let mut patches = levels.clone().map(|level| &level.patch).chain(buffered);
        let mut bridges = levels.flat_map(|level| level.bridges.iter());

        let patched: usize = patches.clone().map(|patch| patch.len()).sum();
        let could_follow = |(now, then): (&Tally, &Tally)| {
            (then.count..=then.count + patched).contains(&now.count) && now.skipped <= now.count
        };
        let mut tallies = self.tallies.iter().zip(frozen.boxes.tallies.iter());
        let total = self.tallies.iter().map(|tally| tally.count as u128).sum();

        self.tallies.count() == frozen.boxes.set_count()
            && check_limits(frozen.boxes.dims, total).is_ok()
            && tallies.all(could_follow)
            && patches.all(|patch| patch.agrees_with(frozen))
            && bridges.all(|bridge| frozen.could_hold(&bridge.boxes))
    }
}

impl Stored for Edits {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.tallies.save(writer)?;
        self.extent.save(writer)?;
        self.frozen_losses.save(writer)?;
        self.levels.save(writer)?;
        self.buffer.save(writer)?;
        if writer.wants_unsaved_parts() {
            for running in self.running.iter() {
                running.show_memory(writer)?;
            }
            if let Some(version) = self.caught_up.get() {
                version.save(writer)?;
            }
        }
        Ok(())
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Self {
            tallies: Stored::load(reader)?,
            extent: Stored::load(reader)?,
            frozen_losses: Stored::load(reader)?,
            levels: Stored::load(reader)?,
            buffer: Stored::load(reader)?,
            running: Buf::default(),
            disposal: None,
            caught_up: Memo::new(),
        })
    }
}
