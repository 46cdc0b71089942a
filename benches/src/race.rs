//! Checks that the contenders agree on a load, then times them in turns.

use std::hint::black_box;

use anyhow::{Context, Result, anyhow};
use boxpairs::{Options, Pair};

use crate::contenders::Contender;
use crate::data::Data;
use crate::kind::Kind;
use crate::loads::{Load, Window};
use crate::measure::{self, Cost, fastest, now, pair_buffer, timed};
use crate::settings::Settings;

/// A load stops taking windows once their answers hold this many pairs.
const PAIRS_PER_LOAD: usize = 24_000_000;
/// A sample repeats its pass over the windows for at least this many seconds.
const SHORTEST_SAMPLE: f64 = 0.005;
/// A pass shorter than this is rehearsed, so that it does not pay for the last contender's use of
/// the cache.
const REHEARSE_BELOW: f64 = 0.03;

/// The seconds after which a contender is given no more windows, and later no more rounds.
const PATIENCE: f64 = 0.5;
/// The same where no target depends on the figure.
const SHORT_PATIENCE: f64 = 0.1;

/// The number of pairs and a hash of them that ignores their order.
pub fn fingerprint(pairs: &[Pair]) -> (usize, u64) {
    let hash = |pair: &Pair| {
        let bits = (u64::from(pair.first) << 32 | u64::from(pair.second))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (bits ^ bits >> 29)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
            .rotate_left(31)
    };
    (
        pairs.len(),
        pairs.iter().map(hash).fold(0, u64::wrapping_add),
    )
}

pub struct Entrant<'a> {
    pub kind: Kind,
    pub contender: Box<dyn Contender + 'a>,
    pub cost: Cost,
}

impl<'a> Entrant<'a> {
    /// `None` if this kind cannot take such data, or is not at hand.
    pub fn build(kind: Kind, data: &'a Data, options: &Options) -> Result<Option<Self>> {
        let (built, cost) =
            measure::cost(|progress| kind.build(data, &options.progress(progress)))?;
        let built = built.with_context(|| format!("building {} on {}", kind.name(), data.name))?;
        Ok(built.map(|contender| {
            let bytes = contender.bytes().unwrap_or(cost.bytes);
            Self {
                kind,
                contender,
                cost: Cost { bytes, ..cost },
            }
        }))
    }
}

/// The contenders, built on one data set.
pub struct Race<'a> {
    pub data: &'a Data,
    pub entrants: Vec<Entrant<'a>>,
    with_copy: bool,
    rounds: usize,
    patience: f64,
    out: Vec<Pair>,
}

pub struct Time {
    pub kind: Kind,
    /// Per window.
    pub seconds: f64,
    /// Whether it was too slow to be given every window.
    pub partial: bool,
}

/// The result of one load.
pub struct Heat {
    pub load: Load,
    /// The mean number of boxes that meet a window.
    pub boxes: f64,
    /// The mean number of pairs in a window.
    pub pairs: f64,
    pub times: Vec<Time>,
}

impl Heat {
    pub fn fastest(&self, kinds: &[Kind]) -> Option<&Time> {
        self.times
            .iter()
            .filter(|time| kinds.contains(&time.kind))
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }

    pub fn seconds(&self, kinds: &[Kind]) -> Option<f64> {
        self.fastest(kinds).map(|time| time.seconds)
    }

    /// How many times faster `kind` was than the fastest of `rivals`.
    pub fn lead(&self, kind: Kind, rivals: &[Kind]) -> Option<f64> {
        Some(self.seconds(rivals)? / self.seconds(&[kind])?)
    }
}

/// Answers window number i into a buffer.
type Answer<'a> = Box<dyn FnMut(usize, &mut [Pair]) -> usize + 'a>;

/// One contender's part in a heat.
struct Lane<'a> {
    kind: Kind,
    answer: Answer<'a>,
    patience: f64,
    windows: usize,
    /// Seconds for one pass over its windows, as last measured.
    pass: f64,
    spent: f64,
    samples: Vec<f64>,
}

impl<'a> Lane<'a> {
    fn new(kind: Kind, patience: f64, answer: Answer<'a>) -> Self {
        let patience = if Kind::OTHERS.contains(&kind) {
            SHORT_PATIENCE
        } else {
            patience
        };
        Self {
            kind,
            answer,
            patience,
            windows: 0,
            pass: 0.0,
            spent: 0.0,
            samples: Vec::new(),
        }
    }

    /// Takes on windows while its patience lasts. Fails with the first window whose answer differs,
    /// and its size.
    fn check(&mut self, expected: &[(usize, u64)], out: &mut [Pair]) -> Result<(), (usize, usize)> {
        while self.windows < expected.len() && self.pass < self.patience {
            let (written, seconds) = timed(|| (self.answer)(self.windows, out));
            if fingerprint(&out[..written]) != expected[self.windows] {
                return Err((self.windows, written));
            }
            self.windows += 1;
            self.pass += seconds;
        }
        Ok(())
    }

