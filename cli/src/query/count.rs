//! `--count` for one window.
//!
//! A join is quickest where pairs are few, and an index counts crowds without listing them. Which
//! case it is shows only on the way, so the join goes first and gives up once it has cost a part of
//! what an index would.

use super::Query;
use super::tally::Tally;
use crate::failure::Failure;

/// Indexing a box in a crowd takes as long as listing about a thousand pairs.
const PAIRS_FOR_EACH_BOX: u64 = 128;

impl Query<'_> {
    /// Exact up to the limit, and above it if there are more pairs.
    pub(super) fn count(&self) -> Result<u64, Failure> {
        let window = self.args.window.as_deref();
        let joined = |limit| {
            let mut tally = Tally::new(limit);
            let visited = self.data.visit(self.args, self.bar, |pairs| {
                tally.admit(pairs);
                tally.flow(false)
            });
            visited.map(|()| tally.count + u64::from(tally.has_more))
        };
        if let Some(index) = self.data.ready_index() {
            return Ok(index.count(window)?);
        }
        // An index would go through every pair too, and store those that pass.
        if self.args.rules.judges_each_pair() {
            return joined(self.limit());
        }
        let boxes: usize = self
            .data
            .sets()
            .iter()
            .map(|&set| self.data.rows(set))
            .sum();
        let budget = PAIRS_FOR_EACH_BOX * boxes as u64;
        let count = joined(self.limit().min(budget))?;
        if count <= budget {
            return Ok(count);
        }
        match self.data.index(self.args, self.bar) {
            Ok(index) => Ok(index.count(window)?),
            // An index may need more memory than a join. Any other cause will stop the join as
            // well.
            Err(_) => joined(self.limit()),
        }
    }
}
