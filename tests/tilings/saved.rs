//! A shape index with gaps that release 0.3.0 wrote, which every later one must open. The file is
//! never regenerated.

use std::path::Path;

use boxpairs::{Mend, Options, Set, ShapeIndex, ShapeRule};

use crate::layers::{box_ring, polygon, rectangle};

/// The shapes of the file. It was built with two of them swapped, and then updated.
fn layer() -> Vec<Vec<u8>> {
    let zigzag = (0..40).map(|at| [f64::from(at) / 2.0, f64::from(at % 2) - 0.5]);
    let touching_hole = vec![[30.0, 0.0], [32.0, 3.0], [28.0, 3.0]];
    vec![
        polygon(&[
            box_ring(0.0, 0.0, 20.0, 20.0),
            box_ring(2.0, 2.0, 18.0, 18.0),
        ]),
        rectangle(5.0, 5.0, 8.0, 8.0),
        polygon(&[vec![[10.0, 10.0], [19.0, 19.0], [19.0, 10.0], [10.0, 19.0]]]),
        Vec::new(),
        polygon(&[zigzag.chain([[19.5, -5.0], [0.0, -5.0]]).collect()]),
        polygon(&[box_ring(20.0, 0.0, 40.0, 9.0), touching_hole]),
    ]
}

fn rule() -> ShapeRule {
    ShapeRule::new().gaps(true).geographic(true).min_area(1e9)
}

#[test]
fn a_version_3_file_opens_whole() {
    let options = Options::new();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved/v3/shapes_with_gaps.bpx");
    let mut opened = ShapeIndex::open(path).unwrap();
    let mut built = ShapeIndex::build(&layer(), rule(), &options).unwrap();
    for _ in 0..2 {
        let pairs = built.index().query(None).unwrap();
        assert!(!pairs.is_empty() && built.gap_count(None).unwrap() > 1);
        let changes = opened.index().changes(built.index(), None).unwrap();
        assert!(changes.begun.is_empty() && changes.ended.is_empty());
        let changes = opened.gap_changes(&built, None, &options).unwrap();
        assert!(changes.begun.is_empty() && changes.ended.is_empty());
        let answers = |index: &ShapeIndex| {
            let mended = index.mend(&Mend::new(1e5), &options).unwrap();
            let overlaps = index.overlaps(&pairs, &options).unwrap();
            (
                overlaps,
                mended.ids,
                index.flaw_place(Set::A, 2),
                index.empty_count(Set::A),
            )
        };
        assert_eq!(answers(&opened), answers(&built));

        for index in [&mut opened, &mut built] {
            let moved = [rectangle(1.0, 5.0, 19.0, 8.0)];
            *index = index.update(Set::A, &[1], &moved, &[], &options).unwrap();
        }
    }
}
