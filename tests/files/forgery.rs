//! What must hold for any bytes at all: no panic, no wild read and no endless loop. Also a fuzz
//! target.

use std::hint::black_box;
use std::ops::ControlFlow;

use boxpairs::{Candidates, Error, Index, Options, Pair, Set};

use crate::kinds::windows;

/// Wrong contents may stand for any number of pairs, so listing stops here.
const MOST_PAIRS: usize = 100_000;

/// Makes the checksum right, opens the bytes and makes every call on the index. Returns whether
/// they opened.
pub fn open_and_query(bytes: &[u8]) -> bool {
    let mut bytes = bytes.to_vec();
    if let Some((header, body)) = bytes.split_at_mut_checked(16) {
        header[12..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
    let Some(index) = allowed(Index::from_bytes(&bytes)) else {
        return false;
    };

    black_box((
        format!("{index:?} {}", index.guarantee()),
        index.extent(),
        index.memory_bytes(),
    ));
    allowed(index.to_bytes());
    for set in [Set::A, Set::B] {
        let count = index.box_count(set) as u32;
        black_box((
            index.skipped_count(set),
            [0, count.wrapping_sub(1), count].map(|id| index.get_box(set, id)),
        ));
        (0..count)
            .step_by(count as usize / 8 + 1)
            .for_each(|id| drop(allowed(index.partners(set, id))));
    }
    let windows = windows(index.dims());
    let counts = allowed(index.count_many(&windows.concat(), &Options::new().threads(1)));
    if counts.is_some_and(|counts| counts[1] < MOST_PAIRS as u64) {
        allowed(index.query_many(&windows[1], &Options::new().threads(1)));
        allowed(index.clusters(Some(&windows[1])));
        allowed(index.pair_counts(Set::A, Some(&windows[1])));
    }
    windows
        .iter()
        .for_each(|window| query(&index, Some(window)));
    edit(&index, &windows[2]);
    true
}

/// An edit or a merge may be refused, since the rules are not known here, but what it gives must be
/// as harmless.
fn edit(index: &Index, sides: &[f64]) {
    // A forged δ, or boxes that now all meet, could ask for any amount of memory.
    let (options, keep_all) = (
        Options::new().threads(1).memory_limit(1 << 20),
        |_: Candidates| ControlFlow::Continue(()),
    );
    let options = if index.has_groups() {
        options.groups(Set::A, &[1])
    } else {
        options
    };
    let id = [index.box_count(Set::A) as u32 / 2];
    let moved = [options, options.filter(&keep_all)]
        .map(|options| index.update(Set::A, &id, sides, &[], &options));
    let removed = index.update(Set::A, &[], &[], &id, &options);
    for next in moved
        .into_iter()
        .chain([removed, index.compact(&options)])
        .flatten()
    {
        query(&next, Some(sides));
    }
}

fn query(index: &Index, window: Option<&[f64]>) {
    let mut seen = 0;
    allowed(index.visit(window, |pairs| {
        black_box((pairs.first().copied(), pairs.last().copied()));
        seen += pairs.len();
        if seen < MOST_PAIRS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }));
    let mut page = [Pair::default(); 37];
    allowed(index.query_into(window, &mut page));
    if let Some(mut cursor) = allowed(index.cursor(window)) {
        for _ in 0..3 {
            allowed(cursor.fill(&mut page));
        }
    }
    for set in [Set::A, Set::B].into_iter().take(index.set_count()) {
        allowed(index.query_boxes(set, window));
    }
}

/// The only error allowed is the one that blames the file.
fn allowed<T>(result: Result<T, Error>) -> Option<T> {
    match result {
        Ok(value) => Some(black_box(value)),
        Err(Error::BadFile(..)) => None,
        Err(error) => panic!("{error}"),
    }
}
