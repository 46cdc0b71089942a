//! Which of the stored columns of a Parquet file depend on its geometries.

use parquet::basic::{ConvertedType, Type};
use parquet::file::metadata::FileMetaData;

use crate::attributes::parquet::geo_metadata;

/// What a stored column holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Attribute,
    Wkb,
    /// Geometries as WKT, or as WKB in hexadecimal.
    Text,
    /// One place of a `Vertex`, in GeoArrow's nested lists.
    Coordinate(usize),
    /// One place of an `Envelope`, in the column of bounding boxes.
    Bound(usize),
}

/// The role of each stored column, if the geometries are in `column`.
pub fn roles(metadata: &FileMetaData, column: &str) -> Vec<Role> {
    let geo = geo_metadata(metadata);
    let covering = &geo["columns"][column]["covering"]["bbox"];
    let leaves = metadata.schema_descr().columns().iter();
    let roles = leaves.map(|leaf| match leaf.path().parts() {
        [name] if name == column && leaf.converted_type() == ConvertedType::NONE => Role::Wkb,
        [name] if name == column => Role::Text,
        [name, .., axis] if name == column && leaf.physical_type() == Type::DOUBLE => {
            let place = ["x", "y", "z", "m"].iter().position(|known| known == axis);
            place.map_or(Role::Attribute, Role::Coordinate)
        }
        path => {
            let path = serde_json::json!(path);
            let sides = ["xmin", "ymin", "xmax", "ymax"];
            sides
                .iter()
                .position(|side| covering[side] == path)
                .map_or(Role::Attribute, Role::Bound)
        }
    });
    roles.collect()
}
