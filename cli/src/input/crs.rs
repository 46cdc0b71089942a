//! Reference systems. Nothing is ever reprojected: they are only compared, and passed on to GeoJSON.
//!
//! Without a database of systems, two descriptions cannot always be told to be the same, or to differ.

use std::fmt;

use serde_json::Value;

const WGS_84: &str = "EPSG:4326";
/// Codes that differ from another only in the order of the axes, in a height, or in name.
const ALIASES: [(&str, &str); 6] = [
    ("OGC:CRS84", WGS_84),
    ("OGC:CRS84H", WGS_84),
    ("CRS:84", WGS_84),
    ("EPSG:4979", WGS_84),
    ("EPSG:900913", "EPSG:3857"),
    ("ESRI:102100", "EPSG:3857"),
];
/// A .prj file has no code, so the commonest systems are known by Esri's names for them.
const ESRI_GEOGRAPHIC: [(&str, u32); 4] = [
    ("GCS_WGS_1984", 4326),
    ("GCS_ETRS_1989", 4258),
    ("GCS_North_American_1983", 4269),
    ("GCS_North_American_1927", 4267),
];
const ESRI_PROJECTED: [(&str, u32); 2] = [
    ("WGS_1984_Web_Mercator_Auxiliary_Sphere", 3857),
    ("British_National_Grid", 27700),
];
/// The text before and after a zone's number, what its code adds to that number, and the zones that follow this rule.
const ESRI_ZONES: [(&str, &str, u32, std::ops::RangeInclusive<u32>); 4] = [
    ("WGS_1984_UTM_Zone_", "N", 32600, 1..=60),
    ("WGS_1984_UTM_Zone_", "S", 32700, 1..=60),
    ("ETRS_1989_UTM_Zone_", "N", 25800, 28..=37),
    ("NAD_1983_UTM_Zone_", "N", 26900, 1..=23),
];
/// What every dialect of WKT 1 states alike of a projection, beside its unit.
const PARAMETERS: [&str; 3] = ["central_meridian", "false_easting", "false_northing"];

#[derive(Clone, Default)]
pub struct Crs {
    /// Such as "EPSG:32632".
    code: Option<String>,
    /// WKT or PROJJSON, or a name that was not understood.
    definition: String,
    name: String,
    is_geographic: Option<bool>,
}

impl Crs {
    pub fn wgs_84() -> Self {
        Self::default().with_code("EPSG", "4326")
    }

    /// None for the numbers that stand for no system.
    pub fn from_srid(srid: i64) -> Option<Self> {
        (srid > 0).then(|| Self::default().with_code("EPSG", &srid.to_string()))
    }

