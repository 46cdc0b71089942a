//! A physics loop: in each frame some boxes move, and the loop asks which pairs began and ended.

use anyhow::{Result, ensure};
use boxpairs::{Index, Options, Pair, Set};
use fastrand::Rng;

use super::moves::Times;
use crate::geometry::{Rect, meet, ordered};
use crate::race::fingerprint;
use crate::report::Report;
use crate::report::table::{Row, Table};
use crate::report::targets::Goal::AtLeast;
use crate::settings::Settings;

const BOXES: usize = 200_000;
const MOVED_PER_FRAME: usize = BOXES / 50;
/// Twice as many moves as boxes.
const FRAMES: usize = 100;
/// The side of the world, in which a box has about three partners.
const WORLD: f64 = 80.0;
/// No box has a longer side, so a box's partners have their low corners in the cells next to its
/// own.
const CELL: f64 = 1.5;
/// On each axis, with an empty one at either end.
const CELLS: usize = (WORLD / CELL) as usize + 3;

struct Frame {
    ids: Vec<u32>,
    boxes: Vec<Rect<3>>,
}

fn scene() -> (Vec<Rect<3>>, Vec<Frame>) {
    let mut rng = Rng::with_seed(28);
    let mut new_box = |_| {
        let low = [(); 3].map(|()| WORLD * rng.f64());
        [low, low.map(|low| low + 0.5 + rng.f64())]
    };
    let start: Vec<Rect<3>> = (0..BOXES).map(&mut new_box).collect();
    let mut boxes = start.clone();
    let mut ids: Vec<u32> = (0..BOXES as u32).collect();
    let frames = (0..FRAMES).map(|_| {
        rng.shuffle(&mut ids);
        let ids = ids[..MOVED_PER_FRAME].to_vec();
        for &id in &ids {
            let [low, high] = &mut boxes[id as usize];
            for axis in 0..3 {
                let by = (rng.f64() - 0.5).clamp(-low[axis], WORLD - low[axis]);
                low[axis] += by;
                high[axis] += by;
            }
        }
        let boxes = ids.iter().map(|&id| boxes[id as usize]).collect();
        Frame { ids, boxes }
    });
    let frames = frames.collect();
    (start, frames)
}

/// A uniform grid that keeps each box in the cell of its low corner. It is edited in place, and
/// finds the pairs of the moved boxes alone, before and after they move.
struct Grid {
    boxes: Vec<Rect<3>>,
    cells: Vec<Vec<(Rect<3>, u32)>>,
}

impl Grid {
    fn new(boxes: &[Rect<3>]) -> Self {
        let mut cells = vec![Vec::new(); CELLS.pow(3)];
        for (id, rect) in (0..).zip(boxes) {
            cells[Self::cell_of(rect)].push((*rect, id));
        }
        let boxes = boxes.to_vec();
        Self { boxes, cells }
    }

    fn cell_of(rect: &Rect<3>) -> usize {
        let [x, y, z] = rect[0].map(|low| (low / CELL) as usize + 1);
        (x * CELLS + y) * CELLS + z
    }

    /// The pairs of these boxes, sorted.
    fn pairs_of(&self, ids: &[u32]) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for &id in ids {
            let rect = &self.boxes[id as usize];
            let first = rect[0].map(|low| (low / CELL) as usize);
            let last = rect[1].map(|high| ((high / CELL) as usize + 1).min(CELLS - 1));
            for x in first[0]..=last[0] {
                for y in first[1]..=last[1] {
                    let row = (x * CELLS + y) * CELLS;
                    let near = self.cells[row + first[2]..=row + last[2]].iter().flatten();
                    let partners = near.filter(|(other, tag)| *tag != id && meet(rect, other));
                    pairs.extend(partners.map(|&(_, other)| ordered(id, other)));
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Gives the pairs that began, and those that ended.
    fn step(&mut self, frame: &Frame) -> [Vec<Pair>; 2] {
        let old = self.pairs_of(&frame.ids);
        for (&id, rect) in frame.ids.iter().zip(&frame.boxes) {
            let former = std::mem::replace(&mut self.boxes[id as usize], *rect);
            self.cells[Self::cell_of(&former)].retain(|&(_, other)| other != id);
            self.cells[Self::cell_of(rect)].push((*rect, id));
        }
        let new = self.pairs_of(&frame.ids);
        [only_in(&new, &old), only_in(&old, &new)]
    }
}

/// The pairs of one sorted list that another lacks.
fn only_in(one: &[Pair], other: &[Pair]) -> Vec<Pair> {
    let mut other = other.iter().peekable();
    let is_missing = |pair: &&Pair| {
        while other.next_if(|earlier| earlier < pair).is_some() {}
        other.peek() != Some(pair)
    };
    one.iter().filter(is_missing).copied().collect()
}

fn step(index: &mut Index, frame: &Frame, options: &Options) -> Result<[Vec<Pair>; 2]> {
    let boxes = frame.boxes.as_flattened().as_flattened();
    let after = index.update(Set::A, &frame.ids, boxes, &[], options)?;
    let changes = std::mem::replace(index, after).changes(index, None)?;
    Ok([changes.begun, changes.ended])
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    if !settings.wants_set("frames") {
        return Ok(());
    }
    let (start, frames) = scene();
    let options = settings.options();
    let build = || Index::build(start.as_flattened().as_flattened(), 3, &options);

    let mut index = build()?;
    let mut grid = Grid::new(&start);
    for frame in &frames {
        let ours = step(&mut index, frame, &options)?.map(|pairs| fingerprint(&pairs));
        let theirs = grid.step(frame).map(|pairs| fingerprint(&pairs));
        ensure!(ours == theirs, "the library and the grid disagree");
    }

    let ours = |options: Options| {
        let mut index = build()?;
        Times::of(&frames, |frame| step(&mut index, frame, &options).map(drop))
    };
    let foreground = ours(options)?;
    let background = ours(options.background_merge(true))?;
    let mut grid = Grid::new(&start);
    let rival = Times::of(&frames, |frame| {
        std::hint::black_box(grid.step(frame));
        Ok(())
    })?;

    let caption = "200,000 generated boxes in 3D, with sides of 0.5 to 1.5. In each frame 2% move, \
        and the pairs that began and ended are listed. Times are in ms a frame.";
    let mut table = Table::new("frames", caption);
    let rows = [
        ("auto", &foreground),
        ("auto, background merges", &background),
        ("a uniform grid, edited in place", &rival),
    ];
    for (name, times) in rows {
        let row = Row::of("who", name)
            .figure("mean", times.mean() * 1e3)
            .figure("slowest", times.quantile(1.0) * 1e3);
        table.push(row);
    }
    let what = "a uniform grid / a frame and its changes";
    let lead = rival.mean() / foreground.mean();
    report.targets.add(what, AtLeast(1.0), "frames", lead);
    report.table(table)
}
