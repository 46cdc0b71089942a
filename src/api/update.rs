//! Edits, each of which gives a new index.

use crate::base::{Cause, Job};
use crate::boxes::count_of;
use crate::engine::Edit;
use crate::{Error, Index, Options, Set};

impl Index {
    /// A new index, in which first `removed` are taken out of a set, and then box `ids[i]` becomes the ith of `boxes`.
    /// It shares nearly everything with this one, which stays as it is and may be updated again.
    ///
    /// Ids never shift. New ones go on from [`Index::box_count`] without a gap. A removed id counts as skipped, and may
    /// be used again.
    ///
    /// The rules are the index's. Of the options, these apply: threads, progress, the memory limit, skipping, the groups
    /// of `ids`, and the filter. An index that was built with groups or a filter needs them here, unless `ids` is empty.
    /// The filter is asked only about the pairs of `ids`, also where a box is the same as before.
    ///
    /// Most edits take microseconds. Now and then one merges earlier edits, and at worst takes as long as a build.
    ///
    /// ```
    /// use boxpairs::{Index, Options, Set};
    ///
    /// let before = Index::build(&[0.0, 2.0, 1.0, 3.0, 5.0, 6.0], 1, &Options::new())?;
    /// let after = before.update(Set::A, &[1], &[4.0, 5.5], &[], &Options::new())?;
    /// assert_eq!(before.partners(Set::A, 1)?, [0]);
    /// assert_eq!(after.partners(Set::A, 1)?, [2]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Index::build`], and on a gap, an id twice in one list, or removing an id that has no box.
    pub fn update(
        &self,
        set: Set,
        ids: &[u32],
        boxes: &[f64],
        removed: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        let (set, count) = (
            self.set_number(set)?,
            count_of(boxes, self.dims(), "the list of boxes")?,
        );
        if count != ids.len() {
            return Err(Cause::IdCount {
                ids: ids.len(),
                boxes: count,
            }
            .invalid());
        }
        // Even one edit may end in a merge of everything, so each step decides for itself whether it needs threads.
        Job::run(
            &options.settings,
            usize::MAX,
            self.updater(
                Edit {
                    set,
                    ids,
                    boxes,
                    removed,
                },
                options,
            )?,
        )
    }

    /// Checks the options, and gives the work of an update, which may be one stage of a longer job.
    pub(crate) fn updater(
        &self,
        edit: Edit,
        options: &Options,
    ) -> Result<impl FnOnce(Job) -> Result<Self, Error>, Error> {
        let (rules, set, count) = (&self.version.frozen.rules, edit.set, edit.ids.len());
        let groups = (
            "groups",
            rules.grouping.is_some(),
            options.rules.groups[set].is_some(),
        );
        for (what, needed, given) in [
            groups,
            ("a filter", rules.filtered, options.rules.filter.is_some()),
        ] {
            if count > 0 && needed != given {
                return Err(if needed {
                    Cause::UpdateNeeds(what)
                } else {
                    Cause::UpdateCannotTake(what)
                }
                .invalid());
            }
        }
        if count > 0 && rules.grouping.is_some() {
            options.check_group_count(set, self.set_count(), count)?;
        }
        Ok(move |job: Job| {
            Ok(Self {
                version: self.version.update(job, &edit, &options.given())?,
                simd: self.simd,
            })
        })
    }

    /// The same boxes and pairs with all edits merged, as fast and as small as a fresh index. It takes about as long as
    /// a build, but asks no filter. Of the options, threads, progress and the memory limit apply.
    ///
    /// # Errors
    ///
    /// Fails when memory is short, and when cancelled.
    pub fn compact(&self, options: &Options) -> Result<Self, Error> {
        Job::run(&options.settings, usize::MAX, |job| {
            Ok(Self {
                version: self.version.compact(job)?,
                simd: self.simd,
            })
        })
    }
}
