//! The real data sets in the folder that `BOXPAIRS_DATA` names: their known totals, and windows
//! against brute force.

use std::ops::ControlFlow;
use std::process::Command;

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Options, Strategy};

use crate::inputs::Random;
use crate::oracle::Input;

fn load(name: &str) -> Option<Vec<f64>> {
    let path = crate::path_from("BOXPAIRS_DATA")?.join(format!("{name}.f64.xz"));
    let unpacked = Command::new("xz").arg("-dc").arg(&path).output().unwrap();
    assert!(
        unpacked.status.success(),
        "cannot unpack {}",
        path.display()
    );
    Some(
        unpacked
            .stdout
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes))
            .collect(),
    )
}

/// A window from one box's side to that of a box not far along in the file, and so mostly not far
/// away.
fn window(random: &mut Random, input: &Input) -> Vec<f64> {
    let (dims, count) = (input.dims, input.a.len() / (2 * input.dims));
    let first = random.below(count);
    let ids = [first, (first + random.below(50)).min(count - 1)];
    let mut window = vec![0.0; 2 * dims];
    for axis in 0..dims {
        let [one, other] = ids.map(|id| input.a[(2 * id + random.below(2)) * dims + axis]);
        (window[axis], window[dims + axis]) = (one.min(other), one.max(other));
    }
    window
}

fn check(name: &str, input: Input, total: u64) {
    let mut joined = 0;
    let add = |pairs: &[boxpairs::Pair]| {
        joined += pairs.len() as u64;
        ControlFlow::Continue(())
    };
    let flow = match input.b {
        None => boxpairs::join(input.a, input.dims, None, &Options::new(), add),
        Some(b) => boxpairs::join_between(input.a, b, input.dims, None, &Options::new(), add),
    };
    assert_eq!(
        (flow.unwrap(), joined),
        (ControlFlow::Continue(()), total),
        "{name}"
    );

    let random = &mut Random(total);
    for boundary in [Boundary::Closed, Boundary::Open] {
        let input = Input { boundary, ..input };
        let indexes = [
            (Strategy::Auto, false),
            (Strategy::Auto, true),
            (Strategy::Guaranteed, boundary == Boundary::Open),
            (Strategy::Paper, boundary == Boundary::Closed),
        ]
        .map(|(strategy, portable)| {
            let tuning = Tuning {
                portable,
                ..Tuning::default()
            };
            input.build(
                Options::new()
                    .strategy(strategy)
                    .memory_limit(8 << 30)
                    .tuning(tuning),
            )
        });
        let total = if boundary == Boundary::Closed {
            total
        } else {
            indexes[0].count(None).unwrap()
        };
        for index in &indexes {
            let mut listed = 0;
            let flow = index.visit(None, |pairs| {
                listed += pairs.len() as u64;
                ControlFlow::Continue(())
            });
            assert!(flow.unwrap().is_continue());
            assert_eq!(
                (index.count(None).unwrap(), listed),
                (total, total),
                "{name}, {index:?}"
            );
        }
        let windows = std::iter::repeat_with(|| window(random, &input));
        let small = |window: &Vec<f64>| {
            indexes[0]
                .query_boxes(boxpairs::Set::A, Some(window))
                .unwrap()
                .len()
                < 2500
        };
        for window in windows.filter(small).take(6) {
            let expected = input.pairs(Some(&window));
            indexes
                .iter()
                .for_each(|index| drop(input.check(index, Some(&window), &expected, name)));
        }
    }
}

macro_rules! sets {
    ($($name:ident: $dims:literal, $total:literal;)*) => {$(
        #[test]
        fn $name() {
            if let Some(boxes) = load(stringify!($name)) {
                check(stringify!($name), Input::one(&boxes, $dims), $total);
            }
        }
    )*};
}

sets! {
    ne_admin1: 2, 15_186;
    osm_buildings: 2, 4_368;
    gshhg_shore: 2, 2_157_083;
    chip_met1: 2, 509_083;
    chip_met2: 2, 118_018;
    flight_routes: 2, 195_429_078;
    mesh_scorpion: 3, 686_115;
    storms_xyt: 3, 69_518;
    storms_4d: 4, 32_288;
    plant_ranges: 3, 437_636;
}

#[test]
fn chip_met1_with_chip_met2() {
    if let Some((a, b)) = load("chip_met1").and_then(|a| Some((a, load("chip_met2")?))) {
        check(
            "both chip layers",
            Input {
                b: Some(&b),
                ..Input::one(&a, 2)
            },
            960_032,
        );
    }
}
