//! A named set and the part that it plays.

use std::cell::OnceCell;

use anyhow::Result;

use super::set::Data;

/// What a set stands for, which decides its loads, its contenders and its targets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Large, planar and sparse: a chip's wiring.
    Chip,
    /// The same, and the largest: shorelines.
    Shore,
    /// Any other sparse planar set.
    Sparse,
    /// Two sparse planar sets.
    Between,
    /// Planar, with far more pairs than boxes.
    Dense,
    /// The triangles of a surface.
    Mesh,
    /// Any other sparse set in 3D.
    SparseSpace,
    /// The same as `Dense` in 3D.
    DenseSpace,
    /// A set with no target.
    Other,
}

impl Role {
    pub const SPARSE: [Self; 3] = [Self::Chip, Self::Shore, Self::Sparse];
}

/// A set that is made or read when a section first asks for it.
pub struct Source {
    pub name: String,
    pub role: Role,
    make: Box<dyn Fn() -> Result<Data>>,
    made: OnceCell<Data>,
}

impl Source {
    pub(super) fn new(name: &str, role: Role, make: impl Fn() -> Result<Data> + 'static) -> Self {
        Self {
            name: name.to_owned(),
            role,
            make: Box::new(make),
            made: OnceCell::new(),
        }
    }

    pub fn load(&self) -> Result<&Data> {
        if let Some(data) = self.made.get() {
            return Ok(data);
        }
        let data = (self.make)()?.named(&self.name);
        Ok(self.made.get_or_init(|| data))
    }
}
