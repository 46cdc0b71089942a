//! Reads the files of a command, and notes what in them may surprise under its rules.

use boxpairs::Grouping;

use crate::args::Args;
use crate::compare;
use crate::console::{Console, counted};
use crate::data::{Data, Layers};
use crate::failure::Failure;
use crate::input::{self, Input, Layer, Source};
use crate::matching;
use crate::plane::Members;

/// A saved index of one set gives its boxes alone if `wants_boxes`, or if there is a second file.
pub fn data(args: &Args, wants_boxes: bool, console: &Console) -> Result<Data, Failure> {
    let mut a = match input::read(&args.file, &args.dialect, console)? {
        Input::Saved(index) if args.with.is_none() && (!wants_boxes || index.set_count() == 2) => {
            args.rules.check_saved(&index, &args.file.name())?;
            return Ok(Data::Saved(index, None));
        }
        Input::SavedShapes(shapes) if args.with.is_none() => {
            args.rules.check_saved_shapes(&shapes, &args.file.name())?;
            return Ok(Data::Saved(shapes.index().clone(), Some(*shapes)));
        }
        first => first.into_layer(&args.file, console)?,
    };
    args.rules.check_dims(a.dims)?;
    let b = args
        .with
        .as_ref()
        .map(|with| second_layer(args, with, &mut a, console))
        .transpose()?;
    let mut layers = Layers { a, b, shapes: None };
    for (source, layer) in args
        .sources()
        .zip([Some(&layers.a), layers.b.as_ref()].into_iter().flatten())
    {
        mind_lone_geometry(source, layer, args.with.is_none(), console);
        mind_flat_boxes(args, source, layer, console);
        if layer.has_polygons && !args.rules.shapes {
            console.note(&format!(
                "{}: the bounding boxes of its polygons were compared. To compare the polygons \
                 themselves, add --shapes",
                source.name()
            ));
        }
    }
    if args.rules.shapes {
        layers.shapes = Some(compare::shapes(args, &layers, console)?);
    }
    compare::mind_degrees(args, &layers, console);
    Ok(Data::Layers(layers))
}

fn second_layer(
    args: &Args,
    with: &Source,
    first: &mut Layer,
    console: &Console,
) -> Result<Box<Layer>, Failure> {
    let mut second = input::read(with, &args.dialect, console)?.into_layer(with, console)?;
    let name = args.file.name();
    let other = with.name();
    if first.dims != second.dims {
        let ours = first.dims;
        let theirs = second.dims;
        return Err(Failure::Run(format!(
            "{name} is {ours}-dimensional but {other} is {theirs}-dimensional: choose the axes \
             with --columns and --with-columns"
        )));
    }
    matching::align(args, (&args.file, first), (with, &mut second), console)?;
    let share_a_group = unite_groups(first, &mut second, console)?;
    if with.groups.is_some() && args.rules.grouping == Grouping::Same && !share_a_group {
        console.note(&format!(
            "{name} and {other} have no group in common. Groups are compared as text"
        ));
    }
    Ok(second)
}

/// Gives the second file's groups the numbers that they have in the first. Returns whether the two
/// have a group in common.
fn unite_groups(first: &mut Layer, second: &mut Layer, console: &Console) -> Result<bool, Failure> {
    let labels = &mut first.group_labels;
    let first_count = labels.count();
    let was_noted = labels.note().is_some() || second.group_labels.note().is_some();
    let numbers = labels.absorb(&second.group_labels);
    let numbers = numbers.map_err(|_| Failure::Run("the groups do not fit in memory".into()))?;
    for group in &mut second.groups {
        *group = numbers[*group as usize];
    }
    if !was_noted && let Some(note) = labels.note() {
        console.note(&note);
    }
    Ok(numbers.iter().any(|&number| number < first_count))
}

/// Reads a file of windows, with its axes in the order of the boxes'.
pub fn windows(
    args: &Args,
    source: &Source,
    data: &Data,
    console: &Console,
) -> Result<Box<Layer>, Failure> {
    let dims = data.dims();
    let source = Source {
        bare_dims: Some(dims),
        ..source.clone()
    };
    let mut windows = input::read(&source, &args.dialect, console)?.into_layer(&source, console)?;
    if windows.dims != dims {
        let name = source.name();
        let theirs = windows.dims;
        return Err(Failure::Run(format!(
            "the boxes are {dims}-dimensional but {name} is {theirs}-dimensional"
        )));
    }
    mind_lone_geometry(&source, &windows, false, console);
    if let Data::Layers(Layers { a, b, .. }) = data {
        matching::align(args, (&args.file, a), (&source, &mut windows), console)?;
        if let (None, Some(with), Some(b)) = (&a.crs, &args.with, b) {
            matching::compare_systems(args, (with, b), (&source, &windows), console)?;
        }
    }
    Ok(windows)
}

/// A file of one geometry may have been meant as a file of its members. Alone, it has no pair.
fn mind_lone_geometry(source: &Source, layer: &Layer, is_alone: bool, console: &Console) {
    let members = layer.first_members;
    if layer.rows() == 1
        && (members == Members::Geometries || is_alone && members == Members::Parts)
    {
        console.note(&format!(
            "{}: the whole file is one geometry of several members, and so one box. To pair the \
             members, make each a feature, as `ogr2ogr -explodecollections` does",
            source.name()
        ));
    }
}

fn mind_flat_boxes(args: &Args, source: &Source, layer: &Layer, console: &Console) {
    let Some(rule) = args.rules.against_flat_boxes() else {
        return;
    };
    let is_flat = |bounds: &&[f64]| args.rules.is_flat(bounds);
    let flat = layer.present().filter(is_flat).count();
    if flat > 0 {
        let name = source.name();
        let boxes = counted(flat as u64, "box", "boxes");
        console.note(&format!(
            "{name}: {boxes} of zero extent can be in no pair under {rule}"
        ));
    }
}
