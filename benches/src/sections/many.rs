//! Many windows in one call.

use anyhow::{Result, ensure};

use crate::data::Role;
use crate::loads::Load;
use crate::measure::{alternate, timed};
use crate::report::Report;
use crate::report::table::{Row, Table, whole};
use crate::report::targets::Goal::AtLeast;
use crate::settings::Settings;

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new(
        "many",
        "Milliseconds for one call with many windows, on AUTO.",
    );
    for source in settings.sources(&[Role::Chip, Role::Shore]) {
        let data = source.load()?;
        let index = data.index(&settings.options().threads(0))?;
        for load in settings.loads(data, &[Load::Hit(10), Load::Hit(1000)]) {
            let count = 16 * load.window_count();
            let windows: Vec<f64> = load
                .windows(data)
                .take(count)
                .flat_map(|window| window.bounds)
                .collect();
            let counts = windows
                .chunks(2 * data.dims)
                .map(|window| index.count(Some(window)));
            let counts = counts.collect::<Result<Vec<_>, _>>()?;
            for (call, listing) in [("query_many", true), ("count_many", false)] {
                let [one, two] = alternate(&[1, 2], 2 * settings.rounds, |&threads| {
                    let options = settings.options().threads(threads);
                    let (found, seconds) = if listing {
                        let (batch, seconds) = timed(|| index.query_many(&windows, &options));
                        (
                            batch?
                                .offsets
                                .windows(2)
                                .map(|ends| ends[1] - ends[0])
                                .collect(),
                            seconds,
                        )
                    } else {
                        let (counts, seconds) = timed(|| index.count_many(&windows, &options));
                        (counts?, seconds)
                    };
                    ensure!(
                        found == counts,
                        "{call} and count disagree on {}",
                        data.name
                    );
                    Ok(Some(seconds * 1e3))
                })?;
                let row = Row::of("set", &data.name)
                    .text("load", load)
                    .text("windows", whole(count));
                table.push(
                    row.text("call", call)
                        .figure("one thread", one)
                        .figure("two threads", two),
                );
                let (what, gain) = (
                    format!("{call}, one thread / two"),
                    one.zip(two).map(|(one, two)| one / two),
                );
                report.targets.add(
                    &what,
                    AtLeast(1.7),
                    &format!("{} ({load})", data.name),
                    gain,
                );
            }
        }
    }
    report.table(table)
}
