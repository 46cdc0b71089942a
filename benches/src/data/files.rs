//! Sets read from files of little-endian doubles, each box as its minima and then its maxima.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::set::Data;
use super::source::{Role, Source};

/// The published sets. The peers are compiled for two and three dimensions only, so a 4D set is
/// raced only by the section `dense`.
const KNOWN: [(&str, usize, Role); 10] = [
    ("chip_met1", 2, Role::Chip),
    ("gshhg_shore", 2, Role::Shore),
    ("chip_met2", 2, Role::Sparse),
    ("osm_buildings", 2, Role::Sparse),
    ("ne_admin1", 2, Role::Sparse),
    ("flight_routes", 2, Role::Dense),
    ("mesh_scorpion", 3, Role::Mesh),
    ("storms_xyt", 3, Role::SparseSpace),
    ("plant_ranges", 3, Role::DenseSpace),
    ("storms_4d", 4, Role::Other),
];

pub fn sources(folder: &Path) -> Result<Vec<Source>> {
    let mut files: BTreeMap<String, PathBuf> = BTreeMap::new();
    for entry in fs::read_dir(folder)
        .with_context(|| format!("cannot read the folder {}", folder.display()))?
    {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().into_owned();
        if let Some(name) = file.strip_suffix(".f64") {
            files.insert(name.to_owned(), entry.path());
        } else if let Some(name) = file.strip_suffix(".f64.xz") {
            files.entry(name.to_owned()).or_insert(entry.path());
        }
    }
    let layers = files
        .get("chip_met1")
        .cloned()
        .zip(files.get("chip_met2").cloned());

    let known = KNOWN
        .iter()
        .filter_map(|&(name, dims, role)| Some((name.to_owned(), dims, role, files.remove(name)?)));
    let mut sets: Vec<_> = known.filter(|set| set.1 <= 3).collect();
    for (name, path) in files {
        let dims = if name.ends_with(".3d") { 3 } else { 2 };
        sets.push((name, dims, Role::Other, path));
    }
    let mut sources: Vec<_> = sets
        .into_iter()
        .map(|(name, dims, role, path)| Source::new(&name, role, move || read(&path, dims)))
        .collect();
    if let Some((a, b)) = layers {
        sources.push(Source::new(
            "chip_met1+chip_met2",
            Role::Between,
            move || Ok(read(&a, 2)?.against(read(&b, 2)?)),
        ));
    }
    Ok(sources)
}

/// One of the published sets, in any number of dimensions, if the folder has it.
pub fn published(folder: &Path, name: &str) -> Result<Option<Data>> {
    let known = KNOWN.iter().find(|known| known.0 == name);
    let &(_, dims, _) = known.with_context(|| format!("no set is named {name}"))?;
    let paths = ["f64", "f64.xz"].map(|end| folder.join(format!("{name}.{end}")));
    let path = paths.into_iter().find(|path| path.exists());
    path.map(|path| Ok(read(&path, dims)?.named(name)))
        .transpose()
}

pub fn read(path: &Path, dims: usize) -> Result<Data> {
    let bytes = if path.extension().is_some_and(|end| end == "xz") {
        unpack(path)
    } else {
        Ok(fs::read(path)?)
    };
    bytes
        .and_then(|bytes| decode(&bytes, dims))
        .with_context(|| format!("cannot use {}", path.display()))
}

fn unpack(path: &Path) -> Result<Vec<u8>> {
    let xz = Command::new("xz")
        .args(["-dc", "--"])
        .arg(path)
        .output()
        .context("cannot run xz")?;
    ensure!(
        xz.status.success(),
        "{}",
        String::from_utf8_lossy(&xz.stderr).trim()
    );
    Ok(xz.stdout)
}

fn decode(bytes: &[u8], dims: usize) -> Result<Data> {
    let (size, width) = (bytes.len(), 16 * dims);
    ensure!(size > 0, "it is empty");
    ensure!(
        size % width == 0,
        "its {size} bytes are not a whole number of {dims}D boxes of {width} bytes"
    );
    let coordinates: Vec<f64> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&value| f64::from_le_bytes(value))
        .collect();
    for (id, sides) in coordinates.chunks(2 * dims).enumerate() {
        let valid = sides.iter().all(|side| side.is_finite())
            && (0..dims).all(|t| sides[t] <= sides[dims + t]);
        ensure!(
            valid,
            "box {id}, {sides:?}, is not a finite {dims}D box given as minima and then maxima"
        );
    }
    Ok(Data::flat(dims, coordinates))
}

pub fn provinces() -> Result<Data> {
    let mut coordinates = Vec::new();
    for line in include_str!("../../../examples/data/provinces.csv")
        .lines()
        .skip(1)
    {
        // The bounds are the last four fields, so commas in quoted names do not matter.
        let bounds = line
            .rsplit(',')
            .take(4)
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()?;
        coordinates.extend(bounds.iter().rev());
    }
    Ok(Data::flat(2, coordinates))
}
