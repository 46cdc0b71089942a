//! Boxes in a few small clusters far apart, against the same boxes spread evenly.

use anyhow::{Result, ensure};

use super::join::join_seconds;
use super::rows::quotient;
use crate::course::Course;
use crate::data::Data;
use crate::data::hard::{five_squares, in_town};
use crate::geometry::{Rect, rects};
use crate::kind::Kind::{Auto, CrateSweep};
use crate::loads::Load::Hit;
use crate::measure::{alternate, pair_buffer, timed};
use crate::race::fingerprint;
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::AtMost;
use crate::settings::Settings;

const BOXES: usize = 1_000_000;
const WIDTHS: [Option<f64>; 3] = [None, Some(0.1), Some(0.001)];

/// The windows move with the boxes, so that every set is asked for the same pairs.
fn placed(sides: &[f64], width: Option<f64>) -> Rect<2> {
    width.map_or(rects(sides)[0], |width| in_town(sides, width))
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("towns") {
        return Ok(());
    }
    let (options, mut out) = (settings.options(), pair_buffer());
    let (even, loads) = (five_squares(BOXES), [Hit(10), Hit(1000)]);
    let even_courses = loads.map(|load| Course::new(&even, load));
    let sets = WIDTHS.map(|width| {
        let name = width.map_or("even".to_owned(), |width| format!("{width}°"));
        Data::new(even.a.chunks(4).map(|sides| placed(sides, width))).named(&name)
    });
    let mut built = Vec::new();
    for (data, width) in sets.iter().zip(WIDTHS) {
        let mut index = data.index(&options.threads(0))?;
        let mut filter = CrateSweep
            .build(data, &options)?
            .expect("the crate's tree takes any data");
        let courses = even_courses.each_ref().map(|course| Course {
            windows: course
                .windows
                .iter()
                .map(|sides| placed(sides, width).as_flattened().to_vec())
                .collect(),
        });
        for course in &courses {
            course.compare(&data.name, &mut index, &mut *filter, &mut out)?;
        }
        let all = fingerprint(&index.query(None)?);
        built.push((index, courses, all));
    }

    let (each, rounds) = ([0, 1, 2], settings.rounds);
    let builds = alternate(&each, rounds, |&set| {
        let (index, seconds) = timed(|| sets[set].index(&options));
        index.map(|_| Some(seconds * 1e3)).map_err(Into::into)
    })?;
    let joins = alternate(&each, rounds, |&set| {
        let Some((written, seconds)) = join_seconds(Auto, &sets[set], &options, &mut out)? else {
            return Ok(None);
        };
        ensure!(
            fingerprint(&out[..written]) == built[set].2,
            "the join and the index disagree on {}",
            sets[set].name
        );
        Ok(Some(seconds * 1e3))
    })?;
    let mut rows = vec![
        ("build".to_owned(), "ms", builds),
        ("join".to_owned(), "ms", joins),
    ];
    for (number, load) in loads.iter().enumerate() {
        let times = alternate(&each, 2 * rounds, |&set| {
            let (index, courses, _) = &mut built[set];
            Ok(Some(courses[number].seconds(index, &mut out) * 1e6))
        })?;
        rows.push((load.to_string(), "µs", times));
    }

    let mut table = Table::new(
        "towns",
        "AUTO on a million boxes, spread evenly and in five towns of a given width.",
    );
    for (what, unit, times) in rows {
        let row = Row::of("what", format!("{what}, {unit}"));
        table.push(
            sets.iter()
                .zip(times)
                .fold(row, |row, (data, time)| row.figure(&data.name, time)),
        );
        for (data, time) in sets.iter().zip(times).skip(1) {
            let case = format!("{what} at {}", data.name);
            report.targets.add(
                "five towns / the same boxes spread evenly",
                AtMost(1.5),
                &case,
                quotient(time, times[0]),
            );
        }
    }
    report.table(table)
}
