//! Polygons from a record's rings, in any order. A shell runs clockwise, and a hole the other way.

use std::ops::ControlFlow;

use boxpairs::{Options, Pair};
use boxpairs_geometry::Point;

use crate::plane::{signed_area, widen};

type Ring = Vec<Point>;

/// A hole goes to the smallest shell around it. Without one, it is a shell drawn the wrong way.
pub fn assemble(rings: Vec<Ring>) -> Result<Vec<Vec<Ring>>, &'static str> {
    // The largest ring cannot be a hole, so it tells whether the writer has turned all of them.
    let areas = rings.iter().map(|ring| signed_area(ring));
    let is_clockwise = areas
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))
        .is_none_or(|largest| largest <= 0.0);
    let (shells, holes): (Vec<Ring>, Vec<Ring>) = rings
        .into_iter()
        .partition(|ring| (signed_area(ring) <= 0.0) == is_clockwise);
    let owners = owners(&shells, &holes)?;
    let mut polygons: Vec<Vec<Ring>> = shells.into_iter().map(|shell| vec![shell]).collect();
    for (hole, owner) in holes.into_iter().zip(owners) {
        match owner {
            Some(shell) => polygons[shell].push(hole),
            None => polygons.push(vec![hole]),
        }
    }
    Ok(polygons)
}

/// The shell of each hole. A coast has thousands of both, so only boxes that meet are compared.
fn owners(shells: &[Ring], holes: &[Ring]) -> Result<Vec<Option<usize>>, &'static str> {
    if holes.is_empty() {
        return Ok(Vec::new());
    }
    let envelope = |ring: &Ring| ring.iter().fold(None, widen);
    let boxes = |rings: &[Ring]| Vec::from_iter(rings.iter().filter_map(envelope).flatten());
    let area = |ring: &Ring| signed_area(ring).abs();
    let areas: Vec<f64> = shells.iter().map(area).collect();
    let mut owners: Vec<Option<usize>> = vec![None; holes.len()];
    let visit = |pairs: &[Pair]| {
        for pair in pairs {
            let shell = pair.first as usize;
            let hole = &holes[pair.second as usize];
            let owner = &mut owners[pair.second as usize];
            let is_smallest = owner.is_none_or(|owner| areas[shell] < areas[owner]);
            if is_smallest && area(hole) <= areas[shell] && surrounds(&shells[shell], hole) {
                *owner = Some(shell);
            }
        }
        ControlFlow::Continue(())
    };
    let options = Options::new().threads(1);
    match boxpairs::join_between(&boxes(shells), &boxes(holes), 2, None, &options, visit) {
        Ok(_) => Ok(owners),
        Err(_) => Err("its rings do not fit in memory"),
    }
}

/// A hole may touch its shell, and rounding may put that vertex just outside. So three edges vote.
fn surrounds(shell: &[Point], hole: &[Point]) -> bool {
    let edges = (hole.len() - 1).max(1);
    let middle = |at: usize| {
        [0, 1].map(|axis| f64::midpoint(hole[at][axis], hole[(at + 1) % hole.len()][axis]))
    };
    let votes = (0..3).filter(|third| contains(shell, middle(third * edges / 3)));
    votes.count() >= 2
}

fn contains(ring: &[Point], [x, y]: Point) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let crosses_ray = |&(&[ax, ay], &[bx, by]): &(&Point, &Point)| {
        (ay > y) != (by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
    };
    edges.filter(crosses_ray).count() % 2 == 1
}
