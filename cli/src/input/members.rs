//! Which files of an archive or a folder are layers, and which of them the user means.
//!
//! A *member* is the path of such a file. A geodatabase is a folder, so its path ends with `/`,
//! or is empty if it is the whole bundle. Only here does a file's ending matter.

use super::source::find_layer;
use super::{Reading, list};

const PARQUET: &str = "parquet geoparquet parq pq";
/// Formats made for geometries, with a reader of their own. One of them is surely meant as a layer.
const SPATIAL: &str = "shp gpkg geojson geojsonl ndjson fgb parquet geoparquet parq pq";
/// Beside a Shapefile these often hold attributes or metadata.
const GENERAL: &str = "csv tsv json gz";
/// These are often the same layer once more, in another format.
const OTHER: &str = "wkt zip kml kmz gml gpx dxf tab mif topojson sqlite arrow feather";
const WITH_LAYERS: &str = "gpkg zip kml kmz gml gpx topojson sqlite";

pub struct Choice<'a> {
    /// One, or the parts of a Parquet dataset.
    pub members: Vec<String>,
    /// The layer that is wanted inside the member.
    pub layer: Option<&'a str>,
    /// Set if the choice was a guess.
    pub note: Option<String>,
}

/// `joins_parts` says whether several Parquet files make one layer.
pub fn choose<'a>(
    reading: Reading<'a>,
    names: &[String],
    joins_parts: bool,
) -> Result<Choice<'a>, String> {
    let members = find_members(names);
    if members.is_empty() {
        let files = list(names, 12);
        return Err(format!(
            "it has no Shapefile or other layer. Its files are {files}"
        ));
    }
    let titles = titles(&members);
    let one = |at: usize, layer| Choice {
        members: vec![members[at].clone()],
        layer,
        note: None,
    };
    if let Some(wanted) = reading.layer {
        return match find_named(&members, &titles, wanted) {
            Some((at, layer)) => Ok(one(at, layer)),
            None => Ok(one(reading.choose_layer(&titles)?, None)),
        };
    }
    let is_main = |name: &String| has_ending(name, "shp") || joins_parts && is_parquet(name);
    let has_main = members.iter().any(is_main);
    let (likely, others): (Vec<String>, Vec<String>) = members
        .iter()
        .cloned()
        .partition(|name| has_ending(name, SPATIAL) || !has_main && has_ending(name, GENERAL));
    let are_parts = joins_parts && likely.iter().all(|name| is_parquet(name));
    if likely.is_empty() || likely.len() > 1 && !are_parts {
        return Ok(one(reading.choose_layer(&titles)?, None));
    }
    let note = (!others.is_empty()).then(|| {
        format!(
            "read {} and not {}. Choose another with --{}layer",
            list(&likely, 3),
            list(&others, 12),
            reading.source.prefix
        )
    });
    Ok(Choice {
        members: likely,
        layer: None,
        note,
    })
}

fn find_members(names: &[String]) -> Vec<String> {
    let mut members = Vec::new();
    // macOS adds a hidden twin of every file.
    for name in names.iter().filter(|name| !base(name).starts_with('.')) {
        let is_layer = |endings| has_ending(name, endings);
        if [SPATIAL, GENERAL, OTHER].into_iter().any(is_layer) {
            members.push(name.clone());
        } else if is_layer("gdbtable") && !members.iter().any(|known| known == folder(name)) {
            members.push(folder(name).into());
        }
    }
    members
}

/// The bare names of the members if those are unique, and else their paths.
fn titles(members: &[String]) -> Vec<String> {
    let bare = |member: &String| stem(base(member.trim_end_matches('/'))).to_owned();
    let titles: Vec<String> = members.iter().map(bare).collect();
    let distinct: std::collections::HashSet<&String> = titles.iter().collect();
    if distinct.len() < titles.len() {
        return members.to_vec();
    }
    titles
}

/// The member that `--layer` names, and the layer inside it. That is written `MEMBER/LAYER`, or
/// just `LAYER` if only one member can have layers.
fn find_named<'a>(
    members: &[String],
    titles: &[String],
    wanted: &'a str,
) -> Option<(usize, Option<&'a str>)> {
    let stems: Vec<String> = members.iter().map(|member| stem(member).into()).collect();
    let find = |name| {
        let mut spellings = [members, titles, &stems].into_iter();
        let is_unique = |names: &&[String]| names.iter().filter(|one| *one == name).count() < 2;
        spellings.find_map(|names| find_layer(Some(names).filter(is_unique)?, name))
    };
    if let Some(at) = find(wanted) {
        return Some((at, None));
    }
    for (slash, _) in wanted.match_indices('/') {
        if let Some(at) = find(&wanted[..slash]) {
            return Some((at, Some(&wanted[slash + 1..])));
        }
    }
    let has_layers =
        |&at: &usize| is_geodatabase(&members[at]) || has_ending(&members[at], WITH_LAYERS);
    match (0..members.len()).filter(has_layers).collect::<Vec<_>>()[..] {
        [only] => Some((only, Some(wanted))),
        _ => None,
    }
}

/// The files of a geodatabase, or a member with its sidecars.
pub fn files_of(member: &str, names: &[String]) -> Vec<String> {
    let belongs = |name: &&String| {
        if is_geodatabase(member) {
            return folder(name) == member && !base(name).trim_matches('.').is_empty();
        }
        let is_sidecar = has_ending(name, "shx dbf prj cpg dat map id ind mid xsd gfs");
        // Roads.dbf goes with roads.shp, unless there is a Roads.shp or a roads.dbf too.
        let is_taken = || {
            let twins = [(stem(name), member), (stem(member), name)];
            let twins = twins.map(|(stem, other)| format!("{stem}.{}", ending(other)));
            twins.iter().any(|twin| names.contains(twin))
        };
        let is_similar = stem(name).eq_ignore_ascii_case(stem(member));
        *name == member || is_sidecar && is_similar && (stem(name) == stem(member) || !is_taken())
    };
    names.iter().filter(belongs).cloned().collect()
}

/// Whether an archive is KML in several files. One of a single file needs no special care.
pub fn is_kmz(names: &[String]) -> bool {
    let documents = names.iter().filter(|name| has_ending(name, "kml"));
    names.iter().any(|name| name == "doc.kml") && documents.count() > 1
}

pub fn has_sidecars(member: &str) -> bool {
    has_ending(member, "shp tab mif gml")
}

pub fn is_geodatabase(member: &str) -> bool {
    base(member).is_empty()
}

pub fn is_parquet(member: &str) -> bool {
    has_ending(member, PARQUET)
}

/// `endings` are separated by spaces.
pub fn has_ending(name: &str, endings: &str) -> bool {
    let mut endings = endings.split(' ');
    endings.any(|known| known.eq_ignore_ascii_case(ending(name)))
}

pub fn base(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

fn folder(name: &str) -> &str {
    &name[..name.len() - base(name).len()]
}

fn ending(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(_, ending)| ending)
}
