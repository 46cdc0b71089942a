//! Makes arbitrary edits to an index under arbitrary rules, and compares every answer with brute
//! force.
#![no_main]

#[expect(dead_code, reason = "the boxes come from the fuzzer")]
#[path = "../../../engines/inputs.rs"]
mod inputs;
#[expect(dead_code, reason = "no join is needed here")]
#[path = "../../../engines/model.rs"]
mod model;
#[expect(dead_code, reason = "the model has its own brute force")]
#[path = "../../../engines/oracle.rs"]
mod oracle;

use arbitrary::{Result, Unstructured};
use boxpairs::internals::Tuning;
use boxpairs::{Index, Options, Strategy};

use crate::inputs::Random;
use crate::model::{Item, Model, Rules, SETS, columns, is_valid};

const MOST_EDITS: usize = 40;

/// A box in tenths, so that margins round. One in eight is long.
fn read_item(input: &mut Unstructured, dims: usize) -> Result<Item> {
    let flags: u8 = input.arbitrary()?;
    let mut sides = vec![0.0; 2 * dims];
    for axis in 0..dims {
        let [start, length]: [u8; 2] = input.arbitrary()?;
        let (start, length) = (
            f64::from(start),
            f64::from(length & if flags >= 224 { 255 } else { 7 }),
        );
        (sides[axis], sides[dims + axis]) = (start / 10.0, (start + length) / 10.0);
    }
    Ok((sides, u32::from(flags % 3)))
}

fn check(input: &mut Unstructured) -> Result<()> {
    let dims = *input.choose(&[2, 2, 2, 1, 3, 8])?;
    let rules = Rules::random(
        &mut Random(input.arbitrary::<u16>()?.into()),
        dims,
        input.arbitrary()?,
    );
    let strategy = *input.choose(&[
        Strategy::Auto,
        Strategy::Auto,
        Strategy::Guaranteed,
        Strategy::Paper,
    ])?;
    let tuning = Tuning {
        light_cap: *input.choose(&[None, Some(0), Some(2)])?,
        buffer: *input.choose(&[None, Some(0), Some(1), Some(3)])?,
        most_hubs: *input.choose(&[None, Some(0), Some(2)])?,
        ..Tuning::default()
    };
    // The grid grows as a power of the number of boxes.
    let strategy = if rules.have_tests() || dims > 3 {
        Strategy::Auto
    } else {
        strategy
    };
    let (options, window) = (
        Options::new().strategy(strategy).threads(1).tuning(tuning),
        read_item(input, dims)?.0,
    );
    let mut model = Model {
        dims,
        rules,
        sets: vec![Vec::new(); input.int_in_range(1..=2)?],
    };
    for at in 0..input.int_in_range(0..=120)? {
        let set = at % model.sets.len();
        model.sets[set].push(read_item(input, dims)?);
    }
    let mut index = model.build(options).0;
    for _ in 0..MOST_EDITS {
        let set = input.choose_index(model.sets.len())?;
        let (all, mut ids, mut removed) = (&mut model.sets[set], Vec::new(), Vec::new());
        for _ in 0..input.int_in_range(1..=3)? {
            let id = input.int_in_range(0..=all.len())?;
            if ids.contains(&(id as u32)) {
                continue;
            } else if input.ratio(1, 4)? && all.get(id).is_some_and(is_valid) {
                all[id].0.fill(f64::NAN);
                removed.push(id as u32);
            } else {
                all.splice(id..all.len().min(id + 1), [read_item(input, dims)?]);
                ids.push(id as u32);
            }
        }
        let (boxes, groups) = columns(
            &ids.iter()
                .map(|&id| all[id as usize].clone())
                .collect::<Vec<_>>(),
        );
        let update = |options: &Options| {
            index
                .update(SETS[set], &ids, &boxes, &removed, options)
                .unwrap()
        };
        index = model
            .with_rules(
                options,
                [0, 1].map(|of| (of == set).then_some(&groups[..])),
                update,
            )
            .0;
        if input.is_empty() {
            break;
        }
    }
    let (candidates, opened) = (
        model.candidates(),
        Index::from_bytes(&index.to_bytes().unwrap()).unwrap(),
    );
    model.check_boxes(&index, &candidates, "");
    for window in [None, Some(&window[..])] {
        assert_eq!(
            model.check_window(&index, &candidates, window, ""),
            opened.query(window).unwrap()
        );
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(&mut Unstructured::new(bytes)).expect("reading gives defaults when the bytes run out");
});
