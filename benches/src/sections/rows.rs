//! Cells and ratios that several sections share.

use crate::data::Data;
use crate::kind::Kind::{self, Auto, BoostCgal, BoostSweep, CrateCgal, CrateSweep};
use crate::race::{Heat, Race};
use crate::report::table::{Row, figure, whole};

/// The targets for large sets are for those of at least this many boxes. Smaller ones build in a
/// few milliseconds.
pub const LARGE: usize = 100_000;

/// The forms of filter on Boost's R-tree, and on the crate's.
pub const FILTER_BY_TREE: [[Kind; 2]; 2] = [[BoostSweep, BoostCgal], [CrateSweep, CrateCgal]];

/// How many times faster than filter `kind` was, with each of the two R-trees.
pub fn lead_by_tree(heat: &Heat, kind: Kind) -> [Option<f64>; 2] {
    FILTER_BY_TREE.map(|filters| heat.lead(kind, &filters))
}

pub fn quotient(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    Some(a? / b?)
}

pub fn micros(heat: &Heat, kinds: &[Kind]) -> Option<f64> {
    Some(heat.seconds(kinds)? * 1e6)
}

pub fn set_row(data: &Data) -> Row {
    Row::of("set", &data.name).text("n", whole(data.box_count()))
}

pub fn heat_row(data: &Data, heat: &Heat) -> Row {
    Row::of("set", &data.name)
        .text("load", heat.load)
        .figure("m", heat.boxes)
        .figure("k", heat.pairs)
}

/// Adds each of `kinds`' microseconds per window, starred if it had only some of the windows.
pub fn with_times(row: Row, heat: &Heat, kinds: &[Kind]) -> Row {
    kinds.iter().fold(row, |row, &kind| {
        let cell = heat
            .fastest(&[kind])
            .map(|time| figure(time.seconds * 1e6) + if time.partial { "*" } else { "" });
        row.text(kind.name(), cell.unwrap_or_default())
    })
}

/// The number of windows after which AUTO has made up for building more slowly than the fastest
/// filter.
pub fn break_even(race: &Race, heat: &Heat) -> Option<String> {
    let filter = heat.fastest(&Kind::FILTERS)?;
    let debt = race.cost(Auto)?.seconds - race.cost(filter.kind)?.seconds;
    let gain = filter.seconds - heat.seconds(&[Auto])?;
    Some(if gain > 0.0 {
        whole((debt / gain).ceil() as usize)
    } else {
        "never".to_owned()
    })
}

pub fn per_box(bytes: usize, data: &Data) -> f64 {
    bytes as f64 / data.box_count() as f64
}
