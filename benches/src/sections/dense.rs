//! Records with a range in each of many traits, which have far more pairs than boxes.
//!
//! The answers can take gigabytes, so each contender hands its pairs to a checksum and none is
//! stored. The other libraries are built for two and three dimensions only, so the outside rival is
//! a scan for the window's boxes and then a sweep.

use std::ops::ControlFlow::Continue;

use anyhow::{Result, ensure};
use boxpairs::{Index, Pair, Set};

use super::rows::quotient;
use crate::contenders::baseline::{self, BaselineIndex};
use crate::data::clients::{Clients, Units};
use crate::data::{Data, files};
use crate::geometry::ordered;
use crate::measure::{alternate, timed};
use crate::report::Report;
use crate::report::table::{Row, Table, whole};
use crate::report::targets::Goal::AtLeast;
use crate::settings::Settings;

const CLIENTS: usize = 100_000;
const WINDOWS: usize = 2;

/// Clients whose windows have many pairs for each box, so that a count should beat a list.
const BROAD: [Clients; 6] = [
    Clients::new(3, 20.0, 5.0),
    Clients::new(4, 10.0, 20.0),
    Clients::new(5, 20.0, 10.0),
    Clients::new(6, 20.0, 20.0),
    Clients::new(8, 20.0, 30.0),
    Clients::new(8, 30.0, 10.0),
];
const OTHERS: [Clients; 6] = [
    Clients::new(3, 6.0, 30.0),
    Clients::new(5, 6.0, 30.0),
    Clients::new(8, 10.0, 30.0),
    Clients {
        units: Units::Whole,
        ..BROAD[2]
    },
    Clients {
        units: Units::Mixed,
        ..BROAD[2]
    },
    Clients {
        bounded: 2,
        ..Clients::new(5, 20.0, 0.0)
    },
];
const REAL: [&str; 2] = ["plant_ranges", "storms_4d"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    List,
    Count,
    CountByBox,
    Join,
    ScanAndSweep,
    BaselineList,
    BaselineJoin,
}

/// The number of some pairs, and a sum that does not depend on their order.
#[derive(Clone, Copy, Default, PartialEq)]
struct Checksum {
    pairs: u64,
    sum: u32,
}

impl Checksum {
    /// It is cheap, since it is timed with the contenders.
    fn add(&mut self, pairs: &[Pair]) {
        let words = pairs.iter().map(|pair| pair.first << 12 ^ pair.second);
        self.sum = words.fold(self.sum, u32::wrapping_add);
        self.pairs += pairs.len() as u64;
    }
}

/// Finds the window's boxes, sorts them on the first axis, and compares each with those that start
/// before it ends. It compares one axis at a time, which the compiler turns into vector code.
fn scan_and_sweep(data: &Data, window: &[f64], checksum: &mut Checksum) {
    let dims = data.dims;
    let meets = |sides: &[f64]| {
        (0..dims)
            .all(|axis| sides[axis] <= window[dims + axis] && window[axis] <= sides[dims + axis])
    };
    let mut boxes: Vec<(u32, &[f64])> = (0..).zip(data.a.chunks(2 * dims)).collect();
    boxes.retain(|(_, sides)| meets(sides));
    boxes.sort_unstable_by(|one, other| one.1[0].total_cmp(&other.1[0]));
    let columns: Vec<Vec<f64>> = (0..2 * dims)
        .map(|side| boxes.iter().map(|(_, sides)| sides[side]).collect())
        .collect();
    let mut passed = Vec::new();
    let mut pairs = vec![Pair::default(); boxes.len()];
    for (at, &(id, sides)) in boxes.iter().enumerate() {
        let later = at + 1..columns[0].partition_point(|&low| low <= sides[dims]);
        passed.clear();
        passed.resize(later.len(), 1);
        for axis in 1..dims {
            let lows = &columns[axis][later.clone()];
            let highs = &columns[dims + axis][later.clone()];
            let [own_low, own_high] = [sides[axis], sides[dims + axis]];
            for ((passed, &low), &high) in passed.iter_mut().zip(lows).zip(highs) {
                *passed &= usize::from((low <= own_high) & (own_low <= high));
            }
        }
        let mut found = 0;
        for (&(other, _), passed) in boxes[later].iter().zip(&passed) {
            pairs[found] = ordered(id, other);
            found += passed;
        }
        checksum.add(&pairs[..found]);
    }
}

struct Contest<'a> {
    settings: &'a Settings,
    data: &'a Data,
    index: Index,
    baseline: Option<BaselineIndex>,
}

