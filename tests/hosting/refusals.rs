//! Whichever large allocation fails, the call returns `OutOfMemory` or the right answer, and leaks
//! nothing.

use std::fmt::Debug;

use boxpairs::{Error, Index, Pair, Set, Strategy};

use crate::allocator::{alone, live_bytes, refusing};
use crate::counter;
use crate::histories::histories;
use crate::kinds::{Kind, kinds, windows};

/// Refuses each of the call's large allocations in turn, or an even sample of many. Returns the
/// number of errors.
fn refuse_each<T: PartialEq + Debug>(kind: &Kind, call: impl Fn() -> Result<T, Error>) -> usize {
    // An abort leaves no other trace of the input.
    eprintln!("{kind:?}");
    let (expected, total) = refusing(isize::MAX, &call);
    let expected = expected.unwrap();
    let mut errors = 0;
    for number in (0..total).step_by(total as usize / 100 + 1) {
        let before = live_bytes();
        match refusing(number, &call).0 {
            Ok(found) => assert!(found == expected, "a wrong answer after refusal {number}"),
            Err(Error::OutOfMemory) => errors += 1,
            Err(error) => panic!("after refusal {number}: {error}"),
        }
        assert_eq!(live_bytes(), before, "a leak after refusal {number}");
    }
    errors
}

fn refuse_in_build_and_join(kind: &Kind, threads: usize) {
    let (boxes, options) = (kind.boxes(), kind.options().threads(threads));
    assert!(refuse_each(kind, || kind.build(&boxes, &options)?.count(None)) > 0);
    assert!(refuse_each(kind, || kind.join(&boxes, &options)) > 0);
}

fn all_kinds() -> Vec<Kind> {
    [kinds(2, 2500), kinds(3, 1500)].concat()
}

#[test]
fn in_a_build_or_a_join() {
    alone(|| {
        for kind in all_kinds() {
            refuse_in_build_and_join(&kind, 1);
        }
    });
}

#[test]
fn on_a_worker_thread() {
    alone(|| {
        for kind in kinds(2, 20_000).into_iter().skip(1).step_by(4).take(3) {
            refuse_in_build_and_join(&kind, 3);
        }
    });
}

#[test]
fn in_a_query() {
    alone(|| {
        for kind in all_kinds() {
            let index = kind.index();
            let windows = windows(kind.dims);
            let (window, many) = (Some(&windows[4][..]), windows[2..4].concat());
            let errors = refuse_each(&kind, || {
                let (mut visited, mut page) = (0, [Pair::default(); 3000]);
                assert!(index.visit(window, counter(&mut visited))?.is_continue());
                let filled = index.cursor(window)?.fill(&mut page)?;
                Ok((
                    visited,
                    filled,
                    page,
                    index.count(window)?,
                    index.query_boxes(Set::A, None)?,
                ))
            });
            let options = kind.options().threads(1);
            let listing_errors = refuse_each(&kind, || {
                let batch = index.query_many(&many, &options)?;
                Ok((
                    index.query(Some(&windows[3]))?,
                    batch.pairs,
                    index.count_many(&many, &options)?,
                ))
            });
            assert!(errors + listing_errors > 0 || kind.sets == 2, "{kind:?}");
        }
    });
}

#[test]
fn in_saving_and_opening() {
    alone(|| {
        let file = tempfile::NamedTempFile::new().unwrap();
        for kind in all_kinds() {
            let index = kind.index();
            let errors = refuse_each(&kind, || {
                Index::from_bytes(&index.to_bytes()?)?.save(&file)?;
                Index::open(&file)?.count(None)
            });
            assert!(errors >= 2);
        }
    });
}

#[test]
fn under_rules_and_in_an_update() {
    alone(|| {
        for history in histories(2, 3000) {
            let (kind, options) = (&history.kind, history.kind.options().threads(1));
            let [built, edited] = history.versions(&options);
            let saved = [&built, &edited].map(|index| index.to_bytes().unwrap());
            if kind.strategy == Strategy::Auto {
                assert!(refuse_each(kind, || history.build(&options)?.count(None)) > 0);
                assert!(
                    refuse_each(kind, || kind
                        .join(&history.boxes, &history.options(&options)))
                        > 0
                );
            }
            assert!(refuse_each(kind, || history.edit(&built, &options)?.count(None)) > 0);
            assert!(refuse_each(kind, || edited.compact(&options)?.count(None)) > 0);
            let summaries = || {
                Ok((
                    edited.query(None)?,
                    edited.clusters(None)?,
                    edited.partners(Set::A, 0)?,
                ))
            };
            assert!(refuse_each(kind, summaries) > 0);
            assert!(
                [&built, &edited].map(|index| index.to_bytes().unwrap()) == saved,
                "{kind:?} changed"
            );
        }
    });
}
