//! Progress is reported on the calling thread, and a call can be cancelled at any report.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use boxpairs::{Error, Options};

use crate::allocator::{alone, live_bytes};
use crate::histories::histories;
use crate::kinds::{Kind, Layout, kinds};

/// Longer than the time between reports, so that a callback this slow is called at the next chance.
const PAUSE: Duration = Duration::from_millis(22);

/// Cancels the call at its first report, then at its second and so on, until it finishes or has
/// reported five times.
fn cancel_at_each_report(kind: &Kind, call: impl Fn(&Options) -> Result<(), Error>) {
    let caller = thread::current().id();
    // The first call on a thread may set up state that the standard library keeps.
    call(&kind.options().threads(3)).unwrap();
    for last in 1..=5 {
        let fractions = Mutex::new(Vec::with_capacity(last));
        let progress = |fraction| {
            assert_eq!(thread::current().id(), caller);
            let mut fractions = fractions.lock().unwrap();
            fractions.push(fraction);
            if fractions.len() >= last {
                return ControlFlow::Break(());
            }
            thread::sleep(PAUSE);
            ControlFlow::Continue(())
        };
        let before = live_bytes();
        let result = call(&kind.options().threads(3).progress(&progress));
        assert_eq!(live_bytes(), before, "{kind:?}: a leak");

        let fractions = fractions.into_inner().unwrap();
        assert!(
            fractions.is_sorted() && fractions.iter().all(|at| (0.0..=1.0).contains(at)),
            "{fractions:?}"
        );
        match result {
            Err(Error::Cancelled) => {
                assert_eq!(fractions.len(), last, "{kind:?}: a report after cancelling")
            }
            Ok(()) => {
                return assert!(
                    last > 1 && fractions.len() < last,
                    "{kind:?}: not cancelled at {fractions:?}"
                );
            }
            Err(error) => panic!("{kind:?}: {error}"),
        }
    }
}

fn mixed_kinds() -> impl Iterator<Item = Kind> {
    [kinds(2, 20_000), kinds(3, 5000)]
        .concat()
        .into_iter()
        .filter(|kind| kind.layout == Layout::Mixed)
}

#[test]
fn a_build_can_be_cancelled() {
    alone(|| {
        for kind in mixed_kinds() {
            let boxes = kind.boxes();
            cancel_at_each_report(&kind, |options| kind.build(&boxes, options).map(drop));
        }
    });
}

#[test]
fn a_join_and_many_windows_can_be_cancelled() {
    alone(|| {
        for kind in mixed_kinds().step_by(4) {
            let (boxes, index) = (kind.boxes(), kind.index());
            let windows = &boxes[4 * kind.dims..][..500 * 2 * kind.dims];
            cancel_at_each_report(&kind, |options| kind.join(&boxes, options).map(drop));
            cancel_at_each_report(&kind, |options| {
                index.count_many(windows, options).map(drop)
            });
            cancel_at_each_report(&kind, |options| {
                index.query_many(windows, options).map(drop)
            });
        }
    });
}

#[test]
fn a_filtered_build_and_an_update_can_be_cancelled() {
    alone(|| {
        for history in histories(2, 20_000).into_iter().step_by(3) {
            let (kind, [built, edited]) =
                (&history.kind, history.versions(&history.kind.options()));
            let pairs = built.query(None).unwrap();
            cancel_at_each_report(kind, |options| history.build(options).map(drop));
            cancel_at_each_report(kind, |options| {
                history.apply(&built, &history.edits[0], options).map(drop)
            });
            cancel_at_each_report(kind, |options| edited.compact(options).map(drop));
            assert!(built.query(None).unwrap() == pairs);
        }
    });
}

#[test]
fn a_watched_build_moves_forward_and_gives_the_same_index() {
    for kind in mixed_kinds() {
        let fractions = Mutex::new(Vec::new());
        let progress = |fraction| {
            let mut fractions = fractions.lock().unwrap();
            fractions.push(fraction);
            if fractions.len() < 10 {
                thread::sleep(PAUSE);
            }
            ControlFlow::Continue(())
        };
        let watched = kind
            .build(&kind.boxes(), &kind.options().progress(&progress))
            .unwrap();
        assert!(
            watched.to_bytes().unwrap() == kind.index().to_bytes().unwrap(),
            "{kind:?}"
        );
        let fractions = fractions.into_inner().unwrap();
        assert!(
            fractions.is_sorted() && fractions.first() < fractions.last(),
            "{kind:?}: {fractions:?}"
        );
    }
}

#[test]
fn a_panic_in_the_callback_reaches_the_caller_with_the_workers_stopped() {
    for kind in mixed_kinds() {
        let reports = Mutex::new(0);
        let progress = |_| {
            let mut reports = reports.lock().unwrap();
            *reports += 1;
            assert!(*reports < 2, "from the callback");
            thread::sleep(PAUSE);
            ControlFlow::Continue(())
        };
        let build = || {
            kind.build(
                &kind.boxes(),
                &kind.options().threads(3).progress(&progress),
            )
            .map(drop)
        };
        let panic = std::panic::catch_unwind(build).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"from the callback"), "{kind:?}");
    }
}
