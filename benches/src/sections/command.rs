//! The command against the library calls that it makes, all on one thread.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::join::join_seconds;
use super::rows::{per_box, quotient, set_row};
use crate::data::{Data, Role};
use crate::kind::Kind::Auto;
use crate::measure::{alternate, fastest, pair_buffer, timed};
use crate::report::Report;
use crate::report::table::Table;
use crate::report::targets::Goal::AtMost;
use crate::settings::Settings;

fn program(settings: &Settings) -> Option<&Path> {
    if settings.command.is_none() {
        eprintln!("the command is left out: give its file with --command");
    }
    settings.command.as_deref()
}

fn write_csv(path: &Path, data: &Data) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "xmin,ymin,xmax,ymax")?;
    for sides in data.a.chunks(4) {
        writeln!(file, "{},{},{},{}", sides[0], sides[1], sides[2], sides[3])?;
    }
    Ok(file.flush()?)
}

/// What one `boxpairs query --count` printed and cost.
struct Run {
    pairs: u64,
    seconds: f64,
    resident_bytes: usize,
}

fn run(program: &Path, file: &Path) -> Result<Run> {
    let (mut time, memory) = (Command::new("/usr/bin/time"), file.with_extension("memory"));
    time.args(["-f", "%M", "-o"])
        .arg(&memory)
        .arg(program)
        .args(["query", "--count", "--threads", "1"])
        .arg(file);
    let start = Instant::now();
    let output = time.output().context("cannot run /usr/bin/time")?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let resident_bytes = 1024 * fs::read_to_string(memory)?.trim().parse::<usize>()?;
    Ok(Run {
        pairs: String::from_utf8(output.stdout)?.trim().parse()?,
        seconds,
        resident_bytes,
    })
}

/// `--count` where the pairs are far too many to list.
pub fn count(settings: &Settings, report: &mut Report) -> Result<()> {
    const BOXES: usize = 300_000;
    let Some(program) = settings
        .wants_set("equal")
        .then(|| program(settings))
        .flatten()
    else {
        return Ok(());
    };
    let data = Data::new([[[0.0; 2], [1.0; 2]]].repeat(BOXES)).named("equal");
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("equal.csv");
    write_csv(&path, &data)?;

    let by_library = || -> Result<(u64, f64)> {
        let (count, seconds) = timed(|| data.index(&settings.options())?.count(None));
        Ok((count?, seconds))
    };
    let by_command = || run(program, &path).map(|run| (run.pairs, run.seconds));
    let ways: [&dyn Fn() -> Result<_>; 2] = [&by_library, &by_command];
    let [library, command] = alternate(&ways, settings.rounds, |way| {
        let (count, seconds) = way()?;
        ensure!(
            count == (BOXES * (BOXES - 1) / 2) as u64,
            "{count} pairs were counted among {BOXES} equal boxes"
        );
        Ok(Some(seconds))
    })?;
    let mut table = Table::new("count", "Seconds to count all pairs.");
    table.push(
        set_row(&data)
            .figure("build and count", library)
            .figure("query --count", command),
    );
    report.targets.add(
        "the command's --count / build and count",
        AtMost(2.0),
        &data.name,
        quotient(command, library),
    );
    report.table(table)
}

/// The `csv` crate at its fastest: one reused byte record, and no detection or checks.
fn parse(path: &Path) -> Result<Data> {
    let mut reader = csv::ReaderBuilder::new()
        .buffer_capacity(1 << 16)
        .from_path(path)?;
    let (mut record, mut boxes) = (csv::ByteRecord::new(), Vec::new());
    while reader.read_byte_record(&mut record)? {
        for cell in &record {
            boxes.push(std::str::from_utf8(cell)?.parse()?);
        }
    }
    Ok(Data::flat(2, boxes))
}

/// A large file, and parts of it to show how the memory grows.
pub fn csv(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut table = Table::new("csv", "Seconds to count the pairs of a CSV file.");
    let (folder, mut out) = (tempfile::tempdir()?, pair_buffer());
    let path = folder.path().join("boxes.csv");
    for source in settings.sources(&[Role::Shore]) {
        let Some(program) = program(settings) else {
            break;
        };
        let whole = source.load()?;
        for share in [4, 2, 1]
            .into_iter()
            .filter(|&share| share == 1 || !settings.brief())
        {
            let data =
                Data::flat(2, whole.a[..whole.box_count() / share * 4].to_vec()).named(&whole.name);
            write_csv(&path, &data)?;
            let (mut samples, mut peak) = ([const { Vec::new() }; 3], 0);
            for _ in 0..settings.rounds {
                let (parsed, parsing) = timed(|| parse(&path));
                let (pairs, joining) = join_seconds(Auto, &parsed?, &settings.options(), &mut out)?
                    .context("no join")?;
                let command = run(program, &path)?;
                ensure!(
                    command.pairs == pairs as u64,
                    "the command and the library's join disagree on {}",
                    data.name
                );
                samples
                    .iter_mut()
                    .zip([parsing, joining, command.seconds])
                    .for_each(|(all, one)| all.push(one));
                peak = peak.max(command.resident_bytes);
            }
            let [parsing, joining, command] = samples.map(fastest);
            let row = set_row(&data)
                .figure("file, MB", path.metadata()?.len() as f64 / 1e6)
                .figure("parse", parsing);
            table.push(
                row.figure("join", joining)
                    .figure("command", command)
                    .figure("peak, bytes per box", per_box(peak, &data)),
            );
            let ratio = (share == 1).then_some(command / (parsing + joining));
            report.targets.add(
                "the command on CSV / (parsing + join)",
                AtMost(1.5),
                &data.name,
                ratio,
            );
        }
    }
    report.table(table)
}
