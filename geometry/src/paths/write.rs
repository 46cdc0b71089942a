//! Writes paths and their tree as the words that `Paths` views.

use super::tree::box_count;
use super::{FIRST_BOX, IN_TREE_ORDER, Node, Pinch, Row};
use crate::{Buf, Envelope, Fallible, PathList, Point, Role, Work, envelope, words};

/// Appends the paths to `out`, with no pinches. No path has the same point twice in a row.
pub fn write(work: Work, list: &PathList, out: &mut Buf<u64>) -> Fallible {
    let group_count = list.len().saturating_sub(1);
    let path_boxes = list.iter().map(|(_, path)| box_count(path.len()));
    let all_boxes = group_count + path_boxes.sum::<usize>();
    let all_points = list.points().len() + 2 * list.len();
    out.reserve(2 + 2 * list.len() + 4 * all_boxes + 2 * all_points)?;
    words::put(
        out,
        &[list.len() as u32, all_boxes as u32, all_points as u32, 0],
    )?;

    let rows_at = out.len();
    let boxes_at = rows_at + 2 * list.len();
    let points_at = boxes_at + 4 * all_boxes;
    out.resize(points_at, 0)?;
    for (role, path) in list.iter() {
        let first = path[0];
        let last = path[path.len() - 1];
        let is_line = role == Role::Line;
        words::put(out, if is_line { &first } else { &last })?;
        words::put(out, path)?;
        words::put(out, if is_line { &last } else { &first })?;
    }

    let (tables, points) = out.split_at_mut(points_at);
    let (rows, boxes) = tables[rows_at..].split_at_mut(boxes_at - rows_at);
    let rows: &mut [Row] = bytemuck::cast_slice_mut(rows);
    let boxes: &mut [Envelope] = bytemuck::cast_slice_mut(boxes);
    let mut first_edge = 1;
    let mut first_box = group_count as u32;
    for (number, (role, path)) in list.iter().enumerate() {
        work.tick_at(number)?;
        rows[number] = [first_edge, first_box, 0, (role == Role::Shell).into()];
        let root = Node {
            at: first_box,
            start: first_edge,
            end: first_edge + path.len() as u32,
            is_group: false,
        };
        fit_run(root, bytemuck::cast_slice(points), boxes);
        first_edge = root.end + 2;
        first_box += box_count(path.len()) as u32;
    }
    if group_count > 0 {
        group_paths(work, rows, boxes)?;
    }
    Ok(())
}

/// Sets the boxes of a run of edges and of all below it. Returns its own.
fn fit_run(run: Node, points: &[Point], boxes: &mut [Envelope]) -> Envelope {
    let bounds = if run.is_leaf() {
        envelope::of_points(&points[run.start as usize..=run.end as usize])
    } else {
        let [first, second] = run.halves_of_run();
        envelope::union(
            fit_run(first, points, boxes),
            fit_run(second, points, boxes),
        )
    };
    boxes[run.at as usize] = bounds;
    bounds
}

/// Makes the top of the tree: the order of the paths, and the boxes of their groups.
fn group_paths(work: Work, rows: &mut [Row], boxes: &mut [Envelope]) -> Fallible {
    let path_boxes = rows.iter().map(|row| boxes[row[FIRST_BOX] as usize]);
    let mut paths = work.collect(path_boxes.zip(0..))?;
    fit_group(work, &mut paths, &mut boxes[..rows.len() - 1])?;
    for (row, &(_, number)) in rows.iter_mut().zip(paths.iter()) {
        row[IN_TREE_ORDER] = number;
    }
    Ok(())
}

/// Halves the paths along the axis on which their centres spread most. There is one box fewer than
/// paths. Returns the box around all.
fn fit_group(
    work: Work,
    paths: &mut [(Envelope, u32)],
    boxes: &mut [Envelope],
) -> Fallible<Envelope> {
    let Some((own_box, below)) = boxes.split_first_mut() else {
        return Ok(paths[0].0);
    };
    if paths.len() > 256 {
        work.tick()?;
    }
    let centre = |bounds: Envelope| [bounds[0] + bounds[2], bounds[1] + bounds[3]];
    let centres = paths.iter().map(|path| envelope::of_point(centre(path.0)));
    let spread = centres.fold(envelope::NOTHING, envelope::union);
    let axis = usize::from(spread[3] - spread[1] > spread[2] - spread[0]);
    let half = paths.len() / 2;
    paths.select_nth_unstable_by(half, |a, b| centre(a.0)[axis].total_cmp(&centre(b.0)[axis]));

    let (low, high) = paths.split_at_mut(half);
    let (low_boxes, high_boxes) = below.split_at_mut(half - 1);
    *own_box = envelope::union(
        fit_group(work, low, low_boxes)?,
        fit_group(work, high, high_boxes)?,
    );
    Ok(*own_box)
}

/// Gives pinches, in order, to the paths that were last written to `out`, from position `start`.
pub fn add_pinches(pinches: &[Pinch], start: usize, out: &mut Buf<u64>) -> Fallible {
    let counts: &mut [u32] = bytemuck::cast_slice_mut(&mut out[start..start + 2]);
    counts[3] = pinches.len() as u32;
    words::put(out, pinches)
}
