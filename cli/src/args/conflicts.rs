//! Options that contradict each other, and outputs that would replace an input.

use std::path::Path;

use super::{Answer, Args};
use crate::failure::Failure;
use crate::input::is_standard_stream;
use crate::output::Format;

/// No option of a first list goes with a different one of the second.
const CLASHES: [(&str, &str); 10] = [
    ("window plot", "windows"),
    (
        "count per-box clusters area measures",
        "count per-box clusters",
    ),
    ("per-box clusters", "windows limit plot"),
    ("no-gaps", "max-gap-width"),
    ("geographic", "planar"),
    ("open", "half-open touching"),
    ("same-group", "different-group"),
    ("min-iou", "min-of-smaller"),
    ("margin", "min-iou min-of-smaller"),
    ("shapes", "half-open margin"),
];
/// Each option of a first list needs one of the second.
const NEEDS: [(&str, &str); 2] = [
    (
        "touching min-area min-width geographic area measures",
        "shapes",
    ),
    ("with-group", "same-group different-group"),
];

impl Args {
    /// `given` holds the names of the options on the command line.
    pub(super) fn check(&self, given: &[String]) -> Result<(), Failure> {
        self.check_options(given)?;
        self.check_files()
    }

    fn check_options(&self, given: &[String]) -> Result<(), Failure> {
        let among = |list: &'static str| {
            list.split(' ')
                .filter(|name| given.iter().any(|other| other == name))
        };
        for (firsts, seconds) in CLASHES {
            let clash = among(firsts)
                .find_map(|first| Some((first, among(seconds).find(|&second| second != first)?)));
            if let Some((first, second)) = clash {
                return Err(Failure::usage(format!(
                    "--{first} and --{second} cannot be used together"
                )));
            }
        }
        for (options, needed) in NEEDS {
            if let (Some(option), None) = (among(options).next(), among(needed).next()) {
                return Err(Failure::usage(format!(
                    "--{option} needs --{}",
                    needed.replace(' ', " or --")
                )));
            }
        }
        if self.answer == Answer::Count && self.format.is_some_and(Format::has_geometry) {
            return Err(Failure::usage(
                "--count and --format geojson or gpkg cannot be used together",
            ));
        }
        Ok(())
    }

    fn check_files(&self) -> Result<(), Failure> {
        let inputs: Vec<&Path> = self
            .sources()
            .chain(&self.windows)
            .map(|source| source.path.as_path())
            .collect();
        if inputs
            .iter()
            .filter(|path| is_standard_stream(path))
            .count()
            > 1
        {
            return Err(Failure::usage("only one file can come from standard input"));
        }
        for output in self.outputs() {
            if output.is_file()
                && inputs
                    .iter()
                    .any(|input| !is_standard_stream(input) && is_within(output, input))
            {
                return Err(Failure::usage(format!(
                    "{} is an input and would be overwritten",
                    output.display()
                )));
            }
        }
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        if self
            .plot
            .as_ref()
            .is_some_and(|plot| same_place(plot, output))
        {
            return Err(Failure::usage(
                "--plot and the pairs would be written to the same place",
            ));
        }
        Ok(())
    }
}

/// Whether an existing file is the input, or one that the input names as a folder or a pattern.
fn is_within(file: &Path, input: &Path) -> bool {
    let matches = glob::glob(&input.to_string_lossy()).into_iter().flatten();
    let mut inputs = matches.flatten().chain([input.to_owned()]);
    let file = file.canonicalize().unwrap_or_default();
    inputs.any(|input| {
        input
            .canonicalize()
            .is_ok_and(|input| file.starts_with(input))
    })
}

pub fn same_place(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
    };
    resolve(a) == resolve(b)
}
