//! The one way that boxpairs takes memory. It can fail without aborting, and it counts against the
//! memory limit of the call that asked for it.

mod buffer;
mod ledger;
#[allow(unsafe_code)]
mod system;

pub use buffer::Buf;
pub use ledger::{Ledger, default_memory_limit};
pub use triomphe::Arc;

/// Why work stopped. It is one byte, so that `?` is cheap in a hot loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The system refused memory.
    OutOfMemory,
    /// The call would pass its memory limit.
    OverLimit,
    /// A table would have more entries than 32 bits can number.
    TableOverflow,
    /// The caller asked to stop.
    Cancelled,
}

/// The result of work that takes memory or can be cancelled.
pub type Fallible<T = ()> = Result<T, Failure>;

/// Puts a value behind a reference count. The standard `Arc` can only abort when memory is short.
pub fn share<T>(value: T) -> Fallible<Arc<T>> {
    Arc::try_new(value).map_err(|_| Failure::OutOfMemory)
}
