//! Rules: a spacing check on a chip, and detections in many pictures.

use anyhow::{Result, ensure};
use boxpairs::{Grouping, Pair, Set};
use fastrand::Rng;

use super::rows::{lead_by_tree, micros, quotient};
use crate::data::{Data, Role};
use crate::geometry::rects;
use crate::kind::Kind::{self, Auto};
use crate::loads::Load::Hit;
use crate::measure::{alternate, timed};
use crate::race::{Entrant, Race, fingerprint};
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::{AtLeast, AtMost};
use crate::settings::Settings;

/// The chip's coordinates are whole numbers, so a peer can add this without rounding.
const SPACING: f64 = 140.0;
const PICTURES: usize = 2000;
const DETECTIONS: usize = 100;

/// The entrant on boxes that have grown by the spacing, with its windows grown too, and then the
/// group test.
fn with_rules<'a>(
    Entrant {
        kind,
        mut contender,
        cost,
    }: Entrant<'a>,
    nets: Option<&'a [u32]>,
) -> Entrant<'a> {
    let query = move |window: &[f64], out: &mut [Pair]| {
        let found = contender.query(
            &[
                window[0],
                window[1],
                window[2] + SPACING,
                window[3] + SPACING,
            ],
            out,
        );
        let Some(nets) = nets else { return found };
        (0..found).fold(0, |kept, at| {
            out[kept] = out[at];
            kept + usize::from(nets[out[at].first as usize] != nets[out[at].second as usize])
        })
    };
    Entrant {
        kind,
        contender: Box::new(query),
        cost,
    }
}

fn spacing(data: &Data, settings: &Settings, report: &mut Report, table: &mut Table) -> Result<()> {
    let grown = Data::new(
        rects::<2>(&data.a)
            .iter()
            .map(|&[low, high]| [low, high.map(|side| side + SPACING)]),
    );
    let nets = data.index(&settings.options())?.clusters(None)?;
    let cases = [
        ("a margin", None, 30.0),
        ("a margin and nets", Some(&nets[..]), 100.0),
    ];
    for (rules, nets, target) in cases {
        let options = nets
            .iter()
            .fold(settings.options().margin(&[SPACING; 2]), |all, nets| {
                all.groups(Set::A, nets)
            });
        let mut entrants = Vec::from_iter(Entrant::build(Auto, data, &options)?);
        for kind in Kind::FILTERS {
            entrants.extend(
                Entrant::build(kind, &grown, &settings.options())?
                    .map(|peer| with_rules(peer, nets)),
            );
        }
        let heat = Race::of(data, entrants, settings).run(Hit(1000))?;
        let row = Row::of("what", format!("{} with {rules}, hit:1000, µs", data.name))
            .figure("k", heat.pairs);
        let row = row
            .figure("auto", micros(&heat, &[Auto]))
            .figure("rival", micros(&heat, &Kind::FILTERS));
        table.push(row.text(
            "which is",
            if nets.is_some() {
                "filter, then the group test"
            } else {
                "filter"
            },
        ));
        let what = format!("filter / AUTO with {rules}, hit:1000");
        report.targets.add_both(
            &what,
            AtLeast(target),
            &data.name,
            lead_by_tree(&heat, Auto),
        );
    }
    Ok(())
}

fn pictures(settings: &Settings, report: &mut Report, table: &mut Table) -> Result<()> {
    let (mut rng, count) = (Rng::with_seed(4), PICTURES * DETECTIONS);
    let together = Data::new((0..count).map(|_| {
        let low = [(); 2].map(|()| f64::from(rng.u32(..900)));
        [low, low.map(|side| side + f64::from(rng.u32(20..124)))]
    }));
    let groups: Vec<u32> = (0..count).map(|id| (id / DETECTIONS) as u32).collect();
    let boxes = rects::<2>(&together.a).iter().zip(&groups);
    let apart = Data::new(
        boxes.map(|(sides, &group)| sides.map(|[x, y]| [x + 2048.0 * f64::from(group), y])),
    );
    let grouped = settings
        .options()
        .groups(Set::A, &groups)
        .grouping(Grouping::Same);
    let rivals = [(&together, grouped), (&apart, settings.options())];
    let [ours, by_hand] = rivals.map(|(data, options)| data.index(&options)?.query(None));
    ensure!(
        fingerprint(&ours?) == fingerprint(&by_hand?),
        "groups and boxes moved apart give different pairs"
    );
    let [ours, by_hand] = alternate(&rivals, settings.rounds_for(count), |(data, options)| {
        let (index, seconds) = timed(|| data.index(options));
        Ok(index.map(|_| Some(seconds * 1e3))?)
    })?;
    let row = Row::of("what", "200,000 boxes in 2,000 pictures, build, ms").figure("auto", ours);
    table.push(
        row.figure("rival", by_hand)
            .text("which is", "the pictures moved apart by hand"),
    );
    report.targets.add(
        "build with the same group / moved apart by hand",
        AtMost(2.0),
        "pictures",
        quotient(ours, by_hand),
    );
    Ok(())
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new("rules", "Rules, on one thread.");
    for source in settings.sources(&[Role::Chip]) {
        spacing(source.load()?, settings, report, &mut table)?;
    }
    if settings.wants_set("pictures") {
        pictures(settings, report, &mut table)?;
    }
    report.table(table)
}
