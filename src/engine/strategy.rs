//! What a user asks of an engine, and what it promises back.

use std::fmt;

/// How an index is built. All strategies give the same pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Store the pairs of boxes that meet few others, and keep a structure for the rest. Fastest on
    /// real data.
    #[default]
    Auto,
    /// The paper's bounds on every input, and on ordinary windows the speed of `Auto`, whose table
    /// stands in front.
    Guaranteed,
    /// The paper's structures alone.
    Paper,
}

/// The worst-case query time that an index holds, for n boxes in d dimensions, m of them in the
/// window, and k pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Guarantee {
    /// O(log n + k): the planar structure.
    Logarithmic,
    /// O((1 + k) log n): the planar structure between two sets.
    LogarithmicPerPair,
    /// O((n^(1-δ) + k) log^d n): the grid.
    Grid,
    /// O(n^(1-1/d) + k log n), apart from overlaps that all but touch the window: the pair table.
    Table,
    /// The dense boxes in the window are found and joined, so the time grows with m even when k is
    /// 0.
    Sweep,
    /// An updated index: the bound that it was built with for each of O(log n) levels, a box search
    /// for each recently added heavy box in the window, and the window's pairs that were lost since
    /// their level was built.
    Levels,
}

impl fmt::Display for Guarantee {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Logarithmic => "O(log n + k)",
            Self::LogarithmicPerPair => "O((1 + k) log n)",
            Self::Grid => "O((n^(1-delta) + k) log^d n)",
            Self::Table => "O(n^(1-1/d) + k log n)",
            Self::Sweep => "O(m n^(1-1/d) + k log n) for m boxes in the window",
            Self::Levels => {
                "that of its strategy for each of O(log n) levels, and the pairs lost to edits"
            }
        })
    }
}
