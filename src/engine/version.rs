//! One version of an index, and the ways to take its pairs.

use std::io;
use std::ops::ControlFlow;

use triomphe::Arc;

use super::frozen::Frozen;
use super::levels::{Edits, History, LevelWalk};
use super::traversal::{Counting, Traversal};
use super::{Given, Guarantee, Method, Query, Rules, Strategy};
use crate::base::{Context, Error, Fallible, Job, Sets, share};
use crate::boxes::{Fill, Input, Tally, Visit, Visitor, Window};
use crate::file::{Reader, Stored, Writer, damaged};
use crate::simd::Pair;

/// Frozen boxes and the edits made since. Versions share both, and no version's pairs ever change.
#[derive(Clone)]
pub(crate) struct Version {
    pub frozen: Arc<Frozen>,
    /// Nothing after a build or a full merge.
    pub(super) edits: Option<Arc<Edits>>,
    /// What the last few updates changed. It is not saved.
    pub(super) history: History,
}

/// How far a query has come. Every call on one walk must be given the same version and window.
pub(crate) struct Walk {
    /// The position within one engine or table.
    pub(super) traversal: Traversal,
    /// How many pairs of the next run an earlier buffer took.
    pub(super) skip: usize,
    /// The position among the tiers, once a walk through edits has started.
    pub(super) levels: Option<LevelWalk>,
}

impl Walk {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            traversal: Traversal::new(),
            skip: 0,
            levels: None,
        }
    }
}

impl Version {
    pub fn build(
        job: Job,
        input: &Input,
        rules: (Rules, &Given),
        strategy: Strategy,
        delta: f64,
    ) -> Result<Self, Error> {
        let frozen = Frozen::build(job, input, rules, strategy, delta)?;
        Ok(Self::all_frozen(share(frozen)?, History::new()?))
    }

    pub(super) fn all_frozen(frozen: Arc<Frozen>, history: History) -> Self {
        Self {
            frozen,
            edits: None,
            history,
        }
    }

    pub fn tallies(&self) -> Sets<Tally> {
        match &self.edits {
            Some(edits) => edits.tallies,
            None => self.frozen.boxes.tallies,
        }
    }

    pub fn guarantee(&self) -> Guarantee {
        match self.edits {
            Some(_) => Guarantee::Levels,
            None => self.frozen.engine.guarantee(self.tallies().count()),
        }
    }

    /// A window, asked of the frozen boxes.
    #[inline(always)]
    fn query<'a>(&'a self, context: &'a Context, window: &'a Window) -> Query<'a> {
        Query {
            context,
            boxes: &self.frozen.boxes,
            window,
        }
    }

    /// Goes on with a walk, into a buffer. Returns how many pairs it wrote, and whether those were
    /// the last.
    #[inline(always)]
    pub fn fill(
        &self,
        context: &Context,
        window: &Window,
        walk: &mut Walk,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        if self.edits.is_some() {
            return self.fill_from_tiers(context, window, walk, out);
        }
        let mut fill = Fill {
            out,
            written: 0,
            skip: walk.skip,
        };
        let query = self.query(context, window);
        let engine = &self.frozen.engine;
        let finished = walk.traversal.offer(engine, query, &mut fill)?;
        walk.skip = fill.skip;
        Ok((fill.written, finished))
    }

    /// As `fill`, for a walk that will not go on. Without edits it makes no `Walk`, which would be
    /// a noticeable part of the time of a small window.
    #[inline(always)]
    pub fn fill_once(
        &self,
        context: &Context,
        window: &Window,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        if self.edits.is_some() {
            return self.fill_from_tiers(context, window, &mut Walk::new(), out);
        }
        let mut fill = Fill {
            out,
            written: 0,
            skip: 0,
        };
        let query = self.query(context, window);
        let finished = Traversal::new().offer(&self.frozen.engine, query, &mut fill)?;
        Ok((fill.written, finished))
    }

    #[inline(always)]
    pub fn visit(
        &self,
        context: &Context,
        window: &Window,
        visitor: Visitor,
    ) -> Fallible<ControlFlow<()>> {
        let out = &mut [Pair::default(); Visit::BATCH];
        if self.edits.is_some() {
            return self.visit_tiers(context, window, out, visitor);
        }
        let batch = Fill {
            out,
            written: 0,
            skip: 0,
        };
        let mut visit = Visit { batch, visitor };
        let query = self.query(context, window);
        let finished = Traversal::new().offer(&self.frozen.engine, query, &mut visit)?;
        if finished && visit.flush() {
            Ok(ControlFlow::Continue(()))
        } else {
            Ok(ControlFlow::Break(()))
        }
    }

    /// Lost pairs must be filtered out, so all pairs reach the visitor through `batch`.
    fn visit_tiers(
        &self,
        context: &Context,
        window: &Window,
        batch: &mut [Pair],
        visitor: Visitor,
    ) -> Fallible<ControlFlow<()>> {
        let mut walk = Walk::new();
        loop {
            let (written, finished) = self.fill_from_tiers(context, window, &mut walk, batch)?;
            if written > 0 && visitor(&batch[..written]).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            if finished {
                return Ok(ControlFlow::Continue(()));
            }
        }
    }

    pub fn count(&self, context: &Context, window: &Window) -> Fallible<u64> {
        match self.edits {
            Some(_) => self.count_in_tiers(context, window),
            None => Counting::ALL.pairs(&self.frozen.engine, self.query(context, window)),
        }
    }
}

#[cfg(feature = "internals")]
impl Version {
    /// Finds every run of the answer, for the work counter. It writes out pairs only where there
    /// are edits, which must filter them.
    pub fn find_runs(&self, context: &Context, window: &Window) -> Fallible {
        if self.edits.is_some() {
            let _ = self.visit(context, window, &mut |_| ControlFlow::Continue(()))?;
        } else {
            let query = self.query(context, window);
            Traversal::new().offer(&self.frozen.engine, query, &mut crate::boxes::Count(0))?;
        }
        Ok(())
    }

    pub fn parts(&self) -> super::Parts {
        use super::auto::{Auto, Dense};
        use super::hybrid::Hybrid;
        use super::{Engine, Guaranteed, Paper};

        let engine = &self.frozen.engine;
        let link_bytes = match engine {
            Engine::Auto(Auto {
                dense: Some(Dense::Planar(planar) | Dense::Hybrid(Hybrid { planar, .. })),
                ..
            })
            | Engine::Guaranteed(Guaranteed {
                paper: Paper::Planar(planar),
                ..
            })
            | Engine::Paper(Paper::Planar(planar)) => planar.link_bytes(),
            _ => 0,
        };
        let [levels, bridged, running_merges] = self.level_counts();
        super::Parts {
            stored_pairs: engine.stored_pairs(),
            dense: engine.derives(false),
            link_bytes,
            levels,
            bridged,
            running_merges,
            frozen_address: self.frozen.as_ptr().addr(),
        }
    }
}

impl Stored for Version {
    fn save(&self, writer: &mut dyn Writer) -> io::Result<()> {
        self.frozen.save(writer)?;
        self.edits.save(writer)?;
        if writer.wants_unsaved_parts() {
            self.history.show_memory(writer);
        }
        Ok(())
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let version = Self {
            frozen: Stored::load(reader)?,
            edits: reader.since(2)?,
            history: History::new()?,
        };
        match &version.edits {
            Some(edits) if !edits.agree_with(&version.frozen) => {
                damaged("its edits do not agree with its boxes")
            }
            _ => Ok(version),
        }
    }
}
