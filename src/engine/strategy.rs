//! What a user asks of an engine, and what it promises back.

use std::fmt;

/// How an index is built. Both strategies give the same pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Store the pairs of boxes that meet few others, and keep a structure for the rest. Fastest on real data.
    #[default]
    Auto,
    /// The paper's structures alone, which hold their bounds on every input.
    Guaranteed,
}

/// The worst-case query time that an index holds, for n boxes in d dimensions, m of them in the window, and k pairs.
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
    /// Dense boxes are searched for and swept, so the time grows with m even when k is 0.
    Sweep,
}

impl fmt::Display for Guarantee {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Logarithmic => "O(log n + k)",
            Self::LogarithmicPerPair => "O((1 + k) log n)",
            Self::Grid => "O((n^(1-delta) + k) log^d n)",
            Self::Table => "O(n^(1-1/d) + k log n)",
            Self::Sweep => "O(m n^(1-1/d) + k log n) for m boxes in the window",
        })
    }
}
