//! Any number of rectangles in bounded memory: one by one while they are few, and then as a map of
//! their density.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::view::Rect;

/// Beyond this, single outlines merge into noise and viewers slow down.
const MAX_OUTLINES: usize = 5000;
const CELL_PIXELS: f64 = 2.0;
const SHADES: usize = 5;

pub struct Rectangles {
    /// With the row of each box. Incomplete once `count` passes the limit.
    outlines: Vec<(Rect, u32)>,
    count: u64,
    /// The corners of each rectangle add and take one, so that running sums give the cover of each
    /// cell.
    corners: Vec<i64>,
    cells: [usize; 2],
}

impl Rectangles {
    pub fn new(size: [f64; 2]) -> Self {
        let cells = size.map(|pixels| (pixels / CELL_PIXELS).ceil() as usize);
        Self {
            outlines: Vec::new(),
            count: 0,
            corners: vec![0; (cells[0] + 1) * (cells[1] + 1)],
            cells,
        }
    }

    pub fn add(&mut self, rect: Rect, row: u32) {
        self.count += 1;
        if self.outlines.len() < MAX_OUTLINES {
            self.outlines.push((rect, row));
        }
        let [left, top, right, bottom] =
            [0, 1, 2, 3].map(|at| ((rect[at] / CELL_PIXELS) as usize).min(self.cells[at % 2] - 1));
        for (x, y, change) in [
            (left, top, 1),
            (right + 1, top, -1),
            (left, bottom + 1, -1),
            (right + 1, bottom + 1, 1),
        ] {
            self.corners[y * (self.cells[0] + 1) + x] += change;
        }
    }

    /// None if there are too many.
    pub fn outlines(&self) -> Option<&[(Rect, u32)]> {
        (self.count <= MAX_OUTLINES as u64).then_some(&self.outlines)
    }

    /// One path for each shade, on a logarithmic scale up to the densest cell.
    pub fn write_density(
        &self,
        colour: &str,
        opacity: [f64; 2],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let stride = self.cells[0] + 1;
        let mut cover = self.corners.clone();
        for at in 1..cover.len() {
            cover[at] += if at % stride > 0 { cover[at - 1] } else { 0 };
        }
        for at in stride..cover.len() {
            cover[at] += cover[at - stride];
        }
        let densest = cover.iter().copied().max().unwrap_or(0).max(2) as f64;
        let shade = |&count: &i64| {
            (count > 0)
                .then(|| (((count as f64).log(densest) * SHADES as f64) as usize).min(SHADES - 1))
        };
        let mut paths: [String; SHADES] = Default::default();
        for (y, row) in cover.chunks(stride).enumerate() {
            let mut x = 0;
            let mut pens = [None; SHADES];
            for run in row
                .iter()
                .map(shade)
                .collect::<Vec<_>>()
                .chunk_by(PartialEq::eq)
            {
                if let Some(shade) = run[0] {
                    let _ = match pens[shade].replace(x + run.len()) {
                        Some(pen) => write!(paths[shade], "m{} 0h{}", x - pen, run.len()),
                        None => write!(paths[shade], "\nM{x} {y}.5h{}", run.len()),
                    };
                }
                x += run.len();
            }
        }
        writeln!(
            out,
            r#"<g transform="scale({CELL_PIXELS})" fill="none" stroke="{colour}" shape-rendering="crispEdges">"#
        )?;
        for (shade, path) in paths
            .iter()
            .enumerate()
            .filter(|(_, path)| !path.is_empty())
        {
            let opacity =
                opacity[0] + (opacity[1] - opacity[0]) * shade as f64 / (SHADES - 1) as f64;
            writeln!(out, r#"<path stroke-opacity="{opacity:.2}" d="{path}"/>"#)?;
        }
        writeln!(out, "</g>")
    }
}
