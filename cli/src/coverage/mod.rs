//! A layer of polygons that should tile the ground, as `check` and `mend` read it.

mod faults;
mod names;
pub mod prose;
mod unit;

use boxpairs::{ShapeIndex, ShapeRule};

use crate::args::Args;
use crate::compare::implies_degrees;
use crate::console::{Console, counted, printable};
use crate::failure::Failure;
use crate::input::{self, Crs, Input, Layer, Original};
use crate::kinds;
pub use faults::Faults;
pub use names::Names;
pub use unit::Unit;

pub struct Coverage {
    pub layer: Box<Layer>,
    pub original: Original,
    /// The system that the layer states, or that its format implies.
    pub crs: Option<Crs>,
    pub unit: Unit,
    pub names: Names,
    /// The rows whose polygons cross the antimeridian without being cut there.
    pub uncut: Vec<u32>,
    /// For each row, whether it has a polygon.
    has_polygon: Vec<bool>,
}

impl Coverage {
    pub fn read(args: &Args, console: &Console) -> Result<Self, Failure> {
        let name = args.file.name();
        if args.window.as_ref().is_some_and(|window| window.len() != 4) {
            return Err(Failure::usage(
                "--window needs 4 numbers: XMIN,YMIN,XMAX,YMAX",
            ));
        }
        let no_layer = || {
            Failure::Run(format!(
                "{name} is a saved index. Name the layer's own file"
            ))
        };
        let Input::Layer(mut layer) = input::read(&args.file, &args.dialect, console)? else {
            return Err(no_layer());
        };
        let original = layer.original.take().ok_or_else(no_layer)?;
        let has_polygon: Vec<bool> = layer.shapes().into_iter().map(has_polygon).collect();
        mind_points_and_lines(&name, &layer, &has_polygon, console)?;
        let unit = Unit::of(args, &layer, console)?;
        let implied = implies_degrees(&layer).then(Crs::wgs_84);
        Ok(Self {
            crs: layer.crs.clone().or(implied),
            names: Names::new(&args.file, &layer, &original),
            uncut: if unit.is_geographic {
                uncut_rows(&layer)
            } else {
                Vec::new()
            },
            layer,
            original,
            unit,
            has_polygon,
        })
    }

    /// Compares the polygons. Points and lines are left out, and keep their rows.
    pub fn index(
        &self,
        rule: ShapeRule,
        args: &Args,
        console: &Console,
    ) -> Result<ShapeIndex, Failure> {
        let mut shapes = self.layer.shapes();
        for (shape, &has_polygon) in shapes.iter_mut().zip(&self.has_polygon) {
            *shape = if has_polygon { shape } else { &[] };
        }
        let progress = console.progress("comparing");
        let report = |fraction| progress.fraction(fraction);
        let options = args
            .options()
            .skip_invalid(args.dialect.skip_invalid)
            .progress(&report);
        Ok(ShapeIndex::build(
            &shapes,
            rule.geographic(self.unit.is_geographic),
            &options,
        )?)
    }

    /// The first paragraph of a report: what was read, and the unit of all that follows.
    pub fn introduction(&self, args: &Args) -> String {
        let features = counted(self.layer.rows() as u64, "feature", "features");
        let system = self
            .crs
            .as_ref()
            .map(|crs| format!(" in {crs}"))
            .unwrap_or_default();
        let scope = if args.window.is_some() {
            " Only faults in the window count."
        } else {
            ""
        };
        let what = printable(&format!("{}: {features}{system}.", args.file.describe()));
        format!("{what}{scope}\n{}", self.unit.statement())
    }

    /// Says which shapes cross the antimeridian uncut, if any does.
    pub fn antimeridian_warning(&self) -> Option<String> {
        let first = self.names.describe(*self.uncut.first()?);
        let shapes = counted(self.uncut.len() as u64, "shape crosses", "shapes cross");
        Some(format!(
            "{shapes} the antimeridian uncut, first {first}. Such a shape is taken to run the long \
             way round the globe. Cut it at 180 degrees, as `ogr2ogr -wrapdateline` does"
        ))
    }
}

fn has_polygon(shape: &[u8]) -> bool {
    matches!(
        kinds::of_wkb(shape),
        Some(kinds::POLYGON | kinds::MULTI_POLYGON)
    ) || boxpairs_geometry::wkb::read(shape).is_ok_and(|parts| !parts.polygons.is_empty())
}

/// A layer without polygons has no overlaps or gaps, but to call it clean would mislead.
fn mind_points_and_lines(
    name: &str,
    layer: &Layer,
    has_polygon: &[bool],
    console: &Console,
) -> Result<(), Failure> {
    let others = (0..layer.rows()).filter(|&row| layer.get(row).is_some() && !has_polygon[row]);
    let others = others.count() as u64;
    if others == 0 {
        return Ok(());
    }
    if !has_polygon.contains(&true) {
        return Err(Failure::Run(format!(
            "{name} holds only points or lines, and this command needs polygons. \
             `boxpairs query --shapes` lists the lines that cross and the points that coincide"
        )));
    }
    let features = counted(others, "feature is", "features are");
    console.note(&format!(
        "{name}: only polygons are compared, and {features} points or lines"
    ));
    Ok(())
}

fn uncut_rows(layer: &Layer) -> Vec<u32> {
    let is_uncut = |&row: &usize| {
        let is_wide = layer
            .get(row)
            .is_some_and(|bounds| bounds[2] - bounds[0] > 180.0);
        let parts = || boxpairs_geometry::wkb::read(layer.shape(row).unwrap_or_default());
        is_wide && parts().is_ok_and(|parts| crate::plane::has_long_edge(&parts))
    };
    (0..layer.rows())
        .filter(is_uncut)
        .map(|row| row as u32)
        .collect()
}
