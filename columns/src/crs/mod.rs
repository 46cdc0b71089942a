//! Coordinate reference systems, compared by what they mean in the plane. Nothing is reprojected.
//!
//! A system may be stated as a code, as WKT or as PROJJSON. Each is brought to WKT, a code through
//! the EPSG registry, and read into a [`Plane`]: a unit, a datum and a projection.

mod datum;
mod plane;
mod projection;
mod projjson;
mod registry;
mod wkt;

use std::fmt;

use serde_json::Value;

use plane::{Kind, Plane};
use wkt::Node;

const UNITS: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
const WGS_84: &str = "EPSG:4326";
/// Codes that differ from a commoner one only in the order of the axes, in a height, or in name.
const ALIASES: [(&str, &str); 10] = [
    ("OGC:CRS84", WGS_84),
    ("OGC:CRS84H", WGS_84),
    ("CRS:84", WGS_84),
    ("EPSG:4979", WGS_84),
    ("OGC:CRS83", "EPSG:4269"),
    ("OGC:CRS27", "EPSG:4267"),
    ("EPSG:900913", "EPSG:3857"),
    ("EPSG:102100", "EPSG:3857"),
    ("ESRI:102100", "EPSG:3857"),
    ("ESRI:102113", "EPSG:3857"),
];

fn is_near(first: f64, second: f64, tolerance: f64) -> bool {
    (first - second).abs() <= tolerance
}

/// Whether `[west, south, east, north]` could be in degrees, with longitudes from -180 or from 0.
/// A layer that fails this is not in degrees, whatever its file says.
pub fn fits_degrees([west, south, east, north]: [f64; 4]) -> bool {
    west >= -360.0 && east <= 360.0 && south >= -91.0 && north <= 91.0
}

/// Whether a line or ring in degrees has an edge that would be shorter across the antimeridian.
/// An edge from -180 to 180 is the rim of a map, as under Antarctica.
pub fn crosses_antimeridian(path: &[[f64; 2]]) -> bool {
    path.windows(2).any(|edge| {
        let [from, to] = [edge[0][0], edge[1][0]];
        (from - to).abs() > 180.0 && (from.abs() < 179.9 || to.abs() < 179.9)
    })
}

/// A coordinate reference system. It is displayed as its code, or else as its name.
#[derive(Clone, Default)]
pub struct Crs {
    /// Such as "EPSG:32632".
    code: Option<String>,
    name: String,
    /// The WKT, PROJJSON or name that was given.
    definition: String,
    wkt: Option<String>,
    plane: Option<Plane>,
}

impl Crs {
    pub fn wgs_84() -> Self {
        Self::default().with_code("EPSG", "4326")
    }

    /// From the number in extended WKB or WKT. `None` for the numbers that mean no system.
    pub fn from_srid(srid: i64) -> Option<Self> {
        (srid > 0).then(|| Self::default().with_code("EPSG", &srid.to_string()))
    }

    /// From a row of a GeoPackage's or SpatiaLite's table of systems, which may have a definition
    /// in each version of WKT. `None` if the row says that the system is unknown.
    pub fn from_row(authority: &str, code: &str, definitions: &[&str]) -> Option<Self> {
        let described = definitions.iter().find_map(|text| Self::parse(text));
        match authority.to_uppercase().as_str() {
            "" | "NONE" | "GDAL" => described,
            _ => Some(described.unwrap_or_default().with_code(authority, code)),
        }
    }

