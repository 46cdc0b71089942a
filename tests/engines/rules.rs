//! Rules, alone and combined, against exact brute force.

use std::ops::ControlFlow;

use boxpairs::internals::Tuning;
use boxpairs::{
    Boundary, Candidates, Error, Grouping, Index, Measure, Options, Pair, Set, Strategy,
};

use crate::inputs::{self, FAMILIES, Family, Random};
use crate::model::{Item, Model, Rules, columns};
use crate::oracle::sorted;

/// Boxes with groups, some skipped. Tenths make sums such as 0.2 + 0.1, which round.
pub fn items(random: &mut Random, family: Family, count: usize, dims: usize) -> Vec<Item> {
    let divisor = random.pick(&[1.0, 10.0]);
    let boxes = inputs::boxes(random, family, count, dims);
    let item = |of: &[f64]| {
        let divisor = if random.below(40) == 0 {
            f64::NAN
        } else {
            divisor
        };
        (
            of.iter().map(|side| side / divisor).collect(),
            random.pick(&[0, 1, 2, u32::MAX - 1, u32::MAX]),
        )
    };
    boxes.chunks(2 * dims).map(item).collect()
}

pub fn window(random: &mut Random, model: &Model) -> Vec<f64> {
    let valid: Vec<f64> = model
        .sets
        .iter()
        .flat_map(|items| columns(items).0)
        .filter(|side| !side.is_nan())
        .collect();
    inputs::window(random, &valid, model.dims)
}

/// Returns the number of pairs.
fn check(
    seed: u64,
    family: Family,
    count: usize,
    dims: usize,
    strategy: Strategy,
    tests: bool,
) -> usize {
    let random = &mut Random(seed);
    let (mut all, rules) = (
        items(random, family, count, dims),
        Rules::random(random, dims, tests),
    );
    let b = (random.below(3) == 0).then(|| all.split_off(random.below(count + 1)));
    let model = Model {
        dims,
        rules,
        sets: [all].into_iter().chain(b).collect(),
    };
    let label = format!("seed {seed}, {family:?}, {:?}", model.rules);

    let tuning = Tuning {
        light_cap: random.pick(&[None, Some(2)]),
        ..Tuning::default()
    };
    let native = Options::new().strategy(strategy).threads(1).tuning(tuning);
    let portable = native.threads(3).tuning(Tuning {
        portable: true,
        always_threads: true,
        ..tuning
    });
    let ((index, asked), (twin, _), candidates) = (
        model.build(native),
        model.build(portable),
        model.candidates(),
    );
    assert!(
        !model.rules.filtered || asked == candidates,
        "the filter must see each candidate once: {label}"
    );
    let bytes = index.to_bytes().unwrap();
    assert!(
        bytes == twin.to_bytes().unwrap(),
        "the kernel or the thread count changed the index: {label}"
    );
    let opened = Index::from_bytes(&bytes).unwrap();
    model.check_boxes(&opened, &candidates, &label);

    let windows: Vec<_> = (0..8).map(|_| window(random, &model)).collect();
    let mut answers = Vec::new();
    for (at, window) in windows
        .iter()
        .map(|window| Some(&window[..]))
        .chain([None])
        .enumerate()
    {
        let pairs = model.check_window(&index, &candidates, window, &label);
        assert!(
            [&twin, &opened]
                .iter()
                .all(|other| other.query(window).unwrap() == pairs),
            "order: {label}"
        );
        if at % 2 == 0 {
            let joined = sorted(model.join(window, if at % 4 == 0 { native } else { portable }));
            assert!(
                joined == sorted(pairs.clone()),
                "join in {window:?}: {label}"
            );
        }
        answers.push(pairs);
    }
    let all = answers.pop().unwrap();
    assert!(
        twin.query_many(&windows.concat(), &portable).unwrap().pairs == answers.concat(),
        "many: {label}"
    );
    all.len()
}

fn run(strategy: Strategy, tests: bool, dims: usize, rounds: u64, most: usize) {
    let mut pairs = 0;
    for (round, (at, family)) in
        (0..rounds).flat_map(|round| (0..).zip(FAMILIES).map(move |family| (round, family)))
    {
        let seed = 1000 * dims as u64 + round + 100_000 * at;
        pairs += check(
            seed,
            family,
            Random(!seed).below(most),
            dims,
            strategy,
            tests,
        );
    }
    assert!(pairs > 200, "{strategy:?} in {dims} dimensions: {pairs}");
}

#[test]
fn margins_and_boundaries_serve_every_strategy() {
    for strategy in crate::STRATEGIES {
        for (dims, rounds, most) in [
            (1, 3, 120),
            (2, 8, 200),
            (3, 3, 100),
            (5, 1, 40),
            (8, 1, 30),
        ] {
            run(strategy, false, dims, rounds, most);
        }
    }
}

#[test]
fn tests_alone_and_combined() {
    for dims in 1..=8 {
        run(
            Strategy::Auto,
            true,
            dims,
            if dims == 2 { 24 } else { 6 },
            160,
        );
    }
}

/// More candidates than a filter is given at once.
#[test]
fn tests_over_many_batches() {
    let pairs: usize = (0..6)
        .map(|seed| check(seed, Family::Dense, 450, 2, Strategy::Auto, true))
        .sum();
    assert!(pairs > 50_000, "{pairs}");
}

