//! The README's table: windows under the default strategy, against both kinds of R-tree.

use anyhow::Result;

use super::machine;
use super::rows::micros;
use crate::data::{Data, Role, hard};
use crate::kind::Kind::{self, Auto, BoostSweep, CrateSweep};
use crate::loads::Load::{self, Gap, Hit};
use crate::race::Race;
use crate::report::Report;
use crate::report::table::{Row, Table, whole};
use crate::settings::Settings;

/// The sets, by their roles, with what their boxes are and the windows to time.
const SETS: [(Role, &str, &[Load]); 2] = [
    (
        Role::Chip,
        "boxes of a chip's wiring",
        &[Hit(10), Hit(1000), Hit(100_000)],
    ),
    (Role::Mesh, "triangles in 3D", &[Hit(1000)]),
];

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new("headline", "Microseconds to list the pairs in one window.");
    let roster = [&[Auto][..], &Kind::FILTERS, &Kind::STORED].concat();
    for (role, what, loads) in SETS {
        for source in settings.sources(&[role]) {
            add_rows(&mut table, settings, source.load()?, what, &roster, loads)?;
        }
    }
    if settings.wants_set("wires") {
        // These have 2^38 pairs, which no R-tree can store. CGAL's join is far behind the sweep.
        let wires = hard::wires(1 << 20).named("wires");
        let roster = [Auto, BoostSweep, CrateSweep];
        add_rows(
            &mut table,
            settings,
            &wires,
            "crossing wires, generated",
            &roster,
            &[Gap],
        )?;
    }
    if table.is_empty() {
        return Ok(());
    }
    report.table(table)?;
    report.text("machine", &machine())
}

fn add_rows(
    table: &mut Table,
    settings: &Settings,
    data: &Data,
    what: &str,
    roster: &[Kind],
    loads: &[Load],
) -> Result<()> {
    let Some(mut race) = Race::new(data, roster, settings)? else {
        return Ok(());
    };
    for load in settings.loads(data, loads) {
        let heat = race.run(load)?;
        let boxes_met = match load {
            Hit(boxes) => boxes,
            _ => heat.boxes.round() as usize,
        };
        let row = Row::of("data", format!("{} {what}", whole(data.box_count())))
            .text("boxes in the window", whole(boxes_met))
            .figure("pairs", heat.pairs)
            .figure("boxpairs", micros(&heat, &[Auto]))
            .figure("R-tree of pairs", micros(&heat, &Kind::STORED))
            .figure("R-tree and sweep", micros(&heat, &Kind::FILTERS));
        table.push(row);
    }
    Ok(())
}
