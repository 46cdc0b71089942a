//! The count of the bytes that one call holds.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::system::machine_memory;
use crate::{Failure, Fallible};

/// Charged from the start, for what lies outside any `Buf`: the ledger, thread handles, and the
/// index's own header.
const OVERHEAD: u64 = 8 << 10;
/// Any process may hold this much. Asking the system for its limit takes longer than a small call.
const WITHIN_ANY_DEFAULT: u64 = 1 << 20;

/// Three quarters of the machine's memory, or of the container's limit if that is lower.
pub fn default_memory_limit() -> u64 {
    machine_memory() / 4 * 3
}

/// The bytes that one build or join holds, and the most that it may.
pub struct Ledger {
    /// Empty until the default is needed.
    limit: OnceLock<u64>,
    held: AtomicU64,
}

impl Ledger {
    /// A limit of 0 means the default.
    pub fn new(limit: u64) -> Self {
        Self {
            limit: if limit == 0 {
                OnceLock::new()
            } else {
                limit.into()
            },
            held: AtomicU64::new(OVERHEAD),
        }
    }

    /// The most bytes that may be held.
    pub fn limit(&self) -> u64 {
        *self.limit.get_or_init(default_memory_limit)
    }

    /// The bytes held now.
    pub fn held(&self) -> u64 {
        self.held.load(Relaxed)
    }

    /// Counts more bytes as held, unless that would pass the limit.
    pub fn charge(&self, bytes: u64) -> Fallible {
        let add = |held: u64| held.checked_add(bytes).filter(|&sum| self.allows(sum));
        self.held
            .fetch_update(Relaxed, Relaxed, add)
            .map(drop)
            .map_err(|_| Failure::OverLimit)
    }

    #[inline]
    pub(crate) fn refund(&self, bytes: u64) {
        self.held.fetch_sub(bytes, Relaxed);
    }

    /// Whether this much more could be charged now.
    pub fn has_room_for(&self, bytes: u64) -> bool {
        self.allows(self.held().saturating_add(bytes))
    }

    fn allows(&self, bytes: u64) -> bool {
        (bytes <= WITHIN_ANY_DEFAULT && self.limit.get().is_none()) || bytes <= self.limit()
    }
}
