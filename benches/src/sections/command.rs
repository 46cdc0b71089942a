//! The command's `--count` where the pairs are far too many to list.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::rows::{quotient, set_row};
use crate::data::Data;
use crate::measure::{alternate, timed};
use crate::report::Report;
use crate::report::table::Table;
use crate::report::targets::Goal::AtMost;
use crate::settings::Settings;

const BOXES: usize = 300_000;

pub fn count(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("equal") {
        return Ok(());
    }
    let Some(program) = &settings.command else {
        eprintln!("the command is left out: give its file with --command");
        return Ok(());
    };
    let data = Data::new([[[0.0; 2], [1.0; 2]]].repeat(BOXES)).named("equal");
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("equal.csv");
    fs::write(&path, format!("xmin,ymin,xmax,ymax\n{}", "0,0,1,1\n".repeat(BOXES)))?;

    let by_library = || -> Result<(u64, f64)> {
        let (count, seconds) = timed(|| data.index(&settings.options())?.count(None));
        Ok((count?, seconds))
    };
    let by_command = || {
        let start = Instant::now();
        let output = Command::new(program).args(["query", "--count", "--threads", "1"]).arg(&path).output();
        let seconds = start.elapsed().as_secs_f64();
        let output = output.with_context(|| format!("cannot run {}", program.display()))?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok((String::from_utf8(output.stdout)?.trim().parse()?, seconds))
    };
    let ways: [&dyn Fn() -> Result<_>; 2] = [&by_library, &by_command];
    let [library, command] = alternate(&ways, settings.rounds, |way| {
        let (count, seconds) = way()?;
        ensure!(count == (BOXES * (BOXES - 1) / 2) as u64, "{count} pairs were counted among {BOXES} equal boxes");
        Ok(Some(seconds))
    })?;
    let mut table = Table::new("command", "Seconds to count all pairs, on one thread.");
    table.push(set_row(&data).figure("build and count", library).figure("query --count", command));
    report.targets.add("the command's --count / build and count", AtMost(2.0), &data.name, quotient(command, library));
    report.table(table)
}
