//! The report of `check`, for a person to read.

use crate::args::Args;
use crate::console::counted;
use crate::coverage::prose::{self, count, list, table};
use crate::coverage::{Coverage, Faults};

/// How many faults of each kind the report names.
pub const NAMED: usize = 3;
/// The most classes of width. All narrower faults share the first.
const WIDTH_CLASSES: i32 = 7;

pub fn text(args: &Args, coverage: &Coverage, faults: &Faults) -> String {
    let mut paragraphs = vec![coverage.introduction(args)];
    if faults.is_clean() {
        let gaps = if faults.gaps.is_some() {
            ", overlaps or gaps"
        } else {
            " or overlaps"
        };
        paragraphs.push(format!("Clean: no invalid shapes{gaps}."));
    } else {
        paragraphs.push(totals(coverage, faults));
        paragraphs.push(spread(coverage, faults));
        paragraphs.extend(worst(coverage, faults));
    }
    if let (count @ 1.., Some(widest)) = (faults.wide_gaps, args.gap_width) {
        let gaps = counted(count as u64, "gap is", "gaps are");
        let widest = coverage.unit.width(widest);
        paragraphs.push(format!("{gaps} wider than {widest} and not counted."));
    }
    prose::join(paragraphs)
}

/// The total area of the overlaps, and that of the gaps.
pub fn areas(faults: &Faults) -> [f64; 2] {
    [
        faults
            .overlaps
            .iter()
            .fold(0.0, |sum, overlap| sum + overlap.1.area),
        faults.gaps().iter().fold(0.0, |sum, gap| sum + gap.area),
    ]
}

fn totals(coverage: &Coverage, faults: &Faults) -> String {
    let [overlap_area, gap_area] = areas(faults).map(|area| coverage.unit.area(area));
    let mut rows = vec![
        vec!["Fault".into(), "Count".into(), "Total area".into()],
        vec!["Invalid shapes".into(), count(faults.invalid.len())],
        vec![
            "Overlaps".into(),
            count(faults.overlaps.len()),
            overlap_area,
        ],
    ];
    if let Some(gaps) = &faults.gaps {
        rows.push(vec!["Gaps".into(), count(gaps.len()), gap_area]);
    }
    table(&rows)
}

/// The overlaps and the gaps whose widths are at least `from` and below `to`.
pub struct WidthClass {
    pub from: f64,
    pub to: f64,
    pub overlaps: usize,
    pub gaps: usize,
}

/// Sorts the faults into classes of width, each ten times as wide as the one before.
pub fn width_classes(faults: &Faults) -> Vec<WidthClass> {
    let overlaps: Vec<f64> = faults
        .overlaps
        .iter()
        .map(|overlap| overlap.1.width)
        .collect();
    let gaps: Vec<f64> = faults.gaps().iter().map(|gap| gap.width).collect();
    let Some(widest) = overlaps.iter().chain(&gaps).copied().reduce(f64::max) else {
        return Vec::new();
    };
    let power = |exponent: i32| format!("1e{exponent}").parse().unwrap_or(0.0);
    let last = (-300..300)
        .find(|&exponent| widest < power(exponent))
        .unwrap_or(300);
    let mut classes: Vec<WidthClass> = Vec::new();
    for exponent in last + 1 - WIDTH_CLASSES..=last {
        let from = classes.last().map_or(0.0, |class| class.to);
        let to = power(exponent);
        let within = |widths: &[f64]| {
            widths
                .iter()
                .filter(|width| (from..to).contains(width))
                .count()
        };
        classes.push(WidthClass {
            from,
            to,
            overlaps: within(&overlaps),
            gaps: within(&gaps),
        });
    }
    classes.retain(|class| class.overlaps + class.gaps > 0);
    classes
}

fn spread(coverage: &Coverage, faults: &Faults) -> String {
    let mut rows = vec![vec!["Width".into(), "Overlaps".into(), "Gaps".into()]];
    for class in width_classes(faults) {
        let [from, to] = [class.from, class.to].map(|width| coverage.unit.width(width));
        let range = if class.from == 0.0 {
            format!("under {to}")
        } else {
            format!("{from} to {to}")
        };
        rows.push(vec![range, count(class.overlaps), count(class.gaps)]);
    }
    if faults.gaps.is_none() {
        rows.iter_mut().for_each(|row| row.truncate(2));
    }
    if rows.len() > 1 {
        table(&rows)
    } else {
        String::new()
    }
}

/// One paragraph for each kind of fault that the layer has.
fn worst(coverage: &Coverage, faults: &Faults) -> Vec<String> {
    let Coverage { names, unit, .. } = coverage;
    let size = |area, width| format!("{}, {} wide", unit.area(area), unit.width(width));
    let invalid = faults.invalid.iter().map(|invalid| {
        let place = invalid
            .place
            .map(|[x, y]| format!(" at {}, {}", coordinate(x), coordinate(y)));
        let name = names.describe(invalid.row);
        format!("{name}: {}{}", invalid.reason, place.unwrap_or_default())
    });
    let overlaps = faults.overlaps.iter().map(|(pair, measures)| {
        let features = names.describe_all(&[pair.first, pair.second]);
        format!("{features}: {}", size(measures.area, measures.width))
    });
    let gaps = faults.gaps().iter().map(|gap| {
        format!(
            "beside {}: {}",
            names.describe_all(&gap.shapes),
            size(gap.area, gap.width)
        )
    });
    let first = if faults.invalid.len() > NAMED {
        "First invalid shapes"
    } else {
        "Invalid shapes"
    };
    vec![
        list(first, invalid.take(NAMED)),
        list("Largest overlaps", overlaps.take(NAMED)),
        list("Largest gaps", gaps.take(NAMED)),
    ]
}

/// Nine significant digits place a point to a centimetre or so.
fn coordinate(value: f64) -> f64 {
    format!("{value:.8e}").parse().unwrap_or(value)
}
