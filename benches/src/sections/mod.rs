//! The parts of a run, each of which can be asked for by name.

mod builds;
mod command;
#[cfg(feature = "internals")]
mod counted;
mod curves;
mod dense;
mod edits;
mod headline;
mod hunt;
mod join;
mod many;
mod printed;
mod query;
mod rows;
mod rules;
mod space;
mod tenfold;
mod towns;
mod worst;

use std::process::ExitCode;

use anyhow::{Result, ensure};
use pico_args::Arguments;

use crate::measure::timed;
use crate::report::Report;
use crate::settings::{OPTIONS, Settings};

pub struct Section {
    name: &'static str,
    about: &'static str,
    run: fn(&Settings, &mut Report) -> Result<()>,
}

/// The sections that take times.
pub const TIMED: &[Section] = &[
    Section {
        name: "headline",
        about: "the README's table of windows",
        run: headline::run,
    },
    Section {
        name: "query",
        about: "every contender on every set and load",
        run: query::run,
    },
    Section {
        name: "worst",
        about: "wires, combs and other planar extremes of 2^20 boxes",
        run: worst::run,
    },
    Section {
        name: "rules",
        about: "a margin and groups, against filter and the same tests",
        run: rules::run,
    },
    #[cfg(feature = "peers")]
    Section {
        name: "changes",
        about: "2n moves and what they change, against Boost's R*-tree",
        run: edits::against_boost::changes,
    },
    #[cfg(feature = "peers")]
    Section {
        name: "edits",
        about: "queries between moves, and a batch against a rebuild",
        run: edits::against_boost::queries,
    },
    Section {
        name: "merges",
        about: "trial moves before a merge, and small windows as moves gather",
        run: edits::merges::run,
    },
    Section {
        name: "edits-tenfold",
        about: "a move in an index of ten times the size",
        run: edits::merges::tenfold,
    },
    Section {
        name: "frames",
        about: "2% of 200,000 boxes move in each frame, against a uniform grid",
        run: edits::frames::run,
    },
    #[cfg(feature = "peers")]
    Section {
        name: "rewire",
        about: "the gap after moving wires",
        run: edits::against_boost::wires,
    },
    Section {
        name: "build",
        about: "builds on one thread and two",
        run: builds::build,
    },
    Section {
        name: "tile",
        about: "the build at ten times the size",
        run: builds::tile,
    },
    Section {
        name: "open",
        about: "opening a saved index",
        run: builds::open,
    },
    Section {
        name: "join",
        about: "the one-shot join of a whole set",
        run: join::whole_sets,
    },
    Section {
        name: "small",
        about: "joins of a few boxes, against a double loop",
        run: join::small,
    },
    Section {
        name: "dense",
        about: "clients with a range in each of many traits",
        run: dense::run,
    },
    Section {
        name: "towns",
        about: "clustered boxes, against the same spread evenly",
        run: towns::run,
    },
    Section {
        name: "count",
        about: "the command's --count on equal boxes",
        run: command::count,
    },
    Section {
        name: "csv",
        about: "the command on a large CSV file, against parsing and the join",
        run: command::csv,
    },
    Section {
        name: "many",
        about: "many windows on one thread and two",
        run: many::run,
    },
    Section {
        name: "hunt",
        about: "inputs chosen to be awkward for AUTO",
        run: hunt::run,
    },
    Section {
        name: "tenfold",
        about: "the same inputs at ten times the size",
        run: tenfold::run,
    },
    Section {
        name: "printed",
        about: "the paper as printed, and seed-then-sweep",
        run: printed::run,
    },
    Section {
        name: "space",
        about: "every strategy in 3D",
        run: space::run,
    },
    Section {
        name: "growth",
        about: "time against n",
        run: curves::growth,
    },
    Section {
        name: "output",
        about: "time against k",
        run: curves::output,
    },
];

/// The sections that need the library's work counter.
#[cfg(feature = "internals")]
pub const COUNTED: &[Section] = &[
    Section {
        name: "links",
        about: "the memory of links against the paper's segment tree",
        run: counted::links,
    },
    Section {
        name: "delta",
        about: "memory against query work in 3D, as δ varies",
        run: counted::delta,
    },
];

fn machine() -> String {
    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |key| {
        cpu.lines()
            .find(|line| line.starts_with(key))
            .and_then(|line| Some(line.split_once(": ")?.1))
    };
    let mut processor = field("model name")
        .unwrap_or(std::env::consts::ARCH)
        .to_owned();
    if let (Some(family), Some(model), Some(flags)) =
        (field("cpu family"), field("model\t"), field("flags"))
    {
        let widest = [("avx512f", "AVX-512"), ("avx2", "AVX2")]
            .into_iter()
            .find(|(flag, _)| flags.contains(flag));
        processor += &format!(
            " (family {family}, model {model}, {})",
            widest.map_or("no AVX2", |widest| widest.1)
        );
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    #[cfg(feature = "peers")]
    let peers = crate::contenders::native::versions();
    #[cfg(not(feature = "peers"))]
    let peers = "no C++ peers";
    let counter = if cfg!(feature = "internals") {
        " The work counter is on, which slows the library."
    } else {
        ""
    };
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "Measured with boxpairs {version} on {cores} cores of {processor}, with {peers}.{counter}"
    )
}

fn run(sections: &[Section], settings: &Settings) -> Result<()> {
    for word in &settings.sections {
        ensure!(
            sections.iter().any(|section| section.name == word),
            "unknown section or option {word:?}: see --help"
        );
    }
    let whole = settings.sections.is_empty();
    let mut report = Report::new(settings.page.clone());
    let mut failed = Vec::new();
    for section in sections
        .iter()
        .filter(|section| whole || settings.sections.iter().any(|s| s == section.name))
    {
        let (outcome, seconds) = timed(|| (section.run)(settings, &mut report));
        // A long run keeps what its other sections measure.
        if let Err(error) = outcome {
            eprintln!("{} failed: {error:#}", section.name);
            failed.push(section.name);
        }
        eprintln!("{} took {seconds:.1} s", section.name);
    }
    let targets = report.targets.table();
    if !targets.is_empty() {
        // The page names one machine for all its tables, so only a whole run may change that line.
        report.page.take_if(|_| !whole || !failed.is_empty());
        report.table(targets)?;
        println!("\n{}", report.targets.missed());
        report.text("machine", &machine())?;
    }
    ensure!(
        failed.is_empty(),
        "these sections failed: {}",
        failed.join(", ")
    );
    ensure!(
        report.measured,
        "nothing was measured: no set, load and contender of these sections was selected"
    );
    Ok(())
}

/// Runs those of `sections` that the command line names, or all of them.
pub fn main(program: &str, sections: &[Section]) -> ExitCode {
    let mut arguments = Arguments::from_env();
    if arguments.contains(["-h", "--help"]) {
        println!("Usage: {program} [SECTION]... [OPTION]...\n\nSections (the default is all):");
        sections
            .iter()
            .for_each(|section| println!("  {:<20}{}", section.name, section.about));
        println!("\nOptions:\n  {OPTIONS}");
        return ExitCode::SUCCESS;
    }
    match Settings::parse(arguments).and_then(|settings| run(sections, &settings)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{program}: {error:#}");
            ExitCode::FAILURE
        }
    }
}
