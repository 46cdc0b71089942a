//! What a visitor cannot return: the pairs of one window so far, and the first failure to write
//! them.

use std::ops::ControlFlow;

use boxpairs::Pair;

use crate::failure::Failure;

pub struct Tally {
    limit: u64,
    pub count: u64,
    /// Whether a pair came that the limit had no room for.
    pub has_more: bool,
    pub outcome: Result<(), Failure>,
}

impl Tally {
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            count: 0,
            has_more: false,
            outcome: Ok(()),
        }
    }

    /// The pairs that are still within the limit.
    pub fn admit<'a>(&mut self, pairs: &'a [Pair]) -> &'a [Pair] {
        let admitted = (self.limit - self.count).min(pairs.len() as u64);
        self.count += admitted;
        self.has_more |= admitted < pairs.len() as u64;
        &pairs[..admitted as usize]
    }

    pub fn write(&mut self, write: impl FnOnce() -> Result<(), Failure>) {
        if self.outcome.is_ok() {
            self.outcome = write();
        }
    }

    /// A failure of other work than writing goes before a closed pipe.
    pub fn fail_on(&mut self, outcome: Result<(), Failure>) {
        if outcome.is_err() {
            self.outcome = outcome;
        }
    }

    pub fn flow(&self, past_closed_pipe: bool) -> ControlFlow<()> {
        let is_fatal =
            |failure: &Failure| !past_closed_pipe || !matches!(failure, Failure::ClosedPipe);
        if self.has_more || self.outcome.as_ref().is_err_and(is_fatal) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
