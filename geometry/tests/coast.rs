//! Finding the rims at an edit does not walk the coast.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use boxpairs_geometry::gaps::{Address, Exposer, Rims, Scene, Stretches};
use boxpairs_geometry::{
    Buf, Envelope, Fallible, Parts, Ruler, Shape, ShapeReader, Work, envelope, wkb,
};

/// Two rows of unit squares, which counts how often it is asked for stretches.
struct Land {
    shapes: Vec<Buf<u64>>,
    stretches: Vec<Buf<u64>>,
    visits: AtomicUsize,
}

impl Scene for Land {
    fn shape(&self, id: u32) -> Option<Shape<'_>> {
        Shape::from_record(self.shapes.get(id as usize)?)
    }

    fn shapes_meeting(&self, window: Envelope) -> Fallible<Buf<u32>> {
        let first_column = (window[0] as u32).saturating_sub(1);
        Work::unlimited().collect(2 * first_column..2 * (window[2] as u32 + 1))
    }

    fn stretches(&self, id: u32) -> Stretches<'_> {
        self.visits.fetch_add(1, Relaxed);
        Stretches::from_record(&self.stretches[id as usize])
    }
}

fn land(columns: u32) -> Land {
    let work = Work::unlimited();
    let square = |id: u32| {
        let [x, y] = [id / 2, id % 2].map(f64::from);
        let ring = vec![
            [x, y],
            [x + 1.0, y],
            [x + 1.0, y + 1.0],
            [x, y + 1.0],
            [x, y],
        ];
        let parts = Parts {
            polygons: vec![vec![ring]],
            ..Parts::default()
        };
        let mut record = work.buf();
        let mut reader = ShapeReader::new(work, Ruler::Plane);
        assert!(reader.read(&wkb::write(&parts), &mut record).is_ok());
        record
    };
    let mut land = Land {
        shapes: (0..2 * columns).map(square).collect(),
        stretches: Vec::new(),
        visits: AtomicUsize::new(0),
    };
    let expose = |id| {
        let mut record = work.buf();
        let none = Stretches::default();
        let mut exposer = Exposer::new(work, &land);
        exposer
            .expose(id, envelope::EVERYTHING, none, &mut record)
            .unwrap();
        record
    };
    land.stretches = (0..2 * columns).map(expose).collect();
    land
}

/// The shapes that the search visits, starting from one stretch of each of some shapes.
fn visits(land: &Land, shapes: &[u32], patience: u64) -> usize {
    let starts = Vec::from_iter(shapes.iter().map(|&shape| Address { shape, position: 0 }));
    land.visits.store(0, Relaxed);
    let rims = Rims::through(Work::unlimited(), land, &starts, patience).unwrap();
    let turnings = Vec::from_iter(rims.with_open_turning(1).map(|rim| rim.turning));
    assert_eq!(turnings, [1]);
    land.visits.load(Relaxed)
}

#[test]
fn the_work_at_a_coast_does_not_grow_with_its_length() {
    let on_the_south_coast = [100, 104, 112];
    let short = visits(&land(100), &on_the_south_coast, 0);
    let long = land(2000);
    assert_eq!(visits(&long, &on_the_south_coast, 0), short);
    assert!(short < 40);
    assert!(visits(&long, &on_the_south_coast, u64::MAX) > 4000);
}

#[test]
fn a_cut_through_the_land_walks_only_the_shorter_coast() {
    let through_the_tenth_column = [20, 21];
    assert!(visits(&land(2000), &through_the_tenth_column, 0) < 100);
}