    fn sample(&mut self, out: &mut [Pair]) {
        let mut run = |passes: usize| {
            let windows = (0..passes).flat_map(|_| 0..self.windows);
            timed(|| {
                windows
                    .map(|window| (self.answer)(window, black_box(&mut *out)))
                    .sum::<usize>()
            })
            .1
        };
        if self.pass < REHEARSE_BELOW {
            self.pass = run(1);
        }
        let passes = (SHORTEST_SAMPLE / self.pass).ceil().clamp(1.0, 1e4) as usize;
        let seconds = run(passes);
        self.pass = seconds / passes as f64;
        self.spent += seconds;
        self.samples.push(self.pass / self.windows as f64);
    }
}

impl<'a> Race<'a> {
    /// Builds, on one thread, those of `roster` that the settings select. `None` if that leaves
    /// none.
    pub fn new(data: &'a Data, roster: &[Kind], settings: &Settings) -> Result<Option<Self>> {
        Self::with_options(data, roster, settings, &settings.options())
    }

    pub fn with_options(
        data: &'a Data,
        roster: &[Kind],
        settings: &Settings,
        options: &Options,
    ) -> Result<Option<Self>> {
        let mut entrants = Vec::new();
        for &kind in roster.iter().filter(|&&kind| settings.wants(kind)) {
            entrants.extend(Entrant::build(kind, data, options)?);
        }
        let with_copy = roster.contains(&Kind::Copy) && settings.wants(Kind::Copy);
        Ok((!entrants.is_empty()).then(|| Self {
            with_copy,
            ..Self::of(data, entrants, settings)
        }))
    }

    /// A race of entrants that are built already. The first gives the answers that the others are
    /// held to.
    pub fn of(data: &'a Data, entrants: Vec<Entrant<'a>>, settings: &Settings) -> Self {
        Self {
            data,
            entrants,
            with_copy: false,
            rounds: settings.rounds,
            patience: PATIENCE,
            out: pair_buffer(),
        }
    }

    /// Spends less time on each load.
    pub fn hurry(&mut self) {
        self.patience = SHORT_PATIENCE;
    }

    pub fn cost(&self, kind: Kind) -> Option<Cost> {
        self.entrants
            .iter()
            .find(|entrant| entrant.kind == kind)
            .map(|entrant| entrant.cost)
    }

    /// The load's windows, and the first entrant's answers to them.
    fn draw(&mut self, load: Load) -> (Vec<Window>, Vec<Vec<Pair>>) {
        let (mut windows, mut answers) = (Vec::new(), Vec::new());
        let first = &mut self.entrants[0];
        let (mut pairs, mut spent, start) = (0, 0.0, now());
        for window in load.windows(self.data).take(load.window_count()) {
            let (written, seconds) = timed(|| first.contender.query(&window.bounds, &mut self.out));
            windows.push(window);
            answers.push(self.out[..written].to_vec());
            pairs += written;
            spent += seconds;
            // On very uneven data, growing the windows takes far longer than answering them.
            let overdue = now() - start > 3.0 * self.patience;
            if pairs > PAIRS_PER_LOAD || spent > self.patience || overdue {
                break;
            }
        }
        (windows, answers)
    }

    pub fn run(&mut self, load: Load) -> Result<Heat> {
        let (windows, answers) = self.draw(load);
        let expected: Vec<_> = answers.iter().map(|answer| fingerprint(answer)).collect();
        let bounds: Vec<f64> = windows
            .iter()
            .flat_map(|window| window.bounds.iter().copied())
            .collect();
        let (bounds, width, answers) = (&bounds, 2 * self.data.dims, &answers);

        let mut lanes = Vec::new();
        for Entrant {
            kind, contender, ..
        } in &mut self.entrants
        {
            let query = move |i: usize, out: &mut [Pair]| {
                contender.query(&bounds[i * width..][..width], out)
            };
            lanes.push(Lane::new(*kind, self.patience, Box::new(query)));
        }
        if self.with_copy {
            let copy = |i: usize, out: &mut [Pair]| {
                out[..answers[i].len()].copy_from_slice(&answers[i]);
                answers[i].len()
            };
            lanes.push(Lane::new(Kind::Copy, self.patience, Box::new(copy)));
        }
        let first = lanes[0].kind.name();
        for lane in &mut lanes {
            lane.check(&expected, &mut self.out).map_err(|(window, written)| {
                let (name, set, bounds) = (lane.kind.name(), &self.data.name, &windows[window].bounds);
                let wanted = expected[window].0;
                anyhow!("{name} and {first} disagree on {set} in {bounds:?} ({written} and {wanted} pairs)")
            })?;
        }
        for _ in 0..self.rounds {
            for lane in lanes.iter_mut().filter(|lane| lane.spent < lane.patience) {
                lane.sample(&mut self.out);
            }
        }

        let mean = |total: usize| total as f64 / windows.len() as f64;
        let time = |lane: Lane| Time {
            kind: lane.kind,
            seconds: fastest(lane.samples),
            partial: lane.windows < windows.len(),
        };
        Ok(Heat {
            load,
            boxes: mean(windows.iter().map(|window| window.boxes).sum()),
            pairs: mean(answers.iter().map(Vec::len).sum()),
            times: lanes.into_iter().map(time).collect(),
        })
    }
}
