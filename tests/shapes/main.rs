//! What only Rust can ask of a `ShapeIndex`. The Python tests beside this file compare its answers
//! with GEOS.
#![cfg(feature = "shapes")]

use std::ops::ControlFlow;

use boxpairs::{Boundary, Error, Index, Options, Pair, Set, ShapeIndex, ShapeRule, Strategy};
use boxpairs_geometry::{Parts, Point, wkb};

fn triangle([a, b, c]: [Point; 3]) -> Vec<u8> {
    wkb::write(&Parts {
        polygons: vec![vec![vec![a, b, c, a]]],
        ..Parts::default()
    })
}

/// Their boxes share 0,0 to 1,4, and they share the triangle 0,0 / 1,0 / 0.8,0.8.
fn two_triangles() -> [Vec<u8>; 2] {
    [
        triangle([[0.0, 0.0], [1.0, 0.0], [0.0, 4.0]]),
        triangle([[0.0, 0.0], [4.0, 0.0], [4.0, 4.0]]),
    ]
}

fn built() -> ShapeIndex {
    ShapeIndex::build(&two_triangles(), ShapeRule::new(), &Options::new()).unwrap()
}

#[test]
fn the_rules_of_boxes_are_refused_by_name() {
    let plain = Options::new();
    let shapes = two_triangles();
    for (options, name) in [
        (plain.boundary(Boundary::Open), "a boundary"),
        (plain.half_open(), "a boundary"),
        (plain.margin(&[0.0; 2]), "a margin"),
        (plain.filter(&|_| ControlFlow::Continue(())), "a filter"),
        (
            plain.strategy(Strategy::Paper),
            "a strategy other than auto",
        ),
    ] {
        let build = ShapeIndex::build(&shapes, ShapeRule::new(), &options);
        for outcome in [
            build,
            built().update(Set::A, &[0, 1], &shapes, &[], &options),
        ] {
            assert_eq!(
                outcome.unwrap_err().to_string(),
                format!("{name} can be used only with boxes, not with shapes")
            );
        }
    }
}

#[test]
fn an_update_names_its_fault() {
    let refusal = |set, ids: &[u32], shapes: &[Vec<u8>]| {
        built()
            .update(set, ids, shapes, &[], &Options::new())
            .unwrap_err()
    };
    assert!(
        refusal(Set::A, &[0], &two_triangles())
            .to_string()
            .starts_with("there are 1 ids for 2 shapes")
    );
    assert!(
        refusal(Set::B, &[], &[])
            .to_string()
            .ends_with("there is no set b")
    );
    assert!(matches!(
        refusal(Set::A, &[2, 0], &[vec![], vec![1]]),
        Error::InvalidShape {
            set: None,
            id: 0,
            ..
        }
    ));
}

#[test]
fn the_index_of_the_pairs_is_saved_with_their_places() {
    let index = Index::from_bytes(&built().index().to_bytes().unwrap()).unwrap();
    assert_eq!(
        index.query(Some(&[0.8, 0.8, 9.0, 9.0])).unwrap(),
        [Pair {
            first: 0,
            second: 1
        }]
    );
    assert_eq!(index.count(Some(&[0.0, 0.81, 9.0, 9.0])).unwrap(), 0);
    // It has no shapes to compare a new box with.
    assert!(
        index
            .update(Set::A, &[0], &[0.0, 0.0, 1.0, 1.0], &[], &Options::new())
            .is_err()
    );
}
