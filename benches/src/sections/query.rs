//! Every contender on every set and load.

use anyhow::Result;

use super::rows::{break_even, heat_row, lead_by_tree, micros, per_box, set_row, with_times};
use crate::data::{Data, Role};
use crate::kind::Kind::{self, *};
use crate::loads::Load::{self, Gap, Hit, Strip};
use crate::measure::Cost;
use crate::race::{Heat, Race};
use crate::report::Report;
use crate::report::table::{Row, Table, figure};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::report::targets::Targets;
use crate::settings::Settings;

/// Two builds of the same code can differ by this factor.
const LEVEL: f64 = 1.1;

fn loads(role: Role) -> &'static [Load] {
    match role {
        Role::Chip | Role::Shore | Role::Sparse | Role::SparseSpace | Role::Other => {
            &[Hit(10), Hit(1000), Hit(100_000), Strip]
        }
        Role::Between | Role::Mesh => &[Hit(10), Hit(1000)],
        Role::Dense => &[Hit(10)],
        Role::DenseSpace => &[Hit(10), Hit(1000), Gap],
    }
}

/// Dense sets have too many pairs to store or to search for one by one. The grid in 3D has a
/// section of its own.
fn roster(role: Role, data: &Data, settings: &Settings) -> Vec<Kind> {
    let mut roster = [&[Auto, Baseline, Copy][..], &Kind::FILTERS].concat();
    if data.dims == 2 {
        roster.extend([Guaranteed, Paper]);
    }
    if !matches!(
        role,
        Role::Dense | Role::DenseSpace | Role::SparseSpace | Role::Other
    ) {
        roster.extend(Kind::STORED);
        roster.extend(if settings.brief() {
            &[Geos, Spatialindex][..]
        } else {
            &Kind::OTHERS
        });
    }
    roster
}

fn over_stored(heat: &Heat) -> [Option<f64>; 2] {
    [StoredBoost, StoredCrate].map(|stored| heat.lead(Auto, &[stored]))
}

/// Holds GUARANTEED to AUTO's speed on the ordinary windows of a sparse set.
pub fn judge_guaranteed(targets: &mut Targets, set: &str, heat: &Heat) {
    if matches!(heat.load, Hit(10 | 1000)) {
        let (case, ratio) = (
            format!("{set} ({})", heat.load),
            heat.lead(Auto, &[Guaranteed]),
        );
        targets.add(
            "GUARANTEED / AUTO, sparse 2D and 3D",
            AtMost(1.5),
            &case,
            ratio,
        );
    }
}

fn judge(targets: &mut Targets, role: Role, set: &str, heat: &Heat) {
    let (load, sparse) = (heat.load, Role::SPARSE.contains(&role));
    targets.add(
        "AUTO / baseline, any query",
        AtMost(LEVEL),
        &format!("{set} ({load})"),
        heat.lead(Baseline, &[Auto]),
    );
    if sparse || role == Role::Between {
        judge_guaranteed(targets, set, heat);
    }
    let (what, least) = match (role, load) {
        (_, Hit(10)) if sparse => ("sparse 2D, hit:10", 4.0),
        (_, Hit(1000)) if sparse => ("sparse 2D, hit:1000", 30.0),
        (_, Hit(100_000)) if sparse => ("sparse 2D, hit:100000", 150.0),
        (_, Strip) if sparse => ("sparse 2D, strip", 6.0),
        (Role::Between, Hit(1000)) => ("two sets, hit:1000", 30.0),
        (Role::Mesh, Hit(1000)) => ("3D mesh, hit:1000", 15.0),
        (Role::Dense, _) => ("dense 2D", 1.5),
        (Role::DenseSpace, _) => ("dense 3D", 0.8),
        _ => return,
    };
    targets.add_both(
        &format!("filter / AUTO, {what}"),
        AtLeast(least),
        set,
        lead_by_tree(heat, Auto),
    );
    if sparse {
        targets.add_both(
            &format!("stored / AUTO, {what}"),
            AtLeast(2.0),
            set,
            over_stored(heat),
        );
    }
    if load == Hit(100_000) {
        targets.add(
            "AUTO / copy, hit:100000",
            AtMost(2.0),
            set,
            heat.lead(Copy, &[Auto]),
        );
    }
    if sparse && load == Hit(1000) {
        for kind in [Guaranteed, Paper] {
            let what = format!(
                "filter / {}, sparse 2D, hit:1000",
                kind.name().to_uppercase()
            );
            targets.add_both(&what, AtLeast(1.0), set, lead_by_tree(heat, kind));
        }
    }
}

