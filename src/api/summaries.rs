//! What a window's pairs say about each box. The pairs stream past, so these take O(n) memory
//! however many there are.

use std::ops::ControlFlow;

use crate::base::{Buf, Context, Job};
use crate::{Error, Index, Pair, Set};

/// The most pairs taken between two looks at the progress callback.
const PAIRS_PER_TICK: usize = 1 << 16;

fn zeros(len: usize) -> Result<Vec<u32>, Error> {
    Ok(Buf::default().into_zeros(len)?.into_vec())
}

/// The smallest member of a position's cluster: union-find's `find`, with path halving. Each
/// position's parent is a smaller position, or itself.
fn root(parents: &mut [u32], mut at: u32) -> u32 {
    while parents[at as usize] != at {
        let grandparent = parents[parents[at as usize] as usize];
        parents[at as usize] = grandparent;
        at = grandparent;
    }
    at
}

/// These fail as any query does, and take time for each pair in the window.
impl Index {
    /// For each box of a set, by id, how many of the window's pairs it is in.
    ///
    /// ```
    /// use boxpairs::{Index, Options, Set};
    ///
    /// let index = Index::build(&[0.0, 2.0, 1.0, 4.0, 3.0, 5.0, 8.0, 9.0], 1, &Options::new())?;
    /// assert_eq!(index.pair_counts(Set::A, None)?, [1, 2, 1, 0]);
    /// assert_eq!(index.clusters(None)?, [0, 0, 0, 3]);
    /// # Ok::<(), boxpairs::Error>(())
    /// ```
    pub fn pair_counts(&self, set: Set, window: Option<&[f64]>) -> Result<Vec<u32>, Error> {
        let mut counts = zeros(self.box_count(set))?;
        self.pair_counts_into(None, set, window, &mut counts)?;
        Ok(counts)
    }

    /// `counts` has an entry for each box.
    pub(crate) fn pair_counts_into(
        &self,
        job: Option<Job>,
        set: Set,
        window: Option<&[f64]>,
        counts: &mut [u32],
    ) -> Result<(), Error> {
        // With one set, a box may be either end of a pair.
        let firsts = self.set_number(set)? == 0;
        let seconds = set as usize + 1 == self.set_count();
        counts.fill(0);
        let context = Context::new(self.simd);
        let keys = self.window(window, None)?;
        let version = &self.version;
        if version.count_by_box(job, &context, &keys, set as usize, counts)? {
            return Ok(());
        }
        let mut add = |id: u32| {
            counts
                .get_mut(id as usize)
                .into_iter()
                .for_each(|count| *count = count.wrapping_add(1))
        };
        self.visit_as(job, window, |pairs| {
            pairs
                .iter()
                .filter(|_| firsts)
                .for_each(|pair| add(pair.first));
            pairs
                .iter()
                .filter(|_| seconds)
                .for_each(|pair| add(pair.second));
            ControlFlow::Continue(())
        })?;
        Ok(())
    }

    /// The clusters that the window's pairs join the boxes into: a label for each box of set A, and
    /// after them for each of set B. A label is the first position in that list of a box of its
    /// cluster, so a box in no pair has its own.
    pub fn clusters(&self, window: Option<&[f64]>) -> Result<Vec<u32>, Error> {
        let mut labels = zeros(self.box_count(Set::A) + self.box_count(Set::B))?;
        self.clusters_into(None, window, &mut labels)?;
        Ok(labels)
    }

    /// `labels` has an entry for each box.
    pub(crate) fn clusters_into(
        &self,
        job: Option<Job>,
        window: Option<&[f64]>,
        labels: &mut [u32],
    ) -> Result<(), Error> {
        let offset = if self.set_count() > 1 {
            self.box_count(Set::A) as u32
        } else {
            0
        };
        let skipped = self.skipped_count(Set::A) + self.skipped_count(Set::B);
        let mut clusters = labels.len().saturating_sub(skipped);
        for (position, label) in (0..).zip(labels.iter_mut()) {
            *label = position;
        }
        self.visit_as(job, window, |pairs| {
            for pair in pairs {
                let ends = [pair.first, pair.second.wrapping_add(offset)];
                // Only a forged file names a box that does not exist.
                if ends.iter().all(|&at| (at as usize) < labels.len()) {
                    let [one, other] = ends.map(|at| root(labels, at));
                    labels[one.max(other) as usize] = one.min(other);
                    clusters = clusters.saturating_sub(usize::from(one != other));
                }
            }
            // Once every box is in one cluster, no further pair can change anything.
            if clusters > 1 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        // A parent comes before its child, so it already has its final label.
        for at in 0..labels.len() {
            labels[at] = labels[labels[at] as usize];
        }
        Ok(())
    }

    /// `visit`, as part of a job that can be cancelled, if there is one.
    fn visit_as(
        &self,
        job: Option<Job>,
        window: Option<&[f64]>,
        mut visitor: impl FnMut(&[Pair]) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let Some(job) = job else {
            return self.visit(window, visitor).map(drop);
        };
        let mut ticked = Ok(());
        let _ = self.visit(window, |pairs| {
            pairs.chunks(PAIRS_PER_TICK).try_for_each(|part| {
                ticked = job.tick();
                match ticked {
                    Ok(()) => visitor(part),
                    Err(_) => ControlFlow::Break(()),
                }
            })
        })?;
        Ok(ticked?)
    }
}
