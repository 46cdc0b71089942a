//! What it costs to get an index: building it, building a very large one, and opening a saved one.

use anyhow::{Context, Result, ensure};
use boxpairs::{Index, Options};

use super::join::join_seconds;
use super::rows::{LARGE, per_box, quotient, set_row};
use crate::data::{Data, Role, hard};
use crate::kind::Kind::{Auto, Baseline, BoostSweep, CrateSweep, Sweep};
use crate::measure::{Cost, alternate, pair_buffer, timed};
use crate::race::Entrant;
use crate::report::Report;
use crate::report::table::Table;
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::report::targets::Targets;
use crate::settings::Settings;

pub fn judge_peak(targets: &mut Targets, case: &str, data: &Data, cost: Cost) {
    for (kind, peak) in [("allocated", cost.peak), ("resident", cost.resident)] {
        let share = (peak + data.bytes()) as f64 / (2 * cost.bytes + data.bytes()) as f64;
        targets.add(
            &format!("build's peak with the input, {kind} / (2 × index + input)"),
            AtMost(1.0),
            case,
            share,
        );
    }
}

pub fn judge_silence(targets: &mut Targets, case: &str, cost: Cost) {
    targets.add(
        "longest time between progress callbacks, ms",
        AtMost(100.0),
        case,
        cost.silence * 1e3,
    );
}

fn auto_cost(data: &Data, options: &Options) -> Result<Cost> {
    Ok(Entrant::build(Auto, data, options)?
        .context("the library builds on any data")?
        .cost)
}

pub fn build(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "build",
        "Milliseconds to build AUTO, to pack an R-tree and to sweep the whole set.",
    );
    let mut out = pair_buffer();
    for source in settings.sources(&Role::SPARSE) {
        let data = source.load()?;
        let rivals = [
            (Auto, 1),
            (Auto, 2),
            (Baseline, 1),
            (BoostSweep, 1),
            (CrateSweep, 1),
            (Sweep, 1),
        ];
        let mut costs = Vec::new();
        let times = alternate(
            &rivals,
            settings.rounds_for(data.box_count()),
            |&(kind, threads)| {
                if kind == Sweep {
                    return Ok(join_seconds(kind, data, &settings.options(), &mut out)?
                        .map(|(_, seconds)| seconds));
                }
                let cost = Entrant::build(kind, data, &settings.options().threads(threads))?
                    .map(|built| built.cost);
                costs.extend(cost.filter(|_| kind == Auto));
                Ok(cost.map(|cost| cost.seconds))
            },
        )?;
        let [one, two, baseline, boost, packed, sweep] = times.map(|seconds| Some(seconds? * 1e3));
        let worst = costs
            .into_iter()
            .reduce(|a, b| Cost {
                peak: a.peak.max(b.peak),
                resident: a.resident.max(b.resident),
                silence: a.silence.max(b.silence),
                ..a
            })
            .context("no rounds")?;
        table.push(
            set_row(data)
                .figure("auto", one)
                .figure("auto, two threads", two)
                .figure("baseline", baseline)
                .figure("boost", boost)
                .figure("crate", packed)
                .figure("sweep", sweep)
                .figure("auto's peak, bytes per box", per_box(worst.peak, data)),
        );
        let (targets, set) = (&mut report.targets, &data.name);
        let ratios = [boost, packed].map(|tree| Some(one? / (tree? + sweep?)));
        targets.add_both(
            "AUTO build / (R-tree packing + sweep), sparse",
            AtMost(1.5),
            set,
            ratios,
        );
        let gain = quotient(one, two);
        if data.box_count() < LARGE {
            targets.add(
                "AUTO build, one thread / two, small sparse sets",
                AtLeast(1.0),
                set,
                gain,
            );
        } else {
            targets.add_both(
                "AUTO build / (R-tree packing + sweep), large sparse sets",
                AtMost(1.2),
                set,
                ratios,
            );
            targets.add(
                "AUTO build, one thread / two, large sparse sets",
                AtLeast(1.6),
                set,
                gain,
            );
            judge_peak(targets, set, data, worst);
            judge_silence(targets, set, worst);
        }
    }
    report.table(table)
}

pub fn tile(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "tile",
        "AUTO on one thread, on a set and on ten copies of it side by side.",
    );
    for source in settings.sources(&[Role::Shore]) {
        let data = source.load()?;
        let tiled = hard::tiled(data, 10).named(&format!("{} × 10", data.name));
        let mut figures = Vec::new();
        let rounds = settings.long_rounds();
        for data in [data, &tiled] {
            let mut costs = (0..rounds)
                .map(|_| auto_cost(data, &settings.options()))
                .collect::<Result<Vec<_>>>()?;
            costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            let cost = costs[0];
            let (nanos, bytes) = (
                cost.seconds * 1e9 / data.box_count() as f64,
                per_box(cost.bytes, data),
            );
            let row = set_row(data)
                .figure("ns per box", nanos)
                .figure("bytes per box", bytes);
            table.push(row.figure("longest silence, ms", cost.silence * 1e3));
            figures.push((nanos, bytes, cost));
        }
        let (targets, small, large) = (&mut report.targets, figures[0], figures[1]);
        targets.add(
            "build time per box, ten times the size / once",
            AtMost(1.5),
            &data.name,
            large.0 / small.0,
        );
        targets.add(
            "bytes per box, ten times the size / once",
            AtMost(1.5),
            &data.name,
            large.1 / small.1,
        );
        judge_peak(targets, &tiled.name, &tiled, large.2);
        judge_silence(targets, &tiled.name, large.2);
    }
    report.table(table)
}

pub fn open(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "open",
        "Milliseconds to build AUTO on one thread, and to open it from the page cache.",
    );
    for source in settings.sources(&[Role::Shore]) {
        let data = source.load()?;
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("index.bpx");
        let saved = data.index(&Options::new())?;
        saved.save(&path)?;
        let ways: [&dyn Fn() -> Result<Index, boxpairs::Error>; 3] = [
            &|| data.index(&settings.options()),
            &|| Index::open(&path),
            &|| Index::open_trusted(&path),
        ];
        let times = alternate(&ways, settings.rounds, |way| {
            let (index, seconds) = timed(way);
            ensure!(
                index?.count(None)? == saved.count(None)?,
                "the saved index of {} lost pairs",
                data.name
            );
            Ok(Some(seconds * 1e3))
        })?;
        let [build, checked, trusted] = times;
        let row = set_row(data)
            .figure("file, MB", saved.saved_bytes() as f64 / 1e6)
            .figure("build", build);
        table.push(row.figure("open", checked).figure("open_trusted", trusted));
        for (what, least, open) in [
            ("build / checked open", 10.0, checked),
            ("build / trusted open", 1e3, trusted),
        ] {
            report.targets.add(
                what,
                AtLeast(least),
                &data.name,
                build.zip(open).map(|(build, open)| build / open),
            );
        }
    }
    report.table(table)
}
