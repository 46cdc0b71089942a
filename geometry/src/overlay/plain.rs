//! A short way to the polygons within an outline.
//!
//! Once the edges that run both ways are left out, most outlines are *plain*: they are the rings of
//! valid polygons, and no two rings touch. Linking and checking them is far quicker than an
//! overlay.

use super::{Vertex, number_ends};
use crate::exact::{Edge, flushed, turns_left};
use crate::support::{Lists, Numbering};
use crate::{Buf, Fallible, PathList, Point, Role, Work, area};

/// An outline with more edges out of one vertex goes to the overlay. That limit keeps the search
/// for opposite edges linear.
const MAX_DEGREE: usize = 8;

/// The polygons on the left of an outline, if it is plain.
pub fn polygons(work: Work, outline: &[Edge]) -> Fallible<Option<PathList>> {
    if let Some(ring) = as_one_ring(work, outline)?
        && area::are_plain(work, &ring)?
    {
        return Ok(Some(ring));
    }
    let mut points = Numbering::new(work, outline.len())?;
    let edges = number_ends(work, outline, &mut points)?;
    let points = points.keys;
    let Some(mut successors) = successors(work, points.len(), &edges)? else {
        return Ok(None);
    };
    let Some(rings) = link(work, &points, &mut successors)? else {
        return Ok(None);
    };
    let Some(polygons) = shells_first(work, rings)? else {
        return Ok(None);
    };
    Ok(area::are_plain(work, &polygons)?.then_some(polygons))
}

/// The outline as a shell, if its edges are in the order of one ring that turns left.
fn as_one_ring(work: Work, outline: &[Edge]) -> Fallible<Option<PathList>> {
    if !outline.windows(2).all(|two| two[0].to == two[1].from) {
        return Ok(None);
    }
    let mut ring = PathList::new(work);
    for edge in outline {
        let from = flushed(edge.from);
        if from != flushed(edge.to) {
            ring.push(from)?;
        }
    }
    ring.end_path(Role::Shell)?;
    let is_shell = ring.points().len() >= 3 && turns_left(ring.points());
    Ok(is_shell.then_some(ring))
}

/// For each vertex, the end of the edge that leaves it once opposite edges have cancelled. `None`
/// if some vertex is left with more than one.
fn successors(
    work: Work,
    vertex_count: usize,
    edges: &[[Vertex; 2]],
) -> Fallible<Option<Buf<Option<Vertex>>>> {
    let keyed = edges.iter().map(|&[from, to]| (from, to));
    let ends = Lists::grouped(work, vertex_count, keyed)?;
    if (0..ends.count()).any(|vertex| ends[vertex].len() > MAX_DEGREE) {
        return Ok(None);
    }
    let count = |from: Vertex, to: Vertex| ends[from].iter().filter(|&&end| end == to).count();
    let mut successors = work.filled(vertex_count, None)?;
    for (step, &[from, to]) in edges.iter().enumerate() {
        work.tick_at(step)?;
        let surplus = count(from, to).saturating_sub(count(to, from));
        if surplus == 0 {
            continue;
        }
        let earlier = successors[from as usize].replace(to);
        if surplus > 1 || earlier.is_some_and(|earlier| earlier != to) {
            return Ok(None);
        }
    }
    Ok(Some(successors))
}

/// Follows the successors around each ring, and uses them up. `None` if a ring does not close.
fn link(
    work: Work,
    points: &[Point],
    successors: &mut [Option<Vertex>],
) -> Fallible<Option<PathList>> {
    let mut rings = PathList::new(work);
    for start in 0..points.len() {
        work.tick_at(start)?;
        let first = rings.points().len();
        let mut vertex = start;
        while let Some(next) = successors[vertex].take() {
            rings.push(points[vertex])?;
            vertex = next as usize;
        }
        if vertex != start {
            return Ok(None);
        }
        let ring = &rings.points()[first..];
        if !ring.is_empty() {
            let is_shell = turns_left(ring);
            rings.end_path(if is_shell { Role::Shell } else { Role::Hole })?;
        }
    }
    Ok(Some(rings))
}

/// Puts the rings in the order of polygons. All holes are put in the shell with the most vertices.
/// That is a guess, which the check of validity tests. `None` if there is no shell.
fn shells_first(work: Work, rings: PathList) -> Fallible<Option<PathList>> {
    let all = &rings;
    let with_role = |role: Role| (0..all.len()).filter(move |&ring| all.role(ring) == role);
    let Some(longest) = with_role(Role::Shell).max_by_key(|&ring| rings.path(ring).len()) else {
        return Ok(None);
    };
    if with_role(Role::Hole).next().is_none() {
        return Ok(Some(rings));
    }
    let other_shells = with_role(Role::Shell).filter(|&ring| ring != longest);
    let mut polygons = PathList::new(work);
    for ring in other_shells.chain([longest]).chain(with_role(Role::Hole)) {
        polygons.push_path(rings.role(ring), rings.path(ring))?;
    }
    Ok(Some(polygons))
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering;

    use super::*;
    use crate::exact::turn;
    use crate::overlay::Overlay;

    /// Squares and triangles on a small lattice, either way round, with their edges in any order.
    fn random_outline(random: &mut fastrand::Rng) -> Vec<Edge> {
        let mut outline = Vec::new();
        for _ in 0..random.usize(1..5) {
            let [x, y] = [(); 2].map(|()| f64::from(random.u8(..5)));
            let side = f64::from(random.choice([1, 1, 2, 5]).unwrap());
            let mut ring = vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
            if random.u8(..4) == 0 {
                ring.remove(random.usize(..4));
            }
            if random.u8(..3) == 0 {
                ring.reverse();
            }
            outline.extend(Edge::around(&ring));
        }
        if random.bool() {
            random.shuffle(&mut outline);
        }
        outline
    }

    /// The vertices where a ring turns, with the way that it turns. An overlay may have others,
    /// where two edges that cancel came to the ring.
    fn corners(polygons: &PathList) -> Vec<([u64; 2], Ordering)> {
        let mut corners = Vec::new();
        for (_, ring) in polygons.iter() {
            for (at, edge) in Edge::around(ring).enumerate() {
                let way = turn(edge.from, edge.to, ring[(at + 2) % ring.len()]);
                corners.extend(way.is_ne().then_some((edge.to.map(f64::to_bits), way)));
            }
        }
        corners.sort_unstable();
        corners
    }

    #[test]
    fn a_plain_outline_has_the_polygons_of_its_overlay() {
        let work = Work::unlimited();
        let mut random = fastrand::Rng::with_seed(1);
        let mut not_plain = 0;
        let mut with_holes = 0;
        for _ in 0..20_000 {
            let outline = random_outline(&mut random);
            let Some(plain) = polygons(work, &outline).unwrap() else {
                not_plain += 1;
                continue;
            };
            let overlay = Overlay::new(work, &outline, outline.iter().map(|_| 0), 1.0).unwrap();
            let is_covered = |face| overlay.covers.owners(face).next().is_some();
            let expected = overlay.polygons(work, is_covered).unwrap();
            assert_eq!(corners(&plain), corners(&expected), "{outline:?}");
            with_holes += usize::from(plain.iter().any(|(role, _)| role == Role::Hole));
        }
        assert!(
            not_plain > 1000 && with_holes > 20,
            "{not_plain} {with_holes}"
        );
    }
}
