//! The `boxpairs` command: finds overlapping pairs in files, and checks and mends polygon layers.

mod args;
mod attributes;
mod build;
mod check;
mod compare;
mod console;
mod coverage;
mod data;
mod failure;
mod info;
mod input;
mod kinds;
mod load;
mod matching;
mod mend;
mod output;
mod plane;
mod plot;
mod query;
mod rewrite;

use std::io::{self, Write};
use std::process::ExitCode;

use args::{Command, Request};
use check::Verdict;
use console::Console;
use failure::Failure;

/// The exit status of `check` for a layer with faults.
const FAULTY: u8 = 3;

fn run() -> Result<ExitCode, Failure> {
    match args::parse(lexopt::Parser::from_env())? {
        Request::Help => io::stdout().write_all(include_bytes!("help.txt"))?,
        Request::Version => writeln!(io::stdout(), "boxpairs {}", env!("CARGO_PKG_VERSION"))?,
        Request::Run(command, args) => {
            let console = Console::new(args.quiet);
            args.note.iter().for_each(|note| console.note(note));
            match command {
                Command::Query => query::run(&args, &console)?,
                Command::Build => build::run(&args, &console)?,
                Command::Info => info::run(&args, &console)?,
                Command::Mend => mend::run(&args, &console)?,
                Command::Check => {
                    if check::run(&args, &console)? == Verdict::Faulty {
                        return Ok(FAULTY.into());
                    }
                }
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    match run() {
        Ok(status) => status,
        Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Run(message)) => {
            console::say(&message);
            ExitCode::FAILURE
        }
        Err(Failure::Usage(message)) => {
            console::say(&format!("{message} (see boxpairs --help)"));
            ExitCode::from(2)
        }
    }
}
