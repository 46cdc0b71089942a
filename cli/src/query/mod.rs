//! `boxpairs query`.

mod count;
mod pairs;
mod per_box;
mod tally;

use std::io::Write;

use boxpairs::Set;

use crate::args::{Answer, Args};
use crate::console::{Console, counted};
use crate::data::Data;
use crate::failure::Failure;
use crate::input::{Layer, Source};
use crate::load;
use crate::output::{self, Cell, Format, INTEGER, Rows, Schema, Sink};
use crate::plane::may_be_degrees;
use crate::plot::Plot;
use tally::Tally;

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let format = choose_format(args)?;
    args.plot
        .as_deref()
        .map_or(Ok(()), output::check_plot_name)?;
    args.outputs().try_for_each(Sink::check)?;
    let data = load::data(args, false, console)?;
    check_dims(args, &data, format)?;
    let windows = args
        .windows
        .as_ref()
        .map(|source| load::windows(args, source, &data, console))
        .transpose()?;
    if format == Format::GeoJson {
        mind_the_system(&data, console);
    }
    let mut sink = Sink::create(args.output.as_deref())?;
    // A bar would be drawn in between the rows.
    let silent = Console::new(true);
    let bar = if sink.is_terminal() && args.answer != Answer::Count {
        &silent
    } else {
        console
    };
    let query = Query {
        args,
        data: &data,
        format,
        window_type: windows.as_deref().map_or(INTEGER, |windows| {
            output::id_type((0..windows.rows()).map_while(|row| windows.label(row)))
        }),
        bar,
    };

    let mut plot = args
        .plot
        .as_ref()
        .map(|_| Plot::new(&data, args.window.as_deref(), args.options()));
    let written = match &windows {
        Some(windows) if args.answer == Answer::Count => query.count_windows(windows, &mut sink),
        Some(windows) => query.list_windows(windows, &mut sink),
        None if matches!(args.answer, Answer::PerBox | Answer::Clusters) => {
            query.each_box(&mut sink).map(|()| 0)
        }
        None => query.one_window(&mut sink, plot.as_mut()),
    };
    let written = written.and_then(|cut_windows| sink.finish().map(|()| cut_windows));
    if let (Some(plot), Ok(_) | Err(Failure::ClosedPipe)) = (plot, &written) {
        let mut sink = Sink::create(args.plot.as_deref())?;
        let names: Vec<String> = args.sources().map(Source::title).collect();
        plot.write(&names, &mut sink)?;
        sink.finish()?;
    }
    if let (cut_windows @ 1.., Some(limit)) = (written?, args.limit) {
        let place = windows
            .map(|_| format!(" in {}", counted(cut_windows, "window", "windows")))
            .unwrap_or_default();
        console.note(&format!(
            "there are more pairs{place} than --limit {limit} lets through"
        ));
    }
    Ok(())
}

fn choose_format(args: &Args) -> Result<Format, Failure> {
    let path = args.output.as_deref();
    let format = args.format.map_or_else(|| Format::of(path), Ok)?;
    if args.answer == Answer::Count && format.has_geometry() {
        // A number alone is JSON.
        let is_json =
            args.windows.is_none() && path.is_some_and(|path| output::ending(path) == "json");
        let refusal = "counts have no geometry: --count writes CSV or TSV, and \
                       the name of -o promises a layer";
        return if is_json {
            Ok(Format::Csv)
        } else {
            Err(Failure::usage(refusal))
        };
    }
    Ok(format)
}

fn check_dims(args: &Args, data: &Data, format: Format) -> Result<(), Failure> {
    let dims = data.dims();
    if let Some(window) = args
        .window
        .as_ref()
        .filter(|window| window.len() != 2 * dims)
    {
        let needed = 2 * dims;
        let given = window.len();
        return Err(Failure::usage(format!(
            "the boxes are {dims}-dimensional: --window needs {needed} numbers, not {given}"
        )));
    }
    if dims < 2 && (args.plot.is_some() || format.has_geometry()) {
        return Err(Failure::usage(
            "--plot, GeoJSON and GeoPackage output need two axes, and the boxes have one",
        ));
    }
    Ok(())
}

