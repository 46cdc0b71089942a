//! `boxpairs check`: reports the invalid shapes, overlaps and gaps of a polygon layer.

mod json;
mod layers;
mod report;

use std::io::Write;

use boxpairs::{Pair, ShapeIndex};

use crate::args::Args;
use crate::console::Console;
use crate::coverage::{Coverage, Faults};
use crate::data::{Data, Layers};
use crate::failure::Failure;
use crate::output::{self, Format, Sink};
use crate::plot::Plot;

/// Whether a layer passed.
#[derive(PartialEq)]
pub enum Verdict {
    Clean,
    Faulty,
}

pub fn run(args: &Args, console: &Console) -> Result<Verdict, Failure> {
    let format = args
        .format
        .map_or_else(|| Format::of(args.output.as_deref()), Ok)?;
    args.plot
        .as_deref()
        .map_or(Ok(()), output::check_plot_name)?;
    args.outputs().try_for_each(Sink::check)?;

    let coverage = Coverage::read(args, console)?;
    if let Some(warning) = coverage.antimeridian_warning() {
        console.note(&format!("{}: {warning}", args.file.name()));
    }
    let shapes = coverage.index(
        args.rules.shape_rule().gaps(!args.skips_gaps),
        args,
        console,
    )?;
    let faults = Faults::find(&shapes, args, console)?;
    let pairs: Vec<Pair> = faults.overlaps.iter().map(|&(pair, _)| pair).collect();

    if let Some(path) = &args.output {
        let progress = console.progress("drawing the overlaps");
        let report = |fraction| progress.fraction(fraction);
        let overlaps = shapes.overlaps(&pairs, &args.options().progress(&report))?;
        let mut sink = Sink::create(Some(path))?;
        layers::write(&coverage, &faults, &overlaps, format, &mut sink)?;
        sink.finish()?;
    }
    let report = if args.json {
        json::report(&coverage, &faults)
    } else {
        report::text(args, &coverage, &faults)
    };
    if args.plot.is_some() {
        plot(args, coverage, shapes, &faults, &pairs)?;
    }
    // The verdict holds even if nobody reads the report to its end.
    match writeln!(std::io::stdout(), "{report}").map_err(Failure::from) {
        Ok(()) | Err(Failure::ClosedPipe) if faults.is_clean() => Ok(Verdict::Clean),
        Ok(()) | Err(Failure::ClosedPipe) => Ok(Verdict::Faulty),
        Err(failure) => Err(failure),
    }
}

fn plot(
    args: &Args,
    coverage: Coverage,
    shapes: ShapeIndex,
    faults: &Faults,
    pairs: &[Pair],
) -> Result<(), Failure> {
    let data = Data::Layers(Layers {
        a: coverage.layer,
        b: None,
        shapes: Some(shapes),
    });
    let mut plot = Plot::new(&data, args.window.as_deref(), args.options());
    plot.add(pairs)?;
    plot.add_faults(faults, &coverage.names);
    let mut sink = Sink::create(args.plot.as_deref())?;
    plot.write(&[args.file.title()], &mut sink)?;
    sink.finish()
}