#[test]
fn a_margin_is_added_without_rounding() {
    // As doubles, 0.2 + 0.1 rounds up to the next double after 0.3, but is exactly below it and
    // above 0.3.
    for (low, closed, open) in [(0.3, 1, 1), (0.2 + 0.1, 0, 0)] {
        for (boundary, expected) in [(Boundary::Closed, closed), (Boundary::Open, open)] {
            let index = Index::build(
                &[0.0, 0.2, low, 1.0],
                1,
                &Options::new().margin(&[0.1]).boundary(boundary),
            );
            assert_eq!(
                index.unwrap().count(None).unwrap(),
                expected,
                "{low} {boundary:?}"
            );
        }
    }
}

#[test]
fn half_open_tiles_do_not_pair_and_a_point_pairs_with_one() {
    let tiles = [
        0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 2.0, 1.0, 0.0, 1.0, 1.0, 2.0, 1.0, 1.0, 2.0, 2.0, 1.0, 1.0,
        1.0, 1.0,
    ];
    let index = Index::build(&tiles, 2, &Options::new().half_open()).unwrap();
    assert_eq!(
        index.query(None).unwrap(),
        [Pair {
            first: 3,
            second: 4
        }]
    );
}

#[test]
fn a_query_spends_nothing_on_rejected_pairs() {
    let (boxes, mut groups) = ([0.0, 0.0, 1.0, 1.0].repeat(3000), vec![7; 3000]);
    groups[0] = 8;
    let index = Index::build(&boxes, 2, &Options::new().groups(Set::A, &groups)).unwrap();
    assert_eq!(
        (index.count(None).unwrap(), index.parts().stored_pairs),
        (2999, 2999)
    );
    assert!(index.work(Some(&[0.5, 0.5, 0.5, 0.5])).unwrap() < 2999 / 8);
}

/// Across groups there are 5 billion candidates, which no test could wait for.
#[test]
fn boxes_of_different_groups_are_not_compared_where_they_must_be_the_same() {
    let (boxes, groups) = (
        [0.0, 0.0, 1.0, 1.0].repeat(100_000),
        (0..100_000).map(|id| id % 50_000).collect::<Vec<_>>(),
    );
    let options = Options::new()
        .groups(Set::A, &groups)
        .grouping(Grouping::Same);
    let index = Index::build(&boxes, 2, &options).unwrap();
    assert_eq!(index.count(None).unwrap(), 50_000);
    let moved = index
        .update(
            Set::A,
            &[3],
            &boxes[..4],
            &[],
            &options.groups(Set::A, &[9]),
        )
        .unwrap();
    assert_eq!(sorted(moved.partners(Set::A, 3).unwrap()), [9, 50_009]);
}

#[test]
fn a_bad_rule_is_named() {
    let (boxes, new) = ([0.0, 0.0, 2.0, 2.0, 1.0, 1.0, 3.0, 3.0], Options::new());
    let keep_all = |_: Candidates| ControlFlow::Continue(());
    let place_at = |sides: [f64; 4]| {
        move |batch: Candidates| {
            batch.places.unwrap().copy_from_slice(&sides);
            ControlFlow::Continue(())
        }
    };
    let places = [
        [f64::NAN, 1.0, 2.0, 2.0],
        [2.0, 1.0, 1.0, 2.0],
        [5.0, 5.0, 6.0, 6.0],
    ]
    .map(place_at);
    let cases = [
        (new.margin(&[1.0]), "1 values"),
        (new.margin(&[1.0, -1.0]), "axis 1 is -1"),
        (new.margin(&[f64::NAN, 0.0]), "axis 0 is NaN"),
        (new.margin(&[f64::INFINITY, 0.0]), "axis 0 is inf"),
        (new.min_overlap(Measure::Iou, 0.0), "least overlap is 0"),
        (new.min_overlap(Measure::Iou, 1.5), "least overlap is 1.5"),
        (
            new.min_overlap(Measure::Iou, f64::NAN),
            "least overlap is NaN",
        ),
        (
            new.min_overlap(Measure::Iou, 0.5).margin(&[0.0, 0.0]),
            "margin cannot be combined",
        ),
        (new.groups(Set::A, &[1]), "1 groups for 2 boxes"),
        (new.groups(Set::A, &[1, 2]).groups(Set::B, &[]), "set b"),
        (
            new.groups(Set::A, &[1, 2]).strategy(Strategy::Guaranteed),
            "groups can be used only",
        ),
        (
            new.min_overlap(Measure::Iou, 0.5).strategy(Strategy::Paper),
            "least overlap can be used only",
        ),
        (
            new.filter(&keep_all).strategy(Strategy::Paper),
            "filter can be used only",
        ),
    ];
    for (options, cause) in cases
        .into_iter()
        .chain(places.iter().map(|place| (new.filter(place), "pair 0,1")))
    {
        let joined = boxpairs::join(&boxes, 2, None, &options, |_| ControlFlow::Continue(()));
        for error in [
            Index::build(&boxes, 2, &options).unwrap_err(),
            joined.unwrap_err(),
        ] {
            assert!(
                matches!(error, Error::InvalidArgument(_)) && error.to_string().contains(cause),
                "{cause}: {error}"
            );
        }
    }
    let error = Index::build_between(&boxes, &boxes, 2, &new.groups(Set::A, &[1, 2])).unwrap_err();
    assert!(
        error.to_string().contains("0 groups for 2 boxes of set b"),
        "{error}"
    );
    let cancelled = Index::build(&boxes, 2, &new.filter(&|_| ControlFlow::Break(())));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}
