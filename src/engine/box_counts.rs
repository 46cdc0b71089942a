//! Counts the pairs of each box in a window without listing them, where an engine can.

use super::{Engine, Query, Version};
use crate::base::{Context, Fallible, Job};
use crate::boxes::Window;

impl Version {
    /// Adds to `counts`, by id, the number of the window's pairs that each box of a set is in. If
    /// that would be no faster than listing the pairs, it adds nothing and gives false. A job
    /// lets it be cancelled.
    pub fn count_by_box(
        &self,
        job: Option<Job>,
        context: &Context,
        window: &Window,
        set: usize,
        counts: &mut [u32],
    ) -> Fallible<bool> {
        let (Engine::Auto(auto), None) = (&self.frozen.engine, &self.edits) else {
            return Ok(false);
        };
        let boxes = &self.frozen.boxes;
        let query = Query {
            context,
            boxes,
            window,
        };
        let first_id = boxes.ids(set).start;
        auto.count_by_box(job, query, set, &mut |internal_id, pairs| {
            // An id of the other set falls outside the counts.
            if let Some(count) = counts.get_mut(internal_id.wrapping_sub(first_id) as usize) {
                *count = count.wrapping_add(pairs);
            }
        })
    }
}
