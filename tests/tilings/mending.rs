use boxpairs::{FaultKind, Mend, Mended, Options, Pair, Set, ShapeIndex};
use fastrand::Rng;

use crate::layers::{FAMILIES, box_ring, polygon, rectangle};
use crate::{assert_valid, exact, seeds, shared_area};

const GAP_WIDTH: f64 = 0.3;

fn mend(index: &ShapeIndex, request: Mend) -> (Mended, ShapeIndex) {
    let options = Options::new();
    let mended = index.mend(&request, &options).unwrap();
    assert_valid(&mended.shapes);
    let after = index.update(Set::A, &mended.ids, &mended.shapes, &[], &options);
    (mended, after.unwrap())
}

fn areas(index: &ShapeIndex) -> Vec<f64> {
    let ids = 0..index.index().box_count(Set::A) as u32;
    ids.map(|id| shared_area(index, id, id)).collect()
}

/// Asserts that the only overlaps in a window are those that the mend reports, with an excuse.
fn assert_only_excused_faults(
    mended: &Mended,
    after: &ShapeIndex,
    window: Option<&[f64]>,
    case: &str,
) {
    for fault in &mended.left {
        assert!(!fault.reason.contains("no way"), "{case}: {fault:?}");
    }
    for Pair { first, second } in after.index().query(window).unwrap() {
        let is_reported = mended
            .left
            .iter()
            .any(|fault| fault.shapes == [first, second]);
        assert!(is_reported, "{case}: {first} and {second} overlap");
    }
}

#[test]
fn a_whole_layer_is_mended_once_and_for_all() {
    for family in FAMILIES {
        for seed in seeds(25) {
            let case = format!("{family:?} {seed}");
            let random = &mut Rng::with_seed(seed);
            let layer = family.layer(random);
            let priorities = Vec::from_iter(
                layer
                    .iter()
                    .map(|_| f64::from(random.u8(0..=seed as u8 % 3))),
            );
            let request = Mend::new(GAP_WIDTH).priorities(&priorities);
            let before = exact(&layer);
            let (mended, after) = mend(&before, request);
            assert!(!mended.ids.is_empty(), "{case}");

            assert_only_excused_faults(&mended, &after, None, &case);
            let gaps = after.gaps(None, &Options::new()).unwrap();
            assert!(gaps.iter().all(|gap| gap.width > GAP_WIDTH), "{case}");
            assert_eq!(after.invalid(Set::A).next(), None, "{case}");

            let mut expected = areas(&before);
            for (at, &id) in mended.ids.iter().enumerate() {
                expected[id as usize] += mended.gained[at] - mended.lost[at];
            }
            for ((area, expected), old) in
                areas(&after).into_iter().zip(expected).zip(areas(&before))
            {
                assert!(
                    (area - expected).abs() < 1e-6,
                    "{case}: {area} is not {expected}"
                );
                assert_eq!(area > 0.0, old > 0.0, "{case}");
            }
            assert_eq!(mend(&after, request).0.ids, [], "{case}");
        }
    }
}

#[test]
fn a_window_is_mended_and_no_fault_is_made() {
    for family in FAMILIES {
        for seed in seeds(25) {
            let case = format!("{family:?} {seed}");
            let window = family.window();
            let request = Mend::new(GAP_WIDTH).window(&window);
            let before = exact(&family.layer(&mut Rng::with_seed(seed)));
            let (mended, after) = mend(&before, request);

            assert_only_excused_faults(&mended, &after, Some(&window), &case);
            let gaps = after.gaps(Some(&window), &Options::new()).unwrap();
            assert!(gaps.iter().all(|gap| gap.width > GAP_WIDTH), "{case}");
            let changes = before.index().changes(after.index(), None).unwrap();
            assert_eq!(changes.begun, [], "{case}");
            assert_eq!(mend(&after, request).0.ids, [], "{case}");
        }
    }
}

