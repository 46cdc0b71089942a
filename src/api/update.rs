//! Edits, each of which gives a new index.

use crate::base::{Cause, Job};
use crate::boxes::count_of;
use crate::engine::{Edit, Merging};
use crate::{Error, Index, Options, Set};

impl Index {
    /// Returns a new index with an edit to one set. First the ids in `removed` are taken out, and
    /// then box `ids[i]` becomes the ith of `boxes`. The new index shares nearly all its memory
    /// with this one, which stays as it is and may be updated again.
    ///
    /// Ids never shift. New ones continue from [`Index::box_count`] without a gap. A removed id
    /// counts as skipped, and may be used again.
    ///
    /// The index keeps its rules. These options apply: threads, progress, the memory limit,
    /// skipping, background merges, the groups of `ids`, and the filter. An index that was built
    /// with groups or a filter needs them here, unless `ids` is empty. The filter is asked about
    /// the pairs of `ids` alone, even for a box that is the same as before.
    ///
    /// Most edits take microseconds. Now and then one merges earlier edits, and takes as long as a
    /// build at worst. [`Options::background_merge`] moves that work to another thread.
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
    /// As for [`Index::build`]. It also fails on a gap in the ids, on an id twice in one list, and
    /// on removing an id that has no box.
    pub fn update(
        &self,
        set: Set,
        ids: &[u32],
        boxes: &[f64],
        removed: &[u32],
        options: &Options,
    ) -> Result<Self, Error> {
        let set = self.set_number(set)?;
        let count = count_of(boxes, self.dims(), "the list of boxes")?;
        if count != ids.len() {
            let cause = Cause::IdCount {
                ids: ids.len(),
                boxes: count,
            };
            return Err(cause.invalid());
        }
        let edit = Edit {
            set,
            ids,
            boxes,
            removed,
        };
        // Even one edit may need a full merge, so each step decides whether it needs threads.
        Job::run(&options.settings, usize::MAX, self.updater(edit, options)?)
    }

    /// Checks the options, and gives the work of an update, which may be one stage of a longer job.
    pub(crate) fn updater(
        &self,
        edit: Edit,
        options: &Options,
    ) -> Result<impl FnOnce(Job) -> Result<Self, Error>, Error> {
        if !edit.ids.is_empty() {
            self.check_rules_for_boxes(edit, options)?;
        }
        let merging = if options.background_merge {
            Merging::Background
        } else {
            Merging::Foreground
        };
        Ok(move |job: Job| {
            Ok(Self {
                version: self.version.update(job, &edit, &options.given(), merging)?,
                simd: self.simd,
            })
        })
    }

    /// An edit that gives boxes needs groups and a filter exactly if the index was built with them.
    fn check_rules_for_boxes(&self, edit: Edit, options: &Options) -> Result<(), Error> {
        let check = |what, needed, given| match (needed, given) {
            (true, false) => Err(Cause::UpdateNeeds(what).invalid()),
            (false, true) => Err(Cause::UpdateCannotTake(what).invalid()),
            _ => Ok(()),
        };
        let given = &options.rules;
        let has_filter = self.version.frozen.rules.filtered;
        check(
            "groups",
            self.has_groups(),
            given.groups[edit.set].is_some(),
        )?;
        check("a filter", has_filter, given.filter.is_some())?;
        if self.has_groups() {
            options.check_group_count(edit.set, self.set_count(), edit.ids.len())?;
        }
        Ok(())
    }

    /// Returns the same boxes and pairs with all edits merged, as fast and as small as a fresh
    /// index. It takes about as long as a build, but asks no filter. These options apply: threads,
    /// progress and the memory limit.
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
