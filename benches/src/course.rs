//! A load's windows, for rivals that cannot share a race because each has data of its own.

use anyhow::{Result, ensure};
use boxpairs::Pair;

use crate::contenders::Contender;
use crate::data::Data;
use crate::loads::Load;
use crate::measure::timed;
use crate::race::fingerprint;

pub struct Course {
    pub windows: Vec<Vec<f64>>,
}

impl Course {
    pub fn new(data: &Data, load: Load) -> Self {
        Self {
            windows: load
                .windows(data)
                .take(load.window_count())
                .map(|window| window.bounds)
                .collect(),
        }
    }

    /// Fails unless the two give the same pairs in every window.
    pub fn compare(
        &self,
        set: &str,
        ours: &mut dyn Contender,
        peer: &mut dyn Contender,
        out: &mut [Pair],
    ) -> Result<()> {
        for window in &self.windows {
            let mut answer = |contender: &mut dyn Contender| {
                let written = contender.query(window, out);
                fingerprint(&out[..written])
            };
            ensure!(
                answer(ours) == answer(peer),
                "the library and its peer disagree on {set} in {window:?}"
            );
        }
        Ok(())
    }

    /// The time per window, after one rehearsal.
    pub fn seconds(&self, contender: &mut dyn Contender, out: &mut [Pair]) -> f64 {
        let mut pass = || {
            timed(|| {
                self.windows
                    .iter()
                    .map(|window| contender.query(window, out))
                    .sum::<usize>()
            })
            .1
        };
        pass();
        pass() / self.windows.len() as f64
    }
}
