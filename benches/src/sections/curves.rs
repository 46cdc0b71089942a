//! How the time of a query grows with the size of the data, and with the size of the answer.

use anyhow::Result;

use super::rows::{heat_row, micros, with_times};
use crate::data::Role;
use crate::data::hard::{self, Family};
use crate::kind::Kind::{self, *};
use crate::loads::Load::{self, Gap, Hit};
use crate::race::{Heat, Race};
use crate::report::Report;
use crate::report::plot::Panel;
use crate::report::table::{Table, whole};
use crate::settings::Settings;

const PER_WINDOW: &str = "microseconds per window";

fn plot(panel: &mut Panel, x: f64, heat: &Heat) {
    let lines: [(&str, &[Kind]); 7] = [
        ("AUTO", &[Auto]),
        ("GUARANTEED", &[Guaranteed]),
        ("filter", &Kind::FILTERS),
        ("stored", &Kind::STORED),
        ("GEOS", &[Geos]),
        ("copy", &[Copy]),
        ("PAPER", &[Paper]),
    ];
    for (colour, (label, kinds)) in lines.into_iter().enumerate() {
        panel.add(label, colour, x, micros(heat, kinds));
    }
}

pub fn growth(settings: &Settings, report: &mut Report) -> Result<()> {
    let families: [(&str, Family, Load, &str); 2] = [
        ("wires", hard::wires, Gap, "wires, gap: m = n/2, k = 0"),
        (
            "uniform3",
            |count| hard::uniform::<2>(count, 3.0),
            Hit(100),
            "sparse boxes, hit:100",
        ),
    ];
    let roster = [Auto, Guaranteed, Paper, CrateSweep, CrateCgal];
    let mut table = Table::new(
        "time-against-n",
        "Microseconds per window as the data grows.",
    );
    let mut panels = Vec::new();
    for (set, family, load, title) in families
        .into_iter()
        .filter(|family| settings.wants_set(family.0))
    {
        let mut panel = Panel::new(title, "boxes, n", PER_WINDOW);
        for count in (8..=20).step_by(2).map(|exponent| 1 << exponent) {
            let data = family(count).named(set);
            let Some(mut race) =
                Race::with_options(&data, &roster, settings, &settings.options().threads(0))?
            else {
                continue;
            };
            race.hurry();
            let heat = race.run(load)?;
            plot(&mut panel, count as f64, &heat);
            table.push(with_times(
                heat_row(&data, &heat).text("n", whole(count)),
                &heat,
                &roster,
            ));
        }
        panels.push(panel);
    }
    report.plot(table, &panels)
}

pub fn output(settings: &Settings, report: &mut Report) -> Result<()> {
    let roster = [Auto, Guaranteed, Paper, CrateSweep, StoredCrate, Geos, Copy];
    let mut table = Table::new(
        "time-against-k",
        "Microseconds per window as the answer grows.",
    );
    let mut panels = Vec::new();
    for source in settings.sources(&[Role::Chip, Role::Mesh]) {
        let data = source.load()?;
        let roster: Vec<_> = roster
            .into_iter()
            .filter(|&kind| !matches!(kind, Guaranteed | Paper) || data.dims == 2)
            .collect();
        let Some(mut race) = Race::new(data, &roster, settings)? else {
            continue;
        };
        race.hurry();
        let mut panel = Panel::new(&data.name, "pairs in the window, k", PER_WINDOW);
        for load in settings.loads(
            data,
            &[4, 16, 64, 256, 1000, 4000, 16_000, 64_000, 250_000].map(Hit),
        ) {
            let heat = race.run(load)?;
            plot(&mut panel, heat.pairs, &heat);
            table.push(with_times(heat_row(data, &heat), &heat, &roster));
        }
        panels.push(panel);
    }
    report.plot(table, &panels)
}
