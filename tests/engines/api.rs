//! Errors, facts and edge cases of the Rust API.

use std::ops::ControlFlow;

use boxpairs::{Boundary, Error, Fault, Index, Options, Pair, Set};

use crate::inputs::INF;
use crate::oracle::{Input, sorted};

const NAN: f64 = f64::NAN;

#[test]
fn the_first_invalid_box_is_named() {
    let mut boxes = [0.0, 0.0, 1.0, 1.0].repeat(100_000);
    (boxes[4 * 90_000], boxes[4 * 40_000 + 1]) = (NAN, 2.0);
    let error = Index::build(&boxes, 2, &Options::new()).unwrap_err();
    assert!(matches!(
        error,
        Error::InvalidBox {
            set: None,
            id: 40_000,
            axis: 1,
            fault: Fault::Inverted
        }
    ));
    assert_eq!(
        error.to_string(),
        "box 40000 has its minimum above its maximum on axis 1"
    );
    for nan in [NAN, -NAN] {
        for bad in [[nan, 1.0], [0.0, nan], [nan, nan]] {
            let error =
                Index::build_between(&[0.0, 1.0], &[[0.0, 1.0], bad].concat(), 1, &Options::new())
                    .unwrap_err();
            assert_eq!(error.to_string(), "box 1 of set b has a NaN on axis 0");
        }
    }
}

#[test]
fn skipped_boxes_leave_the_other_ids() {
    for (strategy, dims) in crate::STRATEGIES
        .into_iter()
        .flat_map(|strategy| [1, 2, 3].map(|dims| (strategy, dims)))
    {
        let spans = [(NAN, 9.0), (-0.0, 2.0), (9.0, -9.0), (1.0, INF), (3.0, 3.0)];
        let boxes: Vec<f64> = spans
            .iter()
            .flat_map(|&(low, high)| [vec![low; dims], vec![high; dims]].concat())
            .collect();
        let options = Options::new()
            .strategy(strategy)
            .boundary(Boundary::Open)
            .skip_invalid(true);
        let index = Index::build(&boxes, dims, &options).unwrap();
        assert_eq!(
            index.query(None).unwrap(),
            [Pair {
                first: 1,
                second: 3
            }]
        );
        assert_eq!(sorted(index.query_boxes(Set::A, None).unwrap()), [1, 3]);
        assert_eq!(
            (
                index.box_count(Set::A),
                index.skipped_count(Set::A),
                index.box_count(Set::B)
            ),
            (5, 2, 0)
        );
        assert_eq!(
            *index.extent().unwrap(),
            [vec![0.0; dims], vec![INF; dims]].concat()
        );
        for id in 0..6 {
            let expected = boxes
                .chunks(2 * dims)
                .nth(id)
                .filter(|_| id != 0 && id != 2);
            assert_eq!(index.get_box(Set::A, id as u32).as_deref(), expected);
        }
        assert_eq!(
            (index.dims(), index.strategy(), index.boundary()),
            (dims, strategy, Boundary::Open)
        );
    }
}

#[test]
fn bad_arguments_say_what_is_wrong() {
    let message = |result: Result<Index, Error>| match result {
        Err(error @ Error::InvalidArgument(_)) => error.to_string(),
        other => panic!("{other:?}"),
    };
    assert_eq!(
        message(Index::build(&[], 0, &Options::new())),
        "dims is 0, but must be from 1 to 8"
    );
    assert_eq!(
        message(Index::build(&[], 9, &Options::new())),
        "dims is 9, but must be from 1 to 8"
    );
    assert!(message(Index::build(&[0.0; 6], 2, &Options::new())).contains("6 numbers"));
    for delta in [0.33, 1.0, NAN, -1.0] {
        assert!(
            message(Index::build(&[], 3, &Options::new().delta(delta)))
                .contains("at least 1/3 and below 1")
        );
    }
    assert_eq!(
        Index::build(&[], 3, &Options::new().delta(1.0 / 3.0))
            .unwrap()
            .delta(),
        1.0 / 3.0
    );

    let index = Index::build(&[0.0; 8], 2, &Options::new()).unwrap();
    assert!(matches!(
        index.count(Some(&[0.0; 3])),
        Err(Error::InvalidArgument(_))
    ));
    assert!(matches!(
        index.query_boxes(Set::B, None),
        Err(Error::InvalidArgument(_))
    ));
    assert_eq!(
        index
            .query(Some(&[0.0, NAN, 1.0, 1.0]))
            .unwrap_err()
            .to_string(),
        "the window has a NaN on axis 1"
    );
    let error = index
        .query_many(&[0.0, 0.0, 1.0, 1.0, 2.0, 0.0, 1.0, 1.0], &Options::new())
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "window 1 has its minimum above its maximum on axis 0"
    );
}

#[test]
fn either_set_may_be_empty() {
    for (strategy, dims) in crate::STRATEGIES
        .into_iter()
        .flat_map(|strategy| [1, 2, 3, 8].map(|dims| (strategy, dims)))
    {
        let some = vec![0.0; 400 * dims];
        for (a, b) in [
            (&[][..], None),
            (&[], Some(&some[..])),
            (&some, Some(&[])),
            (&[], Some(&[])),
        ] {
            let input = Input {
                b,
                ..Input::one(a, dims)
            };
            let index = input.build(Options::new().strategy(strategy));
            input.check(&index, None, &[], "empty");
            assert_eq!(
                index.extent().is_none(),
                a.is_empty() && b.is_none_or(<[f64]>::is_empty)
            );
            assert_eq!(input.join(None, Options::new()), []);
            assert_eq!(index.query_many(&[], &Options::new()).unwrap().offsets, [0]);
        }
    }
}

#[test]
fn a_visitor_that_stops_is_not_called_again() {
    let boxes = [0.0, 0.0, 1.0, 1.0].repeat(20_000);
    let mut calls = 0;
    let mut stop = |_: &[Pair]| {
        calls += 1;
        ControlFlow::Break(())
    };
    assert!(
        Index::build(&boxes, 2, &Options::new())
            .unwrap()
            .visit(None, &mut stop)
            .unwrap()
            .is_break()
    );
    assert!(
        boxpairs::join(&boxes, 2, None, &Options::new(), &mut stop)
            .unwrap()
            .is_break()
    );
    assert_eq!(calls, 2);
}

/// A host built with fast-math makes the CPU read subnormal numbers as zero. That must change no
/// answer.
#[test]
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
fn answers_hold_when_the_host_flushes_subnormals() {
    use crate::inputs::{self, Family, Random};

    let set_mode = |mode: u32| {
        // SAFETY: this changes only how this thread treats subnormal numbers.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &mode) }
    };
    let random = &mut Random(5);
    for family in [Family::Extreme, Family::TinyRange] {
        let boxes = inputs::boxes(random, family, 60, 2);
        let input = Input {
            boundary: Boundary::Open,
            ..Input::one(&boxes, 2)
        };
        let built_before = input.build(Options::new());
        for _ in 0..50 {
            let window = inputs::window(random, &boxes, 2);
            let expected = input.pairs(Some(&window));
            set_mode(0x9FC0);
            let found = [&built_before, &input.build(Options::new())]
                .map(|index| index.query(Some(&window)).unwrap());
            set_mode(0x1F80);
            assert_eq!(found.map(sorted), [expected.clone(), expected]);
        }
    }
}
