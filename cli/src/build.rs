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
    if matches!(data, Data::Saved(_)) {
        return Err(Failure::usage(format!(
            "{} is an index already",
            args.file.name()
        )));
    }
    let index = data.index(args, console)?;
    if !Sink::is_stream(path) {
        return Ok(index.save(path)?);
    }
    let mut sink = Sink::create(Some(path))?;
    sink.write_all(&index.to_bytes()?)?;
    sink.finish()
}
