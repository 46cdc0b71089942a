//! The command line.

use std::path::{Path, PathBuf};

use boxpairs::{Boundary, MAX_DIMS, Options, Strategy};
use encoding_rs::Encoding;
use lexopt::Arg::{Long, Short, Value};
use lexopt::{Parser, ValueExt};

use crate::failure::Failure;
use crate::input::{Dialect, Mark, Source, is_standard_stream};
use crate::output::Format;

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
}

#[derive(Default)]
pub struct Args {
    pub file: Source,
    pub with: Option<Source>,
    pub windows: Option<Source>,
    pub dialect: Dialect,
    pub window: Option<Vec<f64>>,
    pub open: bool,
    pub count: bool,
    pub limit: Option<u64>,
    pub format: Option<Format>,
    pub output: Option<PathBuf>,
    pub plot: Option<PathBuf>,
    pub quiet: bool,
    strategy: Option<Strategy>,
    threads: usize,
    delta: Option<f64>,
    memory_limit: Option<u64>,
}

impl Args {
    pub fn options<'a>(&self) -> Options<'a> {
        // The readers have judged every box; a row they skipped holds NaN, which keeps the later ids in place.
        let mut options = Options::new().skip_invalid(true).threads(self.threads);
        options = options.boundary(if self.open { Boundary::Open } else { Boundary::Closed });
        options = options.strategy(self.strategy.unwrap_or(Strategy::Auto));
        options = self.delta.map_or(options, |delta| options.delta(delta));
        self.memory_limit.map_or(options, |bytes| options.memory_limit(bytes))
    }

    /// Refuses options that contradict each other, and outputs that would replace an input.
    fn check(&self) -> Result<(), Failure> {
        let clashes = [
            (self.window.is_some() && self.windows.is_some(), "--window and --windows"),
            (self.plot.is_some() && self.windows.is_some(), "--plot and --windows"),
            (self.count && self.format == Some(Format::GeoJson), "--count and --format geojson"),
        ];
        if let Some((_, options)) = clashes.iter().find(|clash| clash.0) {
            return Err(Failure::usage(format!("{options} cannot be used together")));
        }
        let sources = [Some(&self.file), self.with.as_ref(), self.windows.as_ref()];
        let inputs: Vec<&Path> = sources.into_iter().flatten().map(|source| source.path.as_path()).collect();
        if inputs.iter().filter(|path| is_standard_stream(path)).count() > 1 {
            return Err(Failure::usage("only one file can come from standard input"));
        }
        for output in self.output.iter().chain(&self.plot) {
            if output.is_file() && inputs.iter().any(|input| !is_standard_stream(input) && same_place(input, output)) {
                return Err(Failure::usage(format!("{} is an input and would be overwritten", output.display())));
            }
        }
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        if self.plot.as_ref().is_some_and(|plot| same_place(plot, output)) {
            return Err(Failure::usage("--plot and the pairs would be written to the same place"));
        }
        Ok(())
    }
}

fn same_place(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    resolve(a) == resolve(b)
}

pub fn parse(mut parser: Parser) -> Result<Request, Failure> {
    let command = match parser.next()? {
        Some(Short('h') | Long("help")) => return Ok(Request::Help),
        Some(Short('V') | Long("version")) => return Ok(Request::Version),
        Some(Value(word)) => match word.to_string_lossy().as_ref() {
            "query" => Command::Query,
            "build" => Command::Build,
            "info" => Command::Info,
            "help" => return Ok(Request::Help),
            other => return Err(Failure::usage(format!("\"{other}\" is not a command: use query, build or info"))),
        },
        _ => return Err(Failure::usage("start with a command: query, build or info")),
    };
    let (query, build) = (command == Command::Query, command == Command::Build);
    let mut args = Args::default();
    let (mut with, mut windows) = (Source::default(), Source::default());
    let mut seen = Vec::new();
    while let Some(arg) = parser.next()? {
        let name = match arg {
            Value(path) if args.file.path.as_os_str().is_empty() => {
                args.file.path = path.into();
                continue;
            }
            Value(extra) => {
                return Err(Failure::usage(format!("unexpected argument {extra:?}: a second file goes after --with")));
            }
            Long(name) => name.to_owned(),
            Short(letter) => long_name(letter).ok_or_else(|| arg.unexpected())?.to_owned(),
        };
        let mut option = OptionValue { parser: &mut parser, name: &name };
        match name.as_str() {
            "help" => return Ok(Request::Help),
            "version" => return Ok(Request::Version),
            "quiet" => args.quiet = true,
            "columns" => args.file.columns = Some(option.read(COLUMNS, columns)?),
            "delimiter" => args.dialect.delimiter = Some(option.read("one character, or tab", delimiter)?),
            "decimal" => args.dialect.decimal = Some(option.choice([("point", Mark::Point), ("comma", Mark::Comma)])?),
            "encoding" => args.dialect.encoding = Some(option.read("a name such as windows-1252", encoding)?),
            "skip-invalid" => args.dialect.skip_invalid = true,
            "with" if query || build => with.path = option.path()?,
            "with-columns" if query || build => with.columns = Some(option.read(COLUMNS, columns)?),
            "open" if query || build => args.open = true,
            "threads" if query || build => args.threads = option.read("a whole number", |text| text.parse().ok())?,
            "memory-limit" if query || build => args.memory_limit = Some(option.read("a size such as 500M", size)?),
            "output" if query || build => args.output = Some(option.path()?),
            "window" if query => args.window = Some(window(&option.text()?).map_err(Failure::Usage)?),
            "windows" if query => windows.path = option.path()?,
            "count" if query => args.count = true,
            "limit" if query => args.limit = Some(option.read("a whole number", |text| text.parse().ok())?),
            "id" if query => args.file.id = Some(option.text()?),
            "with-id" if query => with.id = Some(option.text()?),
            "windows-id" if query => windows.id = Some(option.text()?),
            "format" if query => {
                args.format = Some(option.choice([("csv", Format::Csv), ("geojson", Format::GeoJson)])?)
            }
            "plot" if query => args.plot = Some(option.path()?),
            "strategy" if build => {
                args.strategy = Some(option.choice([("auto", Strategy::Auto), ("guaranteed", Strategy::Guaranteed)])?);
            }
            "delta" if build => args.delta = Some(option.read("a number", |text| text.parse().ok())?),
            _ => return Err(Failure::usage(format!("this command has no option --{name}"))),
        }
        if seen.contains(&name) {
            return Err(Failure::usage(format!("--{name} is given twice")));
        }
        seen.push(name);
    }
    if args.file.path.as_os_str().is_empty() {
        return Err(Failure::usage("name a file to read, or - for standard input"));
    }
    args.with = named(with, "with")?;
    args.windows = named(windows, "windows")?;
    args.check()?;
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
    match (source.path.as_os_str().is_empty(), source.id.is_some() || source.columns.is_some()) {
        (false, _) => Ok(Some(source)),
        (true, false) => Ok(None),
        (true, true) => Err(Failure::usage(format!("the --{option}-... options need --{option} FILE"))),
    }
}

