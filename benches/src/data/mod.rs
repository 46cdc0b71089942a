//! The sets of boxes: real ones from a folder, or generated ones of the same character.

pub mod clients;
pub mod files;
pub mod hard;
pub mod likenesses;
mod set;
mod source;

use std::path::Path;

use anyhow::{Result, ensure};

pub use set::Data;
pub use source::{Role, Source};

/// The sets in `folder`, or without one their likenesses.
pub fn sources(folder: Option<&Path>) -> Result<Vec<Source>> {
    let mut all = folder.map_or_else(|| Ok(generated()), files::sources)?;
    ensure!(
        !all.is_empty(),
        "the data folder holds no NAME.f64 or NAME.f64.xz in two or three dimensions"
    );
    all.push(Source::new("rods", Role::DenseSpace, || {
        Ok(hard::rods(1 << 15))
    }));
    Ok(all)
}

fn generated() -> Vec<Source> {
    use likenesses::{chip, mesh, ranges, routes, shore};
    vec![
        Source::new("chip", Role::Chip, || Ok(chip(400_000, 0))),
        Source::new("shore", Role::Shore, || Ok(shore(1_800_000))),
        Source::new("provinces", Role::Sparse, files::provinces),
        Source::new("chip+chip2", Role::Between, || {
            Ok(chip(400_000, 0).against(chip(160_000, 1)))
        }),
        Source::new("routes", Role::Dense, || Ok(routes(60_000))),
        Source::new("mesh", Role::Mesh, || Ok(mesh(100_000))),
        Source::new("ranges", Role::DenseSpace, || Ok(ranges(1_600))),
    ]
}
