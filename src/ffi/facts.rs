//! Facts about an index.

use super::index::{boxpairs_index, index_of};
use super::pair::set_of;
use super::pointers::{buffer, guard_status};
use super::rules::BOXPAIRS_BOUNDARY_HALF_OPEN;
use super::status::{
    BOXPAIRS_ERROR_INVALID_ARGUMENT, BOXPAIRS_ERROR_INVALID_BOX, BOXPAIRS_OK, boxpairs_status,
};
use crate::{Guarantee, Index};

/// The BOXPAIRS_GUARANTEE_* values name an index's worst-case query time. There are n boxes in d
/// dimensions, m of them meet the window, and k pairs are reported.
///
/// O(log n + k).
pub const BOXPAIRS_GUARANTEE_LOGARITHMIC: u32 = 0;
/// O((1 + k) log n), for the planar structure between two sets.
pub const BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR: u32 = 1;
/// O((n^(1 - delta) + k) log^d n), for the grid.
pub const BOXPAIRS_GUARANTEE_GRID: u32 = 2;
/// O(n^(1 - 1/d) + k log n), for the pair table. Overlaps that miss the window by a very small
/// distance may add to that.
pub const BOXPAIRS_GUARANTEE_TABLE: u32 = 3;
/// Boxes in dense regions are found and joined during the query, so the time grows with m even when
/// k is 0.
pub const BOXPAIRS_GUARANTEE_SWEEP: u32 = 4;
/// An updated index, which has O(log n) levels. A query pays the bound of the original build on
/// each level. It also pays one box search for each recently added box in the window that has many
/// partners, and one step for each pair in the window that has ended since its level was built.
/// Since 0.2.0.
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
    unsafe { index_of(index) }.map_or(T::default(), fact)
}

/// Returns the number of dimensions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_dims(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.dims() as u32) }
}

/// Returns the number of sets, which is 1 or 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_set_count(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.set_count() as u32) }
}

/// Returns the number of ids in a BOXPAIRS_SET_*, including those of skipped and removed boxes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_box_count(index: *const boxpairs_index, set: u32) -> usize {
    // SAFETY: the calling rules.
    unsafe {
        fact(index, |index| {
            set_of(set).map_or(0, |set| index.box_count(set))
        })
    }
}

/// Returns the number of boxes in a BOXPAIRS_SET_* that were skipped as invalid or were removed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_skipped_count(index: *const boxpairs_index, set: u32) -> usize {
    // SAFETY: the calling rules.
    unsafe {
        fact(index, |index| {
            set_of(set).map_or(0, |set| index.skipped_count(set))
        })
    }
}

/// Returns the BOXPAIRS_STRATEGY_* that the index was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_strategy(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| index.strategy() as u32) }
}

/// Returns the BOXPAIRS_BOUNDARY_* that the index was built with.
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

/// Writes the index's margin, one value for each axis. Writes zeros if it has none. Since 0.2.0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_margin(
    index: *const boxpairs_index,
    margin: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let index = index_of(index)?;
        let zeros = &[0.0; crate::MAX_DIMS][..index.dims()];
        buffer(margin, index.dims(), "margin")?.copy_from_slice(index.margin().unwrap_or(zeros));
        Ok(BOXPAIRS_OK)
    })
}

/// Returns the delta that the index was built with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_delta(index: *const boxpairs_index) -> f64 {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::delta) }
}

/// Returns the index's BOXPAIRS_GUARANTEE_*. Later releases may add values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_guarantee(index: *const boxpairs_index) -> u32 {
    // SAFETY: the calling rules.
    unsafe { fact(index, |index| code_of(index.guarantee())) }
}

/// Returns the bytes that the index occupies, on the heap or in a mapped file. That includes the
/// memory that it shares with other versions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_memory_bytes(index: *const boxpairs_index) -> usize {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::memory_bytes) }
}

/// Returns the size of the file that `boxpairs_save` would write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_saved_bytes(index: *const boxpairs_index) -> usize {
    // SAFETY: the calling rules.
    unsafe { fact(index, Index::saved_bytes) }
}

/// Writes the bounding box of all valid boxes, as 2 * dims doubles. Writes NaNs if there is no
/// valid box. If an update has moved or removed a box that touched the bounding box, this call
/// takes O(n) time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_extent(
    index: *const boxpairs_index,
    bounds: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let index = index_of(index)?;
        let out = buffer(bounds, 2 * index.dims(), "bounds")?;
        match index.extent() {
            Some(extent) => out.copy_from_slice(&extent),
            None => out.fill(f64::NAN),
        }
        Ok(BOXPAIRS_OK)
    })
}

/// Writes box `id` of a BOXPAIRS_SET_* as it was given, except that -0.0 becomes 0.0. Returns
/// INVALID_BOX if the box was skipped or removed, and INVALID_ARGUMENT if there is no such id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn boxpairs_get_box(
    index: *const boxpairs_index,
    set: u32,
    id: u32,
    bounds: *mut f64,
) -> boxpairs_status {
    // SAFETY: the calling rules.
    guard_status(|| unsafe {
        let index = index_of(index)?;
        let set = set_of(set)?;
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
