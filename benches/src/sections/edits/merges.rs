//! What merges cost: trial moves from a version that is due for one, windows as levels gather, and
//! a move in an index of ten times the size.

use anyhow::{Result, ensure};
use boxpairs::{Index, Options, Strategy};

use super::moves::{Move, Times, long_run, make_all, random_moves};
use crate::course::Course;
use crate::data::{Data, Role, hard};
use crate::loads::Load::Hit;
use crate::measure::{fastest, pair_buffer, timed};
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::sections::rows::LARGE;
use crate::settings::Settings;

const TRIAL_MOVES: usize = 40;
/// A small window is timed after the first of these numbers of moves, and after the second.
const MOVES_BEFORE_WINDOWS: [usize; 2] = [3000, 25_000];

/// The version before a run's first full merge, as bytes, and the moves that come next.
fn due_version(data: &Data, options: &Options) -> Result<(Vec<u8>, Vec<Move>)> {
    let mut moves = random_moves(data, data.box_count() / 3, |extent| extent);
    let fresh = data.index(options)?;
    let slowest = make_all(fresh.clone(), &moves, options)?.1.slowest_step();
    let (due, _) = make_all(fresh, &moves[..slowest], options)?;
    let next: Vec<Move> = moves.drain(slowest..).take(TRIAL_MOVES).collect();
    ensure!(next.len() == TRIAL_MOVES, "the run ends at its merge");
    Ok((due.to_bytes()?, next))
}

/// Seconds for all the trial moves. Each starts from the same version, and is thrown away.
fn trial_seconds(saved: &[u8], trials: &[Move], options: &Options) -> Result<f64> {
    let due = Index::from_bytes(saved)?;
    let times = Times::of(trials, |step| step.applied_to(&due, options).map(drop))?;
    Ok(times.mean() * trials.len() as f64)
}

/// Seconds for a window of ten boxes, after each of `MOVES_BEFORE_WINDOWS`.
fn small_windows(data: &Data, options: &Options, rounds: usize) -> Result<[f64; 2]> {
    let [few, many] = MOVES_BEFORE_WINDOWS;
    let moves = random_moves(data, many, |extent| extent);
    let (early, _) = make_all(data.index(options)?, &moves[..few], options)?;
    let (late, _) = make_all(early.clone(), &moves[few..], options)?;
    let course = Course::new(data, Hit(10));
    let mut out = pair_buffer();
    Ok([early, late].map(|mut index| {
        let samples = (0..rounds).map(|_| course.seconds(&mut index, &mut out));
        fastest(samples.collect())
    }))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let caption = "40 trial moves from a version that is due for a full merge, in ms.";
    let mut trials_table = Table::new("trials", caption);
    let caption = "A window of ten boxes as moves gather, in µs.";
    let mut windows_table = Table::new("gathering", caption);
    let options = settings.options();
    for source in settings.sources(&[Role::Chip]) {
        let data = source.load()?;
        let set = &data.name;
        let build = timed(|| data.index(&options)).1;
        let (due, trials) = due_version(data, &options)?;
        let foreground = trial_seconds(&due, &trials, &options)?;
        let background = trial_seconds(&due, &trials, &options.background_merge(true))?;
        let row = Row::of("set", set)
            .figure("a build", build * 1e3)
            .figure("the trials", foreground * 1e3)
            .figure("with background merges", background * 1e3);
        trials_table.push(row);
        let what = "40 trial moves / a build";
        report
            .targets
            .add(what, AtMost(2.0), set, foreground / build);
        let what = "a build / 40 trial moves with background merges";
        report
            .targets
            .add(what, AtLeast(50.0), set, build / background);

        for strategy in [Strategy::Auto, Strategy::Guaranteed, Strategy::Paper] {
            let [early, late] = small_windows(data, &options.strategy(strategy), settings.rounds)?;
            let name = format!("{strategy:?}").to_lowercase();
            let row = Row::of("set", set)
                .text("strategy", &name)
                .figure("after 3,000", early * 1e6)
                .figure("after 25,000", late * 1e6);
            windows_table.push(row);
            let what = "a small window after 25,000 moves / after 3,000";
            report.targets.add(what, AtMost(2.0), &name, late / early);
        }
    }
    report.table(trials_table)?;
    report.table(windows_table)
}

pub fn tenfold(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("uniform") {
        return Ok(());
    }
    let caption = "A move among generated boxes with three partners each, in µs. The larger run \
        has a third as many moves as boxes, which is past its first full merge.";
    let mut table = Table::new("edits-tenfold", caption);
    for count in [3 * LARGE, 30 * LARGE] {
        let data = hard::uniform::<2>(count, 3.0);
        let moves = match count > 3 * LARGE {
            true => random_moves(&data, count / 3, |extent| extent),
            false => long_run(&data),
        };
        let options = settings.options();
        let (_, times) = make_all(data.index(&options)?, &moves, &options)?;
        let row = Row::of("boxes", crate::report::table::whole(count))
            .figure("mean", times.mean() * 1e6)
            .figure("median", times.quantile(0.5) * 1e6)
            .figure("99%", times.quantile(0.99) * 1e6);
        table.push(row);
    }
    report.table(table)
}
