//! The one-shot join at each size where it changes its method, and with boxes that are not valid.

use std::ops::ControlFlow;

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Error, Options, Set};

use crate::inputs::{self, FAMILIES, Family, Random};
use crate::oracle::{Input, sorted};

/// Around a bundle, the most that are compared two by two, and the most in an unplanned stripe;
/// then many stripes.
const SIZES: [usize; 10] = [0, 1, 2, 8, 9, 192, 193, 600, 601, 1500];

/// Spoils about `share` in 100 of the boxes, and gives the same boxes in a form that brute force
/// leaves out too.
fn spoil(random: &mut Random, boxes: &mut [f64], dims: usize, share: usize) -> Vec<f64> {
    let mut inverted = boxes.to_vec();
    for (values, twin) in boxes
        .chunks_mut(2 * dims)
        .zip(inverted.chunks_mut(2 * dims))
    {
        if random.below(100) < share {
            let axis = random.below(dims);
            [values[axis], values[dims + axis]] = random.pick(&[
                [f64::NAN; 2],
                [-f64::NAN, 1.0],
                [0.0, f64::NAN],
                [1.0, 0.0],
                [5e-324, 0.0],
            ]);
            [twin[axis], twin[dims + axis]] = [1.0, 0.0];
        }
    }
    inverted
}

#[test]
fn every_size_agrees_with_brute_force_however_many_boxes_are_skipped() {
    let random = &mut Random(18);
    for (count, family, dims) in SIZES.into_iter().flat_map(|count| {
        FAMILIES
            .into_iter()
            .flat_map(move |of| [1, 2, 3, 5].map(|d| (count, of, d)))
    }) {
        let mut all = inputs::boxes(random, family, count, dims);
        let window = inputs::window(random, &all, dims);
        let (window, share) = (
            random.pick(&[None, None, Some(&window[..])]),
            random.pick(&[0, 0, 5, 50, 99]),
        );
        let inverted = spoil(random, &mut all, dims, share);
        let boundary = random.pick(&[Boundary::Closed, Boundary::Open]);
        let border = 2 * dims * random.below(count + 1);
        let border = random.pick(&[None, Some(border)]);
        let [given, plain] = [&all, &inverted].map(|all| {
            let (a, b) = all.split_at(border.unwrap_or(all.len()));
            Input {
                a,
                b: border.map(|_| b),
                dims,
                boundary,
            }
        });
        let label = format!(
            "{count} of {family:?} in {dims}D, {share}% skipped, {boundary:?}, {border:?}, {window:?}"
        );
        let options = Options::new().skip_invalid(true);
        let portable = Tuning {
            portable: true,
            always_threads: true,
            ..Tuning::default()
        };
        let pairs = given.join(window, options.threads(1));
        assert!(
            pairs == given.join(window, options.threads(3).tuning(portable)),
            "order: {label}"
        );
        assert!(sorted(pairs) == plain.pairs(window), "{label}");
    }
}

#[test]
fn the_first_invalid_box_is_named_before_any_pair_is_given() {
    for count in [10, 500, 5000] {
        let good = inputs::boxes(&mut Random(1), Family::Sparse, count, 2);
        let mut bad = good.clone();
        (bad[4 * (count - 3) + 1], bad[4 * (count - 1)]) = (f64::NAN, f64::INFINITY);
        let joined = boxpairs::join_between(&good, &bad, 2, None, &Options::new(), |_| {
            panic!("a pair was given")
        });
        assert!(
            matches!(joined, Err(Error::InvalidBox { set: Some(Set::B), id, axis: 1, .. }) if id as usize == count - 3),
            "{joined:?}"
        );
    }
}

#[test]
fn a_visitor_that_breaks_is_not_called_again() {
    for count in [100, 500, 5000] {
        let mut calls = 0;
        let flow = boxpairs::join(
            &[0.0, 0.0, 1.0, 1.0].repeat(count),
            2,
            None,
            &Options::new(),
            |_| {
                calls += 1;
                ControlFlow::Break(())
            },
        );
        assert!(flow.unwrap().is_break() && calls == 1);
    }
}
