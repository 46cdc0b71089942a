//! The strategies in three dimensions.

use anyhow::Result;

use super::query::judge_guaranteed;
use super::rows::{heat_row, micros, per_box};
use crate::data::Role;
use crate::kind::Kind::{self, Auto, CrateCgal, CrateSweep, Guaranteed, Paper};
use crate::loads::Load::{Gap, Hit};
use crate::race::Race;
use crate::report::Report;
use crate::report::table::Table;
use crate::settings::Settings;

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "space",
        "Microseconds per window in 3D, and the bytes per box of each strategy.",
    );
    for source in settings.sources(&[Role::Mesh, Role::SparseSpace, Role::DenseSpace]) {
        let sparse = source.role != Role::DenseSpace;
        if settings.brief() && !sparse {
            continue;
        }
        let data = source.load()?;
        let (mut roster, options) = (
            vec![Auto, Guaranteed, CrateSweep, CrateCgal],
            settings.options().threads(0),
        );
        roster.extend((!settings.brief()).then_some(Paper));
        let Some(mut race) = Race::with_options(data, &roster, settings, &options)? else {
            continue;
        };
        race.hurry();
        for load in settings.loads(data, &[Hit(10), Hit(1000), Gap]) {
            let heat = race.run(load)?;
            if sparse {
                judge_guaranteed(&mut report.targets, &data.name, &heat);
            }
            let bytes = |kind| race.cost(kind).map(|cost| per_box(cost.bytes, data));
            table.push(
                heat_row(data, &heat)
                    .figure("auto", micros(&heat, &[Auto]))
                    .figure("guaranteed", micros(&heat, &[Guaranteed]))
                    .figure("paper", micros(&heat, &[Paper]))
                    .figure("filter", micros(&heat, &Kind::FILTERS))
                    .figure("auto, bytes", bytes(Auto))
                    .figure("guaranteed, bytes", bytes(Guaranteed))
                    .figure("paper, bytes", bytes(Paper)),
            );
        }
    }
    report.table(table)
}
