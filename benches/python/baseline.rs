//! The Rust call, for calls.py to compare with.
//!
//! Takes the path of a saved index. For each line of input, which is the path of a file of planar
//! windows, it prints the number of pairs and then the seconds that `query` and `query_into` take
//! over all the windows.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;
use std::{env, fs, io};

use boxpairs::{Index, Pair};

fn main() -> Result<(), Box<dyn Error>> {
    let index = Index::from_bytes(&fs::read(env::args().nth(1).ok_or("name a saved index")?)?)?;
    let mut buffer = vec![Pair::default(); 1 << 23];
    for path in io::stdin().lines() {
        let windows: Vec<f64> = fs::read(path?)?
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes))
            .collect();
        let (mut pairs, start) = (0, Instant::now());
        for window in windows.chunks(4) {
            pairs += black_box(index.query(Some(window))?).len();
        }
        let allocating = start.elapsed().as_secs_f64();
        let start = Instant::now();
        for window in windows.chunks(4) {
            assert!(!index.query_into(Some(window), black_box(&mut buffer))?.more);
        }
        println!("{pairs} {allocating} {}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
