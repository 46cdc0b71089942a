//! The report of `check --json`, for a program to read.

use serde_json::{Value, json};

use super::report::{NAMED, areas, width_classes};
use crate::coverage::{Coverage, Faults};

/// Facts about gaps are null if they were not looked for.
pub fn report(coverage: &Coverage, faults: &Faults) -> String {
    let names = &coverage.names;
    let ids = |rows: &[u32]| -> Value { rows.iter().map(|&row| names.id(row).to_json()).collect() };
    let of_gaps = |value: Value| faults.gaps.as_ref().map(|_| value);
    let invalid = faults.invalid.iter().take(NAMED).map(|invalid| {
        json!({"shapes": ids(&[invalid.row]), "reason": invalid.reason, "place": invalid.place})
    });
    let overlaps = faults.overlaps.iter().take(NAMED).map(|(pair, measures)| {
        let shapes = ids(&[pair.first, pair.second]);
        json!({"shapes": shapes, "area": measures.area, "width": measures.width})
    });
    let gaps = faults.gaps().iter().take(NAMED);
    let gaps =
        gaps.map(|gap| json!({"shapes": ids(&gap.shapes), "area": gap.area, "width": gap.width}));
    let widths = width_classes(faults).into_iter().map(|class| {
        let gaps = of_gaps(json!(class.gaps));
        json!({"from": class.from, "to": class.to, "overlaps": class.overlaps, "gaps": gaps})
    });
    let [overlap_area, gap_area] = areas(faults);
    let report = json!({
        "clean": faults.is_clean(),
        "features": coverage.layer.rows(),
        "skipped": coverage.layer.skipped(),
        "uncut": coverage.uncut.len(),
        "crs": coverage.crs.as_ref().map(ToString::to_string),
        "geographic": coverage.unit.is_geographic,
        "unit": coverage.unit.name.as_deref().unwrap_or("unknown"),
        "id_column": names.id_column,
        "invalid": faults.invalid.len(),
        "overlaps": faults.overlaps.len(),
        "overlap_area": overlap_area,
        "gaps": of_gaps(json!(faults.gaps().len())),
        "gap_area": of_gaps(json!(gap_area)),
        "wide_gaps": of_gaps(json!(faults.wide_gaps)),
        "widths": widths.collect::<Value>(),
        "first_invalid": invalid.collect::<Value>(),
        "largest_overlaps": overlaps.collect::<Value>(),
        "largest_gaps": of_gaps(gaps.collect()),
    });
    report.to_string()
}
