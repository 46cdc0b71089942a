//! Times each way of taking pairs in C, C++ and Go against the same way in Rust.
//!
//! Every language is a worker process that maps one saved index and reads one file of windows.
//! Given the name of a call, a worker runs it on every window, and answers with the nanoseconds
//! taken and a checksum. The turns alternate, so that a change in the machine's speed falls on all
//! alike.

use std::io::{BufRead, BufReader, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;
use std::{env, fs, io};

use boxpairs::{Index, Options, Pair, Set};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 101;
const RUST: usize = 0;
const CPP: usize = 1;
const GO: usize = 2;

/// A row's name, its worker and call, the Rust call that it is held against, and its target.
const RACES: [(&str, usize, &str, &str, f64); 13] = [
    ("C boxpairs_query", CPP, "c-buffer", "buffer", 1.05),
    ("C boxpairs_visit", CPP, "c-visit", "visit", 1.05),
    ("C++ query_into", CPP, "buffer", "buffer", 1.05),
    ("C++ visit", CPP, "visit", "visit", 1.05),
    ("C++ query", CPP, "new", "new", 1.05),
    ("C++ range-for", CPP, "loop", "loop", 1.05),
    ("Go QueryInto", GO, "buffer", "buffer", 1.5),
    ("Go AppendPairs", GO, "append", "buffer", 1.5),
    ("Go Visit", GO, "visit", "visit", 1.5),
    ("Go Query", GO, "new", "new", 1.5),
    ("Go range Pairs", GO, "loop", "loop", 1.5),
    ("Go range All", GO, "all", "loop", 1.5),
    ("Rust itself (noise)", 3, "buffer", "buffer", f64::INFINITY),
];

fn read_numbers(path: &Path) -> Result<Vec<f64>> {
    let bytes = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    if bytes.is_empty() || bytes.len() % 32 != 0 {
        return Err(format!(
            "{} does not hold planar boxes of four little-endian doubles",
            path.display()
        )
        .into());
    }
    Ok(bytes
        .as_chunks()
        .0
        .iter()
        .map(|&number| f64::from_le_bytes(number))
        .collect())
}

fn ends(pairs: &[Pair]) -> u64 {
    pairs
        .last()
        .map_or(0, |last| pairs.len() as u64 + u64::from(last.second))
}

/// Reads every pair, in a chain that no compiler vectorises, so that the languages do the same
/// work.
fn mix(sum: u64, pairs: &[Pair]) -> u64 {
    pairs.iter().fold(sum, |sum, pair| {
        (sum ^ u64::from(pair.first)).wrapping_add(pair.second.into())
    })
}

fn work() -> Result<()> {
    let (index, windows) = (Index::open("index")?, read_numbers(Path::new("windows"))?);
    let mut buffer = vec![
        Pair::default();
        index
            .count_many(&windows, &Options::new())?
            .into_iter()
            .fold(2048, u64::max) as usize
    ];
    for call in io::stdin().lines() {
        let (call, start, mut sum) = (call?, Instant::now(), 0_u64);
        for window in windows.chunks(4).map(Some) {
            match call.as_str() {
                "buffer" => {
                    let written = index.query_into(window, &mut buffer)?.written;
                    sum += ends(&buffer[..written]);
                }
                "new" => sum += ends(&index.query(window)?),
                "visit" => {
                    let _ = index.visit(window, |pairs| {
                        sum = mix(sum, pairs);
                        ControlFlow::Continue(())
                    })?;
                }
                _ => {
                    let (mut cursor, mut more) = (index.cursor(window)?, true);
                    while more {
                        let filled = cursor.fill(&mut buffer[..2048])?;
                        (sum, more) = (mix(sum, &buffer[..filled.written]), filled.more);
                    }
                }
            }
        }
        println!("{} {sum}", start.elapsed().as_nanos());
    }
    Ok(())
}

fn ask(worker: &mut Child, call: &str) -> Result<(f64, u64)> {
    writeln!(worker.stdin.as_mut().ok_or("no pipe")?, "{call}")?;
    let mut line = String::new();
    BufReader::new(worker.stdout.as_mut().ok_or("no pipe")?).read_line(&mut line)?;
    let (nanoseconds, sum) = line.trim().split_once(' ').ok_or("a worker ended early")?;
    Ok((nanoseconds.parse()?, sum.parse()?))
}

/// Windows centred on evenly spaced boxes, each grown until it has the pairs wanted.
fn windows_with(index: &Index, pairs: u64, count: usize) -> Result<Vec<f64>> {
    let extent = index.extent().ok_or("no boxes")?;
    let mut windows = Vec::new();
    for id in (0..count).map(|i| i * index.box_count(Set::A) / count) {
        let centre = index.get_box(Set::A, id as u32).ok_or("no such box")?;
        let window = |scale: f64| {
            [(0, -1.0), (1, -1.0), (0, 1.0), (1, 1.0)].map(|(t, side): (usize, f64)| {
                centre[t] + side * scale.exp2() * (extent[2 + t] - extent[t])
            })
        };
        let (mut small, mut large) = (-40.0_f64, 0.0);
        for _ in 0..20 {
            let middle = small.midpoint(large);
            if index.count(Some(&window(middle)))? >= pairs {
                large = middle
            } else {
                small = middle
            }
        }
        windows.extend(window(large));
    }
    Ok(windows)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn race(name: &str, boxes: &[f64]) -> Result<()> {
    let program = env::current_exe()?;
    let folder = program.parent().ok_or("no folder")?;
    let index = Index::build(boxes, 2, &Options::new())?;
    index.save(folder.join("index"))?;
    for (pairs, count) in [(1000, 500), (100_000, 16)] {
        let windows = windows_with(&index, pairs, count)?;
        fs::write(
            folder.join("windows"),
            windows
                .iter()
                .flat_map(|side| side.to_le_bytes())
                .collect::<Vec<_>>(),
        )?;
        let mean = index
            .count_many(&windows, &Options::new())?
            .iter()
            .sum::<u64>()
            / count as u64;
        println!(
            "\n{name}, k = {mean}\n{:<22}{:>10}{:>10}{:>8}{:>8}",
            "call", "us", "Rust us", "ratio", "target"
        );

        let start = |name| {
            let mut command = Command::new(folder.join(name));
            command
                .arg("--work")
                .current_dir(folder)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
        };
        let mut workers = [start("race")?, start("cpp")?, start("go")?, start("race")?];
        for (row, worker, call, rust_call, target) in RACES {
            let mut turns = Vec::new();
            for _ in 0..ROUNDS {
                let (theirs, rust) = (
                    ask(&mut workers[worker], call)?,
                    ask(&mut workers[RUST], rust_call)?,
                );
                if theirs.1 != rust.1 {
                    return Err(format!("{row} and Rust disagree").into());
                }
                turns.push([
                    theirs.0 / 1e3 / count as f64,
                    rust.0 / 1e3 / count as f64,
                    theirs.0 / rust.0,
                ]);
            }
            let [theirs, rust, ratio] =
                [0, 1, 2].map(|column| median(turns.iter().map(|turn| turn[column]).collect()));
            let verdict = if ratio > target { "  missed" } else { "" };
            println!("{row:<22}{theirs:>10.2}{rust:>10.2}{ratio:>8.2}{target:>8.2}{verdict}");
        }
        workers
            .iter_mut()
            .try_for_each(|worker| worker.wait().map(drop))?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let paths: Vec<String> = env::args().skip(1).collect();
    if paths == ["--work"] {
        return work();
    }
    if paths.is_empty() {
        let tile =
            |i: u32| [0.0, 1.0].map(|side| [f64::from(i % 500) + side, f64::from(i / 500) + side]);
        return race(
            "250,000 touching tiles",
            &(0..250_000).flat_map(tile).flatten().collect::<Vec<_>>(),
        );
    }
    paths
        .iter()
        .try_for_each(|path| race(path, &read_numbers(Path::new(path))?))
}
