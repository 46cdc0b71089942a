use boxpairs::{Gap, Options, Set, ShapeIndex, ShapeRule};
use fastrand::Rng;

use crate::layers::{FAMILIES, Family, Ring, box_ring, lattice_box, polygon, rectangle};
use crate::{assert_valid, exact, seeds};

fn gaps(index: &ShapeIndex) -> Vec<Gap> {
    index.gaps(None, &Options::new()).unwrap()
}

/// The gaps as two indexes of the same shapes must agree on them.
fn without_ids(gaps: &[Gap]) -> Vec<(Vec<u8>, Vec<u32>)> {
    let mut gaps = Vec::from_iter(gaps.iter().map(|gap| (gap.wkb.clone(), gap.shapes.clone())));
    gaps.sort();
    gaps
}

/// The area of each gap among boxes, and the boxes around it, found by flooding unit squares.
fn flooded(boxes: &[Vec<Ring>]) -> Vec<(u32, Vec<u32>)> {
    let covering = |[x, y]: [i32; 2]| {
        let holds = move |ring: &Ring| {
            (ring[0][0]..ring[2][0]).contains(&x.into())
                && (ring[0][1]..ring[2][1]).contains(&y.into())
        };
        let covers = move |rings: &[Ring]| rings.iter().filter(|ring| holds(ring)).count() == 1;
        (0..boxes.len() as u32).filter(move |&id| covers(&boxes[id as usize]))
    };
    let mut seen = std::collections::HashSet::new();
    let mut found = Vec::new();
    for start in (-1..18).flat_map(|x| (-1..18).map(move |y| [x, y])) {
        let mut pending = vec![start];
        let mut area = 0;
        let mut around = Vec::new();
        while let Some(square @ [x, y]) = pending.pop() {
            around.extend(covering(square));
            let is_on_board = square.iter().all(|value| (-1..18).contains(value));
            if is_on_board && covering(square).next().is_none() && seen.insert(square) {
                area += 1;
                pending.extend([[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
            }
        }
        around.sort();
        around.dedup();
        if area > 0 && start != [-1, -1] {
            found.push((area, around));
        }
    }
    found.sort();
    found
}

#[test]
fn the_gaps_among_boxes_are_those_of_a_flood() {
    let mut total = 0;
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let boxes = Vec::from_iter((0..random.usize(5..40)).map(|_| lattice_box(random)));
        let index = exact(&Vec::from_iter(boxes.iter().map(|rings| polygon(rings))));
        let mut ours = Vec::from_iter(
            gaps(&index)
                .into_iter()
                .map(|gap| (gap.area as u32, gap.shapes)),
        );
        ours.sort();
        assert_eq!(ours, flooded(&boxes), "seed {seed}");
        total += ours.len();
    }
    assert!(total > 300);
}

#[test]
fn a_gap_is_a_valid_polygon_of_its_area_that_no_shape_covers() {
    for family in FAMILIES {
        let mut total = 0;
        for seed in seeds(20) {
            let layer = family.layer(&mut Rng::with_seed(seed));
            let gaps = gaps(&exact(&layer));
            let shapes = Vec::from_iter(gaps.iter().map(|gap| gap.wkb.clone()));
            assert_valid(&shapes);
            let rule = ShapeRule::new().min_area(1e-7);
            let both = ShapeIndex::build_between(&shapes, &layer, rule, &Options::new()).unwrap();
            assert_eq!(both.index().count(None).unwrap(), 0, "{family:?} {seed}");
            let alone = ShapeIndex::build(&shapes, rule, &Options::new()).unwrap();
            for (id, gap) in (0..).zip(&gaps) {
                assert!((crate::shared_area(&alone, id, id) - gap.area).abs() < 1e-7);
            }
            total += gaps.len();
        }
        assert!(total > 0 || family == Family::Stacked);
    }
}

#[test]
fn updates_give_the_gaps_of_a_rebuild_and_say_which_changed() {
    let options = Options::new();
    for family in FAMILIES {
        for seed in seeds(6) {
            let random = &mut Rng::with_seed(seed);
            let mut layer = family.layer(random);
            let mut index = exact(&layer);
            for step in 0..25 {
                let mut ids = Vec::from_iter(0..layer.len() as u32);
                random.shuffle(&mut ids);
                let removed = Vec::from_iter(
                    ids.pop()
                        .filter(|&id| random.bool() && !layer[id as usize].is_empty()),
                );
                ids.truncate(random.usize(0..3));
                let shapes = Vec::from_iter(ids.iter().map(|&id| family.shape(random, id)));
                for (&id, shape) in ids.iter().zip(&shapes) {
                    layer[id as usize] = shape.clone();
                }
                removed.iter().for_each(|&id| layer[id as usize].clear());

                let before = gaps(&index);
                let next = index
                    .update(Set::A, &ids, &shapes, &removed, &options)
                    .unwrap();
                let after = gaps(&next);
                let rebuilt = exact(&layer);
                assert_eq!(
                    without_ids(&after),
                    without_ids(&gaps(&rebuilt)),
                    "{family:?} {seed} {step}"
                );
                assert_eq!(gaps(&index), before);

                let only = |ours: &[Gap], theirs: &[Gap]| {
                    Vec::from_iter(ours.iter().filter(|gap| !theirs.contains(gap)).cloned())
                };
                let changes = index.gap_changes(&next, None, &options).unwrap();
                assert_eq!(changes.begun, only(&after, &before));
                assert_eq!(changes.ended, only(&before, &after));
                assert_eq!(
                    index.gap_changes(&rebuilt, None, &options).unwrap().ended,
                    changes.ended
                );
                index = if step == 12 {
                    ShapeIndex::from_bytes(&next.to_bytes().unwrap()).unwrap()
                } else {
                    next
                };
            }
        }
    }
}

#[test]
fn a_window_has_the_gaps_whose_boxes_meet_it() {
    for family in FAMILIES {
        let index = exact(&family.layer(&mut Rng::with_seed(1)));
        let window = family.window();
        let meets = |gap: &Gap| {
            (0..2).all(|axis| {
                gap.bounds[axis] <= window[axis + 2] && window[axis] <= gap.bounds[axis + 2]
            })
        };
        let expected = Vec::from_iter(gaps(&index).into_iter().filter(meets));
        assert_eq!(
            index.gaps(Some(&window), &Options::new()).unwrap(),
            expected
        );
        assert_eq!(
            index.gap_count(Some(&window)).unwrap(),
            expected.len() as u64
        );
    }
}

#[test]
fn islands_are_holes_of_the_gap_around_them_at_any_depth() {
    let frame = |inset: f64| {
        let ring = |inset: f64| box_ring(inset, inset, 20.0 - inset, 20.0 - inset);
        polygon(&[ring(inset), ring(inset + 1.0)])
    };
    let layer = [
        frame(4.0),
        rectangle(9.0, 9.0, 11.0, 11.0),
        frame(0.0),
        rectangle(2.0, 2.0, 3.0, 3.0),
    ];
    let mut found = Vec::from_iter(
        gaps(&exact(&layer))
            .into_iter()
            .map(|gap| (gap.shapes, gap.area)),
    );
    found.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(
        found,
        [
            (vec![0, 1], 100.0 - 4.0),
            (vec![0, 2, 3], 324.0 - 144.0 - 1.0)
        ]
    );
}

#[test]
fn the_rule_leaves_out_hairlines_and_small_or_thin_gaps() {
    // The vertex is the double just above a third, so it leaves a hairline over the slanted edge.
    let third = (1.0_f64 / 3.0).next_up();
    let layer = [
        polygon(&[vec![[0.0, 0.0], [3.0, 0.0], [3.0, 1.0]]]),
        polygon(&[vec![[0.0, 0.0], [1.0, third], [3.0, 1.0], [0.0, 1.0]]]),
        polygon(&[
            box_ring(10.0, 0.0, 30.0, 9.0),
            box_ring(11.0, 1.0, 13.0, 3.0),
            box_ring(11.0, 5.0, 29.0, 5.5),
        ]),
    ];
    let areas = |rule: ShapeRule| {
        let index = ShapeIndex::build(&layer, rule.gaps(true), &Options::new()).unwrap();
        let mut areas = Vec::from_iter(gaps(&index).iter().map(|gap| gap.area.round()));
        areas.sort_by(f64::total_cmp);
        areas
    };
    assert_eq!(areas(ShapeRule::new()), [4.0, 9.0]);
    assert_eq!(areas(ShapeRule::new().min_area(0.0)), [0.0, 4.0, 9.0]);
    assert_eq!(areas(ShapeRule::new().min_area(5.0)), [9.0]);
    assert_eq!(areas(ShapeRule::new().min_width(0.75)), [4.0]);
}

#[test]
fn gaps_are_refused_where_they_have_no_meaning() {
    let layer = [rectangle(0.0, 0.0, 1.0, 1.0)];
    let rule = ShapeRule::new().gaps(true);
    let options = Options::new();
    let plain = ShapeIndex::build(&layer, ShapeRule::new(), &options).unwrap();
    let errors = [
        (
            ShapeIndex::build_between(&layer, &layer, rule, &options).err(),
            "two sets",
        ),
        (
            ShapeIndex::build(&layer, rule.touching(true), &options).err(),
            "touching",
        ),
        (
            ShapeIndex::build(&layer, rule, &options.groups(Set::A, &[0])).err(),
            "groups",
        ),
        (plain.gap_count(None).err(), "keeps no gaps"),
    ];
    for (error, cause) in errors {
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
}
