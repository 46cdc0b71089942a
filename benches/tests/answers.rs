//! Every contender that is compiled in gives the library's answers, and those are the answers of
//! brute force.

use std::array::from_fn;

use boxpairs::{Options, Pair};
use boxpairs_bench::data::{Data, files, hard, likenesses};
use boxpairs_bench::geometry::{Rect, hull, meet, rects};
use boxpairs_bench::kind::Kind;
use boxpairs_bench::loads::Load;
use boxpairs_bench::printed::Printed;
use fastrand::Rng;

fn brute_force<const D: usize>(data: &Data, window: &[f64]) -> Vec<Pair> {
    let window = &rects::<D>(window)[0];
    let hits = |set| {
        (0..)
            .zip(rects::<D>(set))
            .filter(|(_, rect)| meet(rect, window))
            .collect::<Vec<_>>()
    };
    let (a, b) = (hits(&data.a), hits(data.b.as_ref().unwrap_or(&data.a)));
    let mut pairs = Vec::new();
    for &(first, one) in &a {
        let partners = b
            .iter()
            .filter(|&&(second, other)| (data.b.is_some() || first < second) && meet(one, other));
        pairs.extend(partners.map(|&(second, _)| Pair { first, second }));
    }
    pairs
}

/// Returns how many pairs the windows hold.
fn check<const D: usize>(data: &Data, windows: &[Vec<f64>]) -> usize {
    let expected: Vec<_> = windows
        .iter()
        .map(|window| brute_force::<D>(data, window))
        .collect();
    let mut out = vec![Pair::default(); expected.iter().map(Vec::len).max().unwrap() + 1];
    let mut built = Vec::new();
    for kind in Kind::all()
        .into_iter()
        .filter(|&kind| D == 2 || !matches!(kind, Kind::Guaranteed | Kind::Paper))
    {
        let Some(mut contender) = kind.build(data, &Options::new()).unwrap() else {
            continue;
        };
        built.push(kind);
        for (window, expected) in windows.iter().zip(&expected) {
            let written = contender.query(window, &mut out);
            out[..written].sort_unstable();
            assert!(
                out[..written] == expected[..],
                "{kind:?} on {} in {window:?}",
                data.name
            );
        }
    }
    assert!(built.contains(&Kind::Auto) && built.contains(&Kind::CrateSweep));
    assert_eq!(
        built.contains(&Kind::Printed) && built.contains(&Kind::Seeds),
        D == 2 && data.b.is_none()
    );
    expected.iter().map(Vec::len).sum()
}

/// Whole coordinates in a small range, so that sides tie. Each extent is short or long by chance.
fn tied<const D: usize>(rng: &mut Rng, range: i32) -> Rect<D> {
    let low: [i32; D] = from_fn(|_| rng.i32(-range..=range));
    let high = low.map(|low| {
        low + if rng.bool() {
            rng.i32(0..=2)
        } else {
            rng.i32(0..=2 * range)
        }
    });
    [low, high].map(|side| side.map(f64::from))
}

fn check_tied<const D: usize>(sets: usize, seeds: u64) {
    let mut pairs = 0;
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let range = [2, 6, 40][seed as usize % 3];
        let mut set = || Data::new((0..rng.usize(1..80)).map(|_| tied::<D>(&mut rng, range)));
        let data = if sets == 1 {
            set()
        } else {
            set().against(set())
        }
        .named(&format!("seed {seed}"));
        let windows: Vec<_> = (0..30)
            .map(|_| tied::<D>(&mut rng, range).as_flattened().to_vec())
            .collect();
        pairs += check::<D>(&data, &windows);
    }
    assert!(pairs > 10_000);
}

#[test]
fn small_planar_sets_full_of_ties() {
    check_tied::<2>(1, 300);
}

#[test]
fn two_sets_and_three_dimensions() {
    check_tied::<2>(2, 60);
    check_tied::<3>(1, 60);
    check_tied::<3>(2, 60);
}

fn windows(data: &Data) -> Vec<Vec<f64>> {
    let loads = [Load::Hit(10), Load::Hit(300), Load::Strip, Load::Gap]
        .into_iter()
        .filter(|load| load.suits(data));
    loads
        .flat_map(|load| load.windows(data).take(12))
        .map(|window| window.bounds)
        .collect()
}

/// Large enough for many stripes in the sweep, and several layers in the hive graph.
#[test]
fn planar_families() {
    let sets = [
        files::provinces().unwrap(),
        likenesses::shore(3_000),
        likenesses::routes(400),
        hard::wires(600),
        hard::combs(600),
        hard::bars(3_000),
        hard::needles::<2>(3_000),
        hard::nested(300),
        hard::staircase(1_000, 9),
        hard::tiles(1_000, 2),
        hard::giants(1_000, 10),
    ];
    for (number, data) in sets.into_iter().enumerate() {
        let data = data.named(&format!("set {number}"));
        let mut windows = windows(&data);
        // A level line through the middle, for the mirror image of a strip.
        let [low, high] = hull(rects::<2>(&data.a).iter().copied());
        windows.push(vec![
            low[0],
            low[1].midpoint(high[1]),
            high[0],
            low[1].midpoint(high[1]),
        ]);
        assert!(check::<2>(&data, &windows) > 0);
    }
}

#[test]
fn families_in_three_dimensions() {
    for data in [
        likenesses::mesh(2_000),
        likenesses::ranges(300),
        hard::rods(400),
    ] {
        assert!(check::<3>(&data, &windows(&data)) > 0);
    }
}

#[test]
fn gaps_meet_half_the_boxes_and_hold_no_pair() {
    for data in [hard::wires(512), hard::combs(512), hard::rods(512)] {
        let index = data.index(&Options::new()).unwrap();
        assert_eq!(index.count(None).unwrap(), 256 * 256);
        for window in Load::Gap.windows(&data).take(20) {
            assert_eq!(
                (window.boxes, index.count(Some(&window.bounds)).unwrap()),
                (256, 0)
            );
        }
    }
}

#[test]
fn hit_windows_meet_about_the_boxes_asked_for() {
    let data = hard::scales(5_000);
    assert!(
        Load::Hit(100)
            .windows(&data)
            .take(50)
            .all(|window| (100..110).contains(&window.boxes))
    );
}

/// As printed, every bar would keep its sides, and a thin upright window would cost n with no pair
/// in it.
#[test]
fn disjoint_bars_are_trimmed_away() {
    let bars: Vec<Rect<2>> = (0..100)
        .map(f64::from)
        .map(|y| [[y, y], [1000.0 - y, y + 0.5]])
        .collect();
    assert_eq!(Printed::new(&bars).trimmed_sides(), 0);
}

#[test]
fn the_segment_tree_alone_reports_an_overlap_that_crosses_the_window() {
    let paper = Printed::new(&[[[0.0, 1.0], [9.0, 3.0]], [[1.0, 2.0], [8.0, 4.0]]]);
    let mut out = [Pair::default(); 2];
    assert_eq!(paper.query_c5(&[4.0, 0.0, 5.0, 5.0], &mut out), 1);
    assert_eq!(
        out[0],
        Pair {
            first: 0,
            second: 1
        }
    );
    assert_eq!(paper.query_c5(&[0.0, 0.0, 5.0, 5.0], &mut out), 0);
}
