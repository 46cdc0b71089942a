//! The options of `check` and `mend`.

use super::rules::{WIDTH, extent};
use super::values::OptionValue;
use super::{Args, Command, same_place};
use crate::failure::Failure;
use crate::input::is_standard_stream;

impl Args {
    /// Takes an option if it belongs to the command, and says whether it did.
    pub(super) fn take_polygon_option(
        &mut self,
        command: Command,
        option: &mut OptionValue,
    ) -> Result<bool, Failure> {
        match (command, option.name) {
            (_, "geographic") | (Command::Check, "min-area" | "min-width") => {
                return self.rules.take(option, &mut self.file);
            }
            (_, "planar") => self.planar = true,
            (Command::Check, "max-gap-width") | (Command::Mend, "gap-width") => {
                self.gap_width = Some(option.read(WIDTH, extent)?);
            }
            (Command::Check, "no-gaps") => self.skips_gaps = true,
            (Command::Check, "json") => self.json = true,
            (Command::Mend, "priority") => self.priority = Some(option.text()?),
            (Command::Mend, "changes") => self.changes = Some(option.path()?),
            (Command::Mend, "accept-loss") => self.accepts_loss = true,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The report takes standard output, so every other result needs a file of its own.
    pub(super) fn check_report_outputs(&self) -> Result<(), Failure> {
        if self.outputs().any(is_standard_stream) {
            return Err(Failure::usage(
                "the report goes to standard output, so name a file for each other result",
            ));
        }
        if self.format.is_some() && self.output.is_none() {
            return Err(Failure::usage(
                "--format needs -o FILE. For a report in JSON, use --json",
            ));
        }
        match (&self.output, &self.changes) {
            (Some(output), Some(changes)) if same_place(output, changes) => Err(Failure::usage(
                "-o and --changes would be written to the same place",
            )),
            _ => Ok(()),
        }
    }
}