/// The value that follows an option.
struct OptionValue<'a> {
    parser: &'a mut Parser,
    name: &'a str,
}

impl OptionValue<'_> {
    fn text(&mut self) -> Result<String, Failure> {
        Ok(self.parser.value()?.string()?)
    }

    fn path(&mut self) -> Result<PathBuf, Failure> {
        let path = self.parser.value()?;
        if path.is_empty() || path.as_encoded_bytes().starts_with(b"--") {
            return Err(Failure::usage(format!("--{} takes a file name, not {path:?}", self.name)));
        }
        Ok(path.into())
    }

    fn read<T>(&mut self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Failure> {
        let text = self.text()?;
        parse(&text).ok_or_else(|| Failure::usage(format!("--{} takes {expected}, not \"{text}\"", self.name)))
    }

    fn choice<T: Copy>(&mut self, choices: [(&str, T); 2]) -> Result<T, Failure> {
        let find = |text: &str| choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|choice| choice.1);
        self.read(&format!("{} or {}", choices[0].0, choices[1].0), find)
    }
}

const COLUMNS: &str = "one WKT column, or the minima and then the maxima of up to 8 axes";

fn is_box_length(length: usize) -> bool {
    length.is_multiple_of(2) && (1..=MAX_DIMS).contains(&(length / 2))
}

fn columns(text: &str) -> Option<Vec<String>> {
    let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
    ((names.len() == 1 || is_box_length(names.len())) && !names.contains(&String::new())).then_some(names)
}

fn delimiter(text: &str) -> Option<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Some(byte),
        _ => None,
    }
}

fn encoding(text: &str) -> Option<&'static Encoding> {
    // Python's and Windows' names for the code pages, which the web's list of labels lacks.
    let label = match text.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => text,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn size(text: &str) -> Option<u64> {
    let text = text.to_ascii_uppercase();
    let text = text.trim_end_matches("IB").trim_end_matches('B');
    let (digits, shift) = match ["K", "M", "G", "T"].iter().position(|unit| text.ends_with(unit)) {
        Some(unit) => (&text[..text.len() - 1], 10 * (unit + 1)),
        None => (text, 0),
    };
    let bytes = digits.trim().parse::<f64>().ok()? * (1u64 << shift) as f64;
    (bytes >= 1.0).then_some(bytes as u64)
}

fn window(text: &str) -> Result<Vec<f64>, String> {
    // Brackets and spaces come along when a window is pasted from a GeoJSON bbox or a Python tuple.
    let inner = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']).replace('\u{2212}', "-");
    let parts: Vec<&str> =
        if inner.contains(',') { inner.split(',').collect() } else { inner.split_whitespace().collect() };
    let number = |part: &&str| {
        let value = part.trim().parse().ok().filter(|value: &f64| !value.is_nan());
        value.ok_or_else(|| format!("--window: \"{part}\" is not a number"))
    };
    let window = parts.iter().map(number).collect::<Result<Vec<f64>, String>>()?;
    if !is_box_length(window.len()) {
        return Err(format!(
            "--window takes the minima and then the maxima, such as 5.9,45.8,10.5,47.8, not \"{text}\""
        ));
    }
    let (minima, maxima) = window.split_at(window.len() / 2);
    match minima.iter().zip(maxima).find(|(min, max)| min > max) {
        Some((min, max)) => Err(format!(
            "--window: the minimum {min} is above the maximum {max}. All minima come first, and a window across \
             the antimeridian must be given as two"
        )),
        None => Ok(window),
    }
}
