//! The pairs that one version has and another has not.

use std::ops::ControlFlow;

use crate::base::{Buf, Context, Failure, Fallible};
use crate::boxes::Window;
use crate::engine::Version;
use crate::simd::Pair;

/// Both lists are sorted, and no pair is in both.
pub(crate) struct Difference {
    pub begun: Buf<Pair>,
    pub ended: Buf<Pair>,
}

impl Difference {
    /// From the first version to the second. `windows` holds one window in the keys of each.
    pub fn between(
        context: &Context,
        [before, after]: [&Version; 2],
        windows: Option<&[Window; 2]>,
    ) -> Fallible<Self> {
        let everywhere = [Window::everywhere(before.frozen.boxes.dims); 2];
        let [window_before, window_after] = windows.unwrap_or(&everywhere);
        let old = all_pairs(context, before, window_before)?;
        let new = all_pairs(context, after, window_after)?;
        Ok(Self::of_lists(old, new))
    }

    /// Takes the pairs that are in both lists out of both.
    fn of_lists(mut old: Buf<Pair>, mut new: Buf<Pair>) -> Self {
        for list in [&mut old, &mut new] {
            list.sort_unstable();
            list.dedup();
        }
        let mut next_old = 0;
        let mut ended = 0;
        new.retain(|pair| {
            while old.get(next_old).is_some_and(|earlier| earlier < pair) {
                old[ended] = old[next_old];
                ended += 1;
                next_old += 1;
            }
            let is_in_both = old.get(next_old) == Some(pair);
            next_old += usize::from(is_in_both);
            !is_in_both
        });
        let rest = old.len() - next_old;
        old.copy_within(next_old.., ended);
        old.truncate(ended + rest);
        Self {
            begun: new,
            ended: old,
        }
    }
}

fn all_pairs(context: &Context, version: &Version, window: &Window) -> Fallible<Buf<Pair>> {
    let mut pairs = Buf::default();
    let mut add = |found: &[Pair]| match pairs.extend_from_slice(found) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    };
    if version.visit(context, window, &mut add)?.is_break() {
        return Err(Failure::OutOfMemory);
    }
    Ok(pairs)
}