    /// From a code, a URN, a URL, WKT or PROJJSON. `None` if it says that the system is unknown.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|letter: char| letter <= ' ' || letter == '\u{feff}');
        if text.starts_with('{') {
            return Self::from_json(&serde_json::from_str(text).ok()?);
        }
        if text.contains('[') {
            return Self::from_wkt(text);
        }
        let is_unknown = ["", "undefined", "unknown", "srid:0"].contains(&&*text.to_lowercase());
        (!is_unknown).then(|| Self::from_name(text))
    }

    /// From PROJJSON, from a string with any other form, or from the `crs` member of GeoJSON.
    pub fn from_json(json: &Value) -> Option<Self> {
        let properties = &json["properties"];
        let texts = [json, &properties["name"], &properties["href"]];
        if let Some(text) = texts.into_iter().find_map(Value::as_str) {
            return Self::parse(text);
        }
        if let Some(code) = properties.get("code") {
            return Some(Self::default().with_code("EPSG", code.to_string().trim_matches('"')));
        }
        let described = match projjson::to_wkt(json) {
            Some(wkt) => Self::from_wkt(&wkt),
            None => json["name"].as_str().map(|name| Self {
                name: name.into(),
                ..Self::default()
            }),
        };
        let crs = match projjson::code(json) {
            Some((authority, code)) => described.unwrap_or_default().with_code(authority, &code),
            None => described?,
        };
        Some(Self {
            definition: json.to_string(),
            ..crs
        })
    }

    /// "EPSG:4326", "urn:ogc:def:crs:EPSG::4326" or ".../def/crs/EPSG/0/4326".
    fn from_name(text: &str) -> Self {
        let crs = Self {
            name: text.into(),
            definition: text.into(),
            ..Self::default()
        };
        let upper = text.to_uppercase();
        // A system of heights may follow, as in "EPSG:28992+5709".
        let horizontal = upper.split('+').next().unwrap_or_default();
        let words: Vec<&str> = horizontal.split([':', '/', '#']).collect();
        let start = words.iter().rposition(|&word| word == "CRS").unwrap_or(0);
        match words[start..] {
            ["SRID", code] => crs.with_code("EPSG", code),
            [authority, code] | ["CRS", authority, code] | ["CRS", authority, _, code] => {
                crs.with_code(authority, code)
            }
            _ => crs,
        }
    }

    fn from_wkt(text: &str) -> Option<Self> {
        let root = Node::parse(text);
        let system = root.horizontal();
        let crs = Self {
            code: None,
            name: system.name().into(),
            definition: text.into(),
            wkt: Some(text.into()),
            plane: Plane::of(&root),
        };
        if crs.is_placeholder() {
            return None;
        }
        Some(match root.code().or(system.code()) {
            Some((authority, code)) => crs.with_code(authority, code),
            None => crs.with_code_of_name(),
        })
    }

    /// GDAL writes a definition even for a layer that has no system. A Shapefile has it under
    /// Esri's spelling, such as `GCS_Undefined_geographic_SRS`.
    fn is_placeholder(&self) -> bool {
        let name = registry::key(&self.name);
        let is_tied_to_earth = self
            .plane
            .as_ref()
            .is_some_and(|plane| plane.kind != Kind::Local);
        name.starts_with("undefined") || name.starts_with("unknown") && !is_tied_to_earth
    }

    /// A .prj file has no code. It gets the one whose name and meaning are both the same.
    fn with_code_of_name(self) -> Self {
        let Some(plane) = &self.plane else {
            return self;
        };
        let name = match self.name.as_str() {
            "WGS_1984_Web_Mercator_Auxiliary_Sphere" => "Pseudo-Mercator",
            name => name,
        };
        let is_same = |wkt: &Node| Plane::of(wkt).and_then(|other| plane.is_same(&other));
        let mut candidates: Vec<_> = registry::named(name).collect();
        // The system with two axes, which WKT 1 can state, comes before its twin with three.
        candidates.sort_by_key(|(_, wkt)| !wkt.is(&["GEOGCS", "PROJCS"]));
        match candidates
            .iter()
            .find(|(_, wkt)| is_same(wkt) == Some(true))
        {
            Some((code, _)) => self.with_code("EPSG", &code.to_string()),
            None => self,
        }
    }

    /// Adds the code that a file states beside the definition. A code that the definition
    /// contradicts is left over from before an edit, and is ignored.
    pub fn with_code(mut self, authority: &str, code: &str) -> Self {
        let stated = format!("{authority}:{code}").to_uppercase();
        let alias = ALIASES.iter().find(|(alias, _)| *alias == stated);
        let code = alias.map_or(stated.as_str(), |(_, usual)| usual);
        let registered_wkt = code.strip_prefix("EPSG:").and_then(registry::definition);
        let registered = registered_wkt.and_then(|wkt| Plane::of(&Node::parse(wkt)));
        if let (Some(own), Some(registered)) = (&self.plane, &registered)
            && own.contradicts(registered)
        {
            return self;
        }
        self.code = Some(code.into());
        self.wkt = self.wkt.or(registered_wkt.map(str::to_owned));
        // A file's own definition may lack parts, so the registry's is used.
        if let Some(registered) = registered {
            self.plane = Some(registered.also_named_as(self.plane));
        }
        self
    }

    /// The authority and the code, such as "EPSG:32632".
    pub fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    /// The WKT, PROJJSON or name as it was given. Empty if only a number was.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    /// A definition in WKT 1 or 2: the one given, that of the PROJJSON given, or the registry's.
    pub fn wkt(&self) -> Option<&str> {
        self.wkt.as_deref()
    }

    /// Whether x and y are longitude and latitude, where that is known. Nearly all such systems
    /// are in degrees, but see [`Self::is_in_degrees`].
    pub fn is_geographic(&self) -> Option<bool> {
        Some(self.plane.as_ref()?.kind == Kind::Geographic)
    }

    pub fn is_in_degrees(&self) -> bool {
        self.is_geographic() == Some(true) && self.unit_name().is_none_or(|unit| unit == "degree")
    }

    /// "metre", "foot", "US survey foot", "degree", or the definition's name for another unit.
    pub fn unit_name(&self) -> Option<&str> {
        self.plane.as_ref()?.unit_name()
    }

    /// Whether the same x and y are the same place in both. `None` if that cannot be told.
    pub fn is_same(&self, other: &Self) -> Option<bool> {
        let same_code = Option::zip(self.code(), other.code()).map(|(ours, theirs)| ours == theirs);
        let same_text = !self.definition.is_empty() && self.definition == other.definition;
        if same_code == Some(true) || same_text && same_code.is_none() {
            return Some(true);
        }
        let planes = Option::zip(self.plane.as_ref(), other.plane.as_ref());
        let name = registry::key(&self.name);
        let same_name = name == registry::key(&other.name)
            && !["", "unknown", "unnamed"].contains(&name.as_str());
        planes
            .and_then(|(ours, theirs)| ours.is_same(theirs))
            .or(same_code)
            .or(same_name.then_some(true))
    }

    /// The name for a `crs` member, as GDAL reads it. `None` for WGS 84, which needs no member.
    pub fn geojson_name(&self) -> Option<String> {
        match self.code() {
            Some(WGS_84) => None,
            Some(code) if code.starts_with("EPSG:") || self.wkt.is_none() => {
                Some(format!("urn:ogc:def:crs:{}", code.replacen(':', "::", 1)))
            }
            _ => Some(self.definition.clone()),
        }
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let name = self.code().unwrap_or(&self.name);
        // Two systems that differ in their unit alone often have one name.
        let unit = self.unit_name().filter(|_| self.code.is_none());
        let text = match unit {
            None | Some("metre" | "degree") => name.to_owned(),
            Some(unit) => format!("{name} ({unit})"),
        };
        let printable = text.chars().filter(|letter| !letter.is_control());
        out.write_str(&printable.take(100).collect::<String>())
    }
}
