//! The bit-parallel join, on boxes that each meet hundreds of others.

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Error, Index, Options, Pair, Set};

use crate::inputs::{self, FAMILIES, INF, Random};
use crate::oracle::{Input, check_pairs, sorted};

/// How the whole numbers of a trait become coordinates.
#[derive(Clone, Copy, Debug)]
enum Values {
    Distinct,
    /// From a dozen values, so that nearly every side ties.
    Few,
    /// Each axis has a scale of its own, from subnormal to huge, and some sides are infinite.
    Scaled,
}

/// Clients with a range in each trait. About a third of all pairs meet, in any dimension.
fn clients(random: &mut Random, values: Values, count: usize, dims: usize) -> Vec<f64> {
    const SPAN: usize = 1_200_000;
    let reach = [SPAN / 3, SPAN * 2 / 3, SPAN, SPAN * 3 / 2][(dims - 1).min(3)];
    let mut boxes = vec![0.0; count * 2 * dims];
    for sides in boxes.chunks_mut(2 * dims) {
        for axis in 0..dims {
            let low = random.number(SPAN);
            let high = low + random.number(reach + dims * SPAN / 16);
            let scale = [5e-324, 1e290, 1e-9, 1.0][axis % 4];
            [sides[axis], sides[dims + axis]] = match values {
                Values::Distinct => [low, high],
                Values::Few => [low, high].map(|side| (side / 1e5).floor()),
                Values::Scaled if random.below(50) == 0 => [-INF, high * scale],
                Values::Scaled => [low * scale, high * scale],
            };
        }
    }
    boxes
}

fn input(boxes: &[f64], dims: usize, of_a: Option<usize>, boundary: Boundary) -> Input<'_> {
    let (a, b) = boxes.split_at(of_a.map_or(boxes.len(), |count| count * 2 * dims));
    Input {
        a,
        b: of_a.map(|_| b),
        dims,
        boundary,
    }
}

/// Options for each kernel, with one thread and with three.
fn twins(tuning: Tuning) -> [Options<'static>; 2] {
    let portable = Tuning {
        portable: true,
        always_threads: true,
        ..tuning
    };
    [
        Options::new().threads(1).tuning(tuning),
        Options::new().threads(3).tuning(portable),
    ]
}

/// Whether a count took so few steps that it cannot have compared the boxes sixteen at a time.
fn is_counted_by_blocks(index: &Index, window: Option<&[f64]>) -> bool {
    index.work_to_count(window).unwrap() < index.count(window).unwrap() / 16
}

fn check_pair_counts(index: &Index, window: Option<&[f64]>, pairs: &[Pair], label: &str) {
    let last = index.set_count() - 1;
    let mut expected = [Set::A, Set::B].map(|set| vec![0; index.box_count(set)]);
    for pair in pairs {
        expected[0][pair.first as usize] += 1;
        expected[last][pair.second as usize] += 1;
    }
    for (&set, expected) in [Set::A, Set::B][..=last].iter().zip(expected) {
        let counts = index.pair_counts(set, window).unwrap();
        assert!(counts == expected, "counts of {set:?}: {label}");
    }
}

#[test]
fn windows_agree_with_brute_force_in_the_same_order_on_every_kernel() {
    use Boundary::{Closed, Open};
    let random = &mut Random(29);
    for (dims, values, count, of_a, boundary) in [
        (3, Values::Distinct, 1025, None, Closed),
        (3, Values::Few, 1100, None, Open),
        (3, Values::Scaled, 1700, Some(1100), Closed),
        (4, Values::Few, 1500, Some(600), Closed),
        (5, Values::Scaled, 1024, None, Open),
        (8, Values::Few, 1100, None, Closed),
        (8, Values::Distinct, 1400, Some(700), Open),
    ] {
        let label = format!("{values:?} in {dims}D");
        let mut boxes = clients(random, values, count, dims);
        // One small box has few partners, so that the pair table has its part too.
        boxes.extend(boxes[..dims].repeat(2));
        let input = input(&boxes, dims, of_a, boundary);
        let [native, portable] = twins(Tuning::default()).map(|options| input.build(options));
        assert!(is_counted_by_blocks(&native, None), "{label}");

        // Windows that bound one trait keep most of the boxes, and so are joined in blocks too.
        let mut windows = Vec::new();
        for axis in [0, dims - 1] {
            let mut window = [vec![-INF; dims], vec![INF; dims]].concat();
            window[axis] = boxes[random.below(count) * 2 * dims + axis];
            windows.push(window);
            windows.push(inputs::window(random, &boxes, dims));
        }
        for window in windows.iter().map(|window| Some(&window[..])).chain([None]) {
            let expected = input.pairs(window);
            let pairs = check_pairs(&native, window, &expected, &label);
            assert!(portable.query(window).unwrap() == pairs, "order: {label}");
            check_pair_counts(&native, window, &expected, &label);
            check_pair_counts(&portable, window, &expected, &label);
        }
    }
}

