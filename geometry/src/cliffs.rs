//! Tests that awkward shapes take nearly linear work, and that long work can be cancelled. A *step*
//! is a look at a box of a tree, or at an edge in the sweep's order.

use std::cell::Cell;
use std::f64::consts::TAU;

use boxpairs_memory::{Arc, Ledger, share};

use crate::gaps::{Exposer, Scene, Stretches};
use crate::{Buf, Comparer, Parts, Point, Polygon, Rule, Ruler, Shape, ShapeReader, Work};
use crate::{Caller, Envelope, Failure, Fallible, ReadError, envelope, wkb};

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

pub fn count_step() {
    STEPS.set(STEPS.get() + 1);
}

fn polygon(ring: impl IntoIterator<Item = Point>) -> Polygon {
    let mut ring = Vec::from_iter(ring);
    ring.push(ring[0]);
    vec![ring]
}

fn record(polygons: Vec<Polygon>, points: Vec<Point>) -> Buf<u64> {
    let parts = Parts {
        polygons,
        points,
        ..Parts::default()
    };
    let mut record = Buf::default();
    let mut reader = ShapeReader::new(Work::unlimited(), Ruler::Plane);
    reader.read(&wkb::write(&parts), &mut record).unwrap();
    assert_eq!(Shape::from_record(&record).unwrap().flaw(), None);
    record
}

fn pair(a: &[u64], b: &[u64]) -> bool {
    let [a, b] = [a, b].map(|record| Shape::from_record(record).unwrap());
    let place = Comparer::new(Work::unlimited()).place(&a, &b, &Rule::default());
    place.unwrap().is_some()
}

fn steps_of(work: impl FnOnce()) -> u64 {
    STEPS.set(0);
    work();
    STEPS.get()
}

/// Ten times the size may take twenty times the steps, where quadratic work would take a hundred.
fn assert_nearly_linear(work: impl Fn(u32)) {
    let [small, large] = [400, 4000].map(|size| steps_of(|| work(size)));
    assert!(
        small > 0 && large < 20 * small,
        "{small} steps, and then {large}"
    );
}

fn comb(teeth: u32, height: f64) -> impl Iterator<Item = Point> {
    let tooth = move |at: u32| {
        let x = 4.0 * f64::from(at);
        [[x, 0.0], [x, height], [x + 1.0, height], [x + 1.0, 0.0]]
    };
    let back = [[4.0 * f64::from(teeth), -1.0], [-1.0, -1.0]];
    (0..teeth).flat_map(tooth).chain(back)
}

fn between_teeth(at: u32) -> [Point; 3] {
    let x = 4.0 * f64::from(at);
    [[x + 2.0, 4.0], [x + 3.0, 4.0], [x + 2.5, 5.0]]
}

/// One shape by itself.
struct Alone<'a>(Shape<'a>);

impl Scene for Alone<'_> {
    fn shape(&self, _: u32) -> Option<Shape<'_>> {
        Some(self.0)
    }

    fn shapes_meeting(&self, _: Envelope) -> Fallible<Buf<u32>> {
        Work::unlimited().collect([0])
    }

    fn stretches(&self, _: u32) -> Stretches<'_> {
        Stretches::default()
    }
}

#[test]
fn a_fan_of_triangles_that_meet_at_one_point() {
    assert_nearly_linear(|count| {
        let rim = |at: f64| {
            let (sin, cos) = (at / f64::from(count) * TAU).sin_cos();
            [cos, sin]
        };
        let triangle = |at: f64| polygon([[0.0; 2], rim(at), rim(at + 0.5)]);
        let fan = record((0..count).map(f64::from).map(triangle).collect(), vec![]);

        let scene = Alone(Shape::from_record(&fan).unwrap());
        let mut exposer = Exposer::new(Work::unlimited(), &scene);
        let mut found = Buf::default();
        let none = Stretches::default();
        let exposed = exposer.expose(0, envelope::EVERYTHING, none, &mut found);
        exposed.unwrap();
        let stretches = Stretches::from_record(&found);
        assert_eq!(stretches.iter().count(), 3 * count as usize);
    });
}

#[test]
fn a_slanted_comb() {
    assert_nearly_linear(|teeth| {
        let slanted = comb(teeth, 1e5).map(|[x, y]| [x + y, y]);
        record(vec![polygon(slanted)], vec![]);
    });
}