impl Contest<'_> {
    /// Adds a window's pairs to the checksum, or only their number if this way does not list them.
    fn answer(&self, way: Way, window: &[f64], checksum: &mut Checksum) -> Result<()> {
        let data = self.data;
        let visit = |pairs: &[Pair]| {
            checksum.add(pairs);
            Continue(())
        };
        match way {
            Way::List => _ = self.index.visit(Some(window), visit)?,
            Way::Join => {
                let options = self.settings.options();
                _ = boxpairs::join(&data.a, data.dims, Some(window), &options, visit)?;
            }
            Way::Count => checksum.pairs += self.index.count(Some(window))?,
            Way::CountByBox => {
                let counts = self.index.pair_counts(Set::A, Some(window))?;
                checksum.pairs += counts.into_iter().map(u64::from).sum::<u64>() / 2;
            }
            Way::ScanAndSweep => scan_and_sweep(data, window, checksum),
            Way::BaselineList => {
                if let Some(index) = &self.baseline {
                    index.visit(window, |pairs| checksum.add(pairs));
                }
            }
            Way::BaselineJoin => {
                _ = baseline::join(data, Some(window), |pairs| checksum.add(pairs))?
            }
        }
        Ok(())
    }

    /// The checksum of all the windows, and the mean milliseconds for one.
    fn turn(&self, way: Way, windows: &[Vec<f64>]) -> Result<(Checksum, f64)> {
        let mut checksum = Checksum::default();
        let (outcome, seconds) = timed(|| {
            let mut windows = windows.iter();
            windows.try_for_each(|window| self.answer(way, window, &mut checksum))
        });
        outcome?;
        Ok((checksum, seconds * 1e3 / windows.len() as f64))
    }
}

fn race(
    settings: &Settings,
    data: &Data,
    windows: &[Vec<f64>],
    is_broad: bool,
    report: &mut Report,
) -> Result<Row> {
    let contest = Contest {
        settings,
        data,
        index: data.index(&settings.options())?,
        baseline: baseline::index(data)?,
    };
    let (expected, _) = contest.turn(Way::List, windows)?;
    let ways = [
        Way::List,
        Way::Count,
        Way::CountByBox,
        Way::Join,
        Way::ScanAndSweep,
        Way::BaselineList,
        Way::BaselineJoin,
    ];
    let times = alternate(&ways, settings.rounds, |&way| {
        if matches!(way, Way::BaselineList | Way::BaselineJoin) && contest.baseline.is_none() {
            return Ok(None);
        }
        let (checksum, milliseconds) = contest.turn(way, windows)?;
        let only_counts = matches!(way, Way::Count | Way::CountByBox);
        ensure!(
            checksum.pairs == expected.pairs && (only_counts || checksum == expected),
            "{way:?} and the index's list disagree on {}",
            data.name
        );
        Ok(Some(milliseconds))
    })?;
    let [list, count, by_box, join, sweep, old_list, old_join] = times;
    for (what, least, slower, faster) in [
        ("one-shot join / index, dense", 1.0, join, list),
        ("list / count, dense", 2.0, list.filter(|_| is_broad), count),
        ("baseline's index / ours, dense", 1.0, old_list, list),
        (
            "baseline's one-shot join / ours, dense",
            1.0,
            old_join,
            join,
        ),
    ] {
        let ratio = quotient(slower, faster);
        report.targets.add(what, AtLeast(least), &data.name, ratio);
    }
    Ok(Row::of("set", &data.name)
        .text("k", whole(expected.pairs as usize / windows.len()))
        .figure("list", list)
        .figure("count", count)
        .figure("count by box", by_box)
        .figure("one-shot join", join)
        .figure("scan and sweep", sweep)
        .figure("baseline's list", old_list)
        .figure("baseline's join", old_join))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "dense",
        "Milliseconds for a window. `clients-D-R-W` is 100,000 generated clients with D traits and \
         ranges of about R, in windows of side W; a trait's values have a spread of 17. The real \
         sets are queried whole.",
    );
    for (number, clients) in BROAD.iter().chain(&OTHERS).enumerate() {
        if settings.wants_set(&clients.name()) {
            let data = clients.boxes(CLIENTS);
            let windows = clients.windows(WINDOWS);
            table.push(race(
                settings,
                &data,
                &windows,
                number < BROAD.len(),
                report,
            )?);
        }
    }
    for name in REAL.into_iter().filter(|name| settings.wants_set(name)) {
        if let Some(folder) = &settings.data
            && let Some(data) = files::published(folder, name)?
        {
            let sides = [f64::NEG_INFINITY, f64::INFINITY];
            let everywhere = sides.map(|side| vec![side; data.dims]).concat();
            table.push(race(settings, &data, &[everywhere], false, report)?);
        }
    }
    report.table(table)
}