#[test]
fn the_one_shot_join_agrees_with_brute_force_on_every_family() {
    let random = &mut Random(30);
    let [native, portable] = twins(Tuning {
        bitwise: true,
        ..Tuning::default()
    });
    for family in FAMILIES {
        for (count, dims) in [(2, 1), (17, 4), (512, 2), (513, 8), (700, 1), (1100, 3)] {
            let boxes = inputs::boxes(random, family, count, dims);
            let of_a = Some(random.below(count + 1));
            let of_a = random.pick(&[None, of_a]);
            let boundary = random.pick(&[Boundary::Closed, Boundary::Open]);
            let input = input(&boxes, dims, of_a, boundary);
            let window = inputs::window(random, &boxes, dims);
            for window in [None, Some(&window[..])] {
                let label = format!("{count} of {family:?} in {dims}D, {of_a:?}, {window:?}");
                let pairs = input.join(window, native);
                assert!(pairs == input.join(window, portable), "order: {label}");
                assert!(sorted(pairs) == input.pairs(window), "{label}");
            }
        }
    }
}

/// The pairs are compared with the sweep's, since brute force would take too long.
#[test]
fn many_blocks_are_divided_among_threads_and_searched_by_their_bounds() {
    let boxes = inputs::boxes(&mut Random(31), inputs::Family::Sparse, 20_000, 3);
    for of_a in [None, Some(9000)] {
        let input = input(&boxes, 3, of_a, Boundary::Closed);
        let [one, other] = twins(Tuning {
            bitwise: true,
            ..Tuning::default()
        })
        .map(|options| input.join(None, options));
        assert!(one == other && one.len() > 10_000);
        assert!(sorted(one) == sorted(input.join(None, Options::new())));
    }
}

#[test]
fn the_one_shot_join_chooses_blocks_for_dense_boxes_unless_memory_is_short() {
    let boxes = clients(&mut Random(32), Values::Distinct, 1500, 6);
    let input = Input::one(&boxes, 6);
    let order = |tuning| input.join(None, Options::new().tuning(tuning));
    let bitwise = order(Tuning {
        bitwise: true,
        ..Tuning::default()
    });
    let swept = order(Tuning {
        join_by_trees: true,
        ..Tuning::default()
    });
    assert!(bitwise != swept, "the order tells the method");
    assert!(order(Tuning::default()) == bitwise);
    assert!(input.join(None, Options::new().memory_limit(700 << 10)) == swept);
}

#[test]
fn an_invalid_box_is_named_even_if_it_lies_outside_the_window() {
    let mut boxes = clients(&mut Random(35), Values::Distinct, 300, 5);
    boxes[10 * 77 + 4] = f64::NAN;
    let window = [[-2.0; 5], [-1.0; 5]].concat();
    let joined = boxpairs::join(&boxes, 5, Some(&window), &Options::new(), |_| {
        panic!("a pair was given")
    });
    assert!(matches!(joined, Err(Error::InvalidBox { id: 77, .. })));
}

#[test]
fn a_count_leaves_out_the_boxes_that_were_removed() {
    let mut boxes = clients(&mut Random(33), Values::Few, 1500, 4);
    let index = Index::build(&boxes, 4, &Options::new()).unwrap();
    let removed = [700];
    let index = index
        .update(Set::A, &[], &[], &removed, &Options::new())
        .unwrap();
    assert_eq!(index.guarantee(), boxpairs::Guarantee::Levels);
    // To brute force, an inverted box meets nothing.
    boxes[700 * 8] = INF;
    let expected = Input::one(&boxes, 4).pairs(None);
    check_pairs(&index, None, &expected, "after a removal");
    check_pair_counts(&index, None, &expected, "after a removal");
    assert!(is_counted_by_blocks(&index, None));
}

#[test]
fn the_first_pairs_of_a_large_window_do_not_wait_for_its_other_boxes() {
    let boxes = clients(&mut Random(34), Values::Distinct, 20_000, 3);
    let heavy = Tuning {
        light_cap: Some(0),
        ..Tuning::default()
    };
    let index = Index::build(&boxes, 3, &Options::new().tuning(heavy)).unwrap();
    assert!(is_counted_by_blocks(&index, None));
    let work = index
        .work_to_fill(None, &mut [Pair::default(); 10])
        .unwrap();
    assert!(work < 1800, "{work} steps are more than one block takes");
}

/// Boxes along a line, of which each meets the 300 after it.
#[test]
fn blocks_that_lie_apart_are_not_compared() {
    let work_per_box = |count: usize| {
        let starts = (0..count).map(|start| start as f64);
        let boxes: Vec<f64> = starts
            .flat_map(|start| [[start; 3], [start + 300.0; 3]].concat())
            .collect();
        let index = Index::build(&boxes, 3, &Options::new()).unwrap();
        assert!(is_counted_by_blocks(&index, None));
        index.work_to_count(None).unwrap() as f64 / count as f64
    };
    assert!(work_per_box(32_000) < 1.2 * work_per_box(4000));
}
