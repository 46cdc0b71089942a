//! What a long call may use, whatever it computes.

use std::ops::ControlFlow;

pub(crate) type Progress<'a> = &'a (dyn Fn(f64) -> ControlFlow<()> + Sync);

#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    /// 0 is one for each core.
    pub threads: usize,
    /// 0 means three quarters of the machine's memory.
    pub memory_limit: u64,
    pub progress: Option<Progress<'a>>,
    pub tuning: Tuning,
}

/// Cut-offs that tests lower, so that small inputs reach every part of every engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    /// Use the portable kernels whatever the CPU.
    pub portable: bool,
    /// The most partners of a light box.
    pub light_cap: Option<usize>,
    /// The size up to which a subproblem is scanned.
    pub scan_size: Option<usize>,
    /// Start threads however small the input.
    pub always_threads: bool,
    /// The credit with which a sweep of heavy boxes starts, and the table in front of the paper's
    /// structure.
    pub first_credit: Option<u32>,
    /// The most changes in the buffer of an updated index.
    pub buffer: Option<usize>,
    /// The most hubs of a level without bridges.
    pub most_hubs: Option<usize>,
    /// The most lost boxes of a tier that are not yet in its bitmap.
    pub most_recent_marks: Option<usize>,
    /// The weight above which a merge goes to the background.
    pub large_merge: Option<usize>,
    /// A background merge ends after exactly this many updates. The next one waits for it.
    pub merges_end_after: Option<usize>,
    /// Join by trees even where stripes would do.
    pub join_by_trees: bool,
    /// Take the bit-parallel method for every one-shot join that has room for it.
    pub bitwise: bool,
}
