//! The targets table: each target with its figures over the sets that it covers.

use super::table::{Row, Table, figure};

#[derive(Clone, Copy)]
pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

impl Goal {
    /// 1 or more if the goal is met.
    fn margin(self, value: f64) -> f64 {
        match self {
            Self::AtLeast(least) => value / least,
            Self::AtMost(most) => most / value,
        }
    }

    /// "yes", or "no" with the sets that fall furthest short.
    fn verdict(self, figures: &[(String, f64)]) -> String {
        const NAMED: usize = 3;
        let mut short: Vec<_> = figures
            .iter()
            .filter(|(_, value)| self.margin(*value) < 1.0)
            .collect();
        short.sort_by(|a, b| self.margin(a.1).total_cmp(&self.margin(b.1)));
        let named: Vec<_> = short
            .iter()
            .take(NAMED)
            .map(|(set, value)| format!("{set} {}", figure(*value)))
            .collect();
        match short.len() {
            0 if figures.is_empty() => String::new(),
            0 => "yes".to_owned(),
            1..=NAMED => format!("no: {}", named.join(", ")),
            all => format!("no: {} and {} more", named.join(", "), all - NAMED),
        }
    }
}

struct Target {
    what: String,
    goal: Goal,
    /// Sets and their figures: with Boost's R-tree or none, and with the crate's.
    figures: [Vec<(String, f64)>; 2],
}

impl Target {
    fn row(&self) -> Row {
        let goal = match self.goal {
            Goal::AtLeast(least) => format!("≥ {least}"),
            Goal::AtMost(most) => format!("≤ {most}"),
        };
        Row::of("what", &self.what).text("target", goal)
    }

    /// The worse of each set's figures.
    fn worse_figures(&self) -> Vec<(String, f64)> {
        let mut figures = self.figures.concat();
        figures.sort_by(|a, b| {
            a.0.cmp(&b.0)
                .then(self.goal.margin(a.1).total_cmp(&self.goal.margin(b.1)))
        });
        figures.dedup_by(|a, b| a.0 == b.0);
        figures
    }
}

fn range(figures: &[(String, f64)]) -> String {
    let values = || figures.iter().map(|(_, value)| *value);
    let mut ends: Vec<_> = [f64::min, f64::max]
        .iter()
        .filter_map(|end| values().reduce(end))
        .map(figure)
        .collect();
    ends.dedup();
    ends.join(" to ")
}

#[derive(Default)]
pub struct Targets(Vec<Target>);

impl Targets {
    /// Records a figure that involves no R-tree.
    pub fn add(&mut self, what: &str, goal: Goal, set: &str, value: impl Into<Option<f64>>) {
        self.add_both(what, goal, set, [value.into(), None]);
    }

    /// Records a figure taken against Boost's R-tree, and the same against the crate's.
    pub fn add_both(&mut self, what: &str, goal: Goal, set: &str, values: [Option<f64>; 2]) {
        if values == [None, None] {
            return;
        }
        let at = self
            .0
            .iter()
            .position(|target| target.what == what)
            .unwrap_or_else(|| {
                self.0.push(Target {
                    what: what.to_owned(),
                    goal,
                    figures: Default::default(),
                });
                self.0.len() - 1
            });
        for (figures, value) in self.0[at].figures.iter_mut().zip(values) {
            figures.extend(value.map(|value| (set.to_owned(), value)));
        }
    }

    pub fn table(&self) -> Table {
        let caption = "Each target with the range of its figures over the sets that it covers. \
            A peer's R-tree is Boost's in the first figure and the Rust crate's in the second.";
        let mut table = Table::new("targets", caption);
        for target in &self.0 {
            let mut row = target.row();
            for (figures, [measured, met]) in target
                .figures
                .iter()
                .zip([["measured", "met"], ["with the crate", "met too"]])
            {
                row = row
                    .text(measured, range(figures))
                    .text(met, target.goal.verdict(figures));
            }
            table.push(row);
        }
        table
    }

    /// How many targets are met, and a table of the others. A set is judged by the R-tree that is
    /// harder to beat.
    pub fn missed(&self) -> String {
        let (mut table, mut met) = (Table::new("missed", ""), 0);
        for target in &self.0 {
            let figures = target.worse_figures();
            match target.goal.verdict(&figures).strip_prefix("no: ") {
                Some(sets) => table.push(
                    target
                        .row()
                        .text("measured", range(&figures))
                        .text("missed on", sets),
                ),
                None => met += 1,
            }
        }
        let score = format!(
            "{met} of {} targets are met on every set that they cover.",
            self.0.len()
        );
        if table.is_empty() {
            score
        } else {
            format!("{score} These are not:{table}")
        }
    }
}
