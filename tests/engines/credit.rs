//! GUARANTEED's table: it answers ordinary windows alone, and where its credit runs out the paper's
//! structure finishes.

use boxpairs::internals::Tuning;
use boxpairs::{Index, Options, Strategy};

use crate::inputs::{self, Family, Random};
use crate::oracle::Input;

#[test]
fn ordinary_windows_take_the_steps_of_the_table() {
    for (dims, count) in [(2, 20_000), (3, 5000)] {
        let random = &mut Random(dims as u64);
        let boxes = inputs::boxes(random, Family::Sparse, count, dims);
        let indexes = crate::STRATEGIES.map(|strategy| {
            Index::build(&boxes, dims, &Options::new().strategy(strategy)).unwrap()
        });
        let [auto, guaranteed, paper] = indexes.map(|index| {
            let around = |of: &[f64]| {
                (0..2 * dims)
                    .map(|at| of[at] + [-5.0, 5.0][at / dims])
                    .collect::<Vec<_>>()
            };
            boxes
                .chunks(2 * dims)
                .take(100)
                .map(|of| index.work(Some(&around(of))).unwrap())
                .sum::<u64>()
        });
        assert!(
            guaranteed == auto && paper > 5 * auto,
            "{dims}: {auto} {guaranteed} {paper}"
        );
    }
}

/// Twin bars all but touch an upright window, so the table opens every leaf for the few that do.
#[test]
fn a_window_that_exhausts_the_credit_midway_loses_and_repeats_nothing() {
    for (dims, twins) in [(2, 6000), (3, 2500)] {
        let random = &mut Random(7);
        let bars = (0..twins).flat_map(|at| {
            let (y, near) = (2.0 * at as f64, if at % 200 == 0 { 0.0 } else { 1e-300 });
            let (left, right) = random.pick(&[(near, near + 5.0), (-near - 5.0, -near)]);
            [&[left, y, 0.0][..dims], &[right, y + 1.0, 1.0][..dims]]
                .concat()
                .repeat(2)
        });
        let boxes: Vec<f64> = bars.collect();
        let window = [&[0.0, -1.0, 0.0][..dims], &[0.0, 1e6, 1.0][..dims]].concat();
        let input = Input::one(&boxes, dims);
        let expected = input.pairs(Some(&window));
        let order = |strategy, first_credit| {
            let index = input.build(Options::new().strategy(strategy).tuning(Tuning {
                first_credit,
                ..Tuning::default()
            }));
            input.check(&index, Some(&window), &expected, "on credit")
        };
        let (table, paper) = (
            order(Strategy::Guaranteed, Some(u32::MAX)),
            order(Strategy::Paper, None),
        );
        let mixed = [0, 50, 70, 80, 90, 100, 120]
            .into_iter()
            .map(|credit| order(Strategy::Guaranteed, Some(credit)));
        let midway =
            mixed.filter(|pairs| pairs[0] == table[0] && *pairs != table && *pairs != paper);
        assert!(
            midway.count() > 0,
            "{dims}: no credit ran out after the first pair"
        );
    }
}