#[test]
fn a_chosen_fault_goes_and_the_others_stay() {
    for family in FAMILIES {
        for seed in seeds(15) {
            let case = format!("{family:?} {seed}");
            let before = exact(&family.layer(&mut Rng::with_seed(seed)));
            let old_gaps = before.gaps(None, &Options::new()).unwrap();
            let gap_area = |index: &ShapeIndex| -> f64 {
                index
                    .gaps(None, &Options::new())
                    .unwrap()
                    .iter()
                    .map(|gap| gap.area)
                    .sum()
            };

            let pair = before.index().query(None).unwrap()[0];
            let (mended, after) = mend(
                &before,
                Mend::new(0.0).overlaps(&[pair]).give_to(pair.second),
            );
            let changes = before.index().changes(after.index(), None).unwrap();
            assert_eq!(changes.begun, [], "{case}");
            assert_eq!(
                changes.ended.contains(&pair),
                mended.left.is_empty(),
                "{case}"
            );
            assert!(
                mended
                    .left
                    .iter()
                    .all(|fault| !fault.reason.contains("no way")),
                "{case}"
            );
            let disputed = shared_area(&before, pair.first, pair.second);
            // A shape that is equal to one of the pair loses the same ground, and is counted once.
            let old_areas = areas(&before);
            let are_equal = |one: u32, other: u32| {
                let shared = shared_area(&before, one, other);
                [one, other].map(|id| old_areas[id as usize]) == [shared; 2]
            };
            let mut lost = 0.0;
            for (&id, &loss) in mended.ids.iter().zip(&mended.lost) {
                let is_in_pair = id == pair.first || id == pair.second;
                if !is_in_pair && (are_equal(id, pair.first) || are_equal(id, pair.second)) {
                    assert!(loss < disputed + 1e-6, "{case}");
                } else {
                    lost += loss;
                }
            }
            assert!(lost < disputed + 1e-6, "{case}");
            assert!(
                (gap_area(&after) - gap_area(&before)).abs() < 1e-6,
                "{case}"
            );

            let Some(gap) = old_gaps.last() else { continue };
            let taker = gap.shapes[0];
            let (mended, after) = mend(&before, Mend::new(0.0).gaps(&[gap.id]).give_to(taker));
            assert_eq!(mended.left, [], "{case}");
            assert!(
                (gap_area(&after) + gap.area - gap_area(&before)).abs() < 1e-6,
                "{case}"
            );
            assert!(mended.lost.iter().sum::<f64>() < 1e-6, "{case}");
        }
    }
}

#[test]
fn ground_goes_by_priority_and_then_by_the_longest_border() {
    // The overlap has 8 of border with the first shape's own ground, and 6 with the second's.
    let index = exact(&[
        rectangle(0.0, 0.0, 10.0, 10.0),
        rectangle(9.0, 2.0, 20.0, 8.0),
    ]);
    assert_eq!(areas(&mend(&index, Mend::new(0.0)).1), [100.0, 60.0]);
    assert_eq!(
        areas(&mend(&index, Mend::new(0.0).priorities(&[0.0, 1.0])).1),
        [94.0, 66.0]
    );
    let (mended, after) = mend(&index, Mend::new(0.0).priorities(&[1.0, 0.0]).give_to(1));
    assert_eq!(areas(&after), [94.0, 66.0]);
    assert_eq!(
        (mended.gained, mended.lost),
        (vec![0.0, 0.0], vec![6.0, 0.0])
    );
}

#[test]
fn a_gap_is_filled_if_it_is_no_wider_than_asked() {
    let index = exact(&[polygon(&[
        box_ring(0.0, 0.0, 4.0, 4.0),
        box_ring(1.0, 1.0, 3.0, 3.0),
    ])]);
    assert_eq!(mend(&index, Mend::new(0.99)).0, Mended::default());
    assert_eq!(mend(&index, Mend::new(1.0)).0.gained, [4.0]);
}

#[test]
fn a_vertex_on_an_edge_is_given_to_that_edge_and_nothing_else_is_returned() {
    let layer = [
        rectangle(0.0, 0.0, 2.0, 1.0),
        rectangle(0.0, 1.0, 1.0, 2.0),
        rectangle(1.0, 1.0, 2.0, 2.0),
    ];
    let (mended, _) = mend(&exact(&layer), Mend::new(0.0));
    assert_eq!(mended.ids, [0]);
    assert_eq!(mended.shapes[0].len(), layer[0].len() + 16);
}

#[test]
fn an_edge_gets_a_vertex_where_a_hole_and_the_shape_in_it_touch_it() {
    let hole = vec![[2.0, 0.0], [3.0, 1.0], [1.0, 1.0]];
    let frame = polygon(&[box_ring(0.0, 0.0, 4.0, 4.0), hole.clone()]);
    let (mended, after) = mend(&exact(&[frame.clone(), polygon(&[hole])]), Mend::new(0.0));
    assert_eq!(mended.ids, [0]);
    assert_eq!(mended.shapes[0].len(), frame.len() + 16);
    assert_eq!(mend(&after, Mend::new(0.0)).0.ids, []);
    assert_eq!(mend(&exact(&[frame]), Mend::new(0.0)).0.ids, []);
}

