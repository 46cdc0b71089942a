//! Files that earlier releases wrote, which every later one must open. They are never regenerated.

use std::path::Path;

use boxpairs::Guarantee::{Grid, Levels, Logarithmic, LogarithmicPerPair, Sweep, Table};
use boxpairs::{Boundary, Grouping, Guarantee, Index, Measure, Options, Set};

use crate::inputs::{self, Random};
use crate::model::{Edge, Model, Rules, SETS};
use crate::oracle::Input;
use crate::rules::window;

/// Each file's name, dimensions, guarantee and number of pairs.
const VERSION_1: &[(&str, usize, Guarantee, u64)] = &[
    ("empty", 2, Table, 0),
    ("table", 2, Table, 792),
    ("table_ranked_open", 2, Table, 19),
    ("table_1d", 1, Table, 82),
    ("table_and_plane", 2, Table, 2087),
    ("table_and_plane_between", 2, Table, 896),
    ("table_and_sweep_3d", 3, Sweep, 2135),
    ("sweep_8d_between", 8, Sweep, 870),
    ("sweep_under_limit", 2, Sweep, 1828),
    ("plane", 2, Logarithmic, 20688),
    ("plane_between_open", 2, LogarithmicPerPair, 2048),
    ("plane_1d", 1, Logarithmic, 354),
    ("grid_3d", 3, Grid, 223),
    ("grid_4d_between", 4, Grid, 52),
];

#[test]
fn version_1_files_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved/v1");
    assert_eq!(folder.read_dir().unwrap().count(), VERSION_1.len());
    for &(name, dims, guarantee, pairs) in VERSION_1 {
        let path = folder.join(format!("{name}.bpx"));
        for index in [
            Index::open(&path).unwrap(),
            Index::open_trusted(&path).unwrap(),
        ] {
            assert_eq!(
                (index.dims(), index.guarantee(), index.count(None).unwrap()),
                (dims, guarantee, pairs),
                "{name}"
            );
            // To brute force a skipped box is one that is inverted, and so meets nothing.
            let skipped = [vec![1.0; dims], vec![0.0; dims]].concat();
            let [a, b] = [Set::A, Set::B].map(|set| {
                let ids = 0..index.box_count(set) as u32;
                ids.flat_map(|id| {
                    index
                        .get_box(set, id)
                        .map_or(skipped.clone(), |of| of.to_vec())
                })
                .collect::<Vec<_>>()
            });
            let input = Input {
                a: &a,
                b: (index.set_count() == 2).then_some(&b),
                dims,
                boundary: index.boundary(),
            };
            let random = &mut Random(pairs);
            input.check(&index, None, &input.pairs(None), name);
            for _ in 0..100 {
                let window = inputs::window(random, &a, dims);
                input.check(&index, Some(&window), &input.pairs(Some(&window)), name);
            }
        }
    }
}

/// The tests of a file. A box's group is its id modulo 3, and the filter is the model's.
#[derive(Clone, Copy, PartialEq)]
enum Tests {
    None,
    Groups(Grouping),
    HalfOfTheSmaller,
    Filter,
}

/// Each file's name, tests, guarantee and number of pairs.
const VERSION_2: &[(&str, Tests, Guarantee, u64)] = &[
    ("table_and_plane", Tests::None, Table, 502),
    ("towns", Tests::None, Table, 370),
    ("margin_open_3d", Tests::None, Sweep, 230),
    ("half_open_between", Tests::None, Table, 23),
    ("guaranteed", Tests::None, Logarithmic, 103),
    (
        "guaranteed_with_heavy_between",
        Tests::None,
        LogarithmicPerPair,
        146,
    ),
    ("guaranteed_3d", Tests::None, Grid, 48),
    ("paper", Tests::None, Logarithmic, 116),
    ("paper_3d", Tests::None, Grid, 82),
    ("same_group", Tests::Groups(Grouping::Same), Table, 187),
    ("same_group_8d", Tests::Groups(Grouping::Same), Table, 67),
    (
        "different_groups_between",
        Tests::Groups(Grouping::Different),
        Table,
        155,
    ),
    ("least_overlap", Tests::HalfOfTheSmaller, Table, 143),
    ("filter_with_places", Tests::Filter, Table, 88),
    ("levels_with_seeds", Tests::None, Levels, 494),
    ("levels_with_filter_between", Tests::Filter, Levels, 140),
    (
        "levels_with_same_group_3d",
        Tests::Groups(Grouping::Same),
        Levels,
        137,
    ),
    ("bridges", Tests::None, Levels, 461),
    ("bridges_paper_between", Tests::None, Levels, 151),
];

