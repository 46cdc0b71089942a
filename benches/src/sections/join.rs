//! The one-shot join: of whole sets against the other joins, and of a few boxes against a double
//! loop.

use std::hint::black_box;
use std::ops::ControlFlow::Continue;

use anyhow::{Result, ensure};
use boxpairs::{Options, Pair};

use super::rows::{quotient, set_row};
use crate::contenders::baseline;
use crate::data::{Data, Role, hard};
use crate::geometry::{meet, ordered, rects};
use crate::kind::Kind::{self, Auto, Baseline, Broccoli, Cgal, ParryBinned, ParryPloc, Sweep};
use crate::measure::{MOST_PAIRS, alternate, pair_buffer, timed};
use crate::race::fingerprint;
use crate::report::Report;
use crate::report::table::{Row, Table, whole};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::settings::Settings;

/// Writes all the pairs of the data to `out`, starting from nothing, and returns their number and
/// the seconds taken. `Auto` and `Baseline` stand for the one-shot join.
pub fn join_seconds(
    kind: Kind,
    data: &Data,
    options: &Options,
    out: &mut [Pair],
) -> Result<Option<(usize, f64)>> {
    let (written, seconds) = timed(|| -> Result<Option<usize>> {
        if !matches!(kind, Auto | Baseline) {
            let everywhere = [f64::NEG_INFINITY, f64::INFINITY]
                .map(|side| vec![side; data.dims])
                .concat();
            return Ok(kind
                .build(data, options)?
                .map(|mut contender| contender.query(&everywhere, out)));
        }
        let mut found = 0;
        let mut keep = |pairs: &[Pair]| {
            if let Some(room) = out.get_mut(found..found + pairs.len()) {
                room.copy_from_slice(pairs);
            }
            found += pairs.len();
        };
        let visit = |pairs: &[Pair]| {
            keep(pairs);
            Continue(())
        };
        let joined = match &data.b {
            _ if kind == Baseline => baseline::join(data, None, keep)?,
            None => boxpairs::join(&data.a, data.dims, None, options, visit)?.is_continue(),
            Some(b) => {
                boxpairs::join_between(&data.a, b, data.dims, None, options, visit)?.is_continue()
            }
        };
        ensure!(
            found <= MOST_PAIRS,
            "{} has more than {MOST_PAIRS} pairs",
            data.name
        );
        Ok(joined.then_some(found))
    });
    Ok(written?.map(|written| (written, seconds)))
}

pub fn whole_sets(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "join",
        "Milliseconds to write every pair of a set to a buffer, with no index.",
    );
    let mut out = pair_buffer();
    let roles = [&Role::SPARSE[..], &[Role::Between, Role::Mesh, Role::Dense]].concat();
    for source in settings.sources(&roles) {
        let data = source.load()?;
        // The first join also brings the buffer's pages in.
        let pairs =
            join_seconds(Auto, data, &Options::new(), &mut out)?.map_or(0, |(pairs, _)| pairs);
        let expected = fingerprint(&out[..pairs]);
        let rivals = [
            (Auto, 1),
            (Auto, 2),
            (Baseline, 1),
            (Sweep, 1),
            (Cgal, 1),
            (Broccoli, 1),
            (ParryBinned, 1),
            (ParryPloc, 1),
        ];
        let times = alternate(&rivals, settings.rounds_for(pairs), |&(kind, threads)| {
            if !settings.wants(kind) {
                return Ok(None);
            }
            let joined = join_seconds(kind, data, &settings.options().threads(threads), &mut out)?;
            let agrees = joined.is_none_or(|(written, _)| fingerprint(&out[..written]) == expected);
            ensure!(
                agrees,
                "{} and the library's join disagree on {}",
                kind.name(),
                data.name
            );
            Ok(joined.map(|(_, seconds)| seconds * 1e3))
        })?;
        let [one, two, baseline, sweep, cgal, broccoli, binned, ploc] = times;
        let parry = binned.into_iter().chain(ploc).reduce(f64::min);
        let row = set_row(data)
            .text("pairs", whole(pairs))
            .figure("join", one)
            .figure("join, two threads", two);
        let row = row
            .figure("baseline", baseline)
            .figure("sweep", sweep)
            .figure("cgal", cgal);
        table.push(row.figure("broccoli", broccoli).figure("parry", parry));
        for (what, least, peer) in [
            ("CGAL / one-shot join", 3.0, cgal),
            ("sweep / one-shot join", 1.5, sweep),
            (
                "the faster of broccoli and parry / one-shot join",
                1.0,
                broccoli.into_iter().chain(parry).reduce(f64::min),
            ),
            (
                "baseline's one-shot join / ours, sparse",
                1.7,
                baseline.filter(|_| source.role != Role::Dense),
            ),
        ] {
            report
                .targets
                .add(what, AtLeast(least), &data.name, quotient(peer, one));
        }
    }
    report.table(table)
}

