//! Property tests on seeded random input.

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Guarantee, Index, Options, Strategy};

use crate::inputs::{self, FAMILIES, Family, Random};
use crate::oracle::{Input, sorted};

/// What the indexes of a test were made of.
#[derive(Default)]
struct Coverage {
    both_parts: usize,
    pairs: usize,
}

/// Checks one random input: on both kernels, with one thread and with three, and after saving.
fn check(
    seed: u64,
    family: Family,
    count: usize,
    dims: usize,
    options: Options,
    tuning: Tuning,
    coverage: &mut Coverage,
) {
    let random = &mut Random(seed);
    let all = inputs::boxes(random, family, count, dims);
    let (a, b) = all.split_at(2 * dims * random.below(count + 1));
    let boundary = random.pick(&[Boundary::Closed, Boundary::Open]);
    let input = if seed.is_multiple_of(3) {
        Input {
            a,
            b: Some(b),
            dims,
            boundary,
        }
    } else {
        Input {
            a: &all,
            b: None,
            dims,
            boundary,
        }
    };
    let label = format!("seed {seed}, {family:?}, {tuning:?}");

    let native = options.threads(1).tuning(tuning);
    let portable = options.threads(3).tuning(Tuning {
        portable: true,
        always_threads: true,
        ..tuning
    });
    let (index, twin) = (input.build(native), input.build(portable));
    let bytes = index.to_bytes().unwrap();
    assert!(
        bytes == twin.to_bytes().unwrap(),
        "the kernel or the thread count changed the index: {label}"
    );
    let opened = Index::from_bytes(&bytes).unwrap();
    coverage.both_parts += usize::from(index.parts().stored_pairs > 0 && index.parts().dense);

    let windows: Vec<Vec<f64>> = (0..12)
        .map(|_| inputs::window(random, &all, dims))
        .collect();
    let mut answers = Vec::new();
    for (at, window) in windows
        .iter()
        .map(|window| Some(&window[..]))
        .chain([None])
        .enumerate()
    {
        let expected = input.pairs(window);
        let pairs = input.check(&index, window, &expected, &label);
        assert!(
            input.check(&twin, window, &expected, &label) == pairs,
            "portable order: {label}"
        );
        assert!(
            opened.query(window).unwrap() == pairs,
            "order after saving: {label}"
        );
        if at % 4 == 0 {
            let joined = input.join(window, native);
            assert!(
                joined == input.join(window, portable),
                "join order: {label}"
            );
            assert!(
                sorted(joined) == expected,
                "join: {label}, window {window:?}"
            );
            let by_trees = input.join(
                window,
                portable.tuning(Tuning {
                    join_by_trees: true,
                    ..tuning
                }),
            );
            assert!(
                sorted(by_trees) == expected,
                "join by trees: {label}, window {window:?}"
            );
        }
        coverage.pairs += pairs.len();
        answers.push(pairs);
    }
    let infinite = [f64::NEG_INFINITY, f64::INFINITY]
        .map(|side| vec![side; dims])
        .concat();
    assert!(
        index.query(Some(&infinite)).ok() == answers.pop(),
        "order with an infinite window: {label}"
    );
    let batch = twin.query_many(&windows.concat(), &portable).unwrap();
    let counts: Vec<u64> = answers.iter().map(|pairs| pairs.len() as u64).collect();
    assert!(batch.pairs == answers.concat(), "many: {label}");
    assert_eq!(
        batch
            .offsets
            .windows(2)
            .map(|ends| ends[1] - ends[0])
            .collect::<Vec<_>>(),
        counts,
        "{label}"
    );
    assert_eq!(
        twin.count_many(&windows.concat(), &portable).unwrap(),
        counts,
        "{label}"
    );
}

/// Runs every family `rounds` times, at sizes up to `most`, with the cut-offs as they ship and
/// lowered.
fn run(strategy: Strategy, dims: usize, delta: Option<f64>, rounds: u64, most: usize) -> Coverage {
    let mut coverage = Coverage::default();
    let options = delta
        .into_iter()
        .fold(Options::new().strategy(strategy), Options::delta);
    for round in 0..rounds {
        for (at, family) in FAMILIES.into_iter().enumerate() {
            let seed = 1000 * dims as u64 + 11 * round + 100_000 * at as u64;
            let random = &mut Random(!seed);
            let count = if round % 2 == 0 {
                most / 2 + random.below(most / 2)
            } else {
                random.below(most / 4)
            };
            let scan_size = random.pick(&[None, Some(dims), Some(2 * dims)]);
            let first_credit = random.pick(&[None, Some(0), Some(15), Some(40)]);
            let tuning = Tuning {
                light_cap: random.pick(&[None, Some(1), Some(4)]),
                scan_size,
                first_credit,
                ..Tuning::default()
            };
            check(seed, family, count, dims, options, tuning, &mut coverage);
        }
    }
    assert!(coverage.pairs > 1000);
    coverage
}

fn run_bounded(dims: usize, delta: Option<f64>, rounds: u64, most: usize) {
    for strategy in crate::BOUNDED {
        run(strategy, dims, delta, rounds, most);
    }
}

#[test]
fn guaranteed_in_the_plane() {
    run_bounded(2, None, 60, 60);
    run_bounded(2, None, 12, 900);
}

#[test]
fn auto_in_the_plane() {
    assert!(run(Strategy::Auto, 2, None, 30, 60).both_parts > 20);
    assert!(run(Strategy::Auto, 2, None, 12, 900).both_parts > 20);
}

