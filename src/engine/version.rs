//! One version of an index, and the ways to take its pairs.

use std::ops::ControlFlow;

use triomphe::Arc;

use super::frozen::Frozen;
use super::levels::{Edits, LevelWalk};
use super::traversal::{Counting, Traversal};
use super::{Given, Guarantee, Method, Query, Rules, Strategy};
use crate::base::{Context, Error, Fallible, Job, Sets, share};
use crate::boxes::{Fill, Input, Tally, Visit, Visitor, Window};
use crate::file::{Reader, Stored, Writer, damaged};
use crate::simd::Pair;

/// Frozen boxes and the edits made since. Versions share both, and none ever changes.
#[derive(Clone)]
pub(crate) struct Version {
    pub frozen: Arc<Frozen>,
    pub(super) edits: Option<Arc<Edits>>,
}

/// How far a query has come. Every call on one walk must be given the same version and window.
pub(crate) struct Walk {
    pub(super) traversal: Traversal,
    /// How much of the run to come an earlier buffer took.
    pub(super) skip: usize,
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
        Self::unedited(Frozen::build(job, input, rules, strategy, delta)?)
            .map_err(|failure| job.error(failure))
    }

    pub(super) fn unedited(frozen: Frozen) -> Fallible<Self> {
        Ok(Self {
            frozen: share(frozen)?,
            edits: None,
        })
    }

    pub fn tallies(&self) -> Sets<Tally> {
        self.edits
            .as_ref()
            .map_or(self.frozen.boxes.tallies, |edits| edits.tallies)
    }

    pub fn guarantee(&self) -> Guarantee {
        if self.edits.is_some() {
            Guarantee::Levels
        } else {
            self.frozen.engine.guarantee(self.tallies().count())
        }
    }

    #[inline(always)]
    fn query<'a>(&'a self, context: &'a Context, window: &'a Window) -> Query<'a> {
        Query {
            context,
            boxes: &self.frozen.boxes,
            window,
        }
    }

    /// Goes on with a walk into a buffer. Says how many pairs it wrote, and whether those were the last.
    #[inline(always)]
    pub fn fill(
        &self,
        context: &Context,
        window: &Window,
        walk: &mut Walk,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        if self.edits.is_some() {
            return self.fill_from_levels(context, window, walk, out);
        }
        let mut fill = Fill {
            out,
            written: 0,
            skip: walk.skip,
        };
        let finished =
            walk.traversal
                .offer(&self.frozen.engine, self.query(context, window), &mut fill)?;
        walk.skip = fill.skip;
        Ok((fill.written, finished))
    }

    /// The same for a walk that will not go on. Without edits it needs no `Walk`, which a small window would feel.
    #[inline(always)]
    pub fn fill_once(
        &self,
        context: &Context,
        window: &Window,
        out: &mut [Pair],
    ) -> Fallible<(usize, bool)> {
        if self.edits.is_some() {
            return self.fill_from_levels(context, window, &mut Walk::new(), out);
        }
        let mut fill = Fill {
            out,
            written: 0,
            skip: 0,
        };
        let finished =
            Traversal::new().offer(&self.frozen.engine, self.query(context, window), &mut fill)?;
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
            let mut walk = Walk::new();
            loop {
                let (written, finished) = self.fill_from_levels(context, window, &mut walk, out)?;
                let flow = if written > 0 {
                    visitor(&out[..written])
                } else {
                    ControlFlow::Continue(())
                };
                if finished || flow.is_break() {
                    return Ok(flow);
                }
            }
        }
        let mut visit = Visit {
            batch: Fill {
                out,
                written: 0,
                skip: 0,
            },
            visitor,
        };
        let finished =
            Traversal::new().offer(&self.frozen.engine, self.query(context, window), &mut visit)?;
        Ok(if finished && visit.flush() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    }

    pub fn count(&self, context: &Context, window: &Window) -> Fallible<u64> {
        match self.edits {
            Some(_) => self.count_in_levels(context, window),
            None => Counting::ALL.pairs(&self.frozen.engine, self.query(context, window)),
        }
    }
}

#[cfg(feature = "internals")]
impl Version {
    /// Finds every run of the answer, for the work counter, and writes out no more than the levels must.
    pub fn find_runs(&self, context: &Context, window: &Window) -> Fallible {
        let (query, count) = (self.query(context, window), &mut crate::boxes::Count(0));
        match self.edits {
            Some(_) => self
                .visit(context, window, &mut |_| ControlFlow::Continue(()))
                .map(drop),
            None => Traversal::new()
                .offer(&self.frozen.engine, query, count)
                .map(drop),
        }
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
        let (levels, bridged) = self
            .edits
            .as_ref()
            .map_or((0, 0), |edits| edits.level_counts());
        super::Parts {
            stored_pairs: engine.stored_pairs(),
            dense: engine.derives(false),
            link_bytes,
            levels,
            bridged,
        }
    }
}

impl Stored for Version {
    fn save(&self, writer: &mut dyn Writer) -> std::io::Result<()> {
        self.frozen.save(writer)?;
        self.edits.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, Error> {
        let version = Self {
            frozen: Stored::load(reader)?,
            edits: reader.since(2)?,
        };
        match &version.edits {
            Some(edits) if !edits.agree_with(&version.frozen) => {
                damaged("its edits do not agree with its boxes")
            }
            _ => Ok(version),
        }
    }
}
