//! PROJJSON, rewritten as WKT 2. One reader then serves both, and a GeoPackage can store it.

use serde_json::Value;

/// The WKT of a system's x and y. `None` for a kind that has no plane, or that is derived.
pub fn to_wkt(json: &Value) -> Option<String> {
    let name = quoted(&json["name"]);
    let (keyword, definition) = match json["type"].as_str()? {
        "BoundCRS" => return to_wkt(&json["source_crs"]),
        "CompoundCRS" => return to_wkt(&json["components"][0]),
        "GeographicCRS" => ("GEOGCRS", datum(json)),
        "EngineeringCRS" => (
            "ENGCRS",
            format!("EDATUM[{}]", quoted(&json["datum"]["name"])),
        ),
        "ProjectedCRS" => {
            let base = &json["base_crs"];
            let base = format!("BASEGEOGCRS[{},{}]", quoted(&base["name"]), datum(base));
            let conversion = conversion(&json["conversion"]);
            ("PROJCRS", format!("{base},{conversion}"))
        }
        _ => return None,
    };
    let axes = axes(&json["coordinate_system"]);
    let id = code(json).map(|(authority, code)| format!(",ID[\"{authority}\",\"{code}\"]"));
    let id = id.unwrap_or_default();
    Some(format!("{keyword}[{name},{definition},{axes}{id}]"))
}

/// The authority and the code that a system states for itself.
pub fn code(json: &Value) -> Option<(&str, String)> {
    let id = json.get("id").unwrap_or(&json["ids"][0]);
    let code = id.get("code")?.to_string().replace('"', "");
    Some((id["authority"].as_str()?, code))
}

fn datum(crs: &Value) -> String {
    let datum = crs.get("datum").unwrap_or(&crs["datum_ensemble"]);
    let meridian = &datum["prime_meridian"];
    format!(
        "DATUM[{},{}],PRIMEM[\"{}\",{}]",
        quoted(&datum["name"]),
        ellipsoid(&datum["ellipsoid"]),
        meridian["name"].as_str().unwrap_or("Greenwich"),
        measure(meridian.get("longitude").unwrap_or(&0.into()), "degree"),
    )
}

fn ellipsoid(json: &Value) -> String {
    let major = json.get("semi_major_axis").unwrap_or(&json["radius"]);
    let number = |length: &Value| length.get("value").unwrap_or(length).as_f64();
    let from_axes = match (number(major), number(&json["semi_minor_axis"])) {
        (Some(major), Some(minor)) if major != minor => major / (major - minor),
        _ => 0.0,
    };
    format!(
        "ELLIPSOID[{},{},{},{}]",
        quoted(&json["name"]),
        major.get("value").unwrap_or(major),
        json["inverse_flattening"].as_f64().unwrap_or(from_axes),
        unit(major.get("unit").unwrap_or(&"metre".into())),
    )
}

fn conversion(json: &Value) -> String {
    let mut items = vec![
        quoted(&json["name"]),
        format!("METHOD[{}]", quoted(&json["method"]["name"])),
    ];
    for parameter in json["parameters"].as_array().into_iter().flatten() {
        let name = quoted(&parameter["name"]);
        let value = measure(parameter, "unity");
        items.push(format!("PARAMETER[{name},{value}]"));
    }
    format!("CONVERSION[{}]", items.join(","))
}

/// The first two axes.
fn axes(json: &Value) -> String {
    let kind = json["subtype"].as_str().unwrap_or("Cartesian");
    let [first, second] = [0, 1].map(|position| {
        let axis = &json["axis"][position];
        let direction = axis["direction"].as_str().unwrap_or("unspecified");
        let name = quoted(&axis["name"]);
        format!("AXIS[{name},{direction},{}]", unit(&axis["unit"]))
    });
    format!("CS[{kind},2],{first},{second}")
}

/// A number and its unit, from a bare number or from an object with both.
fn measure(json: &Value, usual_unit: &str) -> String {
    let value = json.get("value").unwrap_or(json);
    let unit = unit(json.get("unit").unwrap_or(&usual_unit.into()));
    format!("{value},{unit}")
}

fn unit(json: &Value) -> String {
    match json.as_str() {
        Some("metre") => r#"LENGTHUNIT["metre",1]"#.into(),
        Some("degree") => r#"ANGLEUNIT["degree",0.0174532925199433]"#.into(),
        Some("unity") => r#"SCALEUNIT["unity",1]"#.into(),
        _ => {
            // GDAL misreads a false easting in feet if its unit does not say what it measures.
            let keyword = match json["type"].as_str() {
                Some("LinearUnit") => "LENGTHUNIT",
                Some("AngularUnit") => "ANGLEUNIT",
                Some("ScaleUnit") => "SCALEUNIT",
                _ => "UNIT",
            };
            let name = quoted(&json["name"]);
            format!("{keyword}[{name},{}]", json["conversion_factor"])
        }
    }
}

fn quoted(text: &Value) -> String {
    let text = text.as_str().unwrap_or("unknown");
    format!("\"{}\"", text.replace('"', "\"\""))
}
