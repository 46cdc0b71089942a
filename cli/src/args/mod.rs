//! The command line.

mod conflicts;
mod polygons;
mod rules;
mod values;

use std::path::{Path, PathBuf};

use boxpairs::{Options, Strategy};
use boxpairs_columns::Anchor;
use lexopt::Arg::{Long, Short, Value};
use lexopt::Parser;

use crate::failure::Failure;
use crate::input::{Charset, Dialect, Mark, Source, is_saved_index};
use crate::output::Format;
pub use conflicts::same_place;
use rules::Rules;
use values::{COLUMNS, OptionValue, columns, delimiter, size, window};

const ANCHORS: [(&str, Anchor); 3] = [
    ("corner", Anchor::Corner),
    ("centre", Anchor::Centre),
    ("center", Anchor::Centre),
];
const FORMATS: [(&str, Format); 4] = [
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
    ("geojson", Format::GeoJson),
    ("gpkg", Format::GeoPackage),
];
pub const STRATEGIES: [(&str, Strategy); 3] = [
    ("auto", Strategy::Auto),
    ("guaranteed", Strategy::Guaranteed),
    ("paper", Strategy::Paper),
];

pub enum Request {
    Help,
    Version,
    Run(Command, Box<Args>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Query,
    Build,
    Info,
    Check,
    Mend,
}

/// What a query prints.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Answer {
    #[default]
    Pairs,
    Count,
    PerBox,
    Clusters,
}

#[derive(Default)]
pub struct Args {
    pub file: Source,
    pub with: Option<Source>,
    pub windows: Option<Source>,
    pub dialect: Dialect,
    pub window: Option<Vec<f64>>,
    pub rules: Rules,
    pub answer: Answer,
    pub area: bool,
    /// Whether to print the width and the share of each overlap beside its area.
    pub measures: bool,
    pub limit: Option<u64>,
    pub format: Option<Format>,
    pub output: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    /// The widest gap that `check` counts, or that `mend` fills.
    pub gap_width: Option<f64>,
    pub skips_gaps: bool,
    /// Whether a layer in degrees is measured in degrees all the same.
    pub planar: bool,
    pub json: bool,
    /// The column by which `mend` ranks the features.
    pub priority: Option<String>,
    /// Where `mend` lists the features that it changed.
    pub changes: Option<PathBuf>,
    /// Whether `mend` may change a shape that has arcs, measures or differing heights.
    pub accepts_loss: bool,
    pub quiet: bool,
    /// About the command line itself.
    pub note: Option<String>,
    strategy: Option<Strategy>,
    threads: usize,
    delta: Option<f64>,
    memory_limit: Option<u64>,
}

impl Args {
    /// The files of the boxes.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [Some(&self.file), self.with.as_ref()].into_iter().flatten()
    }

    /// The files that are named to be written.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.output, &self.plot, &self.changes]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    /// Without the rules.
    pub fn options<'a>(&self) -> Options<'a> {
        // The readers have judged every box; a row they skipped holds NaN, which keeps the later
        // ids in place.
        let mut options = Options::new().skip_invalid(true).threads(self.threads);
        options = options.strategy(self.strategy.unwrap_or(Strategy::Auto));
        options = self.delta.map_or(options, |delta| options.delta(delta));
        self.memory_limit
            .map_or(options, |bytes| options.memory_limit(bytes))
    }
}