    /// From a code, a URN, a URL, WKT or PROJJSON. None if it says that the system is unknown.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_matches(|letter: char| letter <= ' ');
        if text.starts_with('{') {
            return Self::from_json(&serde_json::from_str(text).ok()?);
        }
        let crs = if text.contains('[') {
            Self::from_wkt(text)
        } else {
            Self::from_name(text)
        };
        let name = crs.name.to_lowercase();
        let is_local = crs.is_geographic != Some(false);
        let is_unknown = text.is_empty()
            || name.starts_with("undefined")
            || is_local && name.starts_with("unknown");
        (!is_unknown).then_some(crs)
    }

    /// From PROJJSON, or the `crs` member of GeoJSON.
    pub fn from_json(json: &Value) -> Option<Self> {
        let text = |value: &Value| {
            value
                .as_str()
                .map(str::to_owned)
                .or_else(|| Some(value.as_u64()?.to_string()))
        };
        let properties = &json["properties"];
        if let Some(name) = [json, &properties["name"], &properties["href"]]
            .into_iter()
            .find_map(Value::as_str)
        {
            return Self::parse(name);
        }
        if let Some(code) = text(&properties["code"]) {
            return Some(Self::default().with_code("EPSG", &code));
        }
        let is_geographic = match json["type"].as_str() {
            Some("GeographicCRS") => Some(true),
            Some("ProjectedCRS") => Some(false),
            _ => None,
        };
        let name = text(&json["name"]).unwrap_or_default();
        let crs = Self {
            code: None,
            definition: json.to_string(),
            name,
            is_geographic,
        };
        match (json["id"]["authority"].as_str(), text(&json["id"]["code"])) {
            (Some(authority), Some(code)) => Some(crs.with_code(authority, &code)),
            _ => (!crs.name.is_empty() && !crs.name.starts_with("Undefined")).then_some(crs),
        }
    }

    /// "EPSG:4326", "urn:ogc:def:crs:EPSG::4326" or ".../def/crs/EPSG/0/4326".
    fn from_name(text: &str) -> Self {
        let words: Vec<String> = text.split([':', '/', '#']).map(str::to_uppercase).collect();
        let crs = Self {
            definition: text.into(),
            name: text.into(),
            ..Self::default()
        };
        match words
            .iter()
            .rposition(|word| word == "CRS")
            .map_or(&words[..], |at| &words[at..])
        {
            [authority, code] if authority == "SRID" && code == "0" => Self {
                name: "unknown".into(),
                ..crs
            },
            [authority, code] => crs.with_code(
                if authority == "SRID" {
                    "EPSG"
                } else {
                    authority
                },
                code,
            ),
            [start, authority, code] | [start, authority, _, code] if start == "CRS" => {
                crs.with_code(authority, code)
            }
            _ => crs,
        }
    }

    fn from_wkt(text: &str) -> Self {
        let (keyword, items) = node(text);
        let is_geographic = match keyword.to_uppercase().as_str() {
            "GEOGCS" | "GEOGCRS" => Some(true),
            "PROJCS" | "PROJCRS" => Some(false),
            _ => None,
        };
        let name = items.first().map_or("", |name| name);
        let crs = Self {
            code: None,
            definition: text.into(),
            name: name.into(),
            is_geographic,
        };
        let stated = items
            .iter()
            .map(|item| node(item))
            .find(|(keyword, _)| ["AUTHORITY", "ID"].contains(keyword));
        match (
            stated.as_ref().map(|(_, items)| &items[..]),
            esri_codes().find(|(known, _)| known == name),
        ) {
            (Some([authority, code, ..]), _) => crs.with_code(authority, code),
            (_, Some((_, code))) => crs.with_code("EPSG", &code.to_string()),
            _ => crs,
        }
    }

    pub fn with_code(self, authority: &str, code: &str) -> Self {
        let code = format!("{authority}:{code}").to_uppercase();
        let code = ALIASES
            .iter()
            .find(|(alias, _)| *alias == code)
            .map_or(code, |(_, usual)| (*usual).to_owned());
        let known = esri_codes().find(|(_, number)| code == format!("EPSG:{number}"));
        let is_geographic = self
            .is_geographic
            .or(known.map(|(name, _)| name.starts_with("GCS_")));
        Self {
            code: Some(code),
            is_geographic,
            ..self
        }
    }

    /// Whether it is in degrees of longitude and latitude, where that is known.
    pub fn is_geographic(&self) -> Option<bool> {
        self.is_geographic
    }

    /// None where it cannot be told.
    pub fn is_same(&self, other: &Self) -> Option<bool> {
        if let (Some(ours), Some(theirs)) = (&self.code, &other.code) {
            return Some(ours == theirs);
        }
        let differ = |(a, b): (Option<f64>, Option<f64>)| {
            a.zip(b)
                .is_some_and(|(a, b)| (a - b).abs() > 1e-6 * a.abs())
        };
        let differ_in_kind = self
            .is_geographic
            .zip(other.is_geographic)
            .is_some_and(|(a, b)| a != b);
        if differ_in_kind
            || self
                .projection()
                .into_iter()
                .zip(other.projection())
                .any(differ)
        {
            return Some(false);
        }
        let name = |crs: &Self| {
            crs.name
                .to_lowercase()
                .replace(|letter: char| !letter.is_alphanumeric(), "")
        };
        let has_same_name =
            name(self) == name(other) && !["", "unknown", "unnamed"].contains(&name(self).as_str());
        (has_same_name || self.definition == other.definition).then_some(true)
    }

    /// The `PARAMETERS`, and the metres in a unit.
    fn projection(&self) -> [Option<f64>; 4] {
        let ("PROJCS", items) = node(&self.definition) else {
            return [None; 4];
        };
        let number = |wanted: &str| {
            let is_wanted =
                |keyword: &str, name: &str| keyword == wanted || name.eq_ignore_ascii_case(wanted);
            items
                .iter()
                .map(|item| node(item))
                .find_map(|(keyword, items)| match items[..] {
                    [name, value, ..] if is_wanted(keyword, name) => value.parse().ok(),
                    _ => None,
                })
        };
        [PARAMETERS[0], PARAMETERS[1], PARAMETERS[2], "UNIT"].map(number)
    }

    /// The name for a `crs` member, as GDAL reads it. None for the system that GeoJSON has without one.
    pub fn geojson_name(&self) -> Option<String> {
        match self.code.as_deref() {
            Some(WGS_84) => None,
            Some(code)
                if code.starts_with("EPSG:")
                    || self.definition.is_empty()
                    || self.definition == self.name =>
            {
                Some(format!("urn:ogc:def:crs:{}", code.replacen(':', "::", 1)))
            }
            _ => Some(self.definition.clone()),
        }
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = self.code.as_ref().unwrap_or(&self.name);
        text.chars()
            .filter(|letter| !letter.is_control())
            .take(100)
            .try_for_each(|letter| write!(out, "{letter}"))
    }
}

fn esri_codes() -> impl Iterator<Item = (String, u32)> {
    let zones = ESRI_ZONES
        .into_iter()
        .flat_map(|(before, after, base, zones)| {
            zones.map(move |zone| (format!("{before}{zone}{after}"), base + zone))
        });
    ESRI_GEOGRAPHIC
        .iter()
        .chain(&ESRI_PROJECTED)
        .map(|&(name, code)| (name.to_owned(), code))
        .chain(zones)
}

/// The keyword and the items of `KEYWORD[item, item, ...]`, each without its quotes.
fn node(text: &str) -> (&str, Vec<&str>) {
    let Some((keyword, inside)) = text.split_once('[') else {
        return (text, Vec::new());
    };
    let (mut items, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0usize, false);
    for (at, byte) in inside.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'[' => depth += 1,
            b']' if depth > 0 => depth -= 1,
            b',' | b']' if depth == 0 => {
                items.push(inside[start..at].trim().trim_matches('"'));
                start = at + 1;
            }
            _ => {}
        }
    }
    (keyword.trim(), items)
}
