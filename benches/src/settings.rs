//! The command line.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use boxpairs::Options;
use pico_args::Arguments;

use crate::contenders::baseline;
use crate::data::{Data, Role, Source, sources};
use crate::kind::Kind;
use crate::loads::Load;
use crate::measure::use_cpu_time;

pub const OPTIONS: &str = "\
  --data FOLDER       sets as NAME.f64 or NAME.f64.xz (NAME.3d.f64 for your own in 3D); the default is generated sets
  --set A,B           only these sets
  --load A,B          these loads in place of each set's own: hit:M, strip, gap
  --contender A,B     only these contenders; filter and stored name all their forms
  --rounds N          turns that each contender takes (5)
  --baseline FILE     an earlier libboxpairs.so, to race as one more contender
  --command FILE      the boxpairs command, for the sections that time it
  --cpu-time          time by the process's CPU clock: steadier on a busy machine, but blind to a second thread
  --page FILE         measure only what this page shows and what has a target, and rewrite its tables and plots
  --light-cap N       with the internals feature: the most partners of a light box
  --portable          with the internals feature: use the portable kernels";

#[derive(Default)]
pub struct Settings {
    pub sections: Vec<String>,
    pub command: Option<PathBuf>,
    pub page: Option<PathBuf>,
    pub rounds: usize,
    /// The folder of real sets.
    pub data: Option<PathBuf>,
    sources: Vec<Source>,
    sets: Vec<String>,
    loads: Vec<Load>,
    contenders: Vec<String>,
    options: Options<'static>,
}

fn list(arguments: &mut Arguments, key: &'static str) -> Result<Vec<String>> {
    let lists: Vec<String> = arguments.values_from_str(key)?;
    Ok(lists
        .iter()
        .flat_map(|list| list.split(','))
        .map(str::to_owned)
        .collect())
}

impl Settings {
    pub fn parse(mut arguments: Arguments) -> Result<Self> {
        let options = Options::new().threads(1);
        #[cfg(feature = "internals")]
        let options = options.tuning(boxpairs::internals::Tuning {
            portable: arguments.contains("--portable"),
            light_cap: arguments.opt_value_from_str("--light-cap")?,
            ..Default::default()
        });
        if arguments.contains("--cpu-time") {
            use_cpu_time();
        }
        let page: Option<PathBuf> = arguments.opt_value_from_str("--page")?;
        if let Some(path) = arguments.opt_value_from_str::<_, PathBuf>("--baseline")? {
            ensure!(
                page.is_none(),
                "the manual shows no earlier release: leave out --baseline or --page"
            );
            baseline::load(&path)?;
        }
        let data: Option<PathBuf> = arguments.opt_value_from_str("--data")?;
        let settings = Self {
            sources: sources(data.as_deref())?,
            data,
            command: arguments.opt_value_from_str("--command")?,
            page,
            rounds: arguments.opt_value_from_str("--rounds")?.unwrap_or(5),
            sets: list(&mut arguments, "--set")?,
            loads: list(&mut arguments, "--load")?
                .iter()
                .map(|load| load.parse())
                .collect::<Result<_>>()?,
            contenders: list(&mut arguments, "--contender")?,
            sections: arguments
                .finish()
                .iter()
                .map(|word| word.to_string_lossy().into_owned())
                .collect(),
            options,
        };
        ensure!(settings.rounds > 0, "--rounds must be at least 1");
        for word in &settings.contenders {
            let names: Vec<_> = Kind::all().into_iter().map(Kind::name).collect();
            let known = Kind::all().iter().any(|kind| kind.answers_to(word));
            ensure!(
                known,
                "unknown contender {word:?}: use filter, stored, {}",
                names.join(", ")
            );
        }
        ensure!(
            settings.page.is_none() || !settings.picks_rows(),
            "--page needs whole tables: leave out --set, --load and --contender"
        );
        Ok(settings)
    }

    fn picks_rows(&self) -> bool {
        !(self.sets.is_empty() && self.loads.is_empty() && self.contenders.is_empty())
    }

    /// The library's options for one thread.
    pub fn options(&self) -> Options<'static> {
        self.options
    }

    /// For what takes many seconds a turn.
    pub fn long_rounds(&self) -> usize {
        self.rounds.min(2)
    }

    /// For turns whose length goes by their number of boxes or pairs. Short ones are the most
    /// easily disturbed.
    pub fn rounds_for(&self, size: usize) -> usize {
        match size {
            ..1_000_000 => 2 * self.rounds,
            1_000_000..50_000_000 => self.rounds,
            _ => self.long_rounds(),
        }
    }

    pub fn wants(&self, kind: Kind) -> bool {
        self.contenders.is_empty() || self.contenders.iter().any(|word| kind.answers_to(word))
    }

    pub fn wants_set(&self, name: &str) -> bool {
        self.sets.is_empty() || self.sets.iter().any(|set| set == name)
    }

    /// The sets of this run that play one of `roles`, or all of them if none is given.
    pub fn sources(&self, roles: &[Role]) -> Vec<&Source> {
        let wanted = |source: &&Source| {
            self.wants_set(&source.name) && (roles.is_empty() || roles.contains(&source.role))
        };
        self.sources.iter().filter(wanted).collect()
    }

    /// Whether to leave out what the page does not show and no target needs.
    pub fn brief(&self) -> bool {
        self.page.is_some()
    }

    /// The loads asked for, or else `usual`, less those that do not suit the data.
    pub fn loads(&self, data: &Data, usual: &[Load]) -> Vec<Load> {
        let loads = if self.loads.is_empty() {
            usual
        } else {
            &self.loads
        };
        loads
            .iter()
            .copied()
            .filter(|load| load.suits(data))
            .collect()
    }
}
