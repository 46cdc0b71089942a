//! Memory over a long run of edits.

use boxpairs::{Index, Options, Set};

use crate::allocator::{alone, live_bytes, with_peak};

/// `BOXPAIRS_EDITS` sets a longer run. The index is built again every few hundred edits, so its
/// memory cannot creep.
#[test]
fn memory_stays_bounded_when_old_versions_are_freed() {
    alone(|| {
        let edits = std::env::var("BOXPAIRS_EDITS").map_or(200_000, |edits| edits.parse().unwrap());
        let (n, mut random) = (5000, fastrand::Rng::with_seed(1));
        let new_box = |random: &mut fastrand::Rng| {
            let [x, y] = [(); 2].map(|()| f64::from(random.u32(..300)));
            [x, y, x + 3.0, y + 3.0]
        };
        let boxes: Vec<f64> = (0..n).flat_map(|_| new_box(&mut random)).collect();
        let (before, options) = (live_bytes(), Options::new().threads(1));
        let index = Index::build(&boxes, 2, &options).unwrap();
        let fresh = index.memory_bytes();
        let (last, peak) = with_peak(|| {
            (0..edits).fold(index, |index, _: usize| {
                let (id, sides) = ([random.u32(..n)], new_box(&mut random));
                match random.u8(..10) == 0 && index.get_box(Set::A, id[0]).is_some() {
                    true => index.update(Set::A, &[], &[], &id, &options).unwrap(),
                    false => index.update(Set::A, &id, &sides, &[], &options).unwrap(),
                }
            })
        });
        assert!(
            peak < 4 * fresh && last.memory_bytes() < 2 * fresh,
            "a peak of {peak} for {fresh}"
        );
        drop(last);
        assert_eq!(live_bytes(), before);
    });
}
