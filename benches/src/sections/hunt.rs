//! Inputs chosen to be awkward for AUTO, each against the fastest filter.

use anyhow::Result;

use super::rows::{per_box, set_row};
use crate::data::hard::{self, Family};
use crate::kind::Kind::{self, Auto, BoostCgal, BoostSweep, CrateSweep};
use crate::loads::Load::{Hit, Strip};
use crate::race::Race;
use crate::report::Report;
use crate::report::table::{Table, figure, times};
use crate::report::targets::Goal::AtLeast;
use crate::settings::Settings;

pub const BOXES: usize = 100_000;

pub const FAMILIES: [(&str, Family); 21] = [
    ("partners20", |n| hard::uniform::<2>(n, 20.0)),
    ("partners50", |n| hard::uniform::<2>(n, 50.0)),
    ("partners200", |n| hard::uniform::<2>(n, 200.0)),
    ("bars", hard::bars),
    ("needles", hard::needles::<2>),
    ("staircase", |n| hard::staircase(n, 40)),
    ("giants5", |n| hard::giants(n, 5)),
    ("giants200", |n| hard::giants(n, 200)),
    ("scales", hard::scales),
    ("far", |n| hard::warped(n, |x| 1.7e9 + 100.0 * x)),
    ("huge", |n| hard::warped(n, |x| 1e100 * x)),
    ("skewed", |n| hard::warped(n, |x| (30.0 * x).exp())),
    ("outlier", hard::outlier),
    ("tiles", |n| hard::tiles(n, 1)),
    ("tiles8", |n| hard::tiles(n, 8)),
    ("points100", |n| hard::points(n, 100)),
    ("partners20.3d", |n| hard::uniform::<3>(n, 20.0)),
    ("partners100.3d", |n| hard::uniform::<3>(n, 100.0)),
    ("needles.3d", hard::needles::<3>),
    ("bars+needles", |n| {
        hard::bars(n / 2).against(hard::needles::<2>(n / 2))
    }),
    ("large+small", |n| {
        hard::uniform::<2>(n / 5, 400.0).against(hard::needles::<2>(n - n / 5))
    }),
];

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let caption = "Filter's time over AUTO's, with AUTO's microseconds per window in brackets. Below 1×, filter wins.";
    let mut table = Table::new("hunt", caption);
    for (set, family) in FAMILIES
        .into_iter()
        .filter(|(set, _)| settings.wants_set(set))
    {
        let data = family(BOXES).named(set);
        let Some(mut race) =
            Race::new(&data, &[Auto, BoostSweep, BoostCgal, CrateSweep], settings)?
        else {
            continue;
        };
        race.hurry();
        let mut row = set_row(&data);
        for load in settings.loads(&data, &[Hit(10), Hit(1000), Hit(20_000), Strip]) {
            let heat = race.run(load)?;
            let lead = heat.lead(Auto, &Kind::FILTERS);
            report.targets.add(
                "filter / AUTO, awkward inputs",
                AtLeast(1.0),
                &format!("{set} ({load})"),
                lead,
            );
            let lead = lead.map(times).unwrap_or_default();
            let micros = heat
                .seconds(&[Auto])
                .map(|seconds| format!(" ({})", figure(seconds * 1e6)));
            row = row.text(&load.to_string(), lead + &micros.unwrap_or_default());
        }
        let cost = race.cost(Auto);
        let row = row.figure("build, ms", cost.map(|cost| cost.seconds * 1e3));
        table.push(row.figure("bytes per box", cost.map(|cost| per_box(cost.bytes, &data))));
    }
    report.table(table)
}
