//! The pairs that one version has and another has not.
//!
//! There are three ways to them, and the first that applies is taken:
//! 1. If one version is an update of the other, that update may have kept the pairs that it saw.
//! 2. If their histories meet, only the pairs of the slots changed since then can differ.
//! 3. Otherwise all pairs in the window are listed and compared.

use std::ops::ControlFlow;

use crate::base::{Buf, Context, Failure, Fallible};
use crate::boxes::{Key, Slot, Window, meet};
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
        if windows.is_none() {
            if let Some((old, new)) = after.history.pairs_since(&before.history) {
                return Ok(Self::of_lists(copy_of(old)?, copy_of(new)?));
            }
            if let Some((new, old)) = before.history.pairs_since(&after.history) {
                return Ok(Self::of_lists(copy_of(old)?, copy_of(new)?));
            }
        }
        if let Some(slots) = before.history.slots_between(&after.history)? {
            // Versions of one index have the same rules, and so the same window.
            let window = windows.map(|[window, _]| window);
            let old = pairs_of_slots(context, before, &slots, window)?;
            let new = pairs_of_slots(context, after, &slots, window)?;
            return Ok(Self::of_lists(old, new));
        }
        let everywhere = [Window::everywhere(before.frozen.boxes.dims); 2];
        let [window_before, window_after] = windows.unwrap_or(&everywhere);
        let mut old = Buf::default();
        let mut new = Buf::default();
        add_pairs_in(context, before, window_before, |_| true, &mut old)?;
        add_pairs_in(context, after, window_after, |_| true, &mut new)?;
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

fn copy_of(pairs: &[Pair]) -> Fallible<Buf<Pair>> {
    let mut copy = Buf::default();
    copy.extend_from_slice(pairs)?;
    Ok(copy)
}

/// Adds the `wanted` pairs of a window to `list`.
fn add_pairs_in(
    context: &Context,
    version: &Version,
    window: &Window,
    wanted: impl Fn(Pair) -> bool,
    list: &mut Buf<Pair>,
) -> Fallible {
    let mut add =
        |found: &[Pair]| match list.push_all(found.iter().copied().filter(|&pair| wanted(pair))) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
    if version.visit(context, window, &mut add)?.is_break() {
        return Err(Failure::OutOfMemory);
    }
    Ok(())
}

/// The pairs in the window that have one of the slots. A pair of two of them comes twice.
fn pairs_of_slots(
    context: &Context,
    version: &Version,
    slots: &[Slot],
    window: Option<&Window>,
) -> Fallible<Buf<Pair>> {
    let stack = version.stack();
    let dims = stack.dims();
    let mut list = Buf::default();
    let mut found = Buf::default();
    for home in slots.iter().filter_map(|&slot| stack.locate(slot)) {
        let keys = stack.entry(home).keys;
        // A window that holds all of the box leaves out none of its pairs.
        let window = window.filter(|window| !holds_with_room(window, keys));
        let Some(window) = window else {
            stack.each_partner(context, home, &mut found, |partner, _| {
                list.push(home.slot.pair_with(partner))
            })?;
            continue;
        };
        if !meet(keys, &window.0, dims) {
            continue;
        }
        if stack.frozen.rules.filtered {
            // The filter may have shrunk the pairs' places, and only a query can look those up.
            let is_own = |pair| Slot::of(pair, stack.sets()).contains(&home.slot);
            add_pairs_in(context, version, &around(keys, window), is_own, &mut list)?;
            continue;
        }
        // Two boxes that meet overlap in the window exactly if both meet it.
        stack.each_partner(context, home, &mut found, |partner, _| {
            let other = stack.locate(partner).map(|other| stack.entry(other));
            if other.is_some_and(|other| meet(other.keys, &window.0, dims)) {
                list.push(home.slot.pair_with(partner))?;
            }
            Ok(())
        })?;
    }
    Ok(list)
}

/// Whether the window holds a box and one more key on each side. A place can lie that far out.
fn holds_with_room(window: &Window, keys: &[Key]) -> bool {
    let dims = keys.len() / 2;
    let holds =
        |axis: usize| window.0[axis] < keys[axis] && keys[dims + axis] < window.0[dims + axis];
    (0..dims).all(holds)
}

/// The part of a window that is within one key of a box.
fn around(keys: &[Key], window: &Window) -> Window {
    let dims = keys.len() / 2;
    let mut part = *window;
    for axis in 0..dims {
        let high = dims + axis;
        part.0[axis] = part.0[axis].max(keys[axis].saturating_sub(1));
        part.0[high] = part.0[high].min(keys[high].saturating_add(1));
    }
    part
}