#[test]
fn shapes_between_the_teeth_of_a_comb() {
    for place in [
        |point| point,
        |[x, y]: Point| [y, x],
        |[x, y]: Point| [-x, y],
    ] {
        assert_nearly_linear(|teeth| {
            let comb = polygon(comb(teeth, 10.0).map(place));
            let triangles = (0..teeth).map(|at| polygon(between_teeth(at).map(place)));
            record(triangles.clone().chain([comb.clone()]).collect(), vec![]);

            let comb = record(vec![comb], vec![]);
            assert!(
                !triangles
                    .into_iter()
                    .any(|one| pair(&comb, &record(vec![one], vec![])))
            );
            let points = (0..teeth).map(|at| place(between_teeth(at)[0]));
            assert!(!pair(&comb, &record(vec![], points.collect())));
        });
    }
}

#[test]
fn rings_around_one_another() {
    assert_nearly_linear(|count| {
        let square =
            |half: f64| polygon([[-half, -half], [half, -half], [half, half], [-half, half]]);
        let frame = |at: u32| [1.0, 0.5].map(|by| square(f64::from(at) + by)).concat();
        record((0..count).map(frame).collect(), vec![]);
    });
}

#[test]
fn a_shared_border_is_stepped_over() {
    const VERTICES: u32 = 20_000;
    let border = (0..=VERTICES).map(|at| [f64::from(at), f64::from(at % 3)]);
    let [north, south] = [1e6, -1e6].map(|y| {
        let apex = [f64::from(VERTICES / 2), y];
        record(vec![polygon(border.clone().chain([apex]))], vec![])
    });
    let steps = steps_of(|| assert!(!pair(&north, &south)));
    assert!(steps < u64::from(VERTICES / 8), "{steps} steps");
}

#[test]
fn plots_far_apart_are_covered_one_by_one() {
    let plot = |[x, y]: Point| polygon([[x, y], [x + 1.0, y], [x, y + 1.0]]);
    for far in [[900.0, 700.0], [900.0, 0.0]] {
        let corners = [[0.0; 2], far];
        for record in [
            record(corners.map(plot).into(), vec![]),
            record(vec![], corners.into()),
        ] {
            let mut boxes = Buf::default();
            Shape::from_record(&record)
                .unwrap()
                .cover(8, &mut boxes)
                .unwrap();
            assert_eq!(boxes.len(), 2);
            assert!(boxes.iter().all(|&bounds| envelope::reach(bounds) <= 2.0));
        }
    }
}

/// Cancels at a chosen tick.
struct Impatient {
    ledger: Arc<Ledger>,
    ticks_left: Cell<u32>,
}

impl Caller for Impatient {
    fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }

    fn tick(&self) -> Fallible {
        let left = self.ticks_left.get().checked_sub(1);
        self.ticks_left.set(left.ok_or(Failure::Cancelled)?);
        Ok(())
    }
}

#[test]
fn the_work_on_one_shape_or_pair_can_be_cancelled() {
    let read = |work: Work, ring: Vec<Point>| {
        let parts = Parts {
            polygons: vec![polygon(ring)],
            ..Parts::default()
        };
        ShapeReader::new(work, Ruler::Plane).read(&wkb::write(&parts), &mut work.buf())
    };
    let slanted = || comb(10_000, 1e5).map(|[x, y]| [x + y, y]).collect();
    let tangle = || {
        (0..301)
            .map(|at| f64::from(at) * 150.0 / 301.0 * TAU)
            .map(f64::sin_cos)
    };
    let upright = record(vec![polygon(comb(200, 800.0))], vec![]);
    let lying = record(vec![polygon(comb(200, 800.0).map(|[x, y]| [y, x]))], vec![]);
    let [upright, lying] = [&upright, &lying].map(|words| Shape::from_record(words).unwrap());

    for ticks in [0, 3, 10, 40] {
        let caller = || Impatient {
            ledger: share(Ledger::new(0)).unwrap(),
            ticks_left: Cell::new(ticks),
        };
        for ring in [slanted(), tangle().map(Point::from).collect()] {
            let outcome = read(Work::new(&caller()), ring);
            assert_eq!(outcome, Err(ReadError::Failed(Failure::Cancelled)));
        }
        let outcome = Comparer::new(Work::new(&caller())).area(&upright, &lying, Ruler::Plane);
        assert_eq!(outcome, Err(Failure::Cancelled));
    }
}
