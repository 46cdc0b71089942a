//! A ZIP archive, whose layers are its Shapefiles, or else its other files of a known kind.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use zip::ZipArchive;

use super::open::{Stream, read_stream, temporary_copy};
use super::{Input, Reading, Source, foreign, list, shapefile};

const OTHER_ENDINGS: [&str; 10] = [
    "csv",
    "tsv",
    "geojson",
    "json",
    "geojsonl",
    "ndjson",
    "gpkg",
    "parquet",
    "geoparquet",
    "gz",
];

type Archive = ZipArchive<BufReader<File>>;

pub fn read(reading: Reading, path: &Path, packings: usize) -> Result<Input, String> {
    let file = BufReader::new(File::open(path).map_err(|error| error.to_string())?);
    let mut archive = Archive::new(file)
        .map_err(|error| format!("the ZIP archive is damaged or cut short: {error}"))?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.unwrap_or_default().into_owned())
        .collect();
    let members = layers(&names)?;

    // The layer that is named may be one of a GeoPackage inside.
    let passes_layer = matches!(members[..], [only] if has_ending(only, "gpkg"));
    let member = if passes_layer {
        members[0]
    } else {
        choose(reading.source, &members)?
    };
    let about = |cause| format!("{member}: {cause}");
    if has_ending(member, "shp") {
        let mut part = |ending: &str| {
            let is_part = |name: &&String| {
                has_ending(name, ending) && stem(name).eq_ignore_ascii_case(stem(member))
            };
            let copy =
                |name| Ok(temporary_copy(&mut Member::open(&mut archive, name)?)?.into_file());
            names
                .iter()
                .find(is_part)
                .map(String::as_str)
                .map(copy)
                .transpose()
        };
        let mut layer = shapefile::read(reading, &mut part).map_err(about)?;
        layer
            .origin
            .insert(1, ("layer", base(stem(member)).escape_debug().to_string()));
        return Ok(Input::Layer(Box::new(layer)));
    }
    let source = Source {
        layer: reading.source.layer.clone().filter(|_| passes_layer),
        ..reading.source.clone()
    };
    let bytes = &mut Member::open(&mut archive, member)?;
    read_stream(
        Reading {
            source: &source,
            ..reading
        },
        Stream {
            bytes,
            file: None,
            packings,
        },
    )
    .map_err(about)
}

fn layers(names: &[String]) -> Result<Vec<&str>, String> {
    if names
        .iter()
        .any(|name| name == "[Content_Types].xml" || name == "mimetype")
    {
        return Err(foreign::WORKBOOK.into());
    }
    // macOS adds a hidden twin of every file.
    let visible = || {
        names
            .iter()
            .map(String::as_str)
            .filter(|name| !base(name).starts_with('.'))
    };
    let ending_in = |endings: &[&str]| -> Vec<&str> {
        visible()
            .filter(|name| endings.iter().any(|ending| has_ending(name, ending)))
            .collect()
    };
    match [ending_in(&["shp"]), ending_in(&OTHER_ENDINGS)]
        .into_iter()
        .find(|members| !members.is_empty())
    {
        Some(members) => Ok(members),
        None if !ending_in(&["gdbtable"]).is_empty() => {
            Err(foreign::convert("a zipped file geodatabase"))
        }
        None => Err(format!(
            "the ZIP archive has no Shapefile or other layer. Its files are {}",
            list(names, 12)
        )),
    }
}

/// A layer goes by its bare name if that is unique, and always by its path.
fn choose<'a>(source: &Source, members: &[&'a str]) -> Result<&'a str, String> {
    let is_named = |member: &&&str| {
        source
            .layer
            .as_deref()
            .is_some_and(|name| [**member, stem(member)].contains(&name))
    };
    if let [only] = members.iter().filter(is_named).collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let mut titles: Vec<String> = members
        .iter()
        .map(|member| base(stem(member)).to_owned())
        .collect();
    if titles
        .iter()
        .collect::<std::collections::HashSet<_>>()
        .len()
        < titles.len()
    {
        titles = members.iter().map(|&member| member.to_owned()).collect();
    }
    Ok(members[source.choose_layer(&titles)?])
}

fn base(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

fn has_ending(name: &str, ending: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(_, found)| found.eq_ignore_ascii_case(ending))
}

/// One file of the archive, with its errors worded.
struct Member<'a>(zip::read::ZipFile<'a, BufReader<File>>);

impl<'a> Member<'a> {
    fn open(archive: &'a mut Archive, name: &str) -> Result<Self, String> {
        let at = archive
            .file_names()
            .position(|other| other.is_ok_and(|other| other == name))
            .unwrap_or(usize::MAX);
        archive
            .by_index(at)
            .map(Self)
            .map_err(|error| format!("cannot unpack {name} from the ZIP archive: {error}"))
    }
}

impl Read for Member<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .map_err(|error| io::Error::other(format!("the ZIP archive is damaged: {error}")))
    }
}
