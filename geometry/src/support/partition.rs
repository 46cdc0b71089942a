//! Disjoint sets of numbers, also known as union-find.

use boxpairs_memory::{Buf, Fallible};

use crate::Work;

/// Each set is known by its lowest member, the root.
pub struct Partition {
    parents: Buf<u32>,
}

impl Partition {
    /// The numbers below `count`, each in a set of its own.
    pub fn new(work: Work, count: usize) -> Fallible<Self> {
        let parents = work.collect(0..count as u32)?;
        Ok(Self { parents })
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            if parent == member {
                return member;
            }
            let grandparent = self.parents[parent as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
    }

    pub fn unite(&mut self, a: u32, b: u32) {
        let a = self.root(a);
        let b = self.root(b);
        self.parents[a.max(b) as usize] = a.min(b);
    }
}
