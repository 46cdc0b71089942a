//! Plots on logarithmic axes, drawn as SVG by gnuplot.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Told apart under the common kinds of colour blindness.
const COLOURS: [&str; 7] = [
    "#0072b2", "#009e73", "#d55e00", "#cc79a7", "#e69f00", "#666666", "#56b4e9",
];

pub struct Line {
    pub label: String,
    pub colour: usize,
    /// A dashed line without points is a prediction.
    pub dashed: bool,
    pub points: Vec<[f64; 2]>,
}

pub struct Panel {
    title: String,
    axes: [&'static str; 2],
    pub lines: Vec<Line>,
}

impl Panel {
    pub fn new(title: impl ToString, x: &'static str, y: &'static str) -> Self {
        Self {
            title: title.to_string(),
            axes: [x, y],
            lines: Vec::new(),
        }
    }

    /// Extends the line called `label`. A logarithmic axis has no place for zero.
    pub fn add(&mut self, label: &str, colour: usize, x: f64, y: Option<f64>) {
        let Some(y) = y.filter(|&y| x > 0.0 && y > 0.0) else {
            return;
        };
        match self.lines.iter_mut().find(|line| line.label == label) {
            Some(line) => line.points.push([x, y]),
            None => self.lines.push(Line {
                label: label.to_owned(),
                colour,
                dashed: false,
                points: vec![[x, y]],
            }),
        }
    }

    fn script(&self) -> String {
        let style = |line: &Line| {
            let marks = if line.dashed {
                "lines dt 2".into()
            } else {
                format!("linespoints pt {} ps 0.5", 5 + 2 * (line.colour % 5))
            };
            format!(
                "'-' with {marks} lw 1.6 lc rgb '{}' title '{}'",
                COLOURS[line.colour % COLOURS.len()],
                line.label
            )
        };
        let points = |line: &Line| {
            line.points
                .iter()
                .map(|[x, y]| format!("{x} {y}\n"))
                .collect::<String>()
                + "e\n"
        };
        let (title, [x, y]) = (&self.title, self.axes);
        format!(
            "set title '{title}' noenhanced\nset xlabel '{x}'\nset ylabel '{y}'\nplot {}\n{}",
            self.lines.iter().map(style).collect::<Vec<_>>().join(", "),
            self.lines.iter().map(points).collect::<String>()
        )
    }
}

/// Draws the panels side by side.
pub fn draw(panels: &[Panel], file: &Path) -> Result<()> {
    let panels: Vec<_> = panels
        .iter()
        .filter(|panel| !panel.lines.is_empty())
        .map(Panel::script)
        .collect();
    ensure!(
        !panels.is_empty(),
        "there is nothing to draw in {}",
        file.display()
    );
    let script = format!(
        "set encoding utf8\nset terminal svg size {},430 font 'sans-serif,12' background '#ffffff'\n\
         set logscale xy\nset format xy '10^{{%T}}'\nset autoscale xfix\nset grid lc rgb '#dddddd' lt 1\n\
         set key below Left reverse maxcols 2\nset bmargin 9\nset multiplot layout 1,{}\n{}unset multiplot\n",
        450 * panels.len(),
        panels.len(),
        panels.concat()
    );
    let mut gnuplot = Command::new("gnuplot")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot run gnuplot")?;
    gnuplot
        .stdin
        .take()
        .context("gnuplot has no input")?
        .write_all(script.as_bytes())?;
    let drawn = gnuplot.wait_with_output()?;
    ensure!(
        drawn.status.success(),
        "gnuplot failed on {}",
        file.display()
    );
    std::fs::write(file, drawn.stdout).with_context(|| format!("cannot write {}", file.display()))
}
