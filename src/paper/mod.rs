//! The paper's structures: Theorem 10 in the plane, and Theorem 12 above it.

pub(crate) mod grid;
pub(crate) mod planar;
