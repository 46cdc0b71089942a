//! The search for the shapes to compare does not grow with the layer, where envelopes would.

use boxpairs_geometry::gaps::Scene;
use boxpairs_geometry::{Parts, Work, envelope, wkb};

use super::{ShapeIndex, ShapeRule, parts};
use crate::base::Job;
use crate::engine::Edit;
use crate::{Options, Set};

const OWNERS: u32 = 200;

/// Two unit squares at opposite ends of a row, so that every owner's envelope holds the middle.
fn owner(id: u32, bottom: f64) -> Vec<u8> {
    let square = |left: f64| {
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]];
        let ring = corners.map(|[x, y]| [left + f64::from(x), bottom + f64::from(y)]);
        vec![ring.to_vec()]
    };
    wkb::write(&Parts {
        polygons: vec![square(f64::from(id)), square(f64::from(id) + 1e4)],
        ..Parts::default()
    })
}

fn owners() -> ShapeIndex {
    let layer = Vec::from_iter((0..OWNERS).map(|id| owner(id, 0.0)));
    ShapeIndex::build(&layer, ShapeRule::new().gaps(true), &Options::new()).unwrap()
}

#[test]
fn gaps_are_looked_for_among_the_shapes_near_each_part() {
    let mut index = owners();
    for id in (1..OWNERS - 1).step_by(7) {
        let view = index.kept_gaps().unwrap().view(&index.shapes.layers[0]);
        let shape = view.shape(id).unwrap();
        let near = view.shapes_near(Work::unlimited(), &shape, envelope::EVERYTHING);
        assert_eq!(*near.unwrap(), [id - 1, id, id + 1]);

        let moved = [owner(id, 5.0)];
        let updated = index.update(Set::A, &[id], &moved, &[], &Options::new());
        index = updated.unwrap();
        let view = index.kept_gaps().unwrap().view(&index.shapes.layers[0]);
        let left_behind = envelope::of_point([f64::from(id) + 0.5, 0.5]);
        assert!(view.shapes_meeting(left_behind).unwrap().is_empty());
    }
}

#[test]
fn only_an_update_with_many_candidates_goes_by_parts() {
    let shapes = owners();
    let ids = Vec::from_iter(0..OWNERS / 2);
    let goes_by_parts = |envelope: [f64; 4]| {
        let edit = Edit {
            set: 0,
            ids: &ids,
            boxes: &envelope.repeat(ids.len()),
            removed: &[],
        };
        Job::run(&Options::new().settings, 0, |job| {
            let layers = &shapes.shapes.layers;
            Ok(parts::covers_for_update(job, &shapes.index, layers, &edit)?.is_some())
        })
    };
    assert!(goes_by_parts([0.0, 0.0, 1e4, 1.0]).unwrap());
    assert!(!goes_by_parts([0.0, 0.0, 1.0, 1.0]).unwrap());
}
