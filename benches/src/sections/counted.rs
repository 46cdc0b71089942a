//! The sections that read the library's inner counts. They take no times, since counting slows the
//! library.

use anyhow::{Result, ensure};
use boxpairs::Strategy;

use super::rows::{per_box, set_row};
use crate::data::hard;
use crate::geometry::rects;
use crate::loads::Load;
use crate::printed::Printed;
use crate::report::Report;
use crate::report::plot::{Line, Panel};
use crate::report::table::{Row, Table, whole};
use crate::settings::Settings;

pub fn links(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new("links", "What C5 takes per box, both axes together.");
    for data in super::printed::sets(settings)? {
        let links = data
            .index(&settings.options().threads(0).strategy(Strategy::Paper))?
            .link_bytes();
        let paper = Printed::new(rects(&data.a));
        table.push(
            set_row(&data)
                .figure("trimmed sides", per_box(paper.trimmed_sides(), &data))
                .figure("printed, bytes", per_box(paper.c5_bytes(), &data))
                .figure("links and side lists, bytes", per_box(links, &data))
                .times("ratio", paper.c5_bytes() as f64 / links as f64),
        );
    }
    report.table(table)
}

/// The exponent of the power law that fits the points best.
fn exponent(points: &[[f64; 2]]) -> f64 {
    let logs: Vec<_> = points.iter().map(|point| point.map(f64::ln)).collect();
    let mean = |of: &dyn Fn(&[f64; 2]) -> f64| logs.iter().map(of).sum::<f64>() / logs.len() as f64;
    let (x, y) = (mean(&|point| point[0]), mean(&|point| point[1]));
    mean(&|point| (point[0] - x) * (point[1] - y)) / mean(&|point| (point[0] - x).powi(2))
}

pub fn delta(settings: &Settings, report: &mut Report) -> Result<()> {
    const WINDOWS: usize = 64;
    if !settings.wants_set("rods") {
        return Ok(());
    }
    let mut points = Table::new(
        "delta",
        "PAPER on rods, with windows that meet n/2 boxes and hold no pair.",
    );
    let mut fits = Table::new(
        "delta-exponents",
        "The power of n that fits best, beside the theorem's.",
    );
    let mut panels = [
        Panel::new("memory", "boxes, n", "bytes"),
        Panel::new("query work", "boxes, n", "counted steps"),
    ];
    // Each δ goes as far as a few gigabytes allow.
    let series = [
        ("1/3", 1.0 / 3.0, 15),
        ("1/2", 0.5, 14),
        ("2/3", 2.0 / 3.0, 12),
    ];
    for (colour, (name, delta, largest)) in series.into_iter().enumerate() {
        let mut curves = [Vec::new(), Vec::new()];
        for count in (9..=largest).map(|exponent| 1 << exponent) {
            let data = hard::rods(count);
            let index = data.index(
                &settings
                    .options()
                    .threads(0)
                    .strategy(Strategy::Paper)
                    .delta(delta),
            )?;
            let mut steps = 0;
            for window in Load::Gap.windows(&data).take(WINDOWS) {
                ensure!(
                    index.count(Some(&window.bounds))? == 0,
                    "a gap between rods holds a pair"
                );
                steps += index.work(Some(&window.bounds))?;
            }
            let (bytes, steps) = (index.memory_bytes(), steps as f64 / WINDOWS as f64);
            let row = Row::of("δ", name).text("n", whole(count));
            points.push(
                row.figure("bytes per box", per_box(bytes, &data))
                    .figure("steps", steps),
            );
            curves[0].push([count as f64, bytes as f64]);
            curves[1].push([count as f64, steps]);
        }
        let mut fit = Row::of("δ", name);
        let bounds = [
            ("memory", "1 + δ", 1.0 + delta),
            ("work", "1 − δ", 1.0 - delta),
        ];
        for ((panel, points), (what, formula, power)) in panels.iter_mut().zip(curves).zip(bounds) {
            fit = fit
                .text(what, format!("{:.2}", exponent(&points)))
                .text(formula, format!("{power:.2}"));
            let [first_n, first] = points[0];
            let law = points
                .iter()
                .map(|&[n, _]| [n, first * (n / first_n).powf(power)])
                .collect();
            panel.lines.push(Line {
                label: format!("δ = {name}"),
                colour,
                dashed: false,
                points,
            });
            panel.lines.push(Line {
                label: format!("n^{{{power:.2}}}"),
                colour,
                dashed: true,
                points: law,
            });
        }
        fits.push(fit);
    }
    report.plot(points, &panels)?;
    report.table(fits)
}
