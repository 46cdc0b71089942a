//! What `mend` prints when it is done.

use boxpairs::{FaultKind, Mended};

use crate::args::Args;
use crate::console::counted;
use crate::coverage::prose::{self, list, table};
use crate::coverage::{Coverage, Faults};

/// How many changes, and how many faults that were left, the report names.
const NAMED: usize = 5;

/// `faults` are those before the mend and those after.
pub fn text(args: &Args, coverage: &Coverage, mended: &Mended, faults: [&Faults; 2]) -> String {
    let Coverage { names, unit, .. } = coverage;
    let row = |title: &str, count: fn(&Faults) -> usize| {
        let [before, after] = faults.map(|faults| prose::count(count(faults)));
        vec![title.to_owned(), before, after]
    };
    let widest = unit.width(args.gap_width.unwrap_or_default());
    let mut counts = vec![
        vec!["Fault".into(), "Before".into(), "After".into()],
        row("Invalid shapes", |faults| faults.invalid.len()),
        row("Overlaps", |faults| faults.overlaps.len()),
        row(&format!("Gaps up to {widest} wide"), |faults| {
            faults.gaps().len()
        }),
    ];
    if faults.iter().any(|faults| faults.wide_gaps > 0) {
        counts.push(row("Wider gaps, which stay", |faults| faults.wide_gaps));
    }

    let changed = counted(mended.ids.len() as u64, "feature", "features");
    let changes = largest_first(mended).into_iter().take(NAMED).map(|at| {
        let [gained, lost] = [mended.gained[at], mended.lost[at]].map(|area| unit.area(area));
        format!(
            "{}: gained {gained}, lost {lost}",
            names.describe(mended.ids[at])
        )
    });
    let changes = match mended.ids.len() {
        0 => "No feature changed.".into(),
        _ => list(&format!("{changed} changed. Largest changes"), changes),
    };

    let left = mended.left.iter().take(NAMED).map(|fault| {
        let kind = match fault.kind {
            FaultKind::Overlap => "the overlap of",
            FaultKind::Gap => "a gap beside",
            _ => "the invalid shape",
        };
        format!(
            "{kind} {}: {}",
            names.describe_all(&fault.shapes),
            fault.reason
        )
    });
    let count = counted(mended.left.len() as u64, "fault was", "faults were");
    let left = list(&format!("{count} left unmended"), left);

    prose::join(vec![
        coverage.introduction(args),
        table(&counts),
        changes,
        left,
    ])
}

/// The places of the changed shapes in `mended`, by the area that each gained and lost.
pub fn largest_first(mended: &Mended) -> Vec<usize> {
    let size = |&at: &usize| mended.gained[at] + mended.lost[at];
    let mut order: Vec<usize> = (0..mended.ids.len()).collect();
    order.sort_by(|a, b| size(b).total_cmp(&size(a)));
    order
}
