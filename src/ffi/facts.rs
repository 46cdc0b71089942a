//! Facts about an index.

use super::index::boxpairs_index;
use super::options::BOXPAIRS_BOUNDARY_HALF_OPEN;
use super::pointers::{borrow, buffer, guard_status};
use super::query::set_of;
use super::status::{
    BOXPAIRS_ERROR_INVALID_ARGUMENT, BOXPAIRS_ERROR_INVALID_BOX, BOXPAIRS_OK, boxpairs_status,
};
use crate::{Guarantee, Index};

/// Worst-case query times, for n boxes in d dimensions, m of them in the window, and k pairs. This one is O(log n + k).
pub const BOXPAIRS_GUARANTEE_LOGARITHMIC: u32 = 0;
/// O((1 + k) log n): the planar structure between two sets.
pub const BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR: u32 = 1;
/// O((n^(1 - delta) + k) log^d n): the grid.
pub const BOXPAIRS_GUARANTEE_GRID: u32 = 2;
/// O(n^(1 - 1/d) + k log n), apart from overlaps that all but touch the window: the pair table.
pub const BOXPAIRS_GUARANTEE_TABLE: u32 = 3;
/// Dense boxes are searched for and swept, so the time grows with m even when k is 0.
pub const BOXPAIRS_GUARANTEE_SWEEP: u32 = 4;
/// An updated index: the bound that it was built with for each of O(log n) levels, a box search for each recently added
/// heavy box in the window, and the window's pairs that were lost since their level was built. Since 0.2.0.
pub const BOXPAIRS_GUARANTEE_LEVELS: u32 = 5;

fn code_of(guarantee: Guarantee) -> u32 {
    match guarantee {
        Guarantee::Logarithmic => BOXPAIRS_GUARANTEE_LOGARITHMIC,
        Guarantee::LogarithmicPerPair => BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR,
        Guarantee::Grid => BOXPAIRS_GUARANTEE_GRID,
        Guarantee::Table => BOXPAIRS_GUARANTEE_TABLE,
        Guarantee::Sweep => BOXPAIRS_GUARANTEE_SWEEP,
        Guarantee::Levels => BOXPAIRS_GUARANTEE_LEVELS,
    }
}

/// A fact that cannot fail, or zero for a null index.
unsafe fn fact<T: Default>(index: *const boxpairs_index, fact: impl FnOnce(&Index) -> T) -> T {
    // SAFETY: the caller passes a live index or null.
    unsafe { borrow(index, "index") }.map_or(T::default(), |index| fact(&index.0))
}

/// The number of dimensions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_dims(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.dims() as u32) }
}

/// 1, or 2 for an index between two sets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_set_count(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.set_count() as u32) }
}

/// How many boxes a BOXPAIRS_SET_* was given, skipped ones included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_box_count(index: *const boxpairs_index, set: u32) -> usize {
    // SAFETY: the calling rules.
    unsafe {
        fact(index, |index| {
            set_of(set).map_or(0, |set| index.box_count(set))
        })
    }
}

/// How many of a set's boxes were skipped as invalid, or have been removed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_skipped_count(index: *const boxpairs_index, set: u32) -> usize {
    // SAFETY: the calling rules.
    unsafe {
        fact(index, |index| {
            set_of(set).map_or(0, |set| index.skipped_count(set))
        })
    }
}

/// The BOXPAIRS_STRATEGY_* that it was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_strategy(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.strategy() as u32) }
}

/// The BOXPAIRS_BOUNDARY_* that it was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_boundary(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe {
        fact(index, |index| {
            if index.is_half_open() {
                BOXPAIRS_BOUNDARY_HALF_OPEN
            } else {
                index.boundary() as u32
            }
        })
    }
}

/// Writes the margin that it was built with, one value for each axis, or zeros if there is none. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_margin(
    index: *const boxpairs_index,
    margin: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let index = &borrow(index, "index")?.0;
        let zeros = &[0.0; crate::MAX_DIMS][..index.dims()];
        buffer(margin, index.dims(), "margin")?.copy_from_slice(index.margin().unwrap_or(zeros));
        Ok(BOXPAIRS_OK)
    })
}

/// The delta that it was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_delta(index: *const boxpairs_index) -> f64 {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::delta) }
}

/// The BOXPAIRS_GUARANTEE_* that it holds. Later releases may add values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_guarantee(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| code_of(index.guarantee())) }
}

/// The bytes that it takes, on the heap or mapped, those that it shares with other versions included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_memory_bytes(index: *const boxpairs_index) -> usize {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::memory_bytes) }
}

/// The size of its saved form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_saved_bytes(index: *const boxpairs_index) -> usize {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::saved_bytes) }
}

/// Writes the smallest box around all valid boxes, or all NaN if there is none. After an update has moved or removed a
/// box that reached it, this looks at every box.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_extent(
    index: *const boxpairs_index,
    bounds: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let index = &borrow(index, "index")?.0;
        let out = buffer(bounds, 2 * index.dims(), "bounds")?;
        match index.extent() {
            Some(extent) => out.copy_from_slice(&extent),
            None => out.fill(f64::NAN),
        }
        Ok(BOXPAIRS_OK)
    })
}

/// Writes a box as it was given, but with 0.0 for -0.0. A skipped box is INVALID_BOX, and one that does not exist is
/// INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_get_box(
    index: *const boxpairs_index,
    set: u32,
    id: u32,
    bounds: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let (index, set) = (&borrow(index, "index")?.0, set_of(set)?);
        let out = buffer(bounds, 2 * index.dims(), "bounds")?;
        Ok(match index.get_box(set, id) {
            Some(found) => {
                out.copy_from_slice(&found);
                BOXPAIRS_OK
            }
            None if (id as usize) < index.box_count(set) => BOXPAIRS_ERROR_INVALID_BOX,
            None => BOXPAIRS_ERROR_INVALID_ARGUMENT,
        })
    })
}