/// Tests every two boxes as most programs would, leaving each test at the first side that fails.
fn double_loop(boxes: &[f64], out: &mut [Pair]) -> usize {
    let (boxes, mut written) = (rects::<2>(boxes), 0);
    for (i, [low, high]) in boxes.iter().enumerate() {
        for (j, other) in boxes[..i].iter().enumerate() {
            if low[0] <= other[1][0]
                && other[0][0] <= high[0]
                && low[1] <= other[1][1]
                && other[0][1] <= high[1]
            {
                out[written] = ordered(i as u32, j as u32);
                written += 1;
            }
        }
    }
    written
}

fn double_loop_without_branches(boxes: &[f64], out: &mut [Pair]) -> usize {
    let (boxes, mut written) = (rects::<2>(boxes), 0);
    for (i, rect) in boxes.iter().enumerate() {
        for (j, other) in boxes[..i].iter().enumerate() {
            out[written] = Pair {
                first: j as u32,
                second: i as u32,
            };
            written += usize::from(meet(rect, other));
        }
    }
    written
}

/// With the default options, whose own cost is what a small call feels.
fn library(boxes: &[f64], out: &mut [Pair]) -> usize {
    let mut written = 0;
    let joined = boxpairs::join(boxes, 2, None, &Options::new(), |pairs| {
        out[written..][..pairs.len()].copy_from_slice(pairs);
        written += pairs.len();
        Continue(())
    });
    assert!(joined.is_ok_and(|flow| flow.is_continue()));
    written
}

pub fn small(settings: &Settings, report: &mut Report) -> Result<()> {
    type Join = fn(&[f64], &mut [Pair]) -> usize;
    const TESTS_PER_TURN: usize = 1_000_000;
    let mut table = Table::new("small", "Microseconds to join a few boxes.");
    let mut out = pair_buffer();
    let joins: [Join; 3] = [library, double_loop, double_loop_without_branches];
    let sizes = [
        (10, Some(10.0)),
        (30, None),
        (100, Some(1.0)),
        (300, None),
        (1000, None),
    ];
    for (count, most) in sizes.into_iter().filter(|_| settings.wants_set("uniform3")) {
        let boxes = hard::uniform::<2>(count, 3.0).a;
        let answers = joins.map(|join| {
            let written = join(&boxes, &mut out);
            fingerprint(&out[..written])
        });
        ensure!(
            answers == [answers[0]; 3],
            "the library's join and a double loop disagree on {count} boxes"
        );
        let calls = TESTS_PER_TURN.div_ceil(count * count);
        let [ours, plain, branchless] = alternate(&joins, 10 * settings.rounds, |join| {
            let (_, seconds) = timed(|| {
                (0..calls)
                    .map(|_| join(black_box(&boxes), &mut out))
                    .sum::<usize>()
            });
            Ok(Some(seconds * 1e6 / calls as f64))
        })?;
        let row = Row::of("n", whole(count))
            .text("pairs", whole(answers[0].0))
            .figure("join", ours);
        table.push(
            row.figure("double loop", plain)
                .figure("the same without branches", branchless),
        );
        if let Some(most) = most {
            let ratio = quotient(ours, plain.into_iter().chain(branchless).reduce(f64::min));
            report.targets.add(
                &format!("join of {count} boxes / double loop"),
                AtMost(most),
                "uniform3",
                ratio,
            );
        }
    }
    report.table(table)
}
