//! `boxpairs mend`: writes a copy of a polygon layer without its overlaps and narrow gaps.

mod priority;
mod report;

use std::io::Write;
use std::path::Path;

use boxpairs::{Mend, Mended, Set, ShapeIndex, ShapeRule};

use crate::args::{Args, same_place};
use crate::console::{Console, counted};
use crate::coverage::{Coverage, Faults};
use crate::failure::Failure;
use crate::input::Original;
use crate::output::{Cell, Format, Geometry, REAL, Rows, Schema, Sink, TEXT};
use crate::rewrite::{Rewriter, Target};

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let Some(gap_width) = args.gap_width else {
        return Err(Failure::usage(
            "mend needs --gap-width W, the width of the widest gap to fill. \
             `boxpairs check` shows how wide the gaps are",
        ));
    };
    let Some(path) = &args.output else {
        return Err(Failure::usage(
            "mend needs -o FILE, the file to write the mended layer to",
        ));
    };
    let target = Target::of(path)?;
    let changes_format = Format::of(args.changes.as_deref())?;
    args.outputs().try_for_each(Sink::check)?;

    let coverage = Coverage::read(args, console)?;
    protect_input(args, &coverage.original, target, path)?;
    if let Some(warning) = coverage.antimeridian_warning() {
        return Err(Failure::Run(format!(
            "{}: {warning}. If such long edges are meant, add --planar",
            args.file.name()
        )));
    }
    let rewriter = Rewriter::new(&args.file, &coverage, target, console)?;
    let priorities = args.priority.as_ref();
    let priorities = priorities.map(|column| priority::read(args, &coverage, column, console));
    let priorities = priorities.transpose()?;

    let shapes = coverage.index(ShapeRule::new().gaps(true), args, console)?;
    let before = Faults::find(&shapes, args, console)?;
    let mut request = Mend::new(gap_width);
    if let Some(window) = &args.window {
        request = request.window(window);
    }
    if let Some(priorities) = &priorities {
        request = request.priorities(priorities);
    }
    let progress = console.progress("mending");
    let report = |fraction| progress.fraction(fraction);
    let mended = shapes.mend(&request, &args.options().progress(&report))?;
    drop(progress);
    mind_losses(args, &coverage, &rewriter, &mended, console)?;
    let after = faults_after(shapes, &mended, args, console)?;

    // No file is replaced until all are complete.
    let mut sinks = rewriter.write(&mended.ids, &mended.shapes, path)?;
    if let Some(path) = &args.changes {
        let mut sink = Sink::create(Some(path))?;
        write_changes(&coverage, &mended, changes_format, &mut sink)?;
        sinks.push(sink);
    }
    sinks.iter_mut().try_for_each(Sink::flush)?;
    sinks.into_iter().try_for_each(Sink::finish)?;
    let report = report::text(args, &coverage, &mended, [&before, &after]);
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

/// The command line names one file for each, but an input or an output can be several files.
fn protect_input(
    args: &Args,
    original: &Original,
    target: Target,
    path: &Path,
) -> Result<(), Failure> {
    let inputs = match original {
        Original::GeoPackage { file, .. } => vec![file],
        Original::Shapefile { parts, .. } => parts.iter().map(|(_, part)| part).collect(),
        Original::Parquet { files, .. } => files.iter().collect(),
        Original::GeoJson { .. } | Original::Table { .. } => Vec::new(),
    };
    let mut taken: Vec<&Path> = inputs.into_iter().map(|input| input.path()).collect();
    taken.push(&args.file.path);
    let outputs = target.files(path);
    for output in outputs.iter().chain(&args.changes) {
        if taken.iter().any(|other| same_place(other, output)) {
            let name = output.display();
            return Err(Failure::usage(format!(
                "{name} is in use and would be overwritten"
            )));
        }
        taken.push(output);
    }
    Ok(())
}

/// A mended shape has straight edges, and its new vertices have no height or measure of their own.
fn mind_losses(
    args: &Args,
    coverage: &Coverage,
    rewriter: &Rewriter,
    mended: &Mended,
    console: &Console,
) -> Result<(), Failure> {
    let mut losses = mended
        .ids
        .iter()
        .filter_map(|&row| Some((row, rewriter.loss(row as usize)?)));
    let Some((row, loss)) = losses.next() else {
        return Ok(());
    };
    let feature = coverage.names.describe(row);
    let others = match losses.count() as u64 {
        0 => String::new(),
        count => format!(", as for {}", counted(count, "other shape", "other shapes")),
    };
    let cause = format!(
        "{}: {feature} must change, and has {loss} that mending cannot keep{others}",
        args.file.name()
    );
    if !args.accepts_loss {
        return Err(Failure::Run(format!(
            "{cause}. --accept-loss mends such shapes anyway"
        )));
    }
    console.note(&cause);
    Ok(())
}

/// Counts afresh, so that the report does not rest on what the mend says of itself.
fn faults_after(
    shapes: ShapeIndex,
    mended: &Mended,
    args: &Args,
    console: &Console,
) -> Result<Faults, Failure> {
    let progress = console.progress("checking the result");
    let report = |fraction| progress.fraction(fraction);
    let options = args.options().progress(&report);
    let after = shapes.update(Set::A, &mended.ids, &mended.shapes, &[], &options)?;
    drop(progress);
    Faults::find(&after, args, console)
}

fn write_changes(
    coverage: &Coverage,
    mended: &Mended,
    format: Format,
    sink: &mut Sink,
) -> Result<(), Failure> {
    let names = &coverage.names;
    let columns = vec![
        ("shape", names.id_type),
        ("name", TEXT),
        ("gained", REAL),
        ("lost", REAL),
    ];
    let schema = Schema::flat("changes", "GEOMETRY", columns);
    let mut rows = Rows::begin(sink, format, &schema, coverage.crs.as_ref())?;
    for at in report::largest_first(mended) {
        let row = mended.ids[at];
        let cells = [
            names.id(row),
            Cell::Text(names.name(row)),
            Cell::Real(mended.gained[at]),
            Cell::Real(mended.lost[at]),
        ];
        rows.write(&cells, || Geometry::from_wkb(&mended.shapes[at]))?;
    }
    rows.end()
}
