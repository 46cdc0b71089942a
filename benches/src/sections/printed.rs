//! The library's PAPER against the paper as printed, and against seed-then-sweep.

use std::cell::RefCell;

use anyhow::{Context, Result};
use boxpairs::{Pair, Strategy};

use super::rows::{heat_row, per_box, set_row, with_times};
use crate::contenders::Contender;
use crate::data::{Data, Role, hard};
use crate::geometry::rects;
use crate::kind::Kind::{self, CrateSweep, Paper};
use crate::loads::Load::{self, Hit, Strip};
use crate::measure::{self, alternate, pair_buffer, timed};
use crate::printed::{Printed, SeedThenSweep};
use crate::race::{Entrant, Race};
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::settings::Settings;

/// A sparse set, a dense one, and two generated ones of long boxes, which fill a segment tree.
pub fn sets(settings: &Settings) -> Result<Vec<Data>> {
    let read = settings.sources(&[Role::Chip, Role::Dense]);
    let mut sets = read
        .iter()
        .map(|source| source.load().cloned())
        .collect::<Result<Vec<_>>>()?;
    let families: [(&str, hard::Family); 2] = [("bars", hard::bars), ("wires", hard::wires)];
    sets.extend(
        families
            .iter()
            .filter(|set| settings.wants_set(set.0))
            .map(|(set, make)| make(1 << 15).named(set)),
    );
    Ok(sets)
}

/// PAPER's whole query against the paper's C5 alone, on strips, where nearly every pair is one of
/// C5.
fn strips(data: &Data, paper: &Printed, settings: &Settings) -> Result<Row> {
    const PAIRS: usize = 4_000_000;
    let mut index = data.index(&settings.options().threads(0).strategy(Strategy::Paper))?;
    let mut out = pair_buffer();
    let (mut windows, mut pairs, mut of_c5) = (Vec::new(), 0, 0);
    for window in Load::Strip.windows(data).take(Strip.window_count()) {
        pairs += Contender::query(&mut index, &window.bounds, &mut out);
        of_c5 += paper.query_c5(&window.bounds, &mut out);
        windows.push(window.bounds);
        if pairs > PAIRS {
            break;
        }
    }
    let [links, tree] = alternate(&[true, false], settings.long_rounds(), |&library| {
        let mut query = |window: &Vec<f64>| match library {
            true => Contender::query(&mut index, window, &mut out),
            false => paper.query_c5(window, &mut out),
        };
        Ok(Some(
            timed(|| windows.iter().map(&mut query).sum::<usize>()).1 * 1e6 / windows.len() as f64,
        ))
    })?;
    let (links, tree) = links.zip(tree).context("no rounds")?;
    let row = Row::of("set", &data.name).figure("k", pairs as f64 / windows.len() as f64);
    let row = row.figure("of them in C5", of_c5 as f64 / windows.len() as f64);
    Ok(row
        .figure("paper, all pairs", links)
        .figure("printed, C5 alone", tree)
        .times("ratio", tree / links))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    if settings.brief() {
        return Ok(());
    }
    let roster = [Paper, Kind::Printed, Kind::Seeds, CrateSweep];
    let mut times = Table::new("printed-times", "Microseconds per window.");
    let mut builds = Table::new("printed-builds", "Builds on one thread.");
    let mut crossing = Table::new("printed-strips", "Microseconds per strip.");
    for data in sets(settings)? {
        // The paper's structures are slow to build, so the contenders that use them share one
        // build.
        let (paper, cost) = measure::cost(|_| Printed::new(rects(&data.a)))?;
        let seeds = RefCell::new(SeedThenSweep::new(paper));
        let Some(mut race) = Race::new(&data, &[Paper, CrateSweep], settings)? else {
            continue;
        };
        let sharers: [(Kind, Box<dyn Contender>); 2] = [
            (
                Kind::Printed,
                Box::new(|window: &[f64], out: &mut [Pair]| {
                    seeds.borrow_mut().paper.query(window, out)
                }),
            ),
            (
                Kind::Seeds,
                Box::new(|window: &[f64], out: &mut [Pair]| seeds.borrow_mut().query(window, out)),
            ),
        ];
        let sharers = sharers
            .into_iter()
            .filter(|&(kind, _)| settings.wants(kind));
        race.entrants
            .extend(sharers.map(|(kind, contender)| Entrant {
                kind,
                contender,
                cost,
            }));
        race.hurry();
        let usual: &[Load] = if data.gaps.is_empty() {
            &[Hit(10), Hit(1000)]
        } else {
            &[Hit(1000), Load::Gap]
        };
        for load in settings.loads(&data, usual) {
            let heat = race.run(load)?;
            times.push(with_times(heat_row(&data, &heat), &heat, &roster));
        }
        builds.push(
            [Paper, Kind::Printed]
                .into_iter()
                .fold(set_row(&data), |row, kind| {
                    let (name, cost) = (kind.name(), race.cost(kind));
                    row.figure(&format!("{name}, seconds"), cost.map(|cost| cost.seconds))
                        .figure(
                            &format!("{name}, bytes per box"),
                            cost.map(|cost| per_box(cost.bytes, &data)),
                        )
                }),
        );
        if settings.wants(Kind::Printed) {
            crossing.push(strips(&data, &seeds.borrow().paper, settings)?);
        }
    }
    [times, builds, crossing]
        .into_iter()
        .try_for_each(|table| report.table(table))
}
