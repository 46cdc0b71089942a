//! The broad phases of two collision crates. Neither keeps an index here: each builds its tree over
//! the boxes that meet the window, and joins it once.

use boxpairs::Pair;
use broccoli::Tree;

use crate::data::Data;
use crate::geometry::{Rect, meet, ordered, rects};

/// The boxes of `set` that meet `window`, each with its id and in a crate's own form.
fn hits<T, const D: usize>(
    set: &[f64],
    window: &[f64],
    convert: impl Fn(usize, &Rect<D>) -> T,
) -> Vec<T> {
    let (boxes, window) = (rects::<D>(set), &rects(window)[0]);
    let mut hits = Vec::with_capacity(boxes.len());
    hits.extend(
        boxes
            .iter()
            .enumerate()
            .filter(|(_, rect)| meet(rect, window))
            .map(|(id, rect)| convert(id, rect)),
    );
    hits
}

/// A kd-tree with a sweep at each node. It knows only the plane. Its own join of two sets misses
/// pairs, so both go into one tree here.
pub fn broccoli(data: &Data, window: &[f64], out: &mut [Pair]) -> usize {
    let numbered_from = |first: usize| {
        move |id, [low, high]: &Rect<2>| {
            (
                broccoli::rect(low[0], high[0], low[1], high[1]),
                (first + id) as u32,
            )
        }
    };
    let (mut boxes, a_count, mut written) =
        (hits(&data.a, window, numbered_from(0)), data.a.len() / 4, 0);
    let Some(b) = &data.b else {
        Tree::new(&mut boxes).find_colliding_pairs(|i, j| {
            out[written] = ordered(i.1, j.1);
            written += 1;
        });
        return written;
    };
    boxes.extend(hits(b, window, numbered_from(a_count)));
    Tree::new(&mut boxes).find_colliding_pairs(|i, j| {
        let (Pair { first, second }, a_count) = (ordered(i.1, j.1), a_count as u32);
        out[written] = Pair {
            first,
            second: second.wrapping_sub(a_count),
        };
        written += usize::from(first < a_count && a_count <= second);
    });
    written
}

/// The two ways in which parry builds its bounding volume hierarchy.
#[derive(Clone, Copy)]
pub enum Strategy {
    Binned,
    Ploc,
}

/// parry is one crate for each dimension, with the same names in both.
macro_rules! parry_join {
    ($name:ident, $parry:ident, $dims:literal) => {
        fn $name(data: &Data, strategy: Strategy, window: &[f64], out: &mut [Pair]) -> usize {
            use $parry::bounding_volume::Aabb;
            use $parry::partitioning::{Bvh, BvhBuildStrategy, BvhWorkspace};

            let strategy = match strategy {
                Strategy::Binned => BvhBuildStrategy::Binned,
                Strategy::Ploc => BvhBuildStrategy::Ploc,
            };
            let convert = |id, &[low, high]: &Rect<$dims>| (id, Aabb::new(low.into(), high.into()));
            let tree = |set| Bvh::from_iter(strategy, hits(set, window, convert));
            let mut written = 0;
            let mut put = |pair| {
                out[written] = pair;
                written += 1;
            };
            let (a, mut workspace) = (tree(&data.a), BvhWorkspace::default());
            match &data.b {
                None => a.traverse_bvtt_single_tree::<false>(&mut workspace, &mut |i, j| {
                    put(ordered(i, j))
                }),
                Some(b) => a
                    .leaf_pairs(&tree(b), |i, j| i.intersects(j))
                    .for_each(|(first, second)| put(Pair { first, second })),
            }
            written
        }
    };
}

parry_join!(parry_in_plane, parry2d_f64, 2);
parry_join!(parry_in_space, parry3d_f64, 3);

pub fn parry(data: &Data, strategy: Strategy, window: &[f64], out: &mut [Pair]) -> usize {
    if data.dims == 2 {
        parry_in_plane(data, strategy, window, out)
    } else {
        parry_in_space(data, strategy, window, out)
    }
}
