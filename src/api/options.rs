//! The choices that a build, a join or a call with many windows takes.

use std::fmt;
use std::ops::ControlFlow;

use super::rules::RuleOptions;
use crate::base::{Cause, Settings};
use crate::{Boundary, Error, Strategy};

/// Options, set by chaining.
///
/// ```
/// use boxpairs::{Boundary, Index, Options};
///
/// let tiles = [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 2.0, 1.0];
/// let index = Index::build(&tiles, 2, &Options::new().boundary(Boundary::Open).threads(1))?;
/// assert_eq!(index.count(None)?, 0);
/// # Ok::<(), boxpairs::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Options<'a> {
    pub(crate) strategy: Strategy,
    pub(crate) boundary: Boundary,
    pub(crate) delta: Option<f64>,
    pub(crate) skip_invalid: bool,
    pub(crate) background_merge: bool,
    pub(crate) rules: RuleOptions<'a>,
    pub(crate) settings: Settings<'a>,
}

impl<'a> Options<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the strategy. The default is [`Strategy::Auto`].
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets whether touching counts. The default is [`Boundary::Closed`].
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self {
            boundary,
            rules: RuleOptions {
                half_open: false,
                ..self.rules
            },
            ..self
        }
    }

    /// Sets the most threads to use, the calling one included. The default, 0, is one for each
    /// core.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            settings: Settings {
                threads,
                ..self.settings
            },
            ..self
        }
    }

    /// Sets the trade-off of [`Strategy::Guaranteed`] and [`Strategy::Paper`] above two dimensions:
    /// memory grows as n^(1+δ(d-2)) and query time as n^(1-δ). It must be at least 1/dims, the
    /// default, and below 1. One dimension counts as two.
    pub fn delta(self, delta: f64) -> Self {
        Self {
            delta: Some(delta),
            ..self
        }
    }

    /// Sets the most bytes that a build, join or update may hold at its peak, the caller's input
    /// and an updated index aside. The default, 0, is three quarters of the machine's memory, or of
    /// the container's limit if that is lower.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            settings: Settings {
                memory_limit: bytes,
                ..self.settings
            },
            ..self
        }
    }

    /// Leaves out boxes with a NaN or a minimum above its maximum, where the default is to fail.
    /// The other ids stay.
    pub fn skip_invalid(self, skip_invalid: bool) -> Self {
        Self {
            skip_invalid,
            ..self
        }
    }

    /// Sets a callback that is told the rough fraction done, from 0 to 1, and cancels the call by
    /// breaking. It runs on the calling thread: at the start, about every 20 ms, and at the end.
    pub fn progress(self, progress: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self {
            settings: Settings {
                progress: Some(progress),
                ..self.settings
            },
            ..self
        }
    }

    /// Makes an update run each large merge on a thread of its own, so that no update waits for
    /// one. A later update adopts the result. The pairs are the same either way, but with
    /// background merges their order may depend on timing.
    ///
    /// Dropping the last version that needs a merge stops its thread and waits for it to end. If
    /// the thread cannot start, or its merge fails, an update makes the merge itself.
    pub fn background_merge(self, background_merge: bool) -> Self {
        Self {
            background_merge,
            ..self
        }
    }

    #[cfg(feature = "internals")]
    #[doc(hidden)]
    pub fn tuning(self, tuning: crate::base::Tuning) -> Self {
        Self {
            settings: Settings {
                tuning,
                ..self.settings
            },
            ..self
        }
    }

    pub(crate) fn delta_for(&self, dims: usize) -> Result<f64, Error> {
        let dims = dims.max(2);
        let least = 1.0 / dims as f64;
        match self.delta {
            None => Ok(least),
            Some(delta) if (least..1.0).contains(&delta) => Ok(delta),
            Some(delta) => Err(Cause::Delta { delta, dims }.invalid()),
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("strategy", &self.strategy)
            .field("boundary", &self.boundary)
            .field("half_open", &self.rules.half_open)
            .field("margin", &self.rules.margin)
            .field("min_overlap", &self.rules.min_overlap)
            .field("threads", &self.settings.threads)
            .field("delta", &self.delta)
            .field("memory_limit", &self.settings.memory_limit)
            .field("skip_invalid", &self.skip_invalid)
            .field("background_merge", &self.background_merge)
            .finish_non_exhaustive()
    }
}
