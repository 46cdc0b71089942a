//! Writes the first inputs of the fuzz targets under the folder given as the argument.

#[path = "../gis_seeds.rs"]
mod gis_seeds;
#[path = "../../../files/histories.rs"]
mod histories;
#[expect(dead_code, reason = "no windows are needed here")]
#[path = "../../../files/kinds.rs"]
mod kinds;
#[path = "../../../../geometry/tests/awkward/scribble.rs"]
mod scribble;
#[expect(dead_code, reason = "nothing is asked here")]
#[path = "../../../files/shape_kinds.rs"]
mod shape_kinds;

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use boxpairs::internals::Tuning;

fn main() -> Result<(), Box<dyn Error>> {
    let corpus = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: seeds FOLDER")?);
    let targets = ["reader", "engines", "edits", "mend"];
    let [reader, engines, edits, mend] = targets.map(|target| corpus.join(target));
    [&reader, &engines, &edits, &mend]
        .into_iter()
        .try_for_each(fs::create_dir_all)?;

    // Low cut-offs put every engine into a small file.
    let tuning = Tuning {
        light_cap: Some(3),
        scan_size: Some(2),
        ..Tuning::default()
    };
    let sizes = [
        (1, 20),
        (2, 0),
        (2, 12),
        (2, 150),
        (3, 12),
        (3, 60),
        (4, 24),
        (8, 6),
    ];
    for (number, kind) in sizes
        .into_iter()
        .flat_map(|(dims, count)| kinds::kinds(dims, count))
        .enumerate()
    {
        let tuning = Tuning {
            first_credit: [None, Some(0), Some(15)][number % 3],
            ..tuning
        };
        let index = kind.build(&kind.boxes(), &kind.options().tuning(tuning))?;
        fs::write(reader.join(format!("seed-{number}")), index.to_bytes()?)?;
    }

    for (number, history) in [(2, 130), (3, 70)]
        .into_iter()
        .flat_map(|(dims, count)| histories::histories(dims, count))
        .enumerate()
    {
        let tuning = Tuning {
            buffer: Some(1),
            most_hubs: [None, Some(0)][number % 2],
            ..tuning
        };
        for (version, index) in history
            .versions(&history.kind.options().tuning(tuning))
            .iter()
            .enumerate()
        {
            fs::write(
                reader.join(format!("history-{number}-{version}")),
                index.to_bytes()?,
            )?;
        }
    }

    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..200 {
        let bytes: Vec<u8> = (0..40 + 6 * number).map(|_| random.u8(..)).collect();
        [&engines, &edits, &mend]
            .into_iter()
            .try_for_each(|folder| fs::write(folder.join(format!("seed-{number}")), &bytes))?;
    }

    let shapes = corpus.join("shapes");
    fs::create_dir_all(&shapes)?;
    for number in 0..200 {
        let [a, b] = [(); 2].map(|()| scribble::scribble(&mut random, |_, point| point));
        fs::write(
            shapes.join(format!("seed-{number}")),
            [&u16::try_from(a.len())?.to_le_bytes()[..], &a, &b].concat(),
        )?;
    }

    let shape_reader = corpus.join("shape_reader");
    fs::create_dir_all(&shape_reader)?;
    let layer = shape_kinds::layer();
    let options = boxpairs::Options::new();
    for kind in 0..shape_kinds::KINDS {
        let built = shape_kinds::build(kind, &layer, &options)?;
        let edited = shape_kinds::edit(&built, &layer, &options)?;
        fs::write(
            shape_reader.join(format!("built-{kind}")),
            built.to_bytes()?,
        )?;
        fs::write(
            shape_reader.join(format!("edited-{kind}")),
            edited.to_bytes()?,
        )?;
    }

    let gis = corpus.join("gis");
    fs::create_dir_all(&gis)?;
    for (number, seed) in gis_seeds::all().into_iter().enumerate() {
        fs::write(gis.join(format!("seed-{number}")), seed)?;
    }
    Ok(())
}
