//! What must hold for any bytes that are opened as shapes: no panic, no wild read and no endless
//! loop. Also a fuzz target.

use std::hint::black_box;

use boxpairs::{Options, Pair, Set, ShapeIndex};

use crate::shape_kinds::{ask_everything, edit, layer};

/// Wrong contents may stand for any number of pairs or ids, so larger indexes are not listed.
const MOST: usize = 1000;

/// Makes the checksum right, opens the bytes and makes every call. Returns whether they opened. Any
/// call may fail, since a forged index need not have the ids that are asked for.
pub fn open_and_use(bytes: &[u8]) -> bool {
    let mut bytes = bytes.to_vec();
    if let Some((header, body)) = bytes.split_at_mut_checked(16) {
        header[12..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
    let Ok(shapes) = ShapeIndex::from_bytes(&bytes) else {
        return false;
    };
    black_box((format!("{shapes:?}"), shapes.memory_bytes()));
    let id_count = shapes.index().box_count(Set::A);
    if id_count > MOST
        || !shapes
            .index()
            .count(None)
            .is_ok_and(|count| count < MOST as u64)
    {
        return true;
    }
    let options = Options::new().threads(1).memory_limit(16 << 20);
    let with_itself = Vec::from_iter((0..id_count as u32).map(|id| Pair {
        first: id,
        second: id,
    }));
    black_box((
        shapes.to_bytes().ok(),
        shapes.overlaps(&with_itself, &options).ok(),
    ));
    black_box(ask_everything(&shapes, &options).ok());
    if let Ok(edited) = edit(&shapes, &layer(), &options) {
        black_box(ask_everything(&edited, &options).ok());
        black_box(shapes.gap_changes(&edited, None, &options).ok());
        black_box(edited.memory_beyond(&shapes));
    }
    true
}
