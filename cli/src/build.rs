//! `boxpairs build`.

use std::io::{self, IsTerminal, Write};

use crate::args::Args;
use crate::console::Console;
use crate::data::Data;
use crate::failure::Failure;
use crate::input::is_standard_stream;
use crate::load;
use crate::output::{self, Sink};

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let path = args
        .output
        .as_deref()
        .ok_or_else(|| Failure::usage("build needs -o INDEX, the file to save to"))?;
    if is_standard_stream(path) && io::stdout().is_terminal() {
        return Err(Failure::usage(
            "an index is binary and will not be written to a terminal",
        ));
    }
    output::check_index_name(path)?;
    Sink::check(path)?;
    let data = load::data(args, true, console)?;
    if matches!(data, Data::Saved(..)) {
        return Err(Failure::usage(format!(
            "{} is an index already",
            args.file.name()
        )));
    }
    let index = data.index(args, console)?;
    let bytes = match (data.shapes(), Sink::is_stream(path)) {
        (Some(shapes), false) => return Ok(shapes.save(path)?),
        (None, false) => return Ok(index.save(path)?),
        (Some(shapes), true) => shapes.to_bytes()?,
        (None, true) => index.to_bytes()?,
    };
    let mut sink = Sink::create(Some(path))?;
    sink.write_all(&bytes)?;
    sink.finish()
}
