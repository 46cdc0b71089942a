//! What a race asks of those who take part.

use boxpairs::{Index, Pair};

pub trait Contender {
    /// Writes the pairs in `window` to `out`, which has room to spare, and returns their number.
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize;

    /// The memory held, if the contender keeps count. Otherwise the allocator is asked.
    fn bytes(&self) -> Option<usize> {
        None
    }
}

impl<F: FnMut(&[f64], &mut [Pair]) -> usize> Contender for F {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        self(window, out)
    }
}

impl Contender for Index {
    fn query(&mut self, window: &[f64], out: &mut [Pair]) -> usize {
        self.query_into(Some(window), out)
            .expect("loads make valid windows")
            .written
    }

    fn bytes(&self) -> Option<usize> {
        Some(self.memory_bytes())
    }
}
