//! Times `boxpairs query --count` on gshhg_shore as CSV against parsing alone plus the join, all on one thread.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use boxpairs::Options;

const ROUNDS: usize = 7;
const TARGET: f64 = 1.5;

fn write_csv(path: &Path, boxes: &[f64]) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    writeln!(file, "xmin,ymin,xmax,ymax").unwrap();
    for bounds in boxes.chunks(4) {
        writeln!(file, "{},{},{},{}", bounds[0], bounds[1], bounds[2], bounds[3]).unwrap();
    }
    file.flush().unwrap();
}

/// The `csv` crate at its fastest: one reused byte record, and no detection or checks.
fn parse(path: &Path) -> Vec<f64> {
    let mut reader = csv::ReaderBuilder::new().buffer_capacity(1 << 16).from_path(path).unwrap();
    let (mut record, mut boxes) = (csv::ByteRecord::new(), Vec::new());
    while reader.read_byte_record(&mut record).unwrap() {
        boxes.extend(record.iter().map(|cell| std::str::from_utf8(cell).unwrap().parse::<f64>().unwrap()));
    }
    boxes
}

fn join(boxes: &[f64]) -> usize {
    let mut count = 0;
    let flow = boxpairs::join(boxes, 2, None, &Options::new().threads(1), |pairs| {
        count += pairs.len();
        ControlFlow::Continue(())
    });
    assert!(flow.unwrap().is_continue());
    count
}

/// The count, and the peak resident bytes.
fn command(path: &Path) -> (usize, f64) {
    let mut time = Command::new("/usr/bin/time");
    time.args(["-f", "%M", env!("CARGO_BIN_EXE_boxpairs"), "query", "--count", "--threads", "1"]).arg(path);
    let output = time.output().unwrap();
    let number = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().parse::<usize>().unwrap();
    (number(&output.stdout), 1024.0 * number(&output.stderr) as f64)
}

fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *best = best.min(start.elapsed().as_secs_f64());
    result
}

fn main() -> ExitCode {
    let Some(data) = std::env::var_os("BOXPAIRS_DATA") else {
        eprintln!("Set BOXPAIRS_DATA to the folder that holds gshhg_shore.f64.xz.");
        return ExitCode::FAILURE;
    };
    let raw = Command::new("xz").arg("-dc").arg(Path::new(&data).join("gshhg_shore.f64.xz")).output().unwrap();
    assert!(raw.status.success(), "{}", String::from_utf8_lossy(&raw.stderr));
    let all: Vec<f64> = raw.stdout.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join("shore.csv");

    println!("    boxes  file MB  parse s  join s  command s  ratio  peak bytes a box");
    let mut ratio = f64::NAN;
    for share in [4, 2, 1] {
        let count = all.len() / 4 / share;
        write_csv(&path, &all[..4 * count]);
        let ([mut parsing, mut joining, mut whole], mut peak) = ([f64::INFINITY; 3], 0f64);
        for _ in 0..ROUNDS {
            let boxes = timed(&mut parsing, || parse(&path));
            let expected = timed(&mut joining, || join(&boxes));
            let (found, bytes) = timed(&mut whole, || command(&path));
            assert_eq!(found, expected);
            peak = peak.max(bytes);
        }
        ratio = whole / (parsing + joining);
        let (megabytes, each) = (path.metadata().unwrap().len() / 1_000_000, peak / count as f64);
        println!("{count:9} {megabytes:8} {parsing:8.3} {joining:7.3} {whole:10.3} {ratio:6.2} {each:17.0}");
    }
    println!(
        "target: a ratio of at most {TARGET} on the whole set: {}",
        if ratio <= TARGET { "met" } else { "MISSED" }
    );
    if ratio <= TARGET { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
