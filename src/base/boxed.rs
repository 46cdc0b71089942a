//! A `Box` whose allocation can fail, and counts against the memory limit.

use std::ops::Deref;

use super::{Buf, Fallible};

/// One value on the heap. A large struct goes in one so that it is not copied into every stack
/// frame that passes it along: every call must work on a small stack.
pub(crate) struct Boxed<T>(Buf<T>);

impl<T> Boxed<T> {
    /// Moves a value into an empty buffer, such as `job.buf()`.
    pub fn new(mut buf: Buf<T>, value: T) -> Fallible<Self> {
        debug_assert!(buf.is_empty(), "the value must be the buffer's only item");
        buf.grow_to(1)?;
        buf.push(value)?;
        Ok(Self(buf))
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0[0]
    }
}
