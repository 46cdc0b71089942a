//! Tables of the permutations with which the AVX2 kernels move chosen lanes to the front.

/// The places of eight lanes, in their own order.
const STRAIGHT: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
/// Unpacking works within each half of a vector, and so undoes this order.
pub(super) const CROSSED: [u8; 8] = [0, 1, 4, 5, 2, 3, 6, 7];

/// For each mask of eight lanes, the chosen lanes' numbers, moved to the front.
pub(super) static PICK_8: [[u8; 8]; 256] = pick_table(1, STRAIGHT);
pub(super) static PICK_8_CROSSED: [[u8; 8]; 256] = pick_table(1, CROSSED);
/// The same for four pairs, each of which is two lanes.
pub(super) static PICK_4: [[u8; 8]; 16] = pick_table(2, STRAIGHT);

/// A table of permutations, for items that are `width` lanes wide and go to `places` in turn.
const fn pick_table<const MASKS: usize>(width: usize, places: [u8; 8]) -> [[u8; 8]; MASKS] {
    let mut table = [[0; 8]; MASKS];
    let mut mask = 0;
    while mask < MASKS {
        let mut lane = 0;
        let mut taken = 0;
        while lane < 8 {
            if mask >> (lane / width) & 1 == 1 {
                table[mask][places[taken] as usize] = lane as u8;
                taken += 1;
            }
            lane += 1;
        }
        mask += 1;
    }
    table
}
