//! Planar extremes of 2^20 boxes: what they cost to build and hold, and windows with many boxes and
//! no pair.

use anyhow::Result;

use super::builds::{judge_peak, judge_silence};
use super::rows::{heat_row, lead_by_tree, per_box, with_times};
use crate::data::hard::{self, Family};
use crate::kind::Kind::{self, Auto, BoostCgal, BoostSweep, CrateSweep, Guaranteed, Paper};
use crate::loads::Load;
use crate::race::Race;
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::settings::Settings;

const FAMILIES: [(&str, Family); 7] = [
    ("wires", hard::wires),
    ("combs", hard::combs),
    ("heap", hard::heap),
    ("nested", hard::nested),
    ("stairs", hard::stairs),
    ("fans", |count| hard::fans(count, 52)),
    ("uniform30", |count| hard::uniform::<2>(count, 30.0)),
];

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut times = Table::new("worst-times", "Microseconds per window, with 2^20 boxes.");
    let mut builds = Table::new("worst-builds", "Builds of 2^20 boxes, on one thread.");
    for (set, family) in FAMILIES
        .into_iter()
        .filter(|(set, _)| settings.wants_set(set))
    {
        let data = family(1 << 20).named(set);
        let loads = settings.loads(&data, &[Load::Gap]);
        let mut roster = vec![Auto, Guaranteed];
        // PAPER's build is a part of GUARANTEED's, so the page needs it only where it shows its
        // queries.
        roster.extend((!loads.is_empty() || !settings.brief()).then_some(Paper));
        roster.extend([CrateSweep, BoostSweep]);
        // CGAL takes so much longer here than either search that one R-tree is enough for it.
        roster.extend((!loads.is_empty()).then_some(BoostCgal));
        let Some(mut race) = Race::new(&data, &roster, settings)? else {
            continue;
        };
        for load in loads {
            let heat = race.run(load)?;
            times.push(with_times(heat_row(&data, &heat), &heat, &roster));
            for kind in Kind::LIBRARY.into_iter().filter(|_| load == Load::Gap) {
                let what = format!("filter / {}, wires and combs", kind.name().to_uppercase());
                report
                    .targets
                    .add_both(&what, AtLeast(10_000.0), set, lead_by_tree(&heat, kind));
            }
        }
        for (kind, cost) in Kind::LIBRARY
            .into_iter()
            .filter_map(|kind| Some((kind, race.cost(kind)?)))
        {
            let packing =
                [BoostSweep, CrateSweep].map(|tree| Some(cost.seconds / race.cost(tree)?.seconds));
            let (case, bytes) = (
                format!("{set} ({})", kind.name()),
                per_box(cost.bytes, &data),
            );
            builds.push(
                Row::of("set", set)
                    .text("strategy", kind.name())
                    .figure("seconds", cost.seconds)
                    .times("over Boost's packing", packing[0])
                    .times("over the crate's", packing[1])
                    .figure("bytes per box", bytes)
                    .figure("at the peak", per_box(cost.peak, &data))
                    .figure("longest silence, ms", cost.silence * 1e3),
            );
            if kind != Auto {
                let what = format!(
                    "{} build / R-tree packing, 2^20 boxes",
                    kind.name().to_uppercase()
                );
                report.targets.add_both(&what, AtMost(30.0), set, packing);
            }
            report.targets.add(
                "bytes per box, any planar input of 2^20 boxes",
                AtMost(1024.0),
                &case,
                bytes,
            );
            judge_peak(&mut report.targets, &case, &data, cost);
            judge_silence(&mut report.targets, &case, cost);
        }
    }
    report.table(times)?;
    report.table(builds)
}
