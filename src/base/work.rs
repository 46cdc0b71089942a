//! What a query carries down to the primitives: the kernels to use, and the work counter.

use crate::simd::Simd;

/// One query's kernels and work counter. Without the `internals` feature the counter takes no space
/// and no time.
pub(crate) struct Context {
    pub simd: Simd,
    #[cfg(feature = "internals")]
    pub steps: std::cell::Cell<u64>,
}

impl Context {
    pub fn new(simd: Simd) -> Self {
        Self {
            simd,
            #[cfg(feature = "internals")]
            steps: std::cell::Cell::new(0),
        }
    }

    /// Counts steps: a node visited, a vector of entries compared, or an item handled.
    #[inline(always)]
    pub fn count(&self, _steps: usize) {
        #[cfg(feature = "internals")]
        self.steps.set(self.steps.get() + _steps as u64);
    }

    /// `partition_point`, with each probe counted.
    #[inline]
    pub fn search<T>(&self, sorted: &[T], before: impl Fn(&T) -> bool) -> usize {
        sorted.partition_point(|item| {
            self.count(1);
            before(item)
        })
    }

    /// The `partition_point` of `before(search, item)` in each of several equally long slices. The
    /// searches take their steps together, so that their cache misses overlap.
    #[inline]
    pub fn search_each<T, const N: usize>(
        &self,
        sorted: [&[T]; N],
        before: impl Fn(usize, &T) -> bool,
    ) -> [usize; N] {
        // Each search knows that this many items come before its point, and has `left` to go.
        let mut known = [0; N];
        let mut left = sorted.iter().map(|sorted| sorted.len()).min().unwrap_or(0);
        while left > 0 {
            self.count(N);
            let middle = left / 2;
            for (search, known) in known.iter_mut().enumerate() {
                let is_before = before(search, &sorted[search][*known + middle]);
                *known += std::hint::select_unpredictable(is_before, left.div_ceil(2), 0);
            }
            left = middle;
        }
        known
    }

    /// `partition_point` in O(1 + log result) probes, so that the items found pay for the search.
    #[inline]
    pub fn gallop<T>(&self, sorted: &[T], before: impl Fn(&T) -> bool) -> usize {
        let mut known = 0;
        while sorted.get(2 * known).is_some_and(&before) {
            self.count(1);
            known = 2 * known + 1;
        }
        known + self.search(&sorted[known..sorted.len().min(2 * known)], before)
    }
}