fn mind_the_system(data: &Data, console: &Console) {
    let may_be_degrees = |&set: &Set| {
        (0..data.rows(set) as u32).all(|id| data.with_box(set, id, may_be_degrees) != Some(false))
    };
    if data.crs().is_none() && !data.sets().iter().all(may_be_degrees) {
        console.note(
            "no reference system is known, so a GIS will take the GeoJSON for \
            degrees until it is given one",
        );
    }
}

struct Query<'a> {
    args: &'a Args,
    data: &'a Data,
    format: Format,
    /// The SQL type of the windows' names.
    window_type: &'static str,
    bar: &'a Console,
}

/// Each way to answer gives the number of windows that had more pairs than the limit.
impl Query<'_> {
    fn one_window(&self, sink: &mut Sink, mut plot: Option<&mut Plot>) -> Result<u64, Failure> {
        if self.args.answer == Answer::Count && plot.is_none() {
            let count = self.count()?;
            writeln!(sink, "{}", count.min(self.limit()))?;
            return Ok((count > self.limit()).into());
        }
        let mut rows = (self.args.answer == Answer::Pairs)
            .then(|| self.begin_pairs(sink))
            .transpose()?;
        let mut tally = Tally::new(self.limit());
        self.data.visit(self.args, self.bar, |pairs| {
            let pairs = tally.admit(pairs);
            tally.write(|| {
                rows.as_mut()
                    .map_or(Ok(()), |rows| self.write_pairs(rows, Cell::Whole(0), pairs))
            });
            if let Some(plot) = &mut plot {
                tally.fail_on(plot.add(pairs));
            }
            // The picture is still wanted when the reader of the pairs has left.
            tally.flow(plot.is_some())
        })?;
        tally.outcome?;
        match rows {
            Some(rows) => rows.end()?,
            None => writeln!(sink, "{}", tally.count)?,
        }
        Ok(tally.has_more.into())
    }

    fn count_windows(&self, layer: &Layer, sink: &mut Sink) -> Result<u64, Failure> {
        let index = self.data.index(self.args, self.bar)?;
        let flat: Vec<f64> = windows(layer)
            .flat_map(|(_, window)| window)
            .copied()
            .collect();
        let progress = self.bar.progress("querying");
        let report = |fraction| progress.fraction(fraction);
        let counts = index.count_many(&flat, &self.args.options().progress(&report))?;
        drop(progress);
        let columns = vec![("window", self.window_type), ("count", INTEGER)];
        let schema = Schema::flat("counts", "GEOMETRY", columns);
        let mut rows = Rows::begin(sink, self.format, &schema, None)?;
        for ((name, _), &count) in windows(layer).zip(&counts) {
            rows.write(
                &[name, Cell::Whole(count.min(self.limit()))],
                Default::default,
            )?;
        }
        rows.end()?;
        Ok(counts.iter().filter(|&&count| count > self.limit()).count() as u64)
    }

    fn list_windows(&self, layer: &Layer, sink: &mut Sink) -> Result<u64, Failure> {
        let index = self.data.index(self.args, self.bar)?;
        let progress = self.bar.progress("querying");
        let mut rows = self.begin_pairs(sink)?;
        let mut cut_windows = 0;
        for (at, (name, window)) in windows(layer).enumerate() {
            let mut tally = Tally::new(self.limit());
            let _stopped_early = index.visit(Some(window), |pairs| {
                let pairs = tally.admit(pairs);
                tally.write(|| self.write_pairs(&mut rows, name, pairs));
                tally.flow(false)
            })?;
            tally.outcome?;
            cut_windows += u64::from(tally.has_more);
            let _ = progress.fraction(at as f64 / layer.rows() as f64);
        }
        rows.end()?;
        Ok(cut_windows)
    }

    /// The SQL type of a column that holds the ids of these sets.
    fn id_type(&self, sets: &[Set]) -> &'static str {
        let labels = |&set: &Set| (0..).map_while(move |id| self.data.label(set, id));
        output::id_type(sets.iter().flat_map(labels))
    }

    fn limit(&self) -> u64 {
        self.args.limit.unwrap_or(u64::MAX)
    }
}

/// Those that were not skipped, with their names.
fn windows(layer: &Layer) -> impl Iterator<Item = (Cell<'_>, &[f64])> {
    (0..layer.rows())
        .filter_map(|row| Some((Cell::name(row as u32, layer.label(row)), layer.get(row)?)))
}
