//! Makes sure that two files have the same axes, in the same reference system.

use boxpairs_columns::{Match, match_axes};

use crate::args::Args;
use crate::console::Console;
use crate::failure::Failure;
use crate::input::{Crs, Layer, Source};

/// A file that was read.
pub type Named<'a> = (&'a Source, &'a Layer);

/// Puts the axes of `other` in the order of the first file's. The two have as many.
pub fn align(
    args: &Args,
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
                "{both}, so {axis} would be compared with another axis. Choose with --columns and \
                 --{}columns",
                second.prefix
            )));
        }
    }
    compare_systems(args, (first, ours), (second, other), console)
}

pub fn compare_systems(
    args: &Args,
    first: Named,
    second: Named,
    console: &Console,
) -> Result<(), Failure> {
    match (&first.1.crs, &second.1.crs) {
        _ if args.dialect.same_crs => {}
        (Some(ours), Some(theirs)) => {
            let [name, other] = [first.0, second.0].map(Source::describe);
            let both = format!("{name} is in {ours} and {other} in {theirs}");
            match ours.is_same(theirs) {
                Some(true) => {}
                None => console.note(&format!(
                    "{both}, which were taken to be one reference system"
                )),
                Some(false) => {
                    return Err(Failure::Run(format!(
                        "{both}. Reproject one of them, as `ogr2ogr -t_srs` does. If they are in \
                         fact in one system, say so with --same-crs"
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

/// A file that states no system goes with any. That gets a note if something speaks against it.
fn assume(crs: &Crs, stated: Named, (source, layer): Named, console: &Console) {
    let is_against_format = layer.implies_degrees && crs.is_same(&Crs::wgs_84()) != Some(true);
    let is_degrees = crs
        .is_geographic()
        .unwrap_or_else(|| stated.1.may_be_degrees());
    if is_against_format || is_degrees != layer.may_be_degrees() && layer.extent().is_some() {
        let [name, other] = [source, stated.0].map(Source::describe);
        console.note(&format!(
            "{name} states no reference system, and was taken to be in {crs}, as {other} is"
        ));
    }
}
