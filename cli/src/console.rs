//! Standard error: notes, and a progress bar for long work on a terminal.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const BAR_DELAY: Duration = Duration::from_millis(500);
const BAR_STEPS: u64 = 1000;

/// Prints one line.
pub fn say(message: &str) {
    // With standard error closed there is nowhere left to report to.
    let _ = writeln!(io::stderr(), "boxpairs: {}", printable(message));
}

/// Spells out control characters, so that none from a file reaches the terminal.
pub fn printable(text: &str) -> String {
    let mut line = String::new();
    for letter in text.chars() {
        if letter.is_control() {
            line.extend(letter.escape_default())
        } else {
            line.push(letter)
        }
    }
    line
}

/// The start of a text from a file, in quotes, for a message.
pub fn excerpt(text: impl AsRef<[u8]>) -> String {
    let text = text.as_ref();
    let shown = &text[..text.len().min(48)];
    format!(
        "\"{}{}\"",
        String::from_utf8_lossy(shown),
        if shown.len() < text.len() { "..." } else { "" }
    )
}

/// "1 box", "4,556 boxes".
pub fn counted(count: u64, one: &str, many: &str) -> String {
    format!(
        "{} {}",
        indicatif::HumanCount(count),
        if count == 1 { one } else { many }
    )
}

pub struct Console {
    quiet: bool,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet }
    }

    pub fn note(&self, message: &str) {
        if !self.quiet {
            say(&format!("note: {message}"));
        }
    }

    pub fn progress(&self, task: &'static str) -> Progress {
        Progress {
            task,
            wanted: !self.quiet && io::stderr().is_terminal(),
            start: Instant::now(),
            bar: OnceLock::new(),
        }
    }
}

/// Appears once its task has proved long, and clears itself when dropped.
pub struct Progress {
    task: &'static str,
    wanted: bool,
    start: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    /// Shaped as the library's progress callback.
    pub fn fraction(&self, fraction: f64) -> ControlFlow<()> {
        self.show(
            "{prefix} [{bar:30}] {percent}%",
            (fraction * BAR_STEPS as f64) as u64,
        );
        ControlFlow::Continue(())
    }

    /// For a stream of unknown length.
    pub fn bytes(&self, bytes: u64) {
        self.show("{prefix} {bytes}", bytes);
    }

    fn show(&self, template: &str, position: u64) {
        if !self.wanted || self.start.elapsed() < BAR_DELAY {
            return;
        }
        let create = || {
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "));
            bar.with_prefix(self.task)
                .with_finish(ProgressFinish::AndClear)
        };
        self.bar.get_or_init(create).set_position(position);
    }
}
