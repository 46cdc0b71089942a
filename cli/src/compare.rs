//! `--shapes`: finds the shapes that truly overlap, and notes what may surprise in the result.

use boxpairs::{Set, ShapeIndex};

use crate::args::Args;
use crate::console::{Console, counted, excerpt};
use crate::data::Layers;
use crate::failure::Failure;
use crate::input::{Layer, Source};

/// The most invalid shapes that one note names.
const MAX_NAMED: usize = 20;

pub fn shapes(args: &Args, layers: &Layers, console: &Console) -> Result<ShapeIndex, Failure> {
    if args.rules.geographic {
        for (source, layer) in args.sources().zip(layers.each()) {
            require_degrees(source, layer)?;
        }
    }
    let progress = console.progress("comparing");
    let report = |fraction| progress.fraction(fraction);
    let rule = args.rules.shape_rule();
    let options = layers.options(args).progress(&report);
    let options = options.skip_invalid(args.dialect.skip_invalid);
    let shapes = match &layers.b {
        None => ShapeIndex::build(&layers.a.shapes(), rule, &options)?,
        Some(b) => ShapeIndex::build_between(&layers.a.shapes(), &b.shapes(), rule, &options)?,
    };
    drop(progress);
    for ((source, layer), set) in args.sources().zip(layers.each()).zip([Set::A, Set::B]) {
        let invalid: Vec<_> = shapes.invalid(set).collect();
        mind_invalid_shapes(source, layer, &invalid, console);
    }
    Ok(shapes)
}

/// Refuses `--geographic` for a layer that is not in degrees.
pub fn require_degrees(source: &Source, layer: &Layer) -> Result<(), Failure> {
    let cause = match &layer.crs {
        Some(crs) if crs.is_geographic().is_some() && !crs.is_in_degrees() => {
            format!("it is in {crs}")
        }
        _ if !layer.may_be_degrees() => "its coordinates cannot be degrees".into(),
        _ => return Ok(()),
    };
    let name = source.name();
    Err(Failure::Run(format!(
        "{name}: --geographic needs longitude and latitude in degrees, but {cause}"
    )))
}

/// Names the invalid shapes as the output does: by `--id`, or else by row.
fn mind_invalid_shapes(source: &Source, layer: &Layer, invalid: &[(u32, &str)], console: &Console) {
    let Some(&(first, reason)) = invalid.first() else {
        return;
    };
    let name = |row: u32| match layer.label(row as usize) {
        Some(label) if label.parse::<i64>().is_ok() => label.to_owned(),
        Some(label) => excerpt(label),
        None => row.to_string(),
    };
    let (column, plural) = match &source.id {
        Some(column) => (column.as_str(), "ids"),
        None => ("row", "rows"),
    };
    let rows = counted(invalid.len() as u64, "row", "rows");
    let start = format!(
        "{}: compared {rows} with an invalid shape after repair",
        source.name()
    );
    let place = format!("{column} {}: {reason}", name(first));
    if invalid.len() == 1 {
        return console.note(&format!("{start} ({place})"));
    }
    let mut names: Vec<_> = invalid
        .iter()
        .take(MAX_NAMED)
        .map(|&(row, _)| name(row))
        .collect();
    if invalid.len() > MAX_NAMED {
        names.push("... `boxpairs check` lists them all".into());
    }
    let names = names.join(", ");
    console.note(&format!(
        "{start} (first at {place}). The {plural} are {names}"
    ));
}

/// Notes the distances and areas that are in degrees, since most users think in metres.
pub fn mind_degrees(args: &Args, layers: &Layers, console: &Console) {
    let is_stated = layers.each().any(Layer::is_in_degrees);
    let is_implied = layers.each().any(implies_degrees);
    // A wrong minimum hides pairs, so it is worth a note even if no file states its system.
    let shows_sizes = is_stated && (args.area || args.measures);
    let limits_sizes = (is_stated || is_implied) && args.rules.has_minimum_size();
    if (shows_sizes || limits_sizes) && !args.rules.geographic {
        console.note(
            "the coordinates are in degrees, so areas are in square degrees and widths in \
             degrees. Add --geographic to measure in metres",
        );
    }
    if (is_stated || is_implied) && args.rules.has_margin() {
        console.note(
            "the coordinates are in degrees, so --margin is too. A degree of latitude is 111 km",
        );
    }
}

/// Whether a layer states no system, in a format that then means longitude and latitude.
pub fn implies_degrees(layer: &Layer) -> bool {
    layer.crs.is_none() && layer.implies_degrees && layer.may_be_degrees()
}
