//! Looks for cliffs: what the awkward inputs cost for each box and pair at ten times their usual
//! size.

use std::ops::ControlFlow::Continue;

use anyhow::{Result, ensure};
use boxpairs::Pair;

use super::hunt::{BOXES, FAMILIES};
use super::rows::set_row;
use crate::contenders::Contender;
use crate::data::Data;
use crate::data::hard::{self, Family};
use crate::measure::{pair_buffer, timed};
use crate::report::Report;
use crate::report::table::{Table, figure, times};
use crate::settings::Settings;

const WINDOWS: usize = 2000;

const SPARSE: [(&str, Family); 4] = [
    ("partners3", |n| hard::uniform::<2>(n, 3.0)),
    ("villages100", |n| hard::villages(n, 100)),
    ("villages2000", |n| hard::villages(n, 2000)),
    ("row", hard::row),
];

/// Nanoseconds for a build, a join and a small window, each over the boxes, windows and pairs that
/// it handles.
fn costs(data: &Data, settings: &Settings, out: &mut [Pair]) -> Result<[f64; 3]> {
    let (options, mut pairs) = (settings.options(), 0);
    let (index, build) = timed(|| data.index(&options));
    let count = |found: &[Pair]| {
        pairs += found.len();
        Continue(())
    };
    let (joined, join) = timed(|| match &data.b {
        None => boxpairs::join(&data.a, data.dims, None, &options, count),
        Some(b) => boxpairs::join_between(&data.a, b, data.dims, None, &options, count),
    });
    let mut index = index?;
    ensure!(
        joined?.is_continue() && index.count(None)? == pairs as u64,
        "join and index disagree on {}",
        data.name
    );
    let windows = data.a.chunks(2 * data.dims).take(WINDOWS);
    let mut pass = || {
        timed(|| {
            windows
                .clone()
                .map(|window| Contender::query(&mut index, window, out))
                .sum::<usize>()
        })
    };
    pass();
    let (found, queries) = pass();
    let boxes = data.box_count();
    Ok([
        (build, boxes),
        (join, boxes + pairs),
        (queries, WINDOWS + found),
    ]
    .map(|(time, items)| 1e9 * time / items as f64))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    if settings.brief() {
        return Ok(());
    }
    let caption = "Nanoseconds at ten times the usual size, and in brackets how many times the usual size's that is.";
    let (mut table, mut out) = (Table::new("tenfold", caption), pair_buffer());
    for (set, family) in SPARSE
        .into_iter()
        .chain(FAMILIES)
        .filter(|(set, _)| settings.wants_set(set))
    {
        let usual = costs(&family(BOXES).named(set), settings, &mut out)?;
        let data = family(10 * BOXES).named(set);
        let large = costs(&data, settings, &mut out)?;
        let headings = [
            "build, per box",
            "join, per box and pair",
            "a box as the window, per window and pair",
        ];
        table.push((0..headings.len()).fold(set_row(&data), |row, at| {
            row.text(
                headings[at],
                format!("{} ({})", figure(large[at]), times(large[at] / usual[at])),
            )
        }));
    }
    report.table(table)
}