fn ratio_row(race: &Race, heat: &Heat) -> Row {
    let ([boost_filter, crate_filter], [boost_stored, crate_stored]) =
        (lead_by_tree(heat, Auto), over_stored(heat));
    heat_row(race.data, heat)
        .times("filter, Boost", boost_filter)
        .times("filter, crate", crate_filter)
        .times("stored, Boost", boost_stored)
        .times("stored, crate", crate_stored)
        .times("baseline", heat.lead(Auto, &[Baseline]))
        .times("geos", heat.lead(Auto, &[Geos]))
        .times("spatialindex", heat.lead(Auto, &[Spatialindex]))
        .times("copy", heat.lead(Auto, &[Copy]))
        .text("break-even", break_even(race, heat).unwrap_or_default())
}

/// The page has room for every load on the chip, and for one or two on each other set that has a
/// target.
fn is_headline(role: Role, load: Load) -> bool {
    match role {
        Role::Chip | Role::Dense => true,
        Role::Shore | Role::Mesh => matches!(load, Hit(10 | 1000)),
        Role::Sparse | Role::Between => load == Hit(1000),
        Role::DenseSpace | Role::SparseSpace | Role::Other => false,
    }
}

fn headline_row(race: &Race, heat: &Heat) -> Row {
    let row = Row::of("set", &race.data.name)
        .text("load", heat.load)
        .figure("k", heat.pairs);
    let row = with_times(row, heat, &Kind::LIBRARY);
    let row = row
        .figure("filter", micros(heat, &Kind::FILTERS))
        .figure("stored", micros(heat, &Kind::STORED));
    with_times(row, heat, &[Geos, Spatialindex])
        .text("break-even", break_even(race, heat).unwrap_or_default())
}

fn headline_cost_row(race: &Race) -> Row {
    let columns = [
        (Auto, "auto"),
        (Guaranteed, "guaranteed"),
        (Paper, "paper"),
        (CrateSweep, "crate"),
        (BoostSweep, "boost"),
        (Geos, "geos"),
    ];
    columns
        .iter()
        .fold(set_row(race.data), |row, &(kind, heading)| {
            let cell = |cost: Cost| {
                format!(
                    "{} ({})",
                    figure(cost.seconds * 1e3),
                    figure(per_box(cost.bytes, race.data))
                )
            };
            row.text(heading, race.cost(kind).map(cell).unwrap_or_default())
        })
}

/// A cell for each thing that is built. The two filters on one R-tree build the same.
fn cost_row(race: &Race, cell: impl Fn(Cost) -> f64) -> Row {
    let columns = [
        (Auto, "auto"),
        (Guaranteed, "guaranteed"),
        (Paper, "paper"),
        (CrateSweep, "crate"),
        (BoostSweep, "boost"),
        (StoredCrate, StoredCrate.name()),
        (StoredBoost, StoredBoost.name()),
        (Geos, "geos"),
        (Spatialindex, "spatialindex"),
    ];
    columns
        .iter()
        .fold(set_row(race.data), |row, &(kind, heading)| {
            row.figure(heading, race.cost(kind).map(&cell))
        })
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut times = Table::new("query-times", "Microseconds per window.");
    let mut ratios = Table::new(
        "query-ratios",
        "Each contender's time over AUTO's, and the windows to break even.",
    );
    let mut builds = Table::new(
        "query-builds",
        "Milliseconds for a single build, on one thread.",
    );
    let mut sizes = Table::new("query-sizes", "Bytes per box.");
    let mut headlines = Table::new("queries", "Microseconds per window.");
    let mut costs = Table::new(
        "costs",
        "Milliseconds to build on one thread, and in brackets the bytes per box.",
    );
    for source in settings.sources(&[]) {
        let data = source.load()?;
        let loads = settings.loads(data, loads(source.role));
        let Some(mut race) = Race::new(data, &roster(source.role, data, settings), settings)?
        else {
            continue;
        };
        for load in loads {
            let heat = race.run(load)?;
            times.push(with_times(
                Row::of("set", &data.name).text("load", load),
                &heat,
                &Kind::all(),
            ));
            ratios.push(ratio_row(&race, &heat));
            if is_headline(source.role, load) {
                headlines.push(headline_row(&race, &heat));
            }
            judge(&mut report.targets, source.role, &data.name, &heat);
        }
        if matches!(
            source.role,
            Role::Chip | Role::Shore | Role::Dense | Role::Mesh
        ) {
            costs.push(headline_cost_row(&race));
        }
        builds.push(cost_row(&race, |cost| cost.seconds * 1e3));
        sizes.push(cost_row(&race, |cost| per_box(cost.bytes, data)));
        if matches!(source.role, Role::Chip | Role::Shore) {
            let bytes = race.cost(Auto).map(|cost| per_box(cost.bytes, data));
            report.targets.add(
                "bytes per box, AUTO, large sparse sets",
                AtMost(96.0),
                &data.name,
                bytes,
            );
        }
    }
    // The page's two tables only repeat the others.
    let for_page = [headlines, costs].into_iter().filter(|_| settings.brief());
    [times, ratios, builds, sizes]
        .into_iter()
        .chain(for_page)
        .try_for_each(|table| report.table(table))
}
