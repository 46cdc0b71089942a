//! The library inside another program: the memory it takes, allocations that fail, progress and
//! cancelling.

#[allow(unsafe_code)]
mod allocator;
mod edits;
#[path = "../files/histories.rs"]
mod histories;
#[path = "../files/kinds.rs"]
mod kinds;
mod memory;
mod progress;
mod refusals;
#[cfg(feature = "shapes")]
#[path = "../files/shape_kinds.rs"]
mod shape_kinds;
#[cfg(feature = "shapes")]
mod shapes;

use std::ops::ControlFlow;

use boxpairs::{Error, Options, Pair};

impl kinds::Kind {
    /// Returns the number of pairs that the one-shot join reports.
    fn join(&self, boxes: &[f64], options: &Options) -> Result<u64, Error> {
        let mut count = 0;
        let (a, b) = self.halves(boxes);
        let flow = match self.sets {
            1 => boxpairs::join(boxes, self.dims, None, options, counter(&mut count)),
            _ => boxpairs::join_between(a, b, self.dims, None, options, counter(&mut count)),
        }?;
        assert!(flow.is_continue());
        Ok(count)
    }
}

fn counter(count: &mut u64) -> impl FnMut(&[Pair]) -> ControlFlow<()> {
    |pairs| {
        *count += pairs.len() as u64;
        ControlFlow::Continue(())
    }
}
