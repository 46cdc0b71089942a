//! The `boxpairs` command: overlapping pairs in tables, GIS files and saved indexes.

mod args;
mod build;
mod compare;
mod console;
mod data;
mod failure;
mod info;
mod input;
mod load;
mod matching;
mod output;
mod plane;
mod plot;
mod query;

use std::io::{self, Write};
use std::process::ExitCode;

use args::Request;
use console::Console;
use failure::Failure;

fn run() -> Result<(), Failure> {
    match args::parse(lexopt::Parser::from_env())? {
        Request::Help => Ok(io::stdout().write_all(include_bytes!("help.txt"))?),
        Request::Version => Ok(writeln!(
            io::stdout(),
            "boxpairs {}",
            env!("CARGO_PKG_VERSION")
        )?),
        Request::Run(command, args) => {
            let console = Console::new(args.quiet);
            args.note.iter().for_each(|note| console.note(note));
            match command {
                args::Command::Query => query::run(&args, &console),
                args::Command::Build => build::run(&args, &console),
                args::Command::Info => info::run(&args, &console),
            }
        }
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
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
