//! Boxes in small towns far apart, and enough of them for every step of a build and a join to work
//! in parts.

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Options, Pair};

use crate::inputs::{self, Random};
use crate::oracle::{Input, sorted};

const BOXES: usize = 70_000;

/// Boxes on a lattice of `step` in each town, with a few partners each. With no height, each town
/// is a row.
fn towns(towns: usize, step: f64, has_height: bool) -> Vec<f64> {
    let random = &mut Random(towns as u64);
    let corners: Vec<_> = (0..towns)
        .map(|_| [random.number(36_000) / 100.0 - 180.0, random.number(90)])
        .collect();
    let side = 3 * (BOXES / towns).isqrt();
    let sides = if has_height {
        [side, side]
    } else {
        [3 * BOXES / towns, 1]
    };
    let one = |_| {
        let (corner, low) = (random.pick(&corners), sides.map(|side| random.number(side)));
        let high = low.map(|low| low + random.number(5));
        [low, high].map(|at| [0, 1].map(|axis| corner[axis] + step * at[axis]))
    };
    (0..BOXES).flat_map(one).flatten().collect()
}

/// Brute force on each box and those that start before it ends, since all against all would take
/// too long.
fn all_pairs(input: Input) -> Vec<Pair> {
    let all = [input.a, input.b.unwrap_or(&[])].concat();
    let mut boxes: Vec<(u32, &[f64])> = (0..).zip(all.chunks(4)).collect();
    boxes.sort_by(|one, other| one.1[0].total_cmp(&other.1[0]));
    let (of_a, mut pairs) = ((input.a.len() / 4) as u32, Vec::new());
    for (at, &(id, one)) in boxes.iter().enumerate() {
        for &(partner, other) in boxes[at + 1..]
            .iter()
            .take_while(|other| other.1[0] <= one[2])
        {
            let (first, second) = (id.min(partner), id.max(partner));
            if input.overlap_meets(one, other, None)
                && (input.b.is_none() || (first < of_a && of_a <= second))
            {
                pairs.push(Pair {
                    first,
                    second: second - input.b.map_or(0, |_| of_a),
                });
            }
        }
    }
    sorted(pairs)
}

#[test]
fn the_join_and_the_index_agree_with_brute_force() {
    let portable = Options::new().threads(3).tuning(Tuning {
        portable: true,
        ..Tuning::default()
    });
    for (boxes, border, boundary) in [
        (towns(5, 1e-9, true), None, Boundary::Closed),
        (towns(700, 1e-10, true), Some(4 * 40_000), Boundary::Open),
        (towns(1, 1.0, false), None, Boundary::Closed),
    ] {
        let (a, b) = boxes.split_at(border.unwrap_or(boxes.len()));
        let input = Input {
            a,
            b: border.map(|_| b),
            dims: 2,
            boundary,
        };
        let (expected, joined) = (
            all_pairs(input),
            input.join(None, Options::new().threads(1)),
        );
        assert!(expected.len() > BOXES / 100);
        assert!(joined == input.join(None, portable) && sorted(joined) == expected);

        let bytes = input.build(Options::new().threads(1)).to_bytes().unwrap();
        assert!(bytes == input.build(portable).to_bytes().unwrap());
        let (index, random) = (boxpairs::Index::from_bytes(&bytes).unwrap(), &mut Random(3));
        for _ in 0..20 {
            let window = inputs::window(random, &boxes, 2);
            let within = expected.iter().copied().filter(|pair| {
                let [one, other] = [(a, pair.first), (input.b.unwrap_or(a), pair.second)];
                input.overlap_meets(
                    &one.0[4 * one.1 as usize..],
                    &other.0[4 * other.1 as usize..],
                    Some(&window),
                )
            });
            assert!(
                sorted(index.query(Some(&window)).unwrap())
                    .into_iter()
                    .eq(within),
                "{window:?}"
            );
        }
    }
}

/// Ranks would take more memory, and codes that blur a town would take more work.
#[test]
fn towns_cost_what_evenly_spread_boxes_do() {
    let cost = |boxes: Vec<f64>| {
        let index = Input::one(&boxes, 2).build(Options::new());
        let work: u64 = boxes
            .chunks(4)
            .take(500)
            .map(|window| index.work(Some(window)).unwrap())
            .sum();
        [work as f64, index.memory_bytes() as f64]
    };
    let [even_work, even_bytes] = cost(towns(1, 1.0, true));
    for count in [5, 100] {
        let [work, bytes] = cost(towns(count, 1e-10, true));
        assert!(
            work < 1.5 * even_work && bytes < 1.02 * even_bytes,
            "{count}: {work} {even_work} {bytes} {even_bytes}"
        );
    }
}