#[test]
fn no_shape_is_emptied_and_equal_shapes_are_reported() {
    let large = rectangle(0.0, 0.0, 9.0, 9.0);
    let small = rectangle(1.0, 1.0, 2.0, 2.0);
    let index = exact(&[large, small.clone(), small]);
    let (mended, after) = mend(&index, Mend::new(0.0).priorities(&[1.0, 0.0, 0.0]));
    assert_eq!(areas(&after), [80.0, 1.0, 1.0]);
    assert_eq!(mended.ids, [0]);
    let [left] = &mended.left[..] else {
        panic!("{:?}", mended.left)
    };
    assert_eq!(
        (left.kind, &left.shapes[..]),
        (FaultKind::Overlap, &[1, 2][..])
    );
    assert_eq!(left.reason, "the two shapes are equal");

    let halves = [rectangle(0.0, 0.0, 1.0, 1.0), rectangle(1.0, 0.0, 2.0, 1.0)];
    let index = exact(&[&halves[..], &[rectangle(0.0, 0.0, 2.0, 1.0)]].concat());
    let (mended, after) = mend(&index, Mend::new(0.0));
    assert_eq!(areas(&after), [1.0, 1.0, 2.0]);
    assert_eq!(mended.left.len(), 2);
}

#[test]
fn a_place_that_fails_is_left_as_it_was_and_the_rest_is_mended() {
    let mut failures = 0;
    for seed in seeds(40) {
        // A triangle one double thick runs across two boxes, and rounding its crossings flattens
        // it.
        let x = 1.0 + Rng::with_seed(seed).f64();
        let layer = [
            polygon(&[vec![[0.0, 8.0], [x, (8.0 + x / 3.0).next_up()], [3.0, 9.0]]]),
            rectangle(-1.0, 0.0, x + 0.01, 20.0),
            rectangle(x + 0.02, 0.0, 5.0, 20.0),
            rectangle(30.0, 0.0, 32.0, 2.0),
            rectangle(31.0, 1.0, 33.0, 3.0),
        ];
        let before = exact(&layer);
        let (mended, after) = mend(&before, Mend::new(0.0));
        let mut left = Vec::from_iter(
            mended
                .left
                .iter()
                .filter(|fault| fault.kind == FaultKind::Overlap)
                .map(|fault| (fault.shapes[0], fault.shapes[1])),
        );
        let mut pairs = Vec::from_iter(
            after
                .index()
                .query(None)
                .unwrap()
                .iter()
                .map(|pair| (pair.first, pair.second)),
        );
        left.sort();
        pairs.sort();
        assert_eq!(left, pairs, "seed {seed}");
        assert!(!pairs.contains(&(3, 4)));
        if mended
            .left
            .iter()
            .any(|fault| fault.reason.contains("no way"))
        {
            failures += 1;
            assert_eq!(mended.ids, [3, 4], "seed {seed}");
        }
    }
    assert!(failures > 0);
}

#[test]
fn a_long_gap_is_shared_among_the_shapes_along_it() {
    let row = |offset: f64, bottom: f64| {
        (0..20).map(move |at| {
            rectangle(
                offset + f64::from(at),
                bottom,
                offset + f64::from(at + 1),
                bottom + 1.0,
            )
        })
    };
    let mut layer = Vec::from_iter(row(0.0, 0.0).chain(row(0.5, 1.125)));
    layer.push(rectangle(-1.0, 1.0, 0.5, 2.0));
    layer.push(rectangle(20.0, 0.0, 21.0, 1.125));
    let (mended, _) = mend(&exact(&layer), Mend::new(0.2));
    assert!((mended.gained.iter().sum::<f64>() - 19.5 * 0.125).abs() < 1e-9);
    assert!(
        mended.gained.iter().all(|&gained| gained < 3.0 * 0.125),
        "{:?}",
        mended.gained
    );
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let random = &mut Rng::with_seed(5);
    let cell = |id: u32| {
        let [x, y] = [id % 40, id / 40].map(|at| f64::from(at) + 0.1 * random.f64());
        rectangle(x, y, x + 1.0, y + 1.0)
    };
    let index = exact(&Vec::from_iter((0..1600).map(cell)));
    let on = |threads| {
        index
            .mend(&Mend::new(0.5), &Options::new().threads(threads))
            .unwrap()
    };
    let alone = on(1);
    assert!(alone.ids.len() > 1500);
    assert_eq!(alone, on(3));
}

#[test]
fn a_bad_request_names_its_cause() {
    let index = exact(&[rectangle(0.0, 0.0, 1.0, 1.0)]);
    let requests = [
        (Mend::new(-1.0), "the gap width is -1"),
        (Mend::new(1.0).priorities(&[1.0, 2.0]), "2 priorities for 1"),
        (Mend::new(1.0).priorities(&[f64::NAN]), "shape 0 is NaN"),
        (Mend::new(1.0).gaps(&[3]), "no gap with the id 3"),
        (Mend::new(1.0).give_to(7), "7"),
    ];
    for (request, cause) in requests {
        let error = index.mend(&request, &Options::new()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