/// Large enough for three levels of hive graph and of packed tree.
#[test]
fn large_in_the_plane() {
    let mut coverage = Coverage::default();
    for (seed, family, count) in [
        (1, Family::Thin, 5000),
        (3, Family::Thin, 6000),
        (2, Family::Sparse, 9000),
        (4, Family::Mixed, 5000),
    ] {
        for strategy in crate::STRATEGIES {
            check(
                seed,
                family,
                count,
                2,
                Options::new().strategy(strategy),
                Tuning::default(),
                &mut coverage,
            );
        }
    }
    assert!(coverage.both_parts >= 2);
}

/// Short of a crowd heavy boxes get a sweep as well as the planar structure, so the index is the
/// larger.
#[test]
fn a_crowd_in_the_plane() {
    let random = &mut Random(5);
    let mut crowd = |count: usize| -> Vec<f64> {
        (0..4 * count)
            .map(|at| random.number(40) + if at % 4 < 2 { 0.0 } else { 39.0 })
            .collect()
    };
    let (a, b) = (crowd(1300), crowd(1100));
    for input in [
        Input::one(&a, 2),
        Input {
            b: Some(&b),
            ..Input::one(&a, 2)
        },
    ] {
        let hybrid = Tuning {
            first_credit: Some(1500),
            ..Tuning::default()
        };
        let [index, swept] =
            [Tuning::default(), hybrid].map(|tuning| input.build(Options::new().tuning(tuning)));
        assert!(index.memory_bytes() < swept.memory_bytes());
        for _ in 0..10 {
            let window = inputs::window(random, &a, 2);
            input.check(
                &index,
                Some(&window),
                &input.pairs(Some(&window)),
                "a crowd",
            );
        }
    }
}

/// Windows with few of many heavy boxes, which are gathered into one leaf, into one node's leaves,
/// and into more.
#[test]
fn few_of_many_heavy_boxes() {
    for (dims, span, limit) in [(2, 60, 0), (3, 24, 0), (2, 60, 900_000)] {
        let random = &mut Random(span as u64);
        let mut boxes = |count: usize, side: f64| -> Vec<f64> {
            let lows =
                (0..count).map(|_| (0..dims).map(|_| random.number(span)).collect::<Vec<_>>());
            lows.flat_map(|low| [low.clone(), low.iter().map(|low| low + side).collect()].concat())
                .collect()
        };
        let (a, b, windows) = (
            boxes(4000, 2.0),
            boxes(3000, 3.0),
            [0.0, 4.0, 10.0, 20.0].map(|side| boxes(4, side)),
        );
        for (b, boundary) in [(None, Boundary::Closed), (Some(&b[..]), Boundary::Open)] {
            let input = Input {
                a: &a,
                b,
                dims,
                boundary,
            };
            let limit = limit * (a.len() + b.map_or(0, <[f64]>::len)) as u64 / 36_000;
            let [native, portable] = [false, true].map(|portable| {
                let tuning = Tuning {
                    portable,
                    light_cap: Some(1),
                    ..Tuning::default()
                };
                input.build(Options::new().memory_limit(limit).tuning(tuning))
            });
            assert_eq!(
                native.guarantee() == Guarantee::Sweep,
                dims > 2 || limit > 0
            );
            for window in windows.concat().chunks(2 * dims).map(Some) {
                let expected = input.pairs(window);
                let [one, other] = [&native, &portable]
                    .map(|index| input.check(index, window, &expected, "gathered"));
                assert!(one == other);
            }
        }
    }
}

#[test]
fn on_a_line() {
    run_bounded(1, None, 12, 400);
    assert!(run(Strategy::Auto, 1, None, 12, 400).both_parts > 5);
}

#[test]
fn auto_in_space() {
    for dims in 3..=8 {
        assert!(
            run(Strategy::Auto, dims, None, 6, 500).both_parts > 2,
            "{dims}"
        );
    }
}

#[test]
fn guaranteed_in_3d() {
    for delta in [None, Some(0.5), Some(0.7), Some(0.95)] {
        run_bounded(3, delta, 6, if delta > Some(0.5) { 100 } else { 300 });
    }
}

#[test]
fn guaranteed_in_4d() {
    for delta in [None, Some(0.4), Some(0.6)] {
        run_bounded(4, delta, 4, if delta > Some(0.5) { 50 } else { 120 });
    }
}

#[test]
fn guaranteed_in_5d() {
    for delta in [None, Some(0.35)] {
        run_bounded(5, delta, 3, 70);
    }
}

#[test]
fn guaranteed_in_8d() {
    for delta in [None, Some(0.2)] {
        run_bounded(8, delta, 3, 50);
    }
}

/// Under a limit that the table or the planar structure does not fit, the answers are the same.
#[test]
fn auto_falls_back_to_the_sweep() {
    for (dims, family) in [(2, Family::Mixed), (2, Family::Sparse), (3, Family::Mixed)] {
        let random = &mut Random(dims as u64);
        let boxes = inputs::boxes(random, family, 4000, dims);
        let input = Input::one(&boxes, dims);
        let index = input.build(Options::new().memory_limit(4000 * 50 * dims as u64));
        assert_eq!(
            (index.guarantee(), index.parts().stored_pairs),
            (Guarantee::Sweep, 0)
        );
        for _ in 0..20 {
            let window = inputs::window(random, &boxes, dims);
            input.check(
                &index,
                Some(&window),
                &input.pairs(Some(&window)),
                "fallback",
            );
        }
    }
}
