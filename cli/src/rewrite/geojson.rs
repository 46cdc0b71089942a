//! Copies GeoJSON byte for byte, but for the changed coordinates and the `bbox` members over them.

use std::io::Write;
use std::ops::Range;

use boxpairs_geometry::Envelope;
use serde_json::{Value, json};

use super::change::Change;
use super::edit::Edit;
use super::form::Form;
use super::wkb::Vertex;
use crate::attributes::document::{Document, Object, items};
use crate::failure::Failure;
use crate::kinds;
use crate::output::Sink;

pub fn forms(text: &[u8]) -> Result<Vec<Form>, String> {
    let document = Document::new(text);
    let rows = document.contents()?.rows;
    rows.iter().map(|row| form(row.geometry()?)).collect()
}

/// Returns None if the cell of a table does not hold GeoJSON.
pub fn form_in_cell(cell: &str) -> Option<Form> {
    cell.starts_with('{')
        .then(|| forms(cell.as_bytes()).ok()?.pop())?
}

fn form(geometry: Object) -> Result<Form, String> {
    let name = geometry
        .get("type")
        .map_or("", |name| name.get().trim_matches(['"', ' ']));
    let mut form = Form::named(name).unwrap_or_default();
    let mut pending = vec![geometry];
    while let Some(member) = pending.pop() {
        if let Some(coordinates) = member.get("coordinates") {
            let positions = coordinates.get().split(['[', ']']);
            form.add_positions(positions.map(|numbers| numbers.split(',').map(str::trim)));
        }
        for inner in member.get("geometries").map_or(Ok(Vec::new()), items)? {
            pending.push(Object::of(inner)?);
        }
    }
    Ok(form)
}

pub fn write(edit: &Edit, text: &[u8], sink: &mut Sink) -> Result<(), Failure> {
    let mut patches = Patches {
        document: &Document::new(text),
        list: Vec::new(),
    };
    patches.gather(edit).map_err(|cause| edit.fault(cause))?;
    patches.list.sort_by_key(|(span, _)| span.start);
    let mut copied = 0;
    for (span, value) in patches.list {
        sink.write_all(&text[copied..span.start])?;
        sink.write_all(value.as_bytes())?;
        copied = span.end;
    }
    Ok(sink.write_all(&text[copied..])?)
}

/// The values to replace in a document, each with its new text.
struct Patches<'a> {
    document: &'a Document<'a>,
    list: Vec<(Range<usize>, String)>,
}

impl Patches<'_> {
    fn gather(&mut self, edit: &Edit) -> Result<(), String> {
        let contents = self.document.contents()?;
        for (&row, change) in &edit.changes {
            let feature = &contents.rows[row];
            let geometry = feature.geometry()?;
            let (name, coordinates) = encode(change);
            if change.kind == kinds::COLLECTION {
                let member = json!({"type": name, "coordinates": coordinates});
                self.set(&geometry, "geometries", json!([member]));
            } else {
                self.set(&geometry, "type", json!(name));
                self.set(&geometry, "coordinates", coordinates);
            }
            self.set_bbox(&geometry, change.envelope);
            if feature.get("geometry").is_some() {
                self.set_bbox(feature, change.envelope);
            }
        }
        for (collection, rows) in contents.collections {
            let has_changed = edit.changes.range(rows.clone()).next().is_some();
            if let Some(extent) = edit.extent_of(rows).filter(|_| has_changed) {
                self.set_bbox(&collection, extent);
            }
        }
        Ok(())
    }

    /// Replaces a member, if the object has it.
    fn set(&mut self, object: &Object, name: &str, value: Value) {
        let span = object.get(name).map(|old| self.document.span(old));
        self.list.extend(span.map(|span| (span, value.to_string())));
    }

    /// A `bbox` keeps its heights, since no new height lies outside the old ones.
    fn set_bbox(&mut self, object: &Object, [left, bottom, right, top]: Envelope) {
        let old = object
            .get("bbox")
            .and_then(|old| serde_json::from_str(old.get()).ok());
        let mut bbox: Vec<f64> = old.unwrap_or_default();
        let dims = bbox.len() / 2;
        if dims >= 2 {
            bbox[..2].copy_from_slice(&[left, bottom]);
            bbox[dims..dims + 2].copy_from_slice(&[right, top]);
            self.set(object, "bbox", json!(bbox));
        }
    }
}

/// The `type` and the `coordinates` of a new geometry.
fn encode(change: &Change) -> (&'static str, Value) {
    let position = |vertex: &Vertex| -> Value {
        vertex
            .iter()
            .copied()
            .take_while(|value| value.is_finite())
            .collect()
    };
    let ring = |ring: &Vec<Vertex>| -> Value { ring.iter().map(position).collect() };
    let polygon = |rings: &Vec<Vec<Vertex>>| -> Value { rings.iter().map(ring).collect() };
    if change.kind == kinds::POLYGON {
        ("Polygon", polygon(&change.polygons[0]))
    } else {
        (
            "MultiPolygon",
            change.polygons.iter().map(polygon).collect(),
        )
    }
}