pub fn parse(mut parser: Parser) -> Result<Request, Failure> {
    let command = match parser.next()? {
        Some(Short('h') | Long("help")) => return Ok(Request::Help),
        Some(Short('V') | Long("version")) => return Ok(Request::Version),
        Some(Value(word)) => match word.to_string_lossy().as_ref() {
            "query" => Command::Query,
            "build" => Command::Build,
            "info" => Command::Info,
            "check" => Command::Check,
            "mend" => Command::Mend,
            "help" => return Ok(Request::Help),
            other => {
                return Err(Failure::usage(format!(
                    "\"{other}\" is not a command: use check, mend, query, build or info"
                )));
            }
        },
        _ => {
            return Err(Failure::usage(
                "start with a command: check, mend, query, build or info",
            ));
        }
    };
    let query = command == Command::Query;
    let build = command == Command::Build;
    let check = command == Command::Check;
    let polygons = check || command == Command::Mend;
    let mut args = Args::default();
    let mut with = Source::with_prefix("with-");
    let mut windows = Source::with_prefix("windows-");
    let mut seen = Vec::new();
    while let Some(arg) = parser.next()? {
        let name = match arg {
            Value(path) if args.file.path.as_os_str().is_empty() => {
                args.file.path = path.into();
                continue;
            }
            Value(extra) => {
                return Err(Failure::usage(format!(
                    "unexpected argument {extra:?}: a second file goes after --with. Several \
                     Parquet files are one layer if you name their folder or quote their pattern"
                )));
            }
            Long(name) => name.to_owned(),
            Short(letter) => long_name(letter)
                .ok_or_else(|| arg.unexpected())?
                .to_owned(),
        };
        let mut option = OptionValue {
            parser: &mut parser,
            name: &name,
        };
        match name.as_str() {
            "help" => return Ok(Request::Help),
            "version" => return Ok(Request::Version),
            "quiet" => args.quiet = true,
            "columns" => args.file.columns = Some(option.read(COLUMNS, columns)?),
            "delimiter" => {
                args.dialect.delimiter = Some(option.read("one character, or tab", delimiter)?)
            }
            "decimal" => {
                args.dialect.decimal =
                    Some(option.choice(&[("point", Mark::Point), ("comma", Mark::Comma)])?)
            }
            "encoding" => {
                args.dialect.encoding =
                    Some(option.read("a name such as windows-1252", Charset::named)?)
            }
            "anchor" => args.dialect.anchor = Some(option.choice(&ANCHORS)?),
            "layer" => args.file.layer = Some(option.text()?),
            "skip-invalid" => args.dialect.skip_invalid = true,
            "same-crs" => args.dialect.same_crs = true,
            "with" if query || build => with.path = option.path()?,
            "with-columns" if query || build => with.columns = Some(option.read(COLUMNS, columns)?),
            "with-layer" if query || build => with.layer = Some(option.text()?),
            "with-group" if query || build => with.groups = Some(option.text()?),
            "threads" if query || build || polygons => {
                args.threads = option.read("a whole number", |text| text.parse().ok())?
            }
            "memory-limit" if query || build || polygons => {
                args.memory_limit = Some(option.read("a size such as 500M", size)?)
            }
            "output" if query || build || polygons => args.output = Some(option.path()?),
            "window" if query || polygons => {
                let (window, note) = window(&option.text()?).map_err(Failure::Usage)?;
                (args.window, args.note) = (Some(window), note);
            }
            "windows" if query => windows.path = option.path()?,
            "windows-layer" if query => windows.layer = Some(option.text()?),
            "windows-columns" if query => windows.columns = Some(option.read(COLUMNS, columns)?),
            "count" if query => args.answer = Answer::Count,
            "per-box" if query => args.answer = Answer::PerBox,
            "clusters" if query => args.answer = Answer::Clusters,
            "area" if query => args.area = true,
            "measures" if query => args.measures = true,
            "limit" if query => {
                args.limit = Some(option.read("a whole number", |text| text.parse().ok())?)
            }
            "id" if query || polygons => args.file.id = Some(option.text()?),
            "with-id" if query => with.id = Some(option.text()?),
            "windows-id" if query => windows.id = Some(option.text()?),
            "format" if query || check => args.format = Some(option.choice(&FORMATS)?),
            "plot" if query || check => args.plot = Some(option.path()?),
            "strategy" if build => args.strategy = Some(option.choice(&STRATEGIES)?),
            "delta" if build => {
                args.delta = Some(option.read("a number", |text| text.parse().ok())?)
            }
            _ if polygons && args.take_polygon_option(command, &mut option)? => {}
            _ if (query || build) && args.rules.take(&mut option, &mut args.file)? => {}
            _ => {
                return Err(Failure::usage(format!(
                    "this command has no option --{name}"
                )));
            }
        }
        if seen.contains(&name) {
            return Err(Failure::usage(format!("--{name} is given twice")));
        }
        seen.push(name);
    }
    if args.file.path.as_os_str().is_empty() {
        return Err(Failure::usage(
            "name a file to read, or - for standard input",
        ));
    }
    for other in [&mut with, &mut windows] {
        if other.layer.is_some() && other.path.as_os_str().is_empty() {
            other.path.clone_from(&args.file.path);
        }
    }
    if polygons {
        args.check_report_outputs()?;
        args.file.keeps_shapes = true;
        args.file.keeps_original = true;
        seen.push("shapes".into());
    }
    // A saved index cannot compare boxes in place of its shapes, so --shapes goes without saying.
    if (args.area || args.measures) && is_saved_index(&args.file.path) {
        args.rules.shapes = true;
        args.file.keeps_shapes = true;
        seen.push("shapes".into());
    }
    args.with = named(with, "with")?.map(|with| Source {
        id: with.id.or_else(|| args.file.id.clone()),
        groups: with.groups.or_else(|| args.file.groups.clone()),
        keeps_shapes: args.file.keeps_shapes,
        ..with
    });
    args.windows = named(windows, "windows")?;
    args.check(&seen)?;
    Ok(Request::Run(command, Box::new(args)))
}

fn long_name(letter: char) -> Option<&'static str> {
    Some(match letter {
        'c' => "count",
        'f' => "format",
        'h' => "help",
        'n' => "limit",
        'o' => "output",
        'q' => "quiet",
        'V' => "version",
        'w' => "window",
        _ => return None,
    })
}

fn named(source: Source, option: &str) -> Result<Option<Source>, Failure> {
    match (
        source.path.as_os_str().is_empty(),
        source.fields().next().is_some() || source.columns.is_some() || source.layer.is_some(),
    ) {
        (false, _) => Ok(Some(source)),
        (true, false) => Ok(None),
        (true, true) => Err(Failure::usage(format!(
            "the --{option}-... options need --{option} FILE"
        ))),
    }
}
