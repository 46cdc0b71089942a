//! Small windows on boxes that lie many deep, whose few boxes are compared two by two.

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Options};

use crate::inputs::Random;
use crate::oracle::Input;

#[test]
fn windows_on_both_sides_of_the_limit_agree_with_brute_force() {
    for (dims, span) in [(1, 700), (2, 50), (3, 20), (4, 12)] {
        let random = &mut Random(span as u64);
        let mut cubes = |count: usize, side: f64| -> Vec<f64> {
            let lows =
                (0..count).map(|_| (0..dims).map(|_| random.number(span)).collect::<Vec<_>>());
            lows.flat_map(|low| [low.clone(), low.iter().map(|low| low + side).collect()].concat())
                .collect()
        };
        let (a, b, windows) = (
            cubes(2000, 3.0),
            cubes(1500, 3.0),
            [0.0, 0.5, 2.0, 4.0, 20.0].map(|side| cubes(3, side)),
        );
        for (b, boundary) in [
            (None, Boundary::Closed),
            (None, Boundary::Open),
            (Some(&b[..]), Boundary::Closed),
        ] {
            let input = Input {
                a: &a,
                b,
                dims,
                boundary,
            };
            let plain = Tuning::default();
            let [native, portable, without] = [
                plain,
                Tuning {
                    portable: true,
                    ..plain
                },
                Tuning {
                    light_cap: Some(52),
                    ..plain
                },
            ]
            .map(|tuning| input.build(Options::new().tuning(tuning)));
            let mut took_another_way = false;
            for window in windows.concat().chunks(2 * dims).map(Some) {
                let expected = input.pairs(window);
                let [one, other] =
                    [&native, &portable].map(|index| input.check(index, window, &expected, "deep"));
                assert!(one == other);
                took_another_way |= one != without.query(window).unwrap();
            }
            assert!(took_another_way, "{dims}, {boundary:?}");
        }
    }
}
