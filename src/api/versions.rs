//! Comparing two versions: the pairs that began and ended, and the memory that they do not share.

use crate::base::{Cause, Context};
use crate::engine::Difference;
use crate::file::memory_beyond;
use crate::{Error, Index, Pair};

/// The pairs that one index has and another has not. [`Index::changes`] finds them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The pairs that only the later index has, sorted.
    pub begun: Vec<Pair>,
    /// The pairs that only the earlier index has, sorted.
    pub ended: Vec<Pair>,
}

impl Index {
    /// The pairs in the window that began or ended between this index and `after`.
    ///
    /// The answer is right for any two indexes with the same dimensions and number of sets. If
    /// they are versions a few updates apart, in either direction, it costs about as much as the
    /// pairs of the edited boxes. Otherwise it lists and compares all pairs in the window.
    ///
    /// ```
    /// use boxpairs::{Index, Options, Pair, Set};
    ///
    /// let before = Index::build(&[0.0, 2.0, 1.0, 3.0, 5.0, 6.0], 1, &Options::new())?;
    /// let after = before.update(Set::A, &[1], &[4.0, 5.5], &[], &Options::new())?;
    /// let changes = before.changes(&after, None)?;
    /// assert_eq!(changes.begun, [Pair { first: 1, second: 2 }]);
    /// assert_eq!(changes.ended, [Pair { first: 0, second: 1 }]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the two differ in dimensions or number of sets, and as a query does.
    pub fn changes(&self, after: &Self, window: Option<&[f64]>) -> Result<Changes, Error> {
        self.changes_in(&Context::new(self.simd), after, window)
    }

    fn changes_in(
        &self,
        context: &Context,
        after: &Self,
        window: Option<&[f64]>,
    ) -> Result<Changes, Error> {
        self.check_comparable(after)?;
        // The rules of two indexes may differ, and with them the keys of one window.
        let windows = match window {
            Some(_) => Some([self.window(window, None)?, after.window(window, None)?]),
            None => None,
        };
        let versions = [&self.version, &after.version];
        let Difference { begun, ended } = Difference::between(context, versions, windows.as_ref())?;
        Ok(Changes {
            begun: begun.into_vec(),
            ended: ended.into_vec(),
        })
    }

    pub(crate) fn check_comparable(&self, after: &Self) -> Result<(), Error> {
        let counts = [
            ("dimensions", self.dims(), after.dims()),
            ("sets", self.set_count(), after.set_count()),
        ];
        for (what, before, after) in counts {
            if before != after {
                let cause = Cause::NotComparable {
                    what,
                    before,
                    after,
                };
                return Err(cause.invalid());
            }
        }
        Ok(())
    }

    /// The bytes that this index holds and `other` does not. Dropping this one frees about that
    /// much, if `other` is the only version that stays.
    ///
    /// To size an undo stack, add up each version's memory beyond the next one.
    pub fn memory_beyond(&self, other: &Self) -> usize {
        memory_beyond(&self.version, &other.version)
    }
}

#[cfg(feature = "internals")]
#[doc(hidden)]
impl Index {
    /// Panics with the reason if an invariant of its edits is broken. `tuning` is its updates'.
    pub fn validate(&self, tuning: crate::base::Tuning) {
        self.version.validate(&Context::new(self.simd), tuning);
    }

    /// The steps that `changes` takes to find its lists, before it compares them.
    pub fn work_for_changes(&self, after: &Self, window: Option<&[f64]>) -> Result<u64, Error> {
        let context = Context::new(self.simd);
        self.changes_in(&context, after, window)?;
        Ok(context.steps.get())
    }
}
