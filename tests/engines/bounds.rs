//! The bounds, by counted work. A step is a node visited, a vector of entries compared, or an item
//! handled.

use boxpairs::{Error, Guarantee, Index, Options, Pair, Set, Strategy};

use crate::families;
use crate::inputs::Random;

/// The one constant of the planar bound.
const C: f64 = 60.0;

/// Declares a test for each strategy that holds the paper's bounds.
macro_rules! for_both {
    ($($name:ident,)*) => {
        mod guaranteed {
            $(#[test] fn $name() { super::$name(boxpairs::Options::new().strategy(crate::BOUNDED[0])) })*
        }
        mod paper {
            $(#[test] fn $name() { super::$name(boxpairs::Options::new().strategy(crate::BOUNDED[1])) })*
        }
    };
}

for_both! {
    planar_work_is_log_n_plus_k_and_space_is_n_log_n,
    work_between_two_sets_is_log_n_for_each_pair,
    grid_work_grows_as_n_to_the_one_minus_delta,
    a_grid_that_cannot_fit_is_refused_before_it_is_built,
    the_estimate_of_a_grid_lies_between_its_size_and_twice_that,
}

fn planar_work_is_log_n_plus_k_and_space_is_n_log_n(options: Options) {
    let (mut worst, mut worst_bytes) = (0.0f64, 0.0f64);
    for log in (8..=18).step_by(2) {
        // The mirror images share all their code, so the two largest sizes take one each.
        let taken = |(at, _): &(usize, _)| log < 16 || at % 2 == log / 2 % 2;
        for (_, family) in families::all(1 << log).enumerate().filter(taken) {
            let (index, name) = (
                Index::build(&family.boxes, 2, &options).unwrap(),
                family.name,
            );
            assert_eq!(index.guarantee(), Guarantee::Logarithmic);
            for window in family.windows.iter().map(|window| Some(&window[..])) {
                // Where k is vast it would hide any amount of work, so allow no more than the first
                // 50 n pairs do.
                let (work, k) = (
                    index.work_to_count(window).unwrap(),
                    index.count(window).unwrap(),
                );
                let work = if k > 50 << log {
                    work
                } else {
                    work.max(index.work(window).unwrap())
                };
                let ratio = work as f64 / (log as u64 + k.min(50 << log)) as f64;
                assert!(
                    ratio <= C,
                    "{name}, n = 2^{log}, window {window:?}: {work} steps for {k} pairs"
                );
                worst = worst.max(ratio);
            }
            let bytes = index.memory_bytes() as f64 / (1 << log) as f64;
            assert!(
                bytes <= (96.0 * log as f64).min(1024.0),
                "{name}, n = 2^{log}: {bytes} bytes a box"
            );
            worst_bytes = worst_bytes.max(bytes);
        }
    }
    println!("at most {worst:.1} (log n + k) steps and {worst_bytes:.0} bytes a box");
}

/// Without this, the families could pass the bound by being easy.
#[test]
fn the_families_have_windows_with_many_boxes_and_no_pair() {
    let hard = families::all(4096).filter(|family| {
        let (index, window) = (
            Index::build(&family.boxes, 2, &Options::new()).unwrap(),
            Some(&family.windows[0][..]),
        );
        index.count(window).unwrap() == 0
            && index.query_boxes(Set::A, window).unwrap().len() >= 2000
    });
    assert_eq!(hard.count(), 14);
}

#[test]
fn equal_boxes_are_counted_unlisted_and_their_first_pairs_come_at_once() {
    let boxes = [0.0, 0.0, 1.0, 1.0].repeat(100_000);
    for strategy in crate::STRATEGIES {
        let index = Index::build(&boxes, 2, &Options::new().strategy(strategy)).unwrap();
        for window in [None, Some(&[0.5, 0.5, 2.0, 2.0][..])] {
            assert_eq!(index.count(window).unwrap(), 4_999_950_000);
            assert!(index.work_to_count(window).unwrap() < 4_999_950_000 / 100);
            let mut pairs = [Pair::default(); 1000];
            let work = index.work_to_fill(window, &mut pairs).unwrap();
            assert!(
                work < 2 * 100_000,
                "{work} steps are more than one run takes"
            );
            assert!(pairs.iter().all(|pair| pair.first < pair.second));
        }
    }
}

#[test]
fn auto_sends_wires_straight_to_the_planar_structure() {
    let wires = families::all(1 << 14).next().unwrap();
    let index = Index::build(&wires.boxes, 2, &Options::new()).unwrap();
    assert!(index.work(Some(&wires.windows[0])).unwrap() as f64 <= C * 14.0);
}

#[test]
fn the_table_takes_root_n_steps_among_long_thin_overlaps() {
    for log in [12, 14, 16, 18] {
        // Twins of bars that stop short of the window on either side, so that their bounds straddle
        // it.
        let (n, random) = (1usize << log, &mut Random(log));
        let boxes: Vec<f64> = (0..n / 2)
            .flat_map(|at| {
                let (y, near, far) = (
                    2.0 * at as f64,
                    1.0 + random.number(n),
                    1.0 + random.number(n),
                );
                if random.below(2) == 0 {
                    [near, y, near + far, y + 1.0]
                } else {
                    [-near - far, y, -near, y + 1.0]
                }
                .repeat(2)
            })
            .collect();
        let index = Index::build(&boxes, 2, &Options::new()).unwrap();
        let window = Some(&[0.0, -1.0, 0.0, n as f64][..]);
        assert_eq!(
            (index.guarantee(), index.count(window).unwrap()),
            (Guarantee::Table, 0)
        );
        let work = index.work(window).unwrap();
        assert!(
            work as f64 <= 2.0 * (n as f64).sqrt(),
            "n = 2^{log}: {work} steps"
        );
    }
}

#[test]
fn pairs_within_a_set_cost_nothing() {
    let (n, random) = (1 << 17, &mut Random(17));
    let mut cluster = |x: f64| -> Vec<f64> {
        (0..n)
            .flat_map(|_| {
                [
                    x - random.number(n),
                    -random.number(n),
                    x + random.number(n),
                    random.number(n),
                ]
            })
            .collect()
    };
    let (a, b, reach) = (cluster(0.0), cluster(2.0 * n as f64), 4.0 * n as f64);
    for strategy in crate::STRATEGIES {
        let index = Index::build_between(&a, &b, 2, &Options::new().strategy(strategy)).unwrap();
        assert!(index.memory_bytes() < 2 * n * if strategy == Strategy::Auto { 64 } else { 400 });
        for window in [
            [0.0, 0.0, reach, 0.0],
            [-reach, -reach, reach, reach],
            [0.0, -reach, reach / 2.0, reach],
        ] {
            let met =
                [Set::A, Set::B].map(|set| index.query_boxes(set, Some(&window)).unwrap().len());
            assert_eq!((met, index.count(Some(&window)).unwrap()), ([n, n], 0));
            let work = index.work(Some(&window)).unwrap();
            assert!(
                work as f64 <= C * 18.0,
                "{strategy:?}, {window:?}: {work} steps"
            );
        }
    }
}

/// Each part of the query runs once for each set, so the constant is twice that of one set.
fn work_between_two_sets_is_log_n_for_each_pair(options: Options) {
    for log in [8, 11, 14] {
        for family in families::all(1 << log) {
            let (even, odd): (Vec<_>, Vec<_>) = family
                .boxes
                .chunks(4)
                .enumerate()
                .partition(|(at, _)| at % 2 == 0);
            let flat = |boxes: Vec<(usize, &[f64])>| {
                boxes
                    .into_iter()
                    .flat_map(|of| of.1.to_vec())
                    .collect::<Vec<_>>()
            };
            let (low, high) = family.boxes.split_at(2 << log);
            for (a, b) in [(&flat(even)[..], &flat(odd)[..]), (low, high)] {
                let index = Index::build_between(a, b, 2, &options).unwrap();
                assert_eq!(index.guarantee(), Guarantee::LogarithmicPerPair);
                for window in family.windows.iter().map(|window| Some(&window[..])) {
                    let (work, k) = (index.work(window).unwrap(), index.count(window).unwrap());
                    assert!(
                        work as f64 <= 2.0 * C * ((1 + k) * log) as f64,
                        "{}, 2^{log}, {window:?}: {work} for {k}",
                        family.name
                    );
                }
            }
        }
    }
}

/// With m = n/2 and k = 0, work over n^(1-δ) log^2 n must not grow, though a scan's would: by 1.4
/// and by 1.9 here.
fn grid_work_grows_as_n_to_the_one_minus_delta(options: Options) {
    for (delta, logs) in [(1.0 / 3.0, &[9, 11, 13, 15][..]), (0.5, &[9, 11, 13])] {
        let ratios: Vec<f64> = (logs.iter())
            .map(|&log| {
                let (n, (boxes, window)) = (1 << log, families::rods(1 << log));
                let index =
                    Index::build(&boxes, 3, &options.delta(delta).memory_limit(8 << 30)).unwrap();
                assert_eq!(
                    (index.guarantee(), index.count(Some(&window)).unwrap()),
                    (Guarantee::Grid, 0)
                );
                assert_eq!(
                    index.query_boxes(Set::A, Some(&window)).unwrap().len(),
                    n / 2
                );
                index.work(Some(&window)).unwrap() as f64
                    / ((n as f64).powf(1.0 - delta) * f64::from(log * log))
            })
            .collect();
        println!("delta {delta:.2}: {ratios:.2?}");
        assert!(
            ratios.iter().all(|&ratio| ratio <= ratios[0]),
            "delta {delta}: {ratios:?}"
        );
    }
}

fn a_grid_that_cannot_fit_is_refused_before_it_is_built(options: Options) {
    let (boxes, _) = families::rods(1 << 16);
    let error = Index::build(&boxes, 3, &options.delta(0.6).memory_limit(4 << 30)).unwrap_err();
    let message = error.to_string();
    assert!(matches!(error, Error::TooLarge(_)), "{message}");
    assert!(
        message.contains("would take about")
            && message.contains("4.0 GiB")
            && message.contains("use the default strategy")
            && message.contains("lower delta"),
        "{message}"
    );
    assert_eq!(
        Index::build(&boxes, 3, &Options::new().memory_limit(64 << 20))
            .unwrap()
            .guarantee(),
        Guarantee::Sweep
    );
}

/// At a high δ the marked cells take more than the planar structures do.
fn the_estimate_of_a_grid_lies_between_its_size_and_twice_that(options: Options) {
    for (log, delta) in [(12, 1.0 / 3.0), (11, 0.5), (10, 2.0 / 3.0)] {
        let (boxes, options) = (families::rods(1 << log).0, options.delta(delta));
        let bytes = Index::build(&boxes, 3, &options.strategy(Strategy::Paper))
            .unwrap()
            .memory_bytes() as u64;
        let message = Index::build(&boxes, 3, &options.memory_limit(bytes))
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("would take about"),
            "delta {delta}: {message}"
        );
        Index::build(&boxes, 3, &options.memory_limit(2 * bytes)).unwrap();
    }
}

#[test]
fn a_planar_structure_that_cannot_fit_names_the_strategy_that_can() {
    let boxes = [0.0, 0.0, 1.0, 1.0].repeat(10_000);
    let options = Options::new().memory_limit(1 << 20);
    for strategy in crate::BOUNDED {
        let error = Index::build(&boxes, 2, &options.strategy(strategy)).unwrap_err();
        let message = error.to_string();
        assert!(
            message.contains("memory limit of 1.0 MiB; use the default strategy"),
            "{message}"
        );
    }
    Index::build(&boxes, 2, &options).unwrap();
}
