//! Small inputs whose right pairs are written out, one to a line of the file that `BOXPAIRS_CASES`
//! names.

use boxpairs::internals::Tuning;
use boxpairs::{Boundary, Options, Pair};
use serde_json::Value;

use crate::oracle::{Input, sorted};

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::String(text) => vec![text.parse().unwrap()],
        number => vec![number.as_f64().unwrap()],
    }
}

#[test]
fn every_case_gives_its_pairs() {
    let Some(path) = crate::path_from("BOXPAIRS_CASES") else {
        return;
    };
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.lines().count() >= 20);
    for case in text
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        let (boxes, window, name) = (
            numbers(&case["boxes"]),
            numbers(&case["window"]),
            case["name"].as_str().unwrap(),
        );
        for (boundary, key) in [(Boundary::Closed, "closed"), (Boundary::Open, "open")] {
            let input = Input {
                boundary,
                ..Input::one(&boxes, window.len() / 2)
            };
            let ids = numbers(&case[key]);
            let expected: Vec<Pair> = ids
                .chunks(2)
                .map(|ids| Pair {
                    first: ids[0] as u32,
                    second: ids[1] as u32,
                })
                .collect();
            assert_eq!(
                sorted(input.join(Some(&window), Options::new())),
                expected,
                "{name}"
            );
            for strategy in crate::STRATEGIES {
                for (portable, lowered) in [
                    (false, None),
                    (true, None),
                    (false, Some(1)),
                    (true, Some(1)),
                ] {
                    let tuning = Tuning {
                        portable,
                        light_cap: lowered,
                        scan_size: lowered,
                        ..Tuning::default()
                    };
                    let index = input.build(Options::new().strategy(strategy).tuning(tuning));
                    input.check(&index, Some(&window), &expected, name);
                }
            }
        }
    }
}
