//! Makes sure that two files mean the same by their numbers: the same axes, in the same reference system.

use boxpairs_columns::{Match, match_axes};

use crate::console::Console;
use crate::data::footprint;
use crate::failure::Failure;
use crate::input::{Crs, Layer, Source};
use crate::plane::fits_degrees;

/// A file that was read.
pub type Named<'a> = (&'a Source, &'a Layer);

/// Puts the axes of `other` in the order of the first file's. The two have as many.
pub fn align(
    (first, ours): Named,
    (second, other): (&Source, &mut Layer),
    console: &Console,
) -> Result<(), Failure> {
    let axes = |source: &Source, layer: &Layer| {
        format!("{} has the axes {}", source.name(), layer.axes.join(","))
    };
    let both = format!("{} and {}", axes(first, ours), axes(second, other));
    match match_axes(&ours.axes, &other.axes) {
        Match::ByName(order) => other.reorder_axes(&order),
        Match::ByPosition { is_guess: false } => {}
        Match::ByPosition { is_guess: true } => {
            console.note(&format!("{both}, which were matched in that order"))
        }
        Match::Conflict(axis) => {
            return Err(Failure::Run(format!(
                "{both}, so {axis} would be compared with another axis. Choose with --columns and --{}columns",
                second.prefix
            )));
        }
    }
    compare_systems((first, ours), (second, other), console)
}

pub fn compare_systems(first: Named, second: Named, console: &Console) -> Result<(), Failure> {
    match (&first.1.crs, &second.1.crs) {
        (Some(ours), Some(theirs)) => {
            let both = format!(
                "{} is in {ours} and {} in {theirs}",
                first.0.describe(),
                second.0.describe()
            );
            match ours.is_same(theirs) {
                Some(true) => {}
                None => console.note(&format!(
                    "{both}, which were taken to be one reference system"
                )),
                Some(false) => {
                    return Err(Failure::Run(format!(
                        "{both}. Nothing is reprojected here: bring one into the other's reference system, as \
                         `ogr2ogr -t_srs` does"
                    )));
                }
            }
        }
        (Some(crs), None) => assume(crs, first, second, console),
        (None, Some(crs)) => assume(crs, second, first, console),
        (None, None) => {}
    }
    Ok(())
}

/// A file that states no system goes with any. That is worth a note where something speaks against it.
fn assume(crs: &Crs, stated: Named, (source, layer): Named, console: &Console) {
    let is_against_format = layer.implies_degrees && crs.is_same(&Crs::wgs_84()) != Some(true);
    let is_degrees = crs
        .is_geographic()
        .unwrap_or_else(|| may_be_degrees(stated.1));
    if is_against_format || is_degrees != may_be_degrees(layer) && layer.extent().is_some() {
        let (name, other) = (source.describe(), stated.0.describe());
        console.note(&format!(
            "{name} states no reference system, and was taken to be in {crs}, as {other} is"
        ));
    }
}

/// By its finite coordinates.
fn may_be_degrees(layer: &Layer) -> bool {
    layer.dims < 2
        || (0..layer.rows())
            .filter_map(|row| layer.get(row))
            .all(is_in_degrees)
}

pub fn is_in_degrees(bounds: &[f64]) -> bool {
    fits_degrees(footprint(bounds).map(|value| if value.is_finite() { value } else { 0.0 }))
}
