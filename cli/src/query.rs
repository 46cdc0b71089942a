//! `boxpairs query`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use boxpairs::Pair;

use crate::args::Args;
use crate::console::Console;
use crate::data::Data;
use crate::failure::Failure;
use crate::input::{self, Source};
use crate::output::{Format, Name, PairWriter, Sink, write_csv_name};
use crate::plot::Plot;

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    args.output.iter().chain(&args.plot).try_for_each(|path| Sink::check(path))?;
    let data = Data::load(args, console)?;
    let format = args.format.unwrap_or_else(|| Format::of(args.output.as_deref()));
    check_dims(args, &data, format)?;
    let mut sink = Sink::create(args.output.as_deref())?;
    // A bar would be drawn in between the rows.
    let silent = Console::new(true);
    let query =
        Query { args, data: &data, format, bar: if sink.is_terminal() && !args.count { &silent } else { console } };

    let mut plot = args.plot.as_ref().map(|_| Plot::new(&data, args.window.as_deref()));
    let written = match &args.windows {
        Some(source) => query.many_windows(source, console, &mut sink),
        None => query.one_window(&mut sink, plot.as_mut()),
    };
    let written = written.and_then(|()| sink.finish());
    if let (Some(plot), Ok(()) | Err(Failure::ClosedPipe)) = (plot, &written) {
        let mut sink = Sink::create(args.plot.as_deref())?;
        let names: Vec<String> =
            [Some(&args.file), args.with.as_ref()].into_iter().flatten().map(Source::title).collect();
        plot.write(&names, &mut sink)?;
        sink.finish()?;
    }
    written
}

fn check_dims(args: &Args, data: &Data, format: Format) -> Result<(), Failure> {
    let dims = data.dims();
    if let Some(window) = args.window.as_ref().filter(|window| window.len() != 2 * dims) {
        let (needed, given) = (2 * dims, window.len());
        return Err(Failure::usage(format!(
            "the boxes are {dims}-dimensional: --window needs {needed} numbers, not {given}"
        )));
    }
    if dims < 2 && (args.plot.is_some() || format == Format::GeoJson) {
        return Err(Failure::usage("--plot and GeoJSON output need two axes, and the boxes have one"));
    }
    Ok(())
}

struct Query<'a> {
    args: &'a Args,
    data: &'a Data,
    format: Format,
    bar: &'a Console,
}

impl Query<'_> {
    fn limit(&self) -> u64 {
        self.args.limit.unwrap_or(u64::MAX)
    }

    fn one_window(&self, sink: &mut Sink, mut plot: Option<&mut Plot>) -> Result<(), Failure> {
        let window = self.args.window.as_deref();
        if let (Data::Saved(index), true, None) = (self.data, self.args.count, &plot) {
            return Ok(writeln!(sink, "{}", index.count(window)?.min(self.limit()))?);
        }
        let mut writer =
            (!self.args.count).then(|| PairWriter::begin(sink, self.data, self.format, false)).transpose()?;
        let mut tally = Tally::new(self.limit());
        let visitor = |pairs: &[Pair]| {
            let pairs = tally.admit(pairs);
            tally.write(|| writer.as_mut().map_or(Ok(()), |writer| writer.write(None, pairs)));
            if let Some(plot) = &mut plot {
                plot.add(pairs);
            }
            // The picture is still wanted when the reader of the pairs has left.
            tally.flow(plot.is_some())
        };
        self.join(window, visitor)?;
        tally.outcome?;
        match writer {
            Some(writer) => Ok(writer.end()?),
            None => Ok(writeln!(sink, "{}", tally.count)?),
        }
    }

    /// One window is not worth an index.
    fn join(&self, window: Option<&[f64]>, visitor: impl FnMut(&[Pair]) -> ControlFlow<()>) -> Result<(), Failure> {
        let progress = self.bar.progress("joining");
        let report = |fraction| progress.fraction(fraction);
        let options = self.args.options().progress(&report);
        let _stopped_early = match self.data {
            Data::Layers(a, None) => boxpairs::join(&a.boxes, a.dims, window, &options, visitor)?,
            Data::Layers(a, Some(b)) => boxpairs::join_between(&a.boxes, &b.boxes, a.dims, window, &options, visitor)?,
            Data::Saved(index) => index.visit(window, visitor)?,
        };
        Ok(())
    }

    fn many_windows(&self, source: &Source, console: &Console, sink: &mut Sink) -> Result<(), Failure> {
        let dims = self.data.dims();
        let source = Source { bare_dims: Some(dims), ..source.clone() };
        let layer = input::read(&source, &self.args.dialect, console)?.into_layer(&source)?;
        if layer.dims != dims {
            let (name, theirs) = (source.name(), layer.dims);
            return Err(Failure::Run(format!("the boxes are {dims}-dimensional but {name} is {theirs}-dimensional")));
        }
        let index = self.data.index(self.args, console)?;
        let progress = self.bar.progress("querying");
        let windows = (0..layer.rows()).filter_map(|row| Some((row, layer.get(row)?)));
        let name = |row: usize| Name::new(row as u32, layer.label(row));

        if self.args.count {
            let report = |fraction| progress.fraction(fraction);
            let flat: Vec<f64> = windows.clone().flat_map(|(_, window)| window).copied().collect();
            let counts = index.count_many(&flat, &self.args.options().progress(&report))?;
            drop(progress);
            writeln!(sink, "window,count")?;
            for ((row, _), count) in windows.zip(counts) {
                write_csv_name(sink, name(row))?;
                writeln!(sink, ",{}", count.min(self.limit()))?;
            }
            return Ok(());
        }
        let mut writer = PairWriter::begin(sink, self.data, self.format, true)?;
        for (row, window) in windows {
            let mut tally = Tally::new(self.limit());
            let _stopped_early = index.visit(Some(window), |pairs| {
                let pairs = tally.admit(pairs);
                tally.write(|| writer.write(Some(name(row)), pairs));
                tally.flow(false)
            })?;
            tally.outcome?;
            let _ = progress.fraction(row as f64 / layer.rows() as f64);
        }
        Ok(writer.end()?)
    }
}

/// What a visitor cannot return: the pairs of one window so far, and the first failure to write them.
struct Tally {
    limit: u64,
    count: u64,
    outcome: io::Result<()>,
}

impl Tally {
    fn new(limit: u64) -> Self {
        Self { limit, count: 0, outcome: Ok(()) }
    }

    /// The pairs that are still within the limit.
    fn admit<'a>(&mut self, pairs: &'a [Pair]) -> &'a [Pair] {
        let admitted = (self.limit - self.count).min(pairs.len() as u64);
        self.count += admitted;
        &pairs[..admitted as usize]
    }

    fn write(&mut self, write: impl FnOnce() -> io::Result<()>) {
        if self.outcome.is_ok() {
            self.outcome = write();
        }
    }

    fn flow(&self, past_closed_pipe: bool) -> ControlFlow<()> {
        let failed =
            self.outcome.as_ref().is_err_and(|error| !past_closed_pipe || error.kind() != io::ErrorKind::BrokenPipe);
        if failed || self.count == self.limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
