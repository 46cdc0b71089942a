//! The faults as features: three layers of a GeoPackage, or one table in any other format.

use boxpairs::Overlap;
use boxpairs_geometry::{Parts, Point};

use crate::coverage::{Coverage, Faults, Names};
use crate::failure::Failure;
use crate::kinds;
use crate::output::geopackage::{GeoPackage, LayerWriter};
use crate::output::{Cell, Format, Geometry, REAL, Rows, Schema, Sink, TEXT};

/// `overlaps` holds the shapes of the overlaps, in the order of `faults`.
pub fn write(
    coverage: &Coverage,
    faults: &Faults,
    overlaps: &[Overlap],
    format: Format,
    sink: &mut Sink,
) -> Result<(), Failure> {
    if format != Format::GeoPackage {
        return write_table(coverage, faults, overlaps, format, sink);
    }
    let package = GeoPackage::new(sink, coverage.crs.as_ref())?;
    write_overlaps(&package, &coverage.names, faults, overlaps)?;
    if faults.gaps.is_some() {
        write_gaps(&package, &coverage.names, faults)?;
    }
    write_invalid(&package, &coverage.names, faults)?;
    package.finish(sink)
}

fn write_overlaps(
    package: &GeoPackage,
    names: &Names,
    faults: &Faults,
    overlaps: &[Overlap],
) -> Result<(), Failure> {
    let columns = vec![
        ("first", names.id_type),
        ("second", names.id_type),
        ("first_name", TEXT),
        ("second_name", TEXT),
        ("area", REAL),
        ("width", REAL),
        ("share", REAL),
    ];
    // An overlap that is too thin to be a polygon is a line.
    let shapes: Vec<_> = overlaps
        .iter()
        .map(|overlap| Geometry::from_wkb(&overlap.wkb))
        .collect();
    let multipolygons: Option<Vec<_>> = shapes.iter().map(Geometry::to_multipolygon).collect();
    let kind = if multipolygons.is_some() {
        "MULTIPOLYGON"
    } else {
        "GEOMETRY"
    };
    let any = |shape: &Geometry| shape.to_multipolygon().unwrap_or_else(|| shape.to_wkb());
    let shapes = multipolygons.unwrap_or_else(|| shapes.iter().map(any).collect());

    let mut layer = LayerWriter::create(package, &Schema::flat("overlaps", kind, columns))?;
    for ((pair, measures), shape) in faults.overlaps.iter().zip(shapes) {
        let cells = [
            names.id(pair.first),
            names.id(pair.second),
            Cell::Text(names.name(pair.first)),
            Cell::Text(names.name(pair.second)),
            Cell::Real(measures.area),
            Cell::Real(measures.width),
            Cell::Real(measures.share),
        ];
        layer.add(package, None, &shape, cells.into_iter().map(Cell::to_sql))?;
    }
    layer.finish(package)
}

fn write_gaps(package: &GeoPackage, names: &Names, faults: &Faults) -> Result<(), Failure> {
    let columns = vec![
        ("shapes", TEXT),
        ("names", TEXT),
        ("area", REAL),
        ("width", REAL),
    ];
    let is_polygon = |gap: &boxpairs::Gap| kinds::of_wkb(&gap.wkb) == Some(kinds::POLYGON);
    let kind = if faults.gaps().iter().all(is_polygon) {
        "POLYGON"
    } else {
        "GEOMETRY"
    };
    let mut layer = LayerWriter::create(package, &Schema::flat("gaps", kind, columns))?;
    for gap in faults.gaps() {
        let [ids, names] = lists(names, &gap.shapes);
        let cells = [
            Cell::Text(&ids),
            Cell::Text(&names),
            Cell::Real(gap.area),
            Cell::Real(gap.width),
        ];
        layer.add(package, None, &gap.wkb, cells.into_iter().map(Cell::to_sql))?;
    }
    layer.finish(package)
}

fn write_invalid(package: &GeoPackage, names: &Names, faults: &Faults) -> Result<(), Failure> {
    let columns = vec![("shape", names.id_type), ("name", TEXT), ("reason", TEXT)];
    let mut layer = LayerWriter::create(package, &Schema::flat("invalid", "POINT", columns))?;
    for invalid in &faults.invalid {
        let name = Cell::Text(names.name(invalid.row));
        let cells = [names.id(invalid.row), name, Cell::Text(invalid.reason)];
        let shape = point(invalid.place)
            .well_formed()
            .map(|place| place.to_wkb());
        layer.add(
            package,
            None,
            &shape.unwrap_or_default(),
            cells.into_iter().map(Cell::to_sql),
        )?;
    }
    layer.finish(package)
}

/// Each row also has a point of its fault, since CSV has no geometry.
fn write_table(
    coverage: &Coverage,
    faults: &Faults,
    overlaps: &[Overlap],
    format: Format,
    sink: &mut Sink,
) -> Result<(), Failure> {
    let texts = ["fault", "shapes", "names", "reason"].map(|name| (name, TEXT));
    let numbers = ["area", "width", "x", "y"].map(|name| (name, REAL));
    let schema = Schema::flat("faults", "GEOMETRY", [texts, numbers].concat());
    let mut rows = Rows::begin(sink, format, &schema, coverage.crs.as_ref())?;
    let mut write = |fault, features: &[u32], reason, size: Option<[f64; 2]>, shape: Geometry| {
        let [ids, names] = lists(&coverage.names, features);
        let place = crate::plane::points(&shape.parts).next().copied();
        let two =
            |values: Option<[f64; 2]>| values.map_or([Cell::Null; 2], |two| two.map(Cell::Real));
        let texts = [
            Cell::Text(fault),
            Cell::Text(&ids),
            Cell::Text(&names),
            reason,
        ];
        rows.write(&[&texts[..], &two(size), &two(place)].concat(), || shape)
    };
    for ((pair, measures), overlap) in faults.overlaps.iter().zip(overlaps) {
        let size = Some([measures.area, measures.width]);
        let shape = Geometry::from_wkb(&overlap.wkb);
        write(
            "overlap",
            &[pair.first, pair.second],
            Cell::Null,
            size,
            shape,
        )?;
    }
    for gap in faults.gaps() {
        let size = Some([gap.area, gap.width]);
        write(
            "gap",
            &gap.shapes,
            Cell::Null,
            size,
            Geometry::from_wkb(&gap.wkb),
        )?;
    }
    for invalid in &faults.invalid {
        let reason = Cell::Text(invalid.reason);
        write(
            "invalid",
            &[invalid.row],
            reason,
            None,
            point(invalid.place),
        )?;
    }
    rows.end()
}

/// The ids of some features, and their names, each as one text.
fn lists(names: &Names, rows: &[u32]) -> [String; 2] {
    let ids: Vec<String> = rows.iter().map(|&row| names.id_text(row)).collect();
    let named = rows
        .iter()
        .map(|&row| names.name(row))
        .filter(|name| !name.is_empty());
    [ids.join(", "), named.collect::<Vec<_>>().join(", ")]
}

fn point(place: Option<Point>) -> Geometry {
    let points = place.into_iter().collect();
    Parts {
        points,
        ..Parts::default()
    }
    .into()
}
