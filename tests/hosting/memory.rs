//! Bounds on the memory that each call holds at its peak.

use boxpairs::{Error, Pair, Set, Strategy};

use crate::allocator::{alone, live_bytes, with_peak};
use crate::counter;
use crate::histories::histories;
use crate::kinds::{Kind, Layout, kinds, windows};

/// Tries limits on both sides of the least that the call accepts. Accepted or not, it must stay
/// within them.
fn assert_limit_holds(kind: &Kind, call: impl Fn(u64) -> Result<(), Error>) {
    let accepts = |limit: usize| {
        let (result, peak) = with_peak(|| call(limit as u64));
        assert!(
            peak <= limit,
            "{kind:?}: a peak of {peak} under a limit of {limit} ({result:?})"
        );
        match result {
            Ok(()) => true,
            Err(error @ Error::TooLarge(..)) => {
                assert!(error.to_string().contains("memory limit"), "{error}");
                false
            }
            Err(error) => panic!("{kind:?}: {error}"),
        }
    };
    let (result, free_peak) = with_peak(|| call(u64::MAX));
    result.unwrap();
    let (mut refused, mut accepted) = (10_000, 4 * free_peak);
    assert!(!accepts(refused), "{kind:?}");
    assert!(
        accepts(accepted),
        "{kind:?}: refused four times the memory that it needs"
    );
    for _ in 0..7 {
        let middle = refused.midpoint(accepted);
        *(if accepts(middle) {
            &mut accepted
        } else {
            &mut refused
        }) = middle;
    }
}

#[test]
fn the_memory_limit_covers_the_peak_of_a_build() {
    alone(|| {
        for kind in [kinds(2, 10_000), kinds(3, 3000), kinds(4, 1000)].concat() {
            let boxes = kind.boxes();
            assert_limit_holds(&kind, |limit| {
                kind.build(&boxes, &kind.options().memory_limit(limit))
                    .map(drop)
            });
        }
    });
}

#[test]
fn the_memory_limit_covers_the_peak_of_a_join() {
    alone(|| {
        for kind in [kinds(2, 5000), kinds(3, 5000)]
            .concat()
            .iter()
            .filter(|kind| kind.strategy == Strategy::Auto)
        {
            let boxes = kind.boxes();
            assert_limit_holds(kind, |limit| {
                kind.join(&boxes, &kind.options().memory_limit(limit))
                    .map(drop)
            });
        }
    });
}

#[test]
fn a_build_peaks_at_twice_the_index_plus_the_input() {
    alone(|| {
        for kind in [kinds(2, 100_000), kinds(3, 20_000)].concat() {
            let boxes = kind.boxes();
            let before = live_bytes();
            let (index, peak) =
                with_peak(|| kind.build(&boxes, &kind.options().threads(2)).unwrap());
            let (held, stated) = (live_bytes() - before, index.memory_bytes());
            assert!(
                held.abs_diff(stated) <= stated / 50,
                "{kind:?}: holds {held} bytes and states {stated}"
            );
            assert!(
                peak <= 2 * stated + size_of_val(&boxes[..]),
                "{kind:?}: a peak of {peak} for {stated}"
            );
        }
    });
}

/// Inputs with millions of pairs, which would take thousands of bytes a box to hold.
fn crowded_kinds() -> impl Iterator<Item = Kind> {
    let crowded =
        |kind: &Kind| kind.layout == Layout::Dense || (kind.layout, kind.dims) == (Layout::Rods, 2);
    [kinds(2, 6000), kinds(3, 6000)]
        .concat()
        .into_iter()
        .filter(crowded)
}

#[test]
fn a_query_takes_memory_for_boxes_and_none_for_pairs() {
    alone(|| {
        let mut page = vec![Pair::default(); 10_000];
        for kind in crowded_kinds() {
            let index = kind.index();
            assert!(
                index.count(None).unwrap() > 500 * kind.count as u64,
                "{kind:?}"
            );
            for window in windows(kind.dims) {
                let window = Some(&window[..]);
                let ((), peak) = with_peak(|| {
                    let (mut visited, mut paged) = (0, 0);
                    assert!(
                        index
                            .visit(window, counter(&mut visited))
                            .unwrap()
                            .is_continue()
                    );
                    let mut cursor = index.cursor(window).unwrap();
                    while paged < visited {
                        let written = cursor.fill(&mut page).unwrap().written;
                        assert!(written > 0);
                        paged += written as u64;
                    }
                    drop(cursor);
                    assert_eq!([visited, paged], [index.count(window).unwrap(); 2]);
                });
                assert!(
                    peak <= 128 * kind.count,
                    "{kind:?} in {window:?}: {peak} bytes"
                );
            }
        }
    });
}

#[test]
fn a_join_takes_memory_for_boxes_and_none_for_pairs() {
    alone(|| {
        for kind in crowded_kinds().filter(|kind| kind.strategy == Strategy::Auto) {
            let kind = Kind {
                count: 20_000,
                ..kind
            };
            let boxes = kind.boxes();
            for threads in [1, 4] {
                let (pairs, peak) =
                    with_peak(|| kind.join(&boxes, &kind.options().threads(threads)).unwrap());
                assert!(pairs > 2000 * kind.count as u64, "{kind:?}");
                assert!(
                    peak <= 400 * kind.count,
                    "{kind:?} on {threads} threads: {peak} bytes"
                );
            }
        }
    });
}

#[test]
fn the_memory_limit_covers_rules_and_updates() {
    alone(|| {
        for history in histories(2, 5000) {
            let (kind, [built, edited]) =
                (&history.kind, history.versions(&history.kind.options()));
            let within = |limit| kind.options().memory_limit(limit);
            assert_limit_holds(kind, |limit| history.build(&within(limit)).map(drop));
            assert_limit_holds(kind, |limit| {
                history
                    .apply(&built, &history.edits[0], &within(limit))
                    .map(drop)
            });
            assert_limit_holds(kind, |limit| edited.compact(&within(limit)).map(drop));
        }
    });
}

#[test]
fn counts_and_clusters_take_memory_for_boxes_and_none_for_pairs() {
    alone(|| {
        for kind in crowded_kinds().filter(|kind| kind.dims == 2) {
            let index = kind.index();
            let (counts, peak) = with_peak(|| {
                index
                    .clusters(None)
                    .and_then(|_| index.pair_counts(Set::A, None))
            });
            assert!(
                counts.unwrap().iter().sum::<u32>() as usize > 500 * kind.count
                    && peak <= 128 * kind.count,
                "{kind:?}"
            );
        }
    });
}