impl Tests {
    fn rules(self, edge: Edge, margin: Option<Vec<f64>>) -> Rules {
        let grouping = if let Self::Groups(grouping) = self {
            Some(grouping)
        } else {
            None
        };
        let min_overlap = (self == Self::HalfOfTheSmaller).then_some((Measure::OfSmaller, 0.5));
        Rules {
            edge,
            margin,
            grouping,
            min_overlap,
            filtered: self == Self::Filter,
        }
    }
}

fn model_of(index: &Index, tests: Tests) -> Model {
    let edge = match index.boundary() {
        _ if index.is_half_open() => Edge::HalfOpen,
        Boundary::Open => Edge::Open,
        Boundary::Closed => Edge::Closed,
    };
    let item = |set, id| {
        (
            index
                .get_box(set, id)
                .map_or(vec![f64::NAN; 2 * index.dims()], |of| of.to_vec()),
            id % 3,
        )
    };
    let sets = SETS[..index.set_count()].iter().map(|&set| {
        (0..index.box_count(set) as u32)
            .map(|id| item(set, id))
            .collect()
    });
    Model {
        dims: index.dims(),
        rules: tests.rules(edge, index.margin().map(<[f64]>::to_vec)),
        sets: sets.collect(),
    }
}

/// Checks an opened index, and then again with box 0 given the place of box 5.
fn check_and_update(mut index: Index, tests: Tests, name: &str) {
    let (mut model, random) = (model_of(&index, tests), &mut Random(2));
    for updated in [false, true] {
        if updated && let Some((sides, _)) = model.sets[0].get(5).cloned() {
            model.sets[0][0].0 = sides.clone();
            let update =
                |options: &Options| index.update(Set::A, &[0], &sides, &[], options).unwrap();
            index = model
                .with_rules(Options::new(), [Some(&[0]), None], update)
                .0;
        }
        let candidates = model.candidates();
        model.check_boxes(&index, &candidates, name);
        model.check_window(&index, &candidates, None, name);
        for _ in 0..30 {
            model.check_window(&index, &candidates, Some(&window(random, &model)), name);
        }
    }
}

#[test]
fn version_1_files_can_be_updated_and_saved_again() {
    for (name, ..) in VERSION_1 {
        let old = Index::open(
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/saved/v1/{name}.bpx")),
        )
        .unwrap();
        let new = Index::from_bytes(&old.to_bytes().unwrap()).unwrap();
        assert_eq!(
            (new.strategy(), new.query(None).unwrap()),
            (old.strategy(), old.query(None).unwrap()),
            "{name}"
        );
        check_and_update(old, Tests::None, name);
    }
}

#[test]
fn version_2_files_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved/v2");
    assert_eq!(folder.read_dir().unwrap().count(), VERSION_2.len());
    for &(name, tests, guarantee, pairs) in VERSION_2 {
        let path = folder.join(format!("{name}.bpx"));
        for index in [
            Index::open(&path).unwrap(),
            Index::open_trusted(&path).unwrap(),
        ] {
            assert_eq!(
                (index.guarantee(), index.count(None).unwrap()),
                (guarantee, pairs),
                "{name}"
            );
            check_and_update(index, tests, name);
        }
    }
}
