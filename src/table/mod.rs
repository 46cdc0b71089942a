//! The pair table. In real layers a box meets few others, so it is faster to store their overlaps
//! than to derive them.
//!
//! [`light`] chooses the boxes whose pairs are stored, [`pair_table`] stores them, and [`search`]
//! finds them again.

mod light;
mod pair_table;
mod search;

pub(crate) use light::{Split, light_cap, split_off_light, trees_and_first_round, with_partners};
pub(crate) use pair_table::PairTable;
pub(crate) use search::{TableQuery, TableSearch};
