//! An opened index cannot be told from the one that was saved.

use std::fs;

use boxpairs::{Guarantee, Index, Set};

use crate::histories::histories;
use crate::kinds::{Layout, kinds, windows};

fn facts(index: &Index) -> String {
    let sets = [Set::A, Set::B].map(|set| {
        let boxes: Vec<_> = (0..=index.box_count(set) as u32)
            .map(|id| index.get_box(set, id))
            .collect();
        (index.skipped_count(set), boxes)
    });
    let settings = (
        index.dims(),
        index.set_count(),
        index.strategy(),
        index.boundary(),
        index.delta(),
    );
    format!(
        "{settings:?} {:?} {:?} {} {sets:?}",
        index.guarantee(),
        index.extent(),
        index.saved_bytes()
    )
}

fn same_answers(built: &Index, opened: &Index) -> bool {
    windows(built.dims())
        .iter()
        .map(|window| Some(&window[..]))
        .all(|window| {
            let mut sets = [Set::A, Set::B].into_iter().take(built.set_count());
            opened.query(window).unwrap() == built.query(window).unwrap()
                && opened.count(window).unwrap() == built.count(window).unwrap()
                && sets.all(|set| {
                    opened.query_boxes(set, window).unwrap()
                        == built.query_boxes(set, window).unwrap()
                })
        })
}

#[test]
fn every_kind_gives_the_same_pairs_in_the_same_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index.bpx");
    let mut guarantees = Vec::new();
    for (dims, count) in [
        (1, 500),
        (2, 0),
        (2, 1),
        (2, 900),
        (3, 0),
        (3, 600),
        (4, 300),
        (8, 60),
    ] {
        for kind in kinds(dims, count) {
            let built = kind.index();
            let bytes = built.to_bytes().unwrap();
            built.save(&path).unwrap();
            assert!(fs::read(&path).unwrap() == bytes, "{kind:?}");
            assert_eq!(bytes.len(), built.saved_bytes(), "{kind:?}");

            let unaligned = [&[0], &bytes[..]].concat();
            for opened in [
                Index::open(&path),
                Index::open_trusted(&path),
                Index::from_bytes(&unaligned[1..]),
            ] {
                let opened = opened.unwrap_or_else(|error| panic!("{kind:?}: {error}"));
                assert_eq!(facts(&opened), facts(&built), "{kind:?}");
                assert!(same_answers(&built, &opened), "{kind:?}");
                assert!(opened.to_bytes().unwrap() == bytes, "{kind:?}");
            }
            guarantees.push(built.guarantee());
        }
    }
    use Guarantee::{Grid, Logarithmic, LogarithmicPerPair, Sweep, Table};
    for guarantee in [Logarithmic, LogarithmicPerPair, Grid, Table, Sweep] {
        assert!(
            guarantees.contains(&guarantee),
            "no input gave {guarantee:?}"
        );
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    for (dims, count) in [(2, 40_000), (3, 20_000)] {
        for kind in kinds(dims, count)
            .into_iter()
            .filter(|kind| matches!(kind.layout, Layout::Mixed | Layout::Rods))
        {
            let boxes = kind.boxes();
            let bytes = |threads| {
                kind.build(&boxes, &kind.options().threads(threads))
                    .unwrap()
                    .to_bytes()
                    .unwrap()
            };
            let expected = bytes(1);
            for threads in [2, 7] {
                assert!(bytes(threads) == expected, "{kind:?} on {threads} threads");
            }
        }
    }
}

#[test]
fn a_mapped_index_can_be_updated_and_saved_over_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index.bpx");
    for history in histories(2, 2000).into_iter().chain(histories(3, 600)) {
        let (label, options) = ((history.kind, history.rule), history.kind.options());
        let [built, edited] = history.versions(&options);
        built.save(&path).unwrap();
        let mapped = Index::open(&path).unwrap();
        history
            .edit(&mapped, &options)
            .unwrap()
            .save(&path)
            .unwrap();
        for (made, opened) in [
            (built, mapped),
            (edited, Index::open_trusted(&path).unwrap()),
        ] {
            assert_eq!(facts(&opened), facts(&made), "{label:?}");
            assert!(
                same_answers(&made, &opened)
                    && made.to_bytes().unwrap() == opened.to_bytes().unwrap(),
                "{label:?}"
            );
        }
    }
}
